"""What is waiting to be published. Under load it conflates, but keeps every change of condition."""

from collections import deque
from itertools import islice
from typing import Any, NamedTuple

from engine.core import Applied
from engine.model.events import (
    Alert,
    DayEnded,
    FlashStarted,
    HaltChanged,
    TopOfBook,
    Trade,
    WasReset,
)
from engine.model.market import Market
from engine.model.series import root_of
from gateway.mqtt import payloads

_NOTICES = frozenset((Alert, DayEnded, FlashStarted, HaltChanged))
_TRADES_IN_A_MESSAGE = 1000


class Publication(NamedTuple):
    topic: str  # without the prefix
    payload: Any
    retain: bool = False


class Backlog:
    """Collects the engine's events, and hands them out as MQTT messages."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self.latest = {series: b.quote for series, b in market.books.items() if b.quote.seq}
        self.collecting = False
        self.restart()

    def __bool__(self) -> bool:
        return bool(self._notices or self._changes or self._quotes or self._trades)

    @property
    def urgent(self) -> bool:
        """A pause or an auction is soon over, so news of it is never held back."""
        return bool(self._notices or self._changes)

    def restart(self) -> None:
        """For a broker that may know nothing: every current quote, and no history."""
        self._notices: deque[Publication] = deque()
        self._changes: deque[TopOfBook] = deque()  # of condition; these go ahead of the rest
        self._quotes = dict(self.latest)
        self._trades: dict[str, list[tuple[int, Trade]]] = {}

    def add(self, batch: list[Applied]) -> None:
        for now, _, events in batch:
            for event in events:
                if type(event) is TopOfBook:
                    self.add_quote(event)
                    continue
                if type(event) is HaltChanged:
                    self._refresh_series_without_books((event.root,))
                elif type(event) is WasReset:
                    self._refresh_series_without_books(event.resumed)
                if not self.collecting:
                    continue
                if type(event) is Trade:
                    self._trades.setdefault(event.series, []).append((now, event))
                elif type(event) in _NOTICES and (notice := payloads.notice(event, now)):
                    self._notices.append(Publication(*notice))

    def add_quote(self, quote: TopOfBook) -> None:
        before, self.latest[quote.series] = self.latest.get(quote.series), quote
        if not self.collecting:
            return
        if quote.condition == (before.condition if before else ""):
            self._quotes[quote.series] = quote
            return
        if earlier := self._quotes.pop(quote.series, None):
            self._changes.append(earlier)
        self._changes.append(quote)

    def take(self, most: int) -> list[Publication]:
        """The next round. It is longer than `most` only for what may not be conflated."""
        taken = [*self._notices, *map(_quote, self._changes)]
        self._notices.clear()
        self._changes.clear()
        for series in list(islice(self._trades, most // 2)):
            prints = self._trades.pop(series)
            for at in range(0, len(prints), _TRADES_IN_A_MESSAGE):
                some = prints[at : at + _TRADES_IN_A_MESSAGE]
                taken.append(Publication(f"trades/{series}", payloads.trades(some)))
        waiting = list(islice(self._quotes, most // 2))
        return taken + [_quote(self._quotes.pop(series)) for series in waiting]

    def _refresh_series_without_books(self, roots: tuple[str, ...]) -> None:
        """The engine forgets an empty book overnight, but the broker still shows its quote."""
        for series, shown in list(self.latest.items()) if roots else ():
            if root_of(series) in roots and series not in self._market.books:
                quote = self._market.quote(series)
                if not (shown.bid or shown.ask) and quote.condition != shown.condition:
                    self.add_quote(quote)


def _quote(quote: TopOfBook) -> Publication:
    return Publication(f"quotes/{quote.series}", payloads.quote(quote), retain=True)
