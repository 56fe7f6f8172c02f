"""Market data over FIX: books, trades, Flash auctions and halts. None of it is ever resent.

An update is the difference between a book now and what its subscriber was last sent. So it is
right whenever it is made, even late in a paced stream.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

import structlog
from msgspec import structs

from engine.model.commands import BUY
from engine.model.events import DayEnded, FlashStarted, HaltChanged, Report, Trade, WasReset
from engine.model.series import root_of
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX50, Message, field, readable
from gateway.fix.dialect.services import depth
from gateway.fix.dialect.services.listed_series import ListedSeries, Selection
from gateway.fix.dialect.services.market_data_request import (
    DUPLICATE_ID,
    INSUFFICIENT_BANDWIDTH,
    RequestRejectedError,
    Subscription,
    left_out,
    subscriptions,
)
from gateway.fix.dialect.services.subscriptions import SUBSCRIBE, UNSUBSCRIBE, Subscriptions
from gateway.fix.dialect.services.trade_capture import execution_of
from gateway.fix.dialect.services.trading_status import halt_status
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.connection import Connection
from gateway.fix.session.header import reversed_route
from gateway.fix.session.paced import Stream

log = structlog.get_logger()

_MOST_AT_ONCE = 200  # series; more than this are paced


class MarketData:
    """Answers MarketDataRequests, and keeps their subscribers up to date."""

    def __init__(self, acceptor: Acceptor, listing: ListedSeries) -> None:
        self._acceptor, self._core, self._listing = acceptor, acceptor.core, listing
        self._subscriptions = Subscriptions[Subscription](acceptor.limits.max_subscriptions)
        self._last_trades: dict[str, tuple[Trade, int]] = {}  # today's, with its time
        self._warned: set[Connection] = set()
        acceptor.on_leave.append(self._leave)
        self._core.after_command.append(self._on_books_changed)
        self._core.on(Trade, self._on_trade)
        self._core.on(FlashStarted, self._on_flash)
        self._core.on(HaltChanged, self._on_halt)
        self._core.on(DayEnded, lambda _: self._last_trades.clear())
        self._core.on(WasReset, self._on_reset)

    def request(self, connection: Connection, message: Message) -> None:
        request_id = message[Tag.MDReqID]
        kind = message.choice(Tag.SubscriptionRequestType, "012")
        if self._subscriptions.is_repeat(connection, request_id, message):
            return
        try:
            if kind == UNSUBSCRIBE:
                self._unsubscribe(connection, request_id)
            else:
                self._answer(connection, message, subscribe=kind == SUBSCRIBE)
        except RequestRejectedError as error:
            body = reversed_route(message) + field(Tag.MDReqID, request_id)
            body += field(Tag.MDReqRejReason, error.reason) + field(Tag.Text, error)
            connection.send("Y", body, keep=False)

    def _answer(self, connection: Connection, message: Message, *, subscribe: bool) -> None:
        request_id = message[Tag.MDReqID]
        if subscribe and self._subscriptions.has(connection, request_id):
            text = f"UNSUPPORTED: this {named(Tag.MDReqID)} is in use"
            raise RequestRejectedError(DUPLICATE_ID, text)
        options = self._acceptor.options(connection.firm)
        full = options.full_market_data or connection.state.version == FIX50
        self._warn_once(connection, left_out(message, full=full), full=full)
        wanted = subscriptions(message, self._core.market, full=full)
        if subscribe:
            by_subject = {each.subject: each for each in wanted}
            if too_many := self._subscriptions.over_limit(connection, by_subject):
                raise RequestRejectedError(INSUFFICIENT_BANDWIDTH, too_many)
            self._subscriptions.add(connection, request_id, by_subject)
            wanted = list(by_subject.values())
        if len(wanted) > _MOST_AT_ONCE or any(each.is_root for each in wanted):
            connection.stream(self._snapshots(wanted), keep=False)
        else:
            for each in wanted:
                self._send_update(connection, each, each.subject)

    def _unsubscribe(self, connection: Connection, request_id: str) -> None:
        if not self._subscriptions.has(connection, request_id):
            text = f"UNSUPPORTED: no subscription has this {named(Tag.MDReqID)}"
            raise RequestRejectedError(None, text)
        for each in self._subscriptions.remove(connection, request_id):
            each.ended = True

    def _leave(self, connection: Connection) -> None:
        self._subscriptions.remove_all(connection)
        self._warned.discard(connection)

    def _warn_once(self, connection: Connection, missing: list[str], *, full: bool) -> None:
        if missing and connection not in self._warned:
            self._warned.add(connection)
            remedy = "for depth, increments, trades and roots, set the firm's full_market_data"
            log.warning(
                "a market data request gets less than it asked for",
                firm=readable(connection.firm),
                left_out=readable(", ".join(missing)),
                **({} if full else {"remedy": remedy}),
            )

    # Making messages.

    def _snapshots(self, wanted: list[Subscription]) -> Stream:
        for each in wanted:
            count, names = 1, iter([each.subject])
            if each.is_root:
                count, names = yield from self._listing.select(Selection(root=each.subject))
            if not count and not each.ended:  # so that the request still has an answer
                yield "W", _head(each) + each.echo + field(Tag.NoMDEntries, 0)
            yield from self._updates(each, names)

    def _updates(self, subscription: Subscription, names: Iterator[str]) -> Stream:
        for count, series in enumerate(names, 1):
            if subscription.ended:
                return
            if (update := self._update(subscription, series)) or not count % _MOST_AT_ONCE:
                yield update

    def _update(self, subscription: Subscription, series: str) -> tuple[str, str] | None:
        """What brings the subscriber's book up to date. The first for a series is a snapshot."""
        current = depth.view(self._core.market, series, subscription.depth, subscription.watched)
        if current == (before := subscription.sent.get(series)):
            return None
        subscription.sent[series] = current
        name = _instrument(subscription, series)
        if before is not None and subscription.incremental:
            entries = depth.increment_entries(before, current, name)
            return "X", _head(subscription) + _group(entries)
        entries = depth.snapshot_entries(current, subscription.entry_types)
        if before is None and depth.TRADE in subscription.entry_types:  # noqa: SIM102
            if last := self._last_trades.get(series):
                entries.append(depth.last_trade_entry(*last))
        return "W", _head(subscription) + name + _group(entries)

    def _send_update(self, connection: Connection, subscription: Subscription, series: str) -> None:
        if update := self._update(subscription, series):
            connection.send(*update, keep=False)

    def _refresh(
        self, connection: Connection, subscription: Subscription, names: Collection[str]
    ) -> None:
        if len(names) <= _MOST_AT_ONCE:
            for series in list(names):
                self._send_update(connection, subscription, series)
            return
        streaming = bool(subscription.stale)
        subscription.stale.update(names)
        if not streaming:
            connection.stream(self._updates(subscription, _drain(subscription.stale)), keep=False)

    # The engine's events.

    def _on_books_changed(self, names: Collection[str]) -> None:
        if not (subjects := self._subscriptions.by_subject):
            return
        by_root = defaultdict(list)
        for series in names:
            if series in subjects:
                for connection, subscription in self._subscriptions.to(series):
                    self._send_update(connection, subscription, series)
            if (root := root_of(series)) in subjects:
                by_root[root].append(series)
        for root, changed in by_root.items():
            for connection, subscription in self._subscriptions.to(root):
                self._refresh(connection, subscription, changed)

    def _on_trade(self, trade: Trade) -> None:
        now = self._core.market.now
        if self._subscriptions.by_subject:
            self._send_trade(depth.NEW, trade.trade_id, trade.series, trade.price, trade.size, now)
        self._last_trades[trade.series] = trade, now

    def on_bust_or_correction(self, report: Report) -> None:
        """A bust deletes its trade from the tape, and a correction changes it."""
        fill = execution_of(report, self._core.market)
        if not fill or not fill.trade_id or 0 < fill.contra < fill.id:  # both sides are reported
            return
        action = depth.DELETE if fill.state == "busted" else depth.CHANGE
        self._send_trade(action, fill.trade_id, report.series, fill.price, fill.size, fill.time)
        last, _ = self._last_trades.get(report.series, (None, 0))
        if last and last.trade_id == fill.trade_id:
            del self._last_trades[report.series]
            if action == depth.CHANGE:
                corrected = structs.replace(last, price=fill.price, size=fill.size)
                self._last_trades[report.series] = corrected, fill.time

    def _send_trade(
        self, action: str, trade_id: int, series: str, price: int, size: int, time: int
    ) -> None:
        for connection, subscription in self._subscribers(series):
            if depth.TRADE in subscription.entry_types:
                if series not in subscription.sent:
                    self._send_update(connection, subscription, series)
                name = _instrument(subscription, series)
                entry = depth.trade_entry(action, trade_id, name, price, size, time)
                connection.send("X", _head(subscription) + _group([entry]), keep=False)

    def _on_flash(self, flash: FlashStarted) -> None:
        for connection, first in _first_of_each(self._subscribers(flash.series)):
            body = first.route + field(Tag.QuoteReqID, flash.auction) + field(Tag.NoRelatedSym, 1)
            body += _instrument(first, flash.series)
            body += field(Tag.Side, 1 if flash.side == BUY else 2)
            connection.send("R", body + field(Tag.OrderQty, flash.size), keep=False)

    def _on_halt(self, change: HaltChanged) -> None:
        subjects = [
            each for each in self._subscriptions.by_subject if change.root in (each, root_of(each))
        ]
        for subject in subjects:
            for connection, first in _first_of_each(self._subscriptions.to(subject)):
                body = first.route + first.echo + halt_status(change.halted)
                connection.send("f", body, keep=False)
        self._refresh_subjects(subjects)

    def _on_reset(self, _: WasReset) -> None:
        self._last_trades.clear()
        self._refresh_subjects(self._subscriptions.by_subject)

    def _refresh_subjects(self, subjects: Collection[str]) -> None:
        """For changes that reach series with no book, about which the engine says nothing."""
        for subject in subjects:
            for connection, subscription in self._subscriptions.to(subject):
                self._refresh(connection, subscription, subscription.sent)

    def _subscribers(self, series: str) -> Iterator[tuple[Connection, Subscription]]:
        yield from self._subscriptions.to(series)
        yield from self._subscriptions.to(root_of(series))


def _head(subscription: Subscription) -> str:
    return subscription.route + field(Tag.MDReqID, subscription.request_id)


def _instrument(subscription: Subscription, series: str) -> str:
    return field(Tag.Symbol, series) if subscription.is_root else subscription.echo


def _group(entries: list[str]) -> str:
    return field(Tag.NoMDEntries, len(entries)) + "".join(entries)


def _drain(names: set[str]) -> Iterator[str]:
    while names:
        yield names.pop()


def _first_of_each(
    subscribers: Iterator[tuple[Connection, Subscription]],
) -> Iterator[tuple[Connection, Subscription]]:
    """A notice has no MDReqID, so a connection gets it once however often it has subscribed."""
    first: dict[Connection, Subscription] = {}
    for connection, subscription in subscribers:
        first.setdefault(connection, subscription)
    return iter(first.items())
