"""The words after `GTD`. Most are relative to the exchange's clock, so a scenario never dates."""

import re
from datetime import date, datetime, timedelta

from atrex.certify.scenario.tokens import Words
from gateway.fix.codec.tags import Tag

_DAYS = {"yesterday": -1, "today": 0, "tomorrow": 1}
_UNITS = {"ms": 1, "s": 1000}
# These stand in a request until it is sent, as captured names do.
_RELATIVE = re.compile(r"_(ms|days|days_ago)_([0-9]+)")


def expiry(words: Words) -> tuple[str, str]:
    """A tag and its value."""
    what = "a date such as 2027-01-08, today, tomorrow, or a time such as 5 s or 3 days"
    if word := words.take(*_DAYS):
        return Tag.ExpireDate, _in_days(_DAYS[word])
    text = words.matching(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,11}", what)
    if "-" in text:
        return Tag.ExpireDate, text.replace("-", "")
    unit = words.one_of(*_UNITS, "days", "day")
    ms = int(text) * _UNITS.get(unit, 86_400_000)
    if ms > 100 * 365 * 86_400_000:
        raise words.error(f"{text} {unit} is more than a hundred years")
    if unit in _UNITS:
        return Tag.ExpireTime, f"${{_ms_{ms}}}"
    return Tag.ExpireDate, _in_days(int(text))


def is_relative(name: str) -> bool:
    return _RELATIVE.fullmatch(name) is not None


def value_of(name: str, now: datetime, today: date) -> str:
    """Given the exchange's time, in UTC, and its date."""
    unit, _, count = name[1:].rpartition("_")
    if unit == "ms":
        return f"{now + timedelta(milliseconds=int(count)):%Y%m%d-%H:%M:%S.%f}"[:-3]
    return f"{today + timedelta(days=int(count)) * (1 if unit == 'days' else -1):%Y%m%d}"


def _in_days(days: int) -> str:
    return f"${{_days_{days}}}" if days >= 0 else f"${{_days_ago_{-days}}}"
