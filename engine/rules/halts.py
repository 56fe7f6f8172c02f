"""Halting a root, and resuming it."""

from collections.abc import Iterator

from engine.model.book import Book, Side
from engine.model.commands import (
    Halt,
    RefusedError,
    Resume,
)
from engine.model.events import HaltChanged
from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Reason
from engine.rules import bulk, housekeeping
from engine.rules.lifecycle import remove_from_book
from engine.rules.matching import enter
from engine.rules.ranges import within


def halt(market: Market, command: Halt) -> None:
    books = _switch(market, command.root, halted=True)
    periods = [side.period for book in books for side in (book.bids, book.asks) if side.period]
    ids = {order_id for period in periods for order_id in period.posted}
    ids.update(order_id for book in books for order_id in book.holds)
    for standing in market.quotes.values():
        quotes = (standing[book.series] for book in books if book.series in standing)
        ids.update(side.id for quote in quotes for side in quote.sides if side.is_working)
    orders = [market.orders[order_id] for order_id in sorted(ids)]
    bulk.end_all(market, orders, "cancelled", Reason.HALTED, f"{command.root} is halted")


def resume(market: Market, command: Resume) -> None:
    """The market may have moved far, so we do not reopen with a price that locks or crosses it."""
    for book in _switch(market, command.root, halted=False):
        if not (book.bids.levels or book.asks.levels):
            continue
        market.book(book.series)
        locked = [*_locked(market, book, book.bids), *_locked(market, book, book.asks)]
        for order in locked:
            market.audit(order, "resumed", order.price)
            remove_from_book(market, book, order)
        for order in locked:
            enter(market, book, order)
    market.spreads.review(command.root)


def _switch(market: Market, root: str, *, halted: bool) -> list[Book]:
    """Halt or resume a root, and return its books; none if it was so already."""
    if root not in market.setup.roots:
        raise RefusedError(f"root: {root} is not listed")
    if halted == (root in market.halted):
        return []
    market.halted ^= {root}
    market.events.append(HaltChanged(root, halted))
    books = [book for book in market.books.values() if book.root == root]
    books.sort(key=lambda book: book.series)
    housekeeping.review(market, books)
    return books


def _locked(market: Market, book: Book, side: Side) -> Iterator[Order]:
    """The orders that an away quote locks or crosses, in priority."""
    opposite = book.side(-side.sign)
    best = opposite.best_away(market.self_help)
    for price, level in side.depth():
        if best is None or not within(best.price, price, side.sign):
            return
        for order in level.values():
            away = opposite.best_away(market.self_help, order.id)
            if away and within(away.price, price, side.sign):
                yield order
