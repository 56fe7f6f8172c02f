"""Halting a root, and resuming it."""

from collections.abc import Iterator
from operator import attrgetter

from engine.model.book import Book, Side
from engine.model.bulk_end import Mark
from engine.model.commands import (
    Halt,
    RefusedError,
    Resume,
)
from engine.model.events import HaltChanged
from engine.model.market import Market
from engine.model.order import Order
from engine.model.order_filter import OrderFilter
from engine.model.reasons import Reason
from engine.model.series import root_of
from engine.rules import bulk, bulk_search, housekeeping
from engine.rules.follow_up import has_waiting
from engine.rules.lifecycle import remove_from_book
from engine.rules.matching import enter
from engine.rules.ranges import within


def halt(market: Market, command: Halt) -> None:
    root = command.root
    if not _switch(market, root, halted=True):
        return
    mark: Mark = "cancelled", Reason.HALTED, f"{root} is halted"
    orders = {
        order
        for order in bulk.in_motion(market)
        if root_of(order.series) == root
        and (order.hold or (order.displayed and order.placement == "posted"))
    }
    wanted = OrderFilter(scopes=frozenset([root]), is_quote=True)
    quotes = (quote for standing in market.quotes.values() for quote in standing.values())
    found = bulk_search.find(market, wanted, (side for quote in quotes for side in quote.sides))
    bulk.end_all(market, sorted(orders.union(found or ()), key=attrgetter("id")), *mark)
    if found is None:
        bulk_search.start(market, wanted, mark)


def resume(market: Market, command: Resume) -> None:
    """The market may have moved far, so we do not reopen with a price that locks or crosses it."""
    for book in _switch(market, command.root, halted=False):
        bids, asks = book.bids, book.asks
        if not (bids.levels or asks.levels):
            continue
        if not (has_waiting(book) or _may_be_locked(bids, asks) or _may_be_locked(asks, bids)):
            continue  # its quote is published in its turn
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


def _may_be_locked(side: Side, opposite: Side) -> bool:
    if not opposite.away or (best := side.best()) is None:
        return False
    return within(opposite.away[0].price, best, side.sign)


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
