"""Commands that certify, and that turn a journal into a scenario."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from atrex.cli import options
from atrex.text import InputError

commands = Typer()

_CLIENT_FIX_PORT = 9878
_PERSON_TIMEOUT, _ADAPTER_TIMEOUT = 120, 10


@commands.command()
def certify(
    paths: Annotated[
        list[Path] | None, Argument(help="Scenario files or folders. [default: the built-in pack]")
    ] = None,
    name: Annotated[
        list[str] | None, Option(metavar="TEXT", help="Only names with this in them; repeatable.")
    ] = None,
    tag: Annotated[
        list[str] | None, Option("--tag", metavar="TAG", help="Only those with every tag given.")
    ] = None,
    fix: Annotated[
        list[str] | None,
        Option(metavar="4.2|4.4|5.0", help="Repeat it to play several. [default: 4.4]"),
    ] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write JUnit XML.")] = None,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a page of ladders.")] = None,
    listing: Annotated[
        bool, Option("--list", help="Check the files and list what would be played.")
    ] = False,
    schema: Annotated[
        bool, Option("--schema", help="Print the JSON Schema of a scenario.")
    ] = False,
    client: Annotated[
        str | None, Option(metavar="COMPID", help="Certify your own FIX client instead.")
    ] = None,
    run: Annotated[
        str | None,
        Option(metavar="COMMAND", help="Drive that client through this JSON adapter."),
    ] = None,
    pack: Annotated[
        bool, Option("--pack", help="Play the built-in pack, beside any files.")
    ] = False,
    strict: Annotated[bool, Option("--strict", help="Fail if anything is skipped.")] = False,
    timeout: Annotated[
        int | None,
        Option(
            metavar="SECONDS",
            min=1,
            help="How long to wait for the client each time. [default: 120; 10 with --run]",
        ),
    ] = None,
    url: Annotated[
        str | None,
        Option("--url", metavar="URL", help="Use this running exchange, and RESET its market."),
    ] = None,
    fix_host: Annotated[
        str | None, Option(metavar="HOST", help="With --url. [default: the URL's host]")
    ] = None,
    fix_port: Annotated[
        int | None,
        Option(metavar="PORT", min=0, max=65535, help="[default: found; 9878 with --client alone]"),
    ] = None,
    mqtt_url: Annotated[
        str | None, Option(metavar="URL", help="With --url. [default: the exchange's broker]")
    ] = None,
    config: options.Config = None,
    data_dir: Annotated[
        Path | None, Option(metavar="DIR", help="With --url: where its control token is kept.")
    ] = None,
) -> None:
    """Play scenarios against an exchange, or certify your own FIX client.

    Exits with 0 if all passed, 1 if any failed, and 2 for a mistake in the command or a file.
    """
    if schema:
        import json

        from atrex.certify.scenario.schema import json_schema

        print(json.dumps(json_schema(), indent=2))
        return
    versions = list(dict.fromkeys(options.fix_version("--fix", each) for each in fix or ["4.4"]))
    if run is not None and (client is None or not run.strip()):
        raise InputError("--run takes the adapter's command, and needs --client with its CompID")
    if client is not None and fix:
        raise InputError("--client takes no --fix: it finds the FIX version by itself")
    if client is not None and run is None and (paths or pack):
        raise InputError("--client takes no scenario files without --run")
    if client is not None and not (0 < len(client) <= 128 and client.isprintable()):
        raise InputError("--client: a CompID is 1 to 128 printable characters")
    if url is None and (fix_host or mqtt_url or data_dir):
        raise InputError("--fix-host, --mqtt-url and --data-dir are for use with --url")
    if client and not run and url is None and fix_port is None:
        fix_port = _CLIENT_FIX_PORT

    from atrex.certify import command
    from atrex.certify.play.exchange import Target
    from atrex.certify.scenario.loader import PACK
    from atrex.settings import load

    settings = load(config, {"mqtt_url": mqtt_url, "data_dir": data_dir})
    target = Target(settings, url, fix_host, fix_port)
    choices = command.Options(name or [], tag or [], listing, junit, html, strict)
    paths = [PACK] * pack + (paths or [])
    command.escape_unprintable()
    if client:
        timeout = timeout or (_ADAPTER_TIMEOUT if run else _PERSON_TIMEOUT)
        passed = command.client(target, client, run, paths, timeout, choices)
    else:
        passed = command.scenarios(target, paths, versions, choices)
    raise Exit(0 if passed else 1)


@commands.command()
def record(
    output: Annotated[
        Path | None, Argument(help="The scenario file to write. [default: standard output]")
    ] = None,
    order: Annotated[
        str | None, Option(metavar="CLORDID", help="This order's life, and what bears on it.")
    ] = None,
    series: Annotated[
        list[str] | None, Option(metavar="SYMBOL", help="Only this series; repeatable.")
    ] = None,
    since: Annotated[
        str | None, Option(metavar="TIME", help="In UTC. [default: the last reset]")
    ] = None,
    until: Annotated[str | None, Option(metavar="TIME", help="[default: the end]")] = None,
    name: Annotated[str | None, Option(metavar="TEXT", help="The scenario's name.")] = None,
    data_dir: options.DataDir = None,
    config: options.Config = None,
) -> None:
    """Turn part of the journal into a scenario, and check that it passes."""
    from atrex.certify.record import command, history
    from atrex.settings import load
    from engine.model.series import canonical

    try:
        symbols = [canonical(each) for each in series or ()]
    except ValueError as error:
        raise InputError(f"--series: {error}") from None
    times = command.moment("--since", since), command.moment("--until", until)
    folder = load(config, {"data_dir": data_dir}).data_dir
    raise Exit(
        0 if command.record(folder, history.Wanted(*times, symbols, order), name, output) else 1
    )
