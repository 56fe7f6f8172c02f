"""Security lists, definitions and status, and the trading session's status."""

import pytest

from tests.support.peer import SERIES
from tests.support.rebuilt_book import entries

PUT, SPY = "XYZ270219P00002500", "SPY270115C00500000"
AFTER_42 = pytest.mark.parametrize("version", ["4.4", "5.0"])


@pytest.fixture
async def listed(atrex):
    for series in PUT, SPY, SERIES:
        await atrex.away("AWAY1", series, "1.00", "1.10")


@AFTER_42
@pytest.mark.usefixtures("listed")
@pytest.mark.parametrize(
    ("fields", "result", "series"),
    [
        ("559=4", "0", [SPY, SERIES, PUT]),
        ("559=0|55=XYZ", "0", [SERIES, PUT]),
        ("559=0|711=1|311=SPY", "0", [SPY]),
        ("559=0|55=XYZ|200=202702", "0", [PUT]),
        ("559=1|461=OCXXXX", "0", [SPY, SERIES]),
        (f"559=0|55={PUT}", "0", [PUT]),
        ("559=0|55=ABC", "2", []),
        ("559=1|167=FUT", "2", []),
        ("559=0|55=XYZ|202=51", "2", []),
        ("559=2|460=5", "1", []),
    ],
)
async def test_a_security_list_has_the_series_asked_for(firm, fields, result, series):
    (answer,) = await firm.send("x", f"320=r|{fields}")
    assert (answer[320], answer[560], answer[893]) == ("r", result, "Y")
    assert (answer[393], answer.all(55)) == (str(len(series)), series)


@AFTER_42
async def test_the_chain_and_every_other_book_are_listed_in_fragments(atrex, firm, maker):
    await atrex.reset(seed=True)
    chain = (await firm.send("x", "320=chain|559=4"))[0].all(55)
    quoted = [f"XYZ280121C{125 * n:08d}" for n in range(1, 201)]
    quotes = "|".join(f"299={each}|55={each}|132=0.01|134=1" for each in quoted)
    await maker.send("i", f"117=q|296=1|302=s|295=200|{quotes}")
    fragments = await firm.send("x", "320=all|559=4")
    found = [each for fragment in fragments for each in entries(fragment.fields, 55)]
    assert [each[893] for each in fragments] == ["N"] * (len(fragments) - 1) + ["Y"]
    assert {each[393] for each in fragments} == {str(len(found))}
    assert len({each[322] for each in fragments}) == len(fragments) > 1
    symbols = [each[55] for each in found]
    assert symbols == sorted(chain + quoted) != quoted
    for each in found:
        right, strike = "PC"[int(each[201])], round(float(each[202]) * 1000)
        assert each[55] == f"{each[311]}{each[541][2:]}{right}{strike:08d}"


@pytest.mark.usefixtures("listed")
async def test_a_definition_gives_the_parts_of_a_series_or_each_of_a_roots(firm, version):
    (answer,) = await firm.send("c", f"320=one|321=0|55={PUT}")
    day = answer[200] + answer[205] if version == "4.2" else answer[541]
    assert (answer[323], answer[55], day, answer[201], answer[202]) == (
        *("1", PUT, "20270219", "0", "2.5"),
    )
    answers = await firm.send("c", "320=root|321=3|55=XYZ")
    assert [(each[55], each.text) for each in answers] == [(SERIES, "1 of 2"), (PUT, "2 of 2")]
    assert answers[0].get(393) == ("2" if version == "4.2" else None)
    assert (await firm.send("c", "320=types|321=2"))[0][167] == "OPT"
    for fields in "55=ABC", "55=XYZ|202=51":
        (answer,) = await firm.send("c", f"320=none|321=3|{fields}")
        assert (answer[323], answer.code) == ("6", "UNKNOWN_SERIES")
    legs = "146=1|311=XYZ" if version == "4.2" else f"555=1|600={PUT}"
    assert (await firm.send("c", f"320=legs|321=1|55=XYZ|{legs}"))[0][323] == "5"


async def test_security_status_is_given_and_then_followed(atrex, firm):
    def said(messages):
        return [(each[324], each[55], each[325], each[326]) for each in messages]

    assert said(await firm.send("e", f"324=s|55={SERIES}|263=1")) == [("s", SERIES, "N", "17")]
    assert said(await firm.send("e", "324=u|55=ABC|263=1")) == [("u", "ABC", "N", "20")]
    await atrex.halt("SPY")
    await atrex.halt("XYZ")
    assert said(await firm.send("e", "324=r|55=XYZ|263=1")) == [
        *(("s", SERIES, "Y", "2"), ("r", "XYZ", "N", "2"))
    ]
    assert await firm.send("e", "97=Y|324=r|55=XYZ|263=1") == []
    assert (await firm.send("e", "324=r|55=XYZ|263=1"))[0].type == "j"
    assert await firm.send("e", f"324=s|55={SERIES}|263=2") == []
    assert (await firm.send("e", f"324=s|55={SERIES}|263=2"))[0][380] == "1"
    await atrex.reset()
    assert said(await firm.settle()) == [("r", "XYZ", "Y", "3")]


@AFTER_42
async def test_a_list_request_may_subscribe_to_halts(atrex, firm):
    await firm.send("x", "320=l|559=4|263=1")
    await atrex.halt("XYZ")
    assert [(each[324], each[55], each[326]) for each in await firm.settle()] == [("l", "XYZ", "2")]


async def test_the_session_is_open_and_a_subscriber_hears_the_day_end(atrex, firm, version):
    (status,) = await firm.send("g", "335=d|263=1")
    assert (status[335], status[336], status[340], status[325]) == ("d", "1", "2", "N")
    await firm.send("g", "335=once|263=0")
    await atrex.end_of_day()
    assert [(each[335], each[340]) for each in await firm.settle()] == [("d", "3"), ("d", "2")]
    (refusal,) = await firm.send("g", "335=night|336=6|263=1")
    assert (refusal.type, refusal.get(340)) == (("j", None) if version == "4.2" else ("h", "6"))
    await firm.send("g", "335=d|263=2")
    await atrex.end_of_day()
    assert await firm.settle() == []


@pytest.mark.parametrize("kind", ["x", "AF", "AD"])
async def test_fix_42_lacks_the_later_requests(atrex, kind):
    firm = await atrex.client(version="4.2")
    assert [(each.type, each[380]) for each in await firm.send(kind, "58=x")] == [("j", "3")]


async def test_an_expired_series_is_withdrawn(atrex, firm):
    today = (await firm.buy(1, SERIES, "1.00", tif="IOC"))[-1][60]
    expiring = f"XYZ{today[2:8]}C00050000"
    await atrex.configure(expire_series=True)
    await atrex.away("AWAY1", expiring, "1.00", "1.10")
    assert (await firm.send("e", f"324=s|55={expiring}|263=1"))[-1][326] == "17"
    await atrex.advance(86_400_000)
    for expected in ["18"], []:
        await atrex.end_of_day()
        assert [each[326] for each in await firm.settle()] == expected
    assert (await firm.send("e", f"324=t|55={expiring}|263=0"))[0][326] == "18"
    for symbol in expiring, "XYZ":
        assert (await firm.send("c", f"320=c|321=3|55={symbol}"))[0][323] == "6"
