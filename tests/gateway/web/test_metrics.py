"""/metrics and /health, against what a client did and saw."""

import re
import resource
from contextlib import asynccontextmanager

import pytest

from atrex.testing import ControlError, Exchange, Process
from atrex.testing.message import now
from tests.support.local import PATIENCE, fills, health, until_down
from tests.support.metrics import families, scrape
from tests.support.paths import ROOT

CALL, TOKEN = "XYZ270115C00050000", "for-prometheus"


@pytest.fixture(scope="module")
def process():
    with Process(settings=f'control_token = "{TOKEN}"') as process:
        yield process


@pytest.fixture
async def venue(process):
    async with Exchange(process, TOKEN, timeout=PATIENCE) as exchange:
        await exchange.reset()
        yield exchange


@asynccontextmanager
async def changes(exchange, *prefixes):
    """On leaving, holds how far each such sample has moved, if it has."""
    moved, before = {}, await scrape(exchange)
    yield moved
    for name, value in (await scrape(exchange)).items():
        short = name.removeprefix("atrex_")
        if short.startswith(prefixes) and value != before.get(name, 0):
            moved[short] = round(value - before.get(name, 0), 6)


async def test_orders_trades_and_what_is_left_open(venue):
    firm = await venue.client()
    async with changes(venue, "orders", "trades", "open_orders", "rejects") as moved:
        await firm.sell(5, CALL, "1.00")
        await firm.sell(5, CALL, "1.01")
        await firm.sell(5, CALL, "1.02", id="LAST")
        await firm.buy(10, CALL, "1.01")
        await firm.replace("LAST", 4)
        await firm.quote(CALL, "0.50", "1.50")
    assert moved == {"orders_total": 4, "trades_total": 2, "open_orders": 3}


async def test_rejects_are_counted_under_the_code_that_the_client_was_given(venue):
    firm = await venue.client()
    await venue.away("AWAY1", CALL, "1.00", "50.00")
    async with changes(venue, "orders", "rejects") as moved:
        answers = [
            *await firm.buy(1, CALL),
            *await firm.buy(1, CALL),
            *await firm.buy(1, "NOPE270115C00050000", "1.00"),
            *await firm.buy(1_000_000, CALL, "1.00"),
            *await firm.buy(1, CALL, "3.01"),
            *await firm.cancel("NEVER-SENT"),
            *await firm.quote(CALL, "3.01", "4.00", id="Q"),
        ]
    assert [each.code for each in answers] == [
        *("SPREAD_TOO_WIDE", "SPREAD_TOO_WIDE", "UNKNOWN_SERIES", "BAD_QUANTITY"),
        *("BAD_PRICE", "UNKNOWN_ORDER", "BAD_PRICE"),
    ]
    assert moved == {
        "orders_total": 5,
        "rejects_total SPREAD_TOO_WIDE": 2,
        "rejects_total UNKNOWN_SERIES": 1,
        "rejects_total BAD_QUANTITY": 1,
        "rejects_total BAD_PRICE": 2,
        "rejects_total UNKNOWN_ORDER": 1,
    }


async def test_asking_after_a_rejected_or_unknown_order_is_not_another_reject(venue):
    firm = await venue.client()
    await firm.buy(1, CALL, "3.01", id="OFF-TICK")
    async with changes(venue, "orders", "rejects") as moved:
        assert len(await firm.status("OFF-TICK") + await firm.status("NEVER-SENT")) == 2
    assert moved == {}


async def test_pauses_are_counted_and_timed_on_the_rules_clock(venue):
    firm = await venue.client()
    await firm.sell(1, CALL, "1.00")
    await firm.sell(1, CALL, "2.00")
    async with changes(venue, "pause") as moved:
        assert (await firm.buy(5, CALL, "1.90", id="FAR"))[-1].code == "ATR_POSTED"
        await venue.advance(250)  # the first runs its course, and a second starts
        await venue.advance(80)
        await firm.cancel("FAR")
    assert moved == {
        "pauses_total": 2,
        "pause_seconds_count": 2,
        "pause_seconds_sum": 0.33,
        **{f"pause_seconds_bucket {bound}": 1 for bound in ("0.1", "0.2")},
        **{f"pause_seconds_bucket {bound}": 2 for bound in ("0.26", "0.5", "1.01", "2.5", "+Inf")},
    }


async def test_flash_auctions(venue):
    await venue.configure(profile="ise")
    await venue.away("AWAY1", CALL, "0.90", "1.00")
    async with changes(venue, "flash", "pause") as moved:
        await (await venue.client()).buy(1, CALL, "1.00")
        assert len((await venue.book(CALL))["flashes"]) == 1
    assert moved == {"flash_auctions_total": 1}


@pytest.mark.parametrize(
    ("name", "mode", "outcome", "sizes"),
    [
        ("AWAY1", "fill", "filled", [10]),
        ("AWAY2", "half", "partial", [5]),
        ("AWAY3", "reject", "unfilled", []),
    ],
)
async def test_routes_by_exchange_and_outcome(venue, name, mode, outcome, sizes):
    await venue.venue(name, mode)
    await venue.away(name, CALL, "0.90", "1.00")
    async with changes(venue, "routes", "trades", "error") as moved:
        reports = await (await venue.client()).buy(10, CALL, "1.00")
    assert fills(reports) == [(name, size, "1.00") for size in sizes]
    assert moved == {f"routes_total {name} {outcome}": 1}


async def test_a_fill_after_the_timeout_goes_to_the_error_account(venue):
    firm = await venue.client()
    await venue.venue("AWAY2", "hold")
    await venue.away("AWAY2", CALL, "0.90", "1.00")
    async with changes(venue, "routes", "error") as moved:
        await firm.buy(7, CALL, "1.00")
        await venue.advance(2000)
        await venue.venue("AWAY2", "fill")
    # News announces that AWAY2's quotes are ignored, and then that they count again.
    assert [each.code or each.type for each in await firm.settle()] == ["B", "ROUTE_TIMEOUT", "B"]
    assert moved == {
        "routes_total AWAY2 timeout": 1,
        "error_account_fills_total AWAY2": 1,
        "error_account_contracts_total": 7,
    }


async def test_logged_on_firms(venue):
    first, second = await venue.client("FIRST"), await venue.client("SECOND")
    assert (await scrape(venue))["atrex_logged_on_firms"] == 2
    await first.drop()
    assert (await scrape(venue))["atrex_logged_on_firms"] == 1
    await second.drop()
    assert (await scrape(venue))["atrex_logged_on_firms"] == 0


async def test_latency_has_one_sample_for_each_request_and_none_for_heartbeats(venue):
    firm = await venue.client()
    async with changes(venue, "order_latency") as moved:
        for _ in range(20):
            firm.post("H", {11: "ANY", 55: CALL, 54: 1})
        await firm.buy(1, CALL, "1.00", id="ONE")
        await firm.cancel("ONE")
    assert moved["order_latency_seconds_count"] == moved["order_latency_seconds_bucket +Inf"] == 22
    assert moved["order_latency_seconds_sum"] > 0


async def test_the_journals_size_is_that_of_its_files(venue, process):
    async with changes(venue, "journal", "mqtt_messages", "series") as moved:
        await (await venue.client()).buy(1, CALL, "1.00")
    assert moved.pop("journal_bytes") > 0
    assert moved == {"mqtt_messages_total": 2, "series": 1}

    def on_disk():
        files = (*process.data_dir.glob("journal-*"), *process.data_dir.glob("snapshot-*"))
        return sum(each.stat().st_size for each in files)

    assert on_disk() <= (await scrape(venue))["atrex_journal_bytes"] <= on_disk()


async def test_a_reset_empties_the_market_but_winds_no_counter_back(venue):
    await (await venue.client()).buy(1, CALL, "1.00")
    async with changes(venue, "orders", "open_orders") as moved:
        await venue.reset()
    assert moved == {"open_orders": -1}


async def test_health_and_the_metrics_name_each_away_exchange_that_is_down(venue):
    assert (await health(venue)).json() == {"status": "ok", "down": {}}
    async with changes(venue, "away", "mqtt_connected", "order_entry") as moved:
        await venue.venue("AWAY1", "offline")
        await venue.venue("AWAY3", "offline")
        assert all((await until_down(venue, "AWAY1", "AWAY3")).values())
    assert moved == {"away_connected AWAY1": -1, "away_connected AWAY3": -1}
    await venue.reset()
    await until_down(venue)


async def test_the_metrics_need_the_token_and_health_does_not(process):
    stranger = Exchange(process)
    try:
        assert await stranger.call("GET", "/health") == {"status": "ok", "down": {}}
        with pytest.raises(ControlError, match="401"):
            await stranger.call("GET", "/metrics")
    finally:
        await stranger.close()


async def test_the_manual_lists_every_metric_with_its_type(venue):
    manual = (ROOT / "docs/operations.md").read_text()
    assert dict(re.findall(r"^\| `(atrex_\w+)[^|]*\| (\w+) \|", manual, re.M)) == {
        each.name + "_total" * (each.type == "counter"): each.type
        for each in await families(venue)
        if each.name.startswith("atrex_")
    }


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it takes Linux to limit a process")
async def test_health_says_why_order_entry_has_stopped():
    async with Exchange.private() as exchange:
        firm = await exchange.client()
        resource.prlimit(exchange.process.popen.pid, resource.RLIMIT_FSIZE, (1, 1))
        firm.post("D", {11: "LOST", 55: CALL, 54: 1, 38: 1, 40: 2, 44: "0.50", 60: now()})
        assert "cannot write the journal" in (await firm.receive()).text
        reply = await health(exchange)
        assert reply.status_code == 503
        assert reply.json()["down"]["fix"].startswith("order entry has stopped: cannot write")
        figures = await scrape(exchange)
        assert (figures["atrex_order_entry_up"], figures["atrex_orders_total"]) == (0, 0)
