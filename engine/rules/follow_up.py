"""What every command is followed by: orders that were waiting for the market get their turn."""

from engine.model.book import Book
from engine.model.market import Market
from engine.rules import flash, repricing


def has_waiting(book: Book) -> bool:
    return bool(book.holds or book.bids.repriced or book.asks.repriced)


def follow_up(market: Market) -> None:
    """One order's move can open the way for another's, so go on until nothing moves."""
    for book in list(market.changed_books.values()):
        while has_waiting(book) and book.root not in market.halted:
            traded = flash.trade_held(market, book)
            if not repricing.follow(market, book) and not traded:
                break
