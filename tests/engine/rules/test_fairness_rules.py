"""The rules that keep orders inside the NBBO, and bring together those that can trade."""

import pytest

from tests.engine.rules.desk import Desk


def repriced(*more, **settings):
    """`b`, limit 1.44 and threshold 1.45, has 5 at 1.39 behind AWAY1's offer of 1.40."""
    return Desk("away AWAY1 - 4@1.40", "buy b 5@1.44 DNR", *more, **settings)


def held(*more):
    """`b` is held for 6 in auction F1, with threshold 1.45, in a market of 1.30 x 1.40."""
    return Desk("away AWAY1 2@1.30 2@1.40", "buy b 6@1.60", *more, profile="ise")


def test_a_route_in_flight_hides_only_a_quote_that_it_can_reach():
    desk = Desk("away AWAY1 - 4@1.40", "buy b 4@1.40", "sell s 1@2.50", "away AWAY1 - 4@1.39")
    assert desk("buy c 1@1.39 DNR") == ["c accepted", "top 1@1.39 1@2.50"]
    desk("away AWAY1 - 4@1.41")
    assert desk("buy m 1@MKT") == ["m accepted", "route 2 1@1.41 AWAY1"]


@pytest.mark.parametrize("requotes", [["8@1.40"], ["9@1.44", "9@1.40"]])
def test_a_price_that_returned_the_order_counts_again_once_the_quote_changes(requotes):
    desk = Desk("away AWAY1 - 9@1.40", "buy b 2@1.43 SRCH", "answer 1 -")
    assert desk("away AWAY1 5@1.20 9@1.40") == []
    *_, said = [desk(f"away AWAY1 - {offer}") for offer in requotes]
    assert said == ["route 2 2@1.40 AWAY1", "top - -"]


def test_the_end_of_the_day_ends_self_help():
    desk = Desk("away AWAY1 - 9@1.40", "buy b 2@1.40", "wait 2000")
    assert desk("close") == ["self_help_revoked AWAY1"]
    assert desk("buy c 1@1.42 DNR") == ["c accepted", "c REPRICED 1.39", "top 1@1.39 -"]


def test_a_pause_never_widens_a_later_orders_range():
    desk = Desk("sell s 1@1.40", "buy first 3@1.60 DNR", "away AWAY1 - 1@1.20")
    desk("away AWAY2 - 5@1.30")
    assert desk("buy b 4@1.60") == ["b accepted", "route 1 1@1.20 AWAY1", "b ATR_POSTED 1.25"]


def test_an_iso_that_has_been_on_the_book_is_a_dnr_order():
    desk = Desk("sell s 1@1.40", "sell t 2@1.49", "buy b 3@1.60 ISO", "away AWAY1 - 5@1.47")
    assert desk("wait 250") == ["b REPRICED 1.46", "top 2@1.46 2@1.49"]


def test_a_replace_of_an_order_that_is_not_posted_takes_the_nbo_for_its_reference():
    assert Desk("buy b 2@1.40")("replace b 2@1.90") == ["b replaced", "top 2@1.90 -"]
    desk = Desk("buy b 2@1.40", "away AWAY1 - 1@1.20")
    assert desk("replace b 2@1.90") == [
        *("b replaced", "route 1 1@1.20 AWAY1", "b ATR_POSTED 1.25", "top 1@1.25 - X")
    ]


@pytest.mark.parametrize("size", [3, 4])
def test_a_replace_to_no_more_than_has_filled_completes_the_order(size):
    desk = Desk("buy b 9@1.40", "sell s 4@1.40")
    assert desk(f"replace b {size}@1.40") == ["b replaced", "top - -"]
    report = desk.events[-2]
    assert (report.status, report.quantity, report.filled, report.leaves) == ("filled", 4, 4, 0)
    assert desk("cancel b") == ["b refused TOO_LATE"]


def test_a_repriced_order_follows_a_rising_offer_to_its_limit():
    desk = repriced()
    assert desk("away AWAY1 - 4@1.42") == ["b REPRICED 1.41", "top 5@1.41 -"]
    assert desk("away AWAY1 - 9@1.42") == []
    assert desk("away AWAY1 - 4@1.38") == []
    assert desk("away AWAY1 - -") == ["b AT_LIMIT 1.44", "top 5@1.44 -"]


def test_a_repriced_order_takes_our_offer_at_the_away_price():
    assert repriced()("sell s 2@1.40") == [
        *("s accepted", "b fill 2@1.40", "s fill 2@1.40", "b REPRICED 1.39", "top 3@1.39 -")
    ]


def test_a_repriced_order_keeps_its_threshold_and_goes_to_the_back_of_the_queue():
    desk = Desk("away AWAY1 - 4@1.40", "buy b 5@1.60 DNR")
    assert desk("down AWAY1") == ["b ATR_POSTED 1.45", "top 5@1.45 - X"]
    desk = Desk("buy c 1@1.41", "away AWAY1 - 4@1.40", "buy b 5@1.44 DNR", "away AWAY1 - 4@1.42")
    assert desk("sell s 1@1.41")[1:3] == ["s fill 1@1.41", "c fill 1@1.41"]


def test_a_repriced_order_waits_out_a_halt_and_a_pause():
    desk = repriced("halt")
    assert desk("away AWAY1 - -") == []
    assert desk("resume") == ["b AT_LIMIT 1.44", "top 5@1.44 -"]
    desk = repriced("buy p 5@1.60")
    assert desk("cancel p") == ["p pending", "b AT_LIMIT 1.44", "top 5@1.44 -"]


def test_a_response_trades_at_no_less_than_the_nbb():
    assert held()("sell r 2@0.50 F1") == ["r accepted", "r fill 2@1.30", "b fill 2@1.30"]


def test_any_sell_meets_the_held_buys_first_and_oldest_first():
    desk = held("buy c 2@1.60")
    assert desk("sell s 7@1.35 IOC") == [
        *("s accepted", "s fill 6@1.35", "b fill 6@1.35", "s fill 1@1.35", "c fill 1@1.35")
    ]
    assert desk("sell whole 1@1.35 AON") == ["whole accepted", "whole cancelled NOT_FILLED"]


def test_a_held_order_takes_our_offer_once_that_is_the_best():
    desk = held("sell s 2@1.43")
    assert desk("away AWAY1 - 2@1.43") == ["b fill 2@1.43", "s fill 2@1.43", "top - -"]
    desk("away AWAY2 - 1@1.30")  # it has traded in its auction, so its threshold stands
    assert desk("wait 150")[:2] == ["route 1 1@1.30 AWAY2", "route 2 2@1.43 AWAY1"]


def test_an_order_that_has_been_on_the_book_routes_without_a_hold():
    desk = Desk("buy b 5@1.40 SRCH", "buy later 1@1.40", profile="ise")
    assert desk("away AWAY1 - 2@1.40") == ["route 1 2@1.40 AWAY1", "top 4@1.40 -"]
    assert desk("sell s 1@1.40")[1:3] == ["s fill 1@1.40", "b fill 1@1.40"]


def test_a_halt_cancels_market_makers_quotes():
    assert Desk("quote q 3@1.30 3@1.40")("halt") == [*["q cancelled HALTED"] * 2, "top - - T"]


def test_orders_that_an_away_quote_crosses_in_a_halt_enter_again_with_a_new_range():
    desk = Desk("buy dnr 2@1.40 DNR", "buy b 5@1.39", "buy low 1@1.10", "halt")
    desk.given("away AWAY1 - 2@1.20", "away AWAY2 - 9@1.30")
    assert desk("resume") == [
        *("dnr REPRICED 1.19", "route 1 2@1.20 AWAY1", "b ATR_POSTED 1.25", "top 3@1.25 - X")
    ]
