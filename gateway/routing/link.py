"""One connection to an away exchange: its quotes come in, and our routes go out."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from time import monotonic, time_ns

import structlog

from engine.core import Core
from engine.errors import UnavailableError
from engine.model.commands import BUY, AwayQuote, RouteReport, VenueDown
from engine.model.events import Routed
from engine.model.order import Route
from engine.model.prices import dollars
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import (
    FIX44,
    Message,
    field,
    readable,
    template,
    utc_timestamp,
)
from gateway.fix.dialect.instruments import instrument
from gateway.fix.dialect.values import contracts, price
from gateway.fix.session.channel import Channel, Scheduler
from gateway.fix.session.session import Session
from gateway.routing.market_data import (
    SUBSCRIBE,
    SUBSCRIBE_TO_INCREMENTS,
    QuoteFeed,
    Sides,
    in_range,
    parse_apart,
    read_increments,
    read_quote,
)
from gateway.validation import Venue

log = structlog.get_logger()

_ROUTE = template("11=%s|18=f|38=%d|40=2|44=%s|54=%d|55=%s|59=3|60=%s|")  # an IOC ISO limit order
_STATUS = template("11=%s|54=%d|55=%s|")
_DONE = frozenset("2348C")  # OrdStatus: filled, done for day, cancelled, rejected, expired
_UNKNOWN_ORDER = "5"
_NONE = None, 0  # as a price and its size
_LOGON_TIMEOUT = 10.0


class Link(Channel):
    """Our FIX session with one away exchange, from the Logon until the connection ends."""

    urgent = True  # a route must not time out behind a queue of clients' orders

    def __init__(
        self, core: Core, scheduler: Scheduler, venue: Venue, indicative: Mapping[str, Sides]
    ) -> None:
        super().__init__(scheduler, max_message=1 << 20, max_unread=1 << 28)
        self.ready = asyncio.Event()  # logged on, with its quotes in
        self.ended: asyncio.Future[str] = scheduler.loop.create_future()
        self._core, self._venue, self._indicative = core, venue, indicative
        self._test_requests: dict[str, tuple[float, asyncio.Future[None]]] = {}
        self._serial = count(1)
        self._routes: dict[int, int] = {}  # by MsgSeqNum, which is all that a Reject gives
        self._has_logged_on = False
        self.quotes_received = 0
        self._increments_at = 0.0

    def route(self, routed: Routed) -> None:
        now = utc_timestamp(time_ns() // 1000)
        terms = routed.size, dollars(routed.price), _side(routed), routed.series, now
        seq, _ = self._session.send("D", _ROUTE % (self._client_id(routed.route_id), *terms))
        self._routes[seq] = routed.route_id
        if len(self._routes) > 1000 + 2 * len(open_routes := self._core.market.routes):
            self._routes = {n: route for n, route in self._routes.items() if route in open_routes}

    def subscribe(self) -> None:
        is_simulated = bool(self.feed.quote_request_id)  # only those ask us for prices
        request = SUBSCRIBE_TO_INCREMENTS if is_simulated else SUBSCRIBE
        self._session.send("V", request % next(self._serial))

    def test_request(self) -> asyncio.Future[None]:
        """Done when the exchange has answered all that we sent before, or has gone."""
        name, answered = f"sync-{next(self._serial)}", self.scheduler.loop.create_future()
        self._test_requests[name] = monotonic(), answered
        self._session.send("1", field(Tag.TestReqID, name))
        return answered

    def silent_for(self) -> float:
        """How long a TestRequest has waited, unless a whole market is arriving before it."""
        asked = next((asked for asked, _ in self._test_requests.values()), monotonic())
        return monotonic() - max(asked, self._increments_at)

    def log_out(self, why: str) -> None:
        self._session.end(why)

    # What the channel calls.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        venue = self._venue
        password = venue.password and venue.password.get_secret_value().encode().decode("latin-1")
        fields = field(Tag.Password, password)
        self._session = Session(self, FIX44, venue.sender_comp_id, venue.name, initiate=fields)
        self.feed = QuoteFeed(self._core.market, self._session.send)
        self._session.tick()

    def work(self) -> bool:
        try:
            return super().work()
        except UnavailableError:
            self.close("order entry has stopped")
            return False

    def on_frame(self, raw: bytes) -> None:
        self._session.receive(parse_apart(raw))

    def on_tick(self) -> None:
        self._session.tick()
        if self._session.logged_on:
            self.feed.send_updates()
        elif not self._has_logged_on and monotonic() - self.opened > _LOGON_TIMEOUT:
            self.close("it did not answer our Logon")

    def on_closed(self, why: str) -> None:
        self.ready.clear()
        self.scheduler.loop.call_soon(self._session.dispose)
        if self._has_logged_on:
            with suppress(UnavailableError):
                self._core.submit(VenueDown(self._venue.name))
        for _, answered in self._test_requests.values():
            answered.set_result(None)
        self._test_requests.clear()
        self.ended.set_result(readable(why))

    # What the session calls.

    def on_logon(self) -> None:
        self._has_logged_on = True
        # Open routes are asked after, and never sent again: they may already have filled.
        for route in self._core.market.routes.values():
            if route.venue == self._venue.name:
                client_id = self._client_id(route.id)
                self._session.send("H", _STATUS % (client_id, _side(route), route.series))
        # After any request that came with its Logon, so that its first quotes can respect ours.
        self.scheduler.loop.call_soon(self._ask_for_quotes)

    def on_admin(self, message: Message) -> None:
        name = message.get(Tag.TestReqID, "")
        if message[Tag.MsgType] == "0" and name in self._test_requests:
            self._test_requests.pop(name)[1].set_result(None)

    def on_message(self, message: Message) -> None:
        kind = message[Tag.MsgType]
        if kind == "W":
            self._on_quote(message)
        elif kind == "X" and self.feed.quote_request_id:
            self._increments_at = monotonic()
            for quote in read_increments(message, self._venue.name, self._core.market):
                self._submit_quote(quote)
        elif kind == "8":
            self._on_report(message)
        elif kind == "V":
            self.feed.request(message)
        elif kind == "R":
            self.feed.quote_request_id = message[Tag.QuoteReqID]
            self.feed.send_indicative(self._indicative)
        elif kind in ("3", "j", "Y"):
            text = readable(message.get(Tag.Text, ""))
            log.warning("an away exchange rejected our message", venue=self._venue.name, text=text)
            if Tag.RefSeqNum in message and (
                route := self._routes.get(message.whole(Tag.RefSeqNum))
            ):
                self._core.submit(RouteReport(self._venue.name, route, 0, None, done=True))

    def on_output(self, kind: str, raw: bytes) -> None:
        self.write(raw)

    def on_end(self, why: str) -> None:
        self.close(why)

    def _ask_for_quotes(self) -> None:
        if not self.closed:
            self.subscribe()
            self.test_request().add_done_callback(
                lambda _: None if self.closed else self.ready.set()
            )

    def _client_id(self, route_id: int) -> str:
        return f"{self._core.folder_id}-{route_id}"

    def _on_quote(self, message: Message) -> None:
        if not (series := instrument(message).series):
            return
        bid, ask = read_quote(message)
        self._submit_quote(AwayQuote(self._venue.name, series, *bid or _NONE, *ask or _NONE))

    def _submit_quote(self, quote: AwayQuote) -> None:
        self.quotes_received += 1
        self._core.submit(quote)
        self.feed.send_if_locked(quote)

    def _on_report(self, message: Message) -> None:
        folder_id, _, number = message[Tag.ClOrdID].rpartition("-")
        if folder_id != self._core.folder_id or not (number.isdecimal() and len(number) < 18):
            return
        is_status = message[Tag.ExecType] == "I"
        if is_status and message.get(Tag.OrdRejReason) == _UNKNOWN_ORDER:
            return  # it may have restarted after filling, so only the timeout is safe
        filled = in_range(Tag.CumQty, contracts(Tag.CumQty, message[Tag.CumQty], 0))
        tag = Tag.LastPx if Tag.LastPx in message and not is_status else Tag.AvgPx
        cents = price(tag, message.get(tag, "0"))
        at = cents if isinstance(cents, int) else None
        done = message[Tag.OrdStatus] in _DONE
        self._core.submit(RouteReport(self._venue.name, int(number), filled, at, done))


def _side(route: Route | Routed) -> int:
    return 1 if route.side == BUY else 2
