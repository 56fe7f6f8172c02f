"""Prices and series symbols, to text and back."""

import pytest

from engine.model.prices import NotANumberError, average, cents, dollars
from engine.model.series import canonical


@pytest.mark.parametrize(
    ("text", "price"), [("1.1", 110), (".05", 5), ("7.", 700), ("0.290000", 29), ("-0.07", -7)]
)
def test_prices_are_read_exactly(text, price):
    assert cents(text) == price == cents(dollars(price))


@pytest.mark.parametrize("text", ["", ".", "-", "1e2", "nan", "1,50", " 1", "+1", "1\n", "\u0661"])
def test_only_a_plain_decimal_is_a_number(text):
    with pytest.raises(NotANumberError):
        cents(text)


def test_a_fraction_of_a_cent_is_never_rounded():
    with pytest.raises(ValueError, match="more than 2 decimals"):
        cents("1.4000001")


@pytest.mark.parametrize(
    ("notional", "size", "text"),
    [(0, 0, "0"), (280, 2, "1.40"), (281, 2, "1.405"), (422, 3, "1.406667")],
)
def test_average_price(notional, size, text):
    assert average(notional, size) == text


def test_padding_does_not_change_a_series():
    assert canonical("XYZ   280121P00040500") == "XYZ280121P00040500"


@pytest.mark.parametrize(
    ("symbol", "why"),
    [("XYZ", "OSI"), ("XYZ280230C00040000", "expiry"), ("XYZ280121C00000000", "strike")],
)
def test_an_impossible_series_says_why(symbol, why):
    with pytest.raises(ValueError, match=why):
        canonical(symbol)
