import pytest

from atrex.testing import ControlError
from tests.support.shorthand import SPY, S, told, values


async def test_a_halt_takes_only_cancels_and_is_announced(atrex, firm, maker, version):
    await firm.buy(1, S, "0.50", id="resting")
    await maker.sell(1, S, "1.00")
    await firm.buy(5, S, "2.00", id="posted")
    feed, reader = await atrex.feed(S), await atrex.client("READER", version=version)
    await reader.subscribe(S)

    await atrex.halt("XYZ")
    assert [(each[11], each.code) for each in await firm.settle()] == [("posted", "HALTED")]
    assert told(await firm.buy(1, S, "0.50")) == ["rejected HALTED"]
    assert told(await firm.replace("resting", 2)) == ["9 HALTED"]
    assert [each.code for each in await firm.quote(S, "0.10", "2.00")] == ["HALTED"]
    assert told(await firm.buy(1, SPY, "0.50")) == ["new"]
    assert told(await firm.cancel("resting")) == ["cancelled"]
    await atrex.resume("XYZ")

    heard = await reader.settle()
    assert told(heard) == ["f", "1@0.50! x 0@0!", "0@0! x 0@0!", "f", "0@0 x 0@0"]
    assert [each[326] for each in heard if each.type == "f"] == ["2", "3"]
    await feed.settle()
    assert [each["condition"] for each in feed.quotes] == ["T", "T", ""]
    assert [(each["kind"], each["root"]) for each in feed.alerts] == [
        ("halt", "XYZ"),
        ("resume", "XYZ"),
    ]
    assert told(await firm.buy(1, S, "0.50")) == ["new"]


async def test_the_end_of_the_day_keeps_only_gtc_orders(atrex, firm, maker):
    await firm.buy(1, S, "1.00", id="day")
    await firm.buy(2, S, "0.99", id="gtc", tif="GTC")
    await maker.quote(S, "0.90", "1.10")
    feed = await atrex.feed()
    await atrex.end_of_day()
    (expired,) = await firm.settle()
    assert (expired.code, *values(expired, 11, 150, 39)) == ("END_OF_DAY", "day", "C", "C")
    assert told(await maker.settle()) == ["expired END_OF_DAY"] * 2
    await feed.settle()
    assert [each["kind"] for each in feed.alerts] == ["end_of_day"]
    assert told(await maker.sell(5, S, "0.99", tif="IOC"))[1] == "2@0.99 ATRX"


async def test_a_staged_change_is_announced_now_and_applied_overnight(atrex, firm):
    feed = await atrex.feed()
    await atrex.away("AWAY1", S, "1.00", "2.00")
    shown = await atrex.configure(effective="next_day", max_spread="0.50")
    assert (shown["max_spread"], shown["staged"]) == ("5.00", {"max_spread": "0.50"})
    (news,) = await firm.settle()
    await feed.settle()
    (alert,) = feed.alerts
    assert values(news, 35, 148, 58) == ["B", alert["headline"], alert["text"]]
    assert "0.50" in news.text
    assert told(await firm.buy(1, S)) == ["new", "1@2.00 AWAY1"]

    await atrex.end_of_day()
    assert told(await firm.buy(1, S)) == ["B", "rejected SPREAD_TOO_WIDE"]
    assert (await atrex.settings())["staged"] == {}


async def test_a_change_is_refused_whole(atrex, firm, maker):
    with pytest.raises(ControlError, match="posting_period_ms") as refusal:
        await atrex.configure(max_spread="1.00", posting_period_ms=1001)
    assert refusal.value.status == 422
    await maker.sell(1, S, "1.00")
    await firm.buy(5, S, "2.00")
    with pytest.raises(ControlError, match="posted"):
        await atrex.configure(profile="ise", max_spread="1.00")
    assert (await atrex.settings())["max_spread"] == "5.00"
    assert await firm.settle() == []


async def test_cancel_on_disconnect_is_a_firms_choice(atrex, firm, maker):
    await atrex.firm("FIRM", cancel_on_disconnect=True)
    await firm.buy(1, S, "1.00", tif="GTC")
    await maker.buy(2, S, "0.99")
    await firm.drop()
    await maker.drop()
    assert (await atrex.book(S))["bids"] == [{"price": "0.99", "size": 2}]
    await firm.logon()
    (missed,) = await firm.settle()
    assert (missed.code, *values(missed, 150, 43)) == ("DISCONNECTED", "4", "Y")


async def test_firm_defaults_hold_unless_the_order_says_otherwise(atrex, firm, maker):
    await atrex.firm("FIRM", strategy="DNR", return_after_first=True, restatements=False)
    await atrex.away("AWAY1", SPY, None, "1.00")
    assert told(await firm.buy(1, SPY, "1.00")) == ["new"]
    assert (await atrex.book(SPY))["bids"] == [{"price": "0.99", "size": 1}]
    assert told(await firm.buy(1, SPY, "1.00", strategy="SEEK")) == ["new", "1@1.00 AWAY1"]

    await maker.sell(1, S, "1.00")
    assert told(await firm.buy(2, S, "2.00"))[-1] == "cancelled ATR_RETURNED"
    await maker.sell(1, S, "1.00")
    assert told(await firm.buy(2, S, "2.00", return_after_first=False)) == ["new", "1@1.00 ATRX"]
    assert (await atrex.book(S))["quote"]["condition"] == "X"


async def test_a_default_opt_out_of_flash_is_not_for_customers(atrex, firm):
    await atrex.configure(profile="ise")
    await atrex.firm("FIRM", skip_flash=True)
    await atrex.away("AWAY1", S, None, "1.00")
    assert told(await firm.buy(1, S, "1.00", customer=False)) == ["B", "new", "1@1.00 AWAY1"]
    assert told(await firm.buy(1, S, "1.00")) == ["new"]
    assert len((await atrex.book(S))["flashes"]) == 1
