"""Stop and stop-limit orders wait unseen until the market here reaches their stop price.

A trade triggers them as it happens (see `lifecycle.trade`), and they enter after the command.
Each order is elected once, so a chain of stops that elect each other ends.
"""

from engine.model.book import Book
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from engine.rules import checks, price_protection
from engine.rules.lifecycle import end_order
from engine.rules.matching import enter


def wait(market: Market, book: Book, order: Order) -> None:
    order.stop_state = "waiting"
    order.priority = market.last.priority = market.last.priority + 1
    book.add_stop(order)
    market.audit(order, "stop", order.quantity, order.limit, order.stop_price)


def elect(market: Market, book: Book) -> bool:
    """Enter the triggered orders, oldest first. Returns whether there were any."""
    for side in book.bids, book.asks:
        if (best := side.best()) is not None:
            for order in book.stops.trigger(side.sign, best):
                market.audit(order, "triggered", "quote", best)
    elected = book.stops.take_triggered()
    for order in elected:
        order.stop_state = "elected"
        text = f"the market has reached the stop price, {dollars(order.stop_price or 0)}"
        market.report(order, "restated", Reason.ELECTED, text)
        if order.limit is None:
            problem = checks.spread_problem(market, book, None)
        else:
            problem = price_protection.problem(market, book, order.side, order.limit)
        if problem:
            end_order(market, order, "cancelled", *problem)
        else:
            enter(market, book, order, minimum=order.min_quantity)
    return bool(elected)


def replace_problem(order: Order, stop_price: int | None) -> Problem | None:
    """A waiting order's stop price may change. Once elected, it may be repeated or left out."""
    if order.awaits_election:
        if stop_price is None:
            return Reason.UNSUPPORTED, "the order is a waiting stop, so its replace must be one too"
    elif stop_price not in (None, order.stop_price):
        what = "has been elected" if order.stop_price else "is not a stop"
        return Reason.UNSUPPORTED, f"the order {what}, so it cannot take a new stop price"
    return None
