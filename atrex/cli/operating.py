"""Commands that run the exchange or an away exchange, or check their files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from atrex.cli import options
from atrex.text import InputError

if TYPE_CHECKING:
    from atrex.settings import Settings

commands = Typer()


@commands.command()
def serve(
    config: options.Config = None,
    host: options.Host = None,
    fix_port: options.FixPort = None,
    http_port: options.HttpPort = None,
    mqtt_port: options.MqttPort = None,
    mqtt_url: options.MqttUrl = None,
    data_dir: options.DataDir = None,
    clock: options.Clock = None,
    profile: options.Profile = None,
    chain: options.Chain = None,
    chain_day: options.ChainDay = None,
    chain_dates: options.ChainDates = None,
    chain_decimal: options.ChainDecimal = None,
    chain_column: options.ChainColumn = None,
    live: Annotated[
        bool | None, Option("--live", help="Simulated market makers and takers trade.")
    ] = None,
    replay: options.Replay = None,
    speed: Annotated[
        str | None, Option(metavar="N", help="Replay N times as fast. [default: 1]")
    ] = None,
    fresh: Annotated[
        bool, Option("--fresh", help="Discard the stored orders and sessions.")
    ] = False,
) -> None:
    """Run the exchange, with its away exchanges and an MQTT broker."""
    settings = _settings(locals(), "fresh")

    from atrex.serve.main import serve

    serve(settings, fresh=fresh)


@commands.command()
def away(
    name: Annotated[str, Argument(help="Its CompID.")] = "AWAY1",
    config: options.Config = None,
    host: options.Host = None,
    port: Annotated[int, Option(min=0, max=65535, help="For FIX.")] = 9881,
    control_port: Annotated[int, Option(min=0, max=65535, help="For its control API.")] = 8081,
    clock: options.Clock = None,
    chain: options.Chain = None,
    chain_day: options.ChainDay = None,
    chain_dates: options.ChainDates = None,
    chain_decimal: options.ChainDecimal = None,
    chain_column: options.ChainColumn = None,
) -> None:
    """Run one simulated away exchange alone."""
    settings = _settings(locals(), "name", "port", "control_port")

    from atrex.serve.away import serve

    serve(settings, name, port, control_port)


@commands.command()
def check(
    files: Annotated[
        list[Path] | None, Argument(help="A .toml settings file, a chain, or both.")
    ] = None,
    config: options.Config = None,
    chain: options.Chain = None,
    chain_day: options.ChainDay = None,
    chain_dates: options.ChainDates = None,
    chain_decimal: options.ChainDecimal = None,
    chain_column: options.ChainColumn = None,
    replay: options.Replay = None,
) -> None:
    """Check a settings file and a chain, and print what was read."""
    flags = dict(locals())
    for path in files or ():
        kind = "config" if path.suffix.lower() == ".toml" else "chain"
        if flags[kind] is not None:
            raise InputError(f"check takes one {kind} at a time, not {flags[kind]} and {path}")
        flags[kind] = path
    settings = _settings(flags, "files")

    from atrex.cli.check import findings

    print("\n".join(findings(settings)))


def _settings(arguments: dict[str, Any], *not_settings: str) -> "Settings":
    from atrex.settings import load

    flags = {name: value for name, value in arguments.items() if name not in not_settings}
    config, pairs = flags.pop("config"), flags.pop("chain_column") or ()
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise InputError(f"--chain-column: {wrong[0]} should be FIELD=HEADER, such as bid=Bid1")
    columns = dict(pair.split("=", 1) for pair in pairs)
    return load(config, flags | {"chain_columns": columns or None})
