"""What is waiting to be published. Under load it conflates, but keeps every change of condition."""

from collections import deque
from collections.abc import Iterator
from itertools import chain, filterfalse, islice

from engine.core import Applied
from engine.model.commands import AwayQuote, VenueDown
from engine.model.events import (
    Alert,
    DayEnded,
    Event,
    FlashStarted,
    HaltChanged,
    RangeSet,
    Report,
    Routed,
    RouteEnded,
    TopOfBook,
    Trade,
    WasReset,
)
from engine.model.market import Market
from engine.model.series import root_of
from gateway.mqtt import payloads
from gateway.mqtt.nbbo import NbboTracker
from gateway.mqtt.payloads import Publication

_PRIVATE = frozenset((Report, RangeSet, RouteEnded))
_NOTICES = frozenset((Alert, DayEnded, FlashStarted, HaltChanged))
_TRADES_IN_A_MESSAGE = 1000


class Backlog:
    """Collects the engine's events, and hands them out as MQTT messages."""

    def __init__(self, market: Market, *, clear_on_reset: bool = True) -> None:
        self._market, self._clear_on_reset = market, clear_on_reset
        self.latest = {series: b.quote for series, b in market.books.items() if b.quote.seq}
        self.nbbo = NbboTracker(market)
        self.collecting = self._venue_lost = False
        self._self_help, self._book_count = set(market.self_help), len(market.books)
        self.discard()

    def __bool__(self) -> bool:
        return bool(self._notices or self._changes or self._quotes or self._trades)

    @property
    def urgent(self) -> bool:
        """A pause or an auction is soon over, so news of it is never held back."""
        return bool(self._notices or self._changes)

    def discard(self) -> None:
        self._notices: deque[Publication] = deque()
        self._changes: deque[TopOfBook] = deque()  # of condition; these go ahead of the rest
        self._quotes: dict[str, TopOfBook] = {}
        self._trades: dict[str, list[tuple[int, Trade]]] = {}
        self.gone: dict[str, None] = {}  # series whose retained topics are to be cleared

    def restart(self) -> None:
        """For a broker that may know nothing: every current quote, and no history."""
        self.discard()
        self.republish()
        self._find_gone()

    def republish(self) -> None:
        self._quotes = dict(self.latest)
        self.nbbo.restart()

    def add(self, batch: list[Applied]) -> None:
        market, dirty = self._market, self.nbbo.dirty
        was_reset = day_ended = False
        for applied in batch:
            if type(command := applied.command) is AwayQuote:
                dirty[command.series] = None
            elif type(command) is VenueDown:
                self._venue_lost = True
            for event in applied.events:
                if type(event) in _PRIVATE:
                    continue
                if type(event) is TopOfBook:
                    dirty[event.series] = None
                    self.add_quote(event)
                elif type(event) is Trade:
                    if self.collecting:
                        self._trades.setdefault(event.series, []).append((applied.now, event))
                else:
                    was_reset |= type(event) is WasReset
                    day_ended |= type(event) is DayEnded
                    self._add_event(event, applied.now)
        if quotes_are_gone := self._venue_lost and not market.lost_venues:
            self._venue_lost = False
        if quotes_are_gone or was_reset or market.self_help != self._self_help:
            self._self_help = set(market.self_help)
            self.nbbo.check_all()
        before, self._book_count = self._book_count, len(market.books)
        if self._clear_on_reset if was_reset else day_ended or self._book_count < before:
            self._find_gone()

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

    def take(self, most: int) -> Iterator[Publication]:
        """The next round. It is longer than `most` only for what may not be conflated.

        A halt changes every quote of its root, so those messages are made as they are sent.
        """
        first, taken = chain(self._notices, map(_quote, self._changes)), []
        self._notices, self._changes = deque(), deque()
        for series in list(islice(self._trades, most // 2)):
            prints = self._trades.pop(series)
            for at in range(0, len(prints), _TRADES_IN_A_MESSAGE):
                some = prints[at : at + _TRADES_IN_A_MESSAGE]
                taken.append(Publication(f"trades/{series}", payloads.trades(some)))
        waiting = list(islice(self._quotes, most // 2))
        return chain(first, taken, [_quote(self._quotes.pop(series)) for series in waiting])

    def rounds(self, most: int) -> int:
        """How many calls of `take` hand out all that waits now."""
        return max(len(self._trades), len(self._quotes)) // (most // 2) + 1

    def take_gone(self, most: int) -> list[Publication]:
        """A topic is cleared only after its empty quote, which is what a subscriber goes by."""
        taken = []
        for series in list(islice(self.gone, 0 if self._changes else most)):
            del self.gone[series]
            if series in self._market.books or root_of(series) in self._market.halted:
                continue
            if series in self._quotes or series in self.nbbo.dirty:
                self.gone[series] = None
                continue
            for kind, retained in ("quotes", self.latest), ("nbbo", self.nbbo.published):
                if series in retained:
                    del retained[series]
                    taken.append(Publication(f"{kind}/{series}", None, retain=True))
        return taken

    def _add_event(self, event: Event, now: int) -> None:
        if type(event) is Routed:  # its size leaves our view of the away quote
            self.nbbo.dirty[event.series] = None
        elif type(event) is HaltChanged:
            self._refresh_series_without_books((event.root,))
        elif type(event) is WasReset:
            self._refresh_series_without_books(event.resumed)
        if self.collecting and type(event) in _NOTICES and (notice := payloads.notice(event, now)):
            self._notices.append(Publication(*notice))

    def _find_gone(self) -> None:
        books = self._market.books
        for retained in self.latest, self.nbbo.published:
            self.gone.update(dict.fromkeys(filterfalse(books.__contains__, retained)))

    def _refresh_series_without_books(self, roots: tuple[str, ...]) -> None:
        """The broker may still show the quote of a book that the engine has dropped."""
        dropped = filterfalse(self._market.books.__contains__, self.latest if roots else ())
        for series in list(dropped):
            if root_of(series) in roots:
                shown, quote = self.latest[series], self._market.quote(series)
                if not (shown.bid or shown.ask) and quote.condition != shown.condition:
                    self.add_quote(quote)


def _quote(quote: TopOfBook) -> Publication:
    return Publication(f"quotes/{quote.series}", payloads.quote(quote), retain=True)
