"""The checks of the firm option `strict`: the FIX standard's session test cases 2 and 14.

QuickFIX's validator is not used, because it does not look inside repeating groups.
"""

import re

from gateway.fix.codec.dictionary import Dictionary, Layout, dictionary
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import (
    BAD_COUNT,
    BAD_FORMAT,
    BAD_MSG_TYPE,
    BAD_TAG,
    BAD_TIME,
    BAD_VALUE,
    EMPTY,
    FIX42,
    FIX44,
    FIX50,
    GROUP_OUT_OF_ORDER,
    MISSING,
    NOT_FOR_THIS_TYPE,
    OUT_OF_ORDER,
    REPEATED,
    MalformedError,
    Message,
    calendar_date,
    clip,
)

# Every MsgType of the standard. One that begins with U is privately defined, and so valid too.
_MSG_TYPES = {
    FIX42: re.compile(r"[0-9A-HJ-NP-TV-Za-m]|U.+"),
    FIX44: re.compile(r"[0-9A-HJ-NP-TV-Za-z]|A[A-Z]|B[A-H]|U.+"),
    FIX50: re.compile(r"[0-9A-HJ-NP-TV-Za-z]|[AB][A-Z]|C[A-E]|U.+"),
}
# These are in the dictionaries because we send them. From a firm they get a business reject.
_NOT_TAKEN = frozenset("8 9 B R W X Y b d f h r y AE AI AQ".split())  # noqa: SIM905

_DECIMAL = r"-?([0-9]+\.?[0-9]*|\.[0-9]+)"
_TIME = r"([01][0-9]|2[0-3]):[0-5][0-9]:([0-5][0-9]|60)(\.([0-9]{3}){1,4})?"
_FORMATS = {
    name: re.compile(pattern, re.DOTALL)
    for names, pattern in {
        "INT": r"-?[0-9]+",
        "LENGTH NUMINGROUP SEQNUM": r"[0-9]+",
        "DAYOFMONTH": r"0?[1-9]|[12][0-9]|3[01]",
        "AMT FLOAT PERCENTAGE PRICE PRICEOFFSET QTY": _DECIMAL,
        "CHAR": r".",
        "BOOLEAN": r"[YN]",
        "MONTHYEAR": r"[0-9]{4}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01]|w[1-5])?",
        "LOCALMKTDATE UTCDATE UTCDATEONLY": r"(?P<date>[0-9]{8})",
        "UTCTIMEONLY": _TIME,
        "UTCTIMESTAMP": rf"(?P<date>[0-9]{{8}})-{_TIME}",
    }.items()
    for name in names.split()
}


def is_garbled(message: Message) -> bool:
    """The standard has a message ignored unless MsgType is its third field."""
    if message.fault and (message.fault.tag, message.fault.reason) == (Tag.MsgType, EMPTY):
        return False
    return len(message.pairs) < 3 or message.pairs[2][0] != Tag.MsgType


def first_error(message: Message, version: str) -> MalformedError | None:
    if message.fault:
        return message.fault
    try:
        kind = message[Tag.MsgType]
        if not _MSG_TYPES[version].fullmatch(kind):
            raise MalformedError("", BAD_MSG_TYPE, f"MsgType(35) {clip(kind)} is not valid FIX")
        _Reader(message, dictionary(version)).check(kind)
        if message.get(Tag.PossDupFlag) == "Y":
            _check_original_time(message)
    except MalformedError as error:
        return error
    return None


def _check_original_time(message: Message) -> None:
    if message[Tag.MsgType] == "4" and Tag.OrigSendingTime not in message:
        return  # a gap fill repeats no message, and stock engines let it pass
    original, sent = message[Tag.OrigSendingTime], message[Tag.SendingTime]
    if original[: len(sent)] > sent:
        raise MalformedError("", BAD_TIME, "OrigSendingTime(122) is later than SendingTime(52)")


class _Reader:
    """Walks a message's fields in order, and raises at the first that breaks the dictionary."""

    def __init__(self, message: Message, known: Dictionary) -> None:
        self._pairs, self._at, self._known = message.pairs[:-1], 0, known  # less the CheckSum

    def check(self, kind: str) -> None:
        header = self._known.header
        in_header = self._section(header)
        for tag, _ in self._pairs[self._at :]:
            if tag in header.positions:
                raise self._error(tag, OUT_OF_ORDER, "belongs in the header, before the body")
        self._require(header, in_header)
        if kind in _NOT_TAKEN or (body := self._known.messages.get(kind)) is None:
            return
        in_body = self._section(body)
        if tag := self._next_tag():
            if tag not in self._known.fields:
                raise self._error(tag, BAD_TAG, "is not in the exchange's dictionary")
            if tag == Tag.CheckSum:
                raise self._error(tag, OUT_OF_ORDER, "belongs at the end")
            if any(count in in_body and _holds(body.groups[count], tag) for count in body.groups):
                raise self._error(tag, GROUP_OUT_OF_ORDER, "is apart from its repeating group")
            raise self._error(tag, NOT_FOR_THIS_TYPE, f"is not defined for MsgType {kind}")
        self._require(body, in_body)

    def _next_tag(self) -> str:
        return self._pairs[self._at][0] if self._at < len(self._pairs) else ""

    def _section(self, layout: Layout) -> set[str]:
        """A header or a body, whose fields may come in any order."""
        seen = set()
        while (tag := self._next_tag()) in layout.positions:
            if tag in seen:
                raise self._error(tag, REPEATED, "appears more than once")
            seen.add(tag)
            self._field(layout)
        return seen

    def _field(self, layout: Layout) -> None:
        tag, value = self._pairs[self._at]
        self._at += 1
        field = self._known.fields[tag]
        if pattern := _FORMATS.get(field.type):
            match = pattern.fullmatch(value)
            if not match or ("date" in pattern.groupindex and not calendar_date(match["date"])):
                raise self._error(tag, BAD_FORMAT, f"is not a valid {field.type}: {clip(value)}")
        if field.values:
            plain = value.lstrip("0") or "0" if field.type == "INT" else value
            parts = value.split(" ") if field.type.startswith("MULTIPLE") else [plain]
            if not set(parts) <= set(field.values):
                listed = " ".join(field.values)
                raise self._error(tag, BAD_VALUE, f"is {clip(value)}, not one of {listed}")
        if group := layout.groups.get(tag):
            self._group(tag, value, group)

    def _group(self, count: str, stated: str, layout: Layout) -> None:
        """Each entry begins with the group's first field, and keeps the dictionary's order."""
        entries: list[set[str]] = []
        first, last = next(iter(layout.positions)), -1
        while (tag := self._next_tag()) in layout.positions:
            if tag == first:
                entries.append(set())
            elif not entries or layout.positions[tag] <= last:
                raise self._error(tag, GROUP_OUT_OF_ORDER, "is out of order in its repeating group")
            entries[-1].add(tag)
            last = layout.positions[tag]
            self._field(layout)
        if (tag := self._next_tag()) and tag not in self._known.fields:
            raise self._error(tag, BAD_TAG, "is not in the exchange's dictionary")
        if (stated.lstrip("0") or "0") != str(len(entries)):
            raise self._error(count, BAD_COUNT, f"is {clip(stated)}, but {len(entries)} follow")
        for seen in entries:
            self._require(layout, seen)

    def _require(self, layout: Layout, seen: set[str]) -> None:
        for tag in layout.required:
            if tag not in seen:
                raise self._error(tag, MISSING, "not found")

    def _error(self, tag: str, reason: int, what: str) -> MalformedError:
        field = self._known.fields.get(tag)
        return MalformedError(tag, reason, what, name=field.name if field else "")


def _holds(layout: Layout, tag: str) -> bool:
    return tag in layout.positions or any(_holds(each, tag) for each in layout.groups.values())
