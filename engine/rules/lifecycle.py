"""How quantity goes on the book, and how it leaves an order: by a fill, or by an ending."""

from engine.model.book import Book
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


def display(market: Market, book: Book, order: Order, price: int, placement: Placement) -> None:
    """Put what is unplaced on the book, at the back of the queue."""
    order.priority = market.last.priority = market.last.priority + 1
    order.placement, order.was_displayed, order.may_hold = placement, True, False
    book.side(order.side).add(order, price, order.unplaced)
    if market.autofill and order.firm in market.autofill:
        market.came_to_rest.setdefault(order.id, not order.was_repriced)


def reduce_displayed(market: Market, book: Book, order: Order, size: int) -> None:
    """Take quantity off the book. The pause ends early when no posted order is left."""
    side = book.side(order.side)
    side.reduce(order, size)
    if (period := side.period) and not order.displayed and order.placement == "posted":
        period.remove(order)
        if not period.posted:
            side.period = None
            market.timers.cancel(period.timer.id)
            market.events.append(PeriodEnded(book.series, order.side, period.started))


def remove_from_book(market: Market, book: Book, order: Order) -> None:
    """Take the order off the book, or out of its hold."""
    if order.displayed:
        reduce_displayed(market, book, order, order.displayed)
    elif order.legs:
        market.spreads.remove(order)
    elif hold := book.holds.pop(order.id, None):
        order.hold = None
        market.timers.cancel(hold.timer)


def end_order(market: Market, order: Order, ending: Ending, code: str = "", text: str = "") -> None:
    """End an order: off the book at once, and reported when every route has answered."""
    if order.pending_end or not order.leaves:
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
