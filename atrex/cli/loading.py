"""The load generator's command."""

from typer import Typer

commands = Typer()
