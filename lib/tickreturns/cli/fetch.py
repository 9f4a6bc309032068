"""The command that downloads data."""

from pathlib import Path
from typing import Any

import click


@click.command()
@click.argument("name", required=False)
@click.option("--list", "describe", is_flag=True, help="Describe the sources and download nothing.")
@click.option("--ticker", metavar="A,B", help="These symbols only. Binance needs it.")
@click.option("--dates", metavar="FROM:TO", help="These days, both included. Binance needs it.")
@click.option(
    "--from",
    "source",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Use a local copy of the files instead of the network.",
)
@click.option("--replace", is_flag=True, help="Overwrite stored sessions that differ.")
def fetch(name: str | None, describe: bool, **options: Any) -> None:
    """Download free market data, verify it and ingest it.

    NAME is a source that --list shows. Without one, get the public sample: AIG, BAC and IBM.
    """
    from tickreturns.marketdata import ENTRIES, SAMPLE, entry_named

    if describe:
        entries = ENTRIES if name is None else [entry_named(name)]
        click.echo("\n\n".join(map(str, entries)))
    else:
        from tickreturns.marketdata import fetch as download

        download(SAMPLE if name is None else name, **options)
