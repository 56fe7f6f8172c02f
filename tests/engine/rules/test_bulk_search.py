"""In a large market, orders that end in bulk are dead before any command has looked at them."""

import pytest
from msgspec import msgpack

from engine.model import commands as c
from engine.model import events as e
from engine.model.bulk_end import BulkEnd
from engine.model.order_filter import OrderFilter
from engine.rules import bulk_search, housekeeping
from engine.store import effects, snapshot
from tests.engine.rules.desk import Desk
from tests.engine.store.pictures import stored

SLICE = 20
NAMES = [f"o{n}" for n in range(10 * SLICE)]
FAR = "XYZ280121C00090000"


@pytest.fixture(autouse=True)
def small_slices(monkeypatch):
    monkeypatch.setattr(bulk_search, "SLICE", SLICE)


def large(*terms, **settings):
    return Desk(*(" ".join(["buy", name, "1@1.00", *terms]) for name in NAMES), **settings)


def catch_up(desk):
    lines = []
    while housekeeping.is_due(desk.market):
        lines += desk.send(c.Housekeep())
    return lines


def answers(desk):
    return [
        each.count for each in desk.events if type(each) in (e.MassCancelled, e.QuotesCancelled)
    ]


def quote_widely(desk):
    for n in range(len(NAMES) // 2):
        entry = c.QuoteEntry(f"XYZ280121P{10 + n:05d}000", 100, 1, 200, 1)
        desk.send(c.Quote("MM", f"q{n}", (entry,)))
    return entry.series


@pytest.mark.parametrize(
    ("terms", "ending", "told"),
    [
        ("GTC", c.MassCancel("FIRM"), "cancelled MASS_CANCEL"),
        ("GTC", c.MassCancel("FIRM", "XYZ", c.BUY), "cancelled MASS_CANCEL"),
        ("GTC", c.Disconnect("FIRM"), "cancelled DISCONNECTED"),
        ("SRCH", c.EndOfDay(), "expired END_OF_DAY"),
        ("date=2027-01-15", c.EndOfDay(), "expired EXPIRED"),
    ],
)
def test_no_command_looks_at_more_than_a_slice(terms, ending, told, monkeypatch):
    desk, looked_at, matches = large(terms), [0], OrderFilter.matches
    desk("buy stays 5@1.00 GTC firm=THIRD")

    def counted(wanted, order):
        looked_at[-1] += 1
        return matches(wanted, order)

    monkeypatch.setattr(OrderFilter, "matches", counted)
    assert desk.send(ending) == []
    assert desk("sell s 3@1.00 firm=OTHER") == [
        "s accepted",
        "s fill 3@1.00",
        "stays fill 3@1.00",
        "top 2@1.00 -",
    ]
    assert desk("buy later 1@0.90")[0] == "later accepted"
    lines = []
    while housekeeping.is_due(desk.market):
        looked_at.append(0)
        lines += desk.send(c.Housekeep())
    assert lines == [f"{name} {told}" for name in NAMES]
    assert max(looked_at) == SLICE
    assert desk.market.books[desk.series].bids.srch_orders == 0


@pytest.mark.parametrize("slices", range(12))
def test_the_answer_counts_each_order_once_wherever_a_crash_falls(slices):
    desk = large()
    desk.given("away AWAY1 - 5@1.05", "buy routed 5@1.05", "buy theirs 1@1.00 firm=OTHER")
    desk.send(c.MassCancel("FIRM", client_id="m"))
    state = stored(snapshot.save(desk.market))
    for _ in range(slices):
        desk.send(c.Housekeep())
    assert desk("status o3") == ["o3 cancelled MASS_CANCEL", "o3 is cancelled"]
    desk.send(c.MassCancel("FIRM", client_id="m", repeat="dup"))
    effects.lay_over(state, stored(effects.take(desk.market)))
    desk.market = snapshot.restore(stored(state))
    desk("answer 1 -")
    catch_up(desk)
    assert answers(desk) == [len(NAMES) + 1]
    ended = [each for each in desk.events if getattr(each, "kind", "") == "cancelled"]
    assert sorted(each.client_id for each in ended) == sorted([*NAMES, "routed"])
    desk.send(c.MassCancel("FIRM", client_id="m", repeat="resend"))
    assert answers(desk) == [len(NAMES) + 1] * 2


def test_a_search_opens_as_format_2_stores_it():
    desk = large()
    state = stored(snapshot.save(desk.market))
    request = ["MassCancel", "FIRM", None, None, "", None, "m", ""]
    search = [{"firm": "FIRM", "is_quote": False}, 150, request, []]
    row = [["cancelled", "MASS_CANCEL", "why"], 0, [1, 2], search]
    state.bulk_ends = {1: msgpack.decode(msgpack.encode(row), type=BulkEnd)}
    state.last.bulk_end = 1
    desk.market = snapshot.restore(state)
    assert catch_up(desk)[-2:] == ["o149 cancelled MASS_CANCEL", "top 50@1.00 -"]
    assert answers(desk) == [150]


def test_nothing_reaches_an_order_that_is_yet_to_be_found():
    desk = large()
    legs = c.Leg(desk.series, c.BUY, 1), c.Leg(FAR, c.SELL, 1)
    desk.send(c.NewOrder("FIRM", "spread", desk.series, c.BUY, 1, 50, legs=legs))
    desk.given("buy stop 1@1.20 stop=1.10", "buy dated 1@0.50 ms=100")
    desk.send(c.MassCancel("FIRM"))
    for command in c.OperatorFill(1, None, None), c.OperatorCancel(1):
        with pytest.raises(c.RefusedError, match="is being canceled"):
            desk.send(command)
    seller = c.NewOrder("OTHER", "meets", desk.series, c.SELL, 1, 50, legs=legs)
    assert desk.send(seller) == ["meets accepted", "top - -"]
    assert desk("buy elects 1@1.10 firm=OTHER") == ["elects accepted", "top 1@1.10 -"]
    assert desk("wait 200") == []
    assert catch_up(desk) == [
        f"{name} cancelled MASS_CANCEL" for name in (*NAMES, "spread", "stop", "dated")
    ]


def test_a_mass_cancel_in_a_quiet_series_needs_no_search():
    desk = large()
    legs = c.Leg(desk.series, c.SELL, 1), c.Leg(FAR, c.BUY, 1)
    desk.send(c.NewOrder("FIRM", "spread", desk.series, c.BUY, 1, -500, legs=legs))
    desk.series = FAR
    desk.given("sell rests 1@2.00", "sell stop 1@0.20 stop=0.30", "buy theirs 1@0.50 firm=OTHER")
    desk.given("away AWAY1 - 5@1.05", "buy routed 5@1.05")
    assert desk.send(c.MassCancel("FIRM", FAR)) == [
        *(f"{name} cancelled MASS_CANCEL" for name in ("spread", "rests", "stop")),
        "top 1@0.50 -",
    ]
    assert answers(desk) == [4]
    assert desk("answer 1 -") == ["routed cancelled MASS_CANCEL"]


def test_disconnecting_again_and_again_starts_one_search():
    desk = large()
    desk.send(c.Disconnect("FIRM"))
    for n in range(3):
        desk(f"sell new{n} 1@2.00")
        assert desk.send(c.Disconnect("FIRM")) == [f"new{n} cancelled DISCONNECTED", "top - -"]
    assert len(desk.market.searches) == 1


def test_a_quote_cancel_counts_series_and_spares_a_later_quote():
    desk = Desk()
    desk.series = quote_widely(desk)
    desk.send(c.CancelQuotes("MM", "z", ("XYZ",)))
    assert desk("quote again 2@0.90 -") == ["quoted ok", "top 2@0.90 -"]
    catch_up(desk)
    assert answers(desk) == [len(NAMES) // 2]
    assert [order.client_id for order in desk.market.orders.values()] == ["again"]


def test_no_quote_outlasts_a_halt_that_ends_before_its_search_does():
    desk = Desk()
    desk.series = quote_widely(desk)
    desk.given("halt", "resume")
    assert desk("buy b 1@2.00 IOC") == ["b accepted", "b cancelled NOT_FILLED"]
    assert sum(line.endswith("cancelled HALTED") for line in catch_up(desk)) == len(NAMES)


@pytest.mark.parametrize(
    ("terms", "stays", "ending"),
    [
        ("firm=MM", "quote q 7@1.00 -", c.MassCancel("MM")),
        ("firm=MM", "buy theirs 7@1.00", c.Disconnect("MM")),
        ("firm=MM", "buy lasts 7@1.00 GTC firm=MM", c.EndOfDay()),
        ("date=2027-01-15", "buy lasts 7@1.00 date=2027-01-18", c.EndOfDay()),
    ],
)
def test_a_deep_level_keeps_the_one_order_that_differs_in_a_single_term(terms, stays, ending):
    desk = large(terms)
    desk(stays)
    desk.send(ending)
    assert desk("sell s 1@2.00 firm=OTHER") == ["s accepted", "top 7@1.00 1@2.00"]
