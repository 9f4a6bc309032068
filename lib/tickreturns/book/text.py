"""The folder ``chapters/text/``, as a package. It lies beside the notebooks, not in ``lib/``."""

from tickreturns.common.locations import book_root

__path__ = [str(book_root() / "chapters" / "text")]
