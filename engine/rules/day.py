"""The operator's commands: halts, settings, the end of the day and a reset."""

from collections.abc import Iterator

from msgspec import structs

from engine.model.book import Book, Side
from engine.model.commands import (
    ChangeSettings,
    Command,
    Configure,
    EndOfDay,
    Halt,
    RefusedError,
    Reset,
    Resume,
    SetOpen,
    VenueDown,
)
from engine.model.events import Alert, DayEnded, HaltChanged, WasReset
from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Reason
from engine.model.series import root_of
from engine.model.settings import Changes
from engine.rules import bulk, expiry, housekeeping, routing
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


def set_open(market: Market, command: SetOpen) -> None:
    market.open = command.open
    if command.open:
        routing.review_books(market)
        # A crash may have come before a halt or a resume had reached every quote.
        halted = market.halted
        stale = [
            b for b in market.books.values() if (b.quote.condition == "T") != (b.root in halted)
        ]
        housekeeping.review(market, stale)
        market.spreads.review()


def opens_as_migrated(market: Market, command: Command) -> bool:
    """Whether this is the opening of a migrated folder that has had no order since.

    Its books open as its firms last saw them. Orders that today's rules would move wait for the
    next command in their series.
    """
    return isinstance(command, SetOpen) and market.last.order == market.last.migrated_at


def change_settings(market: Market, command: ChangeSettings) -> None:
    changes = command.changes
    if not command.now:
        if changes:
            market.staged = market.staged.then(changes)
            headline = "Settings change at the end of the day"
            market.events.append(Alert("settings_staged", headline, str(changes)))
    elif obstacle := _switch_obstacle(market, changes):
        raise RefusedError(f"profile: cannot switch to {changes.profile} while {obstacle}")
    else:
        if changes.profile and changes.profile == market.staged.profile:
            market.staged = structs.replace(market.staged, profile=None)
        _apply(market, changes)


def end_of_day(market: Market, command: EndOfDay) -> None:
    expiry.close_day(market, command.scheduled_for or market.now)
    lasting = "GTC", "GTD"
    orders = [
        o for o in market.orders.values() if o.time_in_force not in lasting and not o.pending_end
    ]
    bulk.end_all(market, orders, "expired", Reason.END_OF_DAY, "Day orders and quotes expire")
    market.empty("quotes")
    market.empty("session_starts")
    market.last.day += 1
    for each in [each for each in market.routes.values() if each.timed_out]:
        # A late fill is still recognized for one more day.
        (routing.drop_route if each.orphaned else routing.orphan)(market, each)
    housekeeping.end_day(market)
    staged, market.staged = market.staged, Changes()
    _apply_or_stage(market, staged)
    if staged.expire_series:
        expiry.expire_series(market)
    if market.self_help:
        for venue in sorted(market.self_help):
            routing.revoke_self_help(market, venue, "starts the new day with its quotes counted")
        routing.review_books(market)
    market.events.append(DayEnded())


def configure(market: Market, command: Configure) -> None:
    """A start. Settings edited in the files take effect; changes made while running stand."""
    before, setup = market.setup, command.setup
    for venue in before.venues:
        routing.venue_down(market, VenueDown(venue))
    expiry.expire_overdue(market)
    # A root stays listed while it has open orders, so that they can still be cancelled.
    in_use = {root_of(order.series) for order in market.orders.values()}
    roots = {root: before.roots[root] for root in sorted(in_use)} | setup.roots
    market.setup = structs.replace(setup, roots=roots)
    for each in [each for each in market.routes.values() if root_of(each.series) not in roots]:
        routing.drop_route(market, each)
    for book in [book for book in market.books.values() if book.root not in roots]:
        market.drop_book(book)
    for book in market.books.values():
        book.category = roots[book.root]
    _apply_or_stage(market, setup.rules.since(before.rules))


def reset(market: Market, _: Reset) -> None:
    quoted = [book for book in market.books.values() if book.quote.seq]
    halted = sorted(market.halted)
    market.clear()
    market.last.closed_on = ""
    for book in quoted:
        emptied = Book(book.series, book.category)
        emptied.quote = book.quote
        market.publish(emptied)
    market.events.append(WasReset(tuple(halted)))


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


def _switch_obstacle(market: Market, changes: Changes) -> str:
    if changes.profile in (None, market.rules.profile):
        return ""
    books = market.books.values()
    counts = {
        "posted": sum(len(s.period.posted) for b in books for s in (b.bids, b.asks) if s.period),
        "held": sum(len(book.holds) for book in books),
        "in flight": len({r.order_id for r in market.routes.values() if not r.timed_out}),
    }
    busy = ", ".join(f"{count} {state}" for state, count in counts.items() if count)
    return busy and f"orders are working under {market.rules.profile} ({busy})"


def _apply_or_stage(market: Market, changes: Changes) -> None:
    if obstacle := _switch_obstacle(market, changes):
        waiting = Changes(profile=changes.profile)
        market.staged = market.staged.then(waiting)
        headline = "The profile change stays staged"
        market.events.append(Alert("settings_staged", headline, f"{waiting}: {obstacle}"))
        changes = structs.replace(changes, profile=None)
    _apply(market, changes)


def _apply(market: Market, changes: Changes) -> None:
    if changes:
        market.rules = market.rules.changed(changes)
        market.events.append(Alert("settings_applied", "Settings changed", str(changes)))
