"""Good till date, stops, minimum quantity, reserve and post only."""

import pytest

from engine.model import commands as c
from engine.model.events import Report, Trade
from engine.rules.explain import explain, orders_named
from tests.engine.rules.defaults import PENNY, START, make_setup
from tests.engine.rules.desk import Desk

# The desk starts at 03:00 on this date in New York, which is 08:00 UTC.
TODAY, TOMORROW, YESTERDAY = "2027-01-15", "2027-01-16", "2027-01-14"
HOUR = 3_600_000


def test_an_order_expires_at_its_time_and_outlives_the_day_until_then():
    desk = Desk("buy b 5@1.40 ms=1000", "close")
    assert desk("wait 999") == []
    assert desk("wait 1") == ["b expired EXPIRED", "top - -"]


def test_an_order_expires_at_the_end_of_its_date_in_the_exchanges_zone():
    desk = Desk(f"buy a 1@1.40 date={TODAY}", f"buy b 1@1.30 date={TOMORROW}")
    assert desk(f"wait {20 * HOUR}") == []  # it is tomorrow in UTC
    assert desk("close") == ["a expired EXPIRED", "top 1@1.30 -"]
    desk(f"wait {72 * HOUR}")
    assert desk("close") == ["b expired EXPIRED", "top - -"]


def test_a_close_that_was_missed_does_not_end_the_date_on_which_it_is_carried_out():
    desk = Desk(f"buy b 1@1.30 date={TOMORROW}", f"wait {30 * HOUR}")
    assert desk.send(c.EndOfDay(START + 13 * HOUR * 1000)) == []
    assert desk(f"buy c 1@1.20 date={TOMORROW}") == ["c accepted"]


@pytest.mark.parametrize(
    ("before", "term"), [((), "ms=0"), ((), f"date={YESTERDAY}"), (("close",), f"date={TODAY}")]
)
def test_an_expiry_that_has_passed_is_rejected(before, term):
    assert Desk(*before)(f"buy b 1@1.40 {term}") == ["b rejected EXPIRED"]


def test_an_expiry_keeps_its_time_when_the_clock_is_set_back():
    desk = Desk("buy b 5@1.40 ms=1000")
    desk.now -= 5_000_000
    desk("status b")
    assert desk("wait 5999") == []
    assert desk("wait 1")[0] == "b expired EXPIRED"


def test_an_order_that_expired_while_the_exchange_was_down_goes_before_any_away_quote():
    desk = Desk("buy b 5@1.40 SRCH ms=1000")
    desk.now += 2_000_000
    assert desk.send(c.Configure(make_setup())) == ["b expired EXPIRED", "top - -"]


@pytest.mark.parametrize("ending", ["cancel b", "sell s 5@1.40"])
def test_an_order_that_has_ended_leaves_no_timer(ending):
    assert Desk("buy b 5@1.40 ms=1000", ending).market.timers.next_due() is None


def test_a_stop_waits_unseen_for_a_later_trade_here():
    desk = Desk("sell s 9@1.40", "buy early 1@1.40", "away AWAY1 1@1.30 9@1.45")
    assert desk("buy stop 2@MKT stop=1.40") == ["stop accepted"]
    assert desk("away AWAY1 1@1.44 9@1.45") == []
    desk("away AWAY1 1@1.30 9@1.45")
    assert desk("buy b 1@1.40") == [
        *("b accepted", "b fill 1@1.40", "s fill 1@1.40"),
        *("stop ELECTED", "stop fill 2@1.40", "s fill 2@1.40", "top - 5@1.40"),
    ]
    [order] = orders_named(desk.market, "stop")
    assert [step.text for step in explain(order)][:3] == [
        "Received buy 2 at the market; waits unseen for 1.40",
        "A trade here at 1.40 reached its stop price",
        "Restated: ELECTED: the market has reached the stop price, 1.40",
    ]


def test_our_own_best_price_elects_a_stop_on_arrival_too():
    desk = Desk("sell stop 2@1.20 stop=1.30", "sell far 1@1.31")
    assert desk("sell s 1@1.30") == ["s accepted", "stop ELECTED", "top - 2@1.20"]
    assert desk("sell at_once 1@1.25 stop=1.20") == ["at_once accepted", "at_once ELECTED"]


def test_stops_enter_oldest_first_and_each_is_held_by_its_own_range():
    desk = Desk("sell s 1@1.40", "sell t 1@1.44", "sell u 1@1.49", "sell v 5@2.00")
    desk.given("buy third 2@MKT stop=1.49", "buy first 1@MKT stop=1.40", "buy next 2@MKT stop=1.39")
    said = [line for line in desk("buy b 1@1.40") if not line.startswith(tuple("bstuv"))]
    assert said == [
        *("first ELECTED", "first fill 1@1.44"),
        *("next ELECTED", "next fill 1@1.49", "next ATR_POSTED 1.54"),
    ]
    assert desk.events[-2].client_id == "third"  # it posts behind the pause, short of 2.00
    assert (desk.events[-2].code, desk.events[-2].price) == ("ATR_POSTED", 154)


def test_a_long_chain_of_stops_ends():
    desk = Desk(series="SPY280121P00450000")
    for n in range(1500):
        price = f"{1 + n / 100:.2f}"
        desk.given(f"sell s{n} 1@{price}", f"buy b{n} 1@20.00 IOC stop={price}")
    desk("buy first 1@1.00")
    assert sum(isinstance(event, Trade) for event in desk.events) == 1500
    assert not desk.market.orders


def test_an_elected_market_order_that_meets_a_wide_market_is_cancelled():
    desk = Desk("sell s 1@1.40", "buy stop 2@MKT stop=1.40")
    assert desk("buy b 1@1.40")[3:5] == ["stop ELECTED", "stop cancelled SPREAD_TOO_WIDE"]


def test_a_waiting_stop_outlasts_a_halt_and_can_be_cancelled_or_expire():
    desk = Desk("buy a 1@1.50 stop=1.40", "buy b 1@1.50 stop=1.40", "buy c 1@1.50 stop=1.40 GTC")
    desk.given("halt", "resume")
    assert desk("cancel a") == ["a cancelled"]
    assert desk("close") == ["b expired END_OF_DAY"]
    assert desk("buy d 1@1.40") == ["d accepted", "c ELECTED", "top 1@1.50 -"]


def test_only_a_waiting_stop_can_change_its_stop_price():
    desk = Desk("buy plain 1@1.30", "buy b 2@1.35 stop=1.40")
    assert desk("replace plain 1@1.30 stop=1.50") == ["plain refused UNSUPPORTED"]
    assert desk("replace b 2@1.35") == ["b refused UNSUPPORTED"]
    assert desk("replace b 2@1.35 stop=3.01") == ["b refused BAD_PRICE"]
    assert desk("replace b 1@1.35 stop=1.30") == ["b replaced", "b ELECTED", "top 1@1.35 -"]
    assert desk("replace b 1@1.35 stop=1.60") == ["b refused UNSUPPORTED"]
    assert desk("replace b 1@1.36 stop=1.30") == ["b replaced", "top 1@1.36 -"]


def test_a_minimum_must_trade_here_and_the_rest_is_worked_as_usual():
    desk = Desk("sell s 3@1.40", "away AWAY1 - 9@1.41", "sell t 9@1.42")
    assert desk("buy a 9@1.42 min=4") == ["a accepted", "a cancelled NOT_FILLED"]
    assert desk("buy b 9@1.42 min=3")[1:4] == [
        *("b fill 3@1.40", "s fill 3@1.40", "route 1 6@1.41 AWAY1")
    ]


def test_what_rests_after_a_minimum_trades_in_any_size():
    desk = Desk("sell s 3@1.40", "buy b 9@1.40 min=3", "replace b 9@1.41")
    assert desk("sell t 1@1.41")[1:3] == ["t fill 1@1.41", "b fill 1@1.41"]


def test_a_reserve_order_refills_at_the_back_and_trades_before_a_worse_price():
    desk = Desk()
    assert desk("sell r 12@1.40 show=5") == ["r accepted", "top - 5@1.40"]
    desk.given("sell s 2@1.40", "sell worse 9@1.41")
    assert desk("buy a 3@1.40")[-1] == "top - 4@1.40"
    assert desk("buy b 12@1.41 FOK")[2::2] == [
        *("r fill 2@1.40", "s fill 2@1.40", "r fill 5@1.40", "r fill 2@1.40", "worse fill 1@1.41")
    ]


def test_a_lower_quantity_and_a_route_come_out_of_the_reserve():
    desk = Desk("buy r 20@1.40 show=5 SRCH", "buy later 1@1.40")
    assert desk("replace r 15@1.40") == ["r replaced"]
    assert desk("away AWAY1 - 12@1.40") == ["route 1 12@1.40 AWAY1", "top 4@1.40 -"]
    assert desk("answer 1 -") == ["top 6@1.40 -"]
    assert desk("sell s 1@1.40")[2] == "r fill 1@1.40"


def test_a_posted_reserve_order_keeps_its_pause_through_a_refill():
    desk = Desk("sell s 1@1.40", "buy r 9@1.48 show=3")
    assert desk("sell t 3@1.45")[-1] == "r fill 3@1.45"
    assert desk("wait 250") == ["r AT_LIMIT 1.48", "top 3@1.48 -"]


def test_a_flash_auction_shows_no_more_than_a_reserve_order_would():
    desk = Desk("away AWAY1 - 9@1.40", profile="ise")
    assert desk("buy r 9@1.40 show=2") == ["r accepted", "flash F1 buy 2"]


def test_a_huge_reserve_that_shows_little_trades_in_few_fills_and_the_same_shares():
    desk = Desk("sell r 900000@1.40 show=1", "sell q 900000@1.40 show=2", "buy b 600001@1.40")
    assert [desk.market.find("FIRM", name).filled for name in "rq"] == [200001, 400000]
    assert len(desk.events) < 1000


@pytest.mark.parametrize("offer", ["sell s 1@1.40", "away AWAY1 - 1@1.40"])
@pytest.mark.parametrize("strategy", ["DNR", "SRCH"])
def test_post_only_is_cancelled_if_it_would_trade_route_or_be_repriced(offer, strategy):
    desk = Desk(offer)
    assert desk(f"buy a 1@1.40 post {strategy}") == ["a accepted", "a cancelled WOULD_TRADE"]
    assert desk(f"buy b 1@1.39 post {strategy}")[0] == "b accepted"
    assert desk("replace b 1@1.40")[:2] == ["b replaced", "b cancelled WOULD_TRADE"]


def test_post_only_neither_meets_a_held_order_nor_routes_from_the_book():
    desk = Desk("away AWAY1 - 9@1.40", "buy held 2@1.40", profile="ise")
    assert desk("sell s 1@1.39 post") == ["s accepted", "s cancelled WOULD_TRADE"]
    desk("buy b 1@1.30 post SRCH")
    assert desk("away AWAY2 - 1@1.30") == ["b cancelled WOULD_TRADE", "top - -"]


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("5@1.40 show=2 IOC", "a reserve order is meant to rest at its limit, so it cannot be IOC"),
        ("5@1.40 show=2 FOK", "cannot be FOK"),
        ("5@1.40 show=2 AON", "cannot be all-or-none"),
        ("5@MKT show=2", "cannot be a market order"),
        ("5@MKT post", "a post-only order is meant to rest"),
        ("5@1.40 post SWEEP", "cannot be a Sweep"),
        ("5@1.40 post F1", "cannot be a Flash response"),
        ("5@1.40 post min=2", "cannot have a minimum quantity"),
        ("5@1.40 stop=1.30 ISO", "a stop cannot be an ISO"),
        ("5@1.40 stop=1.30 F1", "a Flash response trades at once"),
        ("5@1.40 ms=500 GTC", "a GTC order takes no expiry"),
    ],
)
def test_a_combination_that_makes_no_sense_is_rejected_with_the_reason(order, words):
    desk = Desk("away AWAY1 1@1.30 9@1.35", "sell held 2@1.30", profile="ise")
    assert desk(f"buy b {order}") == ["b rejected UNSUPPORTED"]
    assert words in desk.events[-1].text


@pytest.mark.parametrize("term", ["show=2", "post"])
def test_a_replace_cannot_make_a_market_order_of_one_that_must_rest(term):
    desk = Desk("sell s 1@1.40", f"buy b 5@1.30 {term}")
    assert desk("replace b 5@MKT") == ["b refused UNSUPPORTED"]


def test_bad_figures_are_rejected():
    desk = Desk()
    assert desk("buy a 5@1.40 min=6") == ["a rejected BAD_QUANTITY"]
    assert desk("buy b 5@1.40 stop=3.01") == ["b rejected BAD_PRICE"]
    desk.send(c.NewOrder("FIRM", "c", PENNY, c.BUY, 5, 140, "GTD"))
    assert [e.code for e in desk.events if isinstance(e, Report)][-1] == "UNSUPPORTED"
