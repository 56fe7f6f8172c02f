"""Market data over FIX: top of book, Flash auctions and halts. It is never sent again."""

from collections import defaultdict
from typing import NamedTuple

from engine.core import Core
from engine.model.commands import BUY
from engine.model.events import FlashStarted, HaltChanged, TopOfBook, WasReset
from engine.model.prices import dollars
from engine.model.series import root_of
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import Message, field
from gateway.fix.dialect.instruments import instrument
from gateway.fix.session.connection import Connection
from gateway.fix.session.header import reversed_route

_SNAPSHOT, _SUBSCRIBE, _UNSUBSCRIBE = "012"
_UNKNOWN_SYMBOL, _DUPLICATE_ID, _UNSUPPORTED_ENTRY_TYPE = 0, 1, 8
_BID, _OFFER = "01"


class Subscription(NamedTuple):
    series: str
    route: str
    request_id: str
    echo: str
    entry_types: str


class MarketData:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._by_series: dict[str, dict[Connection, dict[str, Subscription]]] = {}
        self._requests: defaultdict[Connection, dict[str, set[str]]] = defaultdict(dict)
        core.on(TopOfBook, self._on_quote)
        core.on(FlashStarted, self._on_flash)
        core.on(HaltChanged, self._on_halt)
        core.on(WasReset, lambda reset: self._show_bookless(reset.resumed))

    def request(self, connection: Connection, message: Message) -> None:
        request_id, route = message[Tag.MDReqID], reversed_route(message)
        kind = message.choice(Tag.SubscriptionRequestType, "012")

        def refuse(reason: int | None, text: str) -> None:
            body = route + field(Tag.MDReqID, request_id) + field(Tag.MDReqRejReason, reason)
            connection.send("Y", body + field(Tag.Text, text), keep=False)

        active = request_id in self._requests[connection]
        if kind == _UNSUBSCRIBE:
            if active:
                return self._unsubscribe(connection, request_id)
            return refuse(None, f"UNSUPPORTED: no subscription has this {named(Tag.MDReqID)}")
        message[Tag.Symbol]
        given = [instrument(entry) for entry in message.group(Tag.NoRelatedSym, Tag.Symbol)]
        asked = {value for tag, value in message.pairs if tag == Tag.MDEntryType} or {_BID, _OFFER}
        if active and kind == _SUBSCRIBE:
            return refuse(_DUPLICATE_ID, f"UNSUPPORTED: this {named(Tag.MDReqID)} is in use")
        if not (entry_types := "".join(asked & {_BID, _OFFER})):
            return refuse(_UNSUPPORTED_ENTRY_TYPE, "UNSUPPORTED: we publish bids and offers only")
        for each in given:
            if problem := each.problem or self._core.market.unlisted(each.series):
                return refuse(_UNKNOWN_SYMBOL, ": ".join(problem))
        for each in given:
            subscription = Subscription(each.series, route, request_id, each.echo, entry_types)
            _send_quote(connection, subscription, self._core.market.quote(each.series))
            if kind == _SUBSCRIBE:
                self._requests[connection].setdefault(request_id, set()).add(each.series)
                subscribers = self._by_series.setdefault(each.series, {})
                subscribers.setdefault(connection, {})[request_id] = subscription
        return None

    def leave(self, connection: Connection) -> None:
        for request_id in list(self._requests[connection]):
            self._unsubscribe(connection, request_id)
        del self._requests[connection]

    def _unsubscribe(self, connection: Connection, request_id: str) -> None:
        for series in self._requests[connection].pop(request_id):
            subscribers = self._by_series[series]
            del subscribers[connection][request_id]
            if not subscribers[connection]:
                del subscribers[connection]
            if not subscribers:
                del self._by_series[series]

    def _on_quote(self, quote: TopOfBook) -> None:
        if subscribers := self._by_series.get(quote.series):
            for connection, subscriptions in subscribers.items():
                for subscription in subscriptions.values():
                    _send_quote(connection, subscription, quote)

    def _on_flash(self, flash: FlashStarted) -> None:
        for connection, subscriptions in self._by_series.get(flash.series, {}).items():
            first = next(iter(subscriptions.values()))
            body = first.route + field(Tag.QuoteReqID, flash.auction) + field(Tag.NoRelatedSym, 1)
            body += first.echo + field(Tag.Side, 1 if flash.side == BUY else 2)
            connection.send("R", body + field(Tag.OrderQty, flash.size), keep=False)

    def _on_halt(self, change: HaltChanged) -> None:
        status = field(Tag.UnsolicitedIndicator, "Y")
        status += field(Tag.SecurityTradingStatus, 2 if change.halted else 3)
        for series, subscribers in self._by_series.items():
            for connection, subscriptions in subscribers.items():
                if root_of(series) == change.root:
                    first = next(iter(subscriptions.values()))
                    connection.send("f", first.route + first.echo + status, keep=False)
        self._show_bookless((change.root,))

    def _show_bookless(self, roots: tuple[str, ...]) -> None:
        """The engine publishes no quote for a series with no book."""
        market = self._core.market
        for series in self._by_series if roots else ():
            if root_of(series) in roots and series not in market.books:
                self._on_quote(market.quote(series))


def _send_quote(connection: Connection, subscription: Subscription, quote: TopOfBook) -> None:
    entries = []
    for kind, price, size, firm in (
        (_BID, quote.bid, quote.bid_size, quote.bid_firm),
        (_OFFER, quote.ask, quote.ask_size, quote.ask_firm),
    ):
        if kind in subscription.entry_types and (size or not firm):
            condition = None if firm else "B" if quote.condition == "T" else "I"
            entries.append(
                field(Tag.MDEntryType, kind)
                + field(Tag.MDEntryPx, dollars(price) if price else 0)
                + field(Tag.MDEntrySize, size)
                + field(Tag.QuoteCondition, condition)
            )
    body = subscription.route + field(Tag.MDReqID, subscription.request_id) + subscription.echo
    connection.send("W", body + field(Tag.NoMDEntries, len(entries)) + "".join(entries), keep=False)
