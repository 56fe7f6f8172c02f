"""SecurityStatus and TradingSessionStatus: whether a root is halted, and the trading day."""

from engine.model.events import DayEnded, HaltChanged, WasReset
from engine.model.series import expiry_of, root_of
from engine.rules import expiry
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX42, Message, clip, field, utc_timestamp
from gateway.fix.dialect.business_reject import UNKNOWN_ID, business_reject
from gateway.fix.dialect.instruments import instrument
from gateway.fix.dialect.services.listed_series import selection
from gateway.fix.dialect.services.subscriptions import (
    EVERYTHING,
    UNSUBSCRIBE,
    Subscriptions,
    request_type,
)
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.connection import Connection
from gateway.fix.session.header import reversed_route

# SecurityTradingStatus(326)
_HALTED, _RESUMED, _READY_TO_TRADE, _NOT_AVAILABLE, _UNKNOWN = 2, 3, 17, 18, 20
_OPEN, _CLOSED, _REQUEST_REJECTED = 2, 3, 6  # TradSesStatus(340)
_DAY = "1"  # TradingSessionID(336), from FIX 5.0's list
_ELECTRONIC, _SIMULATED, _UNKNOWN_SESSION = 1, 2, 1


def halt_status(halted: bool) -> str:
    status = field(Tag.SecurityTradingStatus, _HALTED if halted else _RESUMED)
    return field(Tag.UnsolicitedIndicator, "Y") + status


class TradingStatus:
    """Answers both requests. A subscription is kept as the fields that its updates begin with."""

    def __init__(self, acceptor: Acceptor) -> None:
        self._core = acceptor.core
        self._securities = Subscriptions[str](acceptor.limits.max_subscriptions)
        self._sessions = Subscriptions[str](acceptor.limits.max_subscriptions)
        self._closed_on = self._core.market.last.closed_on  # the last trading day that ended
        acceptor.on_leave += self._securities.remove_all, self._sessions.remove_all
        self._core.on(HaltChanged, self._on_halt)
        self._core.on(WasReset, self._on_reset)
        self._core.on(DayEnded, self._on_day_ended)

    def security_request(self, connection: Connection, message: Message) -> None:
        request_id, market = message[Tag.SecurityStatusReqID], self._core.market
        message[Tag.SubscriptionRequestType]  # required: the lookup raises if it is missing
        echo = "" if request_type(message) == UNSUBSCRIBE else instrument(message).echo
        chosen, problem = selection(message, market)
        head = reversed_route(message) + field(Tag.SecurityStatusReqID, request_id) + echo
        known = chosen.root and not problem
        by_subject = {chosen.series or chosen.root: head} if known else {}
        if not self._securities.follow(connection, message, request_id, by_subject):
            return
        status = _HALTED if chosen.root in market.halted else _READY_TO_TRADE
        if self._has_expired(chosen.series):
            status = _NOT_AVAILABLE
        body = head + field(Tag.UnsolicitedIndicator, "N")
        body += field(Tag.SecurityTradingStatus, status if known else _UNKNOWN)
        if problem and connection.state.version != FIX42:  # which has no Text here
            body += field(Tag.Text, ": ".join(problem))
        connection.send("f", body, keep=False)

    def follow_halts(self, connection: Connection, message: Message, roots: list[str]) -> bool:
        """In a request for series, the standard has a subscription mean their status."""
        request_id = message[Tag.SecurityReqID]
        head = reversed_route(message) + field(Tag.SecurityStatusReqID, request_id)
        by_subject = {subject: head + field(Tag.Symbol, subject) for subject in roots}
        return self._securities.follow(connection, message, request_id, by_subject)

    def session_request(self, connection: Connection, message: Message) -> None:
        request_id, session = message[Tag.TradSesReqID], message.get(Tag.TradingSessionID, _DAY)
        message[Tag.SubscriptionRequestType]  # required: the lookup raises if it is missing
        head = reversed_route(message) + field(Tag.TradSesReqID, request_id)
        head += field(Tag.TradingSessionID, _DAY)
        known = session.upper() in (_DAY, "DAY")
        by_subject = {EVERYTHING: head} if known else {}
        if not self._sessions.follow(connection, message, request_id, by_subject):
            return
        text = f"UNSUPPORTED: {named(Tag.TradingSessionID)} is {clip(session)}; we have only {_DAY}"
        if known:
            connection.send("h", head + self._session_status(_OPEN, "N"), keep=False)
        elif connection.state.version == FIX42:  # whose TradSesStatus has no rejection
            connection.send("j", business_reject(message, UNKNOWN_ID, text))
        else:
            body = head + field(Tag.TradSesStatus, _REQUEST_REJECTED)
            body += field(Tag.TradSesStatusRejReason, _UNKNOWN_SESSION)
            connection.send("h", body + field(Tag.Text, text), keep=False)

    def _session_status(self, status: int, unsolicited: str) -> str:
        core = self._core
        body = field(Tag.TradSesMethod, _ELECTRONIC) + field(Tag.TradSesMode, _SIMULATED)
        body += field(Tag.UnsolicitedIndicator, unsolicited) + field(Tag.TradSesStatus, status)
        if status == _OPEN and core.timers.next_close:
            body += field(
                Tag.TradSesEndTime, utc_timestamp(core.timers.next_close(core.clock.now()))
            )
        return body

    def _has_expired(self, subject: str) -> bool:
        is_series = bool(root_of(subject))
        return is_series and expiry.series_problem(self._core.market, subject) is not None

    def _on_halt(self, change: HaltChanged) -> None:
        for subject in self._securities.by_subject:
            if change.root in (subject, root_of(subject)) and not self._has_expired(subject):
                for connection, head in self._securities.to(subject):
                    connection.send("f", head + halt_status(change.halted), keep=False)

    def _on_reset(self, reset: WasReset) -> None:
        self._closed_on = self._core.market.last.closed_on
        for root in reset.resumed:
            self._on_halt(HaltChanged(root, halted=False))

    def _on_day_ended(self, _: DayEnded) -> None:
        """Series that expire are withdrawn, and the next day opens at once."""
        market = self._core.market
        withdrawn = field(Tag.UnsolicitedIndicator, "Y")
        withdrawn += field(Tag.SecurityTradingStatus, _NOT_AVAILABLE)
        before, self._closed_on = self._closed_on, market.last.closed_on
        for subject in self._securities.by_subject if market.rules.expire_series else ():
            if root_of(subject) and before < expiry_of(subject) <= self._closed_on:
                for connection, head in self._securities.to(subject):
                    connection.send("f", head + withdrawn, keep=False)
        for connection, head in self._sessions.to(EVERYTHING):
            for status in _CLOSED, _OPEN:
                connection.send("h", head + self._session_status(status, "Y"), keep=False)
