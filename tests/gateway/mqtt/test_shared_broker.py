"""Exchanges on a Mosquitto that is not theirs alone, and that has a life of its own."""

import asyncio
import re
import signal
import subprocess

import pytest

from atrex.testing import Exchange, Feed, Process
from tests.support.broker import Mosquitto
from tests.support.local import PATIENCE, fills, program, until_down
from tests.support.metrics import scrape
from tests.support.paths import ROOT

pytestmark = pytest.mark.slow

CALL, PUT = "XYZ270115C00050000", "XYZ270115P00050000"
UNCHAINED = "XYZ280121C00123000"


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with Mosquitto(tmp_path_factory.mktemp("broker")) as broker:
        yield broker


@pytest.fixture(scope="module")
def processes(broker):
    # One prefix begins with the other, which a careless match would confuse.
    with (
        Process("--mqtt-url", broker.url, settings='mqtt_prefix = "qa"') as first,
        Process("--mqtt-url", broker.url, settings='mqtt_prefix = "qa/team-b"') as second,
    ):
        yield first, second


@pytest.fixture
async def pair(processes):
    async with (
        Exchange(processes[0], timeout=PATIENCE) as first,
        Exchange(processes[1], timeout=PATIENCE) as second,
    ):
        for each in first, second:
            await until_down(each)
            await each.reset()
        yield first, second


async def retained(exchange):
    """The bid of each series that has one, as a new subscriber is told."""
    await exchange.sync()
    feed = await exchange.feed()
    await feed.settle()
    await feed.close()
    return {series: (q["bid"], q["bid_size"]) for series, q in feed.latest.items() if q["bid"]}


async def test_two_exchanges_keep_to_their_own_prefixes(pair):
    feeds = [await each.feed() for each in pair]
    for exchange, size, price in zip(pair, (10, 20), ("1.00", "2.00"), strict=True):
        firm = await exchange.client("SAME-NAME")
        await firm.buy(size, CALL, price, id="SAME-ID")
        assert fills(await firm.sell(1, CALL, price)) == [("ATRX", 1, price)] * 2
    await pair[1].halt("SPY")
    for feed in feeds:
        await feed.settle()
    assert [[each["price"] for each in feed.trades] for feed in feeds] == [["1.00"], ["2.00"]]
    assert [[each["kind"] for each in feed.alerts] for feed in feeds] == [[], ["halt"]]
    assert [await retained(each) for each in pair] == [{CALL: ("1.00", 9)}, {CALL: ("2.00", 19)}]

    await pair[0].reset()
    assert [await retained(each) for each in pair] == [{}, {CALL: ("2.00", 19)}]


async def test_orders_go_on_while_the_broker_is_dead_and_quotes_return_with_it(broker, pair):
    first, second = pair
    firm, other = await first.client(), await second.client()
    await firm.buy(10, CALL, "1.00")
    await firm.buy(3, PUT, "0.70")
    await other.buy(20, CALL, "2.00")
    broker.kill()
    try:
        for each in pair:
            assert broker.url in (await until_down(each, "mqtt"))["mqtt"]
        assert (await scrape(first))["atrex_mqtt_connected"] == 0
        assert fills(await firm.sell(4, CALL, "1.00")) == [("ATRX", 4, "1.00")] * 2
        assert await first.call("POST", "/sync") == {"settled": False, "waiting_for": ["mqtt"]}
    finally:
        broker.start()
    for each in pair:
        await until_down(each)
    assert (await scrape(first))["atrex_mqtt_connected"] == 1
    assert await retained(first) == {CALL: ("1.00", 6), PUT: ("0.70", 3)}
    assert await retained(second) == {CALL: ("2.00", 20)}


async def test_a_fresh_start_corrects_its_own_stale_quotes_and_no_one_elses(pair):
    first, second = pair
    for exchange in pair:
        firm = await exchange.client()
        await firm.buy(10, CALL, "1.00")
        await firm.buy(5, UNCHAINED, "0.10")  # the next run will have no book for this one
    before = {CALL: ("1.00", 10), UNCHAINED: ("0.10", 5)}
    first.process.stop(signal.SIGKILL)
    async with Feed(first.mqtt_url, prefix="qa") as stale:
        await stale.settle()
        assert stale.latest[UNCHAINED]["bid"] == "0.10"

    first.process.flags.append("--fresh")
    await asyncio.to_thread(first.process.start)
    await until_down(first)
    assert [await retained(each) for each in pair] == [{}, before]
    assert (await second.book(UNCHAINED))["quote"]["bid"] == "0.10"


async def test_it_opens_without_its_broker_and_joins_it_on_the_terms_in_the_manual(tmp_path):
    manual = (ROOT / "docs/operations.md").read_text()
    settings, rules = re.findall(r"```\n# (?:mosquitto\.conf|teams\.acl)\n(.*?)```", manual, re.S)
    (tmp_path / "teams.acl").write_text(rules)
    add_user = [program("mosquitto_passwd"), "-c", "-b", "teams.passwd", "team-a", "p@ss/word"]
    await asyncio.to_thread(subprocess.run, add_user, cwd=tmp_path, check=True)
    (tmp_path / "teams.passwd").chmod(0o644)
    broker = Mosquitto(tmp_path, settings.replace("listener 1883\n", ""))
    url = broker.url.replace("//", "//team-a:p%40ss%2Fword@")

    async with Exchange.private("--mqtt-url", url, settings='mqtt_prefix = "team-a"') as exchange:
        down = await until_down(exchange, "mqtt")
        await (await exchange.client()).buy(10, CALL, "0.50")
        with broker:
            await until_down(exchange)
            await exchange.sync()
            feed = await exchange.feed(CALL)
            while CALL not in feed.latest:
                await feed.settle()
            assert feed.latest[CALL]["bid"] == "0.50"
        shown = f"{down} {await exchange.call('GET', '/endpoints')}"
        assert "word" not in shown + exchange.process.log.read_text()
