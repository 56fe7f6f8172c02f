"""Large tables that are no longer wanted. Freeing one at once would keep every firm waiting."""

from collections.abc import Iterable
from typing import Any

from engine.model.book import Book


class Discards(list[dict[Any, Any]]):
    __slots__ = ()

    def add(self, tables: Iterable[dict[Any, Any]]) -> None:
        self.extend(filter(None, tables))

    def free(self, entries: int) -> None:
        while self and entries > 0:
            table = self.pop()
            for _ in range(freed := min(entries, len(table))):
                if type(value := table.popitem()[1]) is Book:
                    self.add([*value.bids.levels.values(), *value.asks.levels.values()])
            self.add([table])
            entries -= freed
