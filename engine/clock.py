"""The time that the rules are given, in microseconds since 1970."""

import time
from datetime import UTC, datetime, timedelta
from datetime import time as TimeOfDay  # noqa: N812
from functools import lru_cache
from zoneinfo import ZoneInfo

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class Clock:
    """Real time, or a manual time that stands still until it is moved."""

    def __init__(self, *, manual: bool) -> None:
        self.manual = manual
        self._stands_at = time.time_ns() // 1000

    def now(self) -> int:
        return self._stands_at if self.manual else time.time_ns() // 1000

    def move_to(self, now: int) -> None:
        self._stands_at = now


def moment(now: int) -> datetime:
    return _EPOCH + now * _MICROSECOND


def iso(now: int) -> str:
    return f"{_to_the_second(now // 1_000_000)}.{now % 1_000_000:06d}Z"


@lru_cache(maxsize=16)
def _to_the_second(seconds: int) -> str:
    return moment(seconds * 1_000_000).isoformat()[:19]


def next_daily(after: int, at: TimeOfDay, zone: ZoneInfo) -> int:
    """The first time after `after` that the clocks of a zone show `at`."""
    day = moment(after).astimezone(zone).date()
    while (due := (datetime.combine(day, at, zone) - _EPOCH) // _MICROSECOND) <= after:
        day += timedelta(days=1)
    return due
