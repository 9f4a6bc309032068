"""The Jupyter Book: running the chapters with papermill, and making the site and the PDF.

Start with ``site``, whose ``build`` does all of that. The chapters' own sentences and figures are
outside the library, in ``chapters/text/``. They write with the helpers in ``prose``.
"""
