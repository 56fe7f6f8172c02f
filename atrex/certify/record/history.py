"""Which of the journal's commands a recording needs.

A scenario starts from an empty book. So an excerpt reaches back, in each of its series, to when the
book was last empty, and to the orders that its requests name.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from atrex.certify.record.operator import OPERATIONS, order_acted_on
from atrex.certify.record.rerun import Difference, Rerun, apply
from atrex.text import InputError
from engine.clock import iso
from engine.model import commands
from engine.model.commands import Command
from engine.model.events import ChangeRefused, Event, Report
from engine.model.market import Market
from engine.model.order import Order
from engine.model.series import root_of
from engine.store.folder import Folder
from gateway.fix.codec.wire import spellings

REQUESTS = (
    commands.NewOrder,
    commands.Cancel,
    commands.Replace,
    commands.Status,
    commands.MassCancel,
    commands.Quote,
    commands.CancelQuotes,
)
_MOST_REQUESTS = 2000


@dataclass
class Wanted:
    """Which requests the user asked to have recorded."""

    since: int | None = None  # microseconds, on the exchange's clock
    until: int | None = None
    series: list[str] = field(default_factory=list)
    order: str | None = None


class Request(NamedTuple):
    """A firm's request in the journal, and how far back a scenario must reach to play it."""

    number: int  # of its command in the journal
    empty_at: dict[str, int | None]  # for each series; None if that is before the journal begins
    refers_to: list[int]
    wanted: bool


class Excerpt(NamedTuple):
    """The part of the journal that one scenario covers, by command number."""

    requests: set[int]
    starts: dict[str, int]  # by series
    end: int


def excerpts(folder: Folder, wanted: Wanted) -> list[Excerpt]:
    """One for each run between resets since `since`; without that, only the latest."""
    eras: list[_Era] = []
    played = Rerun(folder)
    for number, now, command, market in played:
        if isinstance(command, commands.Reset) or not eras or market is not eras[-1].market:
            eras = [*(era for era in eras if era.chosen), _Era(wanted, market)]
        eras[-1].apply(number, now, command, market)
    found = [era for era in eras if era.chosen]
    if not found:
        raise InputError(f"{folder.path}: the journal has no order or quote that fits")
    found = found if wanted.since else found[-1:]
    return [era.excerpt(played.differences.get(era.market)) for era in found]


class _Era:
    """From one reset to the next."""

    def __init__(self, wanted: Wanted, market: Market) -> None:
        self.chosen, self.market = False, market
        self._wanted, self._names = wanted, spellings(wanted.order) if wanted.order else []
        self._requests: list[Request] = []
        self._empty_at: dict[str, int | None] = {}
        self._first_use: dict[tuple[str, str], int] = {}
        self._orders: set[int] = set()  # those that `wanted.order` has named
        self._entered_by: dict[int, int] = {}  # the number of the request behind each OrderID
        self._end = -1

    def apply(self, number: int, now: int, command: Command, market: Market) -> None:
        for series in (given := _series_named(command) | _legs_named(command, market)):
            if _is_empty(market, series):
                self._empty_at[series] = number
            self._empty_at.setdefault(series, None)
        withdrawal = isinstance(command, commands.CancelQuotes)
        quoted = _quoted(market, getattr(command, "firm", "")) if withdrawal else set()
        acted_on, last_order = order_acted_on(market, command), market.last.order
        events = apply(market, command, now)
        self._entered_by |= dict.fromkeys(range(last_order + 1, market.last.order + 1), number)
        wanted = self._wanted
        in_time = (wanted.since or 0) <= now <= (wanted.until or now)
        reports = [each for each in events if isinstance(each, Report | ChangeRefused)]
        if isinstance(command, commands.CancelQuotes):  # a quote behind the best goes silently
            given = quoted - _quoted(market, command.firm)
        elif isinstance(command, commands.EndOfDay):
            self._first_use = {key: n for key, n in self._first_use.items() if market.is_used(*key)}
        if isinstance(command, REQUESTS):
            names = _names(command)
            named = not self._names or any(name in self._names for name in names)
            touched = given | {s for e in events if root_of(s := getattr(e, "series", ""))}
            chosen = in_time and named and (not wanted.series or bool(touched & {*wanted.series}))
            self._note(number, command.firm, names, touched, chosen=chosen)
            if chosen and self._names:
                self._orders |= {each.order_id for each in reports if each.client_id in names}
        elif isinstance(command, OPERATIONS) and acted_on:
            named = not self._names or any(each.order_id in self._orders for each in reports)
            touched = {leg.series for leg in acted_on.legs} or {acted_on.series}
            chosen = in_time and named and (not wanted.series or bool(touched & {*wanted.series}))
            self._note(number, acted_on.firm, [], touched, chosen=chosen)
        if acted_on:
            self._refer_to(acted_on)
        if self._names:
            in_time = in_time and self._is_about_order(events, number)
        # An away exchange's answers belong to the command that asked for them.
        answer = isinstance(command, commands.RouteReport | commands.AwayQuote)
        if in_time or (answer and self._end == number - 1):
            self._end = number

    def excerpt(self, difference: Difference | None) -> Excerpt:
        if difference and difference.number <= self._end:
            raise InputError(
                f"at {iso(difference.now)} an earlier release did what the rules no longer do,"
                " so no scenario can show it; record up to then with --until, and use"
                " `atrex explain` or `atrex log` for the rest"
            )
        included = {each.number for each in self._requests if each.wanted}
        starts: dict[str, int] = {}
        size = None
        while size != (size := (len(included), sum(starts.values()), len(starts))):
            for each in reversed(self._requests):
                joined = any(starts.get(s, each.number + 1) <= each.number for s in each.empty_at)
                if each.number > self._end or not (joined or each.number in included):
                    continue
                included |= {each.number, *each.refers_to}
                for series, start in each.empty_at.items():
                    if start is None:
                        raise InputError(
                            f"{series} has had orders on its book since before the oldest journal"
                            " kept, or since an earlier release's rules; leave it out with"
                            " --series or --since"
                        )
                    starts[series] = min(start, starts.get(series, start))
        if len(included) > _MOST_REQUESTS:
            what = f"that takes {len(included)} requests, and {_MOST_REQUESTS} is the most"
            raise InputError(f"{what}; narrow it with --order, --series, --since or --until")
        return Excerpt(included, starts, self._end)

    def _note(
        self, number: int, firm: str, names: list[str], series: set[str], *, chosen: bool
    ) -> None:
        earlier = [self._first_use.setdefault((firm, name), number) for name in names]
        empty_at = {each: self._empty_at.get(each) for each in series}
        self._requests.append(Request(number, empty_at, earlier, chosen))
        self.chosen |= chosen

    def _refer_to(self, order: Order) -> None:
        """The latest request needs the one that entered this order."""
        request = self._requests[-1]
        if order.id in self._entered_by:
            request.refers_to.append(self._entered_by[order.id])
        else:
            request.empty_at[order.series] = None

    def _is_about_order(self, events: list[Event], number: int) -> bool:
        last = self._requests[-1] if self._requests else None
        reported = any(isinstance(e, Report) and e.order_id in self._orders for e in events)
        return reported or bool(last and last.wanted and last.number == number)


def _series_named(command: Command) -> set[str]:
    if isinstance(command, commands.Quote):
        return {entry.series for entry in command.entries} - {""}
    series = getattr(command, "series", None) if isinstance(command, REQUESTS) else None
    return {series} if series and root_of(series) else set()


def _legs_named(command: Command, market: Market) -> set[str]:
    """A spread's, whether the request enters it or refers to it."""
    orders = (market.find(getattr(command, "firm", ""), name) for name in _names(command))
    spreads = command, *orders
    return {leg.series for each in spreads for leg in getattr(each, "legs", None) or ()}


def _quoted(market: Market, firm: str) -> set[str]:
    standing = market.quotes.get(firm, {})
    return {series for series, quote in standing.items() if any(s.leaves for s in quote.sides)}


def _names(command: Command) -> list[str]:
    given = (getattr(command, name, "") for name in ("client_id", "original_id"))
    return [command.quote_id] if isinstance(command, commands.Quote) else list(filter(None, given))


def _is_empty(market: Market, series: str) -> bool:
    book = market.books.get(series)
    if book and (
        book.holds or book.stops or any(s.levels or s.in_flight for s in (book.bids, book.asks))
    ):
        return False
    return not any(leg == series for unit in market.spreads.queues for leg, _ in unit)
