"""Commands that trade on a running exchange, or look into it."""

from typer import Typer

commands = Typer()
