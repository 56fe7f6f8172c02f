"""How quantity goes on the book, and how it leaves an order: by a fill, or by an ending."""

from engine.model.book import Book
from engine.model.events import HOME, ChangeRefused, Ending, PeriodEnded, Trade
from engine.model.market import Market
from engine.model.order import Order, Placement
from engine.model.reasons import Reason


def fill(market: Market, order: Order, size: int, price: int, where: str) -> None:
    order.filled += size
    order.notional += size * price
    market.audit(order, "fill", size, price, where)
    market.report(order, "fill", fill=(size, price, where))
    if order.filled == order.quantity:
        market.retire(order)


def trade(market: Market, taker: Order, maker: Order, size: int, price: int) -> None:
    fill(market, taker, size, price, HOME)
    fill(market, maker, size, price, HOME)
    market.last.trade += 1
    market.events.append(Trade(market.last.trade, taker.series, price, size, taker.side))


def display(market: Market, book: Book, order: Order, price: int, placement: Placement) -> None:
    """Put what is unplaced on the book, at the back of the queue."""
    order.priority = market.last.priority = market.last.priority + 1
    order.placement, order.was_displayed, order.may_hold = placement, True, False
    book.side(order.side).add(order, price, order.unplaced)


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
        market.report(order, "pending", client_id=order.cancel_id, original_id=order.client_id)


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
        if code or not order.is_quote:  # a withdrawn quote's acknowledgement covers its sides
            original_id = order.client_id if cancel_id else ""
            market.report(order, ending, code, text, client_id=cancel_id, original_id=original_id)
    elif cancel_id:
        market.events.append(
            ChangeRefused(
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
                echo=order.echo,
            )
        )
