import pytest

from tests.support.shorthand import S, told, values


@pytest.mark.parametrize(
    ("mode", "fills", "resting"),
    [
        ("fill", ["9@1.00 AWAY1"], []),
        ("half", ["4@1.00 AWAY1"], [5]),
        ("reject", [], [9]),
        ("offline", [], [9]),
    ],
)
async def test_what_a_venue_does_not_fill_rests_here(atrex, firm, mode, fills, resting):
    await atrex.away("AWAY1", S, "0.90", "1.00")
    await atrex.venue("AWAY1", mode)
    assert told(await firm.buy(9, S, "1.00")) == ["new", *fills]
    assert [level["size"] for level in (await atrex.book(S))["bids"]] == resting
    assert len(await atrex.routes("AWAY1")) == (mode != "offline")


async def test_our_book_goes_first_then_the_venues_by_price_and_order(atrex, firm, maker):
    await maker.sell(1, S, "1.00")
    for venue, price in ("AWAY3", "1.00"), ("AWAY2", "1.00"), ("AWAY1", "1.01"):
        await atrex.away(venue, S, None, price, 2)
    first, second, *routed = told(await firm.buy(4, S, "1.01"))
    assert [first, second] == ["new", "1@1.00 ATRX"]
    assert sorted(routed) == ["1@1.00 AWAY3", "2@1.00 AWAY2"]
    assert await atrex.routes("AWAY1") == []


async def test_a_cancel_waits_for_a_held_route(atrex, firm):
    await atrex.away("AWAY1", S, None, "1.00", 4)
    await atrex.venue("AWAY1", "hold")
    assert told(await firm.buy(10, S, "1.00", id="A")) == ["new"]
    (refused,) = await firm.replace("A", 20)
    assert (refused.code, refused[102]) == ("PENDING", "3")
    assert told(await firm.cancel("A")) == ["pending"]
    assert (await atrex.book(S))["bids"] == []
    await atrex.venue("AWAY1", "fill")
    assert told(await firm.settle()) == ["4@1.00 AWAY1", "cancelled"]


async def test_a_route_times_out_and_its_late_fill_is_not_reported(atrex, firm):
    await atrex.away("AWAY1", S, None, "1.00", 4)
    await atrex.venue("AWAY1", "hold")
    await firm.buy(10, S, "1.00")
    await atrex.advance(2000)
    (timeout,) = (each for each in await firm.settle() if each.type != "B")  # self-help is News
    assert (timeout.code, *values(timeout, 150, 378, 38, 151)) == (
        "ROUTE_TIMEOUT",
        "D",
        "5",
        "6",
        "6",
    )
    await atrex.venue("AWAY1", "fill")
    assert [each[148] for each in await firm.settle()] == ["Self-help against AWAY1 has ended"]


async def test_a_slow_venue_is_waited_for_and_one_that_returns_is_used_again(atrex, firm):
    await atrex.venue("AWAY1", "offline")
    await atrex.venue("AWAY1", "fill", latency_ms=40)
    await atrex.away("AWAY1", S, "1.00", None)
    assert told(await firm.sell(3, S, "1.00")) == ["new", "3@1.00 AWAY1"]


async def test_orders_that_do_not_route(atrex, firm, maker):
    await atrex.away("AWAY1", S, None, "1.00")
    await maker.sell(5, S, "1.02")
    assert told(await firm.buy(1, S, "1.02", strategy="DNR")) == ["new", "REPRICED 1@0.99"]
    assert told(await firm.buy(1, S, "1.02", tags="76=DNR")) == ["new", "REPRICED 1@0.99"]
    assert told(await firm.buy(1, S, "1.02", tif="IOC")) == ["new", "cancelled NOT_FILLED"]
    assert told(await firm.buy(1, S, "1.02", iso=True)) == ["new", "1@1.02 ATRX"]
    assert await atrex.routes("AWAY1") == []


async def test_only_srch_routes_from_its_limit(atrex, firm):
    await firm.buy(1, S, "1.00", id="seek")
    await firm.buy(2, S, "1.00", id="srch", strategy="SRCH")
    await atrex.away("AWAY2", S, None, "1.00")
    assert [values(each, 11, 32, 30) for each in await firm.settle()] == [["srch", "2", "AWAY2"]]
