"""The command line. Commands import the library only when they run, so that help is instant."""

import atexit
import gc
import io
import os
import sys

import click

from tickreturns.cli import analysis, data, fetch, order_book
from tickreturns.common.errors import TickReturnsError


@click.group(commands=[fetch.fetch, *data.COMMANDS, order_book.order_book, *analysis.COMMANDS])
@click.version_option(package_name="tickreturns")
def commands() -> None:
    """Run Weber's analysis of aggregated tick returns on market data."""


def main() -> None:
    """Run a command, and turn bad input into a message and a non-zero exit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
            sys.stdout.reconfigure(encoding="utf-8")  # or a pipe gets a code page without Greek
        sys.stdout.reconfigure(errors="backslashreplace")  # not every terminal has Greek
    atexit.register(gc.freeze)  # or Python searches all that was imported for garbage as it exits
    try:
        commands(prog_name="tickreturns")
    except (TickReturnsError, OSError) as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(1)
