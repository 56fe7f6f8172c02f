"""Order messages of either FIX version, normalized to the same commands.

A malformed message raises MalformedError. A well-formed value that we cannot take becomes the
command's `problem`, so that its refusal is journaled and reported like any other.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from msgspec import structs

from engine.model.commands import (
    BUY,
    SELL,
    Cancel,
    MassCancel,
    NewOrder,
    Repeat,
    Replace,
    Status,
    Strategy,
    TimeInForce,
)
from engine.model.prices import MAX_PRICE, NotANumberError, dollars, scaled
from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import BAD_FORMAT, FIX42, MalformedError, Message, clip, field
from gateway.fix.dialect import instruments
from gateway.fix.dialect.instruments import Instrument, instrument
from gateway.fix.session.header import ROUTING, reversed_route
from gateway.validation import FirmOptions

_SIDES = {"1": BUY, "2": SELL}
_TIMES_IN_FORCE: dict[str, TimeInForce] = {"0": "DAY", "1": "GTC", "3": "IOC", "4": "FOK"}
_STRATEGIES: dict[str, Strategy] = {
    "DNR": "DNR",
    "SEEK": "SEEK",
    "FIND": "SEEK",
    "SRCH": "SRCH",
    "SWEEP": "SWEEP",
}
_INSTRUCTIONS = frozenset("Gf15 ")  # held and not held mean nothing to an exchange
_MOST_CONTRACTS = 999_999_999

# A firm's orders differ mostly in id, size and price, so the rest is worked out once.
_TERM_TAGS = (
    *(Tag.BeginString, Tag.Side, Tag.OrdType, Tag.TimeInForce, Tag.ExecInst, Tag.CustomerOrFirm),
    *(Tag.TargetStrategy, Tag.ExecBroker, Tag.ReturnAfterFirstRange, Tag.FlashOptOut),
    *(Tag.Account, Tag.OpenClose, *instruments.TAGS),
)
_USED = frozenset(
    {*_TERM_TAGS, *ROUTING, Tag.ClOrdID, Tag.OrigClOrdID, Tag.OrderQty, Tag.Price, Tag.QuoteID}
)
_LONGEST_CACHED = 3  # digits of BodyLength
_STANDING = Tag.Account, Tag.TimeInForce, Tag.OpenClose
_ECHOED = re.compile(r"([0-9]+)=([^\x01]*)\x01")


class Terms(NamedTuple):
    """None is a term that the message left out."""

    named: Instrument
    side: int  # 0 if unsupported; the echo then holds it
    is_limit: bool
    time_in_force: TimeInForce | None
    strategy: Strategy | None
    instructions: str | None
    customer: bool | None
    return_after_first: bool | None
    skip_flash: bool | None
    echo: str
    problem: Problem | None


def new_order(firm: str, options: FirmOptions, message: Message) -> NewOrder:
    client_id = message[Tag.ClOrdID]
    terms = _terms(message)
    quantity, limit, echo, problem = _size_and_price(message, terms)
    instructions, customer = terms.instructions or "", terms.customer is not False
    return NewOrder(
        firm,
        client_id,
        terms.named.series,
        terms.side,
        quantity,
        limit,
        terms.time_in_force or "DAY",
        terms.strategy or _STRATEGIES[options.strategy],
        "G" in instructions,
        "f" in instructions,
        customer,
        options.return_after_first
        if terms.return_after_first is None
        else terms.return_after_first,
        # Customers may not opt out, so a firm's default cannot be meant for their orders.
        options.skip_flash and not customer if terms.skip_flash is None else terms.skip_flash,
        message.get(Tag.QuoteID),
        echo,
        repeat(message),
        terms.named.problem or terms.problem or problem,
    )


def replace(firm: str, _: FirmOptions, message: Message) -> Replace:
    client_id, original_id = message[Tag.ClOrdID], message[Tag.OrigClOrdID]
    terms = _terms(message)
    quantity, limit, echo, problem = _size_and_price(message, terms)
    if not terms.named.series:  # with only a root, the order keeps its own tags for the series
        route = reversed_route(message)
        echo = route + echo[len(route) + len(terms.named.echo) :]
    restated: dict[str, str | bool | None] = {
        "time_in_force": terms.time_in_force,
        "strategy": terms.strategy,
        "customer": terms.customer,
        "return_after_first": terms.return_after_first,
        "skip_flash": terms.skip_flash,
    }
    if terms.instructions is not None:
        restated |= {"all_or_none": "G" in terms.instructions, "iso": "f" in terms.instructions}
    return Replace(
        *(firm, client_id, original_id, quantity, limit),
        series=_scope(terms.named),
        side=terms.side,
        terms={name: value for name, value in restated.items() if value is not None},
        echo=echo,
        repeat=repeat(message),
        problem=terms.problem or problem,
    )


def with_standing_terms(request: Replace, order_echo: str) -> Replace:
    """What a replace leaves out is unchanged, so the order's reports go on showing it."""
    old, new = (dict(_ECHOED.findall(echo)) for echo in (order_echo, request.echo))
    tags = (*(() if Tag.Symbol in new else instruments.TAGS), *_STANDING)
    kept = "".join(field(tag, old.get(tag)) for tag in tags if tag not in new)
    return structs.replace(request, echo=request.echo + kept) if kept else request


def cancel(firm: str, _: FirmOptions, message: Message) -> Cancel:
    client_id, original_id = message[Tag.ClOrdID], message[Tag.OrigClOrdID]
    terms = _terms(message)
    message.timestamp(Tag.TransactTime)
    scope, route = _scope(terms.named), reversed_route(message)
    return Cancel(firm, client_id, original_id, scope, terms.side, route, repeat(message))


def status(firm: str, _: FirmOptions, message: Message) -> Status:
    terms, request_id = _terms(message), message.get(Tag.OrdStatusReqID, "")
    echo = reversed_route(message) + terms.echo
    return Status(firm, message[Tag.ClOrdID], terms.side, echo, request_id)


def mass_cancel(firm: str, _: FirmOptions, message: Message) -> MassCancel:
    kind = message.choice(Tag.MassCancelRequestType, "1234567")
    echo = reversed_route(message) + field(Tag.ClOrdID, message[Tag.ClOrdID])
    echo += field(Tag.MassCancelRequestType, kind)
    message.timestamp(Tag.TransactTime)
    side = _SIDES[message.choice(Tag.Side, "12")] if Tag.Side in message else None
    scope, problem = None, None
    if kind == "1":
        given = instrument(message)
        scope, problem = given.series or given.root, None if given.root else given.problem
    elif kind == "2":
        scope = message.get(Tag.UnderlyingSymbol) or message[Tag.Symbol]
    elif kind != "7":
        problem = Reason.UNSUPPORTED, f"{named(Tag.MassCancelRequestType)} must be 1, 2 or 7"
    return MassCancel(firm, scope, side, echo, problem)


def repeat(message: Message) -> Repeat:
    if message.get(Tag.PossResend) == "Y":
        return "resend"
    return "dup" if message.get(Tag.PossDupFlag) == "Y" else ""


def contracts(tag: str, text: str, least: int = 1) -> int | Problem:
    size = _scaled(tag, text, 0)
    if size is None or not least <= size <= _MOST_CONTRACTS:
        return (
            Reason.BAD_QUANTITY,
            f"{named(tag)} is {clip(text)}, not a usable number of contracts",
        )
    return size


def price(tag: str, text: str, least: int = 1) -> int | Problem:
    cents = _scaled(tag, text, 2)
    if cents is None or not least <= cents <= MAX_PRICE:
        wanted = f"whole cents from {dollars(least)} to {dollars(MAX_PRICE)}"
        return Reason.BAD_PRICE, f"{named(tag)} is {clip(text)}, not {wanted}"
    return cents


def _scaled(tag: str, text: str, places: int) -> int | None:
    try:
        return _cached_scaled(text, places) if len(text) < 20 else scaled(text, places)
    except NotANumberError:
        raise MalformedError(tag, BAD_FORMAT, f"is not a plain decimal: {clip(text)}") from None
    except ValueError:
        return None


_cached_scaled = lru_cache(maxsize=1 << 13)(scaled)


def _size_and_price(message: Message, terms: Terms) -> tuple[int, int | None, str, Problem | None]:
    """A size or price that we cannot hold goes back to the client as it came, in the echo."""
    message[Tag.OrdType]
    message.timestamp(Tag.TransactTime)
    echo = reversed_route(message) + terms.echo
    problem: Problem | None = None
    limit = price(Tag.Price, message[Tag.Price]) if terms.is_limit else None
    if isinstance(limit, tuple):
        problem, echo = limit, echo + field(Tag.Price, message[Tag.Price])
        limit = None
    quantity = contracts(Tag.OrderQty, message[Tag.OrderQty])
    if isinstance(quantity, tuple):
        problem, echo = quantity, echo + field(Tag.OrderQty, message[Tag.OrderQty])
        quantity = 0
    return quantity, limit, echo, problem


def _scope(given: Instrument) -> str:
    """A name that is no series and no root matches no order, so the request is refused."""
    return given.series or given.root or "?"


def _terms(message: Message) -> Terms:
    message.once(_USED)
    values = tuple(map(message.get, _TERM_TAGS))
    small = len(message[Tag.BodyLength].lstrip("0")) <= _LONGEST_CACHED
    return _cached_terms(values) if small else _read_terms(values)


def _read_terms(values: tuple[str | None, ...]) -> Terms:
    message = Message({t: v for t, v in zip(_TERM_TAGS, values, strict=True) if v is not None})
    given = instrument(message)
    sides = "123456789" if message[Tag.BeginString] == FIX42 else "123456789ABCDEFG"
    side = _SIDES.get(message.choice(Tag.Side, sides), 0)
    capacity, instructions = message.get(Tag.CustomerOrFirm), message.get(Tag.ExecInst)
    strategy = message.get(Tag.TargetStrategy) or message.get(Tag.ExecBroker, "")
    # Only values that both stock dictionaries allow are echoed.
    echoed = {Tag.OrdType: ("1", "2"), Tag.TimeInForce: _TIMES_IN_FORCE, Tag.OpenClose: ("O", "C")}
    echo = given.echo + field(Tag.Account, message.get(Tag.Account))
    echo += "".join(field(t, message[t]) for t, known in echoed.items() if message.get(t) in known)
    return Terms(
        given,
        side,
        message.get(Tag.OrdType) == "2",
        _TIMES_IN_FORCE.get(message.get(Tag.TimeInForce, "")),
        _STRATEGIES.get(strategy),
        instructions,
        None if capacity is None else capacity == "0",
        _flag(message, Tag.ReturnAfterFirstRange),
        _flag(message, Tag.FlashOptOut),
        echo if side else echo + field(Tag.Side, message[Tag.Side]),
        _unsupported(message),
    )


_cached_terms = lru_cache(maxsize=1 << 16)(_read_terms)


def _flag(message: Message, tag: str) -> bool | None:
    return message.choice(tag, "YN") == "Y" if tag in message else None


def _unsupported(message: Message) -> Problem | None:
    supported = {
        Tag.Side: ("1", "2"),
        Tag.OrdType: ("1", "2"),
        Tag.TimeInForce: tuple(_TIMES_IN_FORCE),
        Tag.CustomerOrFirm: tuple("012345678"),
        Tag.TargetStrategy: tuple(_STRATEGIES),
    }
    for tag, values in supported.items():
        if tag in message and message[tag] not in values:
            text = f"{named(tag)} is {clip(message[tag])}, not one of {' '.join(values)}"
            return Reason.UNSUPPORTED, text
    if not _INSTRUCTIONS.issuperset(instructions := message.get(Tag.ExecInst, "")):
        return Reason.UNSUPPORTED, f"{named(Tag.ExecInst)} is {clip(instructions)}; we take G and f"
    return None
