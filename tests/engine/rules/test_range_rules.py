"""The Acceptable Trade Range and the posting period, under nom."""

import pytest

from engine.model.events import RangeSet, Report
from tests.engine.rules.defaults import ALL_PENNY, NON_PENNY, PENNY
from tests.engine.rules.desk import Desk


def paused(*more, **settings):
    """`b` has 6 posted at 1.45, and 4 are offered at 1.48."""
    return Desk("sell s 2@1.40", "sell t 4@1.48", "buy b 8@1.57", *more, **settings)


@pytest.mark.parametrize(
    ("series", "amount", "reference", "up", "down"),
    [
        (PENNY, None, "1.99", 204, 194),
        (PENNY, None, "2.00", 210, 190),
        (PENNY, None, "2.94", 300, 284),
        (PENNY, None, "3.05", 315, 295),
        (PENNY, None, "50.00", 5150, 4850),
        (PENNY, None, "0.04", 9, 1),
        (ALL_PENNY, None, "10.01", 1031, 971),
        (NON_PENNY, None, "2.85", 310, 255),
        (NON_PENNY, None, "0.10", 25, 5),
        (PENNY, 12, "4.00", 410, 390),
        (PENNY, 2, "4.00", 405, 395),
        (PENNY, 0, "3.00", 305, 299),
    ],
)
def test_thresholds(series, amount, reference, up, down):
    overrides = {} if amount is None else {"XYZ": ((0, amount),)}
    desk = Desk(f"away AWAY1 1@{reference} 1@{reference}", series=series, overrides=overrides)
    desk.given("buy b 1@MKT IOC", "sell s 1@MKT IOC")
    assert [event.threshold for event in desk.events if isinstance(event, RangeSet)] == [up, down]


def test_trade_to_the_threshold_then_post_step_and_rest():
    desk = Desk("sell s 2@1.40", "sell t 1@1.45", "sell u 4@1.46")
    assert desk("buy b 10@1.53") == [
        "b accepted",
        *("b fill 2@1.40", "s fill 2@1.40", "b fill 1@1.45", "t fill 1@1.45"),
        *("b ATR_POSTED 1.45", "top 7@1.45 4@1.46 X"),
    ]
    assert desk("wait 249") == []
    assert desk("wait 1") == [
        *("b fill 4@1.46", "u fill 4@1.46", "b ATR_POSTED 1.50", "top 3@1.50 - X")
    ]
    assert desk("wait 250") == ["b AT_LIMIT 1.53", "top 3@1.53 -"]
    assert desk("wait 5000") == []


def test_a_market_sell_steps_down_to_the_lowest_tick():
    desk = Desk("buy b 1@0.09", "away AWAY1 - 1@0.30")
    assert desk("sell s 3@MKT") == [
        *("s accepted", "s fill 1@0.09", "b fill 1@0.09", "s ATR_POSTED 0.04", "top - 2@0.04 Y")
    ]
    assert desk("wait 250") == ["s AT_LIMIT 0.01", "top - 2@0.01"]


def test_a_limit_at_the_threshold_rests():
    assert Desk("sell s 2@1.40")("buy b 3@1.45") == [
        *("b accepted", "b fill 2@1.40", "s fill 2@1.40", "top 1@1.45 -")
    ]


def test_no_reference_means_no_threshold():
    assert Desk()("buy b 3@70.00") == ["b accepted", "top 3@70.00 -"]


def test_the_last_range_trades_and_then_returns_at_once():
    assert paused(max_iterations=2)("wait 250") == [
        *("b fill 4@1.48", "t fill 4@1.48", "b cancelled ATR_RETURNED", "top - -")
    ]


@pytest.mark.parametrize(("term", "iterations"), [("once", 5), ("", 1)])
def test_one_range_only(term, iterations):
    assert Desk("sell s 2@1.40", max_iterations=iterations)(f"buy b 3@1.57 {term}") == [
        *("b accepted", "b fill 2@1.40", "s fill 2@1.40", "b cancelled ATR_RETURNED", "top - -")
    ]


def test_all_or_none_stays_inside_its_range():
    desk = Desk("sell s 2@1.40", "sell t 4@1.46")
    assert desk("buy b 3@1.57 AON") == ["b accepted", "b cancelled NOT_FILLED"]


def test_sellers_trade_with_the_posted_order_and_can_end_the_pause():
    desk = paused()
    assert desk("sell u 2@1.41") == [
        *("u accepted", "u fill 2@1.45", "b fill 2@1.45", "top 4@1.45 4@1.48 X")
    ]
    assert desk("sell v 4@1.45") == ["v accepted", "v fill 4@1.45", "b fill 4@1.45", "top - 4@1.48"]
    assert desk("wait 250") == []


def test_a_later_buyer_queues_behind_and_shares_the_timer():
    desk = paused("wait 200")
    assert desk("buy i 1@1.48 IOC ISO") == ["i accepted", "i cancelled NOT_FILLED"]
    assert desk("buy c 3@1.49") == ["c accepted", "c ATR_POSTED 1.45", "top 9@1.45 4@1.48 X"]
    assert desk("wait 50") == [
        *("b fill 4@1.48", "t fill 4@1.48", "b ATR_POSTED 1.50"),
        *("c AT_LIMIT 1.49", "top 2@1.50 - X"),
    ]


def test_each_posted_order_counts_its_own_ranges():
    desk = paused("wait 250", "buy c 1@1.90", max_iterations=3)
    assert desk("wait 250") == ["b cancelled ATR_RETURNED", "c ATR_POSTED 1.55", "top 1@1.55 - X"]


def test_the_pause_lasts_while_any_posted_order_is_left():
    desk = paused("buy c 3@1.49", "buy plain 1@1.45")
    assert desk("cancel b") == ["b cancelled", "top 4@1.45 4@1.48 X"]
    assert desk("cancel c") == ["c cancelled", "top 1@1.45 4@1.48"]


def test_the_nbb_at_expiry_is_the_reference_if_it_is_higher():
    desk = paused("away AWAY1 1@1.55 -", "away AWAY1 1@1.47 -")
    assert desk("wait 250") == [
        *("b fill 4@1.48", "t fill 4@1.48", "b ATR_POSTED 1.52", "top 2@1.52 - X")
    ]


def test_both_sides_can_be_paused():
    desk = paused("cancel t", "away AWAY1 1@1.80 -")
    assert desk("sell u 3@1.60 ISO") == ["u accepted", "u ATR_POSTED 1.75", "top 6@1.45 3@1.75 F"]


def test_a_lower_quantity_keeps_the_pause_and_its_timer():
    desk = paused("wait 200")
    assert desk("replace b 5@1.57") == ["b replaced", "top 3@1.45 4@1.48 X"]
    assert desk("wait 50") == ["b fill 3@1.48", "t fill 3@1.48", "top - 1@1.48"]


def test_another_replace_ends_the_pause_and_enters_as_never_posted():
    assert paused()("replace b 8@1.53") == [
        *("b replaced", "b fill 4@1.48", "t fill 4@1.48", "top 2@1.53 -")
    ]


@pytest.mark.parametrize("away", ["- -", "- 1@1.20"])
def test_a_replace_takes_its_posted_price_if_the_nbo_is_lower_or_missing(away):
    desk = Desk("sell s 1@1.35", "buy b 3@1.60 DNR", f"away AWAY1 {away}")
    desk("replace b 3@1.90")
    assert [event.reference for event in desk.events if isinstance(event, RangeSet)] == [135, 140]


def test_a_clock_set_back_leaves_the_period_the_time_it_had():
    desk = paused("wait 100", "status b")
    desk.now -= 60_000_000
    desk("buy c 1@1.49")
    posted = [event for event in desk.events if isinstance(event, Report)][-1]
    assert posted.text == "1 posted at threshold 1.45 for 150 ms, range 1 of 5"
    assert desk("wait 149") == []
    assert desk("wait 1")[0] == "b fill 4@1.48"
