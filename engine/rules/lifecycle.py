"""How quantity goes on the book, and how it leaves an order: by a fill, or by an ending."""

from engine.model.book import Book, Side
from engine.model.commands import BUY
from engine.model.events import HOME, ChangeRefused, Ending, PeriodEnded, ReportKind, Trade
from engine.model.execution import Execution
from engine.model.market import Market
from engine.model.order import Order, Placement
from engine.model.reasons import Reason
from engine.rules import repeats


def fill(market: Market, order: Order, size: int, price: int, where: str) -> Execution:
    order.filled += size
    order.notional += size * price
    market.audit(order, "fill", size, price, where)
    market.report(order, "fill", fill=(size, price, where))
    last = market.last
    execution = market.executions[last.execution] = market.effects.executions[last.execution] = (
        Execution(
            last.execution,
            order.id,
            order.client_id,
            size,
            price,
            where,
            market.now,
            last.day,
            order.last_fill,
        )
    )
    order.last_fill = execution.id
    if order.filled == order.quantity:
        market.retire(order)
    return execution


def trade(market: Market, taker: Order, maker: Order, size: int, price: int) -> None:
    taken = fill(market, taker, size, price, HOME)
    made = fill(market, maker, size, price, HOME)
    taken.contra, made.contra = made.id, taken.id
    taken.trade_id = made.trade_id = market.last.trade = market.last.trade + 1
    market.events.append(Trade(market.last.trade, taker.series, price, size, taker.side))
    if stops := market.books[taker.series].stops:
        for order in stops.trigger_both(price):
            market.audit(order, "triggered", "trade", price)


def display(market: Market, book: Book, order: Order, price: int, placement: Placement) -> None:
    """Put what is unplaced on the book, at the back of the queue."""
    order.priority = market.last.priority = market.last.priority + 1
    order.placement, order.was_displayed, order.may_hold = placement, True, False
    add_unplaced(book, order, price)
    if market.autofill and order.firm in market.autofill:
        market.came_to_rest.setdefault(order.id, not order.was_repriced)


def add_unplaced(book: Book, order: Order, price: int) -> None:
    """An order that is already on the book keeps its place."""
    side = book.bids if order.side == BUY else book.asks
    if order.max_floor:
        side.add(order, price, order.to_show)
        order.reserve += order.unplaced
    else:
        side.add(order, price, order.unplaced)


def reduce_displayed(market: Market, book: Book, order: Order, size: int) -> None:
    """Take quantity off the book for a trade: what is displayed, and then any reserve.

    The pause ends early when no posted order is left.
    """
    side = book.bids if order.side == BUY else book.asks
    if order.reserve and size >= order.displayed:
        order.reserve -= size - order.displayed
        size = order.displayed
        if order.reserve:
            _refill(market, side, order)
            return
    side.reduce(order, size)
    if (period := side.period) and not order.displayed and order.placement == "posted":
        period.remove(order)
        if not period.posted:
            side.period = None
            market.timers.cancel(period.timer.id)
            market.events.append(PeriodEnded(book.series, order.side, period.started))


def reduce_booked(market: Market, book: Book, order: Order, size: int) -> None:
    """Take quantity off the book from the reserve first, so that the order keeps its place."""
    hidden = min(size, order.reserve)
    order.reserve -= hidden
    if size > hidden:
        reduce_displayed(market, book, order, size - hidden)


def _refill(market: Market, side: Side, order: Order) -> None:
    """A reserve order shows more at the back of its queue. If it is posted, it stays so."""
    side.reduce(order, order.displayed)
    size = min(order.reserve, order.max_floor)
    order.reserve -= size
    order.priority = market.last.priority = market.last.priority + 1
    side.add(order, order.price, size)
    market.audit(order, "refilled", size, order.reserve)


def remove_from_book(market: Market, book: Book, order: Order) -> None:
    """Take the order off the book, or out of its hold, or from among the stops."""
    if order.displayed:
        order.reserve = 0
        reduce_displayed(market, book, order, order.displayed)
    elif order.legs:
        market.spreads.remove(order)
    elif hold := book.holds.pop(order.id, None):
        order.hold = None
        market.timers.cancel(hold.timer)
    elif order.stop_state:
        book.stops.discard(order)


def end_order(market: Market, order: Order, ending: Ending, code: str = "", text: str = "") -> None:
    """End an order: off the book at once, and reported when every route has answered."""
    if not market.is_working(order):
        return
    remove_from_book(market, market.book(order.series), order)
    order.pending_end = ending, code, text
    market.changed(order)
    if not order.in_flight:
        finish(market, order)
    elif order.cancel_id:
        market.audit(order, "pending", order.in_flight)
        _answer_cancel(market, order, "pending", order.cancel_id)


def finish(market: Market, order: Order) -> None:
    """Report the ending of an order that has nothing in flight."""
    assert order.pending_end is not None
    (ending, code, text), order.pending_end = order.pending_end, None
    cancel_id, order.cancel_id = order.cancel_id, ""
    if order.leaves:
        order.ended = ending
        market.retire(order)
        if not code:
            market.audit(order, "withdrawn", cancel_id)
        if cancel_id:
            _answer_cancel(market, order, ending, cancel_id, code, text)
        elif code or not order.is_quote:  # a withdrawn quote's acknowledgement covers its sides
            market.report(order, ending, code, text)
    elif cancel_id:
        answer = ChangeRefused(
            firm=order.firm,
            client_id=cancel_id,
            original_id=order.client_id,
            order_id=order.id,
            series=order.series,
            status=order.status,
            is_replace=False,
            reason="too_late",
            code=Reason.TOO_LATE,
            text="its routes filled the order",
            echo=order.cancel_echo,
        )
        market.events.append(answer)
        repeats.remember_rejection(market, answer)


def _answer_cancel(
    market: Market, order: Order, kind: ReportKind, cancel_id: str, code: str = "", text: str = ""
) -> None:
    market.report(
        order,
        kind,
        code,
        text,
        client_id=cancel_id,
        original_id=order.client_id,
        request_echo=order.cancel_echo,
    )
