import re

import pytest

from atrex.load.flows import order
from atrex.load.sender import Sender
from atrex.testing import ControlError
from tests.support.paths import ROOT

SERIES = "XYZ270115C00050000"
QUOTE = f"/away/AWAY1/quotes/{SERIES}"


@pytest.mark.parametrize(
    ("call", "body", "status", "detail"),
    [
        ("PATCH /settings", {"posting_period_ms": 1001}, 422, "posting_period_ms: should be a"),
        ("PATCH /settings", {"max_spred": "1"}, 422, "max_spred: unknown key; did you mean"),
        ("PATCH /settings", {"max_spread": "1e2"}, 422, "max_spread: '1e2' is not a plain"),
        ("PATCH /settings", {"max_spread": "-1"}, 422, "max_spread: should be from 0.00"),
        ("PATCH /settings", {"\ud800": 1}, 422, "?: unknown key"),
        ("PATCH /settings", {"tables": "\ud800", "overrides": {"\ud800": []}}, 422, "overrides."),
        ("PATCH /settings", {"max_spread": "\ud800"}, 422, "max_spread: "),
        ("PATCH /settings", {"tables": "wild"}, 422, "tables: no set is named"),
        ("PATCH /settings", {"ranges": {"penny": []}}, 422, "ranges.penny: "),
        ("PATCH /settings", {"overrides": {"XYZ": [{"from": "0"}]}}, 422, "XYZ.0.amount: is req"),
        ("PATCH /settings", {"overrides": {"ABC": []}}, 422, "overrides.ABC: that root is not"),
        ("PATCH /settings", [1], 422, "body: "),
        ("PATCH /settings?effective=soon", {}, 422, "effective: should be 'now' or 'next_day'"),
        ("GET /books/XYZ270231C00050000", None, 422, "series: "),
        ("GET /books/ABC270115C00050000", None, 404, "series: root ABC is not listed"),
        (f"PUT {QUOTE}", {"bid": "1.005", "bid_size": 1}, 422, "bid: 1.005 has more than 2"),
        (f"PUT {QUOTE}", {"bid": "1.00"}, 422, "bid_size is required with bid"),
        (f"PUT {QUOTE}", {"ask": "1.00", "ask_size": -1}, 422, "ask_size: should be a whole"),
        (f"PUT {QUOTE}", {"ask_size": 5}, 422, "ask must be a price"),
        (f"PUT /away/NYSE/quotes/{SERIES}", {}, 404, "venue: NYSE is unknown; the choices are"),
        ("PATCH /away/AWAY1", {"mode": "slow"}, 422, "mode: should be 'fill', 'half'"),
        ("POST /clock/advance", {"ms": -1}, 422, "ms: should be a whole number"),
        ("POST /clock/advance", {"ms": 1.5}, 422, "ms: should be a whole number"),
        ("POST /clock/advance", {}, 422, "ms: is required"),
        ("POST /roots/ABC/halt", None, 404, "root: ABC is not listed"),
        ("POST /reset", {"seeed": True}, 422, "seeed: unknown key; did you mean seed?"),
        ("POST /firms/NOBODY/faults", {"disconnect": True}, 409, "disconnect: NOBODY is not"),
        ("GET /explain/nothing", None, 404, "cl_ord_id: no order today"),
    ],
)
async def test_bad_input_gets_a_4xx_that_names_the_field(atrex, call, body, status, detail):
    with pytest.raises(ControlError) as refusal:
        await atrex.call(*call.split(), body)
    assert refusal.value.status == status
    assert detail in str(refusal.value)


async def test_a_change_is_checked_whole(atrex):
    before = await atrex.settings()
    with pytest.raises(ControlError):
        await atrex.configure(max_spread="1.00", max_iterations=0)
    assert await atrex.settings() == before


async def test_a_change_waits_for_the_end_of_the_day_unless_asked(atrex):
    table = [{"from": "0.00", "amount": "0.25"}]
    shown = await atrex.call("PATCH", "/settings", {"max_spread": 1.1, "overrides": {"XYZ": table}})
    assert (shown["max_spread"], shown["overrides"]) == ("5.00", {})
    assert shown["staged"] == {"max_spread": "1.10", "overrides": {"XYZ": table}}
    await atrex.end_of_day()
    shown = await atrex.settings()
    assert (shown["max_spread"], shown["overrides"], shown["staged"]) == (
        "1.10",
        {"XYZ": table},
        {},
    )
    assert (await atrex.configure(overrides={"XYZ": None}))["overrides"] == {}


async def test_a_named_set_of_tables(atrex):
    sets = await atrex.call("GET", "/settings/tables")
    assert (await atrex.settings())["ranges"] == sets["standard"]
    assert (await atrex.configure(tables="volatile"))["ranges"] == sets["volatile"]


async def test_a_book_shows_depth_away_quotes_and_the_pause(atrex):
    client = await atrex.client()
    await atrex.away("AWAY2", SERIES, bid="0.80", ask="1.20")
    for size, price in (5, "0.90"), (7, "1.10"), (2, "1.00"), (1, "1.10"):
        await client.sell(size, SERIES, price)
    await client.buy(8, SERIES, "1.50", id="b")
    book = await atrex.book("XYZ   270115C00050000")
    assert book["bids"] == [{"price": "0.95", "size": 3}]
    assert book["asks"] == [{"price": "1.00", "size": 2}, {"price": "1.10", "size": 8}]
    assert (book["nbbo"], book["quote"]["condition"]) == ({"bid": "0.95", "ask": "1.00"}, "X")
    assert [(each["venue"], each["ask"]) for each in book["away"]] == [("AWAY2", "1.20")]
    assert [(each["side"], each["price"]) for each in book["pauses"]] == [("buy", "0.95")]
    (newest,) = await atrex.call("GET", "/orders?limit=1")
    assert (newest["cl_ord_id"], newest["filled"], newest["resting_at"]) == ("b", 5, "0.95")
    with pytest.raises(ControlError, match=r"409.*cannot switch to ise while .*1 posted"):
        await atrex.configure(profile="ise")


async def test_the_clock_can_be_switched_and_a_pause_runs_on(atrex):
    client = await atrex.client()
    await client.sell(1, SERIES, "0.90")
    await client.buy(2, SERIES, "0.98", id="b")
    assert (await atrex.book(SERIES))["quote"]["bid"] == "0.95"
    try:
        await atrex.call("PUT", "/clock", {"clock": "real"})
        with pytest.raises(ControlError, match=r"409.*clock: it is real"):
            await atrex.advance(1)
        while (await atrex.book(SERIES))["pauses"]:
            pass
    finally:
        await atrex.call("PUT", "/clock", {"clock": "manual"})
    assert (await atrex.book(SERIES))["quote"]["bid"] == "0.98"


async def test_the_manual_lists_exactly_the_calls_that_there_are(atrex):
    paths = (await atrex.call("GET", "/openapi.json"))["paths"]
    served = {f"{m.upper()} {re.sub('{.*?}', '*', path)}" for path in paths for m in paths[path]}
    page = (ROOT / "docs" / "api.md").read_text()
    calls = re.findall(r"`(GET|PUT|POST|PATCH|DELETE) (/[^`?]*)", page)
    assert {f"{method} {re.sub('[A-Z_]+', '*', path)}" for method, path in calls} == served


async def test_the_openapi_page_loads_nothing_from_another_host(atrex):
    links = re.findall(r'(?:src|href)="([^"]*)"', await atrex.call("GET", "/docs"))
    assert len(links) >= 2
    assert all(re.match("/[^/]", link) for link in links)


@pytest.mark.parametrize("orders", [1500, 3000, 4500])
async def test_a_sync_waits_for_a_burst_that_is_still_in_the_socket(atrex, orders):
    sender = await Sender.log_on(atrex.fix_host, atrex.fix_port, "BURST")
    sender.send(order(str(number), SERIES, 1, 1, 50) for number in range(orders))
    await atrex.sync()
    assert (await atrex.book(SERIES))["bids"] == [{"price": "0.50", "size": orders}]
    await sender.log_out()


async def test_a_reset_lifts_a_halt_without_announcing_it(atrex):
    client, feed = await atrex.client(), await atrex.feed()
    await client.buy(1, SERIES, "0.50")
    await client.subscribe(SERIES, "XYZ270115P00077000")
    await atrex.halt("XYZ")
    await atrex.settle()
    await client.settle()
    feed.clear()
    await atrex.reset()
    shown = await client.settle()
    await feed.settle()
    assert {(each.type, each[55], each[268]) for each in shown} == {
        ("W", SERIES, "0"),
        ("W", "XYZ270115P00077000", "0"),
    }
    assert feed.alerts == []
    ours = [quote for quote in feed.quotes if quote["series"] == SERIES]
    assert [(quote["bid"], quote["condition"]) for quote in ours] == [(None, "")]
