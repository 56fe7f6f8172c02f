"""Dates in any common spelling. Day and month are never guessed."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Final, Literal

from atrex.chain.problems import ChainError, excerpt

Order = Literal["dmy", "mdy"]
PossibleDates = dict[Order | None, date]  # None for a spelling that leaves no doubt

_MONTHS: Final = re.findall(
    r"\w+", "january february march april may june july august september october november december"
)
_TIME: Final = re.compile(
    r"(?:^|[ t_@])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]{1,9}))?)? ?([ap]m)?"
)
_WEEKDAY: Final = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_EPOCH: Final = re.compile(r"([0-9]{10})([0-9]{3}|[0-9]{6}|[0-9]{9})?(?:\.[0-9]*)?")
_DIGITS: Final = re.compile(r"([0-9]{5,8})(?:[.,]0+)?")
_EXCEL_TIME: Final = re.compile(r"([0-9]{5})[.,]([0-9]{1,20})")  # a day, and a fraction of one
_EXCEL_ZERO: Final = date(1899, 12, 30)


def read_date(name: str, cell: str, order: Order | None) -> date:
    found = possible_dates(cell)
    if not found:
        raise ChainError(f"{name} {excerpt(cell)} is not a date such as 2027-01-15")
    if None in found:
        return found[None]
    if order is not None:
        if order not in found:
            first = "day" if order == "dmy" else "month"
            raise ChainError(
                f"{name} {excerpt(cell)} is impossible with the {first} first ({order})"
            )
        return found[order]
    if len(found) == 1:
        raise ChainError(
            f"{name} {excerpt(cell)} may have the year first, or another order than the file's "
            "other dates; give --chain-dates dmy or mdy, or write the dates as 2027-01-15"
        )
    if found["dmy"] != found["mdy"]:
        raise ChainError(
            f"{name} {excerpt(cell)} could be {found['dmy']} or {found['mdy']}; "
            "give --chain-dates dmy or --chain-dates mdy"
        )
    return found["dmy"]


def proven_order(cells: Iterable[str], expiries: Iterable[tuple[str, date]]) -> Order | None:
    """The order that the file proves: by a day past the 12th, or by the row's OSI symbol."""
    proven: set[Order | None] = set()
    for cell in cells:
        if len(found := possible_dates(cell)) == 1 and not _year_may_lead(cell):
            proven.update(found)
    for cell, expiry in expiries:
        # Vendors often give the Saturday after.
        near = [
            order for order, day in possible_dates(cell).items() if abs((day - expiry).days) <= 2
        ]
        if len(near) == 1:
            proven.update(near)
    proven.discard(None)
    return proven.pop() if len(proven) == 1 else None


@lru_cache(maxsize=4096)
def possible_dates(cell: str) -> PossibleDates:
    """Every date that a cell could mean; none if it is not a date."""
    if epoch := _EPOCH.fullmatch(cell):
        return {None: _day_of_epoch(int(epoch[1]))}
    return _spelled_dates(_TIME.split(cell.lower(), maxsplit=1)[0].strip())


@lru_cache(maxsize=4096)
def _spelled_dates(text: str) -> PossibleDates:
    if serial := _EXCEL_TIME.fullmatch(text):
        return _from_digits(serial[1])
    if digits := _DIGITS.fullmatch(text):
        return _from_digits(digits[1])
    text = re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", text))
    text = re.sub(r"\([a-z ]*\)$", "", text)  # 15 Jan 27 (Weeklys)
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return _dated(None, first, second, third)
    if first.isalpha():
        return _dated(None, third, first, second)
    if second.isalpha():
        return _dated(None, third, second, first)
    return _dated("dmy", third, second, first) | _dated("mdy", third, first, second)


def is_unix_time(cell: str) -> bool:
    return _EPOCH.fullmatch(cell) is not None


@lru_cache(maxsize=4096)
def time_of_day(cell: str) -> int | None:
    """Nanoseconds since midnight, or since 1970 for Unix time; None if there is no time."""
    if epoch := _EPOCH.fullmatch(cell):
        return int(epoch[1] + (epoch[2] or "").ljust(9, "0"))
    if serial := _EXCEL_TIME.fullmatch(cell):  # to the millisecond, as a spreadsheet keeps it
        return round(Fraction(f"0.{serial[2]}") * 86_400_000) * 10**6
    if (match := _TIME.search(cell.lower())) is None:
        return None
    hours, minutes, seconds, fraction, half = match.groups("")
    hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
    return ((hour * 60 + int(minutes)) * 60 + int(seconds or 0)) * 10**9 + int(f"{fraction:0<9}")


def _year_may_lead(cell: str) -> bool:
    """27-01-15 is in 2027 to some and in 2015 to others. With dots, the year is always last."""
    return re.match(r"(?:1[3-9]|[23][0-9])[-/][0-9]{2}[-/][0-3][0-9](?![0-9])", cell) is not None


def _day_of_epoch(seconds: int) -> date:
    # Midnight UTC stands for a date. Any other time is a moment of New York's trading day.
    since = timedelta(seconds=seconds, hours=-5 if seconds % 86_400 else 0)
    return (datetime.fromisoformat("1970-01-01") + since).date()


def _from_digits(digits: str) -> PossibleDates:
    if len(digits) == 5:  # a date cell that lost its format in a spreadsheet
        day = _EXCEL_ZERO + timedelta(int(digits))
        return {None: day} if 2000 <= day.year <= 2099 else {}
    year_first = _dated(None, digits[:-4], digits[-4:-2], digits[-2:])
    if len(digits) == 6:  # as in an OSI symbol; those date from 2010, so 030527 is something else
        return year_first if digits >= "10" else {}
    one, two, year = digits[:-6], digits[-6:-4], digits[-4:]
    return year_first or _dated("dmy", year, two, one) | _dated("mdy", year, one, two)


def _dated(order: Order | None, year: str, month: str, day: str) -> PossibleDates:
    if not re.fullmatch("(?:19|20)?[0-9]{2}", year):
        return {}
    named = [n for n, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
    try:
        return {order: date(int(f"20{year}"[-4:]), named[0] if named else int(month), int(day))}
    except (ValueError, OverflowError):
        return {}
