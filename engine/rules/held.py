"""Trading with orders that are held off the book before their first route (2018-16).

The filing does not give the prices. These keep every such trade inside the NBBO.
"""

from collections.abc import Iterator

from engine.model.book import Book
from engine.model.market import Market
from engine.model.order import Order
from engine.rules import self_trade
from engine.rules.lifecycle import remove_from_book, trade
from engine.rules.ranges import cap_of, within


def price_against(market: Market, book: Book, held: Order, cap: int) -> int:
    """A seller gets its own price or the NBB, whichever is higher; a buyer, the reverse."""
    national = book.side(held.side).national(market.self_help)
    return cap if national is None or within(national, cap, held.side) else national


def inside_nbbo(market: Market, book: Book, held: Order, price: int) -> bool:
    """Whether the held order could do no better elsewhere."""
    national = book.side(-held.side).national(market.self_help)
    return national is None or within(price, national, held.side)


def trade_with(market: Market, book: Book, order: Order, held: Order, price: int) -> None:
    if self_trade.conflict(order, held):
        self_trade.prevent(market, order, held)
    else:
        trade(market, order, held, min(order.unplaced, held.unplaced), price)
        has_traded(market, book, held)


def has_traded(market: Market, book: Book, held: Order) -> None:
    """Any trade while an order is held counts as one in its auction, which a last fill ends."""
    assert held.hold is not None
    held.hold.traded = True
    if not held.leaves:
        remove_from_book(market, book, held)


def meet(market: Market, book: Book, order: Order, cap: int) -> None:
    """An order that is being worked goes first to the held orders opposite it, oldest first."""
    for held, price in within_reach(market, book, order, cap):
        trade_with(market, book, order, held, price)


def within_reach(market: Market, book: Book, order: Order, cap: int) -> Iterator[tuple[Order, int]]:
    """The held orders that the order can trade with, and at what price, while it has any left."""
    for order_id in list(book.holds):
        if order_id == order.id or not order.unplaced:
            return
        if (held := market.orders[order_id]).side != order.side:
            price = price_against(market, book, held, cap)
            allowed = within(price, cap_of(held, book.category), held.side)
            if allowed and inside_nbbo(market, book, held, price):
                yield held, price


def would_cancel(market: Market, book: Book, order: Order, cap: int) -> bool:
    """Whether self-trade prevention may stop the order before it gets to the book."""
    return self_trade.cancels_incoming(order) and any(
        self_trade.conflict(order, held) for held, _ in within_reach(market, book, order, cap)
    )
