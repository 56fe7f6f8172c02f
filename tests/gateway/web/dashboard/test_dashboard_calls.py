"""The calls behind the page. These need no browser."""

import asyncio

import pytest

from atrex.testing import ControlError, Exchange
from gateway.web.dashboard import blotter, history
from tests.gateway.web.dashboard.visits import SERIES, live, market, pause, thin_book

TICKET = {"series": SERIES, "side": "buy", "quantity": 1, "limit": "1.00"}


def steps(chart):
    return [(each["reference"], each["threshold"], "posted" in each) for each in chart["ranges"]]


def marks(chart):
    return [(each["kind"], each["price"], each.get("venue")) for each in chart["marks"]]


async def demo(exchange):
    return (await exchange.call("POST", "/dashboard/demo"))["acts"]


def pauses(act):
    return [pause["price"] for frame in act["frames"] for pause in frame["book"]["pauses"]]


def flood(firm, series, orders):
    """Pairs of orders that trade with each other, sent without waiting for answers."""
    for number in range(orders):
        fields = {11: f"flood-{number}", 55: series, 54: 1 + number % 2, 38: 1, 40: 2, 44: "1.00"}
        firm.post("D", fields | {60: "20270104-14:30:00"})


async def test_the_chart_of_a_pause(atrex):
    await pause(atrex)
    chart = (await market(atrex))["chart"]
    assert steps(chart) == [("1.00", "1.05", True)]  # the maker's ranges were never reached
    assert chart["ranges"][0]["end"] is None
    await atrex.advance(1000)
    chart = (await market(atrex))["chart"]
    assert steps(chart) == [
        ("1.00", "1.05", True),
        ("1.05", "1.10", True),
        ("1.10", "1.15", True),
        ("1.15", "1.20", False),
    ]
    assert marks(chart) == [
        ("fill", "1.00", None),
        ("route", "1.03", "AWAY1"),
        ("away", "1.03", "AWAY1"),
        ("fill", "1.08", None),
        ("fill", "1.18", None),
    ]
    starts = [chart["times"][each["start"]] for each in chart["ranges"]]
    assert [start - starts[0] for start in starts] == [0, 250_000, 500_000, 750_000]
    assert [quote[3] for quote in chart["quotes"]] == ["", "X", "X", "X", ""]


@pytest.mark.parametrize("how", ["cancel", "replace", "halt", "trade"])
async def test_a_band_ends_when_its_order_leaves_the_pause(atrex, how):
    buyer = await pause(atrex)
    await atrex.advance(100)
    await {
        "cancel": lambda: buyer.cancel("big"),
        "replace": lambda: buyer.replace("big", price="0.50"),
        "halt": lambda: atrex.halt("XYZ"),
        "trade": lambda: buyer.sell(20, SERIES, "1.05"),
    }[how]()
    await atrex.advance(1000)
    chart = (await market(atrex))["chart"]
    band = chart["ranges"][0]
    assert chart["times"][band["end"]] - chart["times"][band["start"]] == 100_000


async def test_an_away_line_ends_when_its_exchange_goes(atrex):
    await thin_book(atrex)
    await atrex.venue("AWAY1", "offline")
    lines = (await market(atrex, series=SERIES))["chart"]["away"]["AWAY1"]
    assert [line[1:] for line in lines][-2:] == [["0.90", "1.03"], [None, None]]


async def test_a_page_that_is_up_to_date_is_sent_no_market(atrex):
    first = await live(atrex)
    since = {"run": first["run"], "seen": first["seen"]}
    assert "market" not in await live(atrex, **since)
    assert "market" in await live(atrex, **since | {"run": "another"})
    await thin_book(atrex)
    assert "market" in await live(atrex, **since)


@pytest.mark.slow
async def test_a_flood_slows_the_page_and_hides_no_pause(atrex):
    buyer, busy = await pause(atrex), "SPY270115C00600000"
    await atrex.advance(1000)
    before = await live(atrex)
    flood(buyer, busy, 5000)
    await atrex.settle()

    after = await live(atrex, run=before["run"], seen=before["seen"], orders="all")
    assert after["wait_ms"] >= 1000
    assert after["market"]["chart"] == before["market"]["chart"]
    assert len(after["market"]["orders"]) == blotter.ROWS
    assert 50 < len((await market(atrex, series=busy))["chart"]["times"]) <= history.CHART_EVENTS

    [old] = (await market(atrex, orders="all", find="big"))["orders"]
    told = (await market(atrex, order=old["order_id"], name="big"))["explanation"]
    assert told["steps"] == (await atrex.explain("big"))[0]["steps"]


async def test_a_long_explanation_keeps_both_ends(atrex):
    firm = await atrex.client()
    await firm.sell(999, SERIES, "1.00", id="many")
    for number in range(600):
        fields = {11: f"b{number}", 55: SERIES, 54: 1, 38: 1, 40: 2, 44: "1.00"}
        firm.post("D", fields | {60: "20270104-14:30:00"})
    await atrex.settle()
    [whole] = await atrex.explain("many")
    told = (await market(atrex, order=whole["order_id"]))["explanation"]
    assert told["omitted"] == len(whole["steps"]) - len(told["steps"]) > 300
    assert told["steps"][0] == whole["steps"][0]


@pytest.mark.parametrize(
    "change",
    [
        {"quantity": 0},
        {"quantity": 1 << 64},
        {"quantity": 1.5},
        {"quantity": True},
        {"limit": "-1"},
        {"limit": "1e3"},
        {"limit": "9" * 30},
        {"side": "short"},
        {"series": "XYZ\ud800"},
        {"series": "NOPE270115C00050000"},
        {"auction": "F\ud800"},
        {"strategy": "any"},
        {"iso": "yes"},
        {"firm": "ACME"},
    ],
    ids=ascii,
)
async def test_a_bad_ticket_names_its_field_and_is_not_journaled(atrex, change):
    seen = (await live(atrex))["seen"]
    with pytest.raises(ControlError, match=f"{next(iter(change))}: "):
        await atrex.call("POST", "/dashboard/orders", TICKET | change)
    assert (await live(atrex))["seen"] == seen


async def test_the_ticket_is_a_firm_that_no_client_can_be(atrex):
    order = await atrex.call("POST", "/dashboard/orders", TICKET)
    namesake = await atrex.client(order["firm"])
    [refusal] = await namesake.cancel(order["cl_ord_id"])
    assert refusal[58].startswith("UNKNOWN_ORDER")
    [accepted] = await namesake.buy(1, SERIES, "0.50")
    with pytest.raises(ControlError, match="the ticket has no open order"):
        await atrex.call("POST", "/dashboard/cancel", {"order_id": int(accepted[37])})


@pytest.mark.parametrize("clock", ["manual", "real"])
@pytest.mark.parametrize("profile", ["nom", "ise"])
async def test_the_demo_leaves_all_else_as_it_was(atrex, clock, profile):
    await atrex.configure(profile=profile)
    await atrex.configure(effective="next_day", max_spread="1.00")
    await atrex.call("PUT", "/clock", {"clock": clock})
    maker = await thin_book(atrex)

    async def state():
        await atrex.settle()
        calls = [await atrex.call("GET", path) for path in ("/orders", "/settings", "/away")]
        return calls, await atrex.book(SERIES), len(maker.received)

    before = await state()
    acts = await demo(atrex)
    assert await state() == before
    assert [bool(act["copy"]) for act in acts] == [False, True][: 1 + (profile == "ise")]
    assert pauses(acts[-1]) == ["0.95", "1.00"]
    assert ("away", "0.92", "AWAY1") in marks(acts[0]["chart"])
    assert (await atrex.book(acts[0]["series"]))["nbbo"] == {"bid": None, "ask": None}


async def test_the_demo_follows_the_tables_and_avoids_what_is_out_of_action(atrex):
    await atrex.halt("XYZ")
    await atrex.configure(tables="volatile")
    for venue, mode in ("AWAY1", "offline"), ("AWAY2", "hold"), ("AWAY3", "reject"):
        await atrex.venue(venue, mode)
    for _ in range(2):
        [act] = await demo(atrex)
        assert (act["series"][:3], act["copy"], act["order"]["status"]) == ("NPN", None, "filled")
        assert pauses(act) == ["1.35", "1.80"]


async def test_the_demo_sends_no_route_that_is_likely_to_time_out(atrex):
    await atrex.configure(route_timeout_ms=1)
    [act] = await demo(atrex)
    assert {kind for kind, *_ in marks(act["chart"])} == {"fill"}


async def test_the_demo_does_not_move_the_clock_under_another_order(atrex):
    await pause(atrex)
    before = await atrex.book(SERIES)
    [act] = await demo(atrex)
    assert "manual clock" in act["copy"]
    assert len(pauses(act)) == 2
    assert await atrex.book(SERIES) == before


async def test_the_demo_shows_pauses_where_the_exchange_cannot(atrex):
    await atrex.configure(max_iterations=1)
    real, copy = await demo(atrex)
    assert (marks(real["chart"])[-1][0], len(pauses(copy))) == ("stop", 2)
    for root in ("XYZ", "SPY", "NPN"):
        await atrex.halt(root)
    [copy] = await demo(atrex)
    assert "no root is open" in copy["copy"]
    assert len(pauses(copy)) == 2


@pytest.mark.slow
async def test_the_demo_and_the_ticket_survive_a_crash():
    async with Exchange.private() as exchange:
        await demo(exchange)
        first = await exchange.call("POST", "/dashboard/orders", TICKET)
        before = (await market(exchange, orders="all"))["orders"]
        await asyncio.to_thread(exchange.process.stop, 9)
        await asyncio.to_thread(exchange.process.start)
        async with Exchange(exchange.process) as again:
            assert (await market(again, orders="all"))["orders"] == before
            second = await again.call("POST", "/dashboard/orders", TICKET)
            assert (second["status"], second["cl_ord_id"] == first["cl_ord_id"]) == ("new", False)
