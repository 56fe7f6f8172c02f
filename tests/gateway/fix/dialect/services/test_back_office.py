"""Mass status, drop copy, trade capture and DontKnowTrade."""

import pytest

from tests.support.peer import SERIES

PUT, SPY = "XYZ270115P00050000", "SPY270115C00500000"
AFTER_42 = pytest.mark.parametrize("version", ["4.4", "5.0"])


def body(message):
    return {t: v for t, v in message.fields if t not in (9, 10, 34, 52, 56, 57, 115, 116)}


@AFTER_42
async def test_mass_status_reports_each_open_order_that_matches(firm, maker):
    await firm.buy(5, SERIES, "1.00", id="a", tags="50=desk|1=one")
    await firm.sell(5, PUT, "2.00", id="b", tags="1=other")
    await firm.buy(5, SPY, "1.00", id="c")
    await firm.buy(1, SPY, "1.01", id="filled")
    await firm.quote(SERIES, "0.50", "3.00")
    await maker.sell(3, SPY, "1.00")
    await maker.buy(1, SERIES, "0.90")
    await firm.settle()
    reports = await firm.send("AF", "50=risk|584=m|585=7")
    assert [(each[11], each[39], each[151], each[912]) for each in reports] == [
        *(("a", "0", "5", "N"), ("b", "0", "5", "N"), ("c", "1", "3", "Y"))
    ]
    assert {(each[150], each[584], each[911], each[57]) for each in reports} == {
        ("I", "m", "3", "risk")
    }
    for fields, names in {
        f"585=1|55={PUT}": "b",
        "585=2|311=XYZ": "ab",
        "585=7|54=1": "ac",
        "585=7|1=one": "a",
    }.items():
        assert [each[11] for each in await firm.send("AF", f"584=m|{fields}")] == list(names)


@AFTER_42
async def test_mass_status_always_has_an_answer(firm):
    for fields in "585=7", "585=2|311=ABC":
        (report,) = await firm.send("AF", f"584=m|{fields}")
        assert (report[37], report[911], report[912]) == ("NONE", "0", "Y")
    (reject,) = await firm.send("AF", "584=m|585=3")
    assert (reject.type, reject[379], reject.code) == ("j", "m", "UNSUPPORTED")


async def test_a_drop_copy_is_each_report_on_behalf_of_its_firm(atrex, firm, maker, version):
    await atrex.firm("COPY", drop_copy_of=["FIRM"])
    copy = await atrex.client("COPY", version=version)
    await firm.buy(5, SERIES, "1.00", id="a", tags="50=desk")
    await maker.sell(2, SERIES, "1.00")
    await firm.buy(5, SERIES, "3.01")
    await firm.cancel("a")
    await firm.cancel("a")  # a cancel reject is no ExecutionReport
    copies = await copy.settle()
    assert [body(each) for each in copies] == [body(each) for each in firm.received[:4]]
    assert {each[115] for each in copies} == {"FIRM"}
    assert (copies[0][116], copies[0].get(57)) == ("desk", None)


async def test_a_drop_copy_waits_for_its_firm_and_suits_its_version(atrex, version):
    await atrex.firm("COPY", drop_copy_of=["OLD", "NEW"])
    copy = await atrex.client("COPY", version=version)
    await copy.drop()
    old, new = await atrex.client("OLD", version="4.2"), await atrex.client("NEW", version="5.0")
    await old.buy(1, "XYZ", "1.00", tags="200=202701|205=15|201=1|202=50")
    await new.sell(1, "XYZ", "1.00", tags="541=20270115|201=1|202=50")
    await copy.logon()
    copies = await copy.settle()
    assert [(each[115], each[39], each[43]) for each in copies] == [
        *(("OLD", "0", "Y"), ("NEW", "0", "Y"), ("NEW", "2", "Y"), ("OLD", "2", "Y"))
    ]
    assert copies[3][150] == ("2" if version == "4.2" else "F")
    assert copies[3][55] == ("XYZ" if version == "4.2" else SERIES)


async def test_a_drop_copy_has_no_tag_that_its_standard_lacks(atrex, firm, version):
    await atrex.firm("COPY", drop_copy_of=["FIRM"])
    copy = await atrex.client("COPY", version=version)
    await firm.buy(1, "XYZ", "1.00", tags="200=202701|205=15|541=20270115|201=1|202=50")
    firm.transcript.clear()  # its own echo need not pass the standard dictionary
    (report,) = await copy.settle()
    assert (report[55], report.get(205)) == ("XYZ" if version == "5.0" else SERIES, None)


async def test_a_drop_copy_firm_may_not_trade_until_a_reset_frees_it(atrex, firm, maker):
    await atrex.firm("FIRM", drop_copy_of=["MAKER"])
    (reject,) = await firm.buy(1, SERIES, "1.00")
    assert (reject[150], reject.code) == ("8", "UNSUPPORTED")
    assert (await firm.quote(SERIES, "1.00", "1.10"))[0][297] == "5"
    await atrex.reset()
    await maker.buy(1, SERIES, "1.00")
    assert [each[150] for each in await firm.buy(1, SERIES, "1.00")] == ["0"]


@AFTER_42
async def test_trade_capture_has_each_of_todays_executions(atrex, firm, maker):
    await maker.sell(9, SERIES, "1.00", tif="GTC")
    await firm.buy(1, SERIES, "1.00")
    await atrex.end_of_day()
    await atrex.away("AWAY1", PUT, bid="2.00")
    await firm.buy(2, SERIES, "1.00", id="a", tags="1=acct|77=O")
    await firm.sell(3, PUT, "2.00", id="b")
    fills = [each for each in firm.received if 30 in each][1:]
    ack, *reports = await firm.send("AD", "568=t|569=0")
    assert (ack.type, ack[568], ack[748], ack[749], ack[750]) == ("AQ", "t", "2", "0", "0")
    shared = 17, 37, 11, 55, 54, 32, 31, 30, 60
    assert [[each[t] for t in shared] for each in reports] == [
        [f[t] for t in shared] for f in fills
    ]
    assert [(each[568], each[912]) for each in reports] == [("t", "N"), ("t", "Y")]
    assert (reports[0][1], reports[0][77]) == ("acct", "O")
    today, time = reports[0][75], reports[0][60]
    for fields, names in {
        f"55={PUT}": "b",
        "54=1": "a",
        "11=b": "b",
        f"37={fills[0][37]}": "a",
        f"17={fills[1][17]}": "b",
        f"580=1|75={today}|60={time[:17]}": "ab",
        "580=1|75=20000101": "",
    }.items():
        ack, *reports = await firm.send("AD", f"568=t|569=1|{fields}")
        assert (ack[748], [each[11] for each in reports]) == (str(len(names)), list(names))
    for fields, result in {"569=2": "8", "569=1|55=ABC": "1", "569=1|828=1": "99"}.items():
        (ack,) = await firm.send("AD", f"568=t|{fields}")
        assert (ack[749], ack[750]) == (result, "2")


@AFTER_42
async def test_a_trade_subscription_follows_fills_corrections_and_busts(atrex, firm, maker):
    await firm.send("AD", "568=t|569=0|263=1")
    await maker.sell(5, SERIES, "1.00")
    exec_id = next(each[17] for each in await firm.buy(5, SERIES, "1.00") if 30 in each)
    for size in 4, 3:
        await atrex.call("POST", f"/trades/{exec_id}/correct", {"size": size})
    await atrex.call("POST", f"/trades/{exec_id}/bust")
    await firm.send("AD", "568=again|569=0")
    reports = [each for each in firm.received if each.type == "AE"]
    assert [(each[487], each[150], each[32]) for each in reports] == [
        *(("0", "F", "5"), ("2", "G", "4"), ("2", "G", "3"), ("1", "H", "3"), ("1", "H", "3"))
    ]
    assert {each[17] for each in reports} == {exec_id}
    assert len({each[571] for each in reports}) == 4


@AFTER_42
async def test_a_drop_copy_firm_may_ask_about_those_that_it_watches(atrex, firm, maker):
    await atrex.firm("FIRM", drop_copy_of=["MAKER"])
    await maker.sell(5, SERIES, "1.00", id="a")
    await (await atrex.client("OTHER")).buy(2, SERIES, "1.00")
    await firm.settle()
    (status,) = await firm.send("AF", "584=m|585=7")
    _, trade = await firm.send("AD", "568=t|569=0")
    assert [(each[115], each[11]) for each in (status, trade)] == [("MAKER", "a")] * 2


async def test_dont_know_trade_is_shown_on_the_firms_own_trade_only(atrex, firm, maker):
    await maker.sell(1, SERIES, "1.00")
    fill = (await firm.buy(1, SERIES, "1.00"))[1]
    theirs = (await maker.settle())[0]
    for exec_id in fill[17], theirs[17], "nonsense":
        fields = f"37={fill[37]}|17={exec_id}|127=D|55={SERIES}|54=1|38=1|58=not ours"
        assert await firm.send("Q", fields) == []
    trades = await atrex.call("GET", "/trades")
    assert {each["firm"]: each["dont_know"] or None for each in trades} == {
        "FIRM": "no matching order: not ours",
        "MAKER": None,
    }
    assert f'"exec_id": "{fill[17]}"' in atrex.process.log.read_text().replace('":"', '": "')


@AFTER_42
async def test_a_spread_is_one_open_order_and_a_trade_for_each_leg(atrex, firm, maker):
    await atrex.firm("COPY", drop_copy_of=["FIRM"])
    copy = await atrex.client("COPY", version="4.2")
    await maker.sell(2, SERIES, "1.00")
    await maker.buy(2, PUT, "0.60")
    legs = f"555=2|600={SERIES}|623=1|624=1|600={PUT}|623=1|624=2"
    await firm.send("AB", f"11=s|55=XYZ|{legs}|54=1|38=5|40=2|44=0.40|60=20270104-14:30:00")
    assert [each[442] for each in await copy.settle()] == ["3", "3", "2", "2"]
    (status,) = await firm.send("AF", f"584=m|585=1|55={PUT}")
    assert (status[11], status[151], status[442]) == ("s", "3", "3")
    _, *trades = await firm.send("AD", "568=t|569=0")
    assert {(each[55], each[54], each[32], each[31], each[442]) for each in trades} == {
        *((SERIES, "1", "2", "1.00", "2"), (PUT, "2", "2", "0.60", "2"))
    }
    assert len(trades) == 2
