"""Why an order, a quote or a replace is not accepted. Each check returns the first problem."""

from engine.model.book import Book
from engine.model.commands import Replace
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars, tick_at
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from engine.rules import expiry, price_protection


def halt_problem(market: Market, book: Book) -> Problem | None:
    """Why the series is not trading."""
    if book.root in market.halted:
        return Reason.HALTED, f"{book.root} is halted"
    return expiry.series_problem(market, book.series) if market.rules.expire_series else None


def quantity_problem(market: Market, quantity: int) -> Problem | None:
    if 0 < quantity <= market.setup.max_quantity:
        return None
    return Reason.BAD_QUANTITY, f"{quantity} is outside 1 to {market.setup.max_quantity} contracts"


def price_problem(market: Market, book: Book, price: int) -> Problem | None:
    if not 0 < price <= market.setup.max_price:
        return (
            Reason.BAD_PRICE,
            f"{dollars(price)} is outside 0.01 to {dollars(market.setup.max_price)}",
        )
    if price % (tick := tick_at(price, book.category)):
        return Reason.BAD_PRICE, f"{dollars(price)} is not a multiple of the {dollars(tick)} tick"
    return None


def spread_problem(market: Market, book: Book, replaced: Order | None) -> Problem | None:
    """Market order spread protection (2011-080). An order does not narrow its own spread."""
    bid, offer = (_national_without(market, book, sign, replaced) for sign in (1, -1))
    if offer is not None and offer - (bid or 0) <= market.rules.max_spread:
        return None
    nbbo = f"{dollars(bid or 0)} x {'no offer' if offer is None else dollars(offer)}"
    return Reason.SPREAD_TOO_WIDE, f"NBBO {nbbo} is wider than {dollars(market.rules.max_spread)}"


def order_problem(
    market: Market, book: Book, order: Order, replace: Replace | None = None
) -> Problem | None:
    """Of the quantity and prices of a new order, or those that a replace would give it."""
    terms = replace or order
    if terms.stop_price is not None and (replace is None or order.awaits_election):
        return _stop_problem(market, book, terms.quantity, terms.limit, terms.stop_price)
    if problem := quantity_problem(market, terms.quantity):
        return problem
    if terms.limit is None:
        return spread_problem(market, book, order if replace else None)
    problem = price_problem(market, book, terms.limit)
    if market.rules.price_protection and not (problem or order.sweeping):
        return price_protection.problem(market, book, order.side, terms.limit)
    return problem


def _stop_problem(
    market: Market, book: Book, quantity: int, limit: int | None, stop_price: int
) -> Problem | None:
    """The protections wait for the market that it meets when it is elected."""
    if problem := price_problem(market, book, stop_price):
        return problem[0], f"the stop price: {problem[1]}"
    return quantity_problem(market, quantity) or (
        None if limit is None else price_problem(market, book, limit)
    )


def _national_without(market: Market, book: Book, sign: int, order: Order | None) -> int | None:
    side = book.side(sign)
    away = side.best_away(market.self_help)
    others = (
        p for p, level in side.depth() if not (order and len(level) == 1 and order.id in level)
    )
    prices = [price for price in (next(others, None), away.price if away else None) if price]
    return max(prices, key=lambda price: price * sign, default=None)


def scope_problem(market: Market, scope: str | None) -> Problem | None:
    if scope is None or (root := root_of(scope) or scope) in market.setup.roots:
        return None
    return Reason.UNKNOWN_SERIES, f"root {root} is not listed"


def duplicate(client_id: str) -> Problem:
    return Reason.DUPLICATE_ORDER, f"ClOrdID {client_id} has been used today"
