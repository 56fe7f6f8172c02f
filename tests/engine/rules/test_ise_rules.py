"""The ise profile: cancellation at the threshold, holds and Flash auctions."""

import pytest

from tests.engine.rules.desk import Desk


def ise(*phrases, **settings):
    return Desk(*phrases, profile="ise", **settings)


def flashing(*more):
    """`b` is held for 6 in auction F1, with reference 1.40 and threshold 1.45."""
    return ise("away AWAY1 - 2@1.40", "buy b 6@1.60", *more)


def test_the_remainder_is_cancelled_at_the_threshold():
    assert ise("buy b 2@1.40", "buy c 2@1.34")("sell s 5@1.20") == [
        *("s accepted", "s fill 2@1.40", "b fill 2@1.40"),
        *("s cancelled ATR_CANCELLED", "top 2@1.34 -"),
    ]


@pytest.mark.parametrize("term", ["AON", "FOK"])
def test_all_or_none_has_no_threshold(term):
    assert ise("sell s 1@1.40", "sell t 1@1.90")(f"buy b 2@1.90 {term}") == [
        "b accepted",
        *("b fill 1@1.40", "s fill 1@1.40", "b fill 1@1.90", "t fill 1@1.90", "top - -"),
    ]


def test_a_replace_does_not_take_its_resting_price_as_a_reference():
    assert ise("buy b 2@1.40")("replace b 2@1.90") == ["b replaced", "top 2@1.90 -"]


def test_what_our_book_cannot_fill_is_flashed_off_the_book_then_routed():
    desk = ise("sell s 1@1.40", "away AWAY1 - 2@1.41", "away AWAY2 - 2@1.46")
    assert desk("buy b 6@1.60") == [
        *("b accepted", "b fill 1@1.40", "s fill 1@1.40", "flash F1 buy 5", "top - -")
    ]
    assert desk("wait 149") == []
    assert desk("wait 1") == ["route 1 2@1.41 AWAY1"]
    assert desk("answer 1 2@1.41") == ["b fill 2@1.41 AWAY1", "b cancelled ATR_CANCELLED"]


def test_a_response_trades_at_its_own_price_and_may_end_the_auction():
    desk = flashing()
    assert desk("sell r 2@1.38 F1") == ["r accepted", "r fill 2@1.38", "b fill 2@1.38"]
    assert desk("sell whole 5@1.40 F1 AON") == ["whole accepted", "whole cancelled NOT_FILLED"]
    assert desk("sell t 5@1.40 F1") == [
        *("t accepted", "t fill 4@1.40", "b fill 4@1.40", "t cancelled NOT_FILLED")
    ]
    assert desk("sell late 1@1.40 F1") == ["late rejected UNKNOWN_AUCTION"]
    assert desk("wait 150") == []


@pytest.mark.parametrize(("nbo", "price"), [("1.40", "1.41"), ("1.50", "1.46")])
def test_a_response_beyond_the_nbo_or_the_cap_does_not_trade(nbo, price):
    desk = flashing(f"away AWAY1 - 2@{nbo}")
    assert desk(f"sell r 1@{price} F1") == ["r accepted", "r cancelled NOT_FILLED"]


def test_a_response_needs_the_other_side_and_a_price():
    desk = flashing()
    assert desk("buy r 1@1.40 F1") == ["r rejected UNKNOWN_AUCTION"]
    assert desk("sell t 1@MKT F1") == ["t rejected BAD_PRICE"]


def test_a_cancel_ends_the_auction():
    desk = flashing()
    assert desk("cancel b") == ["b cancelled"]
    assert desk("wait 150") == []


def test_a_lower_quantity_stays_in_its_auction_and_another_replace_starts_again():
    assert flashing("wait 100", "replace b 1@1.60")("wait 50") == ["route 1 1@1.40 AWAY1"]
    desk = flashing("wait 100")
    assert desk("replace b 7@1.60") == ["b replaced", "flash F2 buy 7"]
    assert desk("wait 149") == []


def test_a_better_nbo_gives_a_new_threshold():
    assert flashing("away AWAY2 - 1@1.34")("wait 150") == ["route 1 1@1.34 AWAY2"]


def test_a_trade_in_the_auction_keeps_the_entry_threshold():
    desk = flashing("sell r 1@1.40 F1", "away AWAY2 - 1@1.34")
    assert desk("wait 150") == ["route 1 1@1.34 AWAY2", "route 2 2@1.40 AWAY1"]


def test_a_worse_nbo_keeps_the_entry_threshold():
    assert flashing("away AWAY1 - 2@1.46")("wait 150") == ["b cancelled ATR_CANCELLED"]


def test_returned_quantity_gets_no_new_threshold_and_no_second_auction():
    desk = ise("away AWAY1 - 2@1.40", "buy b 2@1.60", "wait 150")
    desk.given("away AWAY2 - 1@1.20", "away AWAY3 - 1@1.45")
    assert desk("answer 1 -") == ["route 2 1@1.20 AWAY2", "route 3 1@1.45 AWAY3"]


def test_a_sweep_routes_at_once_and_never_rests():
    desk = ise("away AWAY1 - 2@1.40")
    assert desk("buy b 5@1.41 SWEEP") == ["b accepted", "route 1 2@1.40 AWAY1"]
    assert desk("answer 1 2@1.40") == ["b fill 2@1.40 AWAY1", "b cancelled NOT_FILLED"]


def test_nom_has_no_sweep():
    assert Desk()("buy b 5@1.41 SWEEP") == ["b rejected UNSUPPORTED"]


@pytest.mark.parametrize("terms", ["SWEEP", "noflash noncustomer"])
def test_skipping_the_auction_waits_for_the_route_delay(terms):
    desk = ise("away AWAY1 - 2@1.40", route_delay_ms=30)
    assert desk(f"buy b 5@1.60 {terms}") == ["b accepted"]
    assert desk("away AWAY2 - 1@1.30") == []
    assert desk("wait 30") == ["route 1 1@1.30 AWAY2"]


def test_a_customer_may_not_opt_out():
    assert ise()("buy b 5@1.60 noflash") == ["b rejected UNSUPPORTED"]
