"""FIX as bytes: frames in and out.

Text from the wire is decoded as Latin-1, one character a byte, so it is echoed byte for byte
whatever its real encoding. `readable` turns it into what its sender meant.
"""

import re
from datetime import date
from functools import lru_cache
from time import gmtime, strftime
from typing import Final
from zlib import adler32

from gateway.fix.codec.layouts import Layouts
from gateway.fix.codec.tags import DATA_FIELDS, SECRETS, Tag, named

SOH: Final = "\x01"
FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
FIX50: Final = "FIXT.1.1"  # the BeginString of FIX 5.0 SP2, the only version that we take over FIXT
APPL_VER_ID: Final = "9"  # FIX 5.0 SP2
MAX_NUMBER: Final = (1 << 31) - 1  # in a sequence number, a count or any other whole number

# SessionRejectReason(373)
BAD_TAG, MISSING, EMPTY, BAD_VALUE, BAD_FORMAT, REPEATED, BAD_COUNT = 0, 1, 4, 5, 6, 13, 16
NOT_FOR_THIS_TYPE, BAD_COMP_ID, BAD_TIME, BAD_MSG_TYPE = 2, 9, 10, 11
OUT_OF_ORDER, GROUP_OUT_OF_ORDER = 14, 15

_START = re.compile(rb"8=FIX[!-~]{0,12}\x019=([0-9]{1,24})\x01")
_PART_OF_START = re.compile(rb"8(=(F(I(X[!-~]{0,12}(\x01(9(=[0-9]{0,24})?)?)?)?)?)?)?")
_TRAILERS = [b"10=%03d\x01" % value for value in range(256)]
# By how a frame ends, the checksum of all its bytes, those of the trailer included.
_SUM_OF_FRAME = {b"\x01" + end: (value + sum(end)) & 255 for value, end in enumerate(_TRAILERS)}
_ANY_TRAILER = re.compile(rb"\x0110=[0-9]*\x01")
_INVALID_TAG = re.compile(r"(0|-[1-9][0-9]{0,8})=")
_FIELDS = re.compile(r"\x01([1-9][0-9]{0,8})=([^\x01]+)")
_FIELD = re.compile(r"0*([1-9][0-9]{0,8})=([^\x01]*)\x01")
_TIMESTAMP = re.compile(r"[0-9]{8}-([01][0-9]|2[0-3]):[0-5][0-9]:([0-5][0-9]|60)(\.[0-9]{1,12})?")
_LONGEST_TIMESTAMP = 30
_DATA_LENGTHS = frozenset(DATA_FIELDS)
# A message that repeats one of these is rejected, and the first value is the one that counts.
_HEADER = frozenset(
    {Tag.BeginString, Tag.BodyLength, Tag.MsgType, Tag.MsgSeqNum, Tag.SendingTime}
    | {Tag.SenderCompID, Tag.TargetCompID, Tag.PossDupFlag, Tag.PossResend}
)
_layouts = Layouts()


class MalformedError(Exception):
    """A message that gets a session-level Reject."""

    def __init__(self, tag: str, reason: int, what: str, *, name: str = "") -> None:
        subject = f"{name}({tag})" if name else named(tag)
        super().__init__(f"{subject} {what}" if tag else what)
        self.tag, self.reason = tag, reason


class GarbledError(Exception):
    """Bytes that are no FIX message. They have been skipped, as the standard asks."""


class TooLongError(Exception):
    """A BodyLength over the limit."""


class Message(dict[str, str]):
    """A received message: each tag's last value, and in `pairs` every field in order.

    Reading a tag that is absent, or is not of the form asked for, raises MalformedError. `fault` is
    what is already known to be wrong with the message.
    """

    fault: MalformedError | None = None
    _pairs: list[tuple[str, str]] | None = None  # most messages have no tag twice, and need none

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return list(self.items()) if self._pairs is None else self._pairs

    @pairs.setter
    def pairs(self, pairs: list[tuple[str, str]]) -> None:
        self._pairs = pairs

    def __missing__(self, tag: str) -> str:
        raise MalformedError(tag, MISSING, "not found")

    def whole(self, tag: str) -> int:
        text = self[tag]
        if not (text.isascii() and text.isdigit()):
            raise MalformedError(tag, BAD_FORMAT, f"is not a whole number: {clip(text)}")
        if len(text) > 20 or int(text) > MAX_NUMBER:
            raise MalformedError(tag, BAD_VALUE, f"is too large: {clip(text)}")
        return int(text)

    def timestamp(self, tag: str) -> str:
        if len(text := self[tag]) > _LONGEST_TIMESTAMP or not _is_timestamp(text):
            raise MalformedError(tag, BAD_FORMAT, f"is not a UTC timestamp: {clip(text)}")
        return text

    def choice(self, tag: str, allowed: str) -> str:
        if len(text := self[tag]) != 1 or text not in allowed:
            raise MalformedError(tag, BAD_VALUE, f"is {clip(text)}, not one of {' '.join(allowed)}")
        return text

    def once(self, tags: frozenset[str]) -> None:
        """Refuse a message that gives one of these tags twice, since either could be meant."""
        if self._pairs is not None and len(self._pairs) != len(self):
            seen = set()
            for tag, _ in self.pairs:
                if tag in seen and tag in tags:
                    raise MalformedError(tag, REPEATED, "appears more than once")
                seen.add(tag)

    def group(self, count: str, first: str) -> "list[Message]":
        """A repeating group's entries. The last one runs on to the end of the message."""
        entries: list[list[tuple[str, str]]] = []
        for pair in self.pairs:
            if pair[0] == first:
                entries.append([])
            if entries:
                entries[-1].append(pair)
        if count in self and self.whole(count) != len(entries):
            found = f"is {self[count]}, but {len(entries)} entries begin with {named(first)}"
            raise MalformedError(count, BAD_COUNT, found)
        return [_message(pairs) for pairs in entries]


class Framer:
    """Cuts a byte stream into messages, wherever the reads happened to split it."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self.buffer = bytearray()
        self._awaits_logon = True

    def next(self) -> bytes | None:
        """The next whole frame, or None until more arrives."""
        buffer = self.buffer
        if not buffer:
            return None
        if (start := _START.match(buffer)) is None:
            if _PART_OF_START.fullmatch(buffer):
                return None
            raise self._skip("it does not begin with BeginString(8) and BodyLength(9)")
        length = int(start[1])
        if length > self.max_bytes:
            raise TooLongError(f"BodyLength(9) is {length}, over the limit of {self.max_bytes}")
        end = start.end() + length
        if len(buffer) < end + 7 and not self._ended_early(end):
            return None
        raw = bytes(buffer[: end + 7])
        if _SUM_OF_FRAME.get(raw[end - 1 :]) != _checksum(raw):
            raise self._skip_wrong_end(raw, end, length)
        del buffer[: end + 7]
        self._awaits_logon = False
        return raw

    def _skip_wrong_end(self, raw: bytes, end: int, length: int) -> GarbledError:
        if not raw.startswith(b"\x0110=", end - 1):
            return self._skip(f"BodyLength(9) is {length}, but CheckSum(10) does not follow there")
        del self.buffer[: end + 3]
        return self._skip(f"CheckSum(10) should be {_checksum(raw[:end]):03d}")

    def _ended_early(self, end: int) -> bool:
        """Whether a message that is shorter than it says is all there.

        Its sender is then waiting for an answer, and no more bytes will come to show the mistake.
        """
        buffer = self.buffer
        if _ANY_TRAILER.match(buffer, end - 1):  # a CheckSum of fewer than three digits
            return True
        if not self._awaits_logon or not _ANY_TRAILER.search(buffer[-8:]):
            return False
        # A data field may hold what looks like a trailer.
        return not any(b"\x01%s=" % tag.encode() in buffer for tag in DATA_FIELDS)

    def _skip(self, why: str) -> GarbledError:
        if (at := self.buffer.find(b"8=FIX", 1)) < 0:
            # The last few bytes may be the start of the next message.
            at = self.buffer.rfind(b"8", max(1, len(self.buffer) - 4))
        del self.buffer[: at if at > 0 else len(self.buffer)]
        return GarbledError(why)


def parse(raw: bytes) -> Message:
    """Never fails: what is wrong with the message is in its `fault`."""
    text = raw.decode("latin-1")
    fields = text.count(SOH)
    for pattern, tags in _layouts.by_length.get(fields, ()):
        if match := pattern.fullmatch(text):
            return Message(zip(tags, match.groups()))  # noqa: B905
    message = _message(_FIELDS.findall(SOH + text))
    if len(message) == fields and _DATA_LENGTHS.isdisjoint(message):
        _layouts.note(tuple(message))
        return message
    if len(message.pairs) != fields or not _DATA_LENGTHS.isdisjoint(message):
        message = _parse_field_by_field(text)
    try:
        message.once(_HEADER)
    except MalformedError as error:
        message.fault = message.fault or error
        message.update(pair for pair in reversed(message.pairs) if pair[0] in _HEADER)
    return message


def frame(version: str, body: str) -> bytes:
    head = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1")
    return head + _TRAILERS[_checksum(head)]


def redacted(raw: bytes, message: Message) -> bytes:
    """The frame with its passwords hidden, for a log."""
    if SECRETS.isdisjoint(message):
        return raw
    fields = (f"{tag}={'***' if tag in SECRETS else value}\x01" for tag, value in message.pairs)
    return "".join(fields).encode("latin-1")


def template(text: str) -> str:
    """Turns `|` into SOH. Values go in afterwards, so that a `|` in a client's text is kept."""
    return text.replace("|", SOH)


def field(tag: str, value: object) -> str:
    """Nothing at all for an absent value, since FIX allows no empty one."""
    return "" if value is None or value == "" else f"{tag}={value}\x01"


def readable(text: str) -> str:
    """Wire text as its sender meant it: UTF-8 where that is valid, and otherwise Latin-1."""
    if text.isascii():
        return text
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def spellings(text: str) -> list[str]:
    """How readable text may have been written on the wire: as UTF-8, or as Latin-1."""
    return list(dict.fromkeys([text.encode(errors="replace").decode("latin-1"), text]))


def clip(text: str) -> str:
    """A client's value, made short and safe enough to quote in a Text field."""
    text = text.replace(SOH, "|")
    return text if len(text) <= 64 else f"{text[:61]}..."


def utc_timestamp(microseconds: int) -> str:
    return _to_milliseconds(microseconds // 1000)


def is_timestamp(text: str) -> bool:
    return len(text) <= _LONGEST_TIMESTAMP and _is_timestamp(text)


@lru_cache(maxsize=1024)
def calendar_date(text: str) -> date | None:
    if len(text) != 8 or not (text.isascii() and text.isdigit()):
        return None
    try:
        return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        return None


@lru_cache(maxsize=4)
def _to_milliseconds(milliseconds: int) -> str:
    return f"{strftime('%Y%m%d-%H:%M:%S', gmtime(milliseconds // 1000))}.{milliseconds % 1000:03d}"


@lru_cache(maxsize=64)
def _is_timestamp(text: str) -> bool:
    return bool(_TIMESTAMP.fullmatch(text) and calendar_date(text[:8]))


def _checksum(data: bytes) -> int:
    # Adler-32's low half is 1 + the sum of the bytes, as long as that stays under 65,521.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return (adler32(data) - 1) & 255
    return sum(data) & 255


def _message(pairs: list[tuple[str, str]], fault: MalformedError | None = None) -> Message:
    message = Message(pairs)
    message.pairs, message.fault = pairs, fault
    return message


def _parse_field_by_field(text: str) -> Message:
    """The slow way, for a message with data fields or mistakes."""
    pairs: list[tuple[str, str]] = []
    faults: list[MalformedError] = []
    at, last = 0, Tag.BeginString
    while at < len(text):
        if (match := _FIELD.match(text, at)) is None:
            if invalid := _INVALID_TAG.match(text, at):
                faults.append(MalformedError(invalid[1], BAD_TAG, "is not a valid tag number"))
            else:
                what = f"the field after {named(last)} has no tag"
                faults.append(MalformedError("", BAD_TAG, what))
            at = text.find(SOH, at) + 1 or len(text)
            continue
        (tag, value), at = match.groups(), match.end()
        if pairs and DATA_FIELDS.get(last) == tag:
            length = pairs[-1][1]
            known = length.isascii() and length.isdigit() and len(length) < 10
            end = match.start(2) + int(length) if known else len(text)
            if end < len(text) - 7 and text[end] == SOH:
                value, at = text[match.start(2) : end], end + 1
            else:
                faults.append(MalformedError(last, BAD_VALUE, f"is not the length of {named(tag)}"))
        if value:
            pairs.append((tag, value))
            last = tag
        else:
            faults.append(MalformedError(tag, EMPTY, "has no value"))
    return _message(pairs, faults[0] if faults else None)
