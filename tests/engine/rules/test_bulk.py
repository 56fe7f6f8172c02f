"""Orders that end in bulk are dead at once, however late their reports come."""

from bisect import insort
from collections import defaultdict
from contextlib import suppress
from random import Random

import pytest

from engine.model import book
from engine.model import commands as c
from engine.model import events as e
from engine.model.market import Market
from engine.rules import bulk, bulk_search, housekeeping
from engine.rules.dispatch import apply
from engine.store import effects, snapshot
from tests.engine.rules.desk import Desk
from tests.engine.rules.spreads.spread_streams import EveryTermStream
from tests.engine.rules.streams import PROFILES, Stream, fixed_seeds
from tests.engine.store.pictures import stored


def story(events):
    """What each order was told, and the trades. Only the order of the endings may differ."""
    told = defaultdict(list)
    for event in events:
        if isinstance(event, e.Report):
            told[event.order_id].append((event.kind, event.code, event.last_size, event.last_price))
        elif isinstance(event, e.Trade | e.Routed | e.ChangeRefused):
            told["all"].append(event)
        elif isinstance(event, e.MassCancelled | e.QuotesCancelled):
            insort(told["answers"], repr(event))
    return told


def expires_an_ended_order(market):
    timer = market.timers.first()
    if timer is None or timer.kind != "expiry":
        return False
    order = market.orders[timer.key]
    return market.is_ending(order) and not order.in_flight


def tops(market):
    quotes = (book.quote for book in market.books.values())
    return {q.series: (q.bid, q.bid_size, q.ask, q.ask_size) for q in quotes if q.bid or q.ask}


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", range(90))
def test_slices_and_crashes_between_them_change_no_orders_story(profile, seed, monkeypatch):
    kind = EveryTermStream if seed % 3 == 2 else Stream
    stream, dice = kind(profile, fixed_seeds(seed)), Random(seed)
    stream.moves["upset"] = 12
    stream.moves.pop("operate", None)  # it names ExecIDs, which slices give out in another order
    if seed % 3 == 1:
        stream.switch_on_more(dice)
    day = [(command, stream.now, events or []) for command, events in stream]
    monkeypatch.setattr(bulk, "SLICE", 1)
    monkeypatch.setattr(bulk_search, "SLICE", dice.choice((1, 3, 8, 1000)))
    monkeypatch.setattr(book, "DEEP", dice.choice((0, 1, 1000)))
    market, heard = Market(stream.setup), []
    state = stored(snapshot.save(market))

    def run(command, now):
        with suppress(c.RefusedError):
            heard.extend(apply(market, command, now))
        effects.lay_over(state, stored(effects.take(market)))

    for command, now, _ in [*day, (None, stream.now, [])]:
        if market.bulk_ends and dice.random() < 0.3:
            state.away = snapshot.save(market).away
            market = snapshot.restore(stored(state))
        catch_up = command is None
        while housekeeping.is_due(market) and (catch_up or dice.random() < 0.1):
            run(c.Housekeep(), now)
        while isinstance(command, c.FireTimer) and expires_an_ended_order(market):
            run(command, now)  # the stream's own market has cancelled that timer
        if command:
            run(command, now)
    unsliced = story(event for _, _, events in day for event in events)
    for key, told in story(heard).items():
        assert told == unsliced.pop(key), key
    assert not unsliced
    assert tops(market) == tops(stream.market)
    assert list(market.orders) == list(stream.market.orders)


@pytest.mark.parametrize(
    ("ending", "told"),
    [
        (c.MassCancel("FIRM"), "cancelled MASS_CANCEL"),
        (c.Disconnect("FIRM"), "cancelled DISCONNECTED"),
        (c.EndOfDay(), "expired END_OF_DAY"),
    ],
)
def test_no_command_reports_more_than_a_slice(ending, told):
    names = [f"o{n}" for n in range(2 * bulk.SLICE + 1)]
    desk = Desk(*(f"buy {name} 1@1.00" for name in names))
    assert desk.send(ending) == []
    seller = c.NewOrder("OTHER", "s", desk.series, c.SELL, 1, 100)
    assert desk.send(seller) == ["s accepted", "top - 1@1.00"]
    assert desk("cancel o300") == [f"o300 {told}", "o300 refused TOO_LATE"]
    slices = []
    while housekeeping.is_due(desk.market):
        slices.append(desk.send(c.Housekeep()))
    assert max(map(len, slices)) == bulk.SLICE
    assert [line for lines in slices for line in lines] == [
        f"{name} {told}" for name in names if name != "o300"
    ]


def test_a_book_that_the_command_has_already_used_drops_its_orders_too():
    desk = Desk("buy dated 1@1.05 date=2027-01-15")
    desk.given(*(f"buy o{n} 1@1.00" for n in range(bulk.SLICE + 1)))
    assert desk("close") == ["dated expired EXPIRED", "top - -"]


def test_a_slice_searches_only_so_many_books(monkeypatch):
    monkeypatch.setattr(bulk, "_SEARCHED_IN_A_SLICE", 25)
    desk = Desk()
    for n in range(300):
        desk.send(c.NewOrder("FIRM", f"o{n}", f"XYZ280121C{10 + n % 30:05d}000", c.BUY, 1, 100))
    desk.send(c.MassCancel("FIRM"))
    desk.send(c.Housekeep())
    assert len(desk.market.orders) == 297  # three books of ten


def test_a_small_firms_mass_cancel_takes_its_own_orders_once_and_in_order():
    desk = Desk("buy a 1@1.00", "buy b 1@1.00", "buy gone 1@1.00", "cancel gone")
    desk.send(c.Replace("FIRM", "a2", "a", quantity=2, limit=100))
    for n in range(100):
        desk.send(c.NewOrder("OTHER", f"o{n}", desk.series, c.BUY, 1, 90))
    assert desk.send(c.MassCancel("FIRM", "XYZ")) == [
        "a2 cancelled MASS_CANCEL",
        "b cancelled MASS_CANCEL",
        "top 100@0.90 -",
    ]


def test_a_large_market_is_empty_at_a_reset_and_freed_in_slices(monkeypatch):
    monkeypatch.setattr(housekeeping, "FREED_AT_ONCE", 10)
    desk = Desk(*(f"buy o{n} 1@1.00" for n in range(30)))
    desk.send(c.Reset())
    assert desk.market.orders == desk.market.books == desk.market.client_ids == {}
    slices = 0
    while housekeeping.is_due(desk.market):
        assert desk.send(c.Housekeep()) == []
        slices += 1
    assert slices == 10  # each order is in three tables, and there is the book
