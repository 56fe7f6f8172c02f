"""The columns that could be each field, by their headers and by what they hold."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Final

from atrex.chain.headers import PREFIXES, QUOTE_FIELDS, Meaning, meaning, normalize
from atrex.chain.numbers import is_absent
from atrex.chain.symbols import as_right, as_root, is_symbol, right_in
from atrex.chain.table import Table

Candidates = dict[str, dict[int, Meaning]]  # by field, then by the column's place

SIZES: Final = re.compile(r"(\S+?) ?[xX*\u00d7] ?(\S+)")

# `type` may hold American, `underlying` a price, and `size` the last trade's.
_CONTENTS: Final[dict[str, Callable[[str], object]]] = {
    "root": as_root,
    "type": as_right,
    "sizes": SIZES.fullmatch,
    "call_sizes": SIZES.fullmatch,
    "put_sizes": SIZES.fullmatch,
}


def find_candidates(table: Table) -> Candidates:
    found: Candidates = defaultdict(dict)
    markers: dict[int, str] = {}  # the columns that belong to the calls, or to the puts
    for at, header in enumerate(table.header.cells):
        known, values = meaning(header), sampled(table, at)
        if right := as_right(normalize(header)):
            markers[at] = right
        if _mostly(is_symbol, values):
            found["series"][at] = Meaning("series")
            if len(rights := set(map(right_in, values)) - {None}) == 1:
                markers[at] = rights.pop() or ""
        elif known and known.field == "series":
            found["named_series"][at] = known
        elif known and (known.field not in _CONTENTS or any(map(_CONTENTS[known.field], values))):
            found[known.field][at] = known
    _split_calls_and_puts(found, list(markers.values()), table)
    for at, known in found["series"].items():
        if at in markers:
            found[PREFIXES[markers[at]] + "series"][at] = known
    return found


def sampled(table: Table, at: int) -> list[str]:
    cells = (row.cell(at) for row in table.sample)
    return [cell for cell in cells if cell.isalpha() or not is_absent(cell)]


def _mostly(test: Callable[[str], bool], values: list[str]) -> bool:
    return 2 * sum(map(test, values)) >= len(values) > 0


def _split_calls_and_puts(found: Candidates, rights: list[str], table: Table) -> None:
    """Two Bid and two Ask columns are calls and puts, if the file says which come first."""
    bids, asks = list(found["bid"]), list(found["ask"])
    if len(bids) != 2 or len(asks) != 2 or max(bids[0], asks[0]) > min(bids[1], asks[1]):
        return
    if len({known.snapshot for known in found["bid"].values()}) != 1:
        return
    if len(set(rights)) != 2 and table.titles:
        rights = [right for cell in table.titles[-1].cells if (right := as_right(cell))]
    if len(set(rights)) != 2 or rights[0] == rights[-1]:
        return
    for field in QUOTE_FIELDS:
        if len(places := found.pop(field, {})) == 2:
            for right, at in zip((rights[0], rights[-1]), places, strict=True):
                found[PREFIXES[right] + field][at] = places[at]
