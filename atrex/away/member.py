"""A FIX 4.4 connection to a simulated exchange. docs/away.md describes the dialect."""

import asyncio
from collections.abc import Collection
from itertools import count
from time import monotonic, time_ns

from msgspec import msgpack
from pydantic import SecretStr

from atrex.away.seeds import Level, Quote
from atrex.away.venue import AwayOrder, SimulatedVenue
from engine.model.prices import dollars
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import BAD_VALUE, FIX44, MalformedError, Message, field, template
from gateway.fix.dialect.instruments import instrument
from gateway.fix.dialect.values import contracts, price
from gateway.fix.session.channel import Scheduler
from gateway.fix.session.logon import logon_fault, password_fault, refusal
from gateway.fix.session.paced import PacedChannel, Stream
from gateway.fix.session.session import Session
from gateway.routing.market_data import (
    EVERY_SERIES,
    REQUEST_INDICATIVE_QUOTES,
    SERIES_AN_INCREMENT,
    SUBSCRIBE,
    Sides,
    increments,
    parse_apart,
    read_indicative_quotes,
    read_quote,
    requested_series,
    snapshot,
)

_STATUS = {"held": "0", "filled": "2", "cancelled": "4", "rejected": "8"}
_REPORT = template("37=%s|11=%s|17=%s|150=%s|39=%s|55=%s|54=%d|38=%d|151=%d|14=%d|6=%s|")
_FILL = template("32=%d|31=%s|")
_SNAPSHOT = template("262=%s|263=0|264=1|267=2|269=0|269=1|146=%d|")
_NO_QUOTE = Quote()
_MAX_SKEW, _LOGON_TIMEOUT = 120, 10
_UNKNOWN_ORDER, _DUPLICATE_ORDER = 5, 6
_exec_ids = count(time_ns() // 1000)  # from the clock, so that a restart repeats none


class FixMember(PacedChannel):
    """A session on a simulated exchange: quotes go both ways, and orders come in."""

    def __init__(
        self, scheduler: Scheduler, venue: SimulatedVenue, password: SecretStr | None
    ) -> None:
        super().__init__(scheduler, max_message=1 << 18, max_unread=1 << 30)
        self._venue, self._password = venue, password
        self._name = ""
        self._subscriptions: dict[str, str] = {}  # MDReqID by series
        self._takes_increments = False
        self._delay = 0.0
        self.quotes: dict[str, Quote] = {}
        self._publishes = True  # until it rejects our request for its quotes
        self._requests = count(1)
        self._awaited: dict[str, asyncio.Event] = {}  # by TestReqID

    # What the venue calls.

    def publish(self, series: str, quote: Quote) -> None:
        if request_id := self._subscriptions.get(series) or self._subscriptions.get(EVERY_SERIES):
            self._send_quote(request_id, series, quote)

    def publish_all(self, series: list[str]) -> None:
        if self._subscriptions and series:
            self.stream(self._quotes_as_they_stand(series), keep=False)

    def report(self, order: AwayOrder, delay: float) -> None:
        self._delay = delay
        if order.filled:
            status = "2" if order.state == "filled" else "1"
            self._report(order, "F", status, _FILL % (order.filled, dollars(order.price)))
        if order.state != "filled":
            self._report(order, _STATUS[order.state], _STATUS[order.state])
        self._delay = 0.0

    async def refresh(self, series: Collection[str]) -> None:
        if self.closed or not self._publishes:
            return
        name = f"quotes-{next(self._requests)}"
        answered = self._awaited[name] = asyncio.Event()
        symbols = "".join(field(Tag.Symbol, each) for each in series)
        self._session.send("V", _SNAPSHOT % (name, len(series)) + symbols)
        # Its Heartbeat follows the snapshots, and comes even from a member that publishes none.
        self._session.send("1", field(Tag.TestReqID, name))
        await answered.wait()

    def log_out(self, why: str) -> None:
        self._session.end(why)

    # What the channel calls.

    def send(self, kind: str, body: str, *, keep: bool = True) -> None:
        self._session.send(kind, body)

    def on_frame(self, raw: bytes) -> None:
        message = parse_apart(raw)
        if self._name or self._admit(message):
            self._session.receive(message)

    def on_garbled(self, why: str) -> None:
        if not self._name:
            self.close(why)

    def on_tick(self) -> None:
        if self._name:
            self._session.tick()
            self.check_reader()
        elif monotonic() - self.opened > _LOGON_TIMEOUT:
            self.close("no Logon")

    def on_closed(self, why: str) -> None:
        if self._name:
            self._venue.members.pop(self._name, None)
            self.scheduler.loop.call_soon(self._session.dispose)
        for answered in self._awaited.values():
            answered.set()

    # What the session calls.

    def on_logon(self) -> None:
        self._venue.members[self._name] = self
        self._session.send("V", SUBSCRIBE % "quotes")
        self._session.send("R", REQUEST_INDICATIVE_QUOTES)

    def on_admin(self, message: Message) -> None:
        if message[Tag.MsgType] == "0" and (
            answered := self._awaited.pop(message.get(Tag.TestReqID, ""), None)
        ):
            answered.set()

    def on_message(self, message: Message) -> None:
        kind = message[Tag.MsgType]
        if kind == "D":
            self._on_order(message)
        elif kind == "H":
            self._on_status(message)
        elif kind == "V":
            self._on_request(message)
        elif kind == "W":
            self._on_quote(message)
        elif kind == "i":
            quotes = read_indicative_quotes(message)
            self._venue.follow({series: _quote(sides) for series, sides in quotes.items()})
        elif kind == "Y" or (kind in ("3", "j") and message.get(Tag.RefMsgType) == "V"):
            self._publishes = False
        elif kind not in ("3", "j", "AG"):
            body = field(Tag.RefSeqNum, message[Tag.MsgSeqNum]) + field(Tag.RefMsgType, kind)
            self._session.send("j", body + field(Tag.BusinessRejectReason, 3))

    def on_output(self, kind: str, raw: bytes) -> bool:
        if kind == "0" and self.answers_after_streams(raw):
            return False
        self.write(raw, self._delay)
        return True

    def on_end(self, why: str) -> None:
        self.close(why)

    def _admit(self, logon: Message) -> bool:
        venue = self._venue
        why = logon_fault(logon, venue.name, _MAX_SKEW, (FIX44,))
        why = why or password_fault(logon, self._password)
        if not why and venue.mode == "offline":
            why = f"{venue.name} is offline"
        if not why and (old := venue.members.get(logon[Tag.SenderCompID])):
            if isinstance(old, FixMember) and old.at_eof:
                old.close("the peer closed the connection")
            else:
                why = "already logged on, on another connection"
        if why:
            self.write(refusal(logon, venue.name, why))
            self.close(why)
            return False
        self._session = Session(self, FIX44, venue.name, logon[Tag.SenderCompID])
        self._name = logon[Tag.SenderCompID]
        return True

    def _on_order(self, message: Message) -> None:
        given = instrument(message)
        quantity = contracts(Tag.OrderQty, message[Tag.OrderQty])
        limit = price(Tag.Price, message[Tag.Price])
        for tag, good in (
            (Tag.Symbol, given.series),
            (Tag.OrderQty, isinstance(quantity, int)),
            (Tag.Price, isinstance(limit, int)),
        ):
            if not good:
                raise MalformedError(tag, BAD_VALUE, "is not acceptable")
        assert isinstance(quantity, int)
        assert isinstance(limit, int)
        message.choice(Tag.OrdType, "2")
        message.choice(Tag.TimeInForce, "3")
        is_buy, client_id = message.choice(Tag.Side, "12") == "1", message[Tag.ClOrdID]
        order = AwayOrder(
            owner=self._name,
            client_id=client_id,
            series=given.series,
            is_buy=is_buy,
            quantity=quantity,
            limit=limit,
            fields=msgpack.encode(message.pairs),
        )
        if (self._name, client_id) in self._venue.orders:
            self._report(order, "8", "8", field(Tag.OrdRejReason, _DUPLICATE_ORDER))
        else:
            self._venue.enter(order)

    def _on_status(self, message: Message) -> None:
        if order := self._venue.orders.get((self._name, message[Tag.ClOrdID])):
            self._report(order, "I", _STATUS[order.state])
            return
        is_buy = message.choice(Tag.Side, "12") == "1"
        unknown = AwayOrder("", message[Tag.ClOrdID], message[Tag.Symbol], is_buy, 0, 0, b"")
        self._report(unknown, "I", "8", field(Tag.OrdRejReason, _UNKNOWN_ORDER))

    def _on_request(self, message: Message) -> None:
        request_id, kind = message[Tag.MDReqID], message.choice(Tag.SubscriptionRequestType, "012")
        if kind == "2":
            self._subscriptions = {s: i for s, i in self._subscriptions.items() if i != request_id}
            return
        for wanted in requested_series(message):
            if kind == "1":
                self._subscriptions[wanted] = request_id
            if kind == "1" and wanted == EVERY_SERIES:
                self._takes_increments = message.get(Tag.MDUpdateType) == "1"
                self.publish_all(list(self._venue.quotes))
                continue
            for series in self._venue.quotes if wanted == EVERY_SERIES else [wanted]:
                self._send_quote(request_id, series, self._venue.quotes.get(series, Quote()))

    def _on_quote(self, message: Message) -> None:
        if not (series := instrument(message).series):
            return
        quote = _quote(read_quote(message))
        changed = quote != self.quotes.pop(series, Quote())
        if any(quote):
            self.quotes[series] = quote
        self._venue.on_member_quote(series, changed=changed, opening=not self._subscriptions)

    def _quotes_as_they_stand(self, series: list[str]) -> Stream:
        """Each is looked up when its turn comes, so that none undoes a later change."""
        for start in range(0, len(series), SERIES_AN_INCREMENT):
            some, quotes = series[start : start + SERIES_AN_INCREMENT], self._venue.quotes
            if self._takes_increments and (request_id := self._subscriptions.get(EVERY_SERIES)):
                yield "X", next(increments(request_id, {s: quotes.get(s, _NO_QUOTE) for s in some}))
                continue
            for each in some:
                if request_id := self._subscriptions.get(each) or self._subscriptions.get(
                    EVERY_SERIES
                ):
                    yield "W", snapshot(request_id, each, *self._venue.quotes.get(each, _NO_QUOTE))

    def _send_quote(self, request_id: str, series: str, quote: Quote) -> None:
        self._session.send("W", snapshot(request_id, series, *quote))

    def _report(self, order: AwayOrder, exec_type: str, status: str, more: str = "") -> None:
        leaves = order.quantity - order.filled if status in "01" else 0
        body = _REPORT % (
            order.number or "NONE",
            order.client_id,
            next(_exec_ids),
            exec_type,
            status,
            order.series,
            1 if order.is_buy else 2,
            order.quantity,
            leaves,
            order.filled,
            dollars(order.price),
        )
        self._session.send("8", body + more)


def _quote(sides: Sides) -> Quote:
    return Quote(*(Level(*side) if side else None for side in sides))
