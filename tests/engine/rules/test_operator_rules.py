from collections import Counter, defaultdict

import pytest

from engine.model import commands as c
from engine.model import events as e
from engine.model.prices import cents
from engine.rules import bulk
from tests.engine.rules.desk import Desk
from tests.engine.rules.streams import PROFILES, Stream, fixed_seeds
from tests.engine.store.test_recovery import check_effects


def order(desk, name):
    return desk.market.find("FIRM", name)


def fill(desk, name, size=None, price=None):
    return desk.send(c.OperatorFill(order(desk, name).id, size, price and cents(price)))


def figures(desk, name):
    found = order(desk, name)
    return found.status, found.quantity, found.filled, found.leaves, found.notional


def test_the_house_fills_out_of_turn_and_the_print_is_marked():
    desk = Desk("buy first 5@1.00", "buy second 5@1.00")
    assert fill(desk, "second", 2, "0.99") == ["second fill 2@0.99", "top 8@1.00 -"]
    (trade,) = (each for each in desk.events if isinstance(each, e.Trade))
    assert (trade.kind, trade.size, trade.price, trade.side) == ("operator", 2, 99, c.SELL)
    assert fill(desk, "second") == ["second fill 3@1.00", "top 5@1.00 -"]


@pytest.mark.parametrize(
    ("size", "price", "why"),
    [(6, None, "size"), (0, None, "size"), (1, "1.21", "limit"), (1, "1.06", "threshold")],
)
def test_a_fill_stays_within_the_orders_size_limit_and_threshold(size, price, why):
    desk = Desk("sell other 1@1.00", "buy a 6@1.20")
    with pytest.raises(c.BadValueError, match=why):
        fill(desk, "a", size, price)
    assert fill(desk, "a") == ["a fill 5@1.05", "top - -"]  # which ends the pause
    assert not desk.market.timers.running


def test_only_what_rests_in_an_open_market_is_filled():
    desk = Desk("away AWAY1 - 4@1.00", "buy a 10@1.00")
    assert fill(desk, "a")[0] == "a fill 6@1.00"
    with pytest.raises(c.RefusedError, match="at an away exchange"):
        fill(desk, "a")
    desk.given("answer 1 4@1.00", "buy b 1@0.90", "halt")
    with pytest.raises(c.RefusedError, match="already filled"):
        fill(desk, "a")
    with pytest.raises(c.RefusedError, match="halted"):
        fill(desk, "b")
    with pytest.raises(c.NotFoundError):
        desk.send(c.OperatorFill(99))


def test_the_operators_cancel_waits_for_a_route():
    desk = Desk("away AWAY1 - 4@1.00", "buy a 10@1.00")
    assert desk.send(c.OperatorCancel(order(desk, "a").id)) == ["top - -"]
    with pytest.raises(c.RefusedError, match="being canceled"):
        desk.send(c.OperatorCancel(order(desk, "a").id))
    assert desk("answer 1 4@1.00") == ["a fill 4@1.00 AWAY1", "a cancelled OPERATOR"]


def test_a_bust_leaves_the_book_alone_and_cancels_a_filled_order():
    desk = Desk("buy a 10@1.00", "sell b 4@1.00")
    assert desk.send(c.BustTrade(order(desk, "a").last_fill)) == ["a busted", "b busted"]
    assert figures(desk, "a") == ("new", 6, 0, 6, 0)
    assert figures(desk, "b") == ("cancelled", 4, 0, 0, 0)
    for again in c.BustTrade, lambda exec_id: c.CorrectTrade(exec_id, 99):
        with pytest.raises(c.RefusedError, match="busted already"):
            desk.send(again(order(desk, "b").last_fill))
    assert "a fill 6@1.00" in desk("sell c 9@1.00")
    assert figures(desk, "a") == ("filled", 6, 6, 0, 600)


def test_corrections_chain_and_may_only_lower_the_size():
    desk = Desk("buy a 10@1.00", "sell b 4@1.00")
    exec_id = order(desk, "b").last_fill
    desk.send(c.CorrectTrade(exec_id, price=103))
    assert figures(desk, "b") == ("filled", 4, 4, 0, 412)
    desk.send(c.CorrectTrade(exec_id, size=3))
    assert figures(desk, "a") == ("partial", 9, 3, 6, 309)
    assert figures(desk, "b") == ("cancelled", 4, 3, 0, 309)
    first, _, second, _ = desk.events[-4:]
    assert (first.exec_ref_id, second.exec_ref_id) == (exec_id, first.exec_id)
    for wrong in {"size": 4}, {"size": 0}, {"price": 0}:
        with pytest.raises(c.BadValueError):
            desk.send(c.CorrectTrade(exec_id, **wrong))


def test_an_away_fill_is_busted_while_more_is_in_flight():
    desk = Desk("away AWAY1 - 10@1.00", "buy a 10@1.00", "progress 1 4@1.00")
    assert desk.send(c.BustTrade(order(desk, "a").last_fill)) == ["a busted"]
    desk("answer 1 10@1.00")
    assert figures(desk, "a") == ("filled", 6, 6, 0, 600)


def test_a_withdrawn_quote_keeps_its_busted_fill():
    desk = Desk("quote q 5@1.00 -", "sell b 2@1.00")
    desk.send(c.BustTrade(order(desk, "b").last_fill))
    desk("quote r - -")
    assert all(desk.market.order(each.order_id) for each in desk.market.executions.values())


def test_fills_are_todays_and_are_forgotten_with_their_order():
    desk = Desk("buy a 10@1.00 GTC", "sell b 4@1.00", "sell c 1@1.00", "close")
    with pytest.raises(c.NotFoundError):
        desk.send(c.BustTrade(order(desk, "a").last_fill))
    desk("close")
    desk.send(c.Housekeep())
    assert {each.order_id for each in desk.market.executions.values()} == {order(desk, "a").id}


def test_only_a_fills_own_firm_can_say_that_it_does_not_know_it():
    desk = Desk("buy a 1@1.00", "sell b 1@1.00")
    exec_id = order(desk, "a").last_fill
    with pytest.raises(c.NotFoundError):
        desk.send(c.DontKnowTrade("OTHER", exec_id, "wrong side"))
    assert desk.send(c.DontKnowTrade("FIRM", exec_id, "wrong side")) == []
    assert desk.market.executions[exec_id].dont_know == "wrong side"


def test_rejections_on_demand_are_counted_apart_and_spare_repeats():
    desk = Desk("buy a 5@1.00")
    desk.send(c.RejectNext("FIRM", orders=2))
    desk.send(c.RejectNext("FIRM", changes=1))
    assert desk("buy a 5@1.00 resend") == ["a is new"]
    assert desk("buy b 1@0.90") == ["b rejected OPERATOR"]
    assert desk("cancel a") == ["a refused OPERATOR"]
    assert desk("cancel a")[0] == "a cancelled"
    assert desk("buy c 1@0.90") == ["c rejected OPERATOR"]
    assert desk("buy d 1@0.90")[0] == "d accepted"
    assert not desk.market.rejections


def autofilled(mode, *phrases):
    desk = Desk(*phrases)
    desk.send(c.SetAutofill("FIRM", mode))
    return desk


def test_autofill_waits_until_a_posted_order_has_come_to_rest():
    desk = autofilled("full", "sell other 1@1.00")
    assert "a fill 5@1.05" not in desk("buy a 6@1.08")
    assert desk("wait 250")[:2] == ["a AT_LIMIT 1.08", "a fill 5@1.08"]
    assert desk("buy b 6@1.00 IOC") == ["b accepted", "b cancelled NOT_FILLED"]
    assert desk("quote q 5@0.90 -")[-1] == "top 5@0.90 -"  # another firm's


def test_partial_autofill_halves_an_order_once_for_each_entry():
    desk = autofilled("partial", "away AWAY1 - 9@1.00")
    assert desk("buy a 9@1.04 DNR")[1:3] == ["a REPRICED 0.99", "a fill 5@0.99"]
    assert desk("away AWAY1 - 9@1.02") == ["a REPRICED 1.01", "top 4@1.01 -"]
    assert desk("replace a 9@0.90")[1] == "a fill 2@0.90"
    desk.send(c.SetAutofill("FIRM", "off"))
    assert desk("buy b 9@0.80") == ["b accepted"]


def operated(seed):
    stream = Stream(PROFILES[seed % 2], fixed_seeds(seed), wild=True)
    stream.moves["operate"] = 25
    return stream


@pytest.mark.parametrize("seed", range(6))
def test_all_that_the_operator_does_is_stored(seed):
    check_effects(operated(seed))


@pytest.mark.parametrize("bulk_size", [1, bulk.SLICE])
def test_a_client_that_follows_its_reports_agrees_with_every_one(monkeypatch, bulk_size):
    """It keeps each fill under its ExecID, as a broker's system does."""
    monkeypatch.setattr(bulk, "SLICE", bulk_size)
    seen = Counter()
    for seed in range(60):
        fills, leaves, corrects = defaultdict(dict), {}, {}
        for report in (x for _, events in operated(seed) for x in events or ()):
            if not isinstance(report, e.Report) or not report.order_id:
                continue
            own, exec_id = fills[report.order_id], report.exec_ref_id or report.exec_id
            exec_id = corrects[report.exec_id] = corrects.get(exec_id, exec_id)
            if report.exec_ref_id:
                del own[exec_id]
                withdrawn = report.client_id.startswith("q") and not report.leaves  # unreported
                assert report.leaves == leaves[report.order_id] or withdrawn
            if report.kind in ("fill", "corrected"):
                own[exec_id] = report.last_size, report.last_price
            assert report.filled == sum(size for size, _ in own.values())
            assert report.notional == sum(size * price for size, price in own.values())
            assert report.leaves in (0, report.quantity - report.filled)
            leaves[report.order_id] = report.leaves
            seen[report.kind] += 1
    assert min(seen["busted"], seen["corrected"]) > 40


def test_the_house_fills_a_reserve_orders_hidden_size_and_elects_no_stop():
    desk = Desk()
    desk.send(c.NewOrder("FIRM", "r", desk.series, c.SELL, 10, 100, max_floor=2))
    desk.send(c.NewOrder("FIRM", "stop", desk.series, c.BUY, 1, 100, stop_price=100))
    with pytest.raises(c.BadValueError, match="not been elected"):
        fill(desk, "stop")
    assert fill(desk, "r", 5) == ["r fill 5@1.00"]
    assert (order(desk, "r").displayed, order(desk, "r").reserve) == (2, 3)
    assert fill(desk, "r") == ["r fill 5@1.00", "top - -"]
    assert desk.send(c.OperatorCancel(order(desk, "stop").id)) == ["stop cancelled OPERATOR"]


def test_the_house_fills_a_spread_at_any_net_price_that_its_legs_can_make():
    desk = Desk()
    call, other = desk.series, desk.series.replace("40000", "45000")
    desk.send(c.AwayQuote("AWAY1", call, 100, 9, 110, 9))
    desk.send(c.AwayQuote("AWAY1", other, 60, 9, 70, 9))
    vertical, both = [(c.Leg(call, c.BUY, 1), c.Leg(other, side, 1)) for side in (c.SELL, c.BUY)]
    desk.send(c.NewOrder("FIRM", "v", call, c.BUY, 4, 5, legs=vertical))
    with pytest.raises(c.BadValueError, match="limit"):
        fill(desk, "v", 1, "0.06")
    fill(desk, "v", 1, "-0.10")  # a credit, far outside the legs' markets
    net, bought, sold = desk.market.fills_of(order(desk, "v"))
    assert (net.price, bought.price - sold.price) == (-10, -10)
    assert [each.kind for each in desk.events if isinstance(each, e.Trade)] == ["operator"] * 2

    desk.send(c.NewOrder("FIRM", "both", call, c.BUY, 4, 5, legs=both))
    with pytest.raises(c.BadValueError, match="legs add up to"):
        fill(desk, "both", 1, "0.01")
    desk.send(c.SetAutofill("FIRM", "partial"))
    desk.send(c.NewOrder("FIRM", "auto", call, c.SELL, 5, 45, legs=vertical))
    assert figures(desk, "auto") == ("partial", 5, 3, 2, 135)
