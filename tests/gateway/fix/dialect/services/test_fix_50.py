"""FIX 5.0 SP2 over FIXT 1.1."""

from xml.etree import ElementTree

import pytest

from atrex.testing import LogonError, dictionary
from tests.support.peer import SERIES, order

FIXT = "FIXT.1.1"


@pytest.fixture
def version():
    return "5.0"


async def test_orders_quotes_and_a_mass_cancel(firm, maker):
    assert (firm.transcript[1][8], firm.transcript[1][1137]) == (FIXT, "9")
    assert (await maker.quote(SERIES, "0.90", "1.10"))[0].type == "AI"
    await firm.buy(15, SERIES, "1.00", id="a")
    assert [each[150] for each in await firm.replace("a", price="1.10", id="b")] == ["5", "F"]
    assert (await firm.status("b"))[0].meaning(150) == "order status"
    report, canceled = await firm.send("q", "11=m|530=7|60=20270104-14:30:00")
    assert (report[1369], report[533], canceled[150]) == (report[37], "1", "4")
    assert (await firm.send("q", "11=n|530=8|60=20270104-14:30:00"))[0][531] == "0"
    assert (await maker.send("Z", "298=4"))[-1][297] == "4"
    assert (await firm.cancel("b"))[0].type == "9"


async def test_a_maturity_day_is_echoed_as_a_maturity_date(firm):
    parts = "200=202702|205=5|201=1|202=50"
    answers = [
        *await firm.buy(1, "XYZ", "1.00", tags=parts),
        *await firm.send("S", f"117=q|55=XYZ|{parts}|132=0.50|134=1"),
        *await firm.send("e", f"324=s|55=XYZ|{parts}|263=0"),
        *await firm.send("V", f"262=m|263=0|264=0|267=1|269=0|146=1|55=XYZ|{parts}"),
    ]
    assert [each.type for each in answers] == ["8", "AI", "f", "W"]
    assert {(each.get(205), each[541]) for each in answers} == {(None, "20270205")}


async def test_reports_made_while_away_are_resent(firm, maker):
    await firm.buy(1, SERIES, "1.00")
    await firm.drop()
    await maker.sell(1, SERIES, "1.00")
    await firm.logon()
    assert [(each[150], each[43]) for each in await firm.settle()] == [("F", "Y")]


async def test_a_strict_firm_and_its_requests_pass(atrex):
    await atrex.firm("FIRM", strict=True)
    firm = await atrex.client("FIRM", version="FIX.5.0SP2")
    await firm.buy(1, SERIES, "1.00", tags="1128=9")
    await firm.subscribe(SERIES, depth=0)
    await firm.send("g", "335=d|336=1|263=0")
    assert [each.type for each in firm.received] == ["8", "W", "h"]
    await firm.logout()
    with pytest.raises(LogonError, match="5001"):
        await firm.logon(tags="5001=x")


@pytest.mark.parametrize(("fields", "says"), [("", "not found"), ("1137=7|", "must be 9")])
def test_a_logon_must_name_the_version(venue, fields, says):
    logout = venue.connect(version=FIXT).try_logon(fields)
    assert logout.of(8, 35) == (FIXT, "5")
    assert "DefaultApplVerID(1137)" in logout[58]
    assert says in logout[58]


def test_a_message_of_another_version_is_rejected(venue):
    peer = venue.connect(version=FIXT)
    peer.logon("1137=9|")
    assert [each.of(35, 371) for each in peer.ask("D", "1128=6|" + order("a"))] == [("3", "1128")]
    assert venue.open_orders() == []


def test_its_dictionaries_have_every_message_tag_and_value_of_fix_44():
    old, new = dictionary.dictionary("4.4"), dictionary.dictionary("5.0")
    assert old.names.keys() <= new.names.keys()
    assert old.meanings.keys() <= new.meanings.keys()

    def parts(version):
        root = ElementTree.parse(dictionary.path(version)).getroot()
        owners = (*root.iterfind("messages/*[@msgcat='app']"), *root.iterfind("components/*"))
        return {(each.get("name"), part.get("name")) for each in owners for part in each.iter()}

    moved = {("TrdCapRptSideGrp", "OrderID"), ("TrdCapRptSideGrp", "ClOrdID")}
    assert parts("4.4") - parts("5.0") == moved
