"""The commands that fill and show the store."""

import click

COMMANDS: list[click.Command] = []
