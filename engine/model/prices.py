"""Prices are whole cents. Text and ticks are the only ways in and out."""

import re
from functools import lru_cache
from typing import Final, Literal

Category = Literal["penny", "all_penny", "non_penny"]

MAX_PRICE: Final = 99_999_99
TICK_BREAK: Final = 3_00
TICKS: Final[dict[Category, tuple[int, int]]] = {
    "penny": (1, 5),
    "all_penny": (1, 1),
    "non_penny": (5, 10),
}

_DECIMAL = re.compile(r"(-?)(?=\.?[0-9])([0-9]{0,64})(?:\.([0-9]*))?")


class NotANumberError(ValueError):
    """The text is not a plain decimal at all, as opposed to one that we cannot use."""


def scaled(text: str, places: int) -> int:
    """A plain decimal times 10**places, which must come out whole."""
    if (match := _DECIMAL.fullmatch(text)) is None:
        raise NotANumberError(f"{text!r} is not a plain decimal number")
    sign, whole, fraction = match.groups("")
    if len(fraction) > places and len(fraction := fraction.rstrip("0")) > places:
        excess = f"has more than {places} decimals" if places else "is not a whole number"
        raise ValueError(f"{text} {excess}")
    return int(f"{sign}0{whole}{fraction.ljust(places, '0')}")


def cents(text: str) -> int:
    return scaled(text, 2)


@lru_cache(maxsize=1 << 13)
def dollars(price: int) -> str:
    if price < 0:
        return f"-{dollars(-price)}"
    return f"{price // 100}.{price % 100:02d}"


def dollars_or_none(price: int | None) -> str | None:
    return None if price is None else dollars(price)


def average(notional: int, quantity: int) -> str:
    """An average price in dollars: two decimals when exact, at most six."""
    if not quantity:
        return "0"
    if notional < 0:  # a spread's net price
        return f"-{average(-notional, quantity)}"
    if not notional % quantity:
        return dollars(notional // quantity)
    millionths = (notional * 20_000 + quantity) // (2 * quantity)
    return dollars(millionths // 10_000) + f"{millionths % 10_000:04d}".rstrip("0")


def tick_at(price: int, category: Category) -> int:
    return TICKS[category][price >= TICK_BREAK]


def lowest_tick(category: Category) -> int:
    return TICKS[category][0]


def round_down(price: int, category: Category) -> int:
    return price - price % tick_at(price, category)


def round_up(price: int, category: Category) -> int:
    return price + -price % tick_at(price, category)


def next_tick(price: int, direction: int, category: Category) -> int:
    """The nearest tick strictly above (+1) or below (-1) a price, which may itself be off tick."""
    return round_up(price + 1, category) if direction > 0 else round_down(price - 1, category)
