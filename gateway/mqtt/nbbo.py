"""The NBBO of each series. Trading only notes which may have changed; the work is done later."""

from collections.abc import Container
from itertools import islice

from engine.model.book import Side
from engine.model.market import Market
from gateway.mqtt import payloads
from gateway.mqtt.payloads import Nbbo, Publication

_EMPTY: Nbbo = (None, 0, None, 0)
_CHECKS_PER_MESSAGE = 10  # finding that a series is unchanged is that much cheaper


class NbboTracker:
    """Knows what the broker has, and hands out what differs from it."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self.published: dict[str, Nbbo | None] = {}  # None where the broker may have anything
        self.dirty: dict[str, None] = {}  # oldest first
        self.checked = 0

    def restart(self) -> None:
        self.published = dict.fromkeys(self.published)
        self.check_all()

    def check_all(self) -> None:
        self.dirty.update(dict.fromkeys(self._market.books))
        self.dirty.update(dict.fromkeys(self.published))

    def take(self, most: int) -> list[Publication]:
        taken: list[Publication] = []
        for series in list(islice(self.dirty, most * _CHECKS_PER_MESSAGE)):
            if len(taken) == most:
                break
            del self.dirty[series]
            self.checked += 1
            if (nbbo := self._current(series)) != self.published.get(series, _EMPTY):
                self.published[series] = nbbo
                payload = payloads.nbbo(series, nbbo, self._market.now)
                taken.append(Publication(f"nbbo/{series}", payload, retain=True))
        if not self.dirty:
            self.dirty.clear()  # only this gives a large dict's room back
        return taken

    def _current(self, series: str) -> Nbbo:
        if (book := self._market.books.get(series)) is None:
            return _EMPTY
        own, self_help = book.quote, self._market.self_help
        bid = _best(book.bids, own.bid, own.bid_size, self_help)
        return bid + _best(book.asks, own.ask, own.ask_size, self_help)


def _best(
    side: Side, price: int | None, size: int, self_help: Container[str]
) -> tuple[int | None, int]:
    """The best of our own price and the away quotes, and all the contracts shown at it."""
    for level in side.away:
        if level.venue in self_help:
            continue
        if price is None or (level.price - price) * side.sign > 0:
            price, size = level.price, level.size
        elif level.price == price:
            size += level.size
    return price, size
