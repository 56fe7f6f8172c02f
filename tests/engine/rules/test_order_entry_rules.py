"""Priority, validation, spread protection, cancels and replaces."""

import pytest

from engine.model.commands import BUY, SELL, Cancel, NewOrder, Replace
from engine.model.events import Report
from tests.engine.rules.defaults import ALL_PENNY, NON_PENNY, PENNY
from tests.engine.rules.desk import Desk


def test_price_then_time_at_the_resting_price():
    desk = Desk("buy low 3@1.40", "buy first 2@1.42", "buy second 4@1.42")
    assert desk("sell s 7@1.39") == [
        "s accepted",
        *("s fill 2@1.42", "first fill 2@1.42"),
        *("s fill 4@1.42", "second fill 4@1.42"),
        *("s fill 1@1.40", "low fill 1@1.40"),
        "top 2@1.40 -",
    ]


def test_reports_carry_running_totals_and_the_limit():
    desk = Desk("sell a 2@1.40", "sell c 3@1.42", "buy b 9@1.60", "cancel b")
    reports = [r for r in desk.events if isinstance(r, Report) and r.side == BUY]
    assert [(r.kind, r.status, r.price, r.filled, r.notional, r.leaves) for r in reports] == [
        ("accepted", "new", 160, 0, 0, 9),
        ("fill", "partial", 160, 2, 280, 7),
        ("fill", "partial", 160, 5, 706, 4),
        ("restated", "partial", 145, 5, 706, 4),
        ("cancelled", "cancelled", 160, 5, 706, 0),
    ]
    assert (reports[-1].client_id, reports[-1].original_id) == ("b.1", "b")


def test_an_unchanged_top_is_not_published():
    assert Desk("buy a 1@1.40")("buy b 1@1.39") == ["b accepted"]


def test_ioc_takes_what_there_is():
    assert Desk("sell s 3@1.40")("buy b 8@1.40 IOC") == [
        *("b accepted", "b fill 3@1.40", "s fill 3@1.40", "b cancelled NOT_FILLED", "top - -")
    ]


@pytest.mark.parametrize("term", ["FOK", "AON", "AON GTC"])
def test_all_or_none_trades_whole_or_not_at_all(term):
    desk = Desk("sell s 3@1.40", "sell t 2@1.41")
    assert desk(f"buy big 6@1.41 {term}") == ["big accepted", "big cancelled NOT_FILLED"]
    assert desk(f"buy b 5@1.41 {term}") == [
        "b accepted",
        *("b fill 3@1.40", "s fill 3@1.40", "b fill 2@1.41", "t fill 2@1.41"),
        "top - -",
    ]


@pytest.mark.parametrize(
    ("series", "good", "bad"),
    [
        (PENNY, "2.99", "3.04"),
        (PENNY, "3.05", "0.00"),
        (ALL_PENNY, "7.77", "-1.00"),
        (ALL_PENNY, "99999.99", "100000.00"),
        (NON_PENNY, "2.95", "2.99"),
        (NON_PENNY, "3.10", "3.15"),
    ],
)
def test_prices_are_on_the_tick(series, good, bad):
    desk = Desk(series=series)
    assert desk(f"buy x 1@{bad}") == ["x rejected BAD_PRICE"]
    assert desk(f"buy b 1@{good}") == ["b accepted", f"top 1@{good} -"]


@pytest.mark.parametrize("size", [0, -2, 1_000_000])
def test_bad_quantity(size):
    assert Desk()(f"buy b {size}@1.40") == ["b rejected BAD_QUANTITY"]


def test_unlisted_root():
    assert Desk(series="ZZZ280121C00040000")("buy b 1@1.40") == ["b rejected UNKNOWN_SERIES"]


def test_a_clordid_is_used_once_per_firm_even_if_rejected():
    desk = Desk("buy good 1@1.40", "buy bad 0@1.40")
    assert desk("buy good 1@1.30") == ["good rejected DUPLICATE_ORDER"]
    assert desk("buy bad 1@1.30") == ["bad rejected DUPLICATE_ORDER"]
    assert desk("status good") == ["good is new"]
    assert desk.send(NewOrder("OTHER", "good", PENNY, BUY, 1, 130)) == ["good accepted"]


def test_a_marked_repeat_is_not_carried_out_twice():
    desk = Desk("buy b 1@1.40")
    assert desk("buy b 1@1.40 dup") == []
    assert desk("buy b 1@1.40 resend") == ["b is new"]
    assert desk("buy unseen 1@1.40 dup") == ["unseen accepted", "top 2@1.40 -"]


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize("away", ["5@1.00 5@1.31", "- 5@0.31", "5@1.00 -", "- -"])
def test_a_market_order_in_a_wide_market_is_rejected(side, away):
    desk = Desk(f"away AWAY1 {away}", max_spread=30)
    assert desk(f"{side} m 1@MKT") == ["m rejected SPREAD_TOO_WIDE"]


def test_the_spread_is_national_and_may_equal_the_maximum():
    desk = Desk("away AWAY2 5@1.00 5@1.90", "sell s 1@1.30", max_spread=30)
    assert desk("buy m 1@MKT") == ["m accepted", "m fill 1@1.30", "s fill 1@1.30", "top - -"]
    assert desk("buy n 1@MKT") == ["n rejected SPREAD_TOO_WIDE"]
    assert desk.events[-1].text == "NBBO 1.00 x 1.90 is wider than 0.30"
    assert desk("buy limit 1@1.90") == ["limit accepted", "route 1 1@1.90 AWAY2"]


def test_a_market_sell_with_no_bid_rests_at_the_lowest_tick():
    desk = Desk("away AWAY1 - 5@0.20", series=NON_PENNY)
    assert desk("sell m 6@MKT") == ["m accepted", "top - 6@0.05"]


def test_a_replace_to_market_does_not_narrow_its_own_spread():
    desk = Desk("buy b 1@1.80", "sell s 1@1.90", max_spread=30)
    assert desk("replace b 1@MKT") == ["b refused SPREAD_TOO_WIDE"]


@pytest.mark.parametrize(("size", "first"), [(4, "a"), (5, "b"), (6, "b")])
def test_only_a_lower_quantity_keeps_the_place(size, first):
    desk = Desk("buy a 5@1.40", "buy b 5@1.40", f"replace a {size}@1.40")
    assert desk("sell s 1@1.40") == [
        *("s accepted", "s fill 1@1.40", f"{first} fill 1@1.40", f"top {size + 4}@1.40 -")
    ]


def test_the_new_quantity_is_the_total():
    desk = Desk("buy b 9@1.40", "sell s 4@1.40")
    assert desk("replace b 0@1.40") == ["b refused BAD_QUANTITY"]
    assert desk("replace b 5@3.01") == ["b refused BAD_PRICE"]
    assert desk("replace b 5@1.38") == ["b replaced", "top 1@1.38 -"]


def test_a_change_names_a_live_order_of_the_firm_by_its_latest_id():
    desk = Desk("buy b 5@1.40", "replace b 4@1.40")
    assert desk("cancel nobody") == ["nobody refused UNKNOWN_ORDER"]
    assert desk("status nobody") == ["nobody is rejected UNKNOWN_ORDER"]
    assert desk.send(Cancel("FIRM", "stale", "b")) == ["stale refused UNKNOWN_ORDER"]
    assert desk.send(Cancel("OTHER", "theirs", "b.1")) == ["theirs refused UNKNOWN_ORDER"]
    assert desk.send(Cancel("FIRM", "b", "b.1")) == ["b refused DUPLICATE_ORDER"]
    assert desk("cancel b") == ["b cancelled", "top - -"]
    assert desk("cancel b") == ["b refused TOO_LATE"]
    assert desk("replace b 3@1.40") == ["b refused TOO_LATE"]


@pytest.mark.parametrize(
    "change", [{"side": SELL}, {"series": ALL_PENNY}, {"terms": {"time_in_force": "GTC"}}]
)
def test_a_replace_changes_only_price_and_quantity(change):
    replace = Replace("FIRM", "r", "b", 4, 140, **change)
    assert Desk("buy b 5@1.40").send(replace) == ["r refused UNSUPPORTED"]
