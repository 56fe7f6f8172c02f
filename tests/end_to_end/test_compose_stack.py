"""The compose file's own services, as local processes, with a real Mosquitto."""

import asyncio
import json
import os
import signal
import stat
from xml.etree import ElementTree

import aiomqtt
import pytest

from atrex.testing import ControlError, Exchange, LogonError
from tests.support.command import run
from tests.support.local import PATIENCE, fills, free_port, until_down
from tests.support.paths import ROOT
from tests.support.stack import Stack

pytestmark = pytest.mark.slow

POSTING = ROOT / "atrex/certify/pack/04-posting.yaml"
CALL = "XYZ270115C00050000"


def from_the_host(stack, token=None):
    return Exchange(
        f"http://127.0.0.1:{stack.published(8080)}",
        token,
        fix_port=stack.published(9878),
        mqtt_url=f"mqtt://127.0.0.1:{stack.published(1883)}",
        timeout=PATIENCE,
    )


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("compose")) as stack:
        stack.up()
        yield stack


@pytest.fixture
async def venue(stack):
    """With an empty market, so that the away quotes do not drift under a test."""
    await asyncio.to_thread(stack.up)
    async with from_the_host(stack) as exchange:
        await exchange.reset()
        yield exchange


async def test_once_it_is_healthy_any_firm_can_trade_against_the_chain(stack):
    async with from_the_host(stack) as exchange:
        await exchange.reset(seed=True)
        firm = await exchange.client("NEVER-HEARD-OF", version="4.2")
        ((market, size, _),) = fills(await firm.buy(1, CALL))
        assert market in ("AWAY1", "AWAY2", "AWAY3")
        assert size == 1
    assert "is not a setting" not in stack.log("exchange")


async def test_the_dashboard_opens(venue):
    assert "<html" in await venue.call("GET", "/")


async def test_an_order_trades_here_and_at_each_away_service_and_is_published(venue):
    feed, maker, taker = await venue.feed(CALL), await venue.client("A"), await venue.client("B")
    for name, ask in ("AWAY1", "1.01"), ("AWAY2", "1.02"), ("AWAY3", "1.03"):
        await venue.away(name, CALL, "0.90", ask)
    await maker.sell(10, CALL, "1.00")
    # Separate processes answer in no fixed order.
    assert sorted(fills(await taker.buy(45, CALL, "1.03"))) == [
        ("ATRX", 10, "1.00"),
        ("AWAY1", 10, "1.01"),
        ("AWAY2", 10, "1.02"),
        ("AWAY3", 10, "1.03"),
    ]
    while not (feed.trades and feed.latest[CALL]["bid"]):
        await feed.receive()
    assert [(each["price"], each["size"]) for each in feed.trades] == [("1.00", 10)]
    assert (feed.latest[CALL]["bid"], feed.latest[CALL]["bid_size"]) == ("1.03", 5)


@pytest.mark.parametrize("username", [None, "someone"])
async def test_the_host_may_subscribe_to_the_broker_but_not_publish(stack, username):
    topic = f"atrex/quotes/{username}"
    async with (
        aiomqtt.Client("127.0.0.1", stack.published(1883), username=username) as outside,
        aiomqtt.Client("127.0.0.1", stack.port(1883)) as inside,
        asyncio.timeout(PATIENCE),
    ):
        await outside.subscribe(topic)
        await outside.publish(topic, "forged", qos=1)
        await inside.publish(topic, "genuine", qos=1)
        assert (await anext(outside.messages)).payload == b"genuine"


async def test_a_new_subscriber_gets_every_retained_quote_of_a_large_chain(stack):
    """Mosquitto's own default stops at about 1,020."""
    topics = {f"large/quotes/{number}" for number in range(1500)}
    async with aiomqtt.Client("127.0.0.1", stack.port(1883)) as inside:
        for topic in topics:
            await inside.publish(topic, "{}", qos=1, retain=True)
    async with (
        aiomqtt.Client("127.0.0.1", stack.published(1883)) as outside,
        asyncio.timeout(PATIENCE),
    ):
        await outside.subscribe("large/quotes/+", qos=1)
        assert {(await anext(outside.messages)).topic.value for _ in topics} == topics


async def test_a_dead_away_service_fails_the_health_check_and_is_passed_over(stack, venue):
    await venue.away("AWAY2", CALL, "0.90", "1.00")
    await venue.away("AWAY3", CALL, "0.90", "1.01")
    stack.stop("away2", signal.SIGKILL)
    await until_down(venue, "AWAY2")
    check = stack.check("exchange")
    assert check.returncode != 0
    assert list(json.loads(check.stdout)["down"]) == ["AWAY2"]
    firm = await venue.client()
    assert fills(await firm.buy(1, CALL, "1.01")) == [("AWAY3", 1, "1.01")]

    await asyncio.to_thread(stack.up, "away2")
    await until_down(venue)
    await venue.away("AWAY2", CALL, "0.90", "1.00")
    assert fills(await firm.buy(1, CALL, "1.01")) == [("AWAY2", 1, "1.00")]


async def test_sigterm_stops_every_service_cleanly_and_the_volume_keeps_the_orders(stack, venue):
    firm = await venue.client("KEEPER")
    await firm.buy(7, CALL, "0.50", id="KEPT", tif="GTC")
    for name in "exchange", "away1", "away2", "away3", "mosquitto":
        assert await asyncio.to_thread(stack.stop, name) == 0
    assert (await firm.receive()).text == "the exchange is shutting down"
    assert '"level":"error"' not in stack.log("exchange") + stack.log("away1")

    await asyncio.to_thread(stack.up)
    await firm.logon()
    (report,) = await firm.status("KEPT")
    assert (report["OrdStatus"], report["LeavesQty"]) == ("0", "7")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a folder away")
def test_the_reports_folder_goes_to_the_checkouts_owner_and_the_images_group(tmp_path):
    stack = Stack(tmp_path)
    os.chown(tmp_path / "config", 1234, 1234)
    assert stack.run("reports") == (0, "")
    found = (tmp_path / "reports").stat()
    assert (found.st_uid, found.st_gid, found.st_mode & stat.S_IRWXG) == (1234, 10001, 0o070)


@pytest.mark.timeout(600)
async def test_certify_passes_against_the_stack_and_leaves_its_reports(stack, venue):
    status, said = await asyncio.to_thread(stack.run, "certify")
    assert status == 0, said
    cases = list(ElementTree.parse(stack.folder / "reports/certification.xml").iter("testcase"))
    assert cases
    kinds = {each.tag for case in cases for each in case}
    assert not kinds & {"failure", "error", "skipped"}
    assert "<html" in (stack.folder / "reports/certification.html").read_text()
    assert (await venue.call("GET", "/clock"))["clock"] == "real"


async def test_certify_from_the_host_finds_a_changed_mqtt_port(tmp_path):
    with Stack(tmp_path, ATREX_MQTT_PORT=str(port := free_port())) as stack:
        await asyncio.to_thread(stack.up)
        url = f"http://127.0.0.1:{stack.published(8080)}"
        async with Exchange(url) as exchange:
            assert exchange.mqtt_url == f"mqtt://127.0.0.1:{port}"
        status, said = await run("certify", "--url", url, "--fix", "4.4", POSTING)
        assert status == 0, said


async def test_published_on_the_network_it_takes_a_configured_firm_and_the_token(tmp_path):
    settings = '[firms.ACME]\npassword = "open sesame"\n'
    with Stack(tmp_path, settings, PUBLISH_ON="0.0.0.0") as stack:
        await asyncio.to_thread(stack.up)
        with pytest.raises(ControlError, match="401"):
            await from_the_host(stack).__aenter__()
        token = (tmp_path / "data/control-token").read_text().strip()
        async with from_the_host(stack, token) as exchange:
            with pytest.raises(LogonError, match="not a configured firm"):
                await exchange.client("STRANGER")
            with pytest.raises(LogonError, match="password"):
                await exchange.client("ACME")
            await exchange.reset()
            await exchange.away("AWAY1", CALL, "0.90", "1.00")
            firm = await exchange.client("ACME", password="open sesame")
            assert fills(await firm.buy(1, CALL, "1.00")) == [("AWAY1", 1, "1.00")]
        logs = "".join(map(stack.log, ("exchange", "away1", "mosquitto")))
        assert token not in logs
        assert "sesame" not in logs
