"""Spreads with the other terms, protections and the operator. The pack has the plain cases."""

import pytest

from engine.model import commands as c
from engine.model.events import Report
from engine.model.prices import cents, dollars
from engine.rules.explain import explain
from engine.rules.spreads import resting
from tests.engine.rules.defaults import START
from tests.engine.rules.desk import Desk
from tests.engine.rules.spreads.spread_streams import SERIES

A, B, C = SERIES
VERTICAL = (c.Leg(A, c.BUY, 1), c.Leg(B, c.SELL, 1))


def single(name, series, side, size, price, firm="OTHER", **terms):
    return c.NewOrder(firm, name, series, side, size, cents(price), **terms)


def spread(name, size, price, side=c.BUY, legs=VERTICAL, firm="FIRM", **terms):
    return c.NewOrder(
        firm, name, legs[0].series, side, size, price and cents(price), legs=legs, **terms
    )


def told(desk, command):
    """The reports, without those on legs."""
    before = len(desk.events)
    desk.send(command)
    return [
        f"{each.client_id} {each.kind} {each.code}".strip()
        + (f" {each.last_size}@{dollars(each.last_price)}" if each.market else "")
        for each in desk.events[before:]
        if isinstance(each, Report) and not each.is_leg
    ]


def market(*orders, **settings):
    """B is bid 50 at 0.60."""
    desk = Desk(**settings)
    for order in single("bid", B, c.BUY, 50, "0.60"), *orders:
        assert told(desk, order) == [f"{order.client_id} accepted"]
    return desk


def test_legging_goes_before_a_resting_spread_at_the_same_price():
    desk = market(spread("s", 5, "0.40", c.SELL), single("a", A, c.SELL, 2, "1.00"))
    assert told(desk, spread("b", 3, "0.40")) == [
        *("b accepted", "b fill 2@0.40", "a fill 2@1.00", "bid fill 2@0.60"),
        *("b fill 1@0.40", "s fill 1@0.40"),
    ]


def test_the_older_of_two_different_spreads_takes_a_shared_leg():
    straddle = c.Leg(A, c.BUY, 1), c.Leg(C, c.BUY, 1)
    older, better = spread("older", 1, "2.00", legs=straddle), spread("better", 1, "0.90")
    desk = market(single("put", C, c.SELL, 1, "1.00"), older, better)
    assert told(desk, single("a", A, c.SELL, 1, "1.00"))[:2] == ["a accepted", "older fill 1@2.00"]


@pytest.mark.parametrize(("size", "first"), [(3, "b1"), (6, "second")])
def test_a_replace_keeps_its_place_only_when_it_shrinks(size, first):
    desk = market(spread("b", 5, "0.40"), spread("second", 5, "0.40"))
    desk.send(c.Replace("FIRM", "b1", "b", size, 40, legs=VERTICAL[::-1]))
    assert told(desk, single("a", A, c.SELL, 1, "1.00"))[1] == f"{first} fill 1@0.40"


@pytest.mark.parametrize(
    "terms",
    [
        {"legs": None},
        {"legs": (VERTICAL[0], c.Leg(C, c.SELL, 1))},
        {"legs": (), "stop_price": 50},
        {"legs": (), "original_id": "single"},
    ],
)
def test_a_replace_cannot_change_what_the_order_is(terms):
    desk = market(spread("b", 5, "0.40"), single("single", A, c.BUY, 1, "0.10", firm="FIRM"))
    request = c.Replace("FIRM", "new", quantity=4, limit=40, **{"original_id": "b"} | terms)
    assert desk.send(request) == ["new refused UNSUPPORTED"]


@pytest.mark.parametrize(
    ("terms", "why"),
    [
        ({"stop_price": 50}, "a stop"),
        ({"max_floor": 1}, "a reserve order"),
        ({"post_only": True}, "post only"),
        ({"strategy": "SRCH"}, "never routes"),
        ({"auction": "F1"}, "Flash"),
        ({"time_in_force": "GTD"}, "needs an expiry"),
        ({"time_in_force": "GTD", "expire_time": START}, "good till"),
        ({"min_quantity": 6}, "minimum quantity"),
        ({"legs": (c.Leg(A, 1, 200_000), c.Leg(B, 1, 200_001))}, "1 to 4 units"),
        ({"legs": (c.Leg(A, 1, 9999), c.Leg(B, 1, 10_001), c.Leg(C, 1, 9999))}, "10000 at most"),
        ({"legs": tuple(c.Leg(f"{A[:-1]}{n}", 1, 1) for n in range(7))}, "not 7"),
    ],
)
def test_what_makes_no_sense_is_rejected_with_the_reason(terms, why):
    desk = Desk()
    desk.send(spread("b", 5, "0.40", **terms))
    (report,) = desk.events
    assert (report.kind, why in report.text) == ("rejected", True), report.text


@pytest.mark.parametrize(
    ("terms", "fills"),
    [({"min_quantity": 3}, 3), ({"min_quantity": 4}, 0), ({"all_or_none": True}, 0)],
)
def test_a_minimum_counts_legging_and_resting_spreads_together(terms, fills):
    desk = market(spread("s", 1, "0.41", c.SELL), single("a", A, c.SELL, 2, "1.00"))
    desk.send(single("far", A, c.SELL, 9, "1.04"))
    desk.send(spread("b", 4, "0.42", **terms))
    order = desk.market.find("FIRM", "b")
    assert (order.filled, order.leaves) == (fills, 1 if fills else 0)


def test_all_of_a_reserve_trades_before_a_worse_price():
    desk = market(single("a", A, c.SELL, 5, "1.00", max_floor=2), single("z", A, c.SELL, 9, "1.01"))
    fills = [line for line in told(desk, spread("b", 6, "0.50")) if line.startswith("b fill")]
    assert fills == ["b fill 5@0.40", "b fill 1@0.41"]


@pytest.mark.parametrize(("allocation", "legged"), [("time", 7), ("pro_rata", 4)])
def test_a_passed_spread_is_met_once_a_customers_reserve_has_gone(allocation, legged):
    # At 0.39, each leg must print at its offer, and a customer's order rests at A's.
    desk = market(
        single("customer", A, c.SELL, 4, "1.00", max_floor=2),
        single("member", A, c.SELL, 30, "1.00", max_floor=3, customer=False),
        single("b-offer", B, c.SELL, 1, "0.61", customer=False),
        allocation=allocation,
    )
    desk.send(c.AwayQuote("AWAY1", A, 100, 1, None, 0))
    desk.send(spread("s", 5, "0.39", c.SELL))
    fills = [line for line in told(desk, spread("b", 9, "0.40")) if line.startswith("b fill")]
    assert fills[:2] == [f"b fill {legged}@0.40", f"b fill {9 - legged}@0.39"]


def test_a_leg_is_allocated_pro_rata():
    sizes = {"x": 50, "y": 30, "z": 20}
    offers = [single(name, A, c.SELL, n, "1.00", customer=False) for name, n in sizes.items()]
    lines = told(market(*offers, allocation="pro_rata"), spread("b", 15, "0.40"))
    assert lines[2:5] == ["x fill 8@1.00", "y fill 5@1.00", "z fill 2@1.00"]


@pytest.mark.parametrize(
    ("option", "filled", "cancelled"),
    [
        ("allow", 4, set()),
        ("cancel_resting", 3, {"own"}),
        ("cancel_incoming", 1, {"b"}),
        ("cancel_both", 1, {"b", "own"}),
    ],
)
@pytest.mark.parametrize("own_is_a_spread", [False, True])
def test_self_trade_prevention(option, filled, cancelled, own_is_a_spread):
    own = single("own", A, c.SELL, 1, "1.01", firm="FIRM")
    desk = market(
        single("a", A, c.SELL, 1, "1.00"),
        spread("own", 1, "0.41", c.SELL) if own_is_a_spread else own,
        single("z", A, c.SELL, 2, "1.02"),
    )
    lines = told(desk, spread("b", 4, "0.42", self_trade=option))
    assert {line.split()[0] for line in lines if "SELF_TRADE" in line} == cancelled
    assert desk.market.find("FIRM", "b").filled == filled


def test_a_resting_spread_cancels_its_firms_new_order_instead_of_legging_into_it():
    desk = market(spread("b", 1, "0.40", self_trade="cancel_resting"))
    own = single("own", A, c.SELL, 1, "1.00", firm="FIRM")
    assert told(desk, own) == ["own accepted", "own cancelled SELF_TRADE"]


def test_a_spread_expires_at_its_time_or_with_any_leg():
    desk = market(spread("b", 1, "0.40", time_in_force="GTD", expire_time=START + 5000))
    assert desk("wait 5") == ["b expired EXPIRED"]
    past = VERTICAL[0], c.Leg("XYZ200117C00040000", c.SELL, 1)
    desk.send(spread("old", 1, "0.40", legs=past))
    desk("set expire_series on")
    assert "old expired EXPIRED_SERIES" in desk("close")
    assert desk.send(spread("new", 1, "0.40", legs=past)) == ["new rejected EXPIRED_SERIES"]


def test_legs_elect_no_stop():
    desk = market(
        single("a", A, c.SELL, 2, "1.00"), single("stop", A, c.BUY, 1, "1.00", stop_price=100)
    )
    assert not any("stop" in line for line in told(desk, spread("b", 1, "0.40")))


@pytest.mark.parametrize(("scope", "count"), [(None, 1), ("XYZ", 1), (B, 1), (C, 0), ("SPY", 0)])
def test_a_mass_cancel_of_any_leg_takes_the_spread(scope, count):
    desk = market(spread("b", 1, "0.40"))
    assert told(desk, c.MassCancel("FIRM", scope)) == ["b cancelled MASS_CANCEL"] * count
    assert len(desk.market.spreads.queues) == 1 - count


def test_a_spread_waits_out_a_halt_and_goes_with_its_firm():
    desk = market(spread("b", 2, "0.40"))
    desk.given("halt", "resume")
    assert "b fill 1@0.40" in told(desk, single("a", A, c.SELL, 1, "1.00"))
    assert told(desk, c.Disconnect("FIRM")) == ["b cancelled DISCONNECTED"]
    assert not any(vars(desk.market.spreads).values())


@pytest.mark.parametrize("which", range(5))
def test_busting_any_part_of_a_spreads_trade_busts_all_of_it(which):
    desk = market(single("a", A, c.SELL, 2, "1.00"), spread("far", 1, "0.10"))
    desk.send(spread("b", 3, "0.40"))
    ids = list(desk.market.executions)
    with pytest.raises(c.BadValueError, match="only be busted"):
        desk.send(c.CorrectTrade(ids[which], 99, None))
    desk.send(c.BustTrade(ids[which]))
    busts = [each for each in desk.events if isinstance(each, Report) and each.kind == "busted"]
    assert [each.exec_ref_id for each in busts] == ids
    assert [(each.series, each.quantity, each.filled, each.notional) for each in busts] == [
        *(("XYZ", 1, 0, 0), (A, 1, 0, 0), (B, 1, 0, 0)),
        *((A, 2, 0, 0), (B, 48, 0, 0)),
    ]


def test_the_explanation_names_each_leg_and_the_filing():
    desk = market(single("a", A, c.SELL, 2, "1.00"))
    desk.send(spread("b", 3, "0.45"))
    steps = explain(desk.market.find("FIRM", "b"))
    assert [step.text for step in steps] == [
        f"Received buy 3 of +1 {A} -1 {B} at 0.45 net; the legs' own books show a unit at 0.40",
        "Filled 2 at 0.40 net",
        f"Bought 2 {A} at 1.00 on its own book",
        f"Sold 2 {B} at 0.60 on its own book",
        "1 went on the book of spreads at 0.45 net",
    ]
    assert "footnote 12" in steps[2].rule


def test_a_command_looks_only_at_the_spreads_that_it_brings_near(monkeypatch):
    desk = Desk()
    desk.send(single("a", A, c.SELL, 1, "2.00"))
    for strike in range(100, 400):
        other = f"{A[:-6]}{strike}000"
        desk.send(single(f"bid{strike}", other, c.BUY, 1, "1.00"))
        legs = c.Leg(A, c.BUY, 1), c.Leg(other, c.SELL, 1)
        desk.send(spread(f"s{strike}", 1, "0.90" if strike == 250 else "0.50", legs=legs))
    looked_at, real = set(), resting._can_leg
    monkeypatch.setattr(resting, "_can_leg", lambda m, q: looked_at.add(q.unit) or real(m, q))
    assert "s250 fill 1@0.90" in told(desk, single("better", A, c.SELL, 1, "1.90"))
    assert len(looked_at) == 1
