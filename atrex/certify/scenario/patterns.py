"""What a scenario expects of a FIX message, and how a message compares with it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import NamedTuple

from atrex.certify.results import Comparison
from atrex.certify.scenario.document import names_in, resolved
from atrex.certify.scenario.requests import SIDES
from atrex.certify.scenario.spreads import leg_series
from atrex.certify.scenario.tokens import Pairs, Words, level, top
from engine.model.events import HOME
from gateway.fix.codec.tags import Tag, named

Choices = Mapping[str, tuple[str, ...]]  # by tag, the values that will do

EXEC_TYPES = {
    "accepted": "0",
    "cancelled": "4",
    "replaced": "5",
    "pending": "6",
    "rejected": "8",
    "expired": "C",
    "restated": "D",
}
QUOTE_STATUSES = {
    "quote accepted": ("0",),
    "quote rejected": ("5",),
    "quotes cancelled": ("1", "2", "3", "4"),
}
# Each one's ExecTransType in FIX 4.2, and its ExecType later.
AMENDMENTS = {"busted": ("1", "H"), "corrected": ("2", "G")}
REPORT_KINDS = (*EXEC_TYPES, *AMENDMENTS, "fill", "status", "refused", *QUOTE_STATUSES, "snapshot")
_AMOUNTS = frozenset(
    (
        Tag.AvgPx,
        Tag.CumQty,
        Tag.LastPx,
        Tag.LastQty,
        Tag.LeavesQty,
        Tag.OrderQty,
        Tag.Price,
        Tag.StopPx,
        Tag.MinQty,
        Tag.MaxFloor,
        Tag.StrikePrice,
        Tag.MDEntryPx,
        Tag.MDEntrySize,
    )
)
_DECIMAL = re.compile(r"-?([0-9]+\.?|[0-9]*\.[0-9]+)")
_QUOTE = "quote"  # stands for a snapshot's whole group of entries
ABSENT = "(absent)"


class Want(NamedTuple):
    """One condition on a message."""

    tag: str
    choices: tuple[str, ...]  # "" is the tag's absence
    occurrence: int = 0  # of a tag that a message repeats

    def fits(self, got: str, values: Mapping[str, str]) -> bool:
        return any(_fits(self.tag, choice, got, values) for choice in self.choices)


@dataclass
class Pattern:
    """One expected message: the line that describes it, and the tags that it must have."""

    text: str
    line: int
    wants: list[Want]
    captures: dict[str, str] = field(default_factory=dict)
    name: str = ""  # the ClOrdID or QuoteID that was written before it
    venue: str = ""  # of an away fill

    def compare(self, message: Pairs, values: Mapping[str, str]) -> list[Comparison]:
        rows = []
        for want in self.wants:
            tag = want.tag
            found = [snapshot(message)] if tag == _QUOTE else [v for t, v in message if t == tag]
            got = found[want.occurrence] if want.occurrence < len(found) else ""
            wanted = " or ".join(resolved(choice, values) for choice in want.choices)
            label = tag if tag == _QUOTE else named(tag)
            rows.append(Comparison(label, wanted or ABSENT, got or ABSENT, want.fits(got, values)))
        return rows

    def fits(self, message: Pairs, values: Mapping[str, str]) -> bool:
        return all(row.good for row in self.compare(message, values))


def report(words: Words, version: str, request: str = "", series: str = "") -> Pattern:
    """A report on an order is about the ClOrdID `request`, unless its line names another."""
    name, venue, said, assumed = "", "", None, {}
    if words:
        name = words.label(REPORT_KINDS)
        whole = words.peek().lower() == "filled"
        kind = words.one_of(*REPORT_KINDS)
        said = _of_kind(kind, version)
        if kind == "snapshot":
            said[_QUOTE] = (words.top(),)
        elif kind in AMENDMENTS:
            said |= _last_fill(words) if words else {}
        elif kind == "fill":
            if words.take("leg"):
                said[Tag.MultiLegReportingType] = ("2",)
                said[Tag.Side] = (SIDES[words.one_of(*SIDES)],)
            if words and words.peek().lower() != "on":
                said[Tag.LastQty] = (str(words.count()),)
                if Tag.MultiLegReportingType in said:
                    said[Tag.Symbol] = (leg_series(words, series),)
                words.at()
                said[Tag.LastPx] = (words.net_price(),)
            elif whole:
                said[Tag.OrdStatus] = ("2",)
            if words.take("on"):
                said[Tag.LastMkt] = (venue := words.word("the away exchange"),)
            else:
                assumed[Tag.LastMkt] = HOME
        else:
            if words and words.peek().lower() not in ("@", "at"):
                code = words.matching("[A-Z][A-Z_]+", "a reason code such as ATR_POSTED")
                said[Tag.Text] = (f"{code}:*",)
            if words.take("@", "at"):
                said[Tag.Price] = (words.net_price(),)
        if name:
            said[Tag.QuoteID if kind in QUOTE_STATUSES else Tag.ClOrdID] = (name,)
    msg_type = said[Tag.MsgType][0] if said else dict(words.tags).get(Tag.MsgType)
    if request and not name and msg_type in ("8", "9"):
        assumed[Tag.ClOrdID] = request
    pattern = in_tags(words, said, assumed)
    pattern.name, pattern.venue = name, venue
    return pattern


def _last_fill(words: Words) -> dict[str, tuple[str, ...]]:
    size = str(words.count())
    words.at()
    return {Tag.LastQty: (size,), Tag.LastPx: (words.net_price(),)}


def route(words: Words, series: str) -> Pattern:
    venue = words.word("the away exchange")
    said: dict[str, tuple[str, ...]] = {Tag.Side: (SIDES[words.one_of(*SIDES)],)}
    said[Tag.OrderQty] = (str(words.count()),)
    words.at()
    pattern = in_tags(words, said | {Tag.Price: (words.price(),)}, {Tag.Symbol: series})
    pattern.venue = venue
    return pattern


def in_tags(
    words: Words, said: Choices | None = None, assumed: Mapping[str, str] | None = None
) -> Pattern:
    """Both the line's tags and what its words `said` must hold.

    What is `assumed` is not written in the line, so a tag takes its place.
    """
    words.end(tags=True, captures=True)
    given = dict(words.tags)
    if said is None and not given.get(Tag.MsgType):
        raise words.error(f"a message in tags needs {named(Tag.MsgType)}")
    if "" in words.captures.values():
        raise words.error("a capture needs a tag, as in OrderID->order")
    wants = [Want(tag, choices) for tag, choices in (said or {}).items()]
    wants += [Want(tag, (value,)) for tag, value in (assumed or {}).items() if tag not in given]
    seen = Counter[str]()
    for tag, value in words.tags:
        if not seen[tag] and said and tag in said and _contradicts(tag, value, said[tag]):
            implied = " or ".join(said[tag])
            raise words.error(f"{named(tag)}={value} contradicts the words, which mean {implied}")
        wants.append(Want(tag, (value,), seen[tag]))
        seen[tag] += 1
    for tag in words.captures.values():
        if given.get(tag) == "":
            raise words.error(f"{named(tag)} cannot be both absent and captured")
        if all(want.tag != tag for want in wants):
            wants.append(Want(tag, ("*",)))
    return Pattern(words.text, words.line, wants, words.captures)


def snapshot(message: Pairs) -> str:
    """A MarketDataSnapshot's entries, as a scenario writes a quote."""
    entries: dict[str, dict[str, str]] = {}
    entry: dict[str, str] = {}
    for tag, value in message:
        entry = entries.setdefault(value, {}) if tag == Tag.MDEntryType else entry
        entry[tag] = value
    sides = entries.get("0", {}), entries.get("1", {})
    marks = "".join(side.get(Tag.QuoteCondition, "-") for side in sides)
    bid, offer = (
        level(size, side.get(Tag.MDEntryPx) if size != "0" else None)
        for side in sides
        for size in [side.get(Tag.MDEntrySize, "0")]
    )
    return top(bid, offer, {"--": "", "-I": "X", "I-": "Y", "II": "F"}.get(marks, "T"))


def _of_kind(kind: str, version: str) -> dict[str, tuple[str, ...]]:
    old = version == "4.2"
    if kind in QUOTE_STATUSES:
        types = ("b",) if old else ("AI", "b")
        return {Tag.MsgType: types, Tag.QuoteStatus: QUOTE_STATUSES[kind]}
    if kind in ("refused", "snapshot"):
        return {Tag.MsgType: ("9" if kind == "refused" else "W",)}
    if kind in AMENDMENTS:
        trans_type, exec_type = AMENDMENTS[kind]
        tag, value = (Tag.ExecTransType, trans_type) if old else (Tag.ExecType, exec_type)
        return {Tag.MsgType: ("8",), tag: (value,)}
    tag = Tag.ExecTransType if kind == "status" and old else Tag.ExecType
    special = {"status": ("3",) if old else ("I",), "fill": ("1", "2") if old else ("F",)}
    wants: dict[str, tuple[str, ...]] = {
        Tag.MsgType: ("8",),
        tag: special.get(kind) or (EXEC_TYPES[kind],),
    }
    # In FIX 4.2 a status report repeats the order's state in ExecType.
    return wants | {Tag.ExecTransType: ("0",)} if old and kind != "status" else wants


def _contradicts(tag: str, value: str, implied: tuple[str, ...]) -> bool:
    """Whether no message could meet both. What cannot be told yet is left to the comparison."""
    if any(map(names_in, (value, *implied))):
        return False
    if "*" not in value:
        return not Want(tag, implied).fits(resolved(value, {}), {})
    return not any("*" in each or _fits(tag, value, resolved(each, {}), {}) for each in implied)


def _fits(tag: str, wanted: str, got: str, values: Mapping[str, str]) -> bool:
    # The stars are found first, so that one in a captured value is only a star.
    parts = [resolved(part, values) for part in wanted.split("*")]
    if len(parts) > 1:
        literal = (re.sub(r"[*?\[]", r"[\g<0>]", part) for part in parts)
        return bool(got) and fnmatchcase(got, "*".join(literal))
    if tag in _AMOUNTS and _DECIMAL.fullmatch(parts[0]) and _DECIMAL.fullmatch(got):
        return Decimal(parts[0]) == Decimal(got)
    return parts[0] == got
