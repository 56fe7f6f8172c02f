"""Spreads over FIX and from the terminal."""

import asyncio
import signal

import pytest

from atrex.testing import Exchange
from tests.support.command import run
from tests.support.shorthand import S, values

HIGHER = "XYZ270115C00055000"
VERTICAL = [("buy", 1, S), ("sell", 1, HIGHER)]
RATIO = [("buy", 1, S), ("sell", 2, HIGHER)]
HEAD = "11=A|21=1|55=XYZ|54=1|38=2|40=2|44=0.40|60=20270104-14:30:00"
FIRST = f"600={S}|623=1|624=1"


async def quote_the_legs(maker, size=10):
    await maker.sell(size, S, "1.00")
    await maker.buy(size, HIGHER, "0.60")


async def test_a_spread_and_each_leg_are_reported_and_listed(atrex, firm, maker):
    await quote_the_legs(maker, 4)
    feed = await atrex.feed()
    reports = await firm.spread("buy", 3, RATIO, "0", id="A", tags={1: "ACCT"})
    assert [values(each, 442, 55, 54, 32, 31, 38, 14, 151, 39, 1) for each in reports[1:]] == [
        ["3", "XYZ", "1", "2", "-0.20", "3", "2", "1", "1", "ACCT"],
        ["2", S, "1", "2", "1.00", "3", "2", "1", "1", "ACCT"],
        ["2", HIGHER, "2", "4", "0.60", "6", "4", "2", "1", "ACCT"],
    ]
    assert (reports[0][44], len({each[17] for each in reports})) == ("0.00", 4)
    assert all(len(dict(each.fields)) == len(each.fields) for each in reports)
    await feed.settle()
    assert sorted((each["series"], each["kind"]) for each in feed.trades) == [
        (S, "leg"),
        (HIGHER, "leg"),
    ]
    listed = await atrex.call("GET", "/trades?firm=FIRM")
    assert [(each["series"], each["side"], each["size"]) for each in listed] == [
        (S, "buy", 2),
        (HIGHER, "sell", 4),
    ]
    (order,) = await atrex.call("GET", f"/orders?series={HIGHER}")
    assert (order["series"], order["resting_at"], order["average_price"]) == (
        "XYZ",
        "0.00",
        "-0.20",
    )

    (replaced,) = await firm.replace("A", 5, "-0.05", id="B")
    assert values(replaced, 150, 38, 44, 442, 1) == ["5", "5", "-0.05", "3", "ACCT"]
    assert values((await firm.status("B"))[0], 151, 442) == ["3", "3"]
    assert values((await firm.cancel("B"))[0], 150, 14, 55) == ["4", "2", "XYZ"]


@pytest.mark.parametrize(
    "leg",
    [
        "600=XYZ   270115C00055000",
        "600=XYZ|608=OCXXXX|611=20270115|612=55",
        "600=XYZ|609=OPT|610=20270115|612=55.000|1358=1",
    ],
)
async def test_a_leg_is_named_in_any_way_that_a_series_is(firm, maker, leg):
    await quote_the_legs(maker)
    reports = await firm.send("AB", f"555=2|{FIRST}|{leg}|623=1.0|624=2|564=C|654=b|{HEAD}")
    assert values(reports[-1], 55, 54, 32, 77) == [HIGHER, "2", "2", "C"]
    assert reports[-1].get(654) == (None if firm.version.endswith("4.2") else "b")


async def test_the_standards_side_and_symbol_for_a_spread(atrex):
    firm = await atrex.client()
    tags = {54: "C", 55: "[N/A]", 167: "MLEG"}
    (accepted,) = await firm.spread("buy", 1, VERTICAL, "0.40", id="A", tags=tags)
    assert values(accepted, 150, 54, 55, 167) == ["0", "2", "[N/A]", "MLEG"]
    assert (await firm.replace("A", 2, id="B"))[0][150] == "5"
    assert (await firm.cancel("B"))[0][150] == "4"


async def test_fix_50_may_leave_out_the_symbol_and_a_replaces_legs(atrex):
    firm = await atrex.client(version="5.0")
    (accepted,) = await firm.spread("buy", 1, VERTICAL, "0.40", id="A", tags={55: None})
    (replaced,) = await firm.send("AC", "11=B|41=A|54=1|38=2|40=2|44=0|60=20270104-14:30:00")
    assert [values(each, 150, 55, 442) for each in (accepted, replaced)] == [
        ["0", "XYZ", "3"],
        ["5", "XYZ", "3"],
    ]


async def test_what_is_wrong_with_a_leg_is_named(firm):
    second = f"555=2|{FIRST}|600={HIGHER}"
    for number, (legs, kind, said) in enumerate(
        [
            ("", "3", "NoLegs(555) not found"),
            (f"555=3|{FIRST}", "3", "NoLegs(555) is 3"),
            (f"{second}|624=2", "3", "LegRatioQty(623) not found"),
            (f"{second}|623=1|623=2|624=2", "3", "LegRatioQty(623) appears more than once"),
            (f"{second}|612=x|623=1|624=2", "3", "LegStrikePrice(612) is not a plain decimal"),
            ("555=0", "8", "BAD_SPREAD: NoLegs(555) is 0"),
            (f"{second}|623=1.5|624=2", "8", "BAD_SPREAD: leg 2: LegRatioQty(623) is 1.5"),
            (f"{second}|623=0|624=2", "8", "BAD_SPREAD: leg 2"),
            (f"{second}|623=1|624=5", "8", "BAD_SPREAD: leg 2: LegSide(624) is 5"),
            (f"{second}|623=1|624=2|687=3", "8", "BAD_SPREAD: leg 2: LegQty(687)"),
            (f"555=2|{FIRST}|600=XYZ|623=1|624=2", "8", "needs LegMaturityDate(611)"),
            (f"555=2|{FIRST}|600=XYZ|609=CS|623=1|624=2", "8", "only an option can be a leg"),
            (f"555=2|600=SPY{S[3:]}|623=1|624=1|600=SPY{HIGHER[3:]}|623=1|624=2", "8", "root SPY"),
            (f"{second}|623=1|624=2|566=0.60", "8", "UNSUPPORTED: LegPrice(566)"),
            (f"{second}|623=1|624=2|563=0", "8", "UNSUPPORTED: MultiLegRptTypeReq(563)"),
            (f"{second}|623=1|624=2|111=1", "8", "UNSUPPORTED: a spread cannot be a reserve"),
        ]
    ):
        (answer,) = await firm.send("AB", f"{HEAD}|{legs}".replace("11=A", f"11=A{number}"))
        assert (answer.type, said in answer.text) == (kind, True), answer
        assert kind == "3" or values(answer, 150, 442, 55) == ["8", "3", "XYZ"]


async def test_a_firms_routing_default_is_not_for_its_spreads(atrex, firm):
    await atrex.firm("FIRM", strategy="SRCH")
    assert (await firm.spread("buy", 1, VERTICAL, "0.40"))[0][150] == "0"


@pytest.mark.slow
async def test_a_resting_spread_survives_a_crash_in_its_place_and_with_its_legs_prices():
    async with Exchange.private() as exchange:
        await exchange.reset()
        firm, maker = await exchange.client("FIRM"), await exchange.client("MAKER")
        await quote_the_legs(maker, 1)
        for name in "first", "second":
            await firm.spread("buy", 2, VERTICAL, "0.42", id=name)
        await asyncio.to_thread(exchange.process.stop, signal.SIGKILL)
        await asyncio.to_thread(exchange.process.start)
        async with Exchange(exchange.process) as again:
            for venue in "AWAY1", "AWAY2", "AWAY3":  # they start again with the chain's quotes
                await again.venue(venue, "offline")
            firm, maker = await again.client("FIRM"), await again.client("MAKER")
            await maker.sell(1, S, "1.02")
            await maker.buy(1, HIGHER, "0.60")
            assert [values(each, 11, 14, 6) for each in await firm.settle()] == [
                ["first", "2", "0.41"],
                ["first", "2", "1.01"],
                ["first", "2", "0.60"],
            ]


async def test_send_takes_legs_and_a_credit(atrex):
    await quote_the_legs(await atrex.client("MAKER"), 2)
    legs = "--leg", f"buy:1:{S}", "--leg", f"sell:2:{HIGHER}"
    place = "--data-dir", str(atrex.process.data_dir)
    _, lines = await run("send", "buy", "3", "XYZ", "--id", "A", *legs, *place, "--", "-0.10")
    assert lines == [
        "accepted  buy 3 XYZ spread at -0.10 (ClOrdID A)",
        "filled    1 at -0.20 here; 2 left",
        f"  leg     bought 1 {S} at 1.00",
        f"  leg     sold 2 {HIGHER} at 0.60",
        "open      1 of 3 filled, at -0.20; 2 resting at -0.10",
    ]


@pytest.mark.parametrize("profile", ["nom", pytest.param("ise", marks=pytest.mark.slow)])
async def test_the_demo_meets_the_range_only_with_single_orders(profile):
    status, lines = await run("demo", "--spread", "--profile", profile)
    as_spread, as_singles = "\n".join(lines).split("2. The same legs")
    assert status == 0
    assert "ATR_" not in as_spread
    assert "NOT FIRM" not in as_spread
    assert ("OFFER NOT FIRM" if profile == "nom" else "ATR_CANCELLED") in as_singles
    assert "SPREAD is filled: 30 of 30" in as_singles
