"""Files in vendors' shapes, and the remedies that messages offer. Every value is made up."""

import re
import shlex

import pytest

from atrex.chain import read_chain

C30, C35 = "QRS270319C00030000", "QRS270319C00035000"
P30, P35 = "QRS270319P00030000", "QRS270319P00035000"
CALLS = {C30: (410, 430), C35: (90, 100)}
ALL = CALLS | {P30: (20, 25), P35: (200, 215)}
THINKORSWIM = (
    "Stock quote and option quote for QRS on 1/4/27 10:00:00",
    "UNDERLYING",
    "LAST,LX,BID,BX,ASK,AX,Size",
    "33.90,N,33.89,N,33.91,K,7 x 9",
    "UNDERLYING EXTRA INFO",
    "Yield,PE,Beta",
    "1.2%,18.5,1.1",
    "19 MAR 27  (74)  100 (Weeklys)",
    ",,BS,AS,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,BS,AS,,",
    ",,1,2,4.10,N,4.30,N,19 MAR 27,30,.20,N,.25,N,3,4,,",
    ",,5,6,.90,N,1.00,N,19 MAR 27,35,2.00,N,2.15,N,<empty>,8,,",
)
PARTS = "root,expiry,strike,type,bid,ask"
SIDE_BY_SIDE = "root,expiry,Bid,Ask,Strike,Bid,Ask"

FILES = {
    "the underlying's quote in a title": (
        "QRS Inc,Last: 33.9",
        "Date: January 4,Bid: 33.89,Ask: 33.91,Size: 7*9",
        "Calls,Bid,Ask,Strike,Puts,Bid,Ask",
        f"{C30},4.1,4.3,30,{P30},0.2,0.25",
        f"{C35},0.9,1,35,{P35},2,2.15",
    ),
    "the underlying's quote in a table": (
        "Symbol,Bid,Ask",
        "QRS,33.89,33.91",
        "Contract,Bid,Ask,IV",
        *(f"{series},{bid}e-2,{ask}e-2,0.3" for series, (bid, ask) in ALL.items()),
    ),
    "thinkorswim": THINKORSWIM,
    "cboe's older symbols": (
        "QRS (QRS INC),33.90,-0.10,",
        "Calls,Bid,Ask,Puts,Bid,Ask,",
        "27 Mar 30.00 (QRS2719C30),4.10,4.30,27 Mar 30.00 (QRS2719O30),0.20,0.25,",
        "27 Mar 35.00 (QRS2719C35-B),0.90,1.00,27 Mar 35.00 (QRS2719O35-B),2.00,2.15,",
    ),
    "puts on the left, by their prices": (
        SIDE_BY_SIDE,
        "QRS,2027-03-19,0.2,0.25,30,4.1,4.3",
        "QRS,2027-03-19,2,2.15,35,0.9,1",
    ),
    "two lists, each with its own strikes": (
        "Call options,,,,,Put options",
        "Root,Expiry,Strike,Bid,Ask,Root,Expiry,Strike,Bid,Ask",
        "QRS,2027-03-19,30,4.1,4.3,QRS,2027-03-19,35,2,2.15",
        "QRS,2027-03-19,35,0.9,1",
        ",,,,,QRS,2027-03-19,30,0.2,0.25",
    ),
}
CALL_FILES = {
    "thetadata": (
        "root,expiration,strike,right,ms_of_day,bid,ask,date",
        "QRS,20270319,30000,C,57600000,4.10,4.30,20270104",
        "QRS,20270319,30000,C,34200000,3.10,3.30,20270104",
        "QRS,20270319,35000,C,34200000,0.90,1.00,20270104",
    ),
    "barchart": (
        "Symbol,Bid,Ask,Last,Time",
        "QRS|20270319|30.00C,4.1,4.3,4,12/30/26",
        "QRS|20270319|35.00WC,0.9,1,1,10:15 ET",
    ),
    "a last trade's timestamp": (
        "series,bid,ask,last,timestamp",
        f"{C30},4.1,4.3,4,2026-12-30 15:00",
        f"{C35},0.9,1,1,2027-01-04 10:15",
    ),
    "databento in billionths, with ticks at one time": (
        "ts_recv,ts_event,side,price,size,bid_px_00,ask_px_00,bid_px_01,symbol",
        "1799074800000000123,,N,,0,4000000000,9223372036854775807,0,QRS   270319C00030000",
        "1799074800000000123,,A,,0,4100000000,4300000000,0,QRS   270319C00030000",
        "1799074800000000456,1798900000000000000,N,,0,900000000,1000000000,0,QRS   270319C00035000",
    ),
}


def prices(chain):
    return {row.series: (row.bid, row.ask) for row in chain.rows}


@pytest.mark.parametrize("name", FILES | CALL_FILES)
def test_a_vendors_file_needs_no_flag(read, name):
    assert prices(read(*(FILES | CALL_FILES)[name])) == (ALL if name in FILES else CALLS)


def test_thinkorswims_sizes_are_read_and_its_minis_are_left_out(read):
    minis = "19 MAR 27  (74)  10 (Mini)", THINKORSWIM[-3], THINKORSWIM[-1].replace(".90", ".80")
    chain = read(*THINKORSWIM, *minis)
    assert [row[3:5] for row in chain.rows] == [(1, 2), (3, 4), (5, 6), (10, 8)]
    assert [warning[:34] for warning in chain.warnings] == ["line 12: this section is left out,"]


def test_barcharts_weekly_index_options_have_their_own_root(read):
    chain = read("Symbol,Bid,Ask", "$SPX|20270319|6000.00P,1,2", "$SPX|20270319|6000.00WP,1,3")
    assert chain.roots == ["SPX", "SPXW"]


def test_a_last_trades_day_leaves_no_series_out(read):
    lines = CALL_FILES["a last trade's timestamp"]
    chain = read(*lines, day="2027-01-04")
    assert (prices(chain), "--chain-day leaves no row out" in chain.warnings[0]) == (CALLS, True)
    assert list(prices(read(*lines, day="2027-01-04", columns={"day": "timestamp"}))) == [C35]
    assert list(prices(read(*lines, f"{C30},5,6,5,2027-01-04 10:15", day="2026-12-30"))) == [C30]


@pytest.mark.parametrize(
    ("rows", "strikes", "warns"),
    [
        (["30000,C,4.1,4.3", "35000,C,0.9,1", "35000,P,2,2.15"], [30, 35, 35], True),
        (["95000,C,9,10", "105000,C,8.9,9.9"], [95, 105], True),
        (["30000,C,900,950", "31000,C,400,420", "31000,P,600,650"], [30000, 31000, 31000], False),
        (["6000,C,0.5,0.6", "6005,C,0.4,0.5"], [6000, 6005], False),
        (["6000,C,1,2", "7000,C,1,2", "7000,P,1,2"], [6000, 7000, 7000], False),
    ],
)
def test_the_prices_show_the_strikes_unit(read, rows, strikes, warns):
    chain = read(PARTS, *(f"QRS,2027-03-19,{row}" for row in rows))
    assert [int(row.series[-8:]) / 1000 for row in chain.rows] == strikes
    assert sum("thousandths" in warning for warning in chain.warnings) == warns


def test_what_looks_misread_is_warned_of(read):
    assert "above its strike" in read("series,bid,ask", f"{P35},200,215").warnings[0]
    lines = "series,bid,ask,bid depth size,ask depth size", f"{C30},1,2,3,4"
    assert "'bid depth size' is not read" in read(*lines).warnings[0]
    chain = read(*lines, columns={"bid_size": "4", "ask_size": "5"})
    assert (chain.rows[0][3:5], chain.warnings) == ((3, 4), [])
    # Vol is a volatility as often as a volume, so the user has to say which.
    lines = "series,bid,ask,Bid Vol,Ask Vol", f"{C30},1,2,3,4"
    assert "'Bid Vol' is not read" in read(*lines).warnings[0]
    chain = read(*lines, columns={"bid_size": "Bid Vol", "ask_size": "Ask Vol"})
    assert (chain.rows[0][3:5], chain.warnings) == ((3, 4), [])


@pytest.mark.parametrize("above", [[], ["Saved on Monday, by the desk"], ["0;1;2;3;4"]])
def test_columns_by_number_need_no_header(read, above):
    rows = f"{C30};QRS;4;4,10;4,30", f"{C35};QRS;1;0,90;1,00"
    first = 3 if above == ["0;1;2;3;4"] else 4  # pandas' own names count from 0
    assert prices(read(*above, *rows, columns={"bid": f"{first}", "ask": f"{first + 1}"})) == CALLS


def test_sizes_follow_calls_and_puts_given_by_number_and_obey_one_flag(read):
    lines = "root,expiry,Bid,Ask,Size,Strike,Bid,Ask,Size", "QRS,2027-03-19,1,2,3x4,30,5,6,7x8"
    sides = {"put_bid": "3", "call_bid": "7"}
    for more, sizes in ({}, [(7, 8), (3, 4)]), ({"bid_size": "@9"}, [(9, 8), (9, 4)]):
        assert [row[3:5] for row in read(*lines, columns=sides | more).rows] == sizes


TWICE = f"{C30},4.1,4.3,%s", f"{C30},3,4,%s", f"{C35},0.9,1,%s"
REFUSED = {
    "no header": ([f"{C30},4.1,4.3", f"{C35},0.9,1"], {}, CALLS),
    "thousandths or not": (
        [PARTS, "QRS,2027-03-19,30000,C,4.1,4.3", "QRS,2027-03-19,35000,C,0.9,1"],
        {},
        CALLS,
    ),
    "swapped sides": (
        [
            "Calls,Ask,Bid,Puts,Ask,Bid",
            f"{C30},4.1,4.3,{P30},0.2,0.25",
            f"{C35},0.9,1,{P35},2,2.15",
        ],
        {},
        ALL,
    ),
    "short symbols side by side": (
        [
            "root,expiry,strike,Calls,Bid,Ask,Puts,Bid,Ask",
            "QRS,2027-03-19,30,QRS_031927C30,4.1,4.3,QRS_031927P30,0.2,0.25",
            "QRS,2027-03-19,35,QRS_031927C35,0.9,1,QRS_031927P35,2,2.15",
        ],
        {},
        ALL,
    ),
    "a day and a timestamp": (
        [
            "series,bid,ask,quote_date,timestamp",
            f"{C30},4.1,4.3,2026-12-30,2026-12-30 15:00",
            f"{C35},0.9,1,2027-01-04,2027-01-04 15:00",
        ],
        {"skip": "--chain-day"},
        CALLS,
    ),
    "a row with no day": (
        [
            "series,bid,ask,date",
            *(row % day for row, day in zip(TWICE, ["1/15/27", "1/14/27", "1/15/27"], strict=True)),
            f"{P30},1,2,N/A",
        ],
        {},
        CALLS,
    ),
    **{
        f"a time such as {later}": (
            ["series,bid,ask,taken", TWICE[0] % later, TWICE[1] % earlier, TWICE[2] % earlier],
            {"HEADER": "taken", "only": "time=HEADER"},
            CALLS,
        )
        for later, earlier in [("57600", "34200"), ("0.66", "0.4"), ("46391.66", "46391.4")]
    },
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_remedy_in_a_refusal_works(read, refusal, name):
    lines, how, expected = REFUSED[name]
    message = refusal(*lines)
    if "only" in how:
        assert how["only"] in message
        message = "--chain-column " + how["only"].replace("HEADER", how["HEADER"])
    flags = {"columns": {}}
    for flag, value in re.findall(r"(--chain-\w+) ('[^']*'|[^\s,;]+)", message.split(" if it")[0]):
        if flag == "--chain-column":
            flags["columns"].update([shlex.split(value)[0].split("=")])
        elif flag != how.get("skip"):
            flags[flag.removeprefix("--chain-")] = value
    assert prices(read(*lines, **flags)) == expected


def test_every_missing_part_is_named_at_once(read, refusal):
    lines = "strike,type,bid,ask", "30,Call,4.1,4.3", "35,Call,0.9,1"
    assert re.findall(r"or (\w+)=@", refusal(*lines)) == ["root", "expiry"]
    assert prices(read(*lines, columns={"root": "@QRS", "expiry": "@2027-03-19"})) == CALLS


@pytest.mark.parametrize(
    ("header", "times", "apart"),
    [
        ("time", ["9:30:01.5", "9:30", "9:30"], 1_500_000),
        ("ms_of_day", ["34201500", "34200000", "34200000"], 1_500_000),
        ("ts_recv", ["1799074801500", "1799074800000", "1799074800000"], 1_500_000),
        ("date", ["2027-01-05", "2027-01-04", "2027-01-04"], 86_400_000_000),
        ("date,time", ["1/15/27,9:30", "1/14/27,4:00 PM", "1/14/27,16:00"], 63_000_000_000),
    ],
)
def test_a_files_times_are_read_in_order(tmp_path, header, times, apart):
    rows = (row % time for row, time in zip(TWICE, times, strict=True))
    (path := tmp_path / "day.csv").write_text("\n".join([f"series,bid,ask,{header}", *rows]))
    (first, opening), (second, later) = read_chain(path, replay=True).times
    assert second - first == apart
    assert [[row.bid for row in each] for each in (opening, later)] == [[300, 90], [410]]
