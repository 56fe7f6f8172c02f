"""A shared broker that refuses some of the exchange's topics, or all of them."""

import asyncio
import signal
import socket
from contextlib import asynccontextmanager
from functools import partial

import pytest

from atrex.testing import Exchange, Feed
from gateway.mqtt.broker.broker import Broker
from gateway.mqtt.broker.packets import ConnectRefusedError, ProtocolError, ReturnCode
from gateway.mqtt.broker.server import Connection
from tests.support.broker import Mosquitto
from tests.support.local import eventually_async, health, until_down

CALL = "XYZ270115C00050000"
REQUIRED = "quotes/+", "trades/+", "flash/+", "alerts"


def allow(folder, *topics):
    rules = ["topic read #", "topic atrex-testing/#", *(f"topic atrex/{each}" for each in topics)]
    (folder / "acl").write_text("\n".join(rules) + "\n")


async def trade(exchange):
    """The prices of the trades that a subscriber hears of, and the bid size that it ends with."""
    feed, firm = await exchange.feed(), await exchange.client()
    await firm.buy(3, CALL, "1.00")
    await firm.sell(1, CALL, "1.00")
    await feed.settle()
    return [each["price"] for each in feed.trades], feed.latest[CALL]["bid_size"]


def warnings(exchange):
    return [line for line in exchange.process.log.read_text().splitlines() if '"warning"' in line]


async def test_only_the_refusal_of_a_required_topic_is_unhealthy(tmp_path):
    allow(tmp_path)
    with Mosquitto(tmp_path, "allow_anonymous true\nacl_file acl") as broker:

        def change(*topics):
            allow(tmp_path, *topics)
            broker.process.send_signal(signal.SIGHUP)

        async with Exchange.private("--mqtt-url", broker.url) as exchange:
            assert "Not authorized" in (await until_down(exchange, "mqtt"))["mqtt"]

            change(*REQUIRED)
            await until_down(exchange)
            assert await trade(exchange) == (["1.00"], 2)
            assert await exchange.call("POST", "/sync") == {"settled": True, "waiting_for": []}
            assert sum("atrex/nbbo/" in line for line in warnings(exchange)) == 1
            assert sum("atrex/status" in line for line in warnings(exchange)) == 1

            change("trades/+")
            firm, sizes = await exchange.client("OTHER"), [2]

            async def refused():
                await firm.buy(1, CALL, "1.00")
                sizes.append(1)
                return "mqtt" in (await exchange.call("POST", "/sync"))["waiting_for"]

            await eventually_async(refused)
            assert f"atrex/quotes/{CALL}" in (await until_down(exchange, "mqtt"))["mqtt"]
            async with Feed(broker.url, nbbo=True, status=True) as feed:
                await firm.sell(1, CALL, "1.00")
                assert (await feed.receive()).kind == "trade"

                change("#")
                await until_down(exchange)
                await eventually_async(lambda: feed.online and len(feed.latest_nbbo) > 50)
                await eventually_async(lambda: feed.latest[CALL]["bid_size"] == sum(sizes) - 1)


class Guarded(Broker):
    """A broker without MQTT 5, which treats the forbidden topics in one of the ways of such."""

    def __init__(self, forbidden, way):
        super().__init__("not ours", open_publish=True)
        self.forbidden, self.way = forbidden, way

    def attach(self, connect, link):
        if self.way == "refuses the will" and connect.will:
            raise ConnectRefusedError(ReturnCode.SERVER_UNAVAILABLE)
        return super().attach(connect, link)

    def publish(self, message, *, from_exchange):
        if not message.topic.startswith(self.forbidden):
            super().publish(message, from_exchange=from_exchange)
        elif self.way != "drops":
            raise ProtocolError("not authorized")


@asynccontextmanager
async def exchange_on(broker):
    listener = socket.create_server(("127.0.0.1", 0))
    url = f"mqtt://127.0.0.1:{listener.getsockname()[1]}"
    loop = asyncio.get_running_loop()
    async with (
        await loop.create_server(partial(Connection, broker), sock=listener),
        Exchange.private("--mqtt-url", url) as exchange,
    ):
        yield exchange


@pytest.mark.slow
@pytest.mark.parametrize("way", ["drops", "disconnects", "refuses the will"])
async def test_an_old_broker_that_forbids_the_status_and_nbbo_gets_the_rest(way):
    async with exchange_on(Guarded((b"atrex/status", b"atrex/nbbo"), way)) as exchange:
        await eventually_async(lambda: any("status" in line for line in warnings(exchange)))
        await until_down(exchange)
        assert await trade(exchange) == (["1.00"], 2)
        assert (await health(exchange)).status_code == 200


@pytest.mark.slow
async def test_health_is_down_while_an_old_broker_drops_everything():
    async with exchange_on(broker := Guarded(b"atrex/", "drops")) as exchange:
        assert "does not come back" in (await until_down(exchange, "mqtt"))["mqtt"]
        broker.forbidden = ()
        await until_down(exchange)
