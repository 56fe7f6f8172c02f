"""The operator's commands: halts, settings, the end of the day and a reset."""

from msgspec import structs

from . import routing
from .book import Book
from .commands import (
    ChangeSettings,
    Configure,
    EndOfDay,
    Halt,
    RefusedError,
    Reset,
    Resume,
    VenueDown,
)
from .events import Alert, DayEnded, HaltChanged, WasReset
from .lifecycle import close
from .market import Market
from .settings import Changes


def halt(market: Market, command: Halt) -> None:
    books = _switch(market, command.root, halted=True)
    posted = [
        i for b in books for side in (b.bids, b.asks) if side.pause for i in side.pause.posted
    ]
    held = [order_id for book in books for order_id in book.holds]
    for order_id in sorted(posted + held):
        close(market, market.orders[order_id], "cancelled", "HALTED", f"{command.root} is halted")


def resume(market: Market, command: Resume) -> None:
    for book in _switch(market, command.root, halted=False):
        routing.route_resting(market, book)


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
        _apply(market, changes)


def end_of_day(market: Market, _: EndOfDay) -> None:
    market.expired.clear()
    for order in [order for order in market.orders.values() if order.time_in_force != "GTC"]:
        close(market, order, "expired", "END_OF_DAY", "Day orders and quotes expire")
        if not order.is_quote:
            market.expired[order.firm][order.client_id] = order
    market.quotes.clear()
    for firm, used in market.client_ids.items():
        market.client_ids[firm] = {name: o for name, o in used.items() if o and o.leaves}
    market.orders = dict(market.orders)  # a dict gives its room back only when it is rebuilt
    market.routes = {i: r for i, r in market.routes.items() if not (r.timed_out and r.orphaned)}
    routed = {each.series for each in market.routes.values()}
    market.books = {
        series: book
        for series, book in market.books.items()
        if not book.idle or series in routed or book.root in market.halted
    }
    staged, market.staged = market.staged, Changes()
    _apply_or_stage(market, staged)
    market.events.append(DayEnded())


def configure(market: Market, command: Configure) -> None:
    """A start. Settings edited in the files take effect; changes made while running stand."""
    before, setup = market.setup, command.setup
    for venue in before.venues:
        routing.venue_down(market, VenueDown(venue))
    # A root stays listed while it has open orders, so that they can still be cancelled.
    in_use = {market.books[order.series].root for order in market.orders.values()}
    roots = {root: before.roots[root] for root in sorted(in_use)} | setup.roots
    market.setup = structs.replace(setup, roots=roots)
    market.books = {series: book for series, book in market.books.items() if book.root in roots}
    for book in market.books.values():
        book.category = roots[book.root]
    _apply_or_stage(market, setup.rules.since(before.rules))


def reset(market: Market, _: Reset) -> None:
    quoted = [book for book in market.books.values() if book.quote.seq]
    halted = sorted(market.halted)
    market.clear()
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
    listed = sorted(series for series, book in market.books.items() if book.root == root)
    return [market.book(series) for series in listed]


def _switch_obstacle(market: Market, changes: Changes) -> str:
    if changes.profile in (None, market.rules.profile):
        return ""
    books = market.books.values()
    counts = {
        "posted": sum(len(s.pause.posted) for b in books for s in (b.bids, b.asks) if s.pause),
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
