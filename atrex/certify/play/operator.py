"""Plays a step's `operator` line through the control API."""

from collections.abc import Sequence
from typing import Any

from atrex.certify.results import FailedError
from atrex.certify.scenario.operator import Operate
from atrex.testing import Exchange, Message
from gateway.fix.codec.tags import Tag


async def operate(
    exchange: Exchange, action: Operate, transcript: Sequence[Message], series: str
) -> None:
    """`transcript` is that of the order's firm, in the scenario's own ClOrdIDs."""
    order_id = None if action.side else _reported_id(action.name, transcript)
    if action.verb in ("fill", "cancel"):
        order_id = order_id or await _quote_side_id(exchange, action, series)
        await exchange.call("POST", f"/orders/{order_id}/{action.verb}", action.body or None)
        return
    fills: list[dict[str, Any]]
    if order_id:
        fills = await exchange.call("GET", f"/trades?order_id={order_id}")
    else:  # a side of a quote, which may have been withdrawn since
        own = await exchange.trades(action.firm, series)
        fills = [e for e in own if (e["cl_ord_id"], e["side"]) == (action.name, action.side)]
    if action.fill:
        chosen = fills[action.fill - 1 : action.fill]
    else:
        chosen = [each for each in fills if each["state"] != "busted"][-1:]
    if not chosen:
        which = f"fill {action.fill}" if action.fill else "fill"
        raise FailedError(f"{action.name} has no {which} to {action.verb}")
    path = f"/trades/{chosen[0]['exec_id']}/{action.verb}"
    await exchange.call("POST", path, action.body or None)


def _reported_id(name: str, transcript: Sequence[Message]) -> str | None:
    for message in reversed(transcript):
        about_it = message.type == "8" and not message.sent and message.get(Tag.ClOrdID) == name
        if about_it and message[Tag.OrderID] != "NONE":
            return message[Tag.OrderID]
    return None


async def _quote_side_id(exchange: Exchange, action: Operate, series: str) -> str:
    """A quote's acknowledgement has no OrderID, so the exchange is asked."""
    sides = [
        each
        for each in await exchange.explain(action.name, action.firm)
        if action.side in ("", each["side"]) and (each["series"] == series or not each["is_quote"])
    ]
    if len(sides) > 1:
        raise FailedError(f"{action.name} has two sides; write `bid` or `offer` after it")
    if not sides:
        raise FailedError(f"{action.name} has no such side in {series}")
    return str(sides[0]["order_id"])
