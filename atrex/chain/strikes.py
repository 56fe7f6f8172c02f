"""Checks the strikes against the prices, since some vendors write 52.50 as 52500."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from operator import attrgetter
from statistics import median
from typing import Final, NamedTuple

from atrex.chain.layout import Layout
from atrex.chain.model import ChainRow
from atrex.chain.numbers import Numbers
from atrex.chain.overrides import flag
from atrex.chain.problems import ChainError
from atrex.chain.symbols import as_right
from atrex.chain.table import Row, Table
from engine.model.prices import dollars

# All in cents, of which a strike written in thousandths has a tenth of its figure.
_LOWEST_STRIKE: Final = 50
_NARROWEST_INTERVAL: Final = 25
_HIGHEST_STRIKE: Final = 9_999_999


class _Option(NamedTuple):
    """A quoted option, as far as checking its strike needs it."""

    strike: int  # in cents, if the file is in thousandths; otherwise that is a thousandth of it
    is_call: bool
    bid: int
    ask: int


def in_thousandths(table: Table, layout: Layout, rows: Iterable[Row], numbers: Numbers) -> bool:
    """Whether the strike column is in thousandths of a dollar. Raises if it reads both ways."""
    if not (expiries := _options(layout, rows, numbers)):
        return False
    options = [option for each in expiries for option in each]
    steps = [
        pair
        for each in expiries
        for pair in pairwise(each)
        if pair[0].is_call == pair[1].is_call and pair[0].strike != pair[1].strike
    ]
    if steps and median(high.strike - low.strike for low, high in steps) < _NARROWEST_INTERVAL:
        return False
    # No put is worth more than its strike, and no vertical spread more than its width.
    faults = sum(not option.is_call and option.bid > option.strike for option in options)
    faults += sum(
        max(low.bid - high.ask, high.bid - low.ask) > high.strike - low.strike
        for low, high in steps
    )
    if faults > len(options) / 50:
        return False
    if layout.thetadata or any(option.strike * 1000 > _HIGHEST_STRIKE for option in options):
        return True
    # Near the money, a price moves by a good part of the step between two strikes.
    if not any(5 * abs(low.ask - high.ask) >= high.strike - low.strike for low, high in steps):
        return False
    if any(map(_impossible_in_dollars, expiries)):
        return True
    name, example = table.label(layout.places("strike")[0]), options[0].strike
    raise ChainError(
        f"by the prices, the strike {example * 10} may mean {example / 100:g}; give "
        f"{flag('strike_x1000', name)} if it does, or {flag('strike', name)}",
        table.header.line,
    )


def too_far_apart(rows: Iterable[ChainRow]) -> str:
    """A warning if the strikes are in some other unit than the prices, such as cents."""
    lowest_calls: dict[str, ChainRow] = {}
    highest_puts: dict[str, ChainRow] = {}
    for row in sorted((row for row in rows if row.ask), key=attrgetter("series")):
        if row.series[-9] == "C":
            lowest_calls.setdefault(row.series[:-9], row)
        else:
            highest_puts[row.series[:-9]] = row
    for expiry, call in lowest_calls.items():
        if put := highest_puts.get(expiry):
            cost = (call.ask or 0) + (put.ask or 0)
            width = (int(put.series[-8:]) - int(call.series[-8:])) // 10
            if 5 * cost < width:
                return (
                    f"{call.series} and {put.series} are offered at {dollars(cost)} together, "
                    f"but must be worth about {dollars(width)}; are the strikes in dollars?"
                )
    return ""


def _options(layout: Layout, rows: Iterable[Row], numbers: Numbers) -> list[list[_Option]]:
    """Each expiry's offered options, in order. None at all if a strike cannot be thousandths."""
    readers = {prefix: layout.cells_of(prefix) for prefix in layout.prefixes}
    expiries: defaultdict[tuple[str, str], list[_Option]] = defaultdict(list)
    for row in rows:
        for prefix, read in readers.items():
            cells = read(row)
            try:
                figure, fraction = divmod(numbers.strike(cells.strike, 1000), 1000)
                if fraction or figure < 10 * _LOWEST_STRIKE:
                    return []
                bid, ask = numbers.price("", cells.bid), numbers.price("", cells.ask)
            except ChainError:
                continue  # it is reported when the row is read
            if ask:
                is_call = as_right(prefix.rstrip("_") or cells.type) == "C"
                option = _Option(figure // 10, is_call, bid or 0, ask)
                expiries[cells.root, cells.expiry].append(option)
    return [sorted(each, key=lambda o: (o.is_call, o.strike)) for each in expiries.values()]


def _impossible_in_dollars(options: list[_Option]) -> bool:
    """A call and a put of a higher strike are together worth at least the strikes' difference."""
    calls, puts = [o for o in options if o.is_call], [o for o in options if not o.is_call]
    if not (calls and puts):
        return False
    call, put = calls[0], puts[-1]
    return 10 * (call.ask + put.ask) < 1000 * (put.strike - call.strike)
