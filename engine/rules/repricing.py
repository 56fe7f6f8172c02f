"""A repriced order follows the market toward its limit, instead of resting behind it for good."""

from engine.model.book import Book, Side
from engine.model.market import Market
from engine.model.prices import next_tick
from engine.rules.lifecycle import remove_from_book
from engine.rules.matching import work
from engine.rules.ranges import within


def follow(market: Market, book: Book) -> bool:
    """Work again each repriced order that can now get further. Returns whether any could."""
    moved = False
    for side in book.bids, book.asks:
        if side.period or not side.repriced:
            continue
        prices = [price for price in side.repriced if _can_get_further(market, book, side, price)]
        prices.sort(key=lambda price: -price * side.sign)
        for order in [order for price in prices for order in side.levels[price].values()]:
            if side.period:
                break
            repriced = order.displayed and order.placement == "repriced"
            if repriced and _can_get_further(market, book, side, order.price):
                market.audit(order, "follows", order.price)
                remove_from_book(market, book, order)
                work(market, book, order)
                moved = True
    return moved


def _can_get_further(market: Market, book: Book, side: Side, price: int) -> bool:
    """A repriced order's cap is at least a tick beyond its price, so the price alone decides."""
    opposite = book.side(-side.sign)
    if (away := opposite.best_away(market.self_help)) is None:
        return True
    if not within(next_tick(away.price, -side.sign, book.category), price, side.sign):
        return True
    own = opposite.best()
    return own is not None and within(own, away.price, side.sign)
