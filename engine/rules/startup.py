"""A start of the exchange: the configured settings take effect, and then the market opens."""

from msgspec import structs

from engine.model.commands import (
    Command,
    Configure,
    SetOpen,
    VenueDown,
)
from engine.model.market import Market
from engine.model.series import root_of
from engine.rules import expiry, housekeeping, routing, staging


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
    staging.apply_or_stage(market, setup.rules.since(before.rules))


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
