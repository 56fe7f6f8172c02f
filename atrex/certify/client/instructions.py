"""Between FIX requests and an adapter's instructions, in both directions."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from atrex.certify.client.adapter import Instruction
from atrex.certify.results import Comparison, SkippedError
from atrex.certify.scenario.patterns import ABSENT
from atrex.certify.scenario.requests import SIDES
from atrex.certify.scenario.tokens import Pairs
from engine.model.commands import SIDE_NAMES
from engine.model.series import canonical, root_of
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import MalformedError
from gateway.fix.codec.wire import Message as Fields
from gateway.fix.dialect import instruments, spreads

NEW_ORDERS, CHANGES = ("D", "AB"), ("F", "G", "AC")
_MSG_TYPES = {"order": ["D"], "stop": ["D"], "spread": ["AB"]}
_MSG_TYPES |= {"cancel": ["F"], "replace": ["G", "AC"]}
_SIDE_NAMES = {value: name for name, value in SIDES.items()}
_LEG_TAGS = (Tag.LegSymbol, Tag.LegSide, Tag.LegRatioQty)
# The client writes these itself, from the instruction's other keys.
_IMPLIED = {Tag.MsgType, Tag.ClOrdID, Tag.HandlInst, Tag.TransactTime}
_TERMS = {Tag.OrderQty, Tag.OrdType, Tag.Price}
_REPEAT_MARKS = (Tag.PossDupFlag, Tag.PossResend, Tag.OrigSendingTime)
_DECIMAL = re.compile(r"-?([0-9]+\.?|[0-9]*\.[0-9]+)")


def new_order(fields: Pairs) -> Instruction:
    """The instruction that would make a client send this. SkippedError if there is none."""
    tags = _well_formed(fields, Tag.Symbol, Tag.Side, Tag.OrderQty, Tag.OrdType)
    if tags[Tag.Side] not in _SIDE_NAMES or tags[Tag.OrdType] not in ("1", "2", "3", "4"):
        raise _cannot("send that Side(54) or OrdType(40)")
    if tags.get(Tag.SecurityType, "OPT") not in ("OPT", "MLEG"):
        raise _cannot("send an order for what is no option")
    implied = {*_IMPLIED, *_TERMS, Tag.Side, *instruments.TAGS}
    is_stop = tags[Tag.OrdType] in ("3", "4")
    if tags[Tag.MsgType] == "AB":
        if is_stop:
            raise _cannot("give a spread a stop price")
        instruction: Instruction = {"do": "spread", "legs": _legs(fields)}
        implied |= {Tag.NoLegs, *_LEG_TAGS}
    elif series := series_of(fields):
        instruction = {"do": "stop" if is_stop else "order", "series": series}
    else:
        raise _cannot(f"send an order for {tags[Tag.Symbol]}, which is no series")
    instruction |= {"side": _SIDE_NAMES[tags[Tag.Side]], **_quantity_and_price(tags)}
    if is_stop:
        instruction["stop_price"] = _number(tags, Tag.StopPx)
        implied.add(Tag.StopPx)
    more = [(tag, value) for tag, value in fields if tag not in implied]
    if len(dict(more)) < len(more):
        raise _cannot("send a repeating group")
    return instruction | ({"tags": dict(more)} if more else {})


def change(fields: Pairs, order_fields: Pairs) -> Instruction:
    """The same for a cancel or a replace of the order that was sent as `order_fields`."""
    tags = _well_formed(fields, Tag.Symbol, Tag.Side)
    own = {*_IMPLIED, *_TERMS, Tag.OrigClOrdID}
    if other := [tag for tag, v in fields if tag not in own and (tag, v) not in order_fields]:
        raise _cannot(f"change an order's {named(other[0])}")
    if tags[Tag.MsgType] == "F":
        return {"do": "cancel"}
    _well_formed(fields, Tag.OrderQty, Tag.OrdType)
    return {"do": "replace", **_quantity_and_price(tags)}


def compare(fields: Pairs, instruction: Instruction, entry: Instruction) -> list[Comparison]:
    """A client's request against its instruction. `entry` is the one that began the order."""
    tags, do = dict(fields), instruction["do"]
    wanted: dict[str, str] = {Tag.Side: SIDES[entry["side"]]}
    if do != "cancel":
        price = instruction["price"]
        wanted[Tag.OrderQty] = str(instruction["quantity"])
        if entry["do"] != "stop":
            wanted[Tag.OrdType] = "1" if price is None else "2"
        elif do == "stop":
            wanted[Tag.OrdType] = "3" if price is None else "4"
            wanted[Tag.StopPx] = instruction["stop_price"]
        wanted |= {} if price is None else {Tag.Price: price}
    if instruction is entry:
        # An order that was asked for with no TimeInForce is a Day order.
        wanted |= {Tag.TimeInForce: "0"} | instruction.get("tags", {})
        tags.setdefault(Tag.TimeInForce, "0")
    if "legs" in entry and tags.get(Tag.Side) in ("B", "C"):  # as defined, or opposite
        tags[Tag.Side] = "1" if tags[Tag.Side] == "B" else "2"
    kinds, kind = _MSG_TYPES[do], tags[Tag.MsgType]
    rows = [Comparison(named(Tag.MsgType), " or ".join(kinds), kind, kind in kinds)]
    for tag, value in wanted.items():
        got = tags.get(tag, ABSENT)
        rows.append(Comparison(named(tag), value, got, _same(tag, value, got)))
    if series := entry.get("series"):
        # A cancel or a replace may give the root alone.
        by_root = instruction is not entry and tags.get(Tag.Symbol) == root_of(series)
        got = series_of(fields) or (series if by_root else "(not one)")
        rows.append(Comparison("series", series, got, got == series))
    elif instruction is entry:
        asked = _in_words((leg["side"], leg["ratio"], leg["series"]) for leg in entry["legs"])
        try:
            message = Fields(fields)
            message.pairs = fields  # a repeating group is read from these
            legs, problem = spreads.read_legs(message)
            got = _in_words((SIDE_NAMES[leg.side], leg.ratio, leg.series) for leg in legs)
            got = problem[1] if problem else got
        except MalformedError as error:
            got = str(error)
        rows.append(Comparison("legs", asked, got, asked == got))
    return rows


def series_of(fields: Pairs) -> str:
    """The OSI symbol of the series that a message names; empty if it names none."""
    try:
        return instruments.instrument(Fields(fields)).series
    except MalformedError:
        return ""


def _cannot(what: str) -> SkippedError:
    return SkippedError(f"an adapter cannot {what}")


def _well_formed(fields: Pairs, *required: str) -> dict[str, str]:
    tags = dict(fields)
    for tag in Tag.ClOrdID, Tag.TransactTime, *required:
        if not tags.get(tag):
            raise _cannot(f"leave out {named(tag)}")
    for tag in tags:
        if tag in _REPEAT_MARKS:
            raise _cannot(f"set {named(tag)}")
        if tag in (*_TERMS, Tag.ClOrdID, Tag.Side) and sum(t == tag for t, _ in fields) > 1:
            raise _cannot(f"repeat {named(tag)}")
    return tags


def _quantity_and_price(tags: dict[str, str]) -> Instruction:
    if (quantity := Decimal(_number(tags, Tag.OrderQty))) != int(quantity):
        raise _cannot("send part of a contract")
    if (is_limit := tags[Tag.OrdType] in ("2", "4")) != (Tag.Price in tags):
        raise _cannot("send a limit order with no price, or a market order with one")
    return {"quantity": int(quantity), "price": _number(tags, Tag.Price) if is_limit else None}


def _number(tags: dict[str, str], tag: str) -> str:
    if not _DECIMAL.fullmatch(value := tags.get(tag, "")) or len(value) > 30:
        raise _cannot(f"send a {named(tag)} that is no number")
    return value


def _legs(fields: Pairs) -> list[Instruction]:
    symbols, sides, ratios = ([v for t, v in fields if t == tag] for tag in _LEG_TAGS)
    with suppress(ValueError, KeyError):
        if int(dict(fields)[Tag.NoLegs]) == len(symbols):
            return [
                {"series": canonical(symbol), "side": _SIDE_NAMES[side], "ratio": int(ratio)}
                for symbol, side, ratio in zip(symbols, sides, ratios, strict=True)
            ]
    raise _cannot("name a leg but by its OSI symbol, side and ratio")


def _in_words(legs: Iterable[tuple[str, int, str]]) -> str:
    return ", ".join(sorted(f"{side} {ratio} {series}" for side, ratio, series in legs))


def _same(tag: str, wanted: str, got: str) -> bool:
    if _DECIMAL.fullmatch(wanted) and _DECIMAL.fullmatch(got):
        return Decimal(wanted) == Decimal(got)
    return sorted(wanted.split()) == sorted(got.split()) if tag == Tag.ExecInst else wanted == got
