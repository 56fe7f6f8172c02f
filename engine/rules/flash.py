"""The hold before a first route, and responses to its Flash auction (2018-16)."""

from engine.model.book import Book
from engine.model.commands import NewOrder
from engine.model.market import Market
from engine.model.order import Hold, Order
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from engine.rules.lifecycle import end_order, remove_from_book, trade
from engine.rules.matching import work
from engine.rules.ranges import cap_of, set_range, within


def find_auction(book: Book, auction: str | None) -> Hold | None:
    return next((hold for hold in book.holds.values() if hold.auction == auction), None)


def response_problem(market: Market, book: Book, response: NewOrder) -> Problem | None:
    if (hold := find_auction(book, response.auction)) is None:
        return Reason.UNKNOWN_AUCTION, f"no auction {response.auction} is running in {book.series}"
    if market.orders[hold.order_id].side == response.side:
        return Reason.UNKNOWN_AUCTION, f"auction {response.auction} wants the other side"
    if response.limit is None:
        return Reason.BAD_PRICE, "a response to a Flash auction needs a limit price"
    return None


def respond(market: Market, book: Book, response: Order, auction: str) -> None:
    """A response trades at once at its own price, or not at all."""
    hold, price = find_auction(book, auction), response.limit
    assert hold is not None
    assert price is not None
    order = market.orders[hold.order_id]
    national = book.side(response.side).national(market.self_help)
    market.audit(response, "response", response.quantity, price, auction)
    if not within(price, cap_of(order, book.category), order.side):
        why = f"{dollars(price)} is beyond what the order in auction {auction} may pay or take"
    elif national is not None and not within(price, national, order.side):
        why = f"{dollars(price)} is worse than the national best, {dollars(national)}"
    else:
        why = f"auction {auction} had only {order.unplaced} left"
        if not response.all_or_none or response.quantity <= order.unplaced:
            hold.traded = True
            trade(market, response, order, min(response.quantity, order.unplaced), price)
            if not order.leaves:
                remove_from_book(market, book, order)
    end_order(market, response, "cancelled", Reason.NOT_FILLED, why)


def end_hold(market: Market, book: Book, order_id: int) -> None:
    hold, order = book.holds.pop(order_id), market.orders[order_id]
    national = book.side(-order.side).national(market.self_help)
    # Only an improved price gives a new range, and not after a trade in the auction (footnote 17).
    if (
        not hold.traded
        and national is not None
        and order.reference is not None
        and (order.reference - national) * order.side > 0
    ):
        set_range(market, book, order, national, "improved")
    else:
        market.audit(order, "hold_ended", hold.traded, order.threshold)
    work(market, book, order)
