"""The watcher finds no breach in the rules, and does find each fault that they once had."""

import pytest
from msgspec import structs

from engine.model import events
from engine.rules import (
    allocation,
    expiry,
    lifecycle,
    matching,
    post_only,
    ranges,
    routing,
    self_trade,
    stops,
)
from engine.store.format1 import commands as old_commands
from engine.store.format1 import market as old_market
from engine.store.format1 import rules as old_rules
from tests.engine.rules.defaults import make_setup
from tests.engine.rules.desk import Desk
from tests.engine.rules.watch import guarantees
from tests.engine.rules.watch.guarantees import Breach
from tests.engine.rules.watch.sequences import Sequence, watch, watch_many
from tests.engine.rules.watch.watcher import Watcher


class WatchedDesk(Desk):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.watcher = Watcher(make_setup(**settings))

    def send(self, command):
        told = len(self.events)
        lines = super().send(command)
        self.watcher.see(self.now, command, self.events[told:])
        return lines


class FirstRelease(WatchedDesk):
    """The rules that wrote format 1, which the migration keeps as they were."""

    def __init__(self, **settings):
        super().__init__(**settings)
        self.market = old_market.Market(make_setup(**settings))

    def apply(self, command):
        said = old_rules.apply(self.market, _as(old_commands, command), self.now)
        return [_as(events, event) for event in said]


def _as(module, struct):
    kind = getattr(module, type(struct).__name__)
    return kind(*structs.astuple(struct)[: len(kind.__struct_fields__)])


OLD_FAULTS = {
    "a route in flight hides a price that it cannot reach": (
        guarantees.TRADE_THROUGH,
        "nom",
        "away AWAY1 - 9@1.00, buy a 9@1.00, sell s 5@1.04, away AWAY1 - 9@1.01, buy m 5@MKT",
    ),
    "an exchange that returned a route is ignored for good": (
        guarantees.TRADE_THROUGH,
        "nom",
        "away AWAY1 - 9@1.00, sell s 9@1.08, buy b 9@1.10, answer 1 -, away AWAY1 - 8@1.00,"
        " wait 250",
    ),
    "an exchange that timed out is still ignored the next day": (
        guarantees.LOCKED_MARKET,
        "nom",
        "away AWAY1 - 9@1.00, buy a 2@1.00, wait 2000, close, buy b 1@1.02 DNR",
    ),
    "a pause widens a later order's range": (
        guarantees.LIMITS_AND_PRIORITY,
        "nom",
        "sell s 1@1.40, buy d 5@1.60 DNR, away AWAY1 - 1@1.00, away AWAY2 - 9@1.44, buy m 9@MKT",
    ),
    "a replace takes its range from a resting price": (
        guarantees.LIMITS_AND_PRIORITY,
        "nom",
        "buy b 5@1.40, away AWAY1 - 1@1.00, away AWAY2 - 9@1.44, replace b 5@1.50",
    ),
    "an ISO passes over away prices at every step": (
        guarantees.TRADE_THROUGH,
        "nom",
        "sell s 1@1.00, sell t 9@1.09, buy i 10@1.10 ISO, away AWAY1 - 50@1.06, wait 250",
    ),
    "a repriced order stays behind": (
        guarantees.MISSED_TRADE,
        "nom",
        "away AWAY1 - 9@1.00, buy d 5@1.10 DNR, away AWAY1 - -, sell s 5@1.05",
    ),
    "a response trades below the NBB": (
        guarantees.TRADE_THROUGH,
        "ise",
        "away AWAY1 9@1.00 9@1.05, buy b 5@1.05, sell r 5@0.50 F1",
    ),
    "a sell misses the held buys": (
        guarantees.MISSED_TRADE,
        "ise",
        "away AWAY1 9@0.95 9@1.05, buy b 5@1.05, sell s 5@1.00",
    ),
    "a held order misses our own offer": (
        guarantees.MISSED_TRADE,
        "ise",
        "away AWAY1 - 9@1.05, sell s 4@1.07, buy b 4@1.10, away AWAY1 - 9@1.08",
    ),
    "a resting order is held, and loses its place": (
        guarantees.LIMITS_AND_PRIORITY,
        "ise",
        "buy b 9@1.00 SRCH, buy later 9@1.00, away AWAY1 - 1@1.00",
    ),
    "an order reopens through the away market": (
        guarantees.LOCKED_MARKET,
        "nom",
        "sell s 5@1.10, halt, away AWAY1 9@2.50 9@2.60, resume",
    ),
    "a market maker's quote reopens through the away market": (
        guarantees.LOCKED_MARKET,
        "nom",
        "quote q 5@0.95 5@1.05, halt, away AWAY1 9@2.50 9@2.60, resume",
    ),
}


@pytest.mark.parametrize(("guarantee", "profile", "steps"), OLD_FAULTS.values(), ids=OLD_FAULTS)
def test_each_fault_of_the_first_release_is_caught_and_is_gone(guarantee, profile, steps):
    with pytest.raises(Breach) as caught:
        FirstRelease(profile=profile).given(*steps.split(", "))
    assert caught.value.guarantee == guarantee
    WatchedDesk(profile=profile).given(*steps.split(", "))


_display, _take = lifecycle.display, matching.take


def _jump_the_queue(market, book, order, price, placement):
    _display(market, book, order, price, placement)
    book.side(order.side).levels[price].move_to_end(order.id, last=False)


def _largest_first(market, level, wanted, rounds_done):
    return allocation.in_time(sorted(level.values(), key=lambda order: -order.displayed), wanted)


def _show_everything(book, order, price):
    book.side(order.side).add(order, price, order.unplaced)


def _stop_short(market, book, order, cap):
    return _take(market, book, order, cap - order.side)


@pytest.mark.parametrize(
    ("guarantee", "where", "name", "fault"),
    [
        (guarantees.MISSED_TRADE, matching, "take", _stop_short),
        (guarantees.LIMITS_AND_PRIORITY, matching, "display", _jump_the_queue),
        (guarantees.LIMITS_AND_PRIORITY, matching, "cap_of", ranges.limit_of),
        (guarantees.MISSED_TRADE, stops, "elect", lambda *_: False),
        (guarantees.LIMITS_AND_PRIORITY, self_trade, "conflict", lambda *_: False),
        (guarantees.LIMITS_AND_PRIORITY, post_only, "cancel_if_marketable", lambda *_: None),
        (guarantees.LIMITS_AND_PRIORITY, allocation, "next_round", _largest_first),
        (guarantees.QUANTITY, allocation, "available", lambda *_: True),
        (guarantees.QUANTITY, lifecycle, "add_unplaced", _show_everything),
        (guarantees.QUANTITY, expiry, "start_timer", lambda *_: None),
        (guarantees.QUANTITY, routing, "_rework", lambda *_: None),
        (guarantees.QUANTITY, matching, "end_period", lambda *_: None),
    ],
)
def test_the_sequences_bring_out_a_new_fault(guarantee, where, name, fault, monkeypatch):
    monkeypatch.setattr(where, name, fault)
    for number in range(1000):
        try:
            watch(Sequence(number))
        except Breach as breach:
            if breach.guarantee == guarantee:
                return
    pytest.fail("the fault went unnoticed")


def test_no_breach_in_a_few_hundred_sequences():
    assert watch_many(range(400)) == 0


@pytest.mark.slow
def test_no_breach_in_several_thousand_more():
    assert watch_many(range(400, 5000)) == 0
