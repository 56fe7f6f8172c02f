"""The terms that carry a figure of their own: a stop price, a minimum, a reserve and an expiry."""

from calendar import timegm
from typing import Final, NamedTuple

from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import BAD_FORMAT, MalformedError, Message, calendar_date, clip, field
from gateway.fix.dialect.unsupported import is_zero
from gateway.fix.dialect.values import contracts, price

TAGS: Final = Tag.StopPx, Tag.MinQty, Tag.MaxFloor, Tag.ExpireDate, Tag.ExpireTime
STOP_TYPES: Final = "3", "4"  # OrdType(40): stop, and stop-limit


class MoreTerms(NamedTuple):
    """Under the names that the engine's orders have, with their defaults."""

    stop_price: int | None = None
    min_quantity: int = 0
    max_floor: int = 0
    expire_date: str = ""
    expire_time: int | None = None


def read(message: Message) -> tuple[MoreTerms, str, Problem | None]:
    """The terms, the fields that reports repeat, and the first thing that is wrong with them."""
    given = {tag: message[tag] for tag in TAGS if tag in message and not is_zero(message[tag])}
    problem = _mismatch(message, given)
    figures: dict[str, int] = {}
    for tag, reader in (Tag.StopPx, price), (Tag.MinQty, contracts), (Tag.MaxFloor, contracts):
        if tag in given:
            figure = reader(tag, given[tag])
            if isinstance(figure, int):
                figures[tag] = figure
            else:
                problem = problem or figure
    terms = MoreTerms(
        stop_price=figures.get(Tag.StopPx),
        min_quantity=figures.get(Tag.MinQty, 0),
        max_floor=figures.get(Tag.MaxFloor, 0),
        expire_date=_date(given[Tag.ExpireDate]) if Tag.ExpireDate in given else "",
        expire_time=_time(message.timestamp(Tag.ExpireTime)) if Tag.ExpireTime in given else None,
    )
    echo = "".join(field(t, dollars(n) if t == Tag.StopPx else n) for t, n in figures.items())
    echo += field(Tag.ExpireDate, given.get(Tag.ExpireDate))
    if text := given.get(Tag.ExpireTime):  # FIX 4.2 and 4.4 allow seconds or milliseconds
        echo += field(Tag.ExpireTime, text.ljust(21, "0")[:21] if "." in text else text)
    return terms, echo, problem


def _mismatch(message: Message, given: dict[str, str]) -> Problem | None:
    kind = f"{named(Tag.OrdType)}={clip(message[Tag.OrdType])}"
    if message[Tag.OrdType] in STOP_TYPES:
        needed = (Tag.StopPx, Tag.Price) if message[Tag.OrdType] == "4" else (Tag.StopPx,)
        for tag in needed:
            if tag not in given and (tag == Tag.StopPx or tag not in message):
                return Reason.UNSUPPORTED, f"{kind} needs {named(tag)}"
    elif Tag.StopPx in given:
        return Reason.UNSUPPORTED, f"{named(Tag.StopPx)} needs a stop order, not {kind}"
    for tag in Tag.ExpireDate, Tag.ExpireTime:
        if tag in given and message.get(Tag.TimeInForce) != "6":
            return Reason.UNSUPPORTED, f"{named(tag)} needs {named(Tag.TimeInForce)}=6"
    return None


def _date(text: str) -> str:
    if (day := calendar_date(text)) is None:
        raise MalformedError(Tag.ExpireDate, BAD_FORMAT, f"is not a date, YYYYMMDD: {clip(text)}")
    return day.isoformat()


def _time(text: str) -> int:
    """Microseconds since 1970. A leap second counts as the second before it."""
    hour, minute, second = map(int, text[9:17].split(":"))
    day = int(text[:4]), int(text[4:6]), int(text[6:8])
    seconds = timegm((*day, hour, minute, min(second, 59)))
    return seconds * 1_000_000 + int(text[18:24].ljust(6, "0"))
