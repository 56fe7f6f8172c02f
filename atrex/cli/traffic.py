"""`atrex log`: the firms' FIX messages, from the data folder, with tag names."""

import heapq
import shutil
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from atrex.cli.display import plain, say
from atrex.testing import Message
from atrex.testing.dictionary import VERSIONS, dictionary
from atrex.testing.message import pairs
from atrex.text import InputError
from gateway.fix.codec.wire import readable
from gateway.fix.session.traffic import Line, Traffic

_IN_HEADING = frozenset((8, 9, 10, 34, 35, 49, 52, 56))
_IDS = (11, 41, 117)


class Entry(NamedTuple):
    """A logged message, parsed, with the firm whose log it is in."""

    line: Line
    firm: str
    message: Message


@dataclass
class Filter:
    """Which logged messages to print."""

    types: list[str]  # codes or names
    cl_ord_id: str | None
    tags: list[str]
    direction: str | None
    heartbeats: bool

    def __post_init__(self) -> None:
        self._types = {_msg_type(name) for name in self.types}
        try:
            self._fields = {pair for text in self.tags for pair in pairs(text)}
        except ValueError as error:
            raise InputError(f"--tag: {error}") from None

    def passes(self, entry: Entry) -> bool:
        message = entry.message
        wanted = self.heartbeats or message.type not in ("0", "1")
        return (
            (message.type in self._types if self._types else wanted)
            and self.direction in (None, entry.line.direction)
            and self._fields.issubset(message.fields)
            and (self.cl_ord_id is None or self.cl_ord_id in map(message.get, _IDS))
        )


def show(data_dir: Path, firm: str | None, only: Filter, last: int | None, *, raw: bool) -> None:
    traffic = Traffic(data_dir)
    try:
        known = traffic.firms()
        if not known:
            raise InputError(f"no FIX traffic is logged in {data_dir}; is it the right --data-dir?")
        if not (firms := [each for each in known if firm in (None, readable(each))]):
            names = ", ".join(map(readable, known[:20])) + (", ..." if known[20:] else "")
            raise InputError(plain(f"no FIX traffic is logged for {firm}, only for {names}"))
        merged = heapq.merge(*(_read(traffic, each) for each in firms), key=lambda e: e.line.time)
        entries: Iterable[Entry] = filter(only.passes, merged)
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        for entry in entries if last is None else deque(entries, last):
            for line in _lines(entry, raw, width):
                say(line)
    except PermissionError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None


def _read(traffic: Traffic, firm: str) -> Iterator[Entry]:
    return (Entry(line, readable(firm), Message.parse(line.raw)) for line in traffic.read(firm))


def _lines(entry: Entry, raw: bool, width: int | None) -> Iterator[str]:
    """One line a message for a pipe, so that grep works; wrapped between fields on a terminal."""
    (time, direction, wire), firm, message = entry
    heading = f"{time} {firm} {direction:<3}"
    if raw:
        yield f"{heading} {readable(wire.decode('latin-1')).replace(chr(1), '|')}"
        return
    line = f"{heading} {message.meaning(35) or 'MsgType'}({message.type}) #{message.get(34)}"
    for tag, value in message.fields:
        if tag not in _IN_HEADING:
            name, meaning = message.name(tag), message.meaning(tag, value)
            shown = plain(f"{name}({tag})={value}" if name else f"{tag}={value}")
            shown += f" ({meaning})" if meaning else ""
            if width and len(line) + len(shown) + 2 > width:
                yield line
                line = "  "
            line += f"  {shown}"
    yield line


def _msg_type(name: str) -> str:
    if len(name) <= 2:
        return name
    for version in VERSIONS:
        for (tag, code), meaning in dictionary(version).meanings.items():
            if tag == 35 and meaning.lower() == name.lower():
                return code
    raise InputError(plain(f"--type: {name} is not a code such as 8, or a name such as Logon"))
