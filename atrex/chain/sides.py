"""Two Bid and Ask pairs on a row: which are the calls', and which the puts'."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from atrex.chain.headers import PREFIXES, QUOTE_FIELDS, Meaning, normalize
from atrex.chain.numbers import Numbers
from atrex.chain.problems import ChainError
from atrex.chain.symbols import as_right
from atrex.chain.table import Table

Candidates = dict[str, dict[int, Meaning]]  # by field, then by the column's place


def split_calls_and_puts(
    found: Candidates, marked: list[str], table: Table, given: Mapping[str, object]
) -> None:
    """`marked` is C or P for each column that shows its side, and `given` the user's choices."""
    bids, asks = list(found["bid"]), list(found["ask"])
    if len(bids) != 2 or len(asks) != 2 or max(bids[0], asks[0]) > min(bids[1], asks[1]):
        return
    if len({known.snapshot for known in found["bid"].values()}) != 1:
        return
    if given.get("bid") is not None or given.get("ask") is not None:
        return
    clues = _clues(found, marked, table, given)
    if not (order := next((each for each in clues if each and each[0] != each[-1]), None)):
        return
    prefixes = PREFIXES[order[0]], PREFIXES[order[-1]]
    for field in (*QUOTE_FIELDS, "root", "expiry", "strike"):
        places = found[field]
        if len(places) == 2 and (field in QUOTE_FIELDS or _one_each(list(places), bids, table)):
            for prefix, at in zip(prefixes, places, strict=True):
                found[prefix + field][at] = places[at]
            del found[field]
        elif field in QUOTE_FIELDS:
            del found[field]


def _clues(
    found: Candidates, marked: list[str], table: Table, given: Mapping[str, object]
) -> Iterator[list[str]]:
    """The sides from left to right, by each kind of evidence, the strongest first."""
    bids = list(found["bid"])
    for right, other in "CP", "PC":
        if (at := given.get(PREFIXES[right] + "bid")) in bids:
            yield [right, other] if at == bids[0] else [other, right]
    yield marked
    for title in table.titles[-1:]:
        words = re.findall("[a-z]+", " ".join(title.cells).lower())
        # In cells of their own, unlike those of a sentence such as "XYZ puts and calls".
        if sum(bool(re.search("(?i)call|put", cell)) for cell in title.cells) > 1:
            yield [side for word in words if len(word) > 1 and (side := as_right(word))]
    yield _by_prices(found, table)
    if {"bx", "ax"} <= set(map(normalize, table.header.cells)):  # thinkorswim
        yield ["C", "P"]


def _by_prices(found: Candidates, table: Table) -> list[str]:
    """As the strike rises, calls get cheaper and puts dearer."""
    if len(found["strike"]) != 1:
        return []
    (strike,), (left, right), numbers = found["strike"], found["ask"], Numbers(None)
    expiries = defaultdict(list)
    for row in table.sample:
        try:
            prices = numbers.price("", row.cell(left)), numbers.price("", row.cell(right))
            if prices[0] and prices[1]:
                key = tuple(map(row.cell, (*found["root"], *found["expiry"])))
                expiries[key].append(
                    (numbers.strike(row.cell(strike), 1000), prices[0] - prices[1])
                )
        except ChainError:
            continue
    steps = [
        higher[1] < lower[1]
        for rows in expiries.values()
        for lower, higher in pairwise(sorted(rows))
        if lower[0] != higher[0] and lower[1] != higher[1]
    ]
    if not steps or 0.1 < sum(steps) / len(steps) < 0.9:
        return []
    return ["C", "P"] if 2 * sum(steps) > len(steps) else ["P", "C"]


def _one_each(places: list[int], bids: list[int], table: Table) -> bool:
    """Whether each side has its own column of one name, as when two lists stand side by side."""
    first, second = (normalize(table.header.cells[at].removesuffix(".1")) for at in places)
    return first == second and places[0] < bids[1] and places[1] > bids[0]
