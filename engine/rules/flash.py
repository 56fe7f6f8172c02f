"""The hold before a first route, and responses to its Flash auction (2018-16)."""

from engine.model.book import Book
from engine.model.commands import NewOrder
from engine.model.market import Market
from engine.model.order import Hold, Order
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from engine.rules import held
from engine.rules.lifecycle import end_order
from engine.rules.matching import take, work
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
    """A response trades at once, inside the NBBO, or not at all."""
    hold = find_auction(book, auction)
    assert hold is not None
    assert response.limit is not None
    order = market.orders[hold.order_id]
    price = held.price_against(market, book, order, response.limit)
    market.audit(response, "response", response.quantity, response.limit, auction)
    if not within(price, cap_of(order, book.category), order.side):
        why = f"{dollars(price)} is beyond what the order in auction {auction} may pay or take"
    elif not held.inside_nbbo(market, book, order, price):
        national = book.side(response.side).national(market.self_help) or 0
        why = f"{dollars(price)} is worse than the national best, {dollars(national)}"
    else:
        why = f"auction {auction} had only {order.unplaced} left"
        if not response.all_or_none or response.quantity <= order.unplaced:
            held.trade_with(market, book, response, order, price)
    end_order(market, response, "cancelled", Reason.NOT_FILLED, why)


def trade_held(market: Market, book: Book) -> bool:
    """Held orders, oldest first, trade with whatever here has come within their reach."""
    told = len(market.events)
    both_sides = len({market.orders[order_id].side for order_id in book.holds}) > 1
    for order_id in list(book.holds):
        if order_id not in book.holds:
            continue
        order = market.orders[order_id]
        filled, cap = order.filled, cap_of(order, book.category)
        if both_sides:
            held.meet(market, book, order, cap)
        take(market, book, order, cap)
        if order.filled > filled and order.hold:
            held.has_traded(market, book, order)
    return len(market.events) > told


def end_hold(market: Market, book: Book, order_id: int) -> None:
    hold, order = book.holds.pop(order_id), market.orders[order_id]
    order.hold = None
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
