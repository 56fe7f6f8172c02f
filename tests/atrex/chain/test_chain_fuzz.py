"""Any bytes give a sound chain or an InputError; any sound chain survives being saved."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atrex.chain import read_chain
from atrex.text import InputError
from engine.model.prices import MAX_PRICE, dollars
from engine.model.series import canonical

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=250)

CALL = "XYZ270115C00050000"
PUT = "XYZ270115P00050000"
FILES = [
    f"series,bid,ask,bid size,venue,time\n{CALL},1.00,1.05,20,A,9:30\n{PUT},2,2.1,5,B,9:31",
    "root,expiry,strike,type,bid,ask,date\nXYZ,1/15/2027,50,C,1,2,2027-01-04\nXYZ,46402,55,P,0,1,",
    f"Calls,Bid,Ask,Size,Puts,Bid,Ask,Size\n{CALL},1,2,3 x 4,{PUT},5,6,7 x 8",
]
CELLS = st.text(max_size=6) | st.sampled_from(
    [
        *("", '"', "\n", ",", ";", "\t", "sep=", "#", "Total", "bid", "ask", "c_bid", "exdate"),
        *("0", "-1", "1,050", "1.050", "1e999", "9" * 5000, "²", "$", "NaN", "1x", "put"),
        *("03/05/27", "0000-00-00", "9999999999", "99999", "1 May " + "9" * 30, "99:99", CALL),
    ]
)
FLAGS = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "day": st.sampled_from(["2027-01-04", ""]),
        "dates": st.sampled_from(["dmy", "mdy"]),
        "decimal": st.sampled_from(["point", "comma"]),
        "columns": st.dictionaries(
            st.sampled_from(["bid", "ask", "series", "root", "day", "put_bid", "sizes", "x"]),
            st.sampled_from(["", "1", "2", "6", "bid", "@XYZ", "@"]),
            max_size=3,
        ),
    },
)


@st.composite
def damaged(draw):
    rows = [line.split(",") for line in draw(st.sampled_from(FILES)).split("\n")]
    for _ in range(draw(st.integers(0, 3))):
        row = rows[draw(st.integers(0, len(rows) - 1))]
        at = draw(st.integers(0, len(row)))
        row[at : at + draw(st.integers(0, 1))] = draw(st.lists(CELLS, max_size=1))
    text = "\n".join(map(draw(st.sampled_from(",;\t")).join, rows))
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")
    return data[: draw(st.none() | st.integers(0, len(data)))]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "chain.csv"


def check(path, data, flags):
    path.write_bytes(data)
    try:
        chain = read_chain(path, **flags)
    except InputError as error:
        message = str(error)
    else:
        assert chain.describe()
        for row in chain.rows:
            assert canonical(row.series) == row.series
            assert 0 < (row.bid or 1) <= (row.ask or MAX_PRICE) <= MAX_PRICE
            assert (row.bid is None, row.ask is None) == (not row.bid_size, not row.ask_size)
        return
    assert message.startswith(str(path))
    assert len(message.splitlines()) == 1


@seeded
@given(st.binary(max_size=200))
def test_any_bytes(path, data):
    check(path, data, {})


@seeded
@given(damaged(), FLAGS)
def test_damaged_chains(path, data, flags):
    check(path, data, flags)


@settings(seeded, max_examples=100)
@given(
    quotes=st.lists(st.lists(st.integers(1, MAX_PRICE), min_size=2, max_size=2), min_size=1),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "utf-16-be", "utf-32-le", "cp1252"]),
)
def test_prices_survive_any_way_of_saving(path, quotes, separator, marks, encoding):
    def written(price):
        whole, cents = dollars(price).split(".")
        return f"{int(whole):,}".replace(",", marks[0]) + marks[1] + cents

    rows = [(f"XYZ270115C{n:05d}000", *sorted(quote)) for n, quote in enumerate(quotes, 1)]
    writer = csv.writer(text := io.StringIO(), delimiter=separator)
    writer.writerow(["Série", "Bid", "Ask"])
    writer.writerows((series, written(bid), written(ask)) for series, bid, ask in rows)
    path.write_bytes(text.getvalue().encode(encoding))
    assert [row[:3] for row in read_chain(path).rows] == rows
