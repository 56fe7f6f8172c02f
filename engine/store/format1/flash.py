"""The hold before a first route, and responses to its Flash auction (2018-16)."""

from .book import Book
from .commands import NewOrder, Problem
from .lifecycle import close, lift, trade
from .market import Market
from .matching import work
from .order import Hold, Order
from .prices import dollars
from .ranges import cap_of, set_range, within


def find_auction(book: Book, auction: str | None) -> Hold | None:
    return next((hold for hold in book.holds.values() if hold.auction == auction), None)


def response_problem(market: Market, book: Book, response: NewOrder) -> Problem | None:
    if (hold := find_auction(book, response.auction)) is None:
        return "UNKNOWN_AUCTION", f"no auction {response.auction} is running in {book.series}"
    if market.orders[hold.order_id].side == response.side:
        return "UNKNOWN_AUCTION", f"auction {response.auction} wants the other side"
    if response.limit is None:
        return "BAD_PRICE", "a response to a Flash auction needs a limit price"
    return None


def respond(market: Market, book: Book, response: Order, auction: str) -> None:
    """A response trades at once at its own price, or not at all."""
    hold, price = find_auction(book, auction), response.limit
    assert hold is not None
    assert price is not None
    order = market.orders[hold.order_id]
    national = book.side(response.side).national(market.muted)
    market.note(response, "response", response.quantity, price, auction)
    if not within(price, cap_of(order, book.category), order.side):
        why = f"{dollars(price)} is beyond what the order in auction {auction} may pay or take"
    elif national is not None and not within(price, national, order.side):
        why = f"{dollars(price)} is worse than the national best, {dollars(national)}"
    else:
        why = f"auction {auction} had only {order.loose} left"
        if not response.all_or_none or response.quantity <= order.loose:
            hold.traded = True
            trade(market, response, order, min(response.quantity, order.loose), price)
            if not order.leaves:
                lift(market, book, order)
    close(market, response, "cancelled", "NOT_FILLED", why)


def end_hold(market: Market, book: Book, order_id: int) -> None:
    hold, order = book.holds.pop(order_id), market.orders[order_id]
    national = book.side(-order.side).national(market.muted)
    # Only an improved price gives a new range, and not after a trade in the auction (footnote 17).
    if (
        not hold.traded
        and national is not None
        and order.reference is not None
        and (order.reference - national) * order.side > 0
    ):
        set_range(market, book, order, national, "improved")
    else:
        market.note(order, "hold_ended", hold.traded, order.threshold)
    work(market, book, order)
