"""The names in the exchange's FIX dictionaries."""

from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

_PACKAGE = Path(__file__).parent.parent
_CONFIG = _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parent / "config"
VERSIONS = ("FIX.4.2", "FIX.4.4")


class Dictionary(NamedTuple):
    names: dict[int, str]
    meanings: dict[tuple[int, str], str]  # MsgType's are the messages' names
    header: frozenset[int]


def begin_string(version: str) -> str:
    if (full := f"FIX.{str(version).removeprefix('FIX.')}") not in VERSIONS:
        raise ValueError(f"version: {version!r} is not 4.2 or 4.4")
    return full


def path(version: str) -> Path:
    return _CONFIG / f"ATREX4{begin_string(version)[-1]}.xml"


@cache
def dictionary(version: str) -> Dictionary:
    root = ElementTree.parse(path(version)).getroot()
    fields = {int(each.attrib["number"]): each for each in root.iterfind("fields/field")}
    names = {tag: each.attrib["name"] for tag, each in fields.items()}
    meanings = {
        (tag, value.attrib["enum"]): value.attrib["description"].lower().replace("_", " ")
        for tag, each in fields.items()
        for value in each
    }
    meanings |= {(35, each.attrib["msgtype"]): each.attrib["name"] for each in root.iter("message")}
    header = {each.attrib["name"] for each in root.iterfind("header/field")}
    return Dictionary(names, meanings, frozenset(t for t, name in names.items() if name in header))


def number(tag: int | str) -> int:
    """A tag's number, from that or from its name in either version."""
    if isinstance(tag, int) or (tag.isascii() and tag.isdigit()):
        return int(tag)
    try:
        return _numbers()[tag]
    except KeyError:
        raise ValueError(f"no tag is named {tag!r}; give its number") from None


@cache
def _numbers() -> dict[str, int]:
    return {name: tag for version in VERSIONS for tag, name in dictionary(version).names.items()}
