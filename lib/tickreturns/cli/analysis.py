"""The commands that read the store."""

import sys
from pathlib import Path
from typing import Any

import click

_length = click.option(
    "--interval-length",
    metavar="N",
    type=click.IntRange(min=2),
    default=100,
    show_default=True,
    help="Market orders per interval.",
)
_dates = click.option(
    "--dates", metavar="FROM:TO", help="Only these dates, both included; or several, as A:B,C:D."
)
_hours = click.option("--hours", metavar="RANGE", help="Only these hours, such as 10:00-16:00.")
_merge = click.option(
    "--merge", metavar="SPAN", help="Join fills of one sign this close together, such as 100us."
)
_keep_all = click.option(
    "--keep-all",
    is_flag=True,
    help="Keep the spikes, stale quotes and rolls that are screened out.",
)
_POOL = "One ticker, several to pool, top:N or small-tick:N."
_seed = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="Seeds shuffles, resamples and model draws.",
)


@click.command()
@click.option("--ticker", metavar="T", required=True, help="One ticker.")
@_dates
@_hours
@_merge
@_keep_all
def orders(ticker: str, **options: Any) -> None:
    """Print a ticker's market orders as CSV.

    The columns are date,time_ns,sign,shares,bid,ask. time_ns counts from local midnight, and
    the quote is the one just before the order.
    """
    from tickreturns.cli.orders import write_orders

    write_orders(ticker, sys.stdout, **options)


@click.command()
@click.option("--ticker", metavar="A,B", required=True, help=_POOL)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option(
    "--by", type=click.Choice(["ticker", "date"]), help="Print CSV, with a row for each of these."
)
@_dates
@_hours
@_merge
@_keep_all
@_length
@_seed
def stats(ticker: str, as_json: bool, by: str | None, **options: Any) -> None:
    """Print the headline numbers and the scorecard."""
    from tickreturns.cli import stats as printed
    from tickreturns.cli.report import report
    from tickreturns.core.loading import load

    study = load(ticker, **options)
    for notice in printed.notices(study, pooled=by != "ticker"):
        click.echo(notice, err=True)
    if by:
        click.echo(printed.as_table(study, by, as_json=as_json))
    else:
        click.echo(printed.as_json(study) if as_json else report(study))


@click.command()
@click.option("--ticker", metavar="A,B", help=f"{_POOL}  [default: IBM]")
@click.option(
    "--edition",
    "editions",
    metavar="A,B",
    multiple=True,
    help="Add an edition for this ticker or pool. May be repeated.",
)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="The site's folder.  [default: _build/TICKER]",
)
@_dates
@_hours
@_merge
@_keep_all
@_length
@_seed
@click.option(
    "--figure-csv/--no-figure-csv",
    default=True,
    show_default=True,
    help="Offer each figure's numbers. Leave them out of a site that you publish.",
)
@click.option(
    "--pdf", is_flag=True, help="Also write each edition as book.pdf. Needs the extra named pdf."
)
@click.option(
    "--repository",
    metavar="URL",
    help="Add buttons for this repository and for Binder.  [default: a GitHub workflow's own]",
)
@click.option(
    "--cell-timeout",
    metavar="SECONDS",
    type=click.IntRange(min=1),
    default=3600,
    show_default=True,
    help="Give up on a cell that takes longer.",
)
def build(ticker: str | None, **options: Any) -> None:
    """Execute the chapters and render the book; print where to open it.

    Without --ticker and with no IBM in the store, the IBM book is rendered from its stored
    outputs and the simulated edition is executed beside it.
    """
    from tickreturns.book import site

    click.echo(f"Open {site.build(ticker, **options).as_uri()}")


COMMANDS: list[click.Command] = [orders, stats, build]
