"""A series' recent commands as shapes to draw.

Many events share one instant, so a shape's place is not a time but a slot: an index into `times`.
More commands only add slots. An end of None means that the shape is still going on.
"""

from collections.abc import Iterable

from engine.core import Applied
from engine.model import events
from engine.model.book import Book
from engine.model.commands import BUY, SIDE_NAMES, AwayQuote, Command, Configure, VenueDown
from engine.model.prices import dollars, dollars_or_none
from engine.model.reasons import Reason
from engine.rules.ranges import within
from gateway.crowd import CROWD
from gateway.web.views import View

_STOPS = frozenset((Reason.ATR_RETURNED, Reason.ATR_CANCELLED, Reason.SPREAD_TOO_WIDE))


def chart(commands: Iterable[Applied], book: Book | None) -> View:
    drawing = _Drawing()
    for applied in commands:
        drawing.add(applied)
    return drawing.finish(book)


class _Drawing:
    """The shapes so far, and what it takes to know where the open ones end."""

    def __init__(self) -> None:
        self._times: list[int] = []
        self._ranges: list[View] = []
        self._marks: list[View] = []
        self._flashes: list[View] = []
        self._quotes: list[list[object]] = []  # slot, bid, offer, condition
        self._away: dict[str, list[list[object]]] = {}  # by exchange: slot, bid, offer
        self._now = 0
        self._ids: dict[tuple[str, str], int] = {}  # a route names no order id
        self._range_of: dict[int, tuple[events.RangeSet, View]] = {}
        self._posted: dict[int, set[int]] = {BUY: set(), -BUY: set()}
        self._flashing: dict[int, tuple[int, View]] = {}  # by order: when due, and its shape
        self._last_fills = (0, 0)  # the orders in them
        self._unremarkable: set[int] = set()  # the crowd's orders, unless they have posted
        self._entering = 0  # the order that this command gave a range

    def add(self, applied: Applied) -> None:
        self._now, first, self._entering = applied.now, len(self._times), 0
        for order_id in [i for i, (due, _) in self._flashing.items() if due <= self._now]:
            self._end_flash(order_id)
        self._command(applied.command)
        stepping = False
        for event in applied.events:
            match event:
                case events.Report():
                    self._report(event)
                case events.RangeSet():
                    self._range(event, len(self._times) - 1 if stepping else self._slot())
                case events.Trade(_, _, price, size, side):
                    slot = self._mark("fill", price, side, size=size)
                    if event.kind != "leg":  # a spread has no range to draw
                        self._reach(self._last_fills[0], slot, price)
                case events.Routed(_, venue, _, side, size, price, firm, client_id):
                    slot = self._mark("route", price, side, size=size, venue=venue)
                    self._reach(self._ids.get((firm, client_id), 0), slot, price)
                case events.PeriodEnded():
                    slot = self._slot()
                    while self._posted[event.side]:
                        self._reach(self._posted[event.side].pop(), slot)
                case events.FlashStarted():
                    self._flash(event)
                case events.TopOfBook():
                    slot = len(self._times) - 1 if len(self._times) > first else self._slot()
                    self._quote(slot, event)
            stepping = type(event) is events.PeriodEnded

    def finish(self, book: Book | None) -> View:
        if book:
            self._fill_in(book)
        return {
            "times": self._times,
            "ranges": [
                each
                for each in self._ranges
                if "end" in each and each["order"] not in self._unremarkable
            ],
            "marks": self._marks,
            "flashes": self._flashes,
            "quotes": self._quotes,
            "away": self._away,
        }

    def _fill_in(self, book: Book) -> None:
        """Whatever the commands do not mention has stood since before the first of them."""
        if not self._quotes:
            self._quote(0, book.quote)
        venues = {level.venue for level in (*book.bids.away, *book.asks.away)}
        for venue in sorted(venues - self._away.keys()):
            levels = (side.away_at(venue) for side in (book.bids, book.asks))
            self._away[venue] = [[0, *(level and dollars(level.price) for level in levels)]]
        pauses = (side.period for side in (book.bids, book.asks))
        waiting = set(book.holds).union(*(pause.posted for pause in pauses if pause))
        for order_id in waiting & self._range_of.keys():
            self._range_of[order_id][1]["end"] = None
        running = {hold.auction for hold in book.holds.values()}
        for _, flash in self._flashing.values():
            if flash["id"] not in running:
                flash["end"] = len(self._times) - 1

    def _slot(self) -> int:
        self._times.append(self._now)
        return len(self._times) - 1

    def _command(self, command: Command) -> None:
        match command:
            case AwayQuote(venue, _, bid, bid_size, ask, ask_size):
                sides = (bid, bid_size), (ask, ask_size)
                prices = [dollars(price) if price and size else None for price, size in sides]
                self._away.setdefault(venue, []).append([self._slot(), *prices])
            case VenueDown() | Configure():
                for venue, quotes in self._away.items():
                    if getattr(command, "venue", venue) == venue:
                        quotes.append([self._slot(), None, None])

    def _quote(self, slot: int, top: events.TopOfBook) -> None:
        prices = dollars_or_none(top.bid), dollars_or_none(top.ask)
        self._quotes.append([slot, *prices, top.condition])

    def _range(self, event: events.RangeSet, slot: int) -> None:
        shape = {
            "order": event.order_id,
            "side": SIDE_NAMES[event.side],
            "reference": dollars(event.reference),
            "threshold": dollars(event.threshold),
            "start": slot,
        }
        self._ranges.append(shape)
        if event.order_id in self._posted[event.side]:  # replaced, while others stay posted
            self._posted[event.side].remove(event.order_id)
            self._reach(event.order_id, slot)
        self._range_of[event.order_id], self._entering = (event, shape), event.order_id

    def _reach(self, order_id: int, slot: int, price: int | None = None) -> None:
        """Every order has a range, but it is drawn only for as long as the order works in it."""
        if found := self._range_of.get(order_id):
            event, shape = found
            if price is None or "end" in shape or within(event.reference, price, event.side):
                shape["end"] = slot

    def _report(self, report: events.Report) -> None:
        order_id, side = report.order_id, report.side
        if (
            report.kind in ("status", "busted", "corrected")
            or report.code == Reason.DUPLICATE_ORDER
        ):
            return
        self._ids[report.firm, report.client_id] = order_id
        if report.kind == "accepted" and report.firm in CROWD:
            self._unremarkable.add(order_id)
        event, shape = self._range_of.get(order_id, (None, {}))
        if report.kind == "fill" and report.market == events.HOME:
            self._last_fills = self._last_fills[1], order_id
        elif report.kind == "fill":
            terms = {"size": report.last_size, "venue": report.market}
            self._reach(
                order_id, self._mark("away", report.last_price, side, **terms), report.last_price
            )
        elif report.code == Reason.ATR_POSTED:
            self._posted[side].add(order_id)
            # On a side that is already paused, that may be short of its own threshold.
            shape["threshold"] = dollars_or_none(report.price)
            self._unremarkable.discard(order_id)
            shape["posted"] = shape["end"] = self._slot()
        elif report.code == Reason.REPRICED:
            self._mark("reprice", report.price, side)
        elif report.code in _STOPS:
            price = event.threshold if event else None
            self._reach(order_id, self._mark("stop", price, side, code=report.code))
        if not report.leaves:
            self._leave(report)

    def _leave(self, report: events.Report) -> None:
        if report.order_id in self._posted.get(report.side, ()):
            self._posted[report.side].remove(report.order_id)
            self._reach(report.order_id, self._slot())
        if report.order_id in self._flashing:
            self._end_flash(report.order_id)

    def _mark(self, kind: str, price: int | None, side: int, **more: object) -> int:
        terms = {"kind": kind, "price": dollars_or_none(price), "side": SIDE_NAMES[side]}
        self._marks.append({"slot": (slot := self._slot()), **terms, **more})
        return slot

    def _flash(self, event: events.FlashStarted) -> None:
        order_id = self._entering or -1 - len(self._flashes)  # a resting order's auction
        if order_id in self._flashing:
            self._end_flash(order_id)
        self._flashes.append({"id": event.auction, "start": self._slot(), "end": None})
        self._flashing[order_id] = event.due, self._flashes[-1]
        self._reach(order_id, len(self._times) - 1)

    def _end_flash(self, order_id: int) -> None:
        slot = self._flashing.pop(order_id)[1]["end"] = self._slot()
        self._reach(order_id, slot)
