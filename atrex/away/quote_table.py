"""An exchange's quotes in 16 bytes each. As objects, a large chain's take fifteen times that."""

import zlib
from array import array
from collections.abc import Iterator, Mapping, MutableMapping
from functools import lru_cache
from itertools import count

from atrex.away.seeds import Level, Quote

_WIDTH = 4  # numbers in a row: the bid and its size, the offer and its size
_ABSENT = -1  # in place of the bid


class QuoteTable(MutableMapping[str, Quote]):
    """By series. Those of the chain have a row each, and the few others are kept as they are."""

    def __init__(self, rows: Mapping[str, int], numbers: "array[int]") -> None:
        self._rows, self._numbers = rows, numbers  # `rows` gives where each begins, and is shared
        self._others: dict[str, Quote] = {}
        self._shares_numbers = False  # with a copy, until the first change

    def __getitem__(self, series: str) -> Quote:
        if (at := self._rows.get(series)) is None:
            return self._others[series]
        bid, bid_size, ask, ask_size = self._numbers[at : at + _WIDTH]
        if bid == _ABSENT:
            raise KeyError(series)
        return Quote(Level(bid, bid_size) if bid else None, Level(ask, ask_size) if ask else None)

    def __setitem__(self, series: str, quote: Quote) -> None:
        if (at := self._rows.get(series)) is None:
            self._others[series] = quote
        else:
            self._own_numbers()[at : at + _WIDTH] = array("i", _row(quote))

    def __delitem__(self, series: str) -> None:
        if (at := self._rows.get(series)) is None or self._numbers[at] == _ABSENT:
            del self._others[series]
        else:
            self._own_numbers()[at] = _ABSENT

    def __contains__(self, series: object) -> bool:
        at = self._rows.get(series)  # type: ignore[call-overload]
        return series in self._others if at is None else self._numbers[at] != _ABSENT

    def __iter__(self) -> Iterator[str]:
        numbers = self._numbers
        yield from (series for series, at in self._rows.items() if numbers[at] != _ABSENT)
        yield from self._others

    def __len__(self) -> int:
        return len(self._rows) - self._numbers[::_WIDTH].count(_ABSENT) + len(self._others)

    def clear(self) -> None:
        self._rows, self._numbers, self._others = {}, array("i"), {}

    def copy(self, *, only_quoted: bool = False) -> "QuoteTable":
        """`only_quoted` leaves out the series that have neither a bid nor an offer."""
        copy = QuoteTable(self._rows, numbers := self._numbers)
        copy._shares_numbers = self._shares_numbers = True
        copy.update(each for each in self._others.items() if any(each[1]) or not only_quoted)
        for at in self._rows.values() if only_quoted else ():
            if not (numbers[at] or numbers[at + 2]):
                copy._own_numbers()[at] = _ABSENT
        return copy

    def _own_numbers(self) -> "array[int]":
        if self._shares_numbers:
            self._numbers, self._shares_numbers = self._numbers[:], False
        return self._numbers


def pack(quotes: Mapping[str, Quote]) -> bytes:
    """Small enough to keep, for an away process that has to be started again."""
    numbers = array("i")
    for quote in quotes.values():
        numbers.extend(_row(quote))
    return zlib.compress(" ".join(quotes).encode() + b"\n" + numbers.tobytes(), 1)


def unpack(packed: bytes) -> QuoteTable:
    names, _, numbers = zlib.decompress(packed).partition(b"\n")
    return QuoteTable(_rows(names), array("i", numbers))


@lru_cache(maxsize=1)  # the exchanges mostly quote the same series
def _rows(names: bytes) -> dict[str, int]:
    return dict(zip(names.decode().split(), count(0, _WIDTH)))


def _row(quote: Quote) -> tuple[int, ...]:
    return (quote.bid or (0, 0)) + (quote.ask or (0, 0))
