"""Spreads among random orders: against the naive model, across restarts, and in bulk endings."""

from collections import Counter, defaultdict

import pytest

from engine.model.commands import NewOrder, OperatorFill
from engine.model.events import HOME, Report, Trade
from engine.rules.spreads import resting
from tests.engine.rules import test_bulk
from tests.engine.rules.spreads.naive_spreads import NaiveSpreads
from tests.engine.rules.spreads.spread_streams import SERIES, EveryTermStream, SpreadStream
from tests.engine.rules.streams import PROFILES, fixed_seeds
from tests.engine.store.test_recovery import check_effects

AMENDED = ("busted", "corrected")


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, slow))]


def fills_of(events):
    """Each fill of a spread, with the reports on its legs."""
    fills = []
    for event in events:
        if isinstance(event, Report) and event.kind == "fill" and event.legs:
            if event.is_leg:
                fills[-1][1].append(event)
            else:
                fills.append((event, []))
    return fills


def check_reports(events):
    for whole, legs in fills_of(events):
        assert sum(r.side * r.last_size * r.last_price for r in legs) == (
            whole.side * whole.last_size * whole.last_price
        )
        assert whole.price is None or (whole.price - whole.last_price) * whole.side >= 0
        for leg in whole.legs:
            own = [report for report in legs if report.series == leg.series]
            assert sum(report.last_size for report in own) == whole.last_size * leg.ratio
            figures = (
                whole.quantity * leg.ratio,
                whole.filled * leg.ratio,
                whole.leaves * leg.ratio,
            )
            assert {(r.side, r.quantity, r.filled, r.leaves, r.status) for r in own} == {
                (whole.side * leg.side, *figures, whole.status)
            }
    # Each contract that prints was bought by one order and sold by another.
    told, printed = Counter(), Counter()
    for event in events:
        if isinstance(event, Trade):
            printed.update({(event.series, event.price, side): event.size for side in (1, -1)})
        elif isinstance(event, Report) and event.market == HOME and event.series in SERIES:
            told[event.series, event.last_price, event.side] += event.last_size
    assert told == printed


def check_arrival(naive, command, events):
    """The order's fills begin with those that the naive model finds; more may follow later."""
    costs, prices = [], defaultdict(list)
    for whole, legs in fills_of(events):
        if whole.order_id == events[0].order_id:
            costs += [whole.side * whole.last_price] * whole.last_size
            for report in legs:
                prices[report.series] += [report.last_price] * report.last_size
    expected = naive.work(command)
    assert costs[: len(expected)] == [cost for cost, _ in expected]
    if command.limit is None or command.time_in_force in ("IOC", "FOK"):
        assert len(costs) == len(expected)
    for leg in command.legs:
        wanted = [price for _, each in expected for price in each[leg.series]]
        assert prices[leg.series][: len(wanted)] == wanted
    return len(expected)


def check_terms(market, command, events):
    order = market.order(events[0].order_id)
    least = command.quantity if command.time_in_force == "FOK" else command.min_quantity
    assert order.filled >= least or (order.filled, order.ended) == (0, "cancelled")
    fills = market.fills_of(order)
    for first, last in {each.package for each in fills} if command.self_trade != "allow" else ():
        parts = [each for n in range(first, last + 1) if (each := market.executions.get(n))]
        others = {market.order(each.order_id) for each in parts} - {order}
        assert parts[0].order_id != order.id or order.firm not in {each.firm for each in others}


def check_day(stream):
    naive, traded = NaiveSpreads(stream.market, SERIES), 0
    for command, events in stream:
        check_reports(events or ())
        if isinstance(command, NewOrder) and command.legs and events[0].kind == "accepted":
            traded += check_arrival(naive, command, events)
        naive = NaiveSpreads(stream.market, SERIES)
        assert naive.missed_trade(stream.market.halted) is None, command
    return traded


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", seeds(2, 25))
def test_spreads_trade_as_the_naive_model_does_and_miss_nothing(profile, seed):
    days = (SpreadStream(profile, fixed_seeds(5 * seed + n)) for n in range(5))
    assert sum(map(check_day, days)) > 5


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", seeds(2, 30))
def test_no_other_term_splits_a_unit_or_strands_a_spread(profile, seed):
    for number in range(5 * seed, 5 * seed + 5):
        stream = EveryTermStream(profile, fixed_seeds(number))
        for command, events in stream:
            if events and not isinstance(command, OperatorFill) and not stream.market.autofill:
                check_reports([each for each in events if getattr(each, "kind", "") not in AMENDED])
            if isinstance(command, NewOrder) and command.legs and events[0].kind == "accepted":
                check_terms(stream.market, command, events)
            naive = NaiveSpreads(stream.market, SERIES)
            assert naive.missed_trade(stream.market.halted) is None, command
            for order in stream.market.orders.values():
                legs = zip(order.legs, order.leg_notionals, strict=False)
                assert not order.legs or sum(leg.side * n for leg, n in legs) == order.notional


def test_a_trigger_that_fires_late_is_caught(monkeypatch):
    real = resting.Trigger._replace
    monkeypatch.setattr(resting.Trigger, "_replace", lambda leg, cost: real(leg, cost=cost - 3))
    with pytest.raises(AssertionError, match="Resting"):
        sum(check_day(SpreadStream("nom", fixed_seeds(seed))) for seed in range(40))


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", seeds(2, 20))
def test_the_stored_effects_rebuild_the_spreads_after_every_command(profile, seed):
    check_effects(EveryTermStream(profile, fixed_seeds(seed), wild=True))


@pytest.mark.parametrize("seed", seeds(6, 80))
def test_a_spread_that_is_ending_in_bulk_is_dead_at_once(seed, monkeypatch):
    monkeypatch.setattr(test_bulk, "Stream", SpreadStream)
    test_bulk.test_slices_and_crashes_between_them_change_no_orders_story("nom", seed, monkeypatch)
