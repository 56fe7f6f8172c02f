"""The columns that could be each field, by their headers and by what they hold."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Final

from atrex.chain.headers import PREFIXES, Meaning, meaning, normalize
from atrex.chain.numbers import is_absent
from atrex.chain.sides import Candidates, split_calls_and_puts
from atrex.chain.symbols import as_right, as_root, is_osi, is_symbol, right_in
from atrex.chain.table import Table

SIZES: Final = re.compile(r"(\S+?) ?[xX*\u00d7] ?(\S+)")

# `type` may hold American, `underlying` a price, and `size` the last trade's.
_CONTENTS: Final[dict[str, Callable[[str], object]]] = {
    "root": as_root,
    "type": as_right,
    "sizes": SIZES.fullmatch,
    "call_sizes": SIZES.fullmatch,
    "put_sizes": SIZES.fullmatch,
}
# Only as a pair, since BS alone may be Black-Scholes.
_SHORT_SIZES: Final = {"bs": Meaning("bid_size", 1), "as": Meaning("ask_size", 1)}


def find_candidates(table: Table, given: Mapping[str, object]) -> Candidates:
    found: Candidates = defaultdict(dict)
    markers: dict[int, str] = {}  # the columns that belong to the calls, or to the puts
    has_short_sizes = _SHORT_SIZES.keys() <= set(map(normalize, table.header.cells))
    for at, header in enumerate(table.header.cells):
        known, values = meaning(header), sampled(table, at)
        if has_short_sizes:
            known = known or _SHORT_SIZES.get(normalize(header.removesuffix(".1")))
        if right := as_right(normalize(header)):
            markers[at] = right
        if _mostly(is_symbol, values):
            found["series"][at] = Meaning("series", rank=int(not any(map(is_osi, values))))
            if len(rights := set(map(right_in, values)) - {None}) == 1:
                markers[at] = rights.pop() or ""
        elif known and known.field == "series":
            found["named_series"][at] = known
        elif known and (known.field not in _CONTENTS or any(map(_CONTENTS[known.field], values))):
            found[known.field][at] = known
    split_calls_and_puts(found, list(markers.values()), table, given)
    for at, known in found["series"].items():
        if at in markers:
            found[PREFIXES[markers[at]] + "series"][at] = known
    return found


def sampled(table: Table, at: int) -> list[str]:
    cells = (row.cell(at) for row in table.sample if row.cells != table.header.cells)
    return [cell for cell in cells if cell.isalpha() or not is_absent(cell)]


def _mostly(test: Callable[[str], bool], values: list[str]) -> bool:
    return 2 * sum(map(test, values)) >= len(values) > 0
