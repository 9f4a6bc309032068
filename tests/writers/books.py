"""A book of a few cells, with the real one's configuration."""

import shutil

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tickreturns.common.locations import book_root


def small_book(folder, *sources):
    """A notebook for each source, of which the first is the front page."""
    (folder / "chapters").mkdir(parents=True)
    for name in ("_config.yml", "chapters/references.bib"):
        shutil.copy(book_root() / name, folder / name)
    pages = ["index", *(f"chapters/number-{number}" for number in range(1, len(sources)))]
    parts = [{"caption": "Part", "chapters": [{"file": page} for page in pages[1:]]}]
    contents = {"format": "jb-book", "root": "index"} | ({"parts": parts} if pages[1:] else {})
    (folder / "_toc.yml").write_text(yaml.safe_dump(contents))
    metadata = nbformat.read(book_root() / "index.ipynb", as_version=4).metadata
    for page, source in zip(pages, sources, strict=True):
        parameters = new_code_cell("ticker = None", metadata={"tags": ["parameters"]})
        cells = [new_markdown_cell("# A title"), parameters, new_code_cell(source)]
        nbformat.write(new_notebook(cells=cells, metadata=metadata), folder / f"{page}.ipynb")
    return folder
