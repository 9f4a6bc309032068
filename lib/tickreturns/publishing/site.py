"""The book, built: one edition at the root of a site and any others beside it."""

import hashlib
import itertools
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import yaml

from tickreturns.errors import TickReturnsError
from tickreturns.figures.chart import CSV_VARIABLE
from tickreturns.locations import book_root
from tickreturns.publishing import notebooks, output
from tickreturns.selection import choice_of, parse_dates, resolve
from tickreturns.store import Store
from tickreturns.study import check_parameters
from tickreturns.tickers import SIMULATED_TICKER

DEFAULT_TICKER = "IBM"
BOOK_FILES = ("_config.yml", "_toc.yml", "index.ipynb", "chapters", "docs")
HTML = Path("_build", "html")  # where Jupyter Book writes
LONGEST_FOLDER_NAME = 40


@dataclass(frozen=True)
class Edition:
    names: tuple[str, ...]  # tickers, which are in capitals, or a choice such as "top:10"
    stored: bool = False  # rendered from the outputs that the notebooks hold

    @property
    def label(self) -> str:
        names = [f"{x} (simulated)" if x == SIMULATED_TICKER else x for x in self.names]
        return " + ".join(names) if len(names) <= 4 else f"{names[0]} + {len(names) - 1:,} more"

    @property
    def folder(self) -> str:
        """A name that is safe as a path and in a link, and distinct for distinct tickers."""
        plain = "-".join(self.names)
        simple = all(re.fullmatch("[A-Z0-9]+|[a-z-]+:[0-9]+", name) for name in self.names)
        if simple and len(plain) <= LONGEST_FOLDER_NAME:
            return plain.replace(":", "-")
        digest = hashlib.sha256(",".join(self.names).encode()).hexdigest()[:8]
        return f"{re.sub('[^A-Za-z0-9]+', '_', plain)[:LONGEST_FOLDER_NAME]}-{digest}"


def build(
    ticker: str | Iterable[str] | None = None,
    *,
    out: str | Path | None = None,
    editions: Iterable[str] = (),
    interval_length: int = 100,
    seed: int = 0,
    dates: str | None = None,
    hours: str | None = None,
    merge: str | None = None,
    keep_all: bool = False,
    figure_csv: bool = True,
    store: Store | None = None,
    quiet: bool = False,
) -> Path:
    """Execute the chapters and render them as a static site.

    A build that fails leaves the previous site in place. No file in ``out`` is replaced or
    deleted unless an earlier build wrote it.

    Args:
        ticker: The ticker at the site's root, several to pool, or a choice such as
            ``"top:10"``. By default it is IBM. If the store has no IBM, that default is rendered
            from the outputs stored in the notebooks, and a simulated edition is executed beside it.
        out: The site's folder; by default ``_build/<ticker>``, or ``_build/top-10``.
        editions: Further tickers, each with an edition of its own. ``"A,B"`` is one pooled edition.
        interval_length: Market orders per interval.
        seed: Seeds every random step.
        dates: As in :func:`load`, for every edition.
        hours: As in :func:`load`, for every edition.
        merge: As in :func:`load`, for every edition.
        keep_all: As in :func:`load`, for every edition.
        figure_csv: Whether each figure offers its plotted numbers. They derive from the
            vendor's data, so leave them out of a site that you publish.
        store: The store to read; by default the one that ``TICKRETURNS_DATA`` names.
        quiet: Whether to keep progress off stderr.

    Returns:
        The path of the front page, ``index.html``.
    """

    def tell(notice: str) -> None:
        if not quiet:
            sys.stderr.write(f"{notice}\n")  # one write, as several threads tell

    check_parameters(interval_length, seed)
    store, days = store or Store(), parse_dates(dates)

    def edition_of(asked: str | Iterable[str]) -> Edition:
        return Edition(tuple(choice_of(asked, resolve(asked, store, days)).split(",")))

    further = [editions] if isinstance(editions, str) else list(editions)
    if ticker is None and DEFAULT_TICKER not in store.tickers():
        tell(
            f"The store holds no {DEFAULT_TICKER}, so its book is rendered from the stored "
            f"outputs at the default parameters, with the simulated {SIMULATED_TICKER} "
            "edition beside it. `tickreturns fetch` gets the data."
        )
        root, further = Edition((DEFAULT_TICKER,), stored=True), [*further, SIMULATED_TICKER]
    else:
        root = edition_of(DEFAULT_TICKER if ticker is None else ticker)
    planned = list(dict.fromkeys([root, *map(edition_of, further)]))
    target = Path("_build", root.folder) if out is None else Path(out).expanduser()
    output.refuse_overwriting(target, {"index.html"})

    places = {one: "" if one is root else f"editions/{one.folder}/" for one in planned}
    environment = {"TICKRETURNS_DATA": str(store.root), CSV_VARIABLE: "1" if figure_csv else ""}
    values: dict[str, object] = {"interval_length": int(interval_length), "seed": int(seed)}
    reading = {"dates": dates, "hours": hours, "merge": merge, "keep_all": bool(keep_all)}
    values |= {name: value for name, value in reading.items() if value}
    with tempfile.TemporaryDirectory(prefix="tickreturns-book-") as folder:
        sources = {one: _stage(Path(folder, str(n)), one, places) for n, one in enumerate(planned)}
        _execute({x: sources[x] for x in planned if not x.stored}, values, environment, tell)
        for first in range(0, len(planned), notebooks.AT_ONCE):
            batch = planned[first : first + notebooks.AT_ONCE]
            tell(f"Rendering the book for {', '.join(one.label for one in batch)}")
            _render([sources[one] for one in batch])
        site = sources[root] / HTML
        for edition in planned[1:]:
            _share_static_files(sources[edition] / HTML, _way_up(places[edition]))
            shutil.move(sources[edition] / HTML, _made_parent(site / places[edition]))
        output.publish(site, target)
    return (target / "index.html").absolute()


def _execute(
    sources: dict[Edition, Path],
    values: dict[str, object],
    environment: dict[str, str],
    tell: Callable[[str], None],
) -> None:
    editions = {path: one for one in sources for path in notebooks.notebooks_in(sources[one])}
    count, total = itertools.count(1), str(len(editions))

    def done(path: Path) -> None:
        notebooks.offer_figure_numbers(path)
        which = f" ({editions[path].label})" if len(sources) > 1 else ""
        tell(f"  {next(count):{len(total)}}/{total} {path.stem}{which}")

    tell(f"Executing the chapters for {', '.join(one.label for one in sources)}")
    runs = {path: values | {"ticker": ",".join(one.names)} for path, one in editions.items()}
    notebooks.execute(runs, environment, done)


def _way_up(place: str) -> str:
    return "../" * place.count("/")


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
    up = _way_up(places[edition])
    config["sphinx"]["config"]["tickreturns_editions"] = [
        {"label": other.label, "path": up + place, "current": other is edition}
        for other, place in places.items()
    ]
    (source / "_config.yml").write_text(yaml.safe_dump(config), encoding="ascii")
    return source


def _render(sources: list[Path]) -> None:
    """Run Jupyter Book in each folder, side by side."""
    launch = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    command = [*launch, "build", ".", "-W", "-n", "--keep-going", "--all", "-q"]
    with ExitStack() as stack:
        runs = []
        for source in sources:
            log = stack.enter_context(tempfile.TemporaryFile("w+", errors="replace"))
            run = subprocess.Popen(command, cwd=source, stdout=subprocess.DEVNULL, stderr=log)
            stack.callback(run.wait)
            stack.callback(run.kill)
            runs.append((run, log))
        for run, log in runs:
            if run.wait():
                log.seek(0)
                lines = log.read().splitlines()
                causes = [line for line in lines if re.search("WARNING|ERROR|Error", line)]
                raise TickReturnsError(
                    "\n".join(["the book could not be rendered:", *(causes or lines)])
                )


def _share_static_files(html: Path, up: str) -> None:
    """Make an edition's pages use the scripts, styles and fonts at the site's root."""
    shutil.rmtree(html / "_static")
    for page in html.rglob("*.html"):
        shared = re.sub(r'(?<==")(?=(\.\./)*_static/)', up, page.read_text("utf-8"))
        page.write_text(shared, "utf-8")
