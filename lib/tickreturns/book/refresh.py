"""Renew the outputs that the checkout's notebooks hold: `python run.py refresh`."""

import base64
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat

from tickreturns.book.notebooks import execute, notebooks_in
from tickreturns.common.errors import TickReturnsError
from tickreturns.common.locations import book_root
from tickreturns.marketdata import Store
from tickreturns.paper.figures.chart import CSV_VARIABLE, SVG_VARIABLE


def refresh(book: Path) -> None:
    """Run every notebook at its defaults; if one fails, none is changed."""
    originals = notebooks_in(book)
    with tempfile.TemporaryDirectory(prefix="tickreturns-refresh-") as folder:
        copies = [Path(shutil.copy(path, folder)) for path in originals]
        environment = {"TICKRETURNS_DATA": str(Store().root), CSV_VARIABLE: "", SVG_VARIABLE: ""}
        execute({copy: {} for copy in copies}, environment)
        for copy, path in zip(copies, originals, strict=True):
            shutil.copyfile(copy, path)


def copy_front_figure(book: Path) -> None:
    """The README shows the front page's figure."""
    cells = nbformat.read(book / "index.ipynb", as_version=4).cells
    bundles = (output.data for cell in cells for output in cell.get("outputs", []))
    image = next(bundle["image/png"] for bundle in bundles if "image/png" in bundle)
    (book / "docs" / "overview.png").write_bytes(base64.b64decode(image))


if __name__ == "__main__":
    try:
        refresh(book_root())
        copy_front_figure(book_root())
    except TickReturnsError as error:
        sys.exit(f"error: {error}")
