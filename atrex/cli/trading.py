"""Commands that trade on a running exchange, or look into it."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from atrex.cli import options
from atrex.text import InputError

commands = Typer()

_TIMES_IN_FORCE = "DAY", "GTC", "IOC", "FOK", "GTD"
_PRICE = r"([0-9]+\.?[0-9]*|\.[0-9]+)"

Json = Annotated[bool, Option("--json", help="Print JSON.")]


@commands.command()
def demo(
    profile: options.Profile = None,
    spread: Annotated[
        bool, Option("--spread", help="Buy two legs as a spread, and then as single orders.")
    ] = False,
) -> None:
    """Show the protections at work, on a private exchange."""
    profile = options.one_of("--profile", profile or "nom", "nom", "ise")

    from atrex.cli import demo, endpoints, spread_demo

    if not endpoints.run(demo.demo(profile, spread_demo.play if spread else None), ""):
        raise Exit(options.INTERRUPTED)


@commands.command()
def send(
    side: Annotated[str, Argument(metavar="buy|sell")],
    quantity: int,
    series: Annotated[
        str, Argument(help="An OSI symbol, such as XYZ270115C00050000; or a spread's root.")
    ],
    price: Annotated[
        str, Argument(help="The limit, or MKT. Put -- before a negative net price.")
    ] = "MKT",
    leg: Annotated[
        list[str] | None,
        Option(metavar="SIDE:RATIO:SERIES", help="A spread's leg, as sell:2:XYZ...; repeatable."),
    ] = None,
    firm: Annotated[
        str, Option(metavar="COMPID", help="Its sequence numbers are reset at logon.")
    ] = "CLI",
    fix_version: Annotated[str, Option(metavar="4.2|4.4|5.0")] = "4.4",
    cl_ord_id: Annotated[
        str | None, Option("--id", metavar="CLORDID", help="[default: a new one]")
    ] = None,
    tif: Annotated[
        str | None,
        Option(metavar="DAY|GTC|IOC|FOK|GTD", help="[default: DAY, or GTD with --expire]"),
    ] = None,
    expire: Annotated[
        str | None,
        Option(metavar="WHEN", help="A date, as 2027-01-08; or a time, as 2027-01-08T15:00Z."),
    ] = None,
    stop: Annotated[
        str | None, Option(metavar="PRICE", help="Makes it a stop, or with a limit a stop-limit.")
    ] = None,
    min_qty: Annotated[
        int | None, Option(metavar="N", min=1, help="Cancel it unless N can trade on arrival.")
    ] = None,
    max_floor: Annotated[
        int | None, Option(metavar="N", min=1, help="Show at most N, and keep the rest in reserve.")
    ] = None,
    post_only: Annotated[
        bool, Option("--post-only", help="Cancel it if it would trade, route or be repriced.")
    ] = False,
    strategy: Annotated[
        str | None, Option(metavar="DNR|SEEK|SRCH|SWEEP", help="[default: the firm's]")
    ] = None,
    tag: Annotated[
        list[str] | None, Option(metavar="TAG=VALUE", help="Another field, as 9001=Y; repeatable.")
    ] = None,
    follow: Annotated[
        bool, Option("--follow", help="Stay until the order is done, even if it rests.")
    ] = False,
    password: Annotated[
        str | None, Option(metavar="TEXT", help="[default: the firm's, in the settings]")
    ] = None,
    tls: Annotated[bool, Option("--tls", help="Use TLS; implied by the tls_cert setting.")] = False,
    ca: Annotated[
        Path | None, Option(metavar="FILE", help="Use TLS, and trust this certificate.")
    ] = None,
    config: options.Config = None,
    host: options.Host = None,
    fix_port: options.FixPort = None,
    http_port: options.HttpPort = None,
    mqtt_port: options.MqttPort = None,
    mqtt_url: options.MqttUrl = None,
    data_dir: options.DataDir = None,
) -> None:
    """Send one order over FIX, and print its reports. Exits with 1 if it is rejected."""
    flags = dict(locals())
    direction: Any = options.one_of("the side", side, "buy", "sell")
    version = options.fix_version("--fix-version", fix_version)
    tif = options.one_of("--tif", tif or ("GTD" if expire else "DAY"), *_TIMES_IN_FORCE)
    terms: Any = {"id": cl_ord_id, "tif": tif, "stop_price": stop, "post_only": post_only}
    terms |= {"min_quantity": min_qty, "max_floor": max_floor}
    if stop is not None and not re.fullmatch(_PRICE, stop):
        raise InputError(f"--stop is {stop!r}, but must be a number such as 1.10")
    if strategy:
        terms["strategy"] = options.one_of(
            "--strategy", strategy, "DNR", "SEEK", "FIND", "SRCH", "SWEEP"
        )
    limit = None if price.upper() in ("MKT", "MARKET") else price
    sign = "-?" if leg else ""
    if limit is not None and not re.fullmatch(sign + _PRICE, limit):
        raise InputError(f"the price is {price!r}, but must be a number such as 1.10, or MKT")

    from atrex.cli import endpoints, send
    from atrex.testing.client import order
    from atrex.testing.message import pairs

    if expire is not None:
        terms["expire"] = send.expiry(expire)
    address = endpoints.find(flags)
    try:
        terms["tags"] = [pair for text in tag or () for pair in pairs(text)]
        fields = order(direction, quantity, series.upper(), limit, terms, send.legs(leg or []))
        trader = send.client(address, firm, version, password, ca or tls)
        accepted = endpoints.run(send.send(address, trader, fields, follow=follow), "--fix-port")
    except ValueError as error:
        raise InputError(str(error)) from None
    if not accepted:
        raise Exit(options.INTERRUPTED if accepted is None else 1)


@commands.command()
def watch(
    series: Annotated[list[str] | None, Argument(help="OSI symbols. [default: all]")] = None,
    as_json: Json = False,
    nbbo: Annotated[
        bool | None, Option(help="Show the NBBO. [default: yes, except with --json]")
    ] = None,
    status: Annotated[
        bool | None, Option(help="Show whether the exchange is online. [default: as --nbbo]")
    ] = None,
    config: options.Config = None,
    host: options.Host = None,
    fix_port: options.FixPort = None,
    http_port: options.HttpPort = None,
    mqtt_port: options.MqttPort = None,
    mqtt_url: options.MqttUrl = None,
    data_dir: options.DataDir = None,
) -> None:
    """Follow quotes, the NBBO, trades, Flash auctions and alerts on MQTT."""
    flags = dict(locals())

    from atrex.cli import endpoints, watch

    nbbo = not as_json if nbbo is None else nbbo
    status = nbbo if status is None else status
    address = endpoints.find(flags)
    work = watch.watch(address, series or [], as_json=as_json, nbbo=nbbo, status=status)
    endpoints.run(work, "--mqtt-port, or with --mqtt-url")


@commands.command()
def settings(
    as_json: Json = False,
    config: options.Config = None,
    host: options.Host = None,
    fix_port: options.FixPort = None,
    http_port: options.HttpPort = None,
    mqtt_port: options.MqttPort = None,
    mqtt_url: options.MqttUrl = None,
    data_dir: options.DataDir = None,
) -> None:
    """Show the trading settings in force, and those that are staged."""
    flags = dict(locals())

    from atrex.cli import endpoints, inquire

    endpoints.run(inquire.settings(endpoints.find(flags), as_json=as_json), "--http-port")


@commands.command()
def explain(
    cl_ord_id: Annotated[
        str, Argument(metavar="CLORDID", help="Any of the order's, or a QuoteID.")
    ],
    firm: Annotated[str | None, Option(metavar="COMPID", help="[default: any]")] = None,
    as_json: Json = False,
    config: options.Config = None,
    host: options.Host = None,
    fix_port: options.FixPort = None,
    http_port: options.HttpPort = None,
    mqtt_port: options.MqttPort = None,
    mqtt_url: options.MqttUrl = None,
    data_dir: options.DataDir = None,
) -> None:
    """Show why one of today's orders did what it did."""
    flags = dict(locals())

    from atrex.cli import endpoints, inquire

    endpoints.run(
        inquire.explain(endpoints.find(flags), cl_ord_id, firm, as_json=as_json), "--http-port"
    )


@commands.command()
def log(
    firm: Annotated[str | None, Argument(help="A CompID. [default: all]")] = None,
    types: Annotated[
        list[str] | None, Option("--type", metavar="TYPE", help="Such as 8 or Logon; repeatable.")
    ] = None,
    cl_ord_id: Annotated[
        str | None, Option("--id", metavar="ID", help="A ClOrdID, OrigClOrdID or QuoteID.")
    ] = None,
    tag: Annotated[
        list[str] | None, Option(metavar="TAG=VALUE", help="Such as 150=8; repeatable.")
    ] = None,
    direction: Annotated[str | None, Option(metavar="in|out", help="For the exchange.")] = None,
    last: Annotated[int | None, Option(metavar="N", min=1, help="Only the last N.")] = None,
    heartbeats: Annotated[
        bool, Option("--heartbeats", help="Show Heartbeats and TestRequests too.")
    ] = False,
    raw: Annotated[bool, Option("--raw", help="As on the wire, with | for SOH.")] = False,
    config: options.Config = None,
    data_dir: options.DataDir = None,
) -> None:
    """Print the logged FIX messages, with tag names. The exchange need not be running."""
    direction = direction and options.one_of("--direction", direction, "in", "out")

    from atrex.cli import traffic
    from atrex.settings import load

    only = traffic.Filter(types or [], cl_ord_id, tag or [], direction, heartbeats)
    traffic.show(load(config, {"data_dir": data_dir}).data_dir, firm, only, last, raw=raw)
