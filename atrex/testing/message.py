"""A FIX message as it was on the wire, and the ways of writing one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Self

from atrex.testing.dictionary import VERSIONS, Dictionary, dictionary, number

Price = str | Decimal
Value = str | int | Decimal | None
Fields = str | Mapping[Any, Value] | Iterable[tuple[int | str, Value]]

SOH = "\x01"
BARRIER = "settle-"  # how the TestReqIDs of the client's own barriers begin
_FIELD = re.compile(rb"(?<![^\x01])([0-9]{1,9})=([^\x01]*)")
_CODE = re.compile(r"([A-Z][A-Z_]+): ")
_SECRETS = frozenset((91, 96, 554, 925))


@dataclass(frozen=True, repr=False)
class Message:
    """`message[11]` or `message["ClOrdID"]` is that tag's first value, as text."""

    fields: tuple[tuple[int, str], ...]  # every one, in wire order
    sent: bool = False  # by the client

    @classmethod
    def parse(cls, raw: bytes, *, sent: bool = False) -> Self:
        """Passwords are left out, since transcripts end up in reports."""
        found = ((int(tag), value) for tag, value in _FIELD.findall(raw))
        return cls(tuple((t, "***" if t in _SECRETS else _decoded(v)) for t, v in found), sent)

    def __getitem__(self, tag: int | str) -> str:
        if (value := self.get(tag)) is None:
            raise KeyError(f"{self.name(tag)}({number(tag)}) not found in {self}")
        return value

    def __contains__(self, tag: int | str) -> bool:
        return self.get(tag) is not None

    def __str__(self) -> str:
        return "|".join(f"{tag}={value}" for tag, value in self.fields)

    def __repr__(self) -> str:
        return f"<{self.meaning(35) or 'Message'} {self}>"

    def get(self, tag: int | str) -> str | None:
        wanted = number(tag)
        return next((value for each, value in self.fields if each == wanted), None)

    def all(self, tag: int | str) -> list[str]:
        """Every value of a tag that is in a repeating group."""
        wanted = number(tag)
        return [value for each, value in self.fields if each == wanted]

    def name(self, tag: int | str) -> str:
        """A tag's name in this message's version; empty if the exchange does not use the tag."""
        return self._dictionary.names.get(number(tag), "")

    def meaning(self, tag: int | str, value: str | None = None) -> str:
        """A coded value in words, such as `partially filled`; otherwise empty."""
        value = self.get(tag) if value is None else value
        return self._dictionary.meanings.get((number(tag), value or ""), "")

    @property
    def type(self) -> str:
        return self.get(35) or ""

    @property
    def text(self) -> str:
        return self.get(58) or ""

    @property
    def code(self) -> str:
        """The stable code with which Text(58) begins, such as SPREAD_TOO_WIDE; or empty."""
        return match[1] if (match := _CODE.match(self.text)) else ""

    @property
    def is_barrier(self) -> bool:
        """True of the TestRequests that settling sends, and of their Heartbeats."""
        return (self.get(112) or "").startswith(BARRIER)

    @property
    def _dictionary(self) -> Dictionary:
        return dictionary(version if (version := self.get(8)) in VERSIONS else "FIX.4.4")


def pairs(fields: Fields) -> list[tuple[int, str | None]]:
    """From `11=A|55=XYZ`, a mapping or pairs. Tags are numbers or names."""
    if isinstance(fields, str):
        parts = [
            part.partition("=") for part in fields.split(SOH if SOH in fields else "|") if part
        ]
        if bad := next((tag for tag, equals, _ in parts if not equals), None):
            raise ValueError(f"{bad!r} is not TAG=VALUE")
        return [(number(tag.strip()), value) for tag, _, value in parts]
    given = fields.items() if isinstance(fields, Mapping) else fields
    return [(number(tag), exact(value)) for tag, value in given]


def exact(value: Value) -> str | None:
    if isinstance(value, float):
        raise TypeError(f'{value} is a float, which is not exact; write "{value}"')
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, Decimal):
        return f"{value:f}"
    return None if value is None else str(value)


def now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def _decoded(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeError:
        return value.decode("latin-1")
