"""A line of a scenario, taken a word at a time."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from atrex.certify.scenario.document import ScenarioError, names_in
from engine.model.prices import MAX_PRICE, cents, dollars
from gateway.fix.codec.tags import NAMES

Pairs = list[tuple[str, str]]

CONDITIONS = {"": "", "X": "offer not firm", "Y": "bid not firm", "F": "not firm", "T": "halted"}
BUILT_IN = ("now", "series")
_SYNONYMS = {"ack": "accepted", "acknowledged": "accepted", "canceled": "cancelled"}
_SYNONYMS |= {"filled": "fill", "mkt": "market"}

_NUMBERS = {name.lower(): tag for tag, name in NAMES.items()} | {"lastshares": "32"}
_QUOTED = r'"((?:[^"]|"")*)"'
_WORD = re.compile(rf'(?:{_QUOTED}|(\w+)=(?:{_QUOTED}|([^\s"|]*))|(@|[^\s"@|]+))[\s|]*')
_SEPARATOR = re.compile(r"\||\x01|\^A")
_RAW = re.compile(r"(8|35|MsgType)=")
_CAPTURE = re.compile(r"(\w*)->\$?([A-Za-z_]\w*)")


class Word(NamedTuple):
    """A word of a line. One in quotes is always a name, whatever it spells."""

    text: str
    quoted: bool

    @property
    def keyword(self) -> str:
        return "" if self.quoted else _SYNONYMS.get(self.text.lower(), self.text.lower())


def hint(word: str, known: Collection[str]) -> str:
    spellings = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), spellings, 1, 0.6):
        return f"did you mean {spellings[close[0]]}?"
    return f"the choices are {', '.join(known)}" if known else "there is none yet"


def level(size: object, price: object) -> str:
    return f"{size} @ {price}" if price else "none"


def top(bid: str, offer: str, condition: str = "") -> str:
    """A quote as scenarios write it, from two levels and OPRA's letter."""
    return ", ".join(filter(None, (f"{bid} x {offer}", CONDITIONS[condition])))


class Words:
    """Tags (`Price=1.05`) and captures (`OrderID->order`) are set aside; the rest are words."""

    def __init__(self, text: str, line: int) -> None:
        self.text, self.line = text.strip(), line
        self.tags: Pairs = []
        self.captures: dict[str, str] = {}  # a name, and the tag that gives it its value
        self._words: list[Word] = []
        if _RAW.match(self.text) and _SEPARATOR.search(self.text) and '"' not in self.text:
            self._read_log_line()
        else:
            self._read_words()

    def __bool__(self) -> bool:
        return bool(self._words)

    def error(self, what: str) -> ScenarioError:
        return ScenarioError(self.line, f"{what} (in `{self.text[:100]}`)")

    def peek(self, ahead: int = 0) -> str:
        return self._words[ahead].text if ahead < len(self._words) else ""

    def take(self, *choices: str) -> str:
        """The next word, as the choices spell it, if it is one of them."""
        for choice in choices:
            parts = choice.lower().split()
            if [word.keyword for word in self._words[: len(parts)]] == parts:
                del self._words[: len(parts)]
                return choice
        return ""

    def one_of(self, *choices: str) -> str:
        if choice := self.take(*choices):
            return choice
        found = f"`{self.peek()}` is not known here" if self else "a word is missing"
        raise self.error(f"{found}; {hint(self.peek(), choices)}")

    def word(self, what: str) -> str:
        if not self:
            raise self.error(f"{what} is missing")
        return self._words.pop(0).text

    def label(self, kinds: Collection[str]) -> str:
        """The ClOrdID that may stand before one of these words."""
        firsts = {kind.split()[0] for kind in kinds}
        if self and not self._words[0].quoted and self.peek().lower() in firsts:
            return ""
        # A synonym may still be a ClOrdID, as in `ack accepted`.
        first, second = ([word.keyword for word in self._words] + ["", ""])[:2]
        if second in firsts or (self and self._words[0].quoted):
            return self.word("")
        if first not in firsts and second.isalpha() and get_close_matches(self.peek(1), firsts):
            return self.word("")  # so that the error is about the misspelt word
        return ""

    def matching(self, pattern: str, what: str) -> str:
        if not re.fullmatch(pattern, word := self.word(what)):
            raise self.error(f"`{word}` is not {what}")
        return word

    def count(self, what: str = "a quantity") -> int:
        return int(self.matching("[0-9]{1,9}", what))

    def price(self) -> str:
        word = self.matching(r"[0-9]{0,9}\.[0-9]{1,2}0*|[0-9]{1,9}", "a price such as 1.05")
        if cents(word) > MAX_PRICE:
            raise self.error(f"`{word}` is above {dollars(MAX_PRICE)}")
        return dollars(cents(word))

    def net_price(self) -> str:
        """A price that may be a spread's, and so negative."""
        if not self.peek().startswith("-"):
            return self.price()
        self._words[0] = Word(self.peek()[1:], quoted=False)
        return dollars(-cents(self.price()))

    def at(self) -> None:
        self.one_of("@", "at")

    def level(self) -> tuple[int, str | None]:
        if self.take("none"):
            return 0, None
        size = self.count("a size, or none")
        self.at()
        return size, self.price()

    def sides(self) -> tuple[tuple[int, str | None], tuple[int, str | None]]:
        bid = self.level()
        self.one_of("x")
        return bid, self.level()

    def top(self) -> str:
        bid, offer = self.sides()
        letters = {words: letter for letter, words in CONDITIONS.items() if letter} | {"firm": ""}
        condition = letters[self.one_of(*letters)] if self else ""
        return top(level(*bid), level(*offer), condition)

    def end(self, *, tags: bool = False, captures: bool = False) -> None:
        if self:
            raise self.error(f"`{self.peek()}` is not expected here")
        if (self.tags and not tags) or (self.captures and not captures):
            raise self.error(f"{'a capture' if self.captures else 'a tag'} is not expected here")

    def check_names(self, known: Collection[str]) -> None:
        for name in names_in(self.text):
            if name not in known:
                what = f"${name} is no column of `examples`, and has not been captured"
                raise self.error(f"{what}; {hint(name, known)}")

    def _tag(self, name: str) -> str:
        if name.isascii() and name.isdigit() and len(name) < 10 and int(name):
            return str(int(name))
        if name.lower() not in _NUMBERS:
            close = hint(name, NAMES.values())
            advice = close if close.endswith("?") else "give its number"
            raise self.error(f"no tag is named `{name}`; {advice}")
        return _NUMBERS[name.lower()]

    def _read_log_line(self) -> None:
        for part in filter(None, map(str.strip, _SEPARATOR.split(self.text))):
            self._set_aside(part)

    def _set_aside(self, part: str) -> None:
        if capture := _CAPTURE.fullmatch(part):
            if capture[2] in self.captures:
                raise self.error(f"${capture[2]} is captured twice")
            self.captures[capture[2]] = capture[1] and self._tag(capture[1])
        elif "=" in part:
            name, _, value = part.partition("=")
            self.tags.append((self._tag(name), value))
        else:
            raise self.error(f"`{part}` should be TAG=VALUE")

    def _read_words(self) -> None:
        at = 0
        if curly := re.search("(^|[ =])[\u201c\u201d]", self.text):
            raise self.error(f'{curly[0][-1]} should be a straight quote, "')
        while at < len(self.text):
            if (match := _WORD.match(self.text, at)) is None:
                raise self.error(f"{self.text[at]} is out of place, or is not closed")
            (quoted, name, quoted_value, value, bare), at = match.groups(), match.end()
            if name:
                value = value if quoted_value is None else quoted_value.replace('""', '"')
                self.tags.append((self._tag(name), value))
            elif quoted is not None:
                self._words.append(Word(quoted.replace('""', '"'), quoted=True))
            elif "->" in bare or "=" in bare:
                self._set_aside(bare)
            elif bare := bare.removesuffix(","):
                self._words.append(Word(bare, quoted=False))
