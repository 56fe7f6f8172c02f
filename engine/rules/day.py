"""The end of the day, and a reset."""

from typing import Any

from engine.model.book import Book
from engine.model.bulk_end import Mark
from engine.model.commands import (
    EndOfDay,
    Reset,
)
from engine.model.events import DayEnded, WasReset
from engine.model.market import Market
from engine.model.order_filter import OrderFilter
from engine.model.reasons import Reason
from engine.model.settings import Changes
from engine.rules import bulk_search, expiry, housekeeping, routing, staging


def end_of_day(market: Market, command: EndOfDay) -> None:
    expiry.close_day(market, command.scheduled_for or market.now)
    mark: Mark = "expired", Reason.END_OF_DAY, "Day orders and quotes expire"
    bulk_search.end_matching(market, OrderFilter(day_only=True), mark)
    if sum(map(len, market.quotes.values())) > housekeeping.FREED_AT_ONCE:
        market.discards.add(market.quotes.values())
    market.empty("quotes")
    market.empty("session_starts")
    market.last.day += 1
    for each in [each for each in market.routes.values() if each.timed_out]:
        # A late fill is still recognized for one more day.
        (routing.drop_route if each.orphaned else routing.orphan)(market, each)
    housekeeping.end_day(market)
    staged, market.staged = market.staged, Changes()
    staging.apply_or_stage(market, staged)
    if staged.expire_series:
        expiry.expire_series(market)
    if market.self_help:
        for venue in sorted(market.self_help):
            routing.revoke_self_help(market, venue, "starts the new day with its quotes counted")
        routing.review_books(market)
    market.events.append(DayEnded())


def reset(market: Market, _: Reset) -> None:
    quoted = [book for book in market.books.values() if book.quote.seq]
    halted = sorted(market.halted)
    tables: list[dict[Any, Any]] = [market.orders, market.finished, market.executions, market.books]
    discards = market.discards
    if sum(map(len, tables)) > housekeeping.FREED_AT_ONCE:
        discards.add([*tables, *market.client_ids.values(), *market.quotes.values()])
    market.clear()
    market.discards = discards
    market.last.closed_on = ""
    for book in quoted:
        emptied = Book(book.series, book.category)
        emptied.quote = book.quote
        market.publish(emptied)
    market.events.append(WasReset(tuple(halted)))
