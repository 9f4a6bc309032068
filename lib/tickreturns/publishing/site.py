"""The book, built: one edition at the root of a site and any others beside it."""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import yaml

from tickreturns.errors import TickReturnsError
from tickreturns.figures.chart import CSV_VARIABLE
from tickreturns.locations import book_root
from tickreturns.publishing import notebooks, output
from tickreturns.store import Store
from tickreturns.study import check_parameters, resolve
from tickreturns.tickers import SIMULATED_TICKER

DEFAULT_TICKER = "IBM"
BOOK_FILES = ("_config.yml", "_toc.yml", "index.ipynb", "chapters", "docs")
LONGEST_FOLDER_NAME = 40


@dataclass(frozen=True)
class Edition:
    tickers: tuple[str, ...]
    stored: bool = False  # rendered from the outputs that the notebooks hold

    @property
    def label(self) -> str:
        names = [f"{x} (simulated)" if x == SIMULATED_TICKER else x for x in self.tickers]
        return " + ".join(names) if len(names) <= 4 else f"{names[0]} + {len(names) - 1} more"

    @property
    def folder(self) -> str:
        """A name that is safe as a path and in a link, and distinct for distinct tickers."""
        plain = "-".join(self.tickers)
        simple = all(re.fullmatch("[A-Z0-9]+", name) for name in self.tickers)
        if simple and len(plain) <= LONGEST_FOLDER_NAME:
            return plain
        digest = hashlib.sha256(",".join(self.tickers).encode()).hexdigest()[:8]
        return f"{re.sub('[^A-Z0-9]+', '_', plain)[:LONGEST_FOLDER_NAME]}-{digest}"


def build(
    ticker: str | Iterable[str] | None = None,
    *,
    out: str | Path | None = None,
    editions: Iterable[str] = (),
    interval_length: int = 100,
    seed: int = 0,
    figure_csv: bool = True,
    store: Store | None = None,
    quiet: bool = False,
) -> Path:
    """Execute the chapters and render them as a static site.

    A build that fails leaves the previous site in place. No file in ``out`` is replaced or
    deleted unless an earlier build wrote it.

    Args:
        ticker: The ticker at the site's root, or several to pool. By default it is IBM. If the
            store has no IBM, that default is rendered from the outputs stored in the notebooks,
            and a simulated edition is executed beside it.
        out: The site's folder; by default ``_build/<ticker>``.
        editions: Further tickers, each with an edition of its own. ``"A,B"`` is one pooled edition.
        interval_length: Market orders per interval.
        seed: Seeds every random step.
        figure_csv: Whether each figure offers its plotted numbers. They derive from the
            vendor's data, so leave them out of a site that you publish.
        store: The store to read; by default the one that ``TICKRETURNS_DATA`` names.
        quiet: Whether to keep progress off stderr.

    Returns:
        The path of the front page, ``index.html``.
    """

    def tell(notice: str) -> None:
        if not quiet:
            print(notice, file=sys.stderr, flush=True)

    check_parameters(interval_length, seed)
    store = store or Store()
    further = [editions] if isinstance(editions, str) else list(editions)
    if ticker is None and DEFAULT_TICKER not in store.tickers():
        tell(
            f"The store holds no {DEFAULT_TICKER}, so its book is rendered from the stored "
            f"outputs at the default parameters, with the simulated {SIMULATED_TICKER} "
            "edition beside it. `tickreturns fetch` gets the data."
        )
        root, further = Edition((DEFAULT_TICKER,), stored=True), [*further, SIMULATED_TICKER]
    else:
        root = Edition(resolve(DEFAULT_TICKER if ticker is None else ticker, store))
    planned = list(dict.fromkeys([root, *(Edition(resolve(name, store)) for name in further)]))
    target = Path("_build", root.folder) if out is None else Path(out).expanduser()
    output.refuse_overwriting(target, {"index.html"})

    places = {one: "" if one is root else f"editions/{one.folder}/" for one in planned}
    environment = {"TICKRETURNS_DATA": str(store.root), CSV_VARIABLE: "1" if figure_csv else ""}
    with tempfile.TemporaryDirectory(prefix="tickreturns-book-") as folder:
        site = Path(folder, "site")
        for edition in planned:
            source = _stage(Path(folder, "source", edition.folder), edition, places)
            if not edition.stored:
                tell(f"Executing the chapters for {edition.label}")
                values = {"interval_length": int(interval_length), "seed": int(seed)}
                paths = notebooks.notebooks_in(source)
                notebooks.execute(
                    paths, values | {"ticker": ",".join(edition.tickers)}, environment
                )
                for path in paths:
                    notebooks.offer_figure_numbers(path)
            tell(f"Rendering the book for {edition.label}")
            shutil.move(_render(source), _made_parent(site / places[edition]))
        output.publish(site, target)
    return (target / "index.html").absolute()


def _made_parent(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _stage(source: Path, edition: Edition, places: dict[Edition, str]) -> Path:
    """A writable copy of the book that knows of the other editions."""
    for name in BOOK_FILES:
        original = book_root() / name
        for path in original.glob("*.*") if original.is_dir() else [original]:
            if path.is_file():
                shutil.copyfile(path, _made_parent(source / path.relative_to(book_root())))
    config = yaml.safe_load((source / "_config.yml").read_text(encoding="utf-8"))
    up = "../" * places[edition].count("/")
    config["sphinx"]["config"]["tickreturns_editions"] = [
        {"label": other.label, "path": up + place, "current": other is edition}
        for other, place in places.items()
    ]
    (source / "_config.yml").write_text(yaml.safe_dump(config), encoding="ascii")
    return source


def _render(source: Path) -> Path:
    launch = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    strictly = ["-W", "-n", "--keep-going", "--all", "-q"]
    done = subprocess.run(
        [*launch, "build", ".", *strictly], cwd=source, capture_output=True, check=False
    )
    if done.returncode:
        log = done.stderr.decode(errors="replace")
        causes = [line for line in log.splitlines() if re.search("WARNING|ERROR|Error", line)]
        raise TickReturnsError("the book could not be rendered:\n" + ("\n".join(causes) or log))
    return source / "_build" / "html"
