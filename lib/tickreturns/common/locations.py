"""Where the book's own files are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_PACKAGED_BOOK = _PACKAGE / "book" / "_files"


def is_checkout() -> bool:
    """Whether the package runs from a clone of the repository rather than from a wheel."""
    return not _PACKAGED_BOOK.is_dir() and (_PACKAGE.parents[1] / "pyproject.toml").is_file()


def book_root() -> Path:
    """The folder that holds chapters/, data/ and the book's configuration."""
    return _PACKAGE.parents[1] if is_checkout() else _PACKAGED_BOOK
