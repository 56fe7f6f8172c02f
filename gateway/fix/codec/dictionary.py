"""The exchange's own FIX dictionaries in config/, read for checking messages against them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from gateway.fix.codec.wire import FIX42, FIX44, FIX50

_ROOT = Path(__file__).parents[3]
_CONFIG = _ROOT / "atrex" / "config" if (_ROOT / "atrex" / "config").is_dir() else _ROOT / "config"
_FILES = {
    FIX42: ("ATREX42.xml",),
    FIX44: ("ATREX44.xml",),
    FIX50: ("ATREXT11.xml", "ATREX50SP2.xml"),
}


class Field(NamedTuple):
    """A tag's definition."""

    name: str
    type: str
    values: tuple[str, ...]  # empty if any will do


class Layout(NamedTuple):
    """The fields of a header, a message's body or one entry of a repeating group."""

    positions: dict[str, int]  # by tag, in order
    required: list[str]
    groups: dict[str, "Layout"]  # by the tag of the count


class Dictionary(NamedTuple):
    """One FIX version's tags and messages."""

    fields: dict[str, Field]
    header: Layout
    messages: dict[str, Layout]


@cache
def dictionary(version: str) -> Dictionary:
    roots = [ElementTree.parse(_CONFIG / name).getroot() for name in _FILES[version]]

    def every(path: str) -> list[ElementTree.Element]:
        return [each for root in roots for each in root.iterfind(path)]

    fields = {
        each.attrib["number"]: Field(
            name=each.attrib["name"],
            type=each.attrib["type"],
            values=tuple(value.attrib["enum"] for value in each),
        )
        for each in every("fields/field")
    }
    tags = {field.name: tag for tag, field in fields.items()}
    components = {each.attrib["name"]: each for each in every("components/component")}

    def layout(parent: ElementTree.Element) -> Layout:
        add(found := Layout({}, [], {}), parent, required=True)
        return found

    def add(to: Layout, parent: ElementTree.Element, *, required: bool) -> None:
        for each in parent:
            name, needed = each.attrib["name"], required and each.get("required") == "Y"
            if each.tag == "component":
                add(to, components[name], required=needed)
                continue
            to.positions.setdefault(tags[name], len(to.positions))
            if needed:
                to.required.append(tags[name])
            if each.tag == "group":
                to.groups[tags[name]] = layout(each)

    messages = {each.attrib["msgtype"]: layout(each) for each in every("messages/message")}
    return Dictionary(fields, layout(every("header")[0]), messages)
