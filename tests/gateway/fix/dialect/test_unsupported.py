"""A tag that changes how an order trades is honored or rejected, and never ignored."""

import pytest

from gateway.fix.codec.wire import parse
from gateway.fix.dialect import orders, quotes
from gateway.validation import FirmOptions
from tests.support.peer import SERIES, framed, order
from tests.support.shorthand import S, told, values

CHANGES_THE_TRADE = [
    "167=MLEG|555=2|600=XYZ|624=1|600=XYZ|624=2",
    "555=2|654=a|654=b",
    "600=XYZ270115P00050000",
    "167=MLEG",
    "167=FUT",
    "167=CS",
    "461=FXXXXX",
    "210=2",
    "210=2|210=0",
    "211=-0.01",
    "835=1",
    "1094=4",
    "388=1",
    "388=0|389=0.05",
    "168=20270104-15:00:00",
    "152=500",
    "516=10",
    "15=EUR",
    "423=1",
    "849=10",
    "1100=4",
    # These three mean nothing on a Day limit order.
    "99=1.05",
    "432=20270105",
    "126=20270104-15:00:00",
]
CHANGES_NOTHING = [
    "110=0|111=0|210=0|99=0.00|211=-0.0|388=0|389=.0|555=0|152=0|847=0",
    "168=00000000-00:00:00|126=0|432=00000000",
    "15=USD|423=2|854=1|167=OPT|461=OCASPS",
    "21=1|100=XNDQ|58=a note|528=A|20001=x",
]


def code(normalize, kind, fields):
    command = normalize("FIRM", FirmOptions(), parse(framed(f"35={kind}|{fields}")))
    problems = [each.problem for each in getattr(command, "entries", [command])]
    return [problem and problem[0] for problem in problems]


@pytest.mark.parametrize(
    ("tags", "answer"),
    [(tags, "UNSUPPORTED") for tags in CHANGES_THE_TRADE] + [(t, None) for t in CHANGES_NOTHING],
)
def test_an_order_and_a_replace_are_checked_alike(tags, answer):
    assert code(orders.new_order, "D", order("A", f"{tags}|")) == [answer]
    assert code(orders.replace, "G", order("B", f"41=A|{tags}|")) == [answer]


def test_legs_under_a_root_are_unsupported_and_a_future_is_no_series():
    spread = order("A", "167=MLEG|555=2|600=XYZ|600=XYZ|", t55="XYZ")
    assert code(orders.new_order, "D", spread) == ["UNSUPPORTED"]
    future = order("A", "167=FUT|200=202701|", t55="XYZ")
    assert code(orders.new_order, "D", future) == ["UNKNOWN_SERIES"]


def test_quotes_are_checked_entry_by_entry():
    sides = f"55={SERIES}|132=1.00|134=5|"
    for tags in "62=20270104-15:00:00", "647=3", "167=FUT", "555=2":
        assert code(quotes.quote, "S", f"117=Q|{sides}{tags}|") == ["UNSUPPORTED"]
    assert code(quotes.quote, "S", f"117=Q|{sides}647=0|") == [None]
    first = f"302=a|295=2|299=1|{sides}62=20270104-15:00:00|299=2|{sides}"
    second = f"302=b|367=20270104-15:00:00|295=1|299=3|{sides}"
    found = code(quotes.mass_quote, "i", f"117=M|296=2|{first}{second}")
    assert found == ["UNSUPPORTED", None, "UNSUPPORTED"]


async def test_a_rejected_order_trades_nothing_and_its_report_names_the_tag(atrex, firm, maker):
    await maker.sell(5, S, "1.00")
    (rejected,) = await firm.buy(8, S, "1.00", tags="389=0.05")
    assert told([rejected]) == ["rejected UNSUPPORTED"]
    assert "(389)=0.05" in rejected.text
    await firm.buy(1, S, "0.90", id="A")
    (refused,) = await firm.replace("A", price="1.00", tags="168=20270104-15:00:00")
    assert (refused.code, *values(refused, 35, 39)) == ("UNSUPPORTED", "9", "0")
    assert (await atrex.book(S))["asks"] == [{"price": "1.00", "size": 5}]
