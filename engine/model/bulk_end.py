"""Orders that have ended together, and are found and reported in slices. See rules/bulk.py."""

from msgspec import Struct

from engine.model.commands import CancelQuotes, MassCancel
from engine.model.events import Ending
from engine.model.order import Order
from engine.model.order_filter import OrderFilter

Mark = tuple[Ending, str, str]  # with its code and text


class Search(Struct, array_like=True):
    """Says which orders have ended, until all of them are marked."""

    wanted: OrderFilter
    last_order: int  # later orders are not touched; for a mass cancel, its report's OrderID
    request: MassCancel | CancelQuotes | None = None  # answered once its orders are counted
    series: set[str] = set()  # in which a quote cancel has found quotes

    def covers(self, order: Order) -> bool:
        return order.id <= self.last_order and self.wanted.matches(order)


class BulkEnd(Struct, array_like=True):
    """A mass cancel, quote cancel, halt or expiry whose orders are not all reported yet."""

    ending: Mark
    day: int
    order_ids: list[int]  # during a search, those found so far
    search: Search | None = None

    def add(self, order: Order) -> None:
        self.order_ids.append(order.id)
        if order.is_quote and self.search and self.search.request:
            self.search.series.add(order.series)

    def mark(self, order: Order) -> None:
        order.pending_end = self.ending
        self.add(order)
