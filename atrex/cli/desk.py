"""`atrex desk`, on orders and trades."""

import secrets
import sys
from typing import Any, NamedTuple
from urllib.parse import urlencode

from atrex.cli import display, options, send
from atrex.cli.display import plain, say
from atrex.cli.endpoints import Endpoints
from atrex.cli.tables import print_json, print_table
from atrex.testing import ControlError, Exchange
from atrex.testing.message import Fields, now
from atrex.text import InputError

Json = dict[str, Any]
Query = dict[str, Any]

_ALL = 2**31 - 1
_ORDER_COLUMNS = {
    "OrderID": "order_id",
    "Firm": "firm",
    "ClOrdID": "cl_ord_id",
    "Series": "series",
    "Side": "side",
    "Quantity": "quantity",
    "Limit": "limit",
    "Status": "status",
    "Filled": "filled",
    "AvgPx": "average_price",
    "Leaves": "leaves",
    "Rests at": "resting_at",
}
_TRADE_COLUMNS = {
    "ExecID": "exec_id",
    "Time": "time",
    "Firm": "firm",
    "ClOrdID": "cl_ord_id",
    "Series": "series",
    "Side": "side",
    "Size": "size",
    "Price": "price",
    "Market": "market",
    "State": "state",
}


class OrderName(NamedTuple):
    """An order as the command line names it."""

    text: str
    firm: str | None
    by: str | None  # clordid or orderid; None is either


async def list_orders(place: Endpoints, query: Query, limit: int | None, form: str) -> None:
    which = "" if query["status"] == "all" else f"{query['status']} "
    query = query | {"limit": limit or _ALL}
    await _list(place, "/orders", query, form, _ORDER_COLUMNS, f"No {which}orders.")


async def list_trades(place: Endpoints, query: Query, form: str) -> None:
    await _list(place, "/trades", query, form, _TRADE_COLUMNS, "No trades today.")


async def cancel(place: Endpoints, name: OrderName) -> None:
    async with place.control() as exchange:
        order = await _find(exchange, name)
        _say_order(await exchange.cancel(order["order_id"]))


async def fill(place: Endpoints, name: OrderName, size: int | None, price: str | None) -> None:
    async with place.control() as exchange:
        order = await _find(exchange, name)
        trade = await exchange.fill(order["order_id"], size, price)
        _say_trade(trade)
        _say_order(await exchange.order(order["order_id"]))


async def replace(
    place: Endpoints, name: OrderName, quantity: int | None, price: str | None
) -> bool:
    """False if the exchange rejected it."""
    async with place.control() as exchange:
        order = await _find(exchange, name)
        if order["is_quote"]:
            raise InputError(
                f"{plain(name.text)} is a side of a quote, which only a quote replaces"
            )
        kind, fields = _replacement(order, quantity, price)
        version = (await exchange.firm(order["firm"]))["version"] or "4.4"
        async with send.client(place, order["firm"], version, None, ca=False) as trader:
            answers = await trader.send(kind, fields)
        for message in answers:
            if message.get(37) in (None, str(order["order_id"])):
                say(display.report(message))
        _say_order(await exchange.order(order["order_id"]))
    return not any(message.type in ("3", "9", "j") for message in answers)


def _replacement(order: Json, quantity: int | None, price: str | None) -> tuple[str, Fields]:
    """The MsgType and its fields. The terms that it leaves out stay as they are."""
    limit = order["limit"] if price is None else price
    stop = order.get("stop_price") if order.get("stop_state") != "elected" else None
    return "AC" if "legs" in order else "G", {
        "ClOrdID": secrets.token_hex(5).upper(),
        "OrderID": order["order_id"],
        "OrigClOrdID": "NONE",
        "HandlInst": 1,
        "Symbol": order["series"],
        "Side": 1 if order["side"] == "buy" else 2,
        "OrderQty": order["quantity"] if quantity is None else quantity,
        "OrdType": (1 if limit is None else 2) + (2 if stop else 0),
        "Price": limit,
        "StopPx": stop,
        "TransactTime": now(),
    }


async def bust(place: Endpoints, exec_id: int) -> None:
    async with place.control() as exchange:
        _say_trade(await exchange.bust(exec_id))


async def correct(place: Endpoints, exec_id: int, price: str | None, size: int | None) -> None:
    async with place.control() as exchange:
        _say_trade(await exchange.correct(exec_id, price, size))


async def _list(
    place: Endpoints, path: str, query: Query, form: str, columns: dict[str, str], empty: str
) -> None:
    given = {name: value for name, value in query.items() if value is not None}
    given |= {"format": "csv"} if form == "csv" else {}
    async with place.control() as exchange:
        found = await exchange.call("GET", f"{path}?{urlencode(given)}")
    if form == "json":
        print_json(found)
    elif form == "csv" and sys.stdout.isatty():  # a client's text must not drive the terminal
        for line in found.removesuffix("\r\n").split("\r\n"):
            say(line)
    elif form == "csv":
        sys.stdout.buffer.write(found.encode())
    elif found:
        print_table(list(columns), ([row[key] for key in columns.values()] for row in found))
    else:
        say(empty)


async def _find(exchange: Exchange, name: OrderName) -> Json:
    by = name.by and options.one_of("--by", name.by, "clordid", "orderid")
    found: list[Json] = []
    try:
        found += await exchange.explain(name.text) if by != "orderid" else []
    except ControlError as error:
        if error.status != 404:
            raise
    if by != "clordid" and name.text.isascii() and name.text.isdigit() and len(name.text) < 19:
        try:
            found.append(await exchange.order(name.text))
        except ControlError as error:
            if error.status != 404:
                raise
    text = plain(name.text)
    own = {each["order_id"]: each for each in found if name.firm in (None, each["firm"])}
    if not own:
        whose = f"; it is {plain(found[0]['firm'])}'s, so give that as --firm" if found else ""
        raise InputError(f"{plain(name.firm or 'the exchange')} has no order {text}{whose}")
    live = [each for each in own.values() if each["leaves"]] or list(own.values())[:1]
    if len(live) > 1:
        choices = ", ".join(f"{o['order_id']} ({plain(o['firm'])}'s {o['side']})" for o in live[:9])
        raise InputError(f"{text} could be OrderID {choices}; give one of these with --by orderid")
    return live[0]


def _say_order(order: Json) -> None:
    terms = f"{order['side']} {order['quantity']} {order['series']}"
    average = f" at {order['average_price']}" if order["filled"] else ""
    say(
        f"{order['firm']} {order['cl_ord_id']}: {terms} at {order['limit'] or 'the market'};"
        f" {order['status']}, {order['filled']} filled{average}, {order['leaves']} open"
    )


def _say_trade(trade: Json) -> None:
    terms = f"{trade['side']} {trade['size']} {trade['series']} at {trade['price']}"
    say(f"ExecID {trade['exec_id']}: {trade['firm']} {terms}; {trade['state']}")
