"""Cancelling many of a firm's orders: at its request, or because it has disconnected."""

from engine.model.commands import (
    Disconnect,
    MassCancel,
)
from engine.model.events import MassCancelled
from engine.model.market import Market
from engine.model.reasons import Reason
from engine.model.series import SUFFIX
from engine.rules import (
    bulk,
    checks,
    repeats,
)


def mass_cancel(market: Market, request: MassCancel) -> None:
    key = request.firm, "mass cancel", request.client_id
    if request.repeat and (first := repeats.earlier(market, key, request.repeat)):
        if request.repeat == "resend" and first.answer:
            market.events.append(MassCancelled(request, *first.answer))
        return
    problem = request.problem or checks.scope_problem(market, request.scope)
    firm, side, scope = request.firm, request.side, request.scope
    orders = [
        order
        for order in (() if problem else market.orders.values())
        if order.firm == firm and not (order.is_quote or order.pending_end)
    ]
    if side is not None:
        orders = [order for order in orders if order.side == side]
    if scope is not None:
        orders = [
            order
            for order in orders
            if scope in (order.series, order.series[:-SUFFIX])
            or (order.legs and order.is_in(scope))
        ]
    market.last.order += 1
    answer = market.last.order, len(orders), problem
    repeats.remember(market, key, answer)
    market.events.append(MassCancelled(request, *answer))
    bulk.end_all(market, orders, "cancelled", Reason.MASS_CANCEL, "at the firm's request")


def disconnect(market: Market, command: Disconnect) -> None:
    firm, text = command.firm, "the firm chose cancel on disconnect"
    orders = [o for o in market.orders.values() if o.firm == firm and not o.pending_end]
    bulk.end_all(market, orders, "cancelled", Reason.DISCONNECTED, text)
