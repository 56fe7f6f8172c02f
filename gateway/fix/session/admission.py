"""Which Logons are let in, which start a new day's session, and how the others are refused."""

from datetime import datetime
from time import time_ns
from typing import NamedTuple
from zoneinfo import ZoneInfo

import structlog
from msgspec import structs

from engine.core import Core
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import MalformedError, Message, readable
from gateway.fix.session.logon import EXCHANGE, VERSIONS, logon_fault, password_fault
from gateway.fix.session.message_store import LastLogon, MessageStore, SessionState
from gateway.validation import Firm, Limits

log = structlog.get_logger()

_REFUSALS_REMEMBERED = 1000
_LONGEST_NAME, _LONGEST_REASON = 200, 500


class Refusal(NamedTuple):
    """When and why a Logon was refused."""

    time: int
    address: str
    reason: str


class Admission:
    """Judges a Logon by who sent it and when. Whether there is room is the acceptor's matter."""

    def __init__(
        self,
        *,
        core: Core,
        store: MessageStore,
        limits: Limits,
        firms: dict[str, Firm],
        open_logon: bool,
        time_zone: ZoneInfo,
    ) -> None:
        self.configured = firms
        self.refusals: dict[str, Refusal] = {}  # each CompID's latest, oldest first
        self._core, self._store, self._limits = core, store, limits
        self._open_logon, self.time_zone = open_logon, time_zone

    def objection(self, logon: Message) -> str | None:
        if why := logon_fault(logon, EXCHANGE, self._limits.max_clock_skew_s):
            return why
        firm, most = logon[Tag.SenderCompID], self._limits.max_known_firms
        if (name := readable(firm)) in self.configured:
            return password_fault(logon, self.configured[name].password)
        if not self._open_logon:
            remedy = "the operator adds it under [firms], or sets open_logon"
            return f"{firm} is not a configured firm; {remedy}"
        if firm not in self._store.firms and len(self._store.firms) >= most:
            remedy = "use an earlier CompID, or the operator forgets some with DELETE /firms/FIRM"
            return f"the limit of {most} known firms is reached; {remedy}"
        return None

    def today(self) -> LastLogon:
        return LastLogon(self._core.market.day, datetime.now(self.time_zone).date().isoformat())

    def is_new_day(self, state: SessionState) -> bool:
        if (last := state.last_logon) is None:
            return False
        today = self.today()
        return last.trading_day != today.trading_day or last.date != today.date

    def starts_new_session(self, logon: Message, state: SessionState) -> bool:
        """A client with StartTime and EndTime begins each day at 1, with no ResetSeqNumFlag.

        Each refusal costs it a number, so after one it carries on from 2.
        """
        seq = _number(logon, Tag.MsgSeqNum)
        if state.last_logon is None or logon.get(Tag.ResetSeqNumFlag) == "Y":
            return False
        refused = state.last_logon.refused_seq
        started_again = seq in (1, refused + 1) or (refused > 0 and 0 < seq < state.next_in)
        expects = _number(logon, Tag.NextExpectedMsgSeqNum)
        return started_again and expects <= seq and self.is_new_day(state)

    def known_session(self, logon: Message) -> SessionState | None:
        """The session that a refused message names, if its firm is known."""
        firm, version = logon.get(Tag.SenderCompID, ""), logon.get(Tag.BeginString, "")
        known = firm in self._store.firms or readable(firm) in self.configured
        return self._store.session(firm, version) if known and version in VERSIONS else None

    def logout_could_lose_reports(self, logon: Message, state: SessionState | None) -> bool:
        """QuickFIX counts any Logout as the message that it expects next, and never asks for that.

        A client whose number is too low, or that asks for a reset, needs a person in any case.
        """
        if logon.get(Tag.ResetSeqNumFlag) == "Y":
            return False
        too_low = state is not None and 0 < _number(logon, Tag.MsgSeqNum) < state.next_in
        if state and too_low and not self.starts_new_session(logon, state):
            return False
        sessions = self._store.firms.get(logon.get(Tag.SenderCompID, ""), {})
        return any(map(self._store.has_uncollected, sessions.values()))

    def note_refusal(self, logon: Message, address: str, why: str) -> None:
        firm, reason = logon.get(Tag.SenderCompID, "")[:_LONGEST_NAME], readable(why)
        log.warning("logon refused", firm=readable(firm), address=address, reason=reason)
        if firm:
            self.refusals.pop(firm, None)
            self.refusals[firm] = Refusal(time_ns() // 1000, address, reason[:_LONGEST_REASON])
            if len(self.refusals) > _REFUSALS_REMEMBERED:
                del self.refusals[next(iter(self.refusals))]
        state = self.known_session(logon)
        if state is None or (last := state.last_logon) is None:
            return
        # Only an unbroken run counts, so that a stranger cannot aim at the firm's real number.
        seq = _number(logon, Tag.MsgSeqNum)
        if seq in (1, last.refused_seq + 1) and self.starts_new_session(logon, state):
            self._store.set_last_logon(state, structs.replace(last, refused_seq=seq))


def _number(message: Message, tag: str) -> int:
    """0 if it is absent or malformed, as it may be in a message that is refused."""
    try:
        return message.whole(tag)
    except MalformedError:
        return 0
