"""The load generator's command."""

from typing import Annotated

from typer import Option, Typer

from atrex.cli import options
from atrex.text import InputError

commands = Typer()


@commands.command()
def load(
    rate: Annotated[
        int, Option(min=0, help="Requests a second, over all firms; 0 is as fast as it answers.")
    ] = 1000,
    firms: Annotated[int, Option(min=1, max=10_000, help="They log on as LOAD1, LOAD2, ...")] = 1,
    duration: Annotated[float, Option(min=0.1, max=86_400, help="In seconds.")] = 10,
    seed: Annotated[int, Option(help="The same seed and market give the same orders.")] = 1,
    flow: Annotated[str, Option(metavar="mixed|crossing")] = "mixed",
    config: options.Config = None,
    host: options.Host = None,
    fix_port: options.FixPort = None,
    http_port: options.HttpPort = None,
    data_dir: options.DataDir = None,
) -> None:
    """Send a running exchange a stream of orders, and report its latency."""
    if flow not in ("mixed", "crossing"):
        raise InputError(f"--flow: {flow} should be mixed or crossing")

    import uvloop

    from atrex import settings
    from atrex.load.run import Load, offer

    flags = {"host": host, "fix_port": fix_port, "http_port": http_port, "data_dir": data_dir}
    work = offer(Load(flow, rate, firms, duration, seed), settings.load(config, flags), fix_port)
    print("\n".join(uvloop.run(work)))
