"""The firm option `strict`: the standard's session test cases, against our own dictionaries."""

import pytest

from gateway.fix.codec import strict
from gateway.fix.codec.wire import parse
from tests.support.peer import SERIES, framed, order, stamp

HEADER = f"34=2|49=A|52={stamp()}|56=ATREX|"
PARTIES = "448=A|447=D|452=1|"
REQUEST = "262=m|263=0|264=1|"


def verdict(kind, fields, header=HEADER):
    error = strict.first_error(parse(framed(f"35={kind}|{header}{fields}")), "FIX.4.4")
    return error and (error.reason, error.tag)


@pytest.mark.parametrize(
    ("kind", "fields", "reason", "tag"),
    [
        ("0", "999=x|", 0, "999"),
        ("0", "5000=x|", 0, "5000"),
        ("0", "0=x|", 0, "0"),
        ("0", "-1=x|", 0, "-1"),
        ("D", order("a", t55=None), 1, "55"),
        ("V", f"{REQUEST}267=1|269=0|146=1|55={SERIES}|5001=x|", 0, "5001"),
        ("0", "55=XYZ|", 2, "55"),
        ("D", order("a", "448=A|"), 2, "448"),
        ("D", order("a", "58=|"), 4, "58"),
        ("D", order("a", t40="w"), 5, "40"),
        ("D", order("a", "21=4|"), 5, "21"),
        ("D", order("a", "528=Q|"), 5, "528"),
        ("D", order("a", "453=1|448=A|447=Z|452=1|"), 5, "447"),
        ("D", order("a", "18=G ?|"), 5, "18"),
        ("V", f"{REQUEST}267=1|269=?|146=1|55={SERIES}|", 5, "269"),
        ("D", order("a", t38="+200.00"), 6, "38"),
        ("D", order("a", "126=20270115|"), 6, "126"),
        ("D", order("a", "432=20270230|"), 6, "432"),
        ("D", order("a", t54="11"), 6, "54"),
        ("D", order("a", "453=1|448=A|452=x|"), 6, "452"),
        ("*", "", 11, ""),
        ("ZZ", "", 11, ""),
        ("D", order("a", "58=x|58=y|"), 13, "58"),
        ("D", order("a", "50=desk|"), 14, "50"),
        ("D", order("a", "10=000|58=x|"), 14, "10"),
        ("D", order("a", "453=1|447=D|448=A|"), 15, "447"),
        ("D", order("a", "453=1|448=A|452=1|447=D|"), 15, "447"),
        ("D", order("a", "453=1|448=A|58=x|452=1|"), 15, "452"),
        ("D", order("a", f"453=2|{PARTIES}"), 16, "453"),
        ("D", order("a", f"453=1|{PARTIES}802=2|523=x|"), 16, "802"),
        ("D", order("a", "453=0|448=A|"), 16, "453"),
        ("D", "43=Y|" + order("a"), 1, "122"),
        ("D", f"43=Y|122={stamp(600)}|" + order("a"), 10, ""),
    ],
)
def test_each_mistake_has_the_standards_reason(kind, fields, reason, tag):
    assert verdict(kind, fields) == (reason, tag)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("D", order("a", f"453=2|{PARTIES}802=1|523=x|803=2|448=B|58=note|")),
        ("D", "58=first|453=0|" + order("a", t44=".5", t38="005")),
        ("D", f"43=Y|122={stamp(-5)[:17]}|" + order("a")),
        ("4", "43=Y|123=Y|36=9|"),
        ("3", "45=2|373=99|"),
        ("j", "45=2|372=8|380=6|"),
        ("E", "66=list|"),  # valid FIX, so it is left to get a business reject
        ("8", "37=x|"),
        ("U1", "5001=x|"),
    ],
)
def test_what_the_standard_allows_passes(kind, fields):
    assert verdict(kind, fields) is None


def test_the_header_may_not_follow_the_body():
    assert verdict("D", order("a") + HEADER, header="") == (14, "34")


def test_only_a_strict_firm_is_rejected_and_its_session_goes_on(venue, firm):
    assert firm.ask("D", order("a", "5001=x|"))[0][150] == "0"
    venue.call("PATCH", f"/firms/{firm.firm}", {"strict": True})
    (reject,) = firm.ask("D", order("b", "5001=x|"))
    assert reject.of(35, 45, 371, 372, 373) == ("3", "4", "5001", "D", "0")
    (reject,) = firm.ask("D", order("c", "58=x|58=y|"))
    assert reject.of(371, 373) == ("58", None if firm.version == "FIX.4.2" else "13")
    assert [each.of(35, 380) for each in firm.ask("E", "66=list|")] == [("j", "3")]
    assert len(venue.open_orders()) == 1


def test_a_message_whose_type_is_not_third_is_ignored_and_uses_no_number(venue, firm):
    venue.call("PATCH", f"/firms/{firm.firm}", {"strict": True})
    header = f"34=2|35=D|49={firm.firm}|52={stamp()}|56=ATREX|"
    firm.write(framed(header + order("a"), firm.version))
    assert firm.drain() == []


def test_an_empty_type_is_rejected(venue, firm):
    venue.call("PATCH", f"/firms/{firm.firm}", {"strict": True})
    assert [each.of(35, 371, 373) for each in firm.ask("")] == [("3", "35", "4")]


@pytest.mark.parametrize("seq", [0, 9])
def test_a_faulty_sequence_reset_is_rejected_whatever_its_number(venue, firm, seq):
    venue.call("PATCH", f"/firms/{firm.firm}", {"strict": True})
    answers = firm.ask("4", "36=20|999=x|", seq=seq)
    assert [each.of(35, 45, 371) for each in answers] == [("3", str(seq), "999")]


def test_an_original_time_in_the_future_is_rejected_and_ends_the_session(venue, firm):
    venue.call("PATCH", f"/firms/{firm.firm}", {"strict": True})
    firm.send("D", f"43=Y|122={stamp(30)}|" + order("a"))
    assert [each.of(35, 373) for each in firm.until_closed()] == [("3", "10"), ("5", None)]
    assert venue.firm(firm)["next_in"] == 3
    assert venue.open_orders() == []


async def test_the_test_clients_own_requests_pass(atrex, version):
    firm = await atrex.client("FIRM", version=version)
    await atrex.firm("FIRM", strict=True)
    await firm.buy(5, SERIES, "1.00", id="a", tif="GTC", strategy="DNR", customer=False)
    await firm.replace("a", 7, id="b")
    await firm.status("b")
    await firm.cancel("b")
    await firm.quote(SERIES, "0.90", "1.10")
    await firm.subscribe(SERIES)
    assert len(firm.received) == 6
    assert [each for each in firm.received if each.type == "3"] == []
