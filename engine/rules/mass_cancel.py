"""Cancelling many of a firm's orders: at its request, or because it has disconnected."""

from collections import deque
from collections.abc import Iterable
from operator import attrgetter

from engine.model.commands import (
    Disconnect,
    MassCancel,
)
from engine.model.events import MassCancelled
from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Reason
from engine.model.series import root_of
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
    mark: bulk.Mark = "cancelled", Reason.MASS_CANCEL, "at the firm's request"
    ids, spared = ([], None) if problem else _mark(market, request, mark, quotes=False)
    market.last.order += 1
    answer = market.last.order, len(ids), problem
    repeats.remember(market, key, answer)
    market.events.append(MassCancelled(request, *answer))
    bulk.end_marked(market, mark, ids, spared)


def disconnect(market: Market, command: Disconnect) -> None:
    mark: bulk.Mark = "cancelled", Reason.DISCONNECTED, "the firm chose cancel on disconnect"
    bulk.end_marked(market, mark, *_mark(market, MassCancel(command.firm), mark, quotes=True))


def _mark(
    market: Market, request: MassCancel, mark: bulk.Mark, *, quotes: bool
) -> tuple[list[int], deque[Order] | None]:
    """The ids of the orders that it has marked, oldest first, and the others if it saw them all."""
    firm, side, scope = request.firm, request.side, request.scope
    own = market.client_ids.get(firm, {})
    # A firm with few orders does not search everyone else's. Quotes have no ClOrdID.
    has_few = not quotes and 10 * len(own) < len(market.orders)
    orders: Iterable[Order] = market.orders.values()
    if has_few:
        orders = sorted({order for order in own.values() if order.leaves}, key=attrgetter("id"))
    in_scope = None if scope is None else _InScope(scope)
    ids, spared = [], bulk.spared_orders()
    for order in orders:
        if order.pending_end:
            continue
        if (
            order.firm == firm
            and (quotes or not order.is_quote)
            and (side is None or order.side == side)
            and (in_scope is None or in_scope[order.series] or (order.legs and order.is_in(scope)))
        ):
            order.pending_end = mark
            ids.append(order.id)
        else:
            spared.append(order)
    return ids, None if has_few else spared


class _InScope(dict[str, bool]):
    """Whether a series is the one named, or of the root named. Each is worked out once."""

    def __init__(self, scope: str) -> None:
        self._scope = scope

    def __missing__(self, series: str) -> bool:
        self[series] = found = self._scope in (series, root_of(series))
        return found
