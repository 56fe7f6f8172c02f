"""The ways in which a FIX message can name a series."""

from datetime import date
from functools import lru_cache
from typing import Final

from msgspec import Struct

from engine.model import series
from engine.model.prices import NotANumberError, scaled
from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import (
    BAD_FORMAT,
    FIX50,
    SOH,
    MalformedError,
    Message,
    calendar_date,
    clip,
    field,
)

# In the order of the stock dictionaries, which matters inside a repeating group.
TAGS: Final = (
    Tag.Symbol,
    Tag.CFICode,
    Tag.SecurityType,
    Tag.MaturityMonthYear,
    Tag.MaturityDay,
    Tag.MaturityDate,
    Tag.PutOrCall,
    Tag.StrikePrice,
)
_COMPONENT_TAGS = frozenset(TAGS[1:])
_LONGEST_SYMBOL = 21


class Instrument(Struct, frozen=True, gc=False):
    """The series that a message names, and how it named it."""

    series: str  # empty if there is a problem
    echo: str  # the client's own tags for it
    problem: Problem | None
    root: str = ""  # set when the message gave a root and nothing more


def instrument(message: Message) -> Instrument:
    symbol = message[Tag.Symbol]
    if _COMPONENT_TAGS.isdisjoint(message) and len(symbol) <= _LONGEST_SYMBOL:
        return _by_symbol_alone(symbol)
    return _read(message, symbol)


def forget_symbols() -> None:
    """Series come and go, so what is remembered of their symbols would grow for weeks."""
    _by_symbol_alone.cache_clear()
    series.canonical.cache_clear()


@lru_cache(maxsize=1 << 16)
def _by_symbol_alone(symbol: str) -> Instrument:
    return _read(Message({Tag.Symbol: symbol}), symbol)


def _read(message: Message, symbol: str) -> Instrument:
    try:
        return Instrument(_series(message, symbol), _echo(message), None)
    except ValueError as error:
        alone = not any(tag in message for tag in TAGS[3:]) and series.ROOT.fullmatch(symbol)
        return Instrument(
            "", _echo(message), (Reason.UNKNOWN_SERIES, str(error)), symbol if alone else ""
        )


def _echo(message: Message) -> str:
    allowed = {Tag.SecurityType: ("OPT",), Tag.PutOrCall: ("0", "1")}
    values = ((tag, message[tag]) for tag in TAGS if tag in message)
    echo = "".join(
        field(tag, value) for tag, value in values if value in allowed.get(tag, (value,))
    )
    return in_version(echo, message.get(Tag.BeginString))


def _series(message: Message, symbol: str) -> str:
    # Formats are checked first: a rejection echoes these tags, so they must be well formed.
    strike = _strike(message)
    given = {"expiry": _expiry(message), "strike": strike, "right": _right(message)}
    if strike is not None and not 0 < strike <= 99_999_999:
        raise ValueError(f"{named(Tag.StrikePrice)} is not 0.001 to 99999.999 in steps of 0.001")
    if not series.ROOT.fullmatch(root := symbol.rstrip(" ")):
        try:
            parts = series.split(symbol)
        except ValueError as error:
            why = str(error).replace(repr(symbol), clip(symbol))
            raise ValueError(f"{named(Tag.Symbol)}: {why}") from None
        for name, value in given.items():
            if value is not None and value != getattr(parts, name):
                raise ValueError(f"the {name} in {named(Tag.Symbol)} differs from the other tags'")
        return series.compose(*parts)
    if message.get(Tag.SecurityType, "OPT") != "OPT":
        raise ValueError(f"{named(Tag.SecurityType)} must be OPT")
    needs = {
        "expiry": f"{named(Tag.MaturityDate)} or {named(Tag.MaturityMonthYear)} with a day",
        "strike": named(Tag.StrikePrice),
        "right": named(Tag.PutOrCall),
    }
    if missing := [needs[name] for name, value in given.items() if value is None]:
        raise ValueError(f"{named(Tag.Symbol)} is a root, so the series needs {'; '.join(missing)}")
    return series.compose(root, **given)  # type: ignore[arg-type]


def _expiry(message: Message) -> date | None:
    dates = set()
    if Tag.MaturityDate in message:
        dates.add(_date(Tag.MaturityDate, message[Tag.MaturityDate]))
    day = message.whole(Tag.MaturityDay) if Tag.MaturityDay in message else None
    if month := message.get(Tag.MaturityMonthYear):
        if len(month) == 8 and month[6] != "w":
            dates.add(_date(Tag.MaturityMonthYear, month))
        elif len(month) not in (6, 8) or not calendar_date(f"{month[:6]}01"):
            raise MalformedError(Tag.MaturityMonthYear, BAD_FORMAT, f"is no month: {clip(month)}")
        if day is not None:
            dates.add(_date(Tag.MaturityDay, f"{month[:6]}{day:02d}"))
    if len(dates) > 1:
        raise ValueError(f"the maturity tags disagree: {' and '.join(map(str, sorted(dates)))}")
    return dates.pop() if dates else None


def _date(tag: str, text: str) -> date:
    if (day := calendar_date(text)) is None:
        raise MalformedError(tag, BAD_FORMAT, f"gives an impossible date: {clip(text)}")
    return day


def _strike(message: Message) -> int | None:
    if (text := message.get(Tag.StrikePrice)) is None:
        return None
    try:
        return scaled(text, 3)
    except NotANumberError:
        what = f"is not a plain decimal: {clip(text)}"
        raise MalformedError(Tag.StrikePrice, BAD_FORMAT, what) from None
    except ValueError:
        return 0


def _right(message: Message) -> str | None:
    rights = set()
    if (put_or_call := message.get(Tag.PutOrCall)) is not None:
        if put_or_call not in ("0", "1"):
            raise ValueError(f"{named(Tag.PutOrCall)} must be 0 or 1")
        rights.add("PC"[int(put_or_call)])
    if message.get(Tag.CFICode, "")[:2] in ("OC", "OP"):
        rights.add(message[Tag.CFICode][1])
    if len(rights) > 1:
        raise ValueError(f"{named(Tag.PutOrCall)} and {named(Tag.CFICode)} disagree")
    return rights.pop() if rights else None


def given_parts(message: Message) -> tuple[date | None, str | None, int | None]:
    """The expiry, right and strike, as far as the tags other than Symbol give them."""
    return _expiry(message), _right(message), _strike(message)


def in_version(echo: str, version: str | None) -> str:
    """FIX 5.0 has no MaturityDay, and moved PutOrCall last, which matters in a repeating group."""
    if version != FIX50:
        return echo
    values = dict(each.split("=", 1) for each in echo.split(SOH)[:-1])
    day, month = values.pop(Tag.MaturityDay, None), values.get(Tag.MaturityMonthYear)
    if day and month:
        values.setdefault(Tag.MaturityDate, f"{month[:6]}{day[-2:]:0>2}")
    tags = sorted(TAGS, key=lambda tag: tag == Tag.PutOrCall)
    return "".join(field(tag, values.get(tag)) for tag in tags)
