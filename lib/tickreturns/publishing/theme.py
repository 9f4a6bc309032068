"""The Sphinx extension that gives the book its stylesheet and its edition switcher."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

ASSETS = Path(__file__).parent / "assets"


def _add_assets(_app: Sphinx, config: Config) -> None:
    config.templates_path = [*config.templates_path, str(ASSETS / "templates")]
    config.html_static_path = [*config.html_static_path, str(ASSETS / "static")]


def _link_editions(
    app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    up = "../" * page.count("/")
    context["editions"] = [
        edition | {"href": f"{up}{edition['path']}{page}.html"}
        for edition in app.config.tickreturns_editions
    ]


def _drop_live_code(
    _app: Sphinx, _page: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """Jupyter Book always adds Thebe, which we do not use; its script fails when added twice."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}".lower()
    ]


def _drop_unused_mathjax(app: Sphinx, failure: Exception | None) -> None:
    """MathJax ships every combination of input and output; the pages load one."""
    if failure is None:
        for bundle in Path(app.outdir, "_static", "mathjax").glob("*-*.js"):
            if bundle.name != Path(app.config.mathjax_path).name:
                bundle.unlink()


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("tickreturns_editions", [], "html")
    app.connect("config-inited", _add_assets)
    app.connect("html-page-context", _link_editions)
    app.connect("html-page-context", _drop_live_code, priority=900)
    app.connect("build-finished", _drop_unused_mathjax, priority=900)
    app.add_css_file("tickreturns.css", priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
