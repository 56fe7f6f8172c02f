"""The command line. Commands import what they need when they run, so that --help is quick."""

import sys
from typing import Annotated

import typer

from atrex.cli import certifying, everyday, loading, operating, trading
from atrex.text import InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for part in operating, trading, everyday, certifying, loading:
    app.add_typer(part.commands)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"atrex {version('atrex')}")
        raise typer.Exit


@app.callback()
def _atrex(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A US options exchange simulator. Try `atrex demo`, then `atrex serve`."""


def main() -> None:
    try:
        app(prog_name="atrex")
    except InputError as error:
        print(f"atrex: {error}", file=sys.stderr)
        sys.exit(2)
