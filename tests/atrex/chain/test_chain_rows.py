"""Whole files: what surrounds the table, and what the rows say together."""

import pytest

from atrex.chain import collector, read_chain
from engine.model.prices import tick_at
from engine.model.series import root_of
from tests.support.paths import ROOT

CALL = "XYZ270115C00050000"
PUT = "XYZ270115P00050000"
HEADER, FIRST, SECOND = TABLE = "series,bid,ask", f"{CALL},1.00,1.05", f"{PUT},2.00,2.10"
ROWS = [(CALL, 100, 105, 10, 10, ""), (PUT, 200, 210, 10, 10, "")]

SAVED = {
    "semicolons": [line.replace(",", ";").replace(".", ",") for line in TABLE],
    "tabs": [line.replace(",", "\t") for line in TABLE],
    "pipes": [line.replace(",", " | ") for line in TABLE],
    "a declared separator": ["sep=~", *(line.replace(",", "~") for line in TABLE)],
    "quoted cells": ['"' + line.replace(",", '", "') + '"' for line in TABLE],
    "titles": ["Bid and ask, XYZ; 4 January", '"an open quote', ",,", *TABLE],
    "empty rows": ["", HEADER, ",,", FIRST, " ", SECOND, ""],
    "joined files": [HEADER, FIRST, "\ufeff" + HEADER.upper(), SECOND],
    "trailing separators": [HEADER, FIRST + ",", SECOND + ","],
    "a wrapped header": ['series,"Bid\nPrice","Ask\nPrice"', FIRST, SECOND],
    "a wrapped note": [HEADER + ",note", FIRST + ',"one\ntwo"', SECOND + ","],
}


@pytest.mark.parametrize("lines", SAVED.values(), ids=SAVED)
def test_ways_of_saving(read, lines):
    chain = read(*lines)
    assert (chain.rows, chain.warnings) == (ROWS, [])


@pytest.mark.parametrize(
    "note",
    ["Total,3.00,3.15", "Saved on Jan 4, 2027", "Delayed, not for trading, ever", f"# {FIRST}"],
)
def test_a_note_is_skipped_with_its_line(read, note):
    chain = read(HEADER, FIRST, "", note, SECOND)
    assert chain.rows == ROWS
    assert [warning[:37] for warning in chain.warnings] == ["line 4: skipped, as it is not a quote"]


@pytest.mark.parametrize(
    ("lines", "says"),
    [
        ([""], "the file is empty"),
        ([HEADER], "line 1: there are no quotes"),
        ([HEADER, "none today"], "there are no quotes"),
        ([FIRST, SECOND], "no header in the first 100 lines"),
        (['{"bid": 1}'], "this looks like JSON"),
        ([HEADER, FIRST, f"{PUT},2.0"], "line 3: the row has 2 cells and the header has 3"),
        ([HEADER, f"{CALL},1,00,1,05"], "line 2: the row has 5 cells and the header has 3; a num"),
        ([HEADER + ",note", FIRST + ",", f"{PUT},2.00,1,050.00,"], "line 3: the row has 5 cells"),
        ([HEADER + ",note", FIRST + ',"open', SECOND + ","], "line 2: a quotation mark"),
        ([HEADER, FIRST, "series,ask,bid", SECOND], "line 3: a second table"),
        ([HEADER, FIRST, "#REF!,2.00,2.10"], "line 3: '#REF!' is not an OSI symbol"),
        (["Title", HEADER, "", f"{CALL},x,", f"{PUT},y,"], "line 4: bid 'x' is not a number (the"),
        ([HEADER, FIRST, f"{CALL},1.00,1.10"], f"line 3: {CALL} is also on line 2, with another"),
        (["series,ask,bid", FIRST, SECOND], "line 2: the bid is above the ask, as in 2 of 2"),
    ],
)
def test_refusals(refusal, lines, says):
    assert refusal(*lines).startswith(says)


@pytest.mark.parametrize(
    ("line", "kept", "warning"),
    [
        (FIRST + ",", [], f"{CALL} is also on line 2, with the same quote"),
        (f"{PUT},2.10,2.00,", [], f"{PUT} 2.10 x 2.00 is crossed, so it is left out"),
        (f"{PUT},2,2,", [(PUT, 200, 200, 10, 10, "")], f"{PUT} 2.00 x 2.00 is locked"),
        (f"{PUT},2,3,0", [(PUT, None, 300, 0, 10, "")], "the bid has size 0, so it is left out"),
        (SECOND, ROWS[1:], "the row has 3 cells and the header has 4"),
    ],
)
def test_warnings(read, line, kept, warning):
    chain = read(HEADER + ",bid size", FIRST + ",", line)
    assert chain.rows == [ROWS[0], *kept]
    (only,) = chain.warnings
    assert only.startswith(f"line 3: {warning}")


def test_warnings_are_bounded_by_kind(read):
    warnings = read(HEADER, *[FIRST] * 101, "The end").warnings
    assert len(warnings) == 6
    assert warnings[4].endswith("(95 more like it)")
    assert warnings[5].startswith("line 103: skipped")


def test_each_exchange_has_its_own_quote(read):
    chain = read(HEADER + ",venue", FIRST + ",AWAY1", f"{CALL},0.95,1.10,AWAY2")
    assert chain.rows == [(CALL, 100, 105, 10, 10, "AWAY1"), (CALL, 95, 110, 10, 10, "AWAY2")]


def test_the_latest_quote_of_the_day_is_kept(read):
    lines = (
        f"{CALL},3,4,11:00 AM",
        f"{CALL},5,6,11:00 AM",
        FIRST + ",1:00 PM",
        f"{CALL},7,8,9:30 AM",
    )
    chain = read(HEADER + ",time", *lines)
    assert chain.rows == ROWS[:1]
    assert "the quote with the later time is kept" in chain.warnings[0]


@pytest.mark.parametrize(
    ("header", "monday", "tuesday"),
    [
        ("quote_date", "2027-01-04", "2027-01-05"),
        ("timestamp", "2027-01-04 16:00:00", "2027-01-05 09:30:00"),
        ("sip_timestamp", "1799110800000", "1799182800000"),
    ],
)
def test_several_days_need_a_choice(read, refusal, header, monday, tuesday):
    lines = f"{HEADER},{header}", f"{FIRST},{monday}", f"{SECOND},{tuesday}"
    assert "2 days (2027-01-04, 2027-01-05); choose one, as in --chain-day" in refusal(*lines)
    assert read(*lines, day="2027-01-04").rows == ROWS[:1]
    assert read(*lines, day="2027-01-05").rows == ROWS[1:]
    assert "2027-01-06 is not in the file" in refusal(*lines, day="2027-01-06")


def test_the_order_of_a_day_matters_only_when_choosing(read, refusal):
    lines = HEADER + ",date", FIRST + ",01/04/2027"
    assert read(*lines).rows == ROWS[:1]
    assert "--chain-dates" in refusal(*lines, day="2027-01-04")
    assert read(*lines, day="2027-04-01", dates="dmy").rows == ROWS[:1]


def test_a_symbol_proves_the_order_of_dates(read):
    lines = HEADER + ",expiry,date", "XYZ270305C00050000,1,2,06/03/2027,04/01/2027"
    assert "day of the quotes: 2027-01-04" in read(*lines).describe()


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ({"day": "4 Jan"}, "YYYY-MM-DD"),
        ({"day": "2027-01-04"}, "--chain-column day=HEADER"),
        ({"dates": "ymd"}, "dmy or mdy"),
        ({"decimal": ","}, "point or comma"),
    ],
)
def test_wrong_flags(refusal, flags, says):
    assert says in refusal(*TABLE, **flags)


def test_the_limit_on_series(refusal, monkeypatch):
    monkeypatch.setattr(collector, "MAX_SERIES", 1)
    assert refusal(*TABLE) == "line 3: the file has more than 1 series"


def test_describe(read):
    chain = read("Quotes", "Symbol;Bid;Offer;IV", f"{CALL};1,00;1,05;0,3", f"{PUT};0;2,10;0,3")
    assert chain.describe() == [
        f"{chain.path}: 2 series, 1 with no bid, 0 with no offer",
        "header on line 2, semicolon between cells, decimal comma",
        "series: column 1, 'Symbol'",
        "bid: column 2, 'Bid'",
        "ask: column 3, 'Offer'",
        "columns not read: 'IV'",
        "roots: XYZ",
        "expiries: 2027-01-15",
        f"sample: {CALL}  1.00 (10) x 1.05 (10)",
        f"sample: {PUT}  no bid x 2.10 (10)",
    ]


def test_the_default_chain_is_a_sound_market():
    chain = read_chain(ROOT / "config" / "chain.csv")
    categories = {"NPN": "non_penny", "SPY": "all_penny", "XYZ": "penny"}
    assert (chain.roots, chain.warnings) == (list(categories), [])
    assert (CALL, 100, 105, 20, 20, "") in chain.rows
    wide = [row[:3] for row in chain.rows if row.ask - (row.bid or 0) > 500]
    assert wide == [("XYZ270319C00040000", 100, 5000)]
    for row in chain.rows:
        for price in filter(None, (row.bid, row.ask)):
            assert price % tick_at(price, categories[root_of(row.series)]) == 0, row
