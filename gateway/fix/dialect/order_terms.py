"""An order's terms: all that a request says besides its ids, quantity and price."""

from collections.abc import Callable, Collection
from functools import lru_cache
from operator import itemgetter
from typing import Any, Final

from msgspec import Struct

from engine.model.commands import BUY, SELL, Strategy, TimeInForce
from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX42, Message, clip, field
from gateway.fix.dialect import instruments, more_terms, unsupported
from gateway.fix.dialect.instruments import Instrument, forget_symbols, instrument
from gateway.fix.session.header import ROUTING

SIDES: Final = {"1": BUY, "2": SELL}
# Later versions may call a spread's sides "as defined" and "opposite", and give it no symbol.
SPREAD_SIDES: Final = {"B": "1", "C": "2"}
NO_SYMBOL: Final = "[N/A]"
STRATEGIES: Final[dict[str, Strategy]] = {
    "DNR": "DNR",
    "SEEK": "SEEK",
    "FIND": "SEEK",
    "SRCH": "SRCH",
    "SWEEP": "SWEEP",
}
_TIMES_IN_FORCE: dict[str, TimeInForce] = {
    "0": "DAY",
    "1": "GTC",
    "3": "IOC",
    "4": "FOK",
    "6": "GTD",
}
_ORDER_TYPES = "1", "2", *more_terms.STOP_TYPES
# ExecInst(18). Held (5) and not held (1) instruct a broker, and mean nothing to an exchange.
_INSTRUCTIONS = frozenset("Gf615 ")

# A firm's orders differ mostly in id, size and price, so these tags are read once and cached.
_TERM_TAGS = (
    Tag.BeginString,
    Tag.Side,
    Tag.OrdType,
    Tag.TimeInForce,
    Tag.ExecInst,
    Tag.CustomerOrFirm,
    Tag.TargetStrategy,
    Tag.ExecBroker,
    Tag.ReturnAfterFirstRange,
    Tag.FlashOptOut,
    Tag.Account,
    Tag.OpenClose,
    *instruments.TAGS,
    *more_terms.TAGS,
)
_SINGLE_TAGS = frozenset(
    {*_TERM_TAGS, *ROUTING, Tag.ClOrdID, Tag.OrigClOrdID, Tag.OrderQty, Tag.Price, Tag.QuoteID}
)
_UNUSUAL_TAGS = unsupported.CHECKED_IN_ORDER | {*ROUTING, Tag.PossDupFlag, Tag.PossResend}
_CACHED_LENGTH_DIGITS = 3  # of BodyLength, so that long values cannot fill the cache's memory


class OrderTerms(Struct, frozen=True, gc=False):
    """The terms that one message gives. None is a term that it left out."""

    instrument: Instrument
    side: int  # 0 if unsupported; the echo then holds it
    is_limit: bool
    is_plain: bool  # it has no routing ids, no mark of a repeat, and no tag that may be unsupported
    has_more: bool  # whether more_terms.read has anything to say
    time_in_force: TimeInForce | None
    strategy: Strategy | None
    instructions: str | None
    customer: bool | None
    return_after_first: bool | None
    skip_flash: bool | None
    echo: str  # the fields that every report on the order repeats
    problem: Problem | None


def order_terms(message: Message) -> OrderTerms:
    message.once(_SINGLE_TAGS)
    if len(message[Tag.BodyLength].lstrip("0")) > _CACHED_LENGTH_DIGITS:
        tags, values, is_plain = _term_tags(message)
        return _read_terms(tags, values(message), is_plain)
    tags, values, is_plain = _cached_term_tags(tuple(message))
    return _cached_terms(tags, values(message), is_plain)


def _term_tags(given: Collection[str]) -> tuple[tuple[str, ...], Callable[[Message], Any], bool]:
    """The term tags among these, a function that gets their values, and `is_plain`."""
    # Side is required, and with BeginString it makes the getter's result a tuple.
    tags = tuple(tag for tag in _TERM_TAGS if tag in given or tag == Tag.Side)
    return tags, itemgetter(*tags), _UNUSUAL_TAGS.isdisjoint(given)


def _read_terms(tags: tuple[str, ...], values: tuple[str, ...], is_plain: bool) -> OrderTerms:
    message = Message(zip(tags, values, strict=True))
    if message.get(Tag.TargetStrategy) == "0":  # an integer in the standard, so zero is absent
        del message[Tag.TargetStrategy]
    given = instrument(message)
    sides = "123456789" if message[Tag.BeginString] == FIX42 else "123456789ABCDEFG"
    side = SIDES.get(message.choice(Tag.Side, sides), 0)
    capacity, instructions = message.get(Tag.CustomerOrFirm), message.get(Tag.ExecInst)
    strategy = message.get(Tag.TargetStrategy) or message.get(Tag.ExecBroker, "")
    # Only values that both stock dictionaries allow are echoed.
    echoed = {
        Tag.OrdType: _ORDER_TYPES,
        Tag.TimeInForce: _TIMES_IN_FORCE,
        Tag.OpenClose: ("O", "C"),
    }
    echo = given.echo + field(Tag.Account, message.get(Tag.Account))
    echo += "".join(field(t, message[t]) for t, known in echoed.items() if message.get(t) in known)
    kind = message.get(Tag.OrdType)
    return OrderTerms(
        instrument=given,
        side=side,
        is_limit=kind in ("2", "4"),
        is_plain=is_plain,
        has_more=kind in more_terms.STOP_TYPES or any(tag in message for tag in more_terms.TAGS),
        time_in_force=_TIMES_IN_FORCE.get(message.get(Tag.TimeInForce, "")),
        strategy=STRATEGIES.get(strategy),
        instructions=instructions,
        customer=None if capacity is None else capacity == "0",
        return_after_first=_flag(message, Tag.ReturnAfterFirstRange),
        skip_flash=_flag(message, Tag.FlashOptOut),
        echo=echo if side else echo + field(Tag.Side, message[Tag.Side]),
        problem=_unsupported_value(message),
    )


_cached_term_tags = lru_cache(maxsize=256)(_term_tags)
_cached_terms = lru_cache(maxsize=1 << 16)(_read_terms)


def forget_terms() -> None:
    """Yesterday's orders say little about today's."""
    _cached_terms.cache_clear()
    forget_symbols()


def _flag(message: Message, tag: str) -> bool | None:
    return message.choice(tag, "YN") == "Y" if tag in message else None


def _unsupported_value(message: Message) -> Problem | None:
    supported = {
        Tag.Side: ("1", "2"),
        Tag.OrdType: _ORDER_TYPES,
        Tag.TimeInForce: tuple(_TIMES_IN_FORCE),
        Tag.CustomerOrFirm: tuple("012345678"),
        Tag.TargetStrategy: tuple(STRATEGIES),
    }
    for tag, values in supported.items():
        if tag in message and message[tag] not in values:
            text = f"{named(tag)} is {clip(message[tag])}, not one of {' '.join(values)}"
            return Reason.UNSUPPORTED, text
    if not _INSTRUCTIONS.issuperset(instructions := message.get(Tag.ExecInst, "")):
        return (
            Reason.UNSUPPORTED,
            f"{named(Tag.ExecInst)} is {clip(instructions)}; we take G, f and 6",
        )
    return None
