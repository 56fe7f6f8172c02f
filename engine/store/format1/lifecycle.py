"""How quantity leaves an order: by a fill, or by an ending."""

from .book import Book
from .events import HOME, ChangeRefused, Ending, PeriodEnded, Trade
from .market import Market
from .order import Order


def fill(market: Market, order: Order, size: int, price: int, where: str) -> None:
    order.filled += size
    order.notional += size * price
    market.note(order, "fill", size, price, where)
    market.report(order, "fill", fill=(size, price, where))
    if order.filled == order.quantity:
        del market.orders[order.id]


def trade(market: Market, taker: Order, maker: Order, size: int, price: int) -> None:
    fill(market, taker, size, price, HOME)
    fill(market, maker, size, price, HOME)
    market.last.trade += 1
    market.events.append(Trade(market.last.trade, taker.series, price, size, taker.side))


def unshow(market: Market, book: Book, order: Order, size: int) -> None:
    """Take quantity off the book. The pause ends early when no posted order is left."""
    side = book.side(order.side)
    side.reduce(order, size)
    pause = side.pause
    if pause and not order.shown and pause.posted.pop(order.id, None) and not pause.posted:
        side.pause = None
        market.timers.cancel(pause.timer)
        market.events.append(PeriodEnded(book.series, order.side, pause.started))


def lift(market: Market, book: Book, order: Order) -> None:
    """Take the order off the book, or out of its hold."""
    if order.shown:
        unshow(market, book, order, order.shown)
    elif hold := book.holds.pop(order.id, None):
        market.timers.cancel(hold.timer)


def close(market: Market, order: Order, ending: Ending, code: str = "", text: str = "") -> None:
    """End an order: off the book at once, and reported when every route has answered."""
    if order.closing or not order.leaves:
        return
    lift(market, market.book(order.series), order)
    order.closing = ending, code, text
    if not order.in_flight:
        finish(market, order)
    elif order.cancel_id:
        market.note(order, "pending", order.in_flight)
        market.report(order, "pending", client_id=order.cancel_id, original_id=order.client_id)


def finish(market: Market, order: Order) -> None:
    """Report the ending of a closing order that has nothing in flight."""
    assert order.closing is not None
    (ending, code, text), order.closing = order.closing, None
    cancel_id, order.cancel_id = order.cancel_id, ""
    if order.leaves:
        order.ended = ending
        del market.orders[order.id]
        if not code:
            market.note(order, "withdrawn", cancel_id)
        original_id = order.client_id if cancel_id else ""
        market.report(order, ending, code, text, client_id=cancel_id, original_id=original_id)
    elif cancel_id:
        market.events.append(
            ChangeRefused(
                *(order.firm, cancel_id, order.client_id, order.id, order.series, order.status),
                is_replace=False,
                reason="too_late",
                code="TOO_LATE",
                text="its routes filled the order",
                echo=order.echo,
            )
        )
