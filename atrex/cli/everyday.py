"""The everyday commands for a running exchange, in two groups: `desk` and `market`."""

import inspect
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option, Typer

from atrex.cli import options
from atrex.text import InputError

if TYPE_CHECKING:
    from atrex.cli.endpoints import Endpoints

commands = Typer()
Work = Coroutine[Any, Any, bool | None]  # False is a request that the exchange rejected

Json = Annotated[bool, Option("--json", help="Print JSON.")]
Csv = Annotated[bool, Option("--csv", help="Print CSV.")]
Firm = Annotated[str | None, Option(metavar="COMPID", help="Only this firm's.")]
Series = Annotated[str | None, Option(metavar="OSI", help="Only in this series.")]
OrderName = Annotated[str, Argument(metavar="ORDER", help="Its ClOrdID or its OrderID.")]
By = Annotated[
    str | None, Option(metavar="clordid|orderid", help="Which ORDER is, if it could be either.")
]
ExecID = Annotated[int, Argument(metavar="EXECID", help="The fill's, from `atrex desk trades`.")]
Root = Annotated[str, Argument(help="Such as XYZ.")]
CompID = Annotated[str, Argument(metavar="COMPID")]

_ADDRESS = {
    "config": options.Config,
    "host": options.Host,
    "fix_port": options.FixPort,
    "http_port": options.HttpPort,
    "mqtt_port": options.MqttPort,
    "mqtt_url": options.MqttUrl,
    "data_dir": options.DataDir,
}


def _group(name: str, summary: str) -> Typer:
    commands.add_typer(group := Typer(no_args_is_help=True), name=name, help=summary)
    return group


def _command(group: Typer, name: str) -> Callable[[Callable[..., Work]], None]:
    """Adds the flags that say where the exchange is, and passes that place as first argument."""

    def register(function: Callable[..., Work]) -> None:
        @wraps(function)
        def command(**flags: Any) -> None:
            from atrex.cli import endpoints

            async def succeeded(work: Work) -> bool:
                return await work is not False

            place = endpoints.find({each: flags.pop(each) for each in _ADDRESS})
            if not (outcome := endpoints.run(succeeded(function(place, **flags)), "--http-port")):
                raise Exit(options.INTERRUPTED if outcome is None else 1)

        _, *own = inspect.signature(function).parameters.values()
        shared = [
            inspect.Parameter(each, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for each, kind in _ADDRESS.items()
        ]
        command.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in own + shared}
        del command.__wrapped__
        group.command(name)(command)

    return register


def _format(as_json: bool, as_csv: bool) -> str:
    if as_json and as_csv:
        raise InputError("give --json or --csv, not both")
    return "json" if as_json else "csv" if as_csv else "table"


_desk = _group("desk", "Orders, trades, firms: list, cancel, replace, fill, bust, fault.")
_market = _group("market", "Show a book, halt, resume, end the day, reset, advance the clock.")


@_command(_desk, "orders")
def _list_orders(
    place: "Endpoints",
    firm: Firm = None,
    series: Series = None,
    status: Annotated[
        str, Option(metavar="open|all|STATUS", help="A status is one such as filled.")
    ] = "open",
    limit: Annotated[int | None, Option(metavar="N", min=1, help="Only the newest N.")] = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> Work:
    """List orders, newest first."""
    from atrex.cli import desk

    query = {"firm": firm, "series": series and series.upper(), "status": status.lower()}
    return desk.list_orders(place, query, limit, _format(as_json, as_csv))


@_command(_desk, "cancel")
def _cancel(place: "Endpoints", order: OrderName, firm: Firm = None, by: By = None) -> Work:
    """Cancel any firm's order, as the operator."""
    from atrex.cli import desk

    return desk.cancel(place, desk.OrderName(order, firm, by))


@_command(_desk, "replace")
def _replace(
    place: "Endpoints",
    order: OrderName,
    quantity: Annotated[int | None, Option(metavar="N", help="The new total.")] = None,
    price: Annotated[str | None, Option(metavar="PRICE", help="The new limit.")] = None,
    firm: Annotated[
        str, Option(metavar="COMPID", help="Its sequence numbers are reset at logon.")
    ] = "CLI",
    by: By = None,
) -> Work:
    """Replace an order over FIX, as its firm. Exits with 1 if that is rejected."""
    if quantity is None and price is None:
        raise InputError("give --quantity, --price or both")
    from atrex.cli import desk

    return desk.replace(place, desk.OrderName(order, firm, by), quantity, price)


@_command(_desk, "fill")
def _fill(
    place: "Endpoints",
    order: OrderName,
    size: Annotated[int | None, Option(metavar="N", help="[default: all that rests]")] = None,
    price: Annotated[str | None, Option(metavar="PRICE", help="[default: where it rests]")] = None,
    firm: Firm = None,
    by: By = None,
) -> Work:
    """Fill a resting order, with the house on the other side."""
    from atrex.cli import desk

    return desk.fill(place, desk.OrderName(order, firm, by), size, price)


@_command(_desk, "trades")
def _list_trades(
    place: "Endpoints",
    firm: Firm = None,
    series: Series = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> Work:
    """List today's executions, oldest first. A trade here has one for each side."""
    from atrex.cli import desk

    query = {"firm": firm, "series": series and series.upper()}
    return desk.list_trades(place, query, _format(as_json, as_csv))


@_command(_desk, "bust")
def _bust(place: "Endpoints", exec_id: ExecID) -> Work:
    """Cancel a trade, for both of its firms."""
    from atrex.cli import desk

    return desk.bust(place, exec_id)


@_command(_desk, "correct")
def _correct(
    place: "Endpoints",
    exec_id: ExecID,
    price: Annotated[str | None, Option(metavar="PRICE", help="The right price.")] = None,
    size: Annotated[int | None, Option(metavar="N", help="A smaller size.")] = None,
) -> Work:
    """Correct a trade's price or size, for both of its firms."""
    if size is None and price is None:
        raise InputError("give --price, --size or both")
    from atrex.cli import desk

    return desk.correct(place, exec_id, price, size)


@_command(_market, "book")
def _book(
    place: "Endpoints",
    series: Annotated[str, Argument(help="An OSI symbol, such as XYZ270115C00050000.")],
    as_json: Json = False,
) -> Work:
    """Show a series' book, its away quotes and the NBBO."""
    from atrex.cli import controls

    return controls.book(place, series.upper(), as_json=as_json)


@_command(_market, "halt")
def _halt(place: "Endpoints", root: Root) -> Work:
    """Halt trading in a root."""
    from atrex.cli import controls

    return controls.set_halted(place, root.upper(), halted=True)


@_command(_market, "resume")
def _resume(place: "Endpoints", root: Root) -> Work:
    """End a halt."""
    from atrex.cli import controls

    return controls.set_halted(place, root.upper(), halted=False)


@_command(_market, "end-day")
def _end_day(place: "Endpoints") -> Work:
    """End the trading day: Day orders and quotes expire, and staged settings apply."""
    from atrex.cli import controls

    return controls.end_day(place)


@_command(_market, "reset")
def _reset(
    place: "Endpoints",
    seed: Annotated[bool, Option("--seed", help="Load the chain's away quotes again.")] = False,
) -> Work:
    """Empty the market, without reports, and restore the configured settings."""
    from atrex.cli import controls

    return controls.reset(place, seed=seed)


@_command(_market, "advance")
def _advance(
    place: "Endpoints", duration: Annotated[str, Argument(help="Such as 250ms, 2s, 5m or 1h.")]
) -> Work:
    """Move the manual clock forward, firing the timers that fall due."""
    from atrex.cli import controls

    return controls.advance(place, controls.milliseconds(duration))


@_command(_market, "clock")
def _clock(
    place: "Endpoints", kind: Annotated[str | None, Argument(metavar="[real|manual]")] = None
) -> Work:
    """Show the clock, or switch it until the next start."""
    kind = kind and options.one_of("the clock", kind, "real", "manual")
    from atrex.cli import controls

    return controls.clock(place, kind)


@_command(_desk, "firms")
def _list_firms(place: "Endpoints", as_json: Json = False) -> Work:
    """List the firms that have logged on, with their sequence numbers and faults."""
    from atrex.cli import controls

    return controls.list_firms(place, as_json=as_json)


@_command(_desk, "options")
def _set_options(
    place: "Endpoints",
    firm: CompID,
    changes: Annotated[list[str], Argument(metavar="OPTION=VALUE...", help="As autofill=full.")],
) -> Work:
    """Change a firm's options, until a reset."""
    from atrex.cli import controls

    return controls.set_options(place, firm, controls.assignments(changes))


@_command(_desk, "fault")
def _fault(
    place: "Endpoints",
    firm: CompID,
    faults: Annotated[
        list[str],
        Argument(
            metavar="FAULT[=VALUE]...",
            help="Such as reject_orders=1, reject_changes=1, skip=3, corrupt_checksums=2,"
            " delay_ms=300, duplicate or disconnect.",
        ),
    ],
) -> Work:
    """Make the exchange misbehave toward a firm."""
    from atrex.cli import controls

    return controls.fault(place, firm, controls.assignments(faults))
