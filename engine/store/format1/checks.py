"""Why an order, a quote or a replace is not accepted. Each check returns the first problem."""

from .book import Book
from .commands import Problem
from .market import Market
from .order import Order
from .prices import dollars, tick_at


def halt_problem(market: Market, book: Book) -> Problem | None:
    return ("HALTED", f"{book.root} is halted") if book.root in market.halted else None


def quantity_problem(market: Market, quantity: int) -> Problem | None:
    if 0 < quantity <= market.setup.max_quantity:
        return None
    return "BAD_QUANTITY", f"{quantity} is outside 1 to {market.setup.max_quantity} contracts"


def price_problem(market: Market, book: Book, price: int) -> Problem | None:
    if not 0 < price <= market.setup.max_price:
        return "BAD_PRICE", f"{dollars(price)} is outside 0.01 to {dollars(market.setup.max_price)}"
    if price % (tick := tick_at(price, book.category)):
        return "BAD_PRICE", f"{dollars(price)} is not a multiple of the {dollars(tick)} tick"
    return None


def spread_problem(market: Market, book: Book, replaced: Order | None) -> Problem | None:
    """Market order spread protection (2011-080). An order does not narrow its own spread."""
    bid, offer = (_national_without(market, book, sign, replaced) for sign in (1, -1))
    if offer is not None and offer - (bid or 0) <= market.rules.max_spread:
        return None
    nbbo = f"{dollars(bid or 0)} x {'no offer' if offer is None else dollars(offer)}"
    return "SPREAD_TOO_WIDE", f"NBBO {nbbo} is wider than {dollars(market.rules.max_spread)}"


def terms_problem(
    market: Market, book: Book, quantity: int, limit: int | None, replaced: Order | None = None
) -> Problem | None:
    if problem := quantity_problem(market, quantity):
        return problem
    if limit is None:
        return spread_problem(market, book, replaced)
    return price_problem(market, book, limit)


def _national_without(market: Market, book: Book, sign: int, order: Order | None) -> int | None:
    side = book.side(sign)
    away = side.best_away(market.muted)
    others = (
        p for p, level in side.depth() if not (order and len(level) == 1 and order.id in level)
    )
    prices = [price for price in (next(others, None), away.price if away else None) if price]
    return max(prices, key=lambda price: price * sign, default=None)
