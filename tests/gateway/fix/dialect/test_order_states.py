"""What replies say about an order's state, and whom they are addressed to."""

import pytest

from tests.support.peer import order, stamp
from tests.support.shorthand import S, told, values


async def test_a_duplicate_is_rejected_with_the_first_orders_state(atrex, firm, maker):
    (first,) = await firm.buy(10, S, "1.00", id="A", tags="50=DESK1")
    await maker.sell(4, S, "1.00")
    await firm.settle()
    (again,) = await firm.sell(7, S, "2.00", id="A", tags="50=DESK2")
    assert values(again, 150, 103, 37, 39, 57) == ["8", "6", first[37], "1", "DESK2"]
    assert values(again, 54, 38, 44, 14, 151) == ["1", "10", "1.00", "4", "6"]
    assert again.code == "DUPLICATE_ORDER"
    (explained,) = await atrex.explain("A")
    assert (explained["status"], explained["steps"][-1]["kind"]) == ("partial", "duplicate")

    await firm.cancel("NEVER", id="C")
    (no_order,) = await firm.buy(1, S, "1.00", id="C")
    assert values(no_order, 150, 37, 39) == ["8", "NONE", "8"]


async def test_replies_go_to_the_desk_that_asked(atrex, firm):
    await atrex.away("AWAY1", S, ask="1.00", size=4)
    await atrex.venue("AWAY1", "hold")
    await firm.buy(10, S, "1.00", id="A", tags="50=ENTRY")
    await firm.status("A", tags="50=RISK")
    await firm.status("A")
    await firm.cancel("A", tags="50=SUPERVISOR")
    await atrex.venue("AWAY1", "fill")
    await firm.settle()
    assert [
        (kind.split()[0], each.get(57))
        for kind, each in zip(told(firm.received), firm.received, strict=True)
    ] == [
        ("new", "ENTRY"),
        ("status", "RISK"),
        ("status", None),
        ("pending", "SUPERVISOR"),
        ("4@1.00", "ENTRY"),
        ("cancelled", "SUPERVISOR"),
    ]


def test_a_logon_reply_goes_to_the_desk_that_logged_on(venue):
    assert venue.connect().logon("50=DESK|57=OPTIONS|").of(57, 50) == ("DESK", "OPTIONS")


async def test_a_status_reply_has_the_id_that_was_asked_about(firm):
    await firm.buy(10, S, "1.00", id="A")
    await firm.replace("A", 12, id="B")
    for name in "AB":
        assert [values(each, 11, 38) for each in await firm.status(name)] == [[name, "12"]]


async def test_an_order_that_filled_while_its_firm_was_away_is_known_next_day(atrex, firm, maker):
    await firm.buy(2, S, "1.00", id="A", tif="GTC")
    await firm.logout()
    await maker.sell(2, S, "1.00")
    await atrex.end_of_day()
    await firm.logon(reset=True)
    assert values((await firm.status("A"))[-1], 39, 14) == ["2", "2"]
    assert told(await firm.buy(1, S, "1.00", id="A")) == ["new"]


async def test_an_order_can_be_named_by_its_order_id_alone(firm, maker):
    (new,) = await firm.buy(10, S, "1.00", id="A", tags="1=ACCT")
    by_id = {37: new[37], 41: None}
    (stranger,) = await maker.cancel("A", tags=by_id | {55: S})
    assert (stranger.code, *values(stranger, 37, 41)) == ("UNKNOWN_ORDER", "NONE", "NONE")
    (replaced,) = await firm.replace("A", 12, id="B", tags=by_id | {41: "NONE"})
    assert values(replaced, 150, 11, 41, 38, 1) == ["5", "B", "A", "12", "ACCT"]
    for name in None, "NONE":
        (status,) = await firm.status("A", tags={37: new[37], 11: name})
        assert values(status, 11, 39) == ["B", "0"]
    (unknown,) = await firm.status("A", tags={37: "x", 11: None})
    assert (unknown.code, unknown[11]) == ("UNKNOWN_ORDER", "NONE")
    (cancelled,) = await firm.cancel("B", id="C", tags=by_id)
    assert values(cancelled, 150, 11, 41) == ["4", "C", "B"]
    (neither,) = await firm.cancel("B", tags={41: None})
    assert values(neither, 35, 371) == ["3", "41"]


@pytest.mark.parametrize("flag", ["97=Y|", "43=Y|122={earlier}|"])
def test_no_repeated_request_is_carried_out_again(venue, flag):
    peer, flag = venue.logon(), flag.format(earlier=stamp(-1))
    sides = "132=0.90|134=5|133=1.10|135=5|"
    requests = [
        ("D", order("A")),
        ("G", order("B", "41=A|", t38=6)),
        ("F", order("C", "41=B|")),
        ("q", f"11=M|530=7|60={stamp()}|"),
        ("S", f"117=Q1|55={S}|{sides}"),
        ("i", f"117=Q2|296=1|302=s|295=1|299=e|55={S}|{sides}"),
        ("Z", "117=Q3|298=4|"),
    ]
    for kind, fields in requests:
        peer.send(kind, fields)
    peer.send("D", order("LIVE"))
    peer.ask("S", f"117=Q4|55={S}|132=0.95|134=7|")
    before = venue.open_orders()
    answers = [each for kind, fields in requests for each in peer.ask(kind, flag + fields)]
    assert venue.open_orders() == before != []
    resent = [("8", "A", "I"), ("8", "B", "I"), ("8", "C", "I"), ("r", "M", None)]
    assert [each.of(35, 11, 150) for each in answers] == (resent if "97=Y" in flag else [])

    (rejected,) = peer.ask("F", cancel := order("X", "41=NEVER|"))
    (again,) = peer.ask("F", flag + cancel)
    assert again.of(35, 11, 41, 102, 58) == rejected.of(35, 11, 41, 102, 58)
    # A marked request that has not been seen is new.
    assert peer.ask("Z", flag + "117=Q5|298=4|")[0][58] == "1 withdrawn"
    assert peer.ask("q", flag + f"11=N|530=7|60={stamp()}|")[0][533] == "1"


@pytest.mark.parametrize("flag", ["97=Y|", "43=Y|"])
def test_a_cancel_rejected_as_a_duplicate_gets_that_answer_again(venue, flag):
    peer = venue.logon()
    peer.ask("D", order("A"))
    for marks in "", flag:
        (answer,) = peer.ask("F", marks + order("A", "41=A|"))
        assert (*answer.of(35, 39), answer[58][:15]) == ("9", "0", "DUPLICATE_ORDER")
    assert [each[150] for each in peer.ask("D", flag + order("A"))] == ["I"] * ("97=Y" in flag)


def test_yesterdays_requests_are_known_when_they_are_resent(venue):
    peer = venue.logon()
    requests = [
        ("D", order("A", t44="0.50")),
        ("D", order("B", t44="0.50")),
        ("G", order("C", "41=B|", t38=9, t44="0.60")),
        ("q", f"11=M|530=7|60={stamp()}|"),
        ("S", f"117=Q1|55={S}|133=1.10|135=5|"),
        ("Z", "117=Q2|298=4|"),
    ]
    for kind, fields in requests:
        peer.ask(kind, fields)
    peer.logout()
    venue.call("POST", "/end-of-day")
    peer.connect().seq = 1
    peer.logon()
    peer.send("D", order("LIVE"))
    peer.ask("S", f"117=Q3|55={S}|132=0.95|134=7|")
    before = venue.open_orders()
    answers = [each for kind, fields in requests for each in peer.ask(kind, "97=Y|" + fields)]
    assert venue.open_orders() == before != []
    assert [each.of(35, 11, 39) for each in answers] == [
        ("8", "A", "4"),
        ("8", "B", "4"),
        ("9", "C", "4"),
        ("r", "M", None),
    ]
    # The ids are free: for other terms, and for a message of this session that was lost on its way.
    assert peer.ask("D", "97=Y|" + order("A", t44="0.51"))[0][150] == "0"
    assert peer.ask("D", "43=Y|" + order("B", t44="0.50"))[0][150] == "0"
    assert peer.ask("Z", "43=Y|117=Q2|298=4|")[0][58] == "1 withdrawn"


def test_a_lost_quote_cancel_with_no_id_is_not_taken_for_an_earlier_one(venue):
    peer = venue.connect(version="FIXT.1.1")
    peer.logon("1137=9|")
    for name, flag in ("Q1", ""), ("Q2", "43=Y|"):
        peer.ask("S", f"117={name}|55={S}|132=0.95|134=7|")
        assert peer.ask("Z", flag + "298=4|")[0][58] == "1 withdrawn"
