"""NewOrderMultileg (AB) and its replace (AC), in every FIX version.

Apart from its legs, a spread has a single order's terms. So the legs are read here, and the rest
of the message is read as a single order.
"""

import re
from typing import TypeVar

from msgspec import structs

from engine.model.commands import Leg, NewOrder, Replace
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX42, MalformedError, Message, clip, field
from gateway.fix.dialect import instruments, orders
from gateway.fix.dialect.order_terms import NO_SYMBOL, SIDES, SPREAD_SIDES, order_terms
from gateway.fix.dialect.unsupported import is_zero
from gateway.fix.dialect.values import contracts
from gateway.fix.session.header import reversed_route
from gateway.validation import FirmOptions

# Each tag that names a series, and the tag that does the same in a leg.
_LEG_TAGS = {
    Tag.Symbol: Tag.LegSymbol,
    Tag.CFICode: Tag.LegCFICode,
    Tag.SecurityType: Tag.LegSecurityType,
    Tag.MaturityMonthYear: Tag.LegMaturityMonthYear,
    Tag.MaturityDate: Tag.LegMaturityDate,
    Tag.PutOrCall: Tag.LegPutOrCall,
    Tag.StrikePrice: Tag.LegStrikePrice,
}
_ONCE_IN_A_LEG = frozenset(
    {*_LEG_TAGS.values(), Tag.LegRatioQty, Tag.LegSide, Tag.LegRefID, Tag.LegPositionEffect}
)
_UNSUPPORTED = {
    Tag.LegPrice: "a price for one leg",
    Tag.LegSwapType: "a swap",
    Tag.NoLegStipulations: "stipulations",
    Tag.MultilegPriceMethod: "a price other than the net price",
}
_ONCE = frozenset((Tag.NoLegs, Tag.MultiLegRptTypeReq, *instruments.TAGS))
_NOT_OF_A_SINGLE_ORDER = frozenset((Tag.NoLegs, Tag.LegSymbol, *instruments.TAGS))
_TAG_NAME = re.compile(r"[A-Za-z]+\(([0-9]+)\)")
_ANY_SERIES = "X000101C00001000"  # stands in for the legs, and is never used

_Request = TypeVar("_Request", NewOrder, Replace)


def new_spread(firm: str, options: FirmOptions, message: Message) -> NewOrder:
    single = _as_single_order(message)
    order = _with_legs(orders.new_order(firm, options, single), message, single)
    empty = (Reason.BAD_SPREAD, f"{named(Tag.NoLegs)} is 0")
    return structs.replace(
        order,
        series=order.legs[0].series if order.legs else "",
        strategy=order_terms(single).strategy or "SEEK",  # a firm's default is for single orders
        problem=order.problem if message.whole(Tag.NoLegs) else empty,
    )


def replace_spread(firm: str, options: FirmOptions, message: Message) -> Replace:
    single, symbol = _as_single_order(message), message.get(Tag.Symbol, NO_SYMBOL).rstrip(" ")
    request = _with_legs(orders.replace(firm, options, single), message, single)
    return structs.replace(request, series=None if symbol == NO_SYMBOL else symbol)


def _as_single_order(message: Message) -> Message:
    message.once(_ONCE)
    pairs = [pair for pair in message.pairs if pair[0] not in _NOT_OF_A_SINGLE_ORDER]
    single = Message(pairs, **{Tag.Symbol: _ANY_SERIES})
    single.pairs, single.fault = [*pairs, (Tag.Symbol, _ANY_SERIES)], None
    if message[Tag.BeginString] != FIX42 and message[Tag.Side] in SPREAD_SIDES:
        single[Tag.Side] = SPREAD_SIDES[message[Tag.Side]]
    return single


def _with_legs(request: _Request, message: Message, single: Message) -> _Request:
    legs, problem = read_legs(message)
    root = root_of(legs[0].series) if legs else NO_SYMBOL
    symbol = message.get(Tag.Symbol, root if legs or isinstance(request, NewOrder) else "")
    if legs and symbol.rstrip(" ") not in (root, NO_SYMBOL):
        problem = Reason.BAD_SPREAD, f"{named(Tag.Symbol)} is {clip(symbol)}, not the root {root}"
    route = reversed_route(message)
    terms = request.echo[len(route) + len(order_terms(single).instrument.echo) :]
    return structs.replace(
        request,
        legs=legs,
        echo=route + field(Tag.Symbol, symbol) + terms + field(Tag.MultiLegReportingType, 3),
        problem=_unsupported(message) or problem or request.problem,
    )


def read_legs(message: Message) -> tuple[tuple[Leg, ...], Problem | None]:
    if Tag.LegSymbol in message:
        message[Tag.NoLegs]  # required: the lookup raises if it is missing
    # Every leg is read first, so that a malformed one always gets a session-level Reject.
    read = [_leg(entry, message) for entry in message.group(Tag.NoLegs, Tag.LegSymbol)]
    for number, leg in enumerate(read, 1):
        if not isinstance(leg, Leg):
            return (), (leg[0], f"leg {number}: {leg[1]}")
    return tuple(leg for leg in read if isinstance(leg, Leg)), None


def _leg(entry: Message, message: Message) -> Leg | Problem:
    entry.once(_ONCE_IN_A_LEG)
    ratio = contracts(Tag.LegRatioQty, entry[Tag.LegRatioQty])
    side, series = SIDES.get(entry[Tag.LegSide]), _series(entry)
    kind, code = entry.get(Tag.LegSecurityType, "OPT"), entry.get(Tag.LegCFICode, "O")
    if kind not in ("OPT", "NONE") or code[0] not in "OX":
        return Reason.UNSUPPORTED, "only an option can be a leg"
    if not isinstance(series, str):
        return series
    if not isinstance(ratio, int):
        return Reason.BAD_SPREAD, ratio[1]
    if side is None:
        return Reason.BAD_SPREAD, f"{named(Tag.LegSide)} is {clip(entry[Tag.LegSide])}, not 1 or 2"
    units = contracts(Tag.OrderQty, message[Tag.OrderQty])
    for tag in Tag.LegQty, Tag.LegOrderQty:
        if isinstance(units, int) and contracts(tag, entry.get(tag, "0"), 0) not in (
            0,
            ratio * units,
        ):
            return Reason.BAD_SPREAD, f"{named(tag)} is not {named(Tag.OrderQty)} times the ratio"
    effect = entry.get(Tag.LegPositionEffect, "")
    return Leg(
        series=series,
        side=side,
        ratio=ratio,
        position_effect=effect if effect in ("O", "C") else "",
        ref_id=entry.get(Tag.LegRefID, ""),
    )


def _series(entry: Message) -> str | Problem:
    """A leg is named as a series is. What is wrong with it is told in the leg's own tags."""

    def in_leg_tags(text: str) -> str:
        return _TAG_NAME.sub(lambda m: named(_LEG_TAGS[m[1]]) if m[1] in _LEG_TAGS else m[0], text)

    given = {tag: entry[leg_tag] for tag, leg_tag in _LEG_TAGS.items() if leg_tag in entry}
    given.pop(Tag.SecurityType, None)
    try:
        found = instruments.instrument(Message(given))
    except MalformedError as error:
        what = str(error).removeprefix(f"{named(error.tag)} ")
        raise MalformedError(_LEG_TAGS[error.tag], error.reason, what) from None
    return (found.problem[0], in_leg_tags(found.problem[1])) if found.problem else found.series


def _unsupported(message: Message) -> Problem | None:
    for tag, value in message.pairs:
        if tag in _UNSUPPORTED and not is_zero(value):
            asks = f"{named(tag)}={clip(value)} asks for {_UNSUPPORTED[tag]}"
            return Reason.UNSUPPORTED, f"{asks}, which this exchange does not take"
    if (kind := message.get(Tag.SecurityType, "MLEG")) not in ("MLEG", "OPT", "NONE"):
        return Reason.UNSUPPORTED, f"{named(Tag.SecurityType)} is {clip(kind)}, not MLEG"
    if message.get(Tag.MultiLegRptTypeReq, "1") != "1":
        always = "the spread and its legs are always both reported"
        return Reason.UNSUPPORTED, f"{named(Tag.MultiLegRptTypeReq)} must be 1: {always}"
    return None
