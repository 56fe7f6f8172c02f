"""A FIX 4.4 connection to a simulated exchange. docs/away.md describes the dialect."""

from itertools import count
from time import monotonic, time_ns

from pydantic import SecretStr

from atrex.away.seeds import Quote
from atrex.away.venue import AwayOrder, SimulatedVenue
from engine.model.prices import dollars
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import BAD_VALUE, FIX44, MalformedError, Message, field, parse, template
from gateway.fix.dialect.instruments import instrument
from gateway.fix.dialect.orders import contracts, price
from gateway.fix.session.channel import Channel, Pump
from gateway.fix.session.logon import logon_fault, password_fault, refusal
from gateway.fix.session.session import Session

_STATUS = {"held": "0", "filled": "2", "cancelled": "4", "rejected": "8"}
_REPORT = template("37=%s|11=%s|17=%s|150=%s|39=%s|55=%s|54=%d|38=%d|151=%d|14=%d|6=%s|")
_FILL = template("32=%d|31=%s|")
_ENTRY = template("269=%d|270=%s|271=%d|")
_EVERY_SERIES = "*"
_MAX_SKEW, _LOGON_TIMEOUT = 120, 10
_UNKNOWN_ORDER, _DUPLICATE_ORDER = 5, 6
_exec_ids = count(time_ns() // 1000)  # from the clock, so that a restart repeats none


class FixMember(Channel):
    def __init__(self, pump: Pump, venue: SimulatedVenue, password: SecretStr | None) -> None:
        super().__init__(pump, max_message=1 << 18, max_unread=1 << 30)
        self._venue, self._password = venue, password
        self._name = ""
        self._subscriptions: dict[str, str] = {}  # MDReqID by series
        self._delay = 0.0

    # The venue's side.

    def show(self, series: str, quote: Quote) -> None:
        if request_id := self._subscriptions.get(series) or self._subscriptions.get(_EVERY_SERIES):
            self._send_quote(request_id, series, quote)

    def answer(self, order: AwayOrder, delay: float) -> None:
        self._delay = delay
        if order.filled:
            status = "2" if order.state == "filled" else "1"
            self._report(order, "F", status, _FILL % (order.filled, dollars(order.price)))
        if order.state != "filled":
            self._report(order, _STATUS[order.state], _STATUS[order.state])
        self._delay = 0.0

    def dismiss(self, why: str) -> None:
        self._session.end(why)

    # Channel

    def on_frame(self, raw: bytes) -> None:
        message = parse(raw)
        if self._name or self._admit(message):
            self._session.receive(message)

    def on_garbled(self, why: str) -> None:
        if not self._name:
            self.close(why)

    def on_tick(self) -> None:
        if self._name:
            self._session.tick()
        elif monotonic() - self.opened > _LOGON_TIMEOUT:
            self.close("no Logon")

    def on_closed(self, why: str) -> None:
        if self._name:
            self._venue.members.pop(self._name, None)
            self.pump.loop.call_soon(self._session.dispose)

    # Session's party

    def on_logon(self) -> None:
        self._venue.members[self._name] = self

    def on_admin(self, message: Message) -> None:
        pass

    def on_message(self, message: Message) -> None:
        kind = message[Tag.MsgType]
        if kind == "D":
            self._on_order(message)
        elif kind == "H":
            self._on_status(message)
        elif kind == "V":
            self._on_request(message)
        elif kind not in ("3", "j"):
            body = field(Tag.RefSeqNum, message[Tag.MsgSeqNum]) + field(Tag.RefMsgType, kind)
            self._session.send("j", body + field(Tag.BusinessRejectReason, 3))

    def on_output(self, kind: str, raw: bytes) -> None:
        self.write(raw, self._delay)

    def on_end(self, why: str) -> None:
        self.close(why)

    # The rest.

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
            self._name, client_id, given.series, is_buy, quantity, limit, message.pairs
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
        unknown = AwayOrder("", message[Tag.ClOrdID], message[Tag.Symbol], is_buy, 0, 0, [])
        self._report(unknown, "I", "8", field(Tag.OrdRejReason, _UNKNOWN_ORDER))

    def _on_request(self, message: Message) -> None:
        request_id, kind = message[Tag.MDReqID], message.choice(Tag.SubscriptionRequestType, "012")
        if kind == "2":
            self._subscriptions = {s: i for s, i in self._subscriptions.items() if i != request_id}
            return
        for entry in message.group(Tag.NoRelatedSym, Tag.Symbol):
            everything = entry[Tag.Symbol] == _EVERY_SERIES
            if not (wanted := _EVERY_SERIES if everything else instrument(entry).series):
                raise MalformedError(Tag.Symbol, BAD_VALUE, "is not a series, or * for all")
            if kind == "1":
                self._subscriptions[wanted] = request_id
            for series in self._venue.quotes if everything else [wanted]:
                self._send_quote(request_id, series, self._venue.quotes.get(series, Quote()))

    def _send_quote(self, request_id: str, series: str, quote: Quote) -> None:
        entries = [_ENTRY % (n, dollars(s.price), s.size) for n, s in enumerate(quote) if s]
        body = field(Tag.MDReqID, request_id) + field(Tag.Symbol, series)
        self._session.send("W", body + field(Tag.NoMDEntries, len(entries)) + "".join(entries))

    def _report(self, order: AwayOrder, exec_type: str, status: str, more: str = "") -> None:
        leaves = order.quantity - order.filled if status in "01" else 0
        body = _REPORT % (
            *(order.number or "NONE", order.client_id, next(_exec_ids), exec_type, status),
            *(order.series, 1 if order.is_buy else 2, order.quantity, leaves, order.filled),
            dollars(order.price),
        )
        self._session.send("8", body + more)
