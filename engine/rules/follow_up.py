"""What every command is followed by: orders that were waiting for the market get their turn."""

from engine.model.book import Book
from engine.model.market import Market
from engine.rules import flash, repricing, stops
from engine.rules.spreads import resting as resting_spreads


def has_waiting(book: Book) -> bool:
    return bool(book.holds or book.bids.repriced or book.asks.repriced or book.stops)


def follow_up(market: Market) -> None:
    """One order's move can open the way for another's, so go on until nothing moves."""
    _follow_single_orders(market)
    while market.spreads.queues and resting_spreads.follow(market):
        _follow_single_orders(market)


def _follow_single_orders(market: Market) -> None:
    for book in list(market.changed_books.values()):
        while has_waiting(book) and book.root not in market.halted:
            moved = bool(book.holds) and flash.trade_held(market, book)
            moved = repricing.follow(market, book) or moved
            if not moved and not (book.stops and stops.elect(market, book)):
                break
