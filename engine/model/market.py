"""All the state that the rules act on, and the ways they report on it."""

from collections import defaultdict
from typing import cast

from msgspec import json

from engine.model.book import Book, count_down
from engine.model.bulk_end import BulkEnd, Search
from engine.model.commands import Autofill
from engine.model.discards import Discards
from engine.model.events import Condition, Event, Report, ReportKind, TopOfBook
from engine.model.execution import Execution
from engine.model.order import FirmQuote, Order, Route
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from engine.model.settings import Changes, Rules, Setup
from engine.model.spread_book import Queue, SpreadBook, Unit
from engine.model.state import (
    Counters,
    HandledRequest,
    MarketState,
    RejectedChange,
    Rejections,
)
from engine.model.timers import Timer, TimerKind, Timers

_encode_lines = json.Encoder().encode_lines
_NO_ORDERS: dict[str, Order] = {}
_LONG_TRAIL = 1024  # bytes; beyond this, an audit trail is not stored whole with each change


class Market:
    """Every book and order of the exchange, and the settings in force.

    Whatever a rule changes must also be put in `effects`, which the journal stores. `audit` and
    `report` do that for an order.
    """

    # Beyond 30 attributes, Python is slower to find each of them, and each method, without slots.
    __slots__ = (
        "autofill", "books", "books_to_prune", "books_to_publish", "bulk_ends", "bulk_progress",
        "came_to_rest", "changed_books", "client_ids", "discards", "effects", "events",
        "executions", "finished", "halted", "handled", "last", "last_audited", "last_changed",
        "losses", "lost_venues", "now", "open", "open_orders", "orders", "quotes",
        "rejected_changes", "rejections", "routes", "rules", "searches", "self_help",
        "session_starts", "setup", "spreads", "staged", "stored_conditions", "timers", "unsearched",
    )  # fmt: skip

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.now = 0  # microseconds since 1970, from the command being applied
        self.last = Counters()
        self.events: list[Event] = []
        self.changed_books: dict[str, Book] = {}
        self.last_changed: dict[str, Book] = {}  # those of the last complete command
        self.last_audited: Order | None = None  # by this command
        self.open = True  # false while starting or stopping, when away quotes are missing
        self.stored_conditions: tuple[object, ...] = ()
        self.losses = 0  # of away exchanges, in a chain too large to drop their quotes at once
        self.clear()
        self.effects = MarketState()

    def clear(self) -> None:
        self.effects = MarketState(cleared=True)
        self.rules = self.setup.rules
        self.staged = Changes()
        self.books: dict[str, Book] = {}
        self.halted: frozenset[str] = frozenset()
        self.self_help: frozenset[str] = frozenset()  # away exchanges that let a route time out
        self.timers = Timers()
        self.spreads = SpreadBook()
        self.routes: dict[int, Route] = {}
        self.orders: dict[int, Order] = {}  # the open ones, oldest first
        self.open_orders: dict[str, int] = {}  # how many each firm has, apart from quotes
        # Today's and yesterday's, in the order that they ended. A quote's side, only if it traded.
        self.finished: dict[int, Order] = {}
        # By firm, then by each of their ClOrdIDs. One that is here may be free; see `is_used`.
        self.client_ids: defaultdict[str, dict[str, Order]] = defaultdict(dict)
        self.rejected_changes: dict[tuple[str, str], RejectedChange] = {}
        self.session_starts: dict[str, int] = {}  # by firm, `last.finished` as it began
        self.bulk_ends: dict[int, BulkEnd] = {}  # see rules/bulk.py
        self.bulk_progress: dict[int, int] = {}  # not stored: a start passes over what is done
        self.searches: dict[int, Search] = {}  # of the bulk endings that have one
        self.unsearched: list[int] | None = None  # what the oldest has left, by id, newest first
        self.lost_venues: dict[str, int] = {}  # whose quotes some books still have, by `losses`
        self.books_to_publish: list[Book] = []  # these two are housekeeping's
        self.books_to_prune: list[Book] = []
        self.discards = Discards()
        self.quotes: defaultdict[str, dict[str, FirmQuote]] = defaultdict(dict)
        self.handled: dict[tuple[str, str, str], HandledRequest] = {}  # by firm, kind and id
        self.executions: dict[int, Execution] = {}  # of every known order, by ExecID, oldest first
        self.rejections: dict[str, Rejections] = {}
        self.autofill: dict[str, Autofill] = {}  # the firms that have it on
        # Their orders that this command has put on the book, and whether for the first time.
        self.came_to_rest: dict[int, bool] = {}

    @property
    def day(self) -> int:
        """How many trading days have ended."""
        return self.last.day

    def conditions(self) -> tuple[Setup, Rules, Changes, frozenset[str], frozenset[str], bool]:
        """The fields of `Conditions`. A tuple of the same objects is quick to compare."""
        return self.setup, self.rules, self.staged, self.halted, self.self_help, self.open

    def find(self, firm: str, client_id: str) -> Order | None:
        """The latest order that had this ClOrdID, unless it ended before yesterday."""
        order = self.client_ids.get(firm, _NO_ORDERS).get(client_id)
        return None if order and order.finished and order.day < self.last.day - 1 else order

    def order(self, order_id: int) -> Order | None:
        return self.orders.get(order_id) or self.finished.get(order_id)

    def order_of(self, firm: str, order_id: str) -> Order | None:
        """A firm's own order, by its OrderID as a request gives it."""
        is_number = order_id.isascii() and order_id.isdigit() and len(order_id) < 20
        order = self.order(int(order_id)) if is_number else None
        return order if order and order.firm == firm and not order.is_quote else None

    def fills_of(self, order: Order) -> list[Execution]:
        """Oldest first."""
        fills, exec_id = [], order.last_fill
        while exec_id:
            fills.append(execution := self.executions[exec_id])
            exec_id = execution.previous
        return fills[::-1]

    def is_used(self, firm: str, client_id: str) -> bool:
        """A ClOrdID is free again once its order has finished, and the day or the session ends."""
        order = self.client_ids.get(firm, _NO_ORDERS).get(client_id)
        if order is not None and (not order.finished or self.is_recent(firm, order)):
            return True
        change = self.rejected_changes.get((firm, client_id)) if self.rejected_changes else None
        return change is not None and self.is_recent(firm, change)

    def is_recent(self, firm: str, ended: Order | RejectedChange | HandledRequest) -> bool:
        """Whether it ended today, and in the firm's present session."""
        return ended.day == self.last.day and ended.finished > self.session_starts.get(firm, 0)

    def is_working(self, order: Order) -> bool:
        """Open, and not on its way to an end."""
        return not order.ended and order.filled < order.quantity and not self.is_ending(order)

    def is_ending(self, order: Order) -> bool:
        """Whether an open order can no longer trade here, and only its report is to come."""
        return bool(order.pending_end or (self.searches and self.search_covering(order)))

    def search_covering(self, order: Order) -> int | None:
        """The number of the first bulk ending whose search is to find this order."""
        for number, search in self.searches.items():
            if search.covers(order):
                return number
        return None

    def retire(self, order: Order) -> None:
        """The order has filled or ended."""
        if self.orders.pop(order.id, None) and not order.is_quote:
            count_down(self.open_orders, order.firm)
        if order.expiry_timer:
            self.timers.cancel(order.expiry_timer)
        if order.filled or order.last_fill or not order.is_quote:
            last = self.last
            order.finished = last.finished = last.finished + 1
            order.day = last.day
            self.finished[order.id] = order

    def changed(self, order: Order) -> None:
        """Have the order stored again. Call it before its audit trail grows."""
        if order.id > 0 and order.id not in (orders := self.effects.orders):
            orders[order.id] = order
            if len(order.audit_trail) > _LONG_TRAIL:
                self.effects.audit_from[order.id] = len(order.audit_trail)

    def unlisted(self, series: str) -> Problem | None:
        if series in self.books:
            return None
        if (root := root_of(series)) not in self.setup.roots:
            return Reason.UNKNOWN_SERIES, f"root {root} is not listed"
        if len(self.books) >= self.setup.max_series:
            return Reason.UNKNOWN_SERIES, f"the limit of {self.setup.max_series} series is reached"
        return None

    def book(self, series: str) -> Book:
        """The book to change; its quote is checked when the command is complete."""
        if (book := self.books.get(series)) is None:
            book = self.books[series] = Book(series, self.setup.roots[root_of(series)])
        self.changed_books[series] = book
        if self.bulk_ends and book.bulk_end != self.last.bulk_end:
            book.bulk_end = self.last.bulk_end
            for side in book.bids, book.asks:
                self.discards.add(side.drop_ending(self.is_ending))
            book.stops.drop_ending(self.is_ending)
        if self.lost_venues:
            for venue, loss in self.lost_venues.items():
                if loss > book.lost_venue:
                    book.drop_away(venue)
            book.lost_venue = self.losses
        return book

    def spread_queue(self, unit: Unit) -> Queue | None:
        return self.spreads.queue(unit, self.last.bulk_end if self.bulk_ends else 0, self.is_ending)

    def drop_book(self, book: Book) -> None:
        del self.books[book.series]
        if book.quote.seq:
            self.effects.published[book.series] = None

    def empty(self, table: str) -> None:
        """Clear a table that has the same name here and in the stored state."""
        getattr(self, table).clear()
        getattr(self.effects, table).clear()
        self.effects.emptied.append(table)

    def quote(self, series: str) -> TopOfBook:
        if (book := self.books.get(series)) is not None and book.quote.seq:
            return book.quote
        condition: Condition = "T" if root_of(series) in self.halted else ""
        return TopOfBook(series, condition=condition, seq=self.last.quote, time=self.now)

    def start_timer(self, ms: int, kind: TimerKind, series: str, key: int) -> Timer:
        return self.start_timer_at(self.now + ms * 1000, kind, series, key)

    def start_timer_at(self, due: int, kind: TimerKind, series: str, key: int) -> Timer:
        self.last.timer += 1
        timer = Timer(due, self.last.timer, kind, series, key, self.now)
        self.timers.add(timer)
        return timer

    def audit(self, order: Order, *step: object) -> None:
        """Add a step to the order's audit trail: a JSON line of its time, kind and figures.

        Bytes are small, and the collector skips them. To keep a short trail smaller still, a step
        has no time of its own if it follows another of the same command.
        """
        if len(order.audit_trail) > _LONG_TRAIL:
            if type(order.audit_trail) is bytes:  # which each step would copy whole
                order.audit_trail = cast(bytes, bytearray(order.audit_trail))
        elif order is self.last_audited:
            order.audit_trail += _encode_lines([step])
            return
        if order.id not in self.effects.orders:
            self.changed(order)
        self.last_audited = order
        order.audit_trail += _encode_lines([(self.now,) + step])  # noqa: RUF005 (it is faster)

    def report(
        self,
        order: Order,
        kind: ReportKind,
        code: str = "",
        text: str = "",
        price: int | None = None,
        fill: tuple[int, int, str] = (0, 0, ""),
        client_id: str = "",
        original_id: str = "",
        request_id: str = "",
        exec_ref_id: int = 0,
        request_echo: str | None = None,
        audited: bool = False,
    ) -> None:
        """A code goes in the order's explanation too, unless that is `audited` already."""
        exec_id = 0
        last_size, last_price, last_market = fill
        if kind != "status":
            exec_id = self.last.execution = self.last.execution + 1
            if order.id not in self.effects.orders:
                self.changed(order)
        if code and not audited:
            self.audit(order, kind, code, text)
        self.events.append(
            Report(
                kind,
                exec_id,
                order.id,
                order.firm,
                client_id or order.client_id,
                root_of(order.series) if order.legs else order.series,
                order.side,
                order.status,
                order.quantity,
                price or order.limit,
                order.filled,
                order.notional,
                0 if order.ended else order.quantity - order.filled,  # leaves
                order.echo,
                last_size,
                last_price,
                last_market,
                code,
                text,
                original_id,
                request_id,
                order.legs,
                False,
                exec_ref_id,
                request_echo,
            )
        )

    def status_of(self, order: Order) -> Report:
        """A status report, outside any command. It changes nothing."""
        self.report(order, "status")
        report = self.events.pop()
        assert isinstance(report, Report)
        return report

    def publish(self, book: Book) -> None:
        condition: Condition
        if book.root in self.halted:
            condition = "T"
        elif book.bids.period:  # the side opposite a posted order is not firm (2011-105)
            condition = "F" if book.asks.period else "X"
        else:
            condition = "Y" if book.asks.period else ""
        bid, bid_size = book.bids.top()
        ask, ask_size = book.asks.top()
        old, series = book.quote, book.series
        same_sizes = bid_size == old.bid_size and ask_size == old.ask_size
        if same_sizes and bid == old.bid and ask == old.ask and condition == old.condition:
            return
        seq = self.last.quote = self.last.quote + 1
        book.quote = TopOfBook(series, bid, bid_size, ask, ask_size, condition, seq, self.now)
        if series in self.books:
            self.effects.published[series] = book.quote
        self.events.append(book.quote)
