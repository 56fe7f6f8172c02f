"""Orders that end in bulk are dead at once, however late their reports come."""

from collections import defaultdict
from contextlib import suppress
from random import Random

import pytest

from engine.model import commands as c
from engine.model import events as e
from engine.model.market import Market
from engine.rules import bulk, housekeeping
from engine.rules.dispatch import apply
from engine.store import effects, snapshot
from tests.engine.rules.desk import Desk
from tests.engine.rules.streams import PROFILES, Stream, fixed_seeds
from tests.engine.store.pictures import stored


def story(events):
    """What each order was told, and the trades. Only the order of the endings may differ."""
    told = defaultdict(list)
    for event in events:
        if isinstance(event, e.Report):
            told[event.order_id].append((event.kind, event.code, event.last_size, event.last_price))
        elif isinstance(event, e.Trade | e.Routed | e.ChangeRefused | e.QuotesCancelled):
            told["all"].append(event)
    return told


def tops(market):
    quotes = (book.quote for book in market.books.values())
    return {q.series: (q.bid, q.bid_size, q.ask, q.ask_size) for q in quotes if q.bid or q.ask}


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", range(30))
def test_slices_and_crashes_between_them_change_no_orders_story(profile, seed, monkeypatch):
    stream, dice = Stream(profile, fixed_seeds(seed)), Random(seed)
    stream.moves["upset"] = 12
    day = [(command, stream.now, events or []) for command, events in stream]
    monkeypatch.setattr(bulk, "SLICE", 1)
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
