"""A spread's legs in words, as in `spread +1 C50 -2 C55`."""

import re

from atrex.certify.scenario.tokens import Pairs, Words
from engine.model.prices import scaled
from engine.model.series import root_of
from gateway.fix.codec.tags import Tag

_RATIO = re.compile(r"[-+][0-9]+(\.[0-9]+)?")
_SHORT_NAME = re.compile(r"([CP])([0-9]{1,5}(?:\.[0-9]{1,3})?)")
# NoLegs(555), and the standard's tags within it.
LEG_TAGS = frozenset(map(str, (555, 556, 564, 565, 566, *range(600, 625), 654, 685, 687, 1358)))


def legs(words: Words, series: str) -> Pairs:
    """The group of legs. Ratios go as they were written, so that bad ones can be tried."""
    group: Pairs = []
    while not group or _RATIO.fullmatch(words.peek()):
        ratio = words.matching(_RATIO.pattern, "a leg's signed ratio, such as +1 or -2")
        group.append((Tag.LegSymbol, leg_series(words, series)))
        group += [(Tag.LegRatioQty, ratio[1:]), (Tag.LegSide, "1" if ratio[0] == "+" else "2")]
    return [(Tag.NoLegs, str(len(group) // 3)), *group]


def leg_series(words: Words, series: str) -> str:
    """An OSI symbol; or `C50` or `P52.5`, in the root and expiry of the step's series."""
    word = words.word("the leg's series")
    if short := _SHORT_NAME.fullmatch(word):
        return f"{series[:-9]}{short[1]}{scaled(short[2], 3):08d}"
    return word


def root(group: Pairs) -> str:
    first = group[1][1]
    return root_of(first).strip() or first


def in_words(message: Pairs) -> str:
    names, ratios, sides = (
        [value for tag, value in message if tag == wanted]
        for wanted in (Tag.LegSymbol, Tag.LegRatioQty, Tag.LegSide)
    )
    each = zip(names, ratios, sides, strict=False)
    return " ".join(f"{'+' if side == '1' else '-'}{ratio} {name}" for name, ratio, side in each)
