"""A series is known everywhere by its unpadded OSI symbol, such as XYZ270115C00050000."""

import re
import sys
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

ROOT = re.compile(r"[A-Z0-9]{1,6}")
_OSI = re.compile(r"([A-Z0-9]{1,6}) *([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")


class Parts(NamedTuple):
    """What an OSI symbol is made of."""

    root: str
    expiry: date
    right: str  # C or P
    strike: int  # thousandths of a dollar, as OSI has it


def compose(root: str, expiry: date, right: str, strike: int) -> str:
    if not ROOT.fullmatch(root):
        raise ValueError(f"root {root!r} is not 1 to 6 capital letters or digits")
    if not 2000 <= expiry.year <= 2099:
        raise ValueError(f"expiry {expiry} is outside the years 2000 to 2099")
    if not 0 < strike <= 99_999_999:
        raise ValueError("the strike is outside 0.001 to 99999.999")
    return sys.intern(f"{root}{expiry:%y%m%d}{right}{strike:08d}")


def split(symbol: str) -> Parts:
    if (match := _OSI.fullmatch(symbol)) is None:
        raise ValueError(f"{symbol!r} is not an OSI symbol such as XYZ270115C00050000")
    root, year, month, day, right, strike = match.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{symbol!r} has an impossible expiry, 20{year}-{month}-{day}") from None
    return Parts(root, expiry, right, int(strike))


@lru_cache(maxsize=1 << 16)
def canonical(symbol: str) -> str:
    """The unpadded form of an OSI symbol, padded or not."""
    return unpadded(symbol)


def unpadded(symbol: str) -> str:
    """As `canonical`, for a whole chain, which would outgrow its cache."""
    strike = symbol[-8:]
    if strike.isascii() and strike.isdigit() and strike != "00000000":
        with suppress(ValueError):
            return sys.intern(_stem(symbol[:-8]) + strike)
    return compose(*split(symbol))


@lru_cache(maxsize=1 << 14)
def _stem(start: str) -> str:
    return compose(*split(f"{start}00000001"))[:-8]


def root_of(series: str) -> str:
    return series[:-15]


def expiry_of(series: str) -> str:
    """As YYYY-MM-DD."""
    return f"20{series[-15:-13]}-{series[-13:-11]}-{series[-11:-9]}"
