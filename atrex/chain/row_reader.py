"""Turns a row's cells into quotes."""

import sys
from functools import cache
from typing import Final

from atrex.chain.candidates import SIZES
from atrex.chain.dates import Order, read_date
from atrex.chain.headers import PREFIXES
from atrex.chain.layout import Cells, Layout
from atrex.chain.model import ChainRow
from atrex.chain.numbers import Numbers, is_absent
from atrex.chain.overrides import flag
from atrex.chain.problems import ChainError, Warnings, excerpt
from atrex.chain.symbols import as_right, as_root, exchange_in, read_symbol
from atrex.chain.table import Row
from engine.model.series import compose

DEFAULT_SIZE: Final = 10


class RowReader:
    """Reads the one quote on a row, or the call and the put that stand side by side."""

    def __init__(
        self, layout: Layout, numbers: Numbers, order: Order | None, warnings: Warnings
    ) -> None:
        self._layout, self._order, self._warnings = layout, order, warnings
        self._readers = [(prefix, layout.cells_of(prefix)) for prefix in layout.prefixes]
        self._composable = {prefix for prefix in layout.prefixes if layout.has_parts(prefix)}
        # A chain says the same few thousand things over and over.
        self._price = cache(numbers.price)
        self._size = cache(numbers.size)
        self._names = {
            (prefix, side): (prefix + side, f"{prefix}{side}_size")
            for prefix in layout.prefixes
            for side in ("bid", "ask")
        }
        self._strike = cache(numbers.strike)
        self._stem = cache(self._read_stem)

    def quotes(self, row: Row) -> list[ChainRow]:
        if len(self._readers) == 1:
            prefix, read = self._readers[0]
            return [self._quote(prefix, read(row), row.line)]
        sides = [(prefix, read(row)) for prefix, read in self._readers]
        # A strike may have a call and no put.
        sides = [side for side in sides if not _is_blank(side[1])] or sides
        return [self._quote(prefix, cells, row.line) for prefix, cells in sides]

    def _quote(self, prefix: str, cells: Cells, line: int) -> ChainRow:
        series = self._series(prefix, cells)
        bid, bid_size = self._side(prefix, "bid", cells.bid, cells.bid_size, cells.sizes, line)
        ask, ask_size = self._side(prefix, "ask", cells.ask, cells.ask_size, cells.sizes, line)
        exchange = sys.intern(cells.exchange or exchange_in(cells.series))
        return ChainRow(series, bid, ask, bid_size, ask_size, exchange)

    def _series(self, prefix: str, cells: Cells) -> str:
        if is_absent(cells.series):
            if prefix not in self._composable:
                raise ChainError(f"the {prefix}series is empty")
            stem = self._stem(cells.root, cells.expiry, prefix.rstrip("_") or cells.type)
            strike = self._strike(cells.strike, 1 if self._layout.strike_x1000 else 1000)
            if not 0 < strike <= 99_999_999:
                raise ChainError(f"strike {excerpt(cells.strike)} is outside 0.001 to 99999.999")
            return sys.intern(f"{stem}{strike:08d}")
        series = read_symbol(cells.series, optionmetrics=self._layout.optionmetrics)
        if prefix and PREFIXES[series[-9]] != prefix:
            raise ChainError(f"{series} is in the columns of the {prefix.rstrip('_')}s")
        return series

    def _read_stem(self, root_cell: str, expiry_cell: str, type_cell: str) -> str:
        """An OSI symbol up to its strike."""
        if (root := as_root(root_cell)) is None:
            raise ChainError(f"root {excerpt(root_cell)} is not 1 to 6 letters or digits")
        if (right := as_right(type_cell)) is None:
            raise ChainError(f"type {excerpt(type_cell)} is not call, put, C or P")
        return compose(root, read_date("expiry", expiry_cell, self._order), right, 1)[:-8]

    def _side(
        self, prefix: str, side: str, price_cell: str, cell: str, both: str, line: int
    ) -> tuple[int | None, int]:
        name, field = self._names[prefix, side]
        if (price := self._price(name, price_cell)) is None:
            return None, 0
        if not cell and not is_absent(both):
            if (match := SIZES.fullmatch(both)) is None:
                raise ChainError(f"{prefix}sizes {excerpt(both)} is not two sizes such as 10 x 20")
            field, cell = prefix + "sizes", match[1 if side == "bid" else 2]
        if (size := self._size(field, cell)) == 0:
            remedy = f"{flag(field, '')} ignores these sizes"
            text = f"the {name} has size 0, so it is left out; {remedy}"
            self._warnings.add("no size", line, text)
            return None, 0
        return price, size or DEFAULT_SIZE


def _is_blank(cells: Cells) -> bool:
    return is_absent(cells.series) and is_absent(cells.bid) and is_absent(cells.ask)
