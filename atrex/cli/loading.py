"""The load generator's command."""

from typing import Annotated

from typer import Exit, Option, Typer

from atrex.cli import options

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
    flags: dict[str, object] = {"config": config, "host": host, "data_dir": data_dir}
    flags |= {"fix_port": fix_port, "http_port": http_port, "mqtt_port": None}
    flow = options.one_of("--flow", flow, "mixed", "crossing")

    from atrex.cli import endpoints
    from atrex.load.run import Load, run_load

    found = endpoints.find(flags)
    wanted = Load(flow=flow, rate=rate, firms=firms, seconds=duration, seed=seed)
    work = run_load(wanted, found.control(), found.host, found.fix_port)
    if (summary := endpoints.run(work, "the ports' flags")) is None:
        raise Exit(options.INTERRUPTED)
    print("\n".join(summary))
