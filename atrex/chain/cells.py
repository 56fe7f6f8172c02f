"""Turns a row's cells into quotes."""

from collections.abc import Iterator
from functools import cache
from typing import Final

from atrex.chain.candidates import SIZES
from atrex.chain.dates import Order, read_date
from atrex.chain.headers import LEGS
from atrex.chain.layout import Layout
from atrex.chain.model import ChainRow
from atrex.chain.numbers import Numbers, is_absent
from atrex.chain.overrides import flag
from atrex.chain.problems import ChainError, Warnings, shown
from atrex.chain.symbols import as_right, as_root, read_symbol
from atrex.chain.table import Row
from engine.model.series import compose

DEFAULT_SIZE: Final = 10


class Cells:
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
        for leg in layout.legs:
            if leg and self._unlisted(row, leg):
                continue
            series = self._series(row, leg)
            bid, bid_size = self._side(row, leg, "bid")
            ask, ask_size = self._side(row, leg, "ask")
            yield ChainRow(series, bid, ask, bid_size, ask_size, layout.cell(row, "exchange"))

    def _unlisted(self, row: Row, leg: str) -> bool:
        """Side by side, a strike may have a call and no put."""

        def blank(leg: str) -> bool:
            fields = ("series", "bid", "ask")
            return all(is_absent(self._layout.cell(row, leg + field)) for field in fields)

        return blank(leg) and not all(map(blank, self._layout.legs))

    def _series(self, row: Row, leg: str) -> str:
        layout = self._layout
        symbol = layout.cell(row, leg + "series")
        if is_absent(symbol):
            if not layout.has_parts(leg):
                raise ChainError(f"the {leg}series is empty")
            return self._composed(row, leg)
        series = read_symbol(symbol, optionmetrics=layout.optionmetrics)
        if leg and LEGS[series[-9]] != leg:
            raise ChainError(f"{series} is in the columns of the {leg.rstrip('_')}s")
        return series

    def _composed(self, row: Row, leg: str) -> str:
        layout = self._layout
        if (root := as_root(cell := layout.cell(row, "root"))) is None:
            raise ChainError(f"root {shown(cell)} is not 1 to 6 letters or digits")
        if (right := as_right(cell := leg.rstrip("_") or layout.cell(row, "type"))) is None:
            raise ChainError(f"type {shown(cell)} is not call, put, C or P")
        expiry = read_date("expiry", layout.cell(row, "expiry"), self._order)
        field, scale = ("strike_x1000", 1) if "strike_x1000" in layout.sources else ("strike", 1000)
        return compose(root, expiry, right, self._strike(layout.cell(row, field), scale))

    def _side(self, row: Row, leg: str, side: str) -> tuple[int | None, int]:
        layout = self._layout
        if (price := self._price(leg + side, layout.cell(row, leg + side))) is None:
            return None, 0
        field = f"{leg}{side}_size"
        cell = layout.cell(row, field)
        if not cell and (both := layout.cell(row, leg + "sizes")) and not is_absent(both):
            if (match := SIZES.fullmatch(both)) is None:
                raise ChainError(f"{leg}sizes {shown(both)} is not two sizes such as 10 x 20")
            field, cell = leg + "sizes", match[1 if side == "bid" else 2]
        if (size := self._size(field, cell)) == 0:
            self._warnings.add(
                "no size",
                row.line,
                f"the {leg}{side} has size 0, so it is left out; {flag(field, '')} ignores sizes",
            )
            return None, 0
        return price, size or DEFAULT_SIZE
