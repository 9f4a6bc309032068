"""The chapters' computed sentences and their own figures, with a module for each notebook.

A notebook gets its module's ``Page`` from ``tr.chapter``, and each folded cell calls one method.
The numbers choose every sentence, so that it stays true for any ticker.
"""
