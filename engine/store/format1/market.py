"""All the state that the rules act on, and the ways they report on it."""

from collections import defaultdict

from msgspec import Struct, json

from .book import Book
from .commands import Problem
from .events import Condition, Event, Report, ReportKind, TopOfBook
from .order import FirmQuote, Order, Route
from .profiles import PROFILES, Profile
from .series import root_of
from .settings import Changes, Setup
from .timers import Timer, TimerKind, Timers

_encode = json.Encoder().encode


class Counters(Struct):
    """The last id of each kind. A reset keeps them, so no id is ever used twice."""

    order: int = 0
    execution: int = 0
    trade: int = 0
    route: int = 0
    auction: int = 0
    timer: int = 0
    quote: int = 0


class Market:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.now = 0  # microseconds since 1970, from the command being applied
        self.last = Counters()
        self.events: list[Event] = []
        self.touched: dict[str, Book] = {}
        self.clear()

    def clear(self) -> None:
        self.rules = self.setup.rules
        self.staged = Changes()
        self.books: dict[str, Book] = {}
        self.halted: set[str] = set()
        self.muted: set[str] = set()  # away exchanges that let a route time out
        self.timers = Timers()
        self.routes: dict[int, Route] = {}
        self.orders: dict[int, Order] = {}  # the open ones, oldest first
        # By firm, then by every ClOrdID used today. None is an id that named no order.
        self.client_ids: defaultdict[str, dict[str, Order | None]] = defaultdict(dict)
        # Orders that the last end of day expired: still known, but their ids are free.
        self.expired: defaultdict[str, dict[str, Order]] = defaultdict(dict)
        self.quotes: defaultdict[str, dict[str, FirmQuote]] = defaultdict(dict)

    @property
    def profile(self) -> Profile:
        return PROFILES[self.rules.profile]

    def find(self, firm: str, client_id: str) -> Order | None:
        order = self.client_ids[firm].get(client_id) if firm in self.client_ids else None
        if order is None and firm in self.expired:
            return self.expired[firm].get(client_id)
        return order

    def unlisted(self, series: str) -> Problem | None:
        if series in self.books:
            return None
        if (root := root_of(series)) not in self.setup.roots:
            return "UNKNOWN_SERIES", f"root {root} is not listed"
        if len(self.books) >= self.setup.max_series:
            return "UNKNOWN_SERIES", f"the limit of {self.setup.max_series} series is reached"
        return None

    def book(self, series: str) -> Book:
        """The book to change; its quote is checked when the command is complete."""
        if (book := self.books.get(series)) is None:
            book = self.books[series] = Book(series, self.setup.roots[root_of(series)])
        self.touched[series] = book
        return book

    def quote(self, series: str) -> TopOfBook:
        if (book := self.books.get(series)) is not None and book.quote.seq:
            return book.quote
        condition: Condition = "T" if root_of(series) in self.halted else ""
        return TopOfBook(series, condition=condition, seq=self.last.quote, time=self.now)

    def start_timer(self, ms: int, kind: TimerKind, series: str, key: int) -> Timer:
        self.last.timer += 1
        timer = Timer(self.now + ms * 1000, self.last.timer, kind, series, key)
        self.timers.add(timer)
        return timer

    def note(self, order: Order, *step: object) -> None:
        """Add to the order's explanation. Bytes are small, and the collector skips them."""
        order.trail += _encode((self.now, *step)) + b"\n"

    def report(
        self,
        order: Order,
        kind: ReportKind,
        code: str = "",
        text: str = "",
        *,
        price: int | None = None,
        fill: tuple[int, int, str] = (0, 0, ""),
        client_id: str = "",
        original_id: str = "",
        request_id: str = "",
    ) -> None:
        exec_id = 0
        if kind != "status":
            exec_id = self.last.execution = self.last.execution + 1
        if code:
            self.note(order, kind, code, text)
        self.events.append(
            Report(
                kind,
                exec_id,
                order.id,
                order.firm,
                client_id or order.client_id,
                order.series,
                order.side,
                order.status,
                order.quantity,
                price or order.limit,
                order.filled,
                order.notional,
                order.leaves,
                order.echo,
                *fill,
                code,
                text,
                original_id,
                request_id,
            )
        )

    def publish(self, book: Book) -> None:
        condition: Condition
        if book.root in self.halted:
            condition = "T"
        elif book.bids.pause:  # the side opposite a posted order is not firm (2011-105)
            condition = "F" if book.asks.pause else "X"
        else:
            condition = "Y" if book.asks.pause else ""
        top, old = (*book.bids.top(), *book.asks.top(), condition), book.quote
        if top != (old.bid, old.bid_size, old.ask, old.ask_size, old.condition):
            self.last.quote += 1
            book.quote = TopOfBook(book.series, *top, self.last.quote, self.now)
            self.events.append(book.quote)
