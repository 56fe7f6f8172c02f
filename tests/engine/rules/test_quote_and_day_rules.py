"""Market makers' quotes, mass cancels, halts, settings and the end of the day."""

import pytest

from engine.model import commands as c
from engine.model.events import QuotesCancelled
from engine.rules.explain import explain, orders_named
from tests.engine.rules.defaults import ALL_PENNY, PENNY, make_setup
from tests.engine.rules.desk import Desk


def test_a_new_quote_withdraws_the_last_before_it_is_worked():
    desk = Desk("quote q 3@1.30 3@1.40")
    assert desk("quote r 2@1.45 4@1.50") == ["quoted ok", "top 2@1.45 4@1.50"]
    assert desk("quote s - 1@1.50") == ["quoted ok", "top - 1@1.50"]
    assert desk("buy b 1@1.50") == ["b accepted", "b fill 1@1.50", "s fill 1@1.50", "top - -"]


@pytest.mark.parametrize(
    ("sides", "code"),
    [
        ("1@1.35 1@1.35", "CROSSED_QUOTE"),
        ("1@1.35 1@3.01", "BAD_PRICE"),
        ("-1@1.35 -", "BAD_QUANTITY"),
    ],
)
def test_a_rejected_quote_leaves_the_last_one_standing(sides, code):
    assert Desk("quote q 3@1.30 3@1.40")(f"quote r {sides}") == [f"quoted {code}"]


def test_a_quote_obeys_the_range_and_a_new_one_ends_its_pause():
    desk = Desk("sell s 1@1.40")
    assert desk("quote q 3@1.60 3@1.70") == [
        *("quoted ok", "q fill 1@1.40", "s fill 1@1.40", "q ATR_POSTED 1.45"),
        "top 2@1.45 3@1.70 X",
    ]
    assert desk("quote r 3@1.30 3@1.70") == ["quoted ok", "top 3@1.30 3@1.70"]


def test_a_quote_never_routes():
    assert Desk("away AWAY1 5@1.40 -")("quote q 1@1.20 1@1.38") == [
        *("quoted ok", "q REPRICED 1.41", "top 1@1.20 1@1.41")
    ]


def test_a_bad_entry_does_not_stop_a_mass_quote():
    entries = tuple(c.QuoteEntry(s, 130, 1, 140, 1) for s in ("ZZZ280121C00040000", PENNY))
    assert Desk().send(c.Quote("MM", "q", entries)) == [
        *("quoted UNKNOWN_SERIES ok", "top 1@1.30 1@1.40")
    ]


@pytest.mark.parametrize(
    ("scopes", "count"),
    [(None, 2), (("XYZ",), 1), ((PENNY, PENNY), 1), (("XYZ", ALL_PENNY), 2), (("XYZ", "ZZZ"), 0)],
)
def test_quote_cancel(scopes, count):
    desk, cancel = Desk(), c.CancelQuotes("MM", "x", scopes)
    desk.send(
        c.Quote("MM", "q", tuple(c.QuoteEntry(s, 130, 1, 140, 1) for s in (PENNY, ALL_PENNY)))
    )
    assert desk.send(cancel) == ["top - -"] * count
    assert [event.count for event in desk.events if isinstance(event, QuotesCancelled)] == [count]


def test_mass_cancel_leaves_quotes_and_a_disconnect_takes_everything():
    desk = Desk("buy b 1@1.20", "sell s 1@1.50 GTC", "quote q 1@1.30 -")
    assert desk.send(c.MassCancel("MM")) == []
    assert desk.send(c.MassCancel("FIRM", "SPY")) == []
    assert desk.send(c.MassCancel("FIRM", PENNY, c.BUY)) == ["b cancelled MASS_CANCEL"]
    assert desk.send(c.Disconnect("FIRM")) == ["s cancelled DISCONNECTED", "top 1@1.30 -"]
    assert desk.send(c.Disconnect("MM")) == ["q cancelled DISCONNECTED", "top - -"]


def test_a_halt_cancels_posted_orders_and_allows_only_cancels():
    desk = Desk("buy rests 2@1.20", "sell s 1@1.40", "buy b 3@1.60")
    assert desk("halt") == ["b cancelled HALTED", "top 2@1.20 - T"]
    assert desk("buy new 1@1.20") == ["new rejected HALTED"]
    assert desk("quote q 1@1.20 -") == ["quoted HALTED"]
    assert desk("replace rests 1@1.20") == ["rests refused HALTED"]
    assert desk("cancel rests") == ["rests cancelled", "top - - T"]
    desk.series = ALL_PENNY
    assert desk("buy other 1@1.20") == ["other accepted", "top 1@1.20 -"]


def test_a_halt_cancels_held_orders_oldest_first():
    desk = Desk("away AWAY1 - 5@1.40", "buy a 1@1.41", "buy b 1@1.42", profile="ise")
    assert desk("halt") == ["a cancelled HALTED", "b cancelled HALTED", "top - - T"]
    assert desk("wait 150") == []


def test_routing_stops_until_the_halt_ends():
    desk = Desk("buy b 2@1.40 SRCH", "halt")
    assert desk("away AWAY1 - 1@1.40") == []
    assert desk("resume") == ["route 1 1@1.40 AWAY1", "top 1@1.40 -"]


@pytest.mark.parametrize(
    ("limit", "outcome"),
    [
        ("1.42", "top 2@1.42 1@1.43 T"),
        ("1.43", "b cancelled HALTED"),
        ("MKT", "b cancelled HALTED"),
    ],
)
def test_quantity_returned_in_a_halt_rests_only_if_it_needs_no_trade_or_posting(limit, outcome):
    desk = Desk("away AWAY1 - 2@1.40", "sell s 1@1.43", f"buy b 2@{limit}", "halt")
    assert desk("answer 1 -") == [outcome]


def test_the_end_of_the_day_keeps_only_gtc_orders_and_their_ids():
    desk = Desk("buy day 1@1.30", "buy gtc 1@1.20 GTC", "quote q - 1@1.50")
    assert desk("close") == ["day expired END_OF_DAY", "q expired END_OF_DAY", "top 1@1.20 -"]
    assert desk("cancel day") == ["day refused TOO_LATE"]
    assert desk("buy gtc 1@1.10") == ["gtc rejected DUPLICATE_ORDER"]
    assert desk("buy day 1@1.10") == ["day accepted"]


def test_an_expiry_waits_for_the_route():
    desk = Desk("away AWAY1 - 2@1.40", "buy b 5@1.40")
    assert desk("close") == ["top - -"]
    assert desk("answer 1 2@1.40") == ["b fill 2@1.40 AWAY1", "b expired END_OF_DAY"]


def test_a_staged_setting_is_announced_now_and_applied_at_the_end_of_the_day():
    desk = Desk("away AWAY1 1@1.00 9@1.40")
    assert desk("stage max_spread 39") == ["settings_staged: max_spread = 0.39"]
    assert desk("buy b 1@MKT IOC") == ["b accepted", "b cancelled NOT_FILLED"]
    assert desk("close") == ["settings_applied: max_spread = 0.39"]
    assert desk("buy b 1@MKT IOC") == ["b rejected SPREAD_TOO_WIDE"]


def test_the_profile_does_not_change_under_a_working_order():
    desk = Desk("sell s 1@1.40", "buy b 3@1.60 GTC", "stage profile ise")
    with pytest.raises(c.RefusedError, match="1 posted"):
        desk("set profile ise")
    assert desk("close") == [
        "settings_staged: profile = ise: orders are working under nom (1 posted)"
    ]
    desk("cancel b")
    assert desk("close") == ["settings_applied: profile = ise"]


def test_a_restart_applies_edited_settings_and_keeps_those_changed_while_running():
    desk = Desk("set max_iterations 2")
    assert desk.send(c.Configure(make_setup(flash_ms=90))) == ["settings_applied: flash_ms = 90"]
    assert desk.market.rules == make_setup(flash_ms=90, max_iterations=2).rules


def test_a_reset_is_silent_but_for_the_empty_quotes():
    desk = Desk("sell s 1@1.40", "buy b 3@1.60", "away AWAY1 - 1@1.50", "set max_iterations 2")
    assert desk.send(c.Reset()) == ["top - -"]
    assert desk("wait 250") == []
    assert desk("buy b 1@1.60") == ["b accepted", "top 1@1.60 -"]
    assert desk.market.rules == make_setup().rules


def test_an_order_is_explained_step_by_step():
    desk = Desk("away AWAY1 1@1.30 2@1.40", "buy b 5@1.48", "answer 1 1@1.40", "wait 250")
    [order] = orders_named(desk.market, "b")
    assert [step.text for step in explain(order)] == [
        "Received buy 5 at 1.48; NBBO 1.30 x 1.40",
        "Reference 1.40 (the NBO); table penny, row from 0.00, amount 0.05; threshold 1.45",
        "Routed 2 at 1.40 to AWAY1",
        "Restated: ATR_POSTED: 3 posted at threshold 1.45 for 250 ms, range 1 of 5",
        "Filled 1 at 1.40 at AWAY1",
        "AWAY1 returned 1 at 1.40 unfilled",
        "1 went on the book at 1.45",
        "Reference 1.45 (the best posted price); table penny, row from 0.00, amount 0.05;"
        " threshold 1.50",
        "Restated: AT_LIMIT: 4 resting at the limit, 1.48",
    ]
