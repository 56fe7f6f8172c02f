"""YAML as plain text, lists and mappings, each of which knows its line."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from atrex.text import read_text

Place = tuple[str | int, ...]  # the keys and indexes that lead to a value

_MAX_VALUES = 500_000  # aliases can multiply a small file without end
_MAX_DEPTH = 12
_NAME = re.compile(r"\$\$|\$([A-Za-z_]\w*)|\$\{([A-Za-z_]\w*)\}")
_HINTS = {
    "\\t": "use spaces, not tabs",
    "mapping values are not allowed": "check the indentation, and put quotes round text with `: `",
    "cannot start any token": "put quotes round text that starts with this character",
    "<block end>": "check the indentation",
}


class ScenarioError(Exception):
    """A mistake at one line of a scenario file."""

    def __init__(self, line: int, what: str) -> None:
        super().__init__(what)
        self.line = line


class Document(NamedTuple):
    """One YAML document, and the line on which each of its values starts."""

    data: Any
    lines: dict[Place, int]

    def line(self, *place: str | int) -> int:
        """The line of this value, or else of the nearest list or mapping that would hold it."""
        return next(
            self.lines[p] for n in range(len(place), -1, -1) if (p := place[:n]) in self.lines
        )


def documents(path: Path, warn: Callable[[str], None] | None = None) -> Iterator[Document]:
    """No scalar is given a type here, so NO, 1.10 and 010 stay as they were written."""
    # YAML refuses a trailing tab, and the no-break spaces that a copy from a web page brings.
    text = "\n".join(map(str.rstrip, read_text(path, warn).replace("\xa0", " ").split("\n")))
    try:
        for node in yaml.compose_all(text, yaml.BaseLoader):
            if node.value:
                lines: dict[Place, int] = {(): node.start_mark.line + 1}
                yield Document(_plain(node, (), lines), lines)
    except yaml.MarkedYAMLError as error:
        unclosed = error.context_mark and "block" not in (error.context or "block")
        mark = error.context_mark if unclosed else error.problem_mark
        what = ", ".join(filter(None, (error.context if unclosed else "", error.problem)))
        hint = next((f"; {hint}" for sign, hint in _HINTS.items() if sign in what), "")
        raise ScenarioError(mark.line + 1 if mark else 1, f"not valid YAML: {what}{hint}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise ScenarioError(line, f"character U+{error.character:04X} is not allowed") from None
    except RecursionError:
        raise ScenarioError(1, "lists or mappings are nested too deeply") from None


def names_in(text: str) -> list[str]:
    return [match[1] or match[2] for match in _NAME.finditer(text) if match[0] != "$$"]


def filled(data: Any, values: Mapping[str, str]) -> Any:
    """With these `$name`s replaced. Any other, and `$$`, is left for later."""
    if isinstance(data, str):
        return _NAME.sub(lambda match: values.get(match[1] or match[2], match[0]), data)
    if isinstance(data, list):
        return [filled(each, values) for each in data]
    return {key: filled(each, values) for key, each in data.items()}


def resolved(text: str, values: Mapping[str, str]) -> str:
    return _NAME.sub(lambda m: "$" if m[0] == "$$" else values[m[1] or m[2]], text)


def _plain(node: yaml.Node, place: Place, lines: dict[Place, int]) -> Any:
    line = lines[place]
    if len(place) > _MAX_DEPTH or len(lines) > _MAX_VALUES:
        raise ScenarioError(line, "this is nested too deeply, or repeated too often")
    if isinstance(node, yaml.ScalarNode):
        if not node.value and node.style is None:
            key = f"{place[-1]}: " if isinstance(place[-1], str) else ""
            raise ScenarioError(line, f"{key}the value is missing")
        if re.search("[\ud800-\udfff]", node.value):
            raise ScenarioError(line, "a \\u escape names half of a character")
        return node.value
    if isinstance(node, yaml.SequenceNode):
        lines |= {(*place, n): each.start_mark.line + 1 for n, each in enumerate(node.value)}
        return [_plain(each, (*place, n), lines) for n, each in enumerate(node.value)]
    mapping = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise ScenarioError(line, "a key should be a word")
        name = key.value.strip()
        if name in mapping:
            hint = "a new step starts with `- `" if place else "a new scenario starts with `---`"
            first = lines[*place, name]
            raise ScenarioError(line, f"{name}: it is already given on line {first}; {hint}")
        lines[*place, name] = line
        mapping[name] = _plain(value, (*place, name), lines)
    return mapping
