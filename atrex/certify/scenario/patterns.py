"""What a scenario expects of a FIX message, and how a message compares with it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fnmatch import fnmatchcase

from atrex.certify.results import Comparison
from atrex.certify.scenario.document import resolved
from atrex.certify.scenario.requests import SIDES
from atrex.certify.scenario.tokens import Pairs, Words, level, top
from engine.model.events import HOME
from gateway.fix.codec.tags import Tag, named

Expected = tuple[str, tuple[str, ...]]  # a tag, and the values that will do; "" is its absence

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
REPORT_KINDS = (*EXEC_TYPES, "fill", "status", "refused", *QUOTE_STATUSES, "snapshot")
_AMOUNTS = frozenset(
    (
        Tag.AvgPx,
        Tag.CumQty,
        Tag.LastPx,
        Tag.LastQty,
        Tag.LeavesQty,
        Tag.OrderQty,
        Tag.Price,
        Tag.StrikePrice,
        Tag.MDEntryPx,
        Tag.MDEntrySize,
    )
)
_DECIMAL = re.compile(r"-?([0-9]+\.?|[0-9]*\.[0-9]+)")
_QUOTE = "quote"  # stands for a snapshot's whole group of entries
ABSENT = "(absent)"


@dataclass
class Pattern:
    """One expected message: the line that describes it, and the tags that it must have."""

    text: str
    line: int
    wants: list[Expected]
    captures: dict[str, str] = field(default_factory=dict)
    name: str = ""  # the ClOrdID or QuoteID that was written before it
    venue: str = ""  # of an away fill

    def compare(self, message: Pairs, values: Mapping[str, str]) -> list[Comparison]:
        """A tag that is wanted twice is compared with its first and second occurrences."""
        rows, seen = [], Counter[str]()
        for tag, choices in self.wants:
            found = [snapshot(message)] if tag == _QUOTE else [v for t, v in message if t == tag]
            got = found[seen[tag]] if seen[tag] < len(found) else ""
            seen[tag] += 1
            wanted = [resolved(choice, values) for choice in choices]
            good = any(_fits(tag, choice, got) for choice in wanted)
            label = tag if tag == _QUOTE else named(tag)
            rows.append(Comparison(label, " or ".join(wanted) or ABSENT, got or ABSENT, good))
        return rows

    def fits(self, message: Pairs, values: Mapping[str, str]) -> bool:
        return all(row.good for row in self.compare(message, values))


def report(words: Words, version: str) -> Pattern:
    if not words:
        return in_tags(words)
    name, venue = words.label(REPORT_KINDS), ""
    kind = words.one_of(*REPORT_KINDS)
    wants = _of_kind(kind, version)
    if kind == "snapshot":
        wants[_QUOTE] = (words.top(),)
    elif kind == "fill":
        if words and words.peek().lower() != "on":
            wants[Tag.LastQty] = (str(words.count()),)
            words.at()
            wants[Tag.LastPx] = (words.price(),)
        venue = words.word("the away exchange") if words.take("on") else ""
        wants[Tag.LastMkt] = (venue or HOME,)
    else:
        if words and words.peek().lower() not in ("@", "at"):
            code = words.matching("[A-Z][A-Z_]+", "a reason code such as ATR_POSTED")
            wants[Tag.Text] = (f"{code}:*",)
        if words.take("@", "at"):
            wants[Tag.Price] = (words.price(),)
    if name:
        wants[Tag.QuoteID if kind in QUOTE_STATUSES else Tag.ClOrdID] = (name,)
    pattern = in_tags(words, wants)
    pattern.name, pattern.venue = name, venue
    return pattern


def route(words: Words, series: str) -> Pattern:
    venue = words.word("the away exchange")
    wants: dict[str, tuple[str, ...]] = {Tag.Side: (SIDES[words.one_of(*SIDES)],)}
    wants[Tag.OrderQty] = (str(words.count()),)
    words.at()
    pattern = in_tags(words, wants | {Tag.Price: (words.price(),), Tag.Symbol: (series,)})
    pattern.venue = venue
    return pattern


def in_tags(words: Words, wants: Mapping[str, tuple[str, ...]] | None = None) -> Pattern:
    """The line's own tags win over what its words imply."""
    words.end(tags=True, captures=True)
    given = dict(words.tags)
    if wants is None and not given.get(Tag.MsgType):
        raise words.error(f"a message in tags needs {named(Tag.MsgType)}")
    if "" in words.captures.values():
        raise words.error("a capture needs a tag, as in OrderID->order")
    every = [(tag, values) for tag, values in (wants or {}).items() if tag not in given]
    every += [(tag, (value,)) for tag, value in words.tags]
    every += [(tag, ("*",)) for tag in words.captures.values() if tag not in dict(every)]
    return Pattern(words.text, words.line, every, words.captures)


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
    tag = Tag.ExecTransType if kind == "status" and old else Tag.ExecType
    special = {"status": ("3",) if old else ("I",), "fill": ("1", "2") if old else ("F",)}
    wants: dict[str, tuple[str, ...]] = {
        Tag.MsgType: ("8",),
        tag: special.get(kind) or (EXEC_TYPES[kind],),
    }
    # In FIX 4.2 a status report repeats the order's state in ExecType.
    return wants | {Tag.ExecTransType: ("0",)} if old and kind != "status" else wants


def _fits(tag: str, wanted: str, got: str) -> bool:
    if tag in _AMOUNTS and _DECIMAL.fullmatch(wanted) and _DECIMAL.fullmatch(got):
        return Decimal(wanted) == Decimal(got)
    if "*" in wanted:
        return bool(got) and fnmatchcase(got, re.sub(r"[?\[]", r"[\g<0>]", wanted))
    return wanted == got
