"""The simulated exchanges' own behaviour, with no wire."""

import pytest

from atrex.away.quote_table import pack, unpack
from atrex.away.seeds import Level, Quote, seeds
from atrex.away.venue import AwayOrder, SimulatedVenue
from atrex.chain import ChainRow
from engine.model.prices import MAX_PRICE

CALL, PUT = "XYZ270115C00050000", "XYZ270115P00050000"
ROOTS = {"XYZ": "penny"}
OPENING = Quote(Level(95, 10), Level(100, 10))


def venue_in(mode="fill"):
    venue = SimulatedVenue(
        "AWAY1", unpack(pack({CALL: OPENING, PUT: OPENING})), ROOTS, mode, 0, random_seed=1
    )
    venue.drifts = True
    return venue


def buy(venue, size, limit=100):
    venue.enter(order := AwayOrder("ATREX", str(len(venue.orders)), CALL, True, size, limit, b""))
    return order


@pytest.mark.parametrize(
    ("mode", "size", "limit", "filled", "state", "offer"),
    [
        ("fill", 7, 100, 7, "filled", Level(100, 3)),
        ("fill", 12, 105, 10, "cancelled", None),
        ("fill", 7, 99, 0, "cancelled", Level(100, 10)),
        ("half", 7, 100, 3, "cancelled", None),
        ("reject", 7, 100, 0, "rejected", None),
        ("hold", 7, 100, 0, "held", Level(100, 10)),
    ],
)
def test_each_mode(mode, size, limit, filled, state, offer):
    order = buy(venue := venue_in(mode), size, limit)
    assert (order.filled, order.price, order.state) == (filled, 100 if filled else 0, state)
    assert venue.quotes[CALL] == Quote(OPENING.bid, offer)


def test_a_held_order_is_answered_in_the_next_mode_and_forgotten_offline():
    order = buy(venue := venue_in("hold"), 8)
    venue.set_mode("half")
    assert order.filled == 4
    venue.set_mode("hold")
    buy(venue, 1)
    venue.set_mode("offline")
    assert (list(venue.orders.values()), venue.quotes) == ([order], {})


async def test_quotes_refill_and_drift_repeatably_and_never_beat_the_chain():
    async def history():
        buy(venue := venue_in(), 10)
        return [(await venue.step(), venue.quotes[CALL])[1] for _ in range(100)]

    seen = await history()
    assert seen == await history()
    assert seen[0] == OPENING
    assert {(quote.bid.price, quote.ask.price) for quote in seen} == {
        (95, 100),
        (94, 100),
        (95, 101),
        (94, 101),
    }


async def test_a_quote_that_was_set_never_moves_and_none_does_on_the_manual_clock():
    venue, still = venue_in(), venue_in()
    venue.set_quote(CALL, Quote(None, Level(100, 5)))
    still.drifts = False
    for each in venue, still:
        buy(each, 2)
        for _ in range(50):
            await each.step()
    assert venue.quotes[CALL] == Quote(None, Level(100, 3))
    assert still.quotes == {CALL: Quote(OPENING.bid, Level(100, 8)), PUT: OPENING}


class Member:
    """Its quote is news to the venue until the venue asks."""

    def __init__(self, venue, quote):
        self.quote, self.quotes, self.shown = quote, {}, []
        self.venue, venue.members["ATREX"] = venue, self

    async def refresh(self, series):
        self.quotes = dict.fromkeys(series, self.quote)

    def publish(self, series, quote):
        self.shown.append(quote)

    def publish_all(self, series):
        self.shown += (self.venue.quotes.get(each, Quote()) for each in series)

    def report(self, order, delay):
        pass


@pytest.mark.parametrize(
    ("ours", "bids", "offers"),
    [
        (Quote(Level(120, 1), None), {94, 95}, {121}),
        (Quote(Level(100, 1), None), {94, 95}, {101}),
        (Quote(Level(300, 1), None), {94, 95}, {305}),
        (Quote(None, Level(90, 1)), {89}, {100, 101}),
        (Quote(None, Level(1, 1)), {None}, {100, 101}),
        (Quote(Level(MAX_PRICE, 1), None), {94, 95}, {None}),
    ],
)
async def test_no_refill_or_drift_locks_or_crosses_a_members_quote(ours, bids, offers):
    buy(venue := venue_in(), 10)
    member = Member(venue, ours)
    for _ in range(100):
        await venue.step()
    assert {quote.bid and quote.bid.price for quote in member.shown} == bids
    assert {quote.ask and quote.ask.price for quote in member.shown} == offers


async def test_a_quote_stays_for_an_order_that_is_held():
    buy(venue := venue_in("hold"), 10)
    member = Member(venue, Quote(Level(110, 1), None))
    await member.refresh([CALL])
    venue.on_member_quote(CALL, changed=True, opening=False)
    for _ in range(50):
        await venue.step()
    assert venue.quotes[CALL] == OPENING


async def test_it_follows_given_prices_and_refills_to_them_but_keeps_a_set_quote():
    venue, higher = venue_in(), Quote(Level(195, 5), Level(200, 5))
    venue.set_quote(PUT, OPENING)
    venue.follow({CALL: higher, PUT: higher})
    assert buy(venue, 5, 200).filled == 5
    for _ in range(50):
        await venue.step()
        assert venue.quotes == {CALL: higher, PUT: OPENING}


def test_rows_of_unknown_exchanges_make_one_best_quote_at_the_first():
    rows = [
        ChainRow(series=CALL, bid=1, bid_size=5, ask=9, ask_size=5, exchange="CBOE"),
        ChainRow(series=CALL, bid=None, bid_size=0, ask=7, ask_size=2, exchange="MIAX"),
    ]
    assert seeds(rows, ["A", "B"], ROOTS) == {
        "A": {CALL: Quote(Level(1, 5), Level(7, 2))},
        "B": {CALL: Quote(Level(1, 5), Level(8, 2))},  # no bid is lower than the lowest tick
    }
