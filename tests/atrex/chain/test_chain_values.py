"""Single cells: the value that each spelling has, or why it has none."""

import pytest

CALL = "XYZ270115C00050000"
PUT = "XYZ270115P00050000"
PARTS = "root;expiry;strike;type;bid;ask"


@pytest.mark.parametrize(
    ("cents", "cells"),
    [
        (105, ["1.05", "1,05", "$1.05", "1,05 €", "USD 1.05", "+1.05", "1.050000", '="1.05"']),
        (110, ["1.1", "1.1000000000000001", "1.0999999999999999", "1.100000024", "'1.10"]),
        (5, [".05", "5e-02", "5.0E-2", "0,050"]),
        (123456, ["1,234.56", "1.234,56", "1 234,56", "1\xa0234,56", "1'234.56", "1234.560059"]),
        (9999999, ["99999.99"]),
        (None, ["", "0", "0.00", "0,00", "-", "$ -", "N/A", "NaN", "#N/A", "null", "-1", "-1,0"]),
    ],
)
def test_prices(read, cents, cells):
    for cell in cells:
        (row,) = read("series;bid;ask", f"{CALL};;{cell}").rows
        assert (row.ask, row.ask_size) == (cents, 10 if cents else 0), cell


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("0.055", "is not a whole number of cents"),
        ("0.0001", "is not a whole number of cents"),
        ("50000.005", "is not a whole number of cents"),
        ("100000", "is above the highest price"),
        ("1e999", "is above the highest price"),
        ("-1.05", "is negative"),
        ("inf", "is not a number"),
        ("1.0.5", "is not a number"),
        ("12,34,5", "is not a number"),
        ("5%", "is not a number"),
        ("#DIV/0!", "is not a number"),
    ],
)
def test_bad_prices(refusal, cell, cause):
    assert refusal("series;bid;ask", f"{CALL};;{cell}").startswith(f"line 2: ask {cell!r} {cause}")


@pytest.mark.parametrize(
    ("other", "flags", "ask", "size"),
    [
        ("0.95", {}, 105, 2),
        ("0,95", {}, 105000, 2000),
        ("1", {"decimal": "point"}, 105, 2),
        ("1", {"decimal": "comma"}, 105000, 2000),
    ],
)
def test_the_files_decimal_mark_settles_three_digits(read, other, flags, ask, size):
    chain = read("series;bid;ask;ask size", f"{CALL};;1.050;2.000", f"{PUT};{other};;", **flags)
    assert chain.rows[0] == (CALL, None, ask, 0, size, "")


def test_three_digits_alone_are_ambiguous_except_between_commas(read, refusal):
    assert "--chain-decimal" in refusal("series;bid;ask", f"{CALL};1.000;1.050")
    assert read("series,bid,ask", f"{CALL},1.000,1.050").rows[0][1:3] == (100, 105)


@pytest.mark.parametrize(("cell", "size"), [("", 10), ("7", 7), ("7.0", 7), ('"1,200"', 1200)])
def test_sizes(read, cell, size):
    assert read("series,bid,ask,bid_size", f"{CALL},1.00,1.05,{cell}").rows[0].bid_size == size


@pytest.mark.parametrize(
    ("cell", "cause"), [("1.5", "not a whole"), ("-2", "negative"), ("1000000", "999,999")]
)
def test_bad_sizes(refusal, cell, cause):
    assert cause in refusal("series,bid,ask,bid_size", f"{CALL},1.00,1.05,{cell}")


@pytest.mark.parametrize(
    "cell",
    [
        *("XYZ270115C00052500", "XYZ   270115C00052500", "xyz270115c00052500"),
        *("O:XYZ270115C00052500", ".XYZ270115C00052500", "XYZ___270115C00052500"),
        *(".XYZ270115C52.5", "-XYZ270115C52.5"),
    ],
)
def test_symbols(read, cell):
    assert read("symbol,bid,ask", f"{cell},1,2").rows[0].series == "XYZ270115C00052500"


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("XYZ270115C0005000", "eight-digit strike"),
        (".XYZ270115C0005", "eight-digit strike"),
        ("XYZ270231C00050000", "impossible expiry"),
        ("XYZ270115C00000000", "the strike is outside"),
        ("XYZ Jan 50 call", "not an OSI symbol"),
        ("", "the series is empty"),
    ],
)
def test_bad_symbols(refusal, cell, cause):
    message = refusal("series,bid,ask", f"{cell},1,2")
    assert message.startswith("line 2: ")
    assert cause in message


@pytest.mark.parametrize(
    ("cells", "series"),
    [
        ("xyz;2027-01-15;$52.50;Put", "XYZ270115P00052500"),
        ("^SPX;2027-01-15;4 500;C", "SPX270115C04500000"),
        ("$SPX.X;2027-01-15;4500;calls", "SPX270115C04500000"),
        ("BRK.B;2027-01-15;0,125;p", "BRKB270115P00000125"),
        ("NA;2027-01-15;16.670000076293945;p", "NA270115P00016670"),
    ],
)
def test_series_from_parts(read, cells, series):
    assert read(PARTS, f"{cells};1;2").rows[0].series == series


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-01-15", "2027/1/15", "20270115", "270115", "2027-01-15T16:00:00-05:00"),
        *("1/15/2027", "01/15/27", "15/01/2027", "15.01.27", "1/15/2027 4:00 PM", "01152027"),
        *("15-Jan-27", "15JAN2027", "Fri Jan 15 2027", "January 15th, 2027", "Jan 15 '27"),
        *("46402", "1799971200", "1800046800000"),
    ],
)
def test_dates(read, cell):
    assert read(PARTS, f"XYZ;{cell};50;C;1;2").rows[0].series == CALL


@pytest.mark.parametrize("cell", ["2027-02-30", "Jan 2027", "13/13/2027", "030527", "30", ""])
def test_bad_dates(refusal, cell):
    message = refusal(PARTS, f"XYZ;{cell};50;C;1;2")
    assert message == f"line 2: expiry {cell!r} is not a date such as 2027-01-15"


def test_day_and_month_are_not_guessed(read, refusal):
    lines = PARTS, "XYZ;03/05/2027;50;C;1;2"
    assert refusal(*lines) == (
        "line 2: expiry '03/05/2027' could be 2027-05-03 or 2027-03-05; "
        "give --chain-dates dmy or --chain-dates mdy"
    )
    assert read(*lines, dates="mdy").rows[0].series == "XYZ270305C00050000"
    assert read(*lines, dates="dmy").rows[0].series == "XYZ270503C00050000"


def test_a_later_date_proves_the_order(read, refusal):
    lines = PARTS, "XYZ;03/05/2027;50;C;1;2", "XYZ;15/01/2027;50;C;1;2"
    assert read(*lines).rows[0].series == "XYZ270503C00050000"
    assert "line 3: expiry '15/01/2027' is impossible" in refusal(*lines, dates="mdy")
    assert "--chain-dates" in refusal(*lines, "XYZ;03/19/2027;50;C;1;2")


def test_a_short_year_might_come_first(read, refusal):
    lines = PARTS, "XYZ;15-01-27;50;C;1;2"
    assert "may have the year first" in refusal(*lines)
    assert read(*lines, dates="dmy").rows[0].series == CALL


@pytest.mark.parametrize(
    ("cell", "series"),
    [
        ("XYZ US 01/15/27 C52.5 Equity", "XYZ270115C00052500"),
        ("BRK/B US 3/5/27 P400", "BRKB270305P00400000"),
    ],
)
def test_bloombergs_symbols_are_read(read, cell, series):
    assert read("Ticker,Bid,Ask", f"{cell},1,2").rows[0].series == series


@pytest.mark.parametrize(("low", "high", "warned"), [(45, 55, False), (4500, 5500, True)])
def test_strikes_in_cents_draw_a_warning(read, low, high, warned):
    quotes = f"{low},C,5.60,5.75", f"{high},C,0.31,0.36", f"{low},P,0.40,0.45", f"{high},P,5,5.25"
    rows = (f"XYZ,2027-01-15,{each}" for each in quotes)
    chain = read("chain_symbol,expiry,strike,type,bid,ask", *rows)
    assert ["11.00 together" in each for each in chain.warnings] == [True] * warned
