"""The properties hold on wild streams, and each of them catches a fault put in on purpose."""

from itertools import count

import pytest
from hypothesis import given

from engine.model import commands, market
from engine.model.events import Report
from engine.rules import entry, matching, routing
from engine.store import snapshot
from tests.engine.rules import properties as p
from tests.engine.rules.streams import PROFILES, SEEDS, Stream, fixed_seeds, seeded

_ticking = count()
_restore, _take = snapshot.restore, matching.take


def _forget_timers(state):
    state.timers = {}
    return _restore(state)


def _refuse(*_):
    raise commands.RefusedError


def _stop_short(market, book, order, cap):
    return _take(market, book, order, cap - order.side)


# Each property, with the faults that it must notice: (where, name, replacement).
FAULTS = [
    (p.quantity_is_conserved, routing, "_rework", lambda *_: None),
    (p.our_book_never_crosses, matching, "take", lambda *_: None),
    (p.our_book_never_crosses, matching, "take", _stop_short),
    (p.the_same_commands_give_the_same_events, matching, "dollars", lambda _: next(_ticking)),
    (p.a_snapshot_changes_nothing, snapshot, "restore", _forget_timers),
    (p.only_the_operator_is_ever_refused, entry, "enter", _refuse),
    (p.every_order_is_explained, market.Market, "audit", lambda *_: None),
]
PROPERTIES = list(dict.fromkeys(check for check, *_ in FAULTS))


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("check", PROPERTIES)
@seeded(20)
@given(seeds=SEEDS)
def test_property_holds(check, profile, seeds):
    check(Stream(profile, seeds, wild=True))


@pytest.mark.parametrize(("check", "where", "name", "fault"), FAULTS)
def test_property_can_fail(check, where, name, fault, monkeypatch):
    def play():
        for number in range(40):
            check(Stream(PROFILES[number % 2], fixed_seeds(number)))

    monkeypatch.setattr(where, name, fault)
    with pytest.raises(AssertionError):
        play()


def test_streams_reach_every_outcome():
    streams = (Stream(PROFILES[number % 2], fixed_seeds(number)) for number in range(60))
    events = [event for stream in streams for _, said in stream for event in said or ()]
    assert {event.code for event in events if isinstance(event, Report)} == {
        *("", "ATR_POSTED", "AT_LIMIT", "ATR_RETURNED", "ATR_CANCELLED", "NOT_FILLED"),
        *("REPRICED", "NOT_ROUTABLE", "ROUTE_TIMEOUT", "HALTED", "END_OF_DAY", "MASS_CANCEL"),
        *("DISCONNECTED", "SPREAD_TOO_WIDE", "UNKNOWN_SERIES", "BAD_PRICE", "BAD_QUANTITY"),
        *("DUPLICATE_ORDER", "UNSUPPORTED", "UNKNOWN_AUCTION"),
    }
