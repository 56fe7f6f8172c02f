"""Work that is done between commands: forgetting finished orders, and dropping lost quotes."""

from msgspec import structs

from engine.model import commands as c
from engine.model.events import Forgotten
from engine.rules import housekeeping, routing
from tests.engine.rules.desk import Desk


def keep_house(desk):
    slices = 0
    while housekeeping.is_due(desk.market):
        desk.send(c.Housekeep())
        slices += 1
    return slices


def test_an_order_is_known_on_the_day_after_it_ends_and_then_forgotten():
    desk = Desk("buy filled 5@1.00 GTC", "sell s 5@1.00", "buy day 1@0.50", "buy gtc 1@0.50 GTC")
    desk("close")
    assert desk("status filled") + desk("status day") == ["filled is filled", "day is expired"]
    assert desk("buy gtc 1@0.40") == ["gtc rejected DUPLICATE_ORDER"]
    assert desk("buy day 1@0.40 GTC")[0] == "day accepted"
    desk("close")
    assert desk("status filled") == ["filled is rejected UNKNOWN_ORDER"]
    assert desk("status day") + desk("status gtc") == ["day is new", "gtc is new"]
    assert not desk.market.finished


def test_a_new_session_frees_only_that_firms_finished_ids():
    desk = Desk("buy done 1@1.00 IOC", "buy open 1@1.00", "cancel nothing")
    desk.send(c.NewSession("OTHER"))
    assert desk("buy done 1@0.50") == ["done rejected DUPLICATE_ORDER"]
    assert desk("buy nothing.1 1@0.50") == ["nothing rejected DUPLICATE_ORDER"]
    desk.send(c.NewSession("FIRM"))
    assert desk("buy open 1@0.50") == ["open rejected DUPLICATE_ORDER"]
    assert desk("buy nothing.1 1@0.50") == ["nothing accepted"]
    assert desk("buy done 1@0.50 IOC")[0] == "done accepted"
    assert desk("buy done 1@0.50") == ["done rejected DUPLICATE_ORDER"]


def test_beyond_the_limit_the_oldest_finished_orders_go_and_open_ones_stay():
    desk = Desk("buy open 1@0.50")
    desk.market.setup = structs.replace(desk.market.setup, max_finished_orders=10)
    for n in range(25):
        desk.given(f"buy o{n} 1@1.00 IOC", f"cancel o{n}")
        keep_house(desk)
    known = ["open", *(f"o{n}" for n in range(15, 25))]
    assert list(desk.market.client_ids["FIRM"]) == known
    assert len(desk.market.rejected_changes) == 10
    assert sum(each.count for each in desk.events if isinstance(each, Forgotten)) == 15


def test_a_large_day_is_forgotten_in_slices(monkeypatch):
    monkeypatch.setattr(housekeeping, "SLICE", 10)
    desk = Desk(*(f"buy o{n} 1@1.00 IOC" for n in range(45)), "close", "close")
    assert keep_house(desk) == 4
    assert not desk.market.finished
    assert not desk.market.client_ids


def test_a_lost_exchanges_quotes_count_nowhere_though_a_large_chain_drops_them_in_slices(
    monkeypatch,
):
    monkeypatch.setattr(routing, "_BOOKS_AT_ONCE", 0)
    monkeypatch.setattr(housekeeping, "SLICE", 1)
    desk, names = Desk(), [f"XYZ280121C{strike:05d}000" for strike in range(10, 14)]
    for desk.series in names:
        desk.given("away AWAY1 - 5@1.00", "away AWAY2 - 5@1.03")
    assert "waits REPRICED 0.99" in desk("buy waits 1@1.02 DNR")
    assert desk("down AWAY1") == []
    desk.series = names[0]
    assert desk("buy b 1@1.03") == ["b accepted", "route 1 1@1.03 AWAY2"]
    desk.series = names[1]
    desk("away AWAY1 - 5@1.01")  # it is back already
    lines = []
    while housekeeping.is_due(desk.market):
        lines += desk.send(c.Housekeep())
    assert lines == ["waits AT_LIMIT 1.02", "top 1@1.02 -"]
    offers = [[level.price for level in desk.market.books[name].asks.away] for name in names]
    assert offers == [[103], [101, 103], [103], [103]]
