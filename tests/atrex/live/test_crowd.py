"""The live market, through the control API and FIX."""

import asyncio
from decimal import Decimal
from operator import itemgetter

import pytest

from atrex.testing import ControlError, Exchange
from tests.support.command import atrex as run
from tests.support.local import eventually_async

CALL, PUT = "XYZ270115C00050000", "XYZ270115P00050000"


async def switch(exchange, on=True):
    return await exchange.call("PUT", "/live", {"on": on})


async def shock(exchange, percent=-8, root="XYZ"):
    return await exchange.call("POST", f"/roots/{root}/shock", {"percent": percent})


async def nbbos(exchange):
    return {
        each["series"]: tuple(price and Decimal(price) for price in each["nbbo"].values())
        for each in await exchange.call("GET", "/books")
    }


async def depth(exchange, series=CALL):
    book = await exchange.book(series)
    return {name: book[name] for name in ("bids", "asks", "away")}


def fills(client):
    return [(int(each[32]), each[31]) for each in client.received if "LastMkt" in each]


@pytest.fixture
async def live(atrex):
    await atrex.reset(seed=True)
    await switch(atrex)
    return atrex


async def test_it_opens_at_the_chains_prices_and_moves_only_with_the_clock(atrex):
    await atrex.reset(seed=True)
    chain = await nbbos(atrex)
    assert (await switch(atrex))["underlyings"]["SPY"] == "600.00"
    opening = await depth(atrex)
    assert [level["price"] for level in opening["bids"]] == ["1.00", "0.99", "0.98"]
    await asyncio.sleep(0.6)
    assert (await nbbos(atrex), await depth(atrex)) == (chain, opening)

    for _ in range(10):
        await atrex.advance(1000)
        now = await nbbos(atrex)
        assert all(ask and (bid or 0) < ask for bid, ask in now.values())
    assert sum(now[series] != chain[series] for series in chain) > 20
    book = await atrex.book("SPY270115C00600000")
    assert book["away"][0]["bid"] == book["quote"]["bid"] != "6.91"

    assert not (await switch(atrex, on=False))["on"]
    still = await nbbos(atrex)
    await atrex.advance(5000)
    assert (await atrex.call("GET", "/orders"), await nbbos(atrex)) == ([], still)


@pytest.mark.slow
async def test_the_same_seed_gives_the_same_market_however_the_clock_is_moved(atrex):
    async def play(*advances):
        await atrex.reset(seed=True)
        await switch(atrex)
        for percent in -8, 3:
            await shock(atrex, percent)
            for ms in advances:
                await atrex.advance(ms)
        terms = itemgetter("series", "firm", "side", "size", "price", "market")
        trades = sorted(map(terms, await atrex.call("GET", "/trades")))
        return trades, await nbbos(atrex), await depth(atrex), await depth(atrex, PUT)

    first = await play(8000)
    assert len(first[0]) > 20
    assert await play(1, 499, 3333, 4167) == first


@pytest.mark.parametrize(("side", "price"), [("buy", "1.02"), ("sell", "1.03"), ("buy", "1.20")])
async def test_an_order_at_or_through_a_fair_price_fills_within_seconds(live, side, price):
    client = await live.client()
    await getattr(client, side)(900, CALL, price)
    await live.advance(4000)
    await live.settle()
    assert sum(size for size, _ in fills(client)) == 900
    assert all(ask and (bid or 0) < ask for bid, ask in (await nbbos(live)).values())


async def test_fills_often_come_in_parts_and_never_to_an_order_far_from_fair(live):
    fair, hopeful = await live.client("FAIR"), await live.client("HOPEFUL")
    await hopeful.buy(10, CALL, "0.80")
    for series in CALL, PUT, "XYZ270319C00050000", "XYZ270319P00050000":
        await fair.buy(10, series, "1.03" if "0115" in series else "2.53")
    await live.advance(4000)
    await live.settle()
    assert (sum(size for size, _ in fills(fair)), fills(hopeful)) == (40, [])
    assert len(fills(fair)) > 4


@pytest.mark.parametrize(("net", "fills_at"), [("0.10", "0.06"), ("0.01", "0.01"), ("-0.20", None)])
async def test_a_spread_legs_in_or_is_traded_with_at_a_fair_price(live, net, fills_at):
    client = await live.client()
    legs = f"555=2|600={CALL}|623=1|624=1|600={PUT}|623=1|624=2"
    client.post("AB", f"11=S|21=1|55=XYZ|54=1|{legs}|38=4|40=2|44={net}|60=20270104-14:30:00")
    await live.settle()
    await live.advance(4000)
    await live.settle()
    whole = [each for each in client.received if "LastMkt" in each and each[442] == "3"]
    assert {each[31] for each in whole} == {fills_at} - {None}
    assert sum(int(each[32]) for each in whole) == (4 if fills_at else 0)


async def test_a_shock_rejects_market_orders_makes_a_large_one_step_and_passes(live):
    client, feed = await live.client(), await live.feed(PUT)
    assert (await shock(live))["series"] == PUT
    (rejected,) = await client.buy(1, CALL, None)
    assert rejected[58].startswith("SPREAD_TOO_WIDE")
    assert (await live.book(PUT))["quote"]["condition"] == "X"

    await live.advance(1500)
    orders = (await live.call("GET", "/dashboard/live?orders=protected"))["market"]["orders"]
    assert {order["code"] for order in orders} == {"SPREAD_TOO_WIDE", "ATR_RETURNED"}
    (large,) = (order for order in orders if order["was_posted"])
    kinds = [step["kind"] for step in (await live.explain(large["cl_ord_id"]))[0]["steps"]]
    assert (kinds.count("range"), kinds.count("route")) == (5, 3)

    await live.advance(8000)
    now = await nbbos(live)
    assert (
        now[CALL][1]
        < Decimal("0.20")
        < Decimal("3.80")
        < now[PUT][0]
        < now[PUT][1]
        < Decimal("4.40")
    )
    assert (await client.buy(1, CALL, None))[-1][39] == "2"
    assert all(order["is_quote"] for order in await live.call("GET", "/orders?limit=10000"))
    await live.settle()
    assert feed.trades


async def test_it_quotes_again_after_a_halt_a_new_day_and_an_outage(live):
    await live.halt("XYZ")
    await live.advance(1000)
    assert (await depth(live))["asks"] == []
    with pytest.raises(ControlError, match=r"409.*XYZ is halted"):
        await shock(live)
    for change in lambda: live.resume("XYZ"), live.end_of_day:
        await change()
        await live.advance(500)
        assert len((await depth(live, "XYZ270319P00060000"))["asks"]) == 3
    await live.venue("AWAY2", "offline")
    await live.venue("AWAY2", "fill")
    assert len((await depth(live))["away"]) == 3


async def test_a_quote_that_was_set_stays_and_the_makers_keep_behind_it(live):
    await live.away("AWAY1", PUT, "0.90", "1.10", 9999)
    await shock(live, -8, "SPY")
    await live.advance(3000)
    await shock(live, -1)
    await live.advance(9000)
    book = await live.book(PUT)
    assert (book["away"][0]["bid"], book["away"][0]["ask"]) == ("0.90", "1.10")
    assert book["quote"]["bid"] == "1.09"


@pytest.mark.parametrize(
    ("root", "percent", "refusal"),
    [
        ("XYZ", -8, "409.*PUT /live"),
        ("NOPE", -8, "404.*NOPE is not listed"),
        ("XYZ", -100, "422.*percent: should be a number from -90 to 100"),
        ("XYZ", "nan", "422.*percent"),
    ],
)
async def test_a_shock_that_cannot_happen_says_why(atrex, root, percent, refusal):
    with pytest.raises(ControlError, match=refusal):
        await shock(atrex, percent, root)


@pytest.mark.slow
async def test_an_advance_of_a_year_is_played_only_in_part(live):
    await live.advance(365 * 86_400_000)
    assert len((await depth(live))["asks"]) >= 2


@pytest.mark.slow
async def test_on_the_real_clock_it_trades_by_itself_and_a_restart_clears_its_quotes():
    async with Exchange.private("--clock", "real") as exchange:
        await switch(exchange)
        client, opening = await exchange.client(), await nbbos(exchange)

        async def moved():
            return await nbbos(exchange) != opening

        async def filled():
            await exchange.settle()
            return sum(size for size, _ in fills(client)) == 500

        await eventually_async(moved)
        await client.buy(500, CALL, "1.20")
        await eventually_async(filled)
        assert "⟨" not in exchange.process.log.read_text()
        await asyncio.to_thread(exchange.process.stop, 9)
        await asyncio.to_thread(exchange.process.start)
        async with Exchange(exchange.process) as again:
            assert await again.call("GET", "/orders") == []


@pytest.mark.slow
async def test_the_flag_starts_it_and_a_reset_brings_it_back_only_with_the_chain():
    async with Exchange.private("--live", settings="random_seed = 2") as exchange:
        await exchange.advance(5000)
        first = await nbbos(exchange)
        await exchange.reset()
        await exchange.advance(5000)
        assert await nbbos(exchange) == {}
        await exchange.reset(seed=True)
        await exchange.advance(5000)
        assert await nbbos(exchange) == first


@pytest.mark.slow
async def test_an_order_that_the_crowd_filled_can_be_recorded():
    async with Exchange.private("--live") as exchange:
        await exchange.advance(2000)
        await (await exchange.client()).buy(10, CALL, "1.03", id="MINE")
        await exchange.advance(4000)
        arguments = "record", "--order", "MINE", "--data-dir", exchange.process.data_dir
        result = await asyncio.to_thread(run, *arguments)
        assert (result.returncode, "MINE fill" in result.stdout) == (0, True), result.stderr
