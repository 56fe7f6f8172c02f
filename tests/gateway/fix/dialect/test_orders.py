from decimal import Decimal

import pytest

from tests.support.shorthand import PUT, SPY, S, told, top, values


async def test_an_order_is_accepted_filled_replaced_and_cancelled(atrex, firm, maker, version):
    old = version == "4.2"
    (new,) = await firm.buy(10, S, "1.00", id="A", tags={1: "ACCT", 77: "O"})
    assert values(new, 11, 150, 39, 54, 38, 44, 151, 14) == [
        "A",
        "0",
        "0",
        "1",
        "10",
        "1.00",
        "10",
        "0",
    ]

    assert told(await maker.sell(4, S, "0.98")) == ["new", "4@1.00 ATRX"]
    (fill,) = await firm.settle()
    assert values(fill, 150, 39, 151, 14, 6) == ["1" if old else "F", "1", "6", "4", "1.00"]
    assert values(fill, 1, 77) == ["ACCT", "O"]

    (replaced,) = await firm.replace("A", 12, Decimal("1.02"), id="B")
    assert values(replaced, 150, 11, 41, 38, 44, 151) == ["5", "B", "A", "12", "1.02", "8"]

    (status,) = await firm.status("B")
    assert values(status, 150, 20, 39) == (["1", "3", "1"] if old else ["I", None, "1"])

    (cancelled,) = await firm.cancel("B", id="C")
    assert values(cancelled, 150, 39, 11, 41, 151, 14) == ["4", "4", "C", "B", "0", "4"]
    assert len({each[37] for each in firm.received}) == 1
    assert (await atrex.book(S))["bids"] == []


async def test_priority_is_price_then_time_and_trades_are_published(atrex, firm, maker, version):
    feed = await atrex.feed(S)
    for name, price in ("first", "1.01"), ("better", "1.00"), ("second", "1.01"):
        await maker.sell(2, S, price, id=name)
    *_, last = await firm.buy(5, S, "1.01")
    assert values(last, 150, 39, 6) == ["2" if version == "4.2" else "F", "2", "1.006"]
    assert [values(each, 11, 32) for each in await maker.settle()] == [
        ["better", "2"],
        ["first", "2"],
        ["second", "1"],
    ]
    await feed.settle()
    prints = [(each["size"], each["price"], each["side"]) for each in feed.trades]
    assert prints == [(2, "1.00", "buy"), (2, "1.01", "buy"), (1, "1.01", "buy")]
    assert top(feed.latest[S]) == "0@0 x 1@1.01"


async def test_immediate_orders_never_rest(firm, maker):
    await maker.sell(5, S, "1.00")
    killed = ["new", "cancelled NOT_FILLED"]
    assert told(await firm.buy(6, S, "1.00", tif="FOK")) == killed
    assert told(await firm.buy(6, S, "1.00", all_or_none=True)) == killed
    assert told(await firm.buy(6, S, "1.00", tif="IOC")) == ["new", "5@1.00 ATRX", killed[1]]


async def test_changes_that_are_refused(firm, maker):
    await firm.buy(1, S, "1.00", id="A")
    (unknown,) = await maker.cancel("A")
    assert (unknown.code, *values(unknown, 35, 434, 102)) == ("UNKNOWN_ORDER", "9", "1", "1")
    (off_tick,) = await firm.replace("A", price="3.01")
    assert (off_tick.code, *values(off_tick, 434, 102, 39)) == ("BAD_PRICE", "2", "2", "0")
    await maker.sell(1, S, "1.00")
    await firm.settle()
    (late,) = await firm.cancel("A")
    assert (late.code, *values(late, 102, 39)) == ("TOO_LATE", "0", "2")


async def test_an_unacceptable_value_gets_an_execution_report(firm):
    await firm.buy(1, S, "1.00", id="USED")
    wrong = {
        "11=USED": "DUPLICATE_ORDER",
        "44=1.005": "BAD_PRICE",
        "44=3.01": "BAD_PRICE",
        "38=0": "BAD_QUANTITY",
        "38=1.5": "BAD_QUANTITY",
        "55=NOPE270115C00050000": "UNKNOWN_SERIES",
        "55=XYZ": "UNKNOWN_SERIES",
        "54=5": "UNSUPPORTED",
        "40=3": "UNSUPPORTED",
        "59=6": "UNSUPPORTED",
        "847=SWEEP": "UNSUPPORTED",
        "117=F99": "UNKNOWN_AUCTION",
    }
    answers = {tags: told(await firm.buy(1, S, "1.00", tags=tags)) for tags in wrong}
    assert answers == {tags: [f"rejected {code}"] for tags, code in wrong.items()}


async def test_a_malformed_message_is_rejected_and_the_session_goes_on(firm):
    (missing,) = await firm.buy(1, S, "1.00", tags={38: None})
    assert values(missing, 35, 371, 372, 373) == ["3", "38", "D", "1"]
    (garbage,) = await firm.buy(1, S, "one")
    assert values(garbage, 35, 371, 373) == ["3", "44", "6"]
    (unknown,) = await firm.send("E", "66=LIST")
    assert values(unknown, 35, 372, 380) == ["j", "E", "3"]
    assert told(await firm.buy(1, S, "1.00")) == ["new"]


async def test_unused_tags_and_groups_are_ignored_and_replies_are_routed_back(firm):
    tags = "453=2|448=A|447=D|452=1|448=B|447=D|452=3|20001=x|50=DESK7|115=CLIENT"
    (new,) = await firm.buy(1, S, "1.00", id="ordre-é", tags=tags)
    assert values(new, 150, 11, 57, 128, 448) == ["0", "ordre-é", "DESK7", "CLIENT", None]


NAMES = [
    "55=XYZ270115C00050000",
    "55=XYZ   270115C00050000",
    "55=XYZ|541=20270115|201=1|202=50",
    "55=XYZ|167=OPT|200=202701|205=15|201=1|202=50.000",
    "55=XYZ|200=20270115|201=1|202=50.0",
    "55=XYZ|461=OCXXXX|541=20270115|202=50",
]


async def test_every_way_of_naming_a_series_is_one_book_and_is_echoed(atrex, firm):
    for at, name in enumerate(NAMES):
        (new,) = await firm.buy(1, S, "1.00", id=f"N{at}", tags=name)
        assert new[150] == "0"
        assert set(name.split("|")) <= set(str(new).split("|"))
    assert (await atrex.book(S))["bids"] == [{"price": "1.00", "size": len(NAMES)}]
    for at in range(len(NAMES)):
        assert told(await firm.cancel(f"N{at}")) == ["cancelled"]


@pytest.mark.parametrize(
    ("tags", "left"),
    [
        (f"530=1|55={S}", ["put", "spy"]),
        ("530=2|311=XYZ", ["spy"]),
        ("530=7|54=2", ["call", "put"]),
        ("530=7", []),
    ],
)
async def test_mass_cancel(atrex, tags, left):
    firm, other = await atrex.client("FIRM"), await atrex.client("OTHER")
    await other.buy(1, S, "1.00")
    await firm.buy(1, S, "1.00", id="call")
    await firm.buy(1, PUT, "1.00", id="put")
    await firm.sell(1, SPY, "1.00", id="spy")
    answers = await firm.send("q", f"11=M|60=20270104-14:30:00|{tags}")
    assert sorted(told(answers)) == ["cancelled MASS_CANCEL"] * (3 - len(left)) + ["r"]
    assert [each[533] for each in answers if each.type == "r"] == [str(3 - len(left))]
    still_open = await atrex.call("GET", "/orders?firm=FIRM")
    assert sorted(each["cl_ord_id"] for each in still_open) == left
    assert await other.settle() == []


async def test_fix_42_has_no_mass_cancel(atrex):
    firm = await atrex.client(version="4.2")
    assert told(await firm.send("q", "11=M|530=7|60=20270104-14:30:00")) == ["j UNSUPPORTED"]


async def test_only_fix_42_puts_a_zero_fill_on_other_reports(firm, version):
    await firm.buy(2, S, "1.00", id="A")
    await firm.replace("A", 3, id="B")
    await firm.status("B")
    await firm.cancel("B")
    await firm.buy(0, S, "1.00")
    zero = "0" if version == "4.2" else None
    assert [values(each, 32, 31, 30) for each in firm.received] == [[zero, zero, None]] * 5


async def test_a_business_reject_names_the_message_by_its_own_id(firm):
    for kind, tags, name in (
        ("E", "66=L|73=1|11=A", "L"),
        ("R", "131=R1", "R1"),
        ("J", "58=x", None),
    ):
        (rejected,) = await firm.send(kind, tags)
        assert values(rejected, 35, 372, 379) == ["j", kind, name]


async def test_a_replace_may_change_the_account_and_open_close(firm):
    await firm.buy(2, S, "1.00", id="A", tags="1=OLD|77=O")
    (changed,) = await firm.replace("A", 3, id="B", tags="1=NEW|77=C")
    (kept,) = await firm.replace("B", 4)
    assert values(changed, 1, 77) == values(kept, 1, 77) == ["NEW", "C"]
