from datetime import datetime, timedelta

from tests.support.shorthand import S, told, top, values


async def thin_market(maker):
    for size, price in (10, "0.90"), (25, "0.97"), (30, "1.02"):
        await maker.sell(size, S, price)


async def test_a_market_order_is_rejected_only_beyond_the_widest_spread(atrex, firm):
    await atrex.away("AWAY1", S, "1.00", "6.05")
    (rejected,) = await firm.buy(1, S)
    assert rejected.text == "SPREAD_TOO_WIDE: NBBO 1.00 x 6.05 is wider than 5.00"
    assert told(await firm.sell(1, S)) == ["rejected SPREAD_TOO_WIDE"]
    assert told(await firm.buy(1, S, "6.05")) == ["new", "1@6.05 AWAY1"]
    await atrex.away("AWAY1", S, "1.00", "6.00")
    assert told(await firm.buy(1, S)) == ["new", "1@6.00 AWAY1"]


async def test_stepping_is_non_firm_on_mqtt_and_on_fix(atrex, firm, maker, version):
    await thin_market(maker)
    await atrex.away("AWAY1", S, "0.85", "0.92", 20)
    feed, reader = await atrex.feed(S), await atrex.client("READER", version=version)
    assert told(await reader.subscribe(S)) == ["0@0 x 10@0.90"]

    reports = await firm.buy(70, S, "1.10")
    assert told(reports) == ["new", "10@0.90 ATRX", "ATR_POSTED 60@0.95", "20@0.92 AWAY1"]
    assert [each[44] for each in reports] == ["1.10", "1.10", "0.95", "1.10"]
    assert reports[2][378] == "3"
    await atrex.advance(249)
    assert await firm.settle() == []
    await atrex.advance(1)
    assert told(await firm.settle()) == ["25@0.97 ATRX", "ATR_POSTED 15@1.00"]
    await atrex.advance(250)
    assert told(await firm.settle()) == ["15@1.02 ATRX"]

    quotes = ["40@0.95 x 25@0.97?", "15@1.00 x 30@1.02?", "0@0 x 15@1.02"]
    assert told(await reader.settle()) == quotes
    await feed.settle()
    assert [top(each) for each in feed.quotes] == quotes
    assert [each["condition"] for each in feed.quotes] == ["X", "X", ""]


async def test_a_posted_sell_makes_even_an_empty_bid_non_firm(atrex, firm, maker):
    await maker.buy(1, S, "1.00")
    feed = await atrex.feed(S)
    assert told(await firm.sell(3, S, "0.92")) == ["new", "1@1.00 ATRX", "ATR_POSTED 2@0.95"]
    assert told(await maker.subscribe(S))[-1] == "0@0? x 2@0.95"
    await atrex.advance(250)
    assert told(await firm.settle()) == ["AT_LIMIT 2@0.92"]
    await feed.settle()
    assert [(top(each), each["condition"]) for each in feed.quotes] == [
        ("0@0? x 2@0.95", "Y"),
        ("0@0 x 2@0.92", ""),
    ]


async def test_an_order_is_returned_after_its_last_range(atrex, firm, maker):
    await atrex.configure(max_iterations=3)
    await maker.sell(1, S, "1.00")
    await firm.buy(5, S, "2.00")
    await atrex.advance(1000)
    assert told(await firm.settle()) == ["ATR_POSTED 4@1.10", "cancelled ATR_RETURNED"]
    await maker.sell(1, S, "1.00")
    reports = await firm.buy(5, S, "2.00", return_after_first=True)
    assert told(reports) == ["new", "1@1.00 ATRX", "cancelled ATR_RETURNED"]


async def test_on_the_real_clock_an_order_steps_by_itself(atrex, firm, maker):
    await thin_market(maker)
    await atrex.call("PUT", "/clock", {"clock": "real"})
    await firm.buy(50, S, "1.10")
    while firm.received[-1][39] != "2":
        await firm.receive()
    assert told(firm.received) == [
        *("new", "10@0.90 ATRX", "ATR_POSTED 40@0.95"),
        *("25@0.97 ATRX", "ATR_POSTED 15@1.00", "15@1.02 ATRX"),
    ]
    first, last = (
        datetime.strptime(f"{firm.received[at][60]}Z", "%Y%m%d-%H:%M:%S.%f%z") for at in (0, -1)
    )
    assert last - first >= timedelta(milliseconds=500)


async def test_ise_cancels_at_the_threshold_and_stays_firm(atrex, firm, maker):
    await atrex.configure(profile="ise")
    await thin_market(maker)
    feed = await atrex.feed(S)
    reports = await firm.buy(50, S, "1.10")
    assert told(reports)[-3:] == ["new", "10@0.90 ATRX", "cancelled ATR_CANCELLED"]
    reports = await firm.buy(55, S, "1.10", all_or_none=True)
    assert told(reports) == ["new", "25@0.97 ATRX", "30@1.02 ATRX"]
    await feed.settle()
    assert [top(each) for each in feed.quotes] == ["0@0 x 25@0.97", "0@0 x 0@0"]


async def test_a_flash_auction_is_announced_and_answered(atrex, firm, maker):
    await atrex.configure(profile="ise")
    await atrex.away("AWAY1", S, "0.80", "0.90", 20)
    feed = await atrex.feed(S)
    await maker.subscribe(S)
    assert told(await firm.buy(15, S, "1.10"))[-1] == "new"

    (notice,) = await maker.settle()
    assert values(notice, 35, 55, 54, 38) == ["R", S, "1", "15"]
    await feed.settle()
    assert [(f["id"], f["side"], f["size"]) for f in feed.flashes] == [(notice[131], "buy", 15)]

    assert told(await maker.sell(5, S, "0.89", auction=notice[131])) == ["new", "5@0.89 ATRX"]
    assert await atrex.routes("AWAY1") == []
    await atrex.advance(150)
    assert told(await firm.settle()) == ["5@0.89 ATRX", "10@0.90 AWAY1"]
    assert told(await maker.sell(5, S, "0.89", auction=notice[131])) == ["rejected UNKNOWN_AUCTION"]


async def test_a_better_offer_during_the_auction_tightens_the_threshold(atrex, firm, maker):
    await atrex.configure(profile="ise")
    await atrex.away("AWAY1", S, None, "0.90", 20)
    await maker.sell(40, S, "0.93")
    await firm.buy(70, S, "1.10")
    await atrex.away("AWAY2", S, None, "0.86")
    await atrex.advance(150)
    *fills, ending = await firm.settle()
    assert sorted(told(fills)) == ["10@0.86 AWAY2", "20@0.90 AWAY1"]
    assert ending.text == "ATR_CANCELLED: reached threshold 0.91"


async def test_who_may_skip_the_auction(atrex, firm):
    await atrex.configure(profile="ise")
    await atrex.away("AWAY1", S, None, "0.90", 3)
    await firm.settle()
    assert told(await firm.buy(1, S, "0.90", skip_flash=True)) == ["rejected UNSUPPORTED"]
    reports = await firm.buy(1, S, "0.90", skip_flash=True, customer=False)
    assert told(reports) == ["new", "1@0.90 AWAY1"]
    reports = await firm.buy(5, S, "0.90", strategy="SWEEP")
    assert told(reports) == ["new", "2@0.90 AWAY1", "cancelled NOT_FILLED"]
