"""Each firm may have only so many open orders."""

from msgspec import structs

from engine.model.commands import BUY, NewOrder
from tests.engine.rules.desk import Desk


def test_beyond_the_limit_an_order_is_rejected_until_one_ends():
    desk = Desk("buy a 1@0.50", "buy b 1@0.40", "buy gone 1@0.40 IOC")
    desk.market.setup = structs.replace(desk.market.setup, max_open_orders=2)
    assert desk("buy c 1@0.50") == ["c rejected LIMIT_REACHED"]
    series = desk.market.find("FIRM", "a").series
    desk.send(NewOrder("OTHER", "theirs", series, BUY, 1, 10))
    assert desk.market.find("OTHER", "theirs").leaves == 1
    desk("cancel a")
    assert desk("buy d 1@0.50")[0] == "d accepted"
    assert desk("buy e 1@0.50") == ["e rejected LIMIT_REACHED"]
    desk("close")
    assert desk.market.open_orders == {}
