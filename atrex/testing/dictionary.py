"""The names in the exchange's FIX dictionaries."""

from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

_PACKAGE = Path(__file__).parent.parent
_CONFIG = _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parent / "config"
# By BeginString. Under FIXT the session's messages have a dictionary of their own, which is first.
_FILES = {
    "FIX.4.2": ("ATREX42.xml",),
    "FIX.4.4": ("ATREX44.xml",),
    "FIXT.1.1": ("ATREXT11.xml", "ATREX50SP2.xml"),
}
VERSIONS = tuple(_FILES)
_SPELLINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4"} | dict.fromkeys(
    ("5.0", "5.0SP2", "FIXT.1.1"), "FIXT.1.1"
)


class Dictionary(NamedTuple):
    """One version's names for its tags and their coded values."""

    names: dict[int, str]
    meanings: dict[tuple[int, str], str]  # MsgType's are the messages' names
    header: frozenset[int]


def begin_string(version: str) -> str:
    """From a version's number, as in `4.4` or `5.0`, or from the BeginString itself."""
    try:
        return _SPELLINGS[str(version).upper().replace(" ", "").removeprefix("FIX.")]
    except KeyError:
        raise ValueError(f"version: {version!r} is not 4.2, 4.4 or 5.0") from None


def short_name(version: str) -> str:
    """4.2, 4.4 or 5.0."""
    full = begin_string(version)
    return next(name for name, each in _SPELLINGS.items() if each == full)


def path(version: str) -> Path:
    """The dictionary of the version's application messages."""
    return _CONFIG / _FILES[begin_string(version)][-1]


def transport_path(version: str) -> Path:
    """The dictionary of its header and session messages."""
    return _CONFIG / _FILES[begin_string(version)][0]


@cache
def dictionary(version: str) -> Dictionary:
    root = ElementTree.Element("fix")
    for name in _FILES[begin_string(version)]:
        root.extend(ElementTree.parse(_CONFIG / name).getroot())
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
    """A tag's number, from that or from its name in any version."""
    if isinstance(tag, int) or (tag.isascii() and tag.isdigit()):
        return int(tag)
    try:
        return _numbers()[tag]
    except KeyError:
        raise ValueError(f"no tag is named {tag!r}; give its number") from None


@cache
def _numbers() -> dict[str, int]:
    return {name: tag for version in VERSIONS for tag, name in dictionary(version).names.items()}
