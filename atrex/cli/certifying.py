"""Commands that certify, and that turn a journal into a scenario."""

from typer import Typer

commands = Typer()
