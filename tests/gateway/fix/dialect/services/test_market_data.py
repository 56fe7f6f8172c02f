"""Depth, increments, trades and whole roots."""

import random

import pytest

from tests.support.peer import SERIES
from tests.support.rebuilt_book import RebuiltBook, entries

PUT = "XYZ270115P00050000"


@pytest.fixture
async def viewer(atrex, version):
    if version != "5.0":
        await atrex.firm("VIEWER", full_market_data=True)
    return await atrex.client("VIEWER", version=version)


def shown(message, *tags):
    first = 279 if message.type == "X" else 269
    return [tuple(each.get(tag) for tag in tags) for each in entries(message.fields, first)]


async def test_depth_is_a_snapshot_of_each_level_when_one_of_them_changes(viewer, maker):
    for size, price in (1, "1.00"), (2, "1.00"), (4, "0.99"), (8, "0.98"):
        await maker.buy(size, SERIES, price)
    (first,) = await viewer.subscribe(SERIES, depth=2)
    assert shown(first, 269, 270, 271) == [("0", "1.00", "3"), ("0", "0.99", "4")]
    await maker.buy(1, SERIES, "0.97")
    assert await viewer.settle() == []
    await maker.buy(1, SERIES, "0.99")
    assert [each.all(271) for each in await viewer.settle()] == [["3", "5"]]
    (whole,) = await viewer.send("V", f"262=all|263=0|264=0|267=1|269=0|146=1|55={SERIES}")
    assert whole.all(270) == ["1.00", "0.99", "0.98", "0.97"]


async def test_a_pause_flags_every_level_opposite_and_its_end_clears_them(atrex, viewer, maker):
    for price in "0.90", "1.20", "1.30":
        await maker.sell(5, SERIES, price)
    await viewer.subscribe(SERIES, depth=0, incremental=True, trades=True)
    await maker.buy(9, SERIES, "0.98")
    trade, book = await viewer.settle()
    assert shown(trade, 279, 269, 55, 270, 271) == [("0", "2", SERIES, "0.90", "5")]
    assert shown(book, 279, 269, 270, 271, 276) == [
        ("2", "1", "0.90", "0", "I"),
        ("0", "0", "0.95", "4", None),
        ("1", "1", "1.20", "5", "I"),
        ("1", "1", "1.30", "5", "I"),
    ]
    await atrex.advance(250)
    assert shown((await viewer.settle())[0], 279, 270, 276) == [
        *(("2", "0.95", None), ("0", "0.98", None), ("1", "1.20", None), ("1", "1.30", None))
    ]


async def test_a_bust_and_a_correction_change_the_tape_once(atrex, viewer, maker):
    await viewer.send("V", f"262=t|263=1|264=1|265=1|267=1|269=2|146=1|55={SERIES}")
    await maker.sell(5, SERIES, "1.00")
    exec_id = (await maker.buy(5, SERIES, "1.00"))[1][17]
    for price in "1.01", "1.02":
        await atrex.call("POST", f"/trades/{exec_id}/correct", {"price": price})
    request = f"262=last|263=0|264=1|267=1|269=2|146=1|55={SERIES}"
    *updates, snapshot = await viewer.send("V", request)
    assert shown(snapshot, 269, 270, 271) == [("2", "1.02", "5")]
    await atrex.call("POST", f"/trades/{exec_id}/bust")
    bust, snapshot = await viewer.send("V", request)
    assert [(each[279], each[270]) for each in (*updates, bust)] == [
        *(("0", "1.00"), ("1", "1.01"), ("1", "1.02"), ("2", "1.02"))
    ]
    assert len({each[278] for each in (*updates, bust)}) == 1
    assert snapshot[268] == "0"


async def test_a_root_has_its_series_and_any_that_trade_later(atrex, viewer, maker):
    assert [(each[55], each[268]) for each in await viewer.subscribe("XYZ", id="r")] == [
        ("XYZ", "0")
    ]
    await maker.buy(1, PUT, "1.00")
    await maker.buy(1, "SPY270115C00500000", "1.00")
    assert [(each.type, each[55]) for each in await viewer.settle()] == [("W", PUT)]
    await atrex.halt("XYZ")
    status, book = await viewer.settle()
    assert (status[55], status[326], book[55], book.all(276)) == ("XYZ", "2", PUT, ["B", "B"])
    assert await viewer.send("V", "262=r|263=2|264=1") == []
    await atrex.resume("XYZ")
    assert await viewer.settle() == []


async def test_a_series_named_by_its_parts_is_echoed_in_each_increment(viewer, maker, version):
    day = "200=202701|205=15" if version == "4.2" else "541=20270115"
    await viewer.send("V", f"262=m|263=1|264=0|265=1|267=1|269=0|146=1|55=XYZ|{day}|201=1|202=50")
    await maker.buy(1, SERIES, "1.00")
    (update,) = await viewer.settle()
    assert shown(update, 55, 201, 202) == [("XYZ", "1", "50")]
    in_order = [tag for tag, _ in update.fields if tag in (201, 202)]
    assert in_order == ([202, 201] if version == "5.0" else [201, 202])


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ("264=0|267=1|269=0|146=1|55=ABC", "0"),
        ("264=0|267=1|269=0|146=1|55=XYZ|461=OCXXXX", "0"),
        (f"264=0|265=2|267=1|269=0|146=1|55={SERIES}", "6"),
        (f"264=0|266=N|267=1|269=0|146=1|55={SERIES}", "7"),
        (f"264=0|267=1|269=7|146=1|55={SERIES}", "8"),
    ],
)
async def test_what_cannot_be_served_is_rejected(viewer, fields, reason):
    (reject,) = await viewer.send("V", f"262=m|263=1|{fields}")
    assert (reject.type, reject[281]) == ("Y", reason)


async def test_a_repeat_is_ignored_and_one_series_has_a_limit(viewer):
    request = f"263=1|264=1|267=1|269=0|146=1|55={SERIES}"
    for number in range(10):
        viewer.post("V", f"262={number}|{request}")
    assert [each.type for each in await viewer.send("V", f"97=Y|262=0|{request}")] == ["W"] * 10
    (reject,) = await viewer.send("V", f"262=10|{request}")
    assert (reject[281], reject.code) == ("2", "LIMIT_REACHED")
    viewer.post("V", "262=0|263=2")
    assert [each.type for each in await viewer.send("V", f"262=10|{request}")] == ["W"]


async def test_without_the_option_it_is_top_of_book_and_the_log_says_so_once(atrex):
    firm = await atrex.client("NARROWED")
    for price in "1.00", "0.99":
        await firm.buy(1, SERIES, price)
    for _ in range(2):
        (book,) = await firm.subscribe(SERIES, depth=0, incremental=True, trades=True)
        assert book.all(270) == ["1.00"]
    assert {each.type for each in await firm.sell(1, SERIES, "1.00")} == {"8", "W"}
    (reject,) = await firm.subscribe("XYZ")
    assert "full_market_data" in reject.text
    await atrex.sync()
    lines = atrex.process.log.read_text().splitlines()
    assert sum("NARROWED" in line and "full_market_data" in line for line in lines) == 1


async def test_books_rebuilt_over_fix_are_the_exchanges_own(atrex, viewer):
    trader, dice = await atrex.client("TRADER"), random.Random(viewer.version)
    await viewer.subscribe("XYZ", id="root", depth=0, incremental=True, trades=True)
    await viewer.subscribe(SERIES, PUT, id="three", depth=3, incremental=True)
    books, seen = {"root": RebuiltBook(), "three": RebuiltBook()}, 0
    for turn in range(12):
        for number in range(15):
            series, side = dice.choice((SERIES, PUT)), dice.choice((1, 2))
            cents = 100 + dice.randint(-20, 8) * (1 if side == 1 else -1)
            terms = f"55={series}|54={side}|38={dice.randint(1, 20)}|40=2|44={cents / 100:.2f}"
            trader.post("D", f"11={turn}.{number}|{terms}|60=20270104-14:30:00")
        trader.post("S", f"117=q{turn}|55={PUT}|132=0.{70 + turn}|133=1.40|134=3|135=3")
        await trader.settle()
        await {4: atrex.end_of_day, 7: lambda: atrex.halt("XYZ"), 8: atrex.reset}.get(
            turn, lambda: atrex.advance(dice.choice((1, 250)))
        )()
        await viewer.settle()
        fresh, seen = viewer.received[seen:], len(viewer.received)
        for (name, rebuilt), most in zip(books.items(), (None, 3), strict=True):
            rebuilt.take_all(fresh, name)
            for series in SERIES, PUT:
                ours = await atrex.book(series)
                expected = {
                    (entry_type, level["price"]): level["size"]
                    for entry_type, side in (("0", "bids"), ("1", "asks"))
                    for level in ours[side][:most]
                }
                held = rebuilt.levels[series].items()
                assert {key: size for key, (size, _) in held if size} == expected
                for entry_type, side in ("0", "bid_firm"), ("1", "ask_firm"):
                    flags = {flag is None for (kind, _), (_, flag) in held if kind == entry_type}
                    assert (flags or {True}) == {ours["quote"][side]}
    filled = sum(int(each[32]) for each in trader.received if 30 in each)
    assert 0 < filled == 2 * sum(size for _, _, size, _ in books["root"].trades)


async def test_hidden_size_stops_and_spreads_are_not_shown(viewer, maker):
    await maker.buy(1, SERIES, "1.00")
    await maker.buy(50, SERIES, "0.99", tags="111=5")
    await maker.buy(7, SERIES, "1.30", tags="40=4|99=1.25")
    legs = f"555=2|600={SERIES}|623=1|624=1|600={PUT}|623=1|624=2"
    await maker.send("AB", f"11=s|55=XYZ|{legs}|54=1|38=5|40=2|44=0.40|60=20270104-14:30:00")
    assert {each[150] for each in maker.received} == {"0"}
    (book,) = await viewer.subscribe(SERIES, depth=0)
    assert shown(book, 270, 271) == [("1.00", "1"), ("0.99", "5")]
