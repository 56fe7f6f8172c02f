"""Turns a row's cells into quotes."""

from collections.abc import Iterator
from functools import cache
from typing import Final

from atrex.chain.candidates import SIZES
from atrex.chain.dates import Order, read_date
from atrex.chain.headers import PREFIXES
from atrex.chain.layout import Layout
from atrex.chain.model import ChainRow
from atrex.chain.numbers import Numbers, is_absent
from atrex.chain.overrides import flag
from atrex.chain.problems import ChainError, Warnings, excerpt
from atrex.chain.symbols import as_right, as_root, read_symbol
from atrex.chain.table import Row
from engine.model.series import compose

DEFAULT_SIZE: Final = 10


class RowReader:
    """Reads the one quote on a row, or the call and the put that stand side by side."""

    def __init__(
        self, layout: Layout, numbers: Numbers, order: Order | None, warnings: Warnings
    ) -> None:
        self._layout = layout
        self._order = order
        self._warnings = warnings
        # A chain says the same few thousand numbers over and over.
        self._price = cache(numbers.price)
        self._size = cache(numbers.size)
        self._strike = cache(numbers.strike)

    def quotes(self, row: Row) -> Iterator[ChainRow]:
        layout = self._layout
        for prefix in layout.prefixes:
            if prefix and self._unlisted(row, prefix):
                continue
            series = self._series(row, prefix)
            bid, bid_size = self._side(row, prefix, "bid")
            ask, ask_size = self._side(row, prefix, "ask")
            yield ChainRow(series, bid, ask, bid_size, ask_size, layout.cell(row, "exchange"))

    def _unlisted(self, row: Row, prefix: str) -> bool:
        """Side by side, a strike may have a call and no put."""

        def blank(prefix: str) -> bool:
            fields = ("series", "bid", "ask")
            return all(is_absent(self._layout.cell(row, prefix + field)) for field in fields)

        return blank(prefix) and not all(map(blank, self._layout.prefixes))

    def _series(self, row: Row, prefix: str) -> str:
        layout = self._layout
        symbol = layout.cell(row, prefix + "series")
        if is_absent(symbol):
            if not layout.has_parts(prefix):
                raise ChainError(f"the {prefix}series is empty")
            return self._composed(row, prefix)
        series = read_symbol(symbol, optionmetrics=layout.optionmetrics)
        if prefix and PREFIXES[series[-9]] != prefix:
            raise ChainError(f"{series} is in the columns of the {prefix.rstrip('_')}s")
        return series

    def _composed(self, row: Row, prefix: str) -> str:
        layout = self._layout
        if (root := as_root(cell := layout.cell(row, "root"))) is None:
            raise ChainError(f"root {excerpt(cell)} is not 1 to 6 letters or digits")
        if (right := as_right(cell := prefix.rstrip("_") or layout.cell(row, "type"))) is None:
            raise ChainError(f"type {excerpt(cell)} is not call, put, C or P")
        expiry = read_date("expiry", layout.cell(row, "expiry"), self._order)
        field, scale = ("strike_x1000", 1) if "strike_x1000" in layout.sources else ("strike", 1000)
        return compose(root, expiry, right, self._strike(layout.cell(row, field), scale))

    def _side(self, row: Row, prefix: str, side: str) -> tuple[int | None, int]:
        layout = self._layout
        if (price := self._price(prefix + side, layout.cell(row, prefix + side))) is None:
            return None, 0
        field = f"{prefix}{side}_size"
        cell = layout.cell(row, field)
        if not cell and (both := layout.cell(row, prefix + "sizes")) and not is_absent(both):
            if (match := SIZES.fullmatch(both)) is None:
                raise ChainError(f"{prefix}sizes {excerpt(both)} is not two sizes such as 10 x 20")
            field, cell = prefix + "sizes", match[1 if side == "bid" else 2]
        if (size := self._size(field, cell)) == 0:
            self._warnings.add(
                "no size",
                row.line,
                f"the {prefix}{side} has size 0, so it is left out; "
                f"{flag(field, '')} ignores sizes",
            )
            return None, 0
        return price, size or DEFAULT_SIZE
