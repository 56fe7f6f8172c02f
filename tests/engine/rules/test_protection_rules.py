"""Self-trade prevention, order price protection, series that expire, and pro-rata allocation."""

import pytest

from engine.model import commands as c
from tests.engine.rules.defaults import PENNY
from tests.engine.rules.desk import Desk

EXPIRES_TODAY, EXPIRED = "XYZ270115C00050000", "XYZ270114C00050000"


def queue(**settings):
    return Desk(
        *("sell ahead 2@1.40 firm=X", "sell own 3@1.40", "sell behind 4@1.40 firm=X"), **settings
    )


@pytest.mark.parametrize(
    ("option", "outcome"),
    [
        ("", ["b fill 3@1.40", "own fill 3@1.40", "top - 4@1.40"]),
        (
            "cancel_resting",
            ["own cancelled SELF_TRADE", "b fill 3@1.40", "behind fill 3@1.40", "top - 1@1.40"],
        ),
        ("cancel_incoming", ["b cancelled SELF_TRADE", "top - 7@1.40"]),
        ("cancel_both", ["own cancelled SELF_TRADE", "b cancelled SELF_TRADE", "top - 4@1.40"]),
    ],
)
def test_self_trade_prevention_acts_on_reaching_the_firms_own_order(option, outcome):
    said = queue()(f"buy b 5@1.40 {option}")
    assert said == ["b accepted", "b fill 2@1.40", "ahead fill 2@1.40", *outcome]


@pytest.mark.parametrize("term", ["{0}@1.40 FOK", "9@1.40 IOC min={0}"])
@pytest.mark.parametrize(("option", "most"), [("cancel_resting", 6), ("cancel_incoming", 2)])
def test_all_or_none_and_a_minimum_count_only_what_they_could_take(term, option, most):
    desk = queue()
    too_much = desk(f"buy a {term.format(most + 1)} {option}")
    assert too_much == ["a accepted", "a cancelled NOT_FILLED"]
    desk(f"buy b {term.format(most)} {option}")
    assert desk.market.find("FIRM", "b").filled == most


def test_self_trade_prevention_covers_quotes_both_ways():
    desk = Desk("quote q 1@1.30 1@1.40")
    assert desk("buy b 1@1.40 firm=MM cancel_resting")[1] == "q cancelled SELF_TRADE"
    quote = c.Quote("MM", "r", (c.QuoteEntry(PENNY, None, 0, 140, 1),), self_trade="cancel_both")
    assert desk.send(quote)[1:3] == ["b cancelled SELF_TRADE", "r cancelled SELF_TRADE"]


@pytest.mark.parametrize("response", ["", "F1"])
def test_self_trade_prevention_covers_a_held_order(response):
    desk = Desk("away AWAY1 - 9@1.40", "buy held 2@1.40", profile="ise")
    assert desk(f"sell s 2@1.39 cancel_both {response}") == [
        *("s accepted", "held cancelled SELF_TRADE", "s cancelled SELF_TRADE")
    ]


def test_an_order_that_has_routed_is_cancelled_for_a_self_trade_once_the_route_answers():
    desk = Desk("away AWAY1 - 2@1.39", "sell own 3@1.40", "sell other 3@1.41 firm=X")
    assert desk("buy b 9@1.41 cancel_incoming") == ["b accepted", "route 1 2@1.39 AWAY1"]
    assert desk("answer 1 2@1.39") == ["b fill 2@1.39 AWAY1", "b cancelled SELF_TRADE"]


@pytest.mark.parametrize(
    ("side", "national", "good", "bad"),
    [
        ("buy", "1.00", "2.00", "2.01"),
        ("buy", "1.01", "1.51", "1.52"),
        ("sell", "1.01", "0.51", "0.50"),
        ("sell", "2.00", "1.00", "0.99"),
    ],
)
def test_price_protection_rejects_a_limit_far_through_the_nbbo(side, national, good, bad):
    desk = Desk(f"away AWAY1 9@{national} 9@{national}", price_protection=True)
    assert desk(f"{side} a 1@{bad} DNR") == ["a rejected PRICE_PROTECTION"]
    assert desk(f"{side} b 1@{good} DNR")[0] == "b accepted"
    assert desk(f"replace b 1@{bad}") == ["b refused PRICE_PROTECTION"]
    assert desk(f"{side} iso 1@{bad} IOC ISO")[0] == "iso accepted"
    desk("set price_protection off")
    assert desk(f"{side} c 1@{bad} IOC")[0] == "c accepted"


def test_price_protection_spares_quotes_cheap_sells_and_orders_with_no_reference():
    desk = Desk("away AWAY1 9@1.00 -", price_protection=True)
    assert desk("buy b 1@50.00 IOC")[0] == "b accepted"
    assert desk("sell s 1@0.01 IOC")[0] == "s accepted"
    desk("away AWAY1 - 9@1.00")
    assert desk("quote q 1@9.00 -")[0] == "quoted ok"


def test_price_protection_judges_a_stop_limit_when_it_is_elected():
    desk = Desk("sell s 2@1.00", price_protection=True)
    assert desk("buy stop 1@2.50 stop=1.00") == ["stop accepted"]
    assert desk("buy b 1@1.00")[3:5] == ["stop ELECTED", "stop cancelled PRICE_PROTECTION"]


def test_a_series_expires_at_the_end_of_its_expiry_day():
    desk = Desk("buy later 1@1.00 GTC", expire_series=True)
    desk.series = EXPIRES_TODAY
    desk.given("buy gtc 1@1.00 GTC", "buy stop 1@1.50 stop=1.40 GTC", "quote q - 1@2.00")
    assert desk("close") == [
        *(f"{name} expired EXPIRED_SERIES" for name in ("gtc", "stop", "q")),
        "top - -",
    ]
    assert desk("buy new 1@1.00") == ["new rejected EXPIRED_SERIES"]
    assert desk("quote r - 1@2.00") == ["quoted EXPIRED_SERIES"]
    desk.send(c.Reset())
    assert desk("buy again 1@1.00")[0] == "again accepted"


def test_a_series_past_its_expiry_trades_until_the_setting_is_switched_on():
    desk = Desk("buy b 2@1.00 GTC", "close", series=EXPIRED)
    assert desk("sell s 1@1.00")[1] == "s fill 1@1.00"
    assert desk("set expire_series on") == ["settings_applied: expire_series = true"]
    assert desk("sell t 1@1.00") == ["t rejected EXPIRED_SERIES"]
    assert desk("close") == ["b expired EXPIRED_SERIES", "top - -"]


def test_a_staged_expire_series_counts_at_the_end_of_day_that_applies_it():
    desk = Desk("buy b 2@1.00 GTC", "stage expire_series on", series=EXPIRED)
    assert desk("close")[1:] == ["b expired EXPIRED_SERIES", "top - -"]


def shares(resting, size, *terms):
    desk = Desk(allocation="pro_rata")
    for n, each in enumerate(resting):
        desk(f"sell s{n} {each}")
    desk(f"buy b {size}@1.40 {' '.join(terms)}")
    return [order.filled for order in sorted(desk.market.client_ids["X"].values(), key=_age)]


def _age(order):
    return order.id


def firms(*sizes):
    return [f"{size}@1.40 firm=X noncustomer" for size in sizes]


@pytest.mark.parametrize(
    ("resting", "size", "filled"),
    [
        (firms(20, 50, 30), 15, [2, 8, 5]),
        (firms(10, 10, 10, 10), 5, [2, 2, 1, 0]),
        (firms(3, 4), 9, [3, 4]),
        ([*firms(50, 30), "4@1.40 firm=X", "9@1.40 firm=X"], 6, [0, 0, 4, 2]),
        ([*firms(50, 30), "4@1.40 firm=X"], 12, [5, 3, 4]),
        (["90@1.40 firm=X noncustomer show=10", *firms(30)], 8, [2, 6]),
        (["90@1.40 firm=X show=10", *firms(30)], 45, [45, 0]),
        ([*firms(30, 10), "9@1.40 firm=X show=2", "3@1.40 firm=X"], 16, [3, 1, 9, 3]),
        ([*firms(500_000), "400000@1.40 firm=X show=1"], 400_001, [1, 400_000]),
    ],
)
def test_pro_rata_gives_customers_priority_and_the_others_shares(resting, size, filled):
    assert shares(resting, size) == filled


def test_pro_rata_shares_out_what_the_firms_own_cancelled_order_would_have_had():
    resting = ["50@1.40 noncustomer", *firms(30, 10), "2@1.40 firm=X"]
    assert shares(resting, 10, "cancel_resting") == [6, 2, 2]
    assert shares(resting, 10, "cancel_incoming") == [0, 0, 2]


def test_quotes_share_pro_rata():
    desk = Desk("quote q - 10@1.40", "sell s 30@1.40 noncustomer", allocation="pro_rata")
    assert desk("buy b 8@1.40")[2::2] == ["s fill 6@1.40", "q fill 2@1.40"]
