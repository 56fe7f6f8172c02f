import asyncio
import csv
import io
import json
import signal

import pytest

from atrex.testing import ControlError
from gateway.web.long_lists import descending, listing
from tests.support.peer import order, stamp
from tests.support.shorthand import PUT, S, told, values
from tests.support.venue import Venue


async def status_of(call):
    with pytest.raises(ControlError) as refused:
        await call
    return refused.value.status, refused.value.detail.partition(":")[0]


async def test_a_fill_reaches_the_firm_the_tape_and_the_explanation(atrex, firm):
    feed = await atrex.feed(S)
    (new,) = await firm.buy(5, S, "1.00", id="A")
    trade = await atrex.fill(new[37], 3, "0.99")
    (report,) = await firm.settle()
    assert told([report]) == ["3@0.99 ATRX"]
    assert (str(trade["exec_id"]), trade["size"], trade["price"]) == (report[17], 3, "0.99")
    await feed.settle()
    assert [(each["size"], each["kind"]) for each in feed.trades] == [(3, "operator")]
    assert (await atrex.cancel(new[37]))["status"] == "cancelled"
    assert told(await firm.settle()) == ["cancelled OPERATOR"]
    await atrex.correct(trade["exec_id"], "0.98", 2)
    await atrex.bust(trade["exec_id"])
    story = " ".join(step["text"] for step in (await atrex.order(new[37]))["steps"])
    for part in "the house", "OPERATOR", "to 2 at 0.98", "busted":
        assert part in story


async def test_both_firms_hear_of_a_correction_and_a_bust(atrex, firm, maker, version):
    await maker.buy(10, S, "1.00")
    _, sold = await firm.sell(4, S, "1.00")
    (bought,) = await maker.settle()
    await atrex.correct(sold[17], "1.02")
    await atrex.bust(bought[17])
    tags = 20, 150, 39, 19, 32, 31, 38, 14, 151, 6
    kinds = {"4.2": ["2", "2", "1", "4", "2", "1", "1", "0"], "4.4": [None, "G", None, "H"] * 2}
    a, b, c, d, e, f, g, h = kinds[version]
    assert [values(each, *tags) for each in await firm.settle()] == [
        [a, b, "2", sold[17], "4", "1.02", "4", "4", "0", "1.02"],
        [c, d, "4", sold[17], "4", "1.02", "4", "0", "0", "0"],
    ]
    assert [values(each, *tags) for each in await maker.settle()] == [
        [e, f, "1", bought[17], "4", "1.02", "10", "4", "6", "1.02"],
        [g, h, "0", bought[17], "4", "1.02", "6", "0", "6", "0"],
    ]
    assert [each["state"] for each in await atrex.trades()] == ["busted", "busted"]


async def test_a_call_that_cannot_be_carried_out_says_why_and_changes_nothing(atrex):
    firm = await atrex.client()
    (new,) = await firm.buy(5, S, "1.00")
    exec_id = (await atrex.fill(new[37], 1))["exec_id"]
    assert await status_of(atrex.fill(new[37], 5)) == (422, "size")
    assert await status_of(atrex.fill(new[37], 1, "1.01")) == (422, "price")
    assert await status_of(atrex.fill(new[37], 1, "0.999")) == (422, "price")
    assert await status_of(atrex.fill(10**15)) == (404, "order_id")
    assert await status_of(atrex.cancel("NONE")) == (404, "order_id")
    assert await status_of(atrex.bust(new[17])) == (404, "exec_id")
    assert await status_of(atrex.correct(exec_id, size=2)) == (422, "size")
    assert await status_of(atrex.correct(exec_id)) == (422, "body")
    assert await status_of(atrex.call("POST", f"/trades/{exec_id}/bust", {"size": 1})) == (
        422,
        "size",
    )
    assert await status_of(atrex.call("POST", f"/orders/{new[37]}/fill?size=1")) == (422, "size")
    assert await status_of(atrex.call("GET", "/trades?frim=FIRM")) == (422, "frim")
    assert await status_of(atrex.orders(status="done")) == (422, "status")
    assert told(await firm.settle()) == ["1@1.00 ATRX"]
    await atrex.cancel(new[37])
    assert await status_of(atrex.fill(new[37])) == (409, "order_id")


async def test_todays_orders_and_trades_are_listed_and_filtered(atrex):
    firm, maker = await atrex.client("FIRM"), await atrex.client("MAKER")
    await atrex.away("AWAY1", PUT, ask="2.00")
    await firm.buy(5, S, "1.00", id="partial", tif="GTC")
    await maker.sell(2, S, "1.00", id="filled")
    await firm.buy(1, PUT, "2.00", id="routed")
    await firm.buy(0, S, "1.00", id="rejected")
    await firm.buy(1, S, "0.90", id="day")

    async def names(**query):
        return [each["cl_ord_id"] for each in await atrex.orders(**query)]

    assert await names() == ["day", "partial"]
    assert await names(status="all") == ["day", "rejected", "routed", "filled", "partial"]
    assert await names(status="filled", firm="FIRM") == ["routed"]
    assert await names(status="all", series=S, limit=2) == ["day", "rejected"]
    trades = await atrex.trades()
    assert [values(each, "cl_ord_id", "side", "size", "price", "market") for each in trades] == [
        ["filled", "sell", 2, "1.00", "ATRX"],
        ["partial", "buy", 2, "1.00", "ATRX"],
        ["routed", "buy", 1, "2.00", "AWAY1"],
    ]
    assert await atrex.trades(firm="FIRM", series=S) == trades[1:2]
    await atrex.end_of_day()
    assert await atrex.trades() == []
    assert await names(status="all") == ["day", "partial"]
    assert await names(status="expired") == ["day"]


async def test_a_clients_text_stays_text_in_csv(atrex):
    firm = await atrex.client("@FIRM")
    await atrex.firm("@FIRM", autofill="full")
    formulas, harmless = ["=1+1", "+1", "-1", "\t=1", " =1", "\r=1"], ['a,"b"\n=c', "é<b>"]
    for name in formulas + harmless:
        await firm.buy(1, S, "1.00", id=name)
    expected = [f"'{name}" for name in formulas] + harmless
    for path, step in ("/trades?format=csv", 1), ("/orders?status=all&format=csv", -1):
        rows = list(csv.DictReader(io.StringIO(await atrex.call("GET", path), newline="")))
        assert [row["cl_ord_id"] for row in rows][::step] == expected
        assert {row["firm"] for row in rows} == {"'@FIRM"}
    assert [each["cl_ord_id"] for each in await atrex.trades()] == formulas + harmless


async def test_a_long_list_gives_others_their_turn_even_when_nothing_matches():
    done, gaps = [0], []

    def rows():
        for done[0] in range(1, 30_001):
            yield {"n": done[0]} if done[0] % 10_000 < 1000 else None

    async def other():
        while True:
            gaps.append(done[0] - sum(gaps))
            await asyncio.sleep(0)

    task = asyncio.create_task(other())
    body = listing(rows(), form="json", name="x", columns=["n"]).body_iterator
    assert len(json.loads("".join([part async for part in body]))) == 3000
    task.cancel()
    assert sum(gaps) > 25_000
    assert max(gaps) <= 2000
    numbers = [n * 7919 % 50_021 for n in range(50_021)]
    assert list(await descending(numbers)) == sorted(numbers, reverse=True)


async def test_rejections_and_autofill_end_with_a_reset(atrex, firm):
    assert (await atrex.fault("FIRM", reject_orders=2))["faults"]["reject_orders"] == 2
    assert told(await firm.buy(1, S, "1.00")) == ["rejected OPERATOR"]
    state = await atrex.firm("FIRM", autofill="full")
    assert values(state["faults"], "reject_orders", "reject_changes") == [1, 0]
    await atrex.reset()
    assert told(await firm.buy(1, S, "1.00")) == ["new"]


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_the_desks_work_survives_a_restart(how):
    with Venue(settings='[firms.AUTO]\nautofill = "partial"') as venue:
        peer, auto = venue.logon(), venue.logon("AUTO")
        assert [each.get(32) for each in auto.ask("D", order("P", t44="0.50"))] == [None, "3"]
        first, second = (peer.ask("D", order(name))[0][37] for name in "AB")
        peer.ask("q", mass_cancel := f"11=M|530=2|311=SPY|60={stamp()}|")
        fills = [venue.call("POST", f"/orders/{first}/fill", {"size": n}) for n in (1, 2, 2)]
        venue.call("POST", f"/trades/{fills[0]['exec_id']}/bust")
        venue.call("POST", f"/trades/{fills[1]['exec_id']}/correct", {"price": "0.90"})
        venue.call("POST", f"/orders/{second}/cancel")
        venue.fault(peer, reject_orders=2)
        peer.ask("D", order("C"))
        paths = "/trades", "/orders?status=all", "/explain/A"
        before = [venue.call("GET", path) for path in paths]

        venue.bounce(how)
        assert [venue.call("GET", path) for path in paths] == before
        peer = venue.connect(peer.firm)
        peer.logon("141=Y|")
        assert [peer.ask("D", order(name))[0][150] for name in "DE"] == ["8", "0"]
        assert peer.ask("q", "97=Y|" + mass_cancel.replace("SPY", "XYZ"))[0][533] == "0"
        venue.call("POST", f"/trades/{fills[2]['exec_id']}/bust")
        assert peer.drain()[0].of(150, 14, 6) == ("H", "2", "0.90")
