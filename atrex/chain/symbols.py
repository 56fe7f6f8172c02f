"""Series symbols, roots and option types as vendors spell them."""

import re
import sys
from datetime import date
from functools import lru_cache
from typing import Final

from atrex.chain.problems import ChainError, excerpt
from engine.model.series import ROOT, compose, split

_SYMBOL: Final = re.compile(
    r"(?P<prefix>[A-Z]{1,4}:|[-.+]|) *(?P<root>[A-Z0-9]{1,6})(?P<padding>[\s_]*)"
    r"(?P<expiry>[0-9]{6})(?P<right>[CP])(?P<strike>[0-9]{1,8})(?:\.(?P<decimals>[0-9]{1,3}))?"
)
_BARCHART: Final = re.compile(
    r"(?P<root>[$A-Z0-9.]{1,8})\|20(?P<expiry>[0-9]{6})\|(?P<strike>[0-9.]+)"
    r"(?P<weekly>W?)(?P<right>[CP])"
)
_WEEKLY_ROOTS: Final = {"SPX": "SPXW", "RUT": "RUTW", "VIX": "VIXW", "NDX": "NDXP"}
# 27 Jan 45.00 (XYZ2715A45-E). The month's letter is A to L for a call, and M to X for a put.
_OLD_CBOE: Final = re.compile(
    r"(?:[^()]{0,30} )?\((?P<root>[A-Z][A-Z0-9]{0,5})(?P<year>[0-9]{2})(?P<day>[0-9]{2})"
    r"(?P<month>[A-X])(?P<strike>[0-9.]+)(?:-(?P<exchange>[A-Z0-9]{1,2}))?\)"
)
# XYZ US 01/15/27 C52.5 Equity
_BLOOMBERG: Final = re.compile(
    r"(?P<root>[A-Z0-9/]{1,7}) US (?P<month>[0-9]{1,2})/(?P<day>[0-9]{1,2})/(?P<year>[0-9]{2}) "
    r"(?P<right>[CP])(?P<strike>[0-9.]+)(?: EQUITY| INDEX)?"
)
_RIGHTS: Final = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}


def is_osi(cell: str) -> bool:
    return _SYMBOL.fullmatch(cell.upper()) is not None


def is_symbol(cell: str) -> bool:
    """Whether a cell has the shape of a series symbol, valid or not."""
    return len(cell) > 8 and _match(cell) is not None


def right_in(cell: str) -> str | None:
    match = _match(cell)
    return match["right"] if match else None


def exchange_in(cell: str) -> str:
    """Cboe's older symbols end with a letter for the exchange."""
    match = _OLD_CBOE.fullmatch(cell.upper()) if cell.endswith(")") else None
    return (match["exchange"] or "") if match else ""


@lru_cache(maxsize=16)  # a cell is asked about several times running
def _match(cell: str) -> re.Match[str] | None:
    """Other vendors' symbols are first respelled as a broker's, .XYZ270115C52.5."""
    if match := _SYMBOL.fullmatch(text := cell.upper()):
        return match
    if match := _BARCHART.fullmatch(text):
        root = as_root(match["root"]) or ""
        root = _WEEKLY_ROOTS.get(root, root) if match["weekly"] else root
        return _SYMBOL.fullmatch(f".{root} {match['expiry']}{match['right']}{match['strike']}")
    if match := _OLD_CBOE.fullmatch(text):
        is_put, month = divmod(ord(match["month"]) - ord("A"), 12)
        expiry = f"{match['year']}{month + 1:02d}{match['day']}"
        return _SYMBOL.fullmatch(f".{match['root']} {expiry}{'CP'[is_put]}{match['strike']}")
    if match := _BLOOMBERG.fullmatch(text):
        root = as_root(match["root"]) or ""
        expiry = f"{match['year']}{match['month']:0>2}{match['day']:0>2}"
        return _SYMBOL.fullmatch(f".{root} {expiry}{match['right']}{match['strike']}")
    return None


def read_symbol(cell: str, *, optionmetrics: bool = False) -> str:
    if (match := _match(cell)) is None:
        raise ChainError(f"{excerpt(cell)} is not an OSI symbol such as XYZ270115C00050000")
    strike, decimals = match["strike"], match["decimals"] or ""
    if len(strike) < 8 or decimals:
        if match["prefix"] in {".", "-"} and len(strike) <= 5 and not re.match("0[0-9]", strike):
            strike += decimals.ljust(3, "0")  # brokers' .XYZ270115C52.5 is in dollars
        elif decimals or not optionmetrics:  # which drops only the leading zeros
            raise ChainError(
                f"{excerpt(cell)} lacks OSI's eight-digit strike, as in XYZ270115C00050000; if "
                "other columns give the series, --chain-column series= ignores this one"
            )
    series = f"{match['root']}{match['expiry']}{match['right']}{strike:0>8}"
    if not (int(strike) and _is_expiry(match["expiry"])):
        compose(*split(series))  # raises, in the engine's words
    return sys.intern(series)


@lru_cache(maxsize=4096)
def _is_expiry(digits: str) -> bool:
    try:
        date.fromisoformat(f"20{digits}")
    except ValueError:
        return False
    return True


@lru_cache(maxsize=4096)
def as_root(cell: str) -> str | None:
    """^SPX and $SPX.X are SPX, and BRK.B is BRKB, as OSI has them."""
    text = re.sub(r"^\$(.+)\.X$|^[$^.]", r"\1", cell.upper())
    text = re.sub(r"[-./ ](?=[A-Z]$)", "", text)
    return text if ROOT.fullmatch(text) and not text.isdigit() else None


def as_right(cell: str) -> str | None:
    return _RIGHTS.get(cell.lower())
