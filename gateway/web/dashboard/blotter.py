"""The latest orders, and the explanation of one."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Literal

from msgspec import json, structs

from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Reason
from engine.rules.explain import orders_named
from gateway.crowd import CROWD
from gateway.fix.codec.wire import readable, spellings
from gateway.web import views
from gateway.web.dashboard.history import History
from gateway.web.views import View

Scope = Literal["all", "series", "open", "protected"]

# A CompID is bytes read as Latin-1, which has no such brackets: no FIX client can be this firm.
TICKET_FIRM = "⟨ticket⟩"

ROWS = 60
_FILLS = 20
_SEARCHED = 2000  # open orders
_LONGEST_TEXT = 300
_TRAIL_BYTES = 4000  # from each end
_CODED = frozenset(("restated", "cancelled", "expired", "rejected"))
_AMENDED = {"bust": "busted", "correct": "corrected"}
_PROTECTIONS = frozenset(
    (
        Reason.SPREAD_TOO_WIDE,
        Reason.ATR_CANCELLED,
        Reason.ATR_RETURNED,
        Reason.PRICE_PROTECTION,
        Reason.SELF_TRADE,
    )
)


def rows(
    market: Market, history: History, scope: Scope, series: str, text: str, *, hide_crowd: bool
) -> list[View]:
    """Newest first. A whole ClOrdID is found however old its order."""
    orders: Iterable[Order] = reversed(history.client_orders if hide_crowd else history.orders)
    if scope == "open":
        orders = islice(reversed(market.orders.values()), _SEARCHED * (10 if hide_crowd else 1))
        orders = (order for order in orders if not (hide_crowd and order.firm in CROWD))
    if text:
        wanted = text.casefold()
        similar = (order for order in orders if wanted in _words(order))
        orders = chain(islice(_named(market, text), ROWS), similar)
    found: dict[int, Order] = {}
    for order in orders:
        if _in_scope(order, scope, series):
            found[order.id] = order
            if len(found) == ROWS:
                break
    return [_row(market, order) for order in found.values()]


def explanation(market: Market, history: History, order_id: int, name: str) -> View | None:
    others = chain(reversed(history.orders), _named(market, name))
    order = market.orders.get(order_id) or next((o for o in others if o.id == order_id), None)
    if order is None:
        return None
    return explained(market, order) | {
        "fills": _latest_fills(market, order),
        "can_fill": order.displayed > 0 or bool(order.legs and order.leaves),
    }


def _latest_fills(market: Market, order: Order) -> list[View]:
    """Today's, newest first: those that can be busted or corrected."""
    fills: list[View] = []
    execution = market.executions.get(order.last_fill)
    while execution and execution.day == market.day and len(fills) < _FILLS:
        if execution.leg is None:  # a spread is busted whole, so its own fills stand for its legs'
            fills.append(views.execution(execution, order) | {"cl_ord_id": None})
        execution = market.executions.get(execution.previous)
    return fills


def explained(market: Market, order: Order) -> View:
    """Its row, and its steps; of a very long list, only the first and the last ones."""
    trail, omitted = order.audit_trail, 0
    if len(trail) > 4 * _TRAIL_BYTES:
        head, tail = trail.index(b"\n", _TRAIL_BYTES), trail.rfind(b"\n", 0, -_TRAIL_BYTES)
        if head < tail:
            trail, omitted = trail[:head] + trail[tail:], trail.count(b"\n", head, tail)
    steps = views.explanation(structs.replace(order, audit_trail=trail))["steps"]
    clipped = [step | {"text": _clip(step["text"])} for step in steps]
    return _row(market, order) | {"steps": clipped, "omitted": omitted}


def _named(market: Market, client_id: str) -> Iterable[Order]:
    return (order for name in spellings(client_id) for order in orders_named(market, name))


def _words(order: Order) -> str:
    name = readable(order.client_id[:_LONGEST_TEXT])
    series = " ".join(leg.series for leg in order.legs) or order.series
    return f"{name} {readable(order.firm)} {series}".casefold()


def _in_scope(order: Order, scope: Scope, series: str) -> bool:
    if scope == "protected":
        return order.was_posted or bool(order.ended and _code(order) in _PROTECTIONS)
    if scope == "open":
        return order.leaves > 0
    return scope == "all" or order.is_in(series)


def _code(order: Order) -> str:
    """Of the last thing that happened to it."""
    if not (trail := order.audit_trail):
        return ""
    step = json.decode(trail[trail.rfind(b"\n", 0, -1) + 1 :])
    kind, *figures = step[1:] if isinstance(step[0], int) else step  # it may begin with its time
    return str(figures[0]) if kind in _CODED else _AMENDED.get(kind, "")


def _row(market: Market, order: Order) -> View:
    trail, view = order.audit_trail, views.order(order)
    return view | {
        "cl_ord_id": _clip(view["cl_ord_id"]),
        "time": int(trail[1 : trail.index(b",")]) if trail else None,
        "code": _code(order),
        "was_posted": order.was_posted,
        "can_cancel": order.firm == TICKET_FIRM and market.is_working(order),
    }


def _clip(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
