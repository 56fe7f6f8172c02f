"""The NBBO, the status topic, and the retained topics of series that are gone."""

import asyncio
import json
import random
import signal
from contextlib import asynccontextmanager

import pytest

from atrex.testing import Exchange, Feed
from gateway.mqtt.address import Address
from tests.support.broker import Mosquitto
from tests.support.local import eventually_async, until_down

CALL, PUT, OTHER = "XYZ270115C00050000", "XYZ270115P00050000", "XYZ280121C00123000"


@asynccontextmanager
async def subscriber(exchange):
    async with Address.parse(exchange.mqtt_url).client() as client:
        await client.subscribe("atrex/#")
        yield client


async def heard(client):
    await client.unsubscribe("none")
    messages = [await anext(client.messages) for _ in range(len(client.messages))]
    return [(each.topic.value.removeprefix("atrex/"), each.payload) for each in messages]


async def retained(exchange):
    await exchange.sync()
    async with subscriber(exchange) as client:
        return {topic: json.loads(payload) for topic, payload in await heard(client)}


def from_the_book(book):
    """Worked out afresh from the depth and the away quotes."""
    nbbo = {}
    for side in "bid", "ask":
        shown = [(level["price"], level["size"]) for level in book[f"{side}s"]]
        shown += [(q[side], q[f"{side}_size"]) for q in book["away"] if not q["ignored"]]
        nbbo[side] = book["nbbo"][side]
        nbbo[f"{side}_size"] = sum(size for price, size in shown if price and price == nbbo[side])
    return nbbo


async def test_the_nbbo_follows_orders_routes_self_help_and_outages(atrex):
    firm, dice = await atrex.client(), random.Random(7)
    prices = [f"1.0{n}" for n in range(6)]
    empty, seen = {"bid": None, "bid_size": 0, "ask": None, "ask_size": 0}, set()
    async with Feed(atrex.mqtt_url, nbbo=True) as feed:
        for _ in range(80):
            series, venue = dice.choice([CALL, PUT]), dice.choice(["AWAY1", "AWAY2"])
            match dice.choice(["order"] * 4 + ["away"] * 4 + ["mode", "time"]):
                case "order":
                    side = dice.choice([firm.buy, firm.sell])
                    await side(dice.randint(1, 7), series, dice.choice(prices))
                case "away":
                    await atrex.away(venue, series, *sorted(dice.sample(prices, 2)))
                case "mode":
                    for mode in "offline", dice.choice(["hold", "hold", "fill"]):
                        await atrex.call("PATCH", f"/away/{venue}", {"mode": mode})
                case "time":
                    await atrex.advance(2000)
            await atrex.sync()
            await feed.settle()
            for each in CALL, PUT:
                book, shown = await atrex.book(each), feed.latest_nbbo.get(each, empty)
                assert {name: shown[name] for name in empty} == from_the_book(book)
                seen |= {quote["ignored"] for quote in book["away"]}
        assert seen == {True, False}
        assert list(feed.latest_nbbo[CALL]) == ["series", *empty, "time"]


async def test_the_nbbo_comes_unasked_and_only_when_it_changes(atrex):
    firm = await atrex.client()
    await atrex.away("AWAY1", CALL, "1.00", "1.05")
    async with Feed(atrex.mqtt_url, CALL, nbbo=True) as feed:
        await firm.buy(1, CALL, "0.50")
        firm.post("D", f"11=x|55={CALL}|54=1|38=2|40=2|44=1.00|60=20270104-14:30:00")
        await eventually_async(lambda: feed.latest_nbbo[CALL]["bid_size"] == 12)
        assert [event.kind for event in feed.events].count("nbbo") == 1


@pytest.mark.parametrize("call", ["/end-of-day", "/reset"])
async def test_series_that_are_gone_are_cleared_and_subscribers_hear_only_json(atrex, call):
    await (await atrex.client()).buy(1, OTHER, "0.50")
    await atrex.away("AWAY1", CALL, "1.00", "1.05")
    assert {f"quotes/{OTHER}", f"nbbo/{OTHER}", f"nbbo/{CALL}"} < set(await retained(atrex))
    async with subscriber(atrex) as client:
        await atrex.call("POST", call)
        last = {topic: json.loads(payload) for topic, payload in await heard(client)}
    assert last[f"quotes/{OTHER}"]["bid"] is last[f"nbbo/{OTHER}"]["bid"] is None
    assert set(await retained(atrex)) == {"status", *[f"nbbo/{CALL}"] * (call != "/reset")}


async def test_the_embedded_broker_sends_the_will_of_an_exchange_that_is_killed():
    async with Exchange.private() as exchange, Feed(exchange.mqtt_url, status=True) as feed:
        await eventually_async(lambda: feed.online)
        feed.clear()
        exchange.process.stop(signal.SIGKILL)
        assert (await feed.receive()).data == {"online": False}


@pytest.mark.slow
async def test_a_shared_broker_shows_the_status_and_keeps_nothing_stale(tmp_path):
    with Mosquitto(tmp_path) as broker:
        async with (
            Exchange.private("--mqtt-url", broker.url) as exchange,
            Feed(broker.url, status=True) as feed,
        ):
            await eventually_async(lambda: feed.online)
            async with Address.parse(broker.url).client() as late_will:
                await late_will.publish("atrex/status", b'{"online":false}', 1, retain=True)
            assert [(await feed.receive()).data["online"] for _ in range(2)] == [False, True]

            await (await exchange.client()).buy(1, OTHER, "0.50")
            assert f"nbbo/{OTHER}" in await retained(exchange)
            exchange.process.stop(signal.SIGKILL)
            await eventually_async(lambda: feed.online is False)
            exchange.process.flags.append("--fresh")
            await asyncio.to_thread(exchange.process.start)
            await eventually_async(lambda: feed.online)
            assert not [topic for topic in await retained(exchange) if OTHER in topic]

            exchange.process.stop()
            await eventually_async(lambda: feed.online is False)


@pytest.mark.slow
async def test_a_shared_broker_without_mqtt_5_is_used_too(atrex):
    """The embedded broker of another exchange is such a one."""
    settings = 'mqtt_prefix = "second"'
    async with Exchange.private("--mqtt-url", atrex.mqtt_url, settings=settings) as second:
        await until_down(second)
    async with Address.parse(atrex.mqtt_url).client() as client:
        await client.subscribe("second/#")
        for topic, _ in await heard(client):
            await client.publish(topic, None, 1, retain=True)
