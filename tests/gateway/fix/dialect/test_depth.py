"""A client that rebuilds a book from increments always has ours, whatever is traded."""

from collections import Counter

import pytest
from hypothesis import given

from engine.model.commands import BUY, SELL
from engine.model.prices import dollars
from gateway.fix.dialect.services import depth
from tests.engine.rules.streams import PROFILES, SEEDS, Stream, seeded
from tests.support.rebuilt_book import RebuiltBook

DEPTHS = 0, 1, 2, 5


def fields(texts):
    pairs = (each.split("=") for each in "".join(texts).split("\x01")[:-1])
    return [(int(tag), value) for tag, value in pairs]


def from_the_orders(market, series, most):
    """What should be shown, worked out from the open orders and the running pauses alone."""
    book, expected = market.books.get(series), {}
    for side, entry_type in (BUY, "0"), (SELL, "1"):
        sizes = Counter()
        for order in market.orders.values():
            if (order.series, order.side) == (series, side) and order.displayed:
                sizes[order.price] += order.displayed
        condition = "I" if book and book.side(-side).period else None
        condition = "B" if series[:-15] in market.halted else condition
        for price in sorted(sizes, reverse=side == BUY)[: most or None]:
            expected[entry_type, dollars(price)] = sizes[price], condition
        if condition and not sizes:
            expected[entry_type, "0"] = 0, condition
    return expected


@pytest.mark.parametrize("profile", PROFILES)
@seeded(25)
@given(SEEDS)
def test_the_rebuilt_book_is_ours_after_every_command(profile, seeds):
    stream, clients, sent = Stream(profile, seeds), {most: RebuiltBook() for most in DEPTHS}, {}
    for _ in stream:
        for series in stream.ladders:
            for most, client in clients.items():
                now, name = depth.view(stream.market, series, most, "01"), f"55={series}\x01"
                if before := sent.get((series, most)):
                    client.take("X", fields(depth.increment_entries(before, now, name)))
                else:
                    client.take("W", fields([name, *depth.snapshot_entries(now, "01")]))
                sent[series, most] = now
                assert client.levels[series] == from_the_orders(stream.market, series, most)
