"""The command that downloads data."""

from pathlib import Path

import click


@click.command()
@click.option(
    "--from",
    "source",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Use a local copy that holds aig/, bac/ and ibm/, instead of the network.",
)
@click.option("--replace", is_flag=True, help="Overwrite stored sessions that differ.")
def fetch(source: Path | None, replace: bool) -> None:
    """Get and ingest the public sample: AIG, BAC and IBM."""
    from tickreturns import sample

    sample.fetch(source=source, replace=replace)
