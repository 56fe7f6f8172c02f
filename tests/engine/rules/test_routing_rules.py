"""Away prices, routes, and what comes back."""

import pytest

from tests.engine.rules.desk import Desk


def routed(size, *more):
    """`b`, limit 1.43, has 4 in flight to AWAY1 at 1.40 and the rest on the book."""
    return Desk("away AWAY1 - 4@1.40", f"buy b {size}@1.43", *more)


def test_best_price_first_then_our_book_then_the_configured_order():
    desk = Desk(
        *("away AWAY3 - 3@1.42", "away AWAY2 - 2@1.42", "away AWAY1 - 9@1.46"),
        *("sell s 1@1.40", "sell t 1@1.42"),
    )
    assert desk("buy b 12@1.60") == [
        "b accepted",
        *("b fill 1@1.40", "s fill 1@1.40", "b fill 1@1.42", "t fill 1@1.42"),
        *("route 1 2@1.42 AWAY2", "route 2 3@1.42 AWAY3", "b ATR_POSTED 1.45", "top 5@1.45 - X"),
    ]
    assert desk("answer 2 3@1.41") == ["b fill 3@1.41 AWAY3"]
    assert desk("answer 2 3@1.41") == []


def test_size_in_flight_is_not_routed_to_twice():
    desk = routed(4, "away AWAY1 - 7@1.40")
    assert desk("buy c 5@1.40") == ["c accepted", "route 2 3@1.40 AWAY1", "top 2@1.40 -"]


def test_routed_size_leaves_the_nbbo():
    assert routed(4)("buy m 1@MKT") == ["m rejected SPREAD_TOO_WIDE"]


def test_a_blocked_order_rests_a_tick_behind():
    desk = Desk("away AWAY1 - 4@3.00", "sell s 2@3.05")
    assert desk("buy b 5@3.50 DNR") == ["b accepted", "b REPRICED 2.99", "top 5@2.99 2@3.05"]
    assert desk("wait 1000") == []


def test_a_blocked_order_with_no_tick_behind_is_cancelled():
    desk = Desk("away AWAY1 - 4@0.01")
    assert desk("buy b 5@0.03 DNR") == ["b accepted", "b cancelled NOT_ROUTABLE"]


@pytest.mark.parametrize("term", ["IOC", "FOK"])
def test_an_immediate_order_neither_routes_nor_trades_through(term):
    desk = Desk("away AWAY1 - 4@1.40", "sell s 2@1.41")
    assert desk(f"buy b 2@1.41 {term}") == ["b accepted", "b cancelled NOT_FILLED"]


def test_an_iso_passes_the_away_offer_but_takes_its_range_from_it():
    desk = Desk("away AWAY1 - 4@1.40", "sell s 2@1.44", "sell t 2@1.46")
    assert desk("buy b 5@1.60 ISO") == [
        "b accepted",
        *("b fill 2@1.44", "s fill 2@1.44", "b ATR_POSTED 1.45", "top 3@1.45 2@1.46 X"),
    ]


def test_a_crossed_resting_order_stays_and_trades_at_its_price():
    desk = Desk("buy b 2@1.40")
    assert desk("away AWAY1 - 4@1.30") == []
    assert desk("sell s 2@1.38") == ["s accepted", "s fill 2@1.40", "b fill 2@1.40", "top - -"]


def test_srch_orders_route_from_their_limits_in_priority():
    desk = Desk("buy seek 1@1.42", "buy a 2@1.40 SRCH", "buy b 2@1.41 SRCH", "buy c 2@1.40 SRCH")
    assert desk("away AWAY1 - 3@1.40") == ["route 1 2@1.40 AWAY1", "route 2 1@1.40 AWAY1"]
    assert desk("answer 1 2@1.40") == ["b fill 2@1.40 AWAY1"]
    assert desk("answer 2 1@1.40") == ["a fill 1@1.40 AWAY1"]


def test_a_posted_order_routes_at_once_unless_it_is_dnr():
    desk = Desk("sell s 1@1.40", "buy dnr 3@1.60 DNR", "buy b 3@1.60")
    assert desk("away AWAY1 - 9@1.46") == []
    assert desk("away AWAY1 - 9@1.45") == ["route 1 3@1.45 AWAY1", "top 2@1.45 - X"]
    assert desk("wait 250") == ["dnr REPRICED 1.44", "top 2@1.44 -"]


def test_returned_quantity_keeps_its_range_and_counts_no_iteration():
    desk = Desk("away AWAY1 - 4@1.40", "sell s 1@1.47", "buy b 4@1.60", max_iterations=2)
    assert desk("answer 1 1@1.40") == [
        *("b fill 1@1.40 AWAY1", "b ATR_POSTED 1.45", "top 3@1.45 1@1.47 X")
    ]


def test_returned_quantity_is_worked_and_then_keeps_the_orders_place():
    desk = routed(6, "buy c 1@1.43", "away AWAY2 - 1@1.43")
    assert desk("answer 1 -") == ["route 2 1@1.43 AWAY2", "top 6@1.43 -"]
    assert desk("sell s 5@1.43") == ["s accepted", "s fill 5@1.43", "b fill 5@1.43", "top 1@1.43 -"]


def test_returned_quantity_waits_behind_a_pause():
    desk = routed(4, "sell s 1@1.30", "sell t 1@1.38", "buy c 2@1.60")
    assert desk("answer 1 -") == ["b ATR_POSTED 1.35", "top 5@1.35 1@1.38 X"]


def test_a_price_that_returned_the_order_is_ignored_by_that_order_only():
    desk = Desk("away AWAY1 - 9@1.40", "buy b 2@1.43 SRCH")
    assert desk("answer 1 -") == ["top 2@1.43 -"]
    assert desk("away AWAY1 - 9@1.40") == []
    assert desk("buy c 1@1.40") == ["c accepted", "route 2 1@1.40 AWAY1"]
    assert desk("away AWAY1 - 9@1.41") == ["route 3 2@1.41 AWAY1", "top - -"]


def test_a_cancel_clears_the_book_and_waits_for_the_route():
    desk = routed(6)
    assert desk("replace b 5@1.43") == ["b refused PENDING"]
    assert desk("cancel b") == ["b pending", "top - -"]
    assert desk("cancel b") == ["b refused PENDING"]
    assert desk("progress 1 1@1.40") == ["b fill 1@1.40 AWAY1"]
    assert desk("answer 1 3@1.40") == ["b fill 2@1.40 AWAY1", "b cancelled"]


def test_a_cancel_is_too_late_if_the_routes_fill_the_order():
    assert routed(4, "cancel b")("answer 1 4@1.40") == ["b fill 4@1.40 AWAY1", "b refused TOO_LATE"]


def test_our_own_cancel_waits_for_the_route_too():
    desk = Desk("away AWAY1 - 4@1.40")
    assert desk("buy b 6@1.60 once") == ["b accepted", "route 1 4@1.40 AWAY1"]
    assert desk("answer 1 -") == ["b cancelled ATR_RETURNED"]


def test_a_timeout_lowers_the_quantity_and_ignores_the_exchange_until_it_answers():
    desk = routed(6, "progress 1 1@1.40", "wait 1999")
    assert desk("wait 1") == ["self_help_declared AWAY1", "b ROUTE_TIMEOUT 3"]
    desk("away AWAY1 - 9@1.41")
    assert desk("buy c 1@1.42 SRCH") == ["c accepted"]
    assert desk("answer 1 4@1.40") == [
        *("self_help_revoked AWAY1", "error account 3@1.40", "route 2 1@1.41 AWAY1")
    ]


@pytest.mark.parametrize("before", [(), ("cancel b",)])
def test_a_timeout_that_leaves_nothing_cancels(before):
    assert routed(4, *before)("wait 2000") == [
        *("self_help_declared AWAY1", "b cancelled ROUTE_TIMEOUT")
    ]


def test_a_disconnected_exchange_has_no_quotes():
    desk = Desk("away AWAY1 - 4@1.40", "down AWAY1")
    assert desk("buy b 1@1.60") == ["b accepted", "top 1@1.60 -"]


def test_a_route_lost_with_its_connection_brings_no_self_help():
    desk = routed(4, "down AWAY1", "away AWAY1 - 4@1.40")
    assert desk("wait 2000") == ["b cancelled ROUTE_TIMEOUT"]
    assert desk("buy c 4@1.40") == ["c accepted", "route 2 4@1.40 AWAY1"]


def test_an_overfill_or_a_worse_price_never_reaches_the_client():
    assert routed(4)("answer 1 6@1.40") == ["b fill 4@1.40 AWAY1", "error account 2@1.40"]
    assert routed(4)("answer 1 4@1.41") == ["error account 4@1.41", "top 4@1.43 -"]
