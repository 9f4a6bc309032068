"""The Sphinx extension that gives the book its style, editions, source links, picture and PDF."""

import html
import json
import re
import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from tickreturns.book.picture import METADATA_KEY

ASSETS = Path(__file__).parent / "assets"
PDF = "book.pdf"
# Source maps, translations, and the parts of MathJax that its one loaded bundle holds already.
UNUSED = (
    "**/*.map",
    "**/*.ttf",  # browsers take the same fonts as WOFF2
    "locales/**/*",
    "mathjax/*.js",
    "mathjax/input/*.js",
    "mathjax/input/mml/**/*",
    "mathjax/ui/menu.js",
    "mathjax/sre/mathmaps/*",
)
SPEECH = [f"mathjax/sre/mathmaps/{name}.json" for name in ("base", "en", "nemeth")]
# A call such as tr.estimate, as Pygments marks it up.
CALL = re.compile(r'<span class="n">tr</span><span class="o">\.</span><span class="n">(\w+)</span>')

_source_modules: dict[str, str] = {}  # by public name, as the Python reference documents them


def _add_assets(_app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(ASSETS / "templates")]
    config.html_static_path = [*config.html_static_path, str(ASSETS / "static")]
    config.html_favicon = str(ASSETS / "static" / "favicon.svg")


def _is_notebook(env: BuildEnvironment, page: str) -> bool:
    return Path(env.doc2path(page)).suffix == ".ipynb"


def _read_notebooks_last(_app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    pages.sort(key=lambda page: _is_notebook(env, page))


def _wait_for_notebooks(app: Sphinx, env: BuildEnvironment, page: str) -> None:
    """Sphinx is about to read this page. The build closes our input once all are executed."""
    if app.config.tickreturns_wait and _is_notebook(env, page):
        sys.stdin.read()


def _place_pictures(app: Sphinx, tree: nodes.document) -> None:
    """Put the curves of each picture to play with before its still figure; see ``picture``."""
    if not _is_notebook(app.env, app.env.docname):
        return
    cells = json.loads(Path(app.env.doc2path(app.env.docname)).read_bytes())["cells"]
    for cell in _containers(tree, "cell_code"):
        # MyST-NB makes a bundle of each output that has data, and of no other.
        outputs = [output for output in cells[cell["cell_index"]]["outputs"] if output.get("data")]
        for bundle, output in zip(_containers(cell, "mime_bundle"), outputs, strict=False):
            if curves := output["metadata"].get(METADATA_KEY):
                box = f'<div class="tail-picture" data-curves="{html.escape(curves)}"></div>'
                bundle.parent.insert(bundle.parent.index(bundle), nodes.raw("", box, format="html"))


def _containers(parent: nodes.Element, kind: str) -> list[nodes.container]:
    return [node for node in parent.findall(nodes.container) if node.get("nb_element") == kind]


def _load_picture_script(
    app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    if '<div class="tail-picture"' in context.get("body", ""):
        app.add_js_file("picture.js", loading_method="defer")
        app.add_css_file("picture.css", priority=900)


def _link_editions(
    app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    up = "../" * page.count("/")
    context["editions"] = [
        edition | {"href": f"{up}{edition['path']}{page}.html"}
        for edition in app.config.tickreturns_editions
    ]


def _note_source_module(
    _app: Sphinx, kind: str, path: str, documented: Any, _options: object, _lines: object
) -> None:
    if kind in ("function", "class", "exception"):
        _source_modules[path.rpartition(".")[2]] = documented.__module__


def _link_calls(
    _app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """Make each call of the library a link to its source, which viewcode renders."""

    def linked(call: re.Match[str]) -> str:
        if (name := call[1]) not in _source_modules:
            return call[0]
        source = f"_modules/{_source_modules[name].replace('.', '/')}.html#{name}"
        return f'<a class="source-link" href="{"../" * page.count("/")}{source}">{call[0]}</a>'

    if "body" in context:
        context["body"] = CALL.sub(linked, context["body"])


def _link_pdf(
    app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    if app.config.tickreturns_pdf and page == app.config.root_doc:
        link = f'<p class="pdf-link"><a href="{PDF}">This edition as one PDF</a></p>'
        context["body"] = context["body"].replace("</h1>", f"</h1>{link}", 1)


def _write_pdf(app: Sphinx, failure: Exception | None) -> None:
    if app.config.tickreturns_pdf and failure is None:
        from tickreturns.book import pdf  # its tools are an extra

        editions = app.config.tickreturns_editions
        (label,) = (edition["label"] for edition in editions if edition["current"])
        about = {"series": app.config.html_title, "edition": label, "author": app.config.author}
        site = Path(app.outdir)
        pdf.write(site, Path(app.srcdir, "_toc.yml"), site / PDF, **about)


def _drop_live_code(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """Jupyter Book always adds Thebe, which we do not use; its script fails when added twice."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}".lower()
    ]


def _drop_unused_files(app: Sphinx, failure: Exception | None) -> None:
    if failure is None:
        static = Path(app.outdir, "_static")
        unused = {path for pattern in UNUSED for path in static.glob(pattern) if path.is_file()}
        for path in unused - {static / name for name in (app.config.mathjax_path, *SPEECH)}:
            path.unlink()


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.autodoc")
    app.add_config_value("tickreturns_editions", [], "html")
    app.add_config_value("tickreturns_pdf", False, "html")
    app.add_config_value("tickreturns_wait", False, "")
    app.connect("config-inited", _add_assets)
    app.connect("env-before-read-docs", _read_notebooks_last)
    app.connect("env-purge-doc", _wait_for_notebooks)
    app.connect("autodoc-process-docstring", _note_source_module)
    app.connect("doctree-read", _place_pictures)
    app.connect("html-page-context", _load_picture_script)
    app.connect("html-page-context", _link_editions)
    app.connect("html-page-context", _link_calls)
    app.connect("html-page-context", _link_pdf)
    app.connect("html-page-context", _drop_live_code, priority=900)
    app.connect("build-finished", _drop_unused_files, priority=900)
    app.connect("build-finished", _write_pdf)
    app.add_css_file("tickreturns.css", priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
