"""Prices, strikes and sizes as spreadsheets and vendors write them. No float is involved."""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Final

from atrex.chain.problems import ChainError, excerpt
from engine.model.prices import MAX_PRICE

MAX_SIZE: Final = 999_999

_ABSENT: Final = frozenset(
    ["", "-", "--", "---", "\u2013", "\u2014", ".", "na", "n/a", "#n/a", "n.a.", "<na>"]
) | {"nan", "null", "none", "<empty>", "\\n"}
# Interactive Brokers writes -1 for no quote, and Databento the largest 64-bit number.
_NO_QUOTE: Final = re.compile(r"-\$?1(?:[.,]0+)?|9223372036854775807")
_CURRENCY: Final = re.compile(r"^(?:US\$|USD|[$€£¥])\s*|\s*(?:USD|[$€£¥])$", re.IGNORECASE)
_SPACERS: Final = " '\u2019\xa0\u2009\u202f"


def _form(mark: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{grouping}{_SPACERS}][0-9]{{3}}){{1,5}}"
    return re.compile(
        rf"\+?(?=[{mark}]?[0-9])({grouped}|[0-9]{{0,20}})"
        rf"(?:[{mark}]([0-9]{{0,80}}))?(?:[eE]([-+]?[0-9]{{1,3}}))?"
    )


_FORMS: Final = {".": _form(".", ","), ",": _form(",", ".")}


@lru_cache(maxsize=4096)
def is_absent(cell: str) -> bool:
    return _CURRENCY.sub("", cell).lower() in _ABSENT


@lru_cache(maxsize=1 << 16)
def is_number(cell: str) -> bool:
    return bool(_marks(cell.removeprefix("-")))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the cells prove: 1,05 proves a comma, and 1,050 proves nothing."""
    proven = {marks[0] for cell in cells if len(marks := _marks(cell)) == 1}
    return proven.pop() if len(proven) == 1 else None


def _marks(cell: str) -> list[str]:
    bare = _CURRENCY.sub("", cell)
    return [mark for mark, form in _FORMS.items() if form.fullmatch(bare)]


def _value(cell: str, mark: str) -> Fraction | None:
    if (match := _FORMS[mark].fullmatch(_CURRENCY.sub("", cell))) is None:
        return None
    whole, fraction, exponent = match.groups("")
    digits = int(re.sub("[^0-9]", "", whole) + fraction)
    return digits * Fraction(10) ** (int(exponent or 0) - len(fraction))


def _whole(value: Fraction) -> int | None:
    """The whole number that a value is, or that it was before a float blurred it."""
    nearest = round(value)
    error = abs(value - nearest)
    # A 32-bit float is good to one part in 2**23; a tenth of a unit is a real digit at any size.
    return nearest if error * 2**23 <= value and error * 10 < 1 else None


class Numbers:
    """One file's numbers. Its decimal mark matters only to a cell that reads two ways."""

    def __init__(self, mark: str | None, *, billionths: bool = False) -> None:
        self.mark, self.billionths = mark, billionths

    def price(self, name: str, cell: str) -> int | None:
        if is_absent(cell) or _NO_QUOTE.fullmatch(cell):
            return None
        value = self._read(name, cell) * 100 / (10**9 if self.billionths else 1)
        if value >= MAX_PRICE + 1:
            raise ChainError(f"{name} {excerpt(cell)} is above the highest price, 99,999.99")
        if (price := _whole(value)) is None:
            raise ChainError(f"{name} {excerpt(cell)} is not a whole number of cents")
        return price or None

    def size(self, name: str, cell: str) -> int | None:
        if is_absent(cell) or _NO_QUOTE.fullmatch(cell):
            return None
        value = self._read(name, cell)
        if value.denominator != 1:
            raise ChainError(f"{name} {excerpt(cell)} is not a whole number of contracts")
        if value > MAX_SIZE:
            raise ChainError(f"{name} {excerpt(cell)} is above the largest size, {MAX_SIZE:,}")
        return int(value)

    def strike(self, cell: str, scale: int) -> int:
        """In thousandths of a dollar, as OSI has it."""
        if (strike := _whole(self._read("strike", cell) * scale)) is None:
            raise ChainError(f"strike {excerpt(cell)} is finer than a thousandth of a dollar")
        return strike

    def _read(self, name: str, cell: str) -> Fraction:
        readings = {mark: value for mark in _FORMS if (value := _value(cell, mark)) is not None}
        if not readings:
            if not cell:
                raise ChainError(f"the {name} is empty")
            cause = "is negative" if is_number(cell) else "is not a number"
            raise ChainError(f"{name} {excerpt(cell)} {cause}")
        if self.mark in readings:
            return readings[self.mark]
        if len(values := set(readings.values())) > 1:
            raise ChainError(
                f"{name} {excerpt(cell)} may have decimals or a thousands separator, and the "
                "file's other numbers do not say which; give --chain-decimal point or comma"
            )
        return values.pop()
