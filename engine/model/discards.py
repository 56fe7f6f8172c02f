"""Large tables that are no longer wanted. Freeing one at once would keep every firm waiting."""

from collections.abc import Iterable
from typing import Any

from engine.model.book import Book
from engine.model.level import Level


class Discards(list[dict[Any, Any]]):
    __slots__ = ()

    def add(self, tables: Iterable[dict[Any, Any]]) -> None:
        self.extend(filter(None, tables))

    def free(self, entries: int) -> None:
        while self and entries > 0:
            table = self.pop()
            if type(table) is Level and table.groups:
                self.add(table.groups.values())
                table.groups = None
            for _ in range(freed := min(entries, len(table))):
                if type(value := table.popitem()[1]) is Book:
                    self.add([*value.bids.levels.values(), *value.asks.levels.values()])
            self.add([table])
            entries -= freed
