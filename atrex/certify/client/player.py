"""Plays a scenario with the user's client as one of its firms."""

from typing import Any, cast

from atrex.certify.client import instructions
from atrex.certify.client.adapter import DeclinedError
from atrex.certify.client.driven import DrivenClient
from atrex.certify.client.under_test import Order
from atrex.certify.play.player import Player
from atrex.certify.report import ladder
from atrex.certify.results import FailedError, LadderRow, Result, SkippedError
from atrex.certify.scenario.loader import Scenario
from atrex.certify.scenario.patterns import Pattern
from atrex.certify.scenario.steps import Call, Send, Session, Step, firm_path
from atrex.certify.scenario.tokens import Pairs
from atrex.testing import Client, ControlError, Feed, Message
from gateway.fix.codec.tags import Tag
from gateway.fix.dialect import instruments

_DISCONNECTS = ("logout", "disconnect", "reset_sequence")  # faults
_NUMBERING = ("next_in", "next_out")


class Mirror:
    """The client's traffic as the player would have it from a client of its own.

    It is under the scenario's ClOrdIDs, and names each series by its OSI symbol.
    """

    def __init__(self, firm: str) -> None:
        self.firm, self.logged_on = firm, True
        self.transcript: list[Message] = []
        self.received: list[Message] = []
        self.names: dict[str, str] = {}  # the scenario's ClOrdID for each of the client's
        self.offline = False  # by the scenario's will; the client may reconnect by itself
        self._held: list[Message] = []  # what came since it did
        self._delivered: set[int] = set()
        self._leaving = False

    def take(self, messages: list[Message]) -> None:
        """Delivers as an engine does: in sequence, once each, and nothing that is garbled."""
        messages, self._held = self._held + messages, []
        if self.offline:
            logon = next((n for n, m in enumerate(messages) if m.type == "A"), len(messages))
            messages, self._held = messages[:logon], messages[logon:]
        fresh = []
        for message in messages:
            self.transcript.append(renamed := self._renamed(message))
            if message.sent:
                self._leaving = message.type == "5"
            elif self._is_new(message) and message.type not in "0124A":
                fresh += [] if message.type == "5" and self._leaving else [renamed]
        self.received += sorted(fresh, key=lambda each: int(each[Tag.MsgSeqNum]))

    def _is_new(self, message: Message) -> bool:
        number = int(message[Tag.MsgSeqNum])
        if message.type == "A" and number == 1:
            self._delivered.clear()
        is_repeat = message.get(Tag.PossDupFlag) == "Y" and number in self._delivered
        if is_repeat or _is_garbled(message):
            return False
        self._delivered.add(number)
        return True

    def _renamed(self, message: Message) -> Message:
        pairs = ladder.pairs_of(message)
        series = instructions.series_of(pairs) if message.type == "8" else ""
        fields = []
        for tag, value in pairs:
            if tag in (Tag.ClOrdID, Tag.OrigClOrdID):
                value = self.names.get(value, value)
            fields.append((int(tag), series if series and tag == Tag.Symbol else value))
        return Message(tuple(fields), message.sent)


class DrivenPlayer(Player):
    """The firm's requests go to the adapter. What it cannot express raises SkippedError."""

    def __init__(
        self, client: DrivenClient, feed: Feed, scenario: Scenario, result: Result
    ) -> None:
        super().__init__(client.test_exchange, feed, scenario, result)
        self._client, self._mirror = client, Mirror(client.firm)
        # By the scenario's ClOrdID: the order, the client's own ClOrdID, and the order's fields.
        self._requests: dict[str, tuple[Order, str, Pairs]] = {}
        self._mirrored = 0  # of the client's `seen`

    async def play(self) -> None:
        if "heartbeat" in self._scenario.given.model_fields_set:
            raise SkippedError("an adapter cannot set HeartBtInt(108)")
        self._client.ladder = []
        try:
            await super().play()
        finally:
            self._result.ladder += self._ladder_rows(self._client.firm)

    async def _logged_on(self, firm: str, heartbeat: int = 30) -> Client:
        if firm != self._client.firm:
            return await super()._logged_on(firm, heartbeat)
        await self._client.read()
        self._client.forget_messages()
        self._client.ladder.clear()
        self._shown[firm] = 0
        return cast(Client, self._mirror)  # it has all that is read of a client outside `_act`

    async def _step(self, step: Step) -> None:
        if any(w.tag in instruments.TAGS[1:] for p in self._expected(step) for w in p.wants):
            raise SkippedError("an adapter cannot choose the tags that name a series")
        await super()._step(step)
        try:
            if not self._mirror.offline:
                await self._client.compare_orders(every=step is self._scenario.steps[-1])
        except ControlError as error:
            raise FailedError(error.detail) from None
        await self._refresh()
        self._client.check_nothing_unasked()
        self._client.forget_messages()
        self._mirrored = 0
        self._result.ladder += self._ladder_rows(self._client.firm)

    async def _act(self, action: Any, step: Step, client: Client) -> None:
        own = step.firm == self._client.firm
        if own and isinstance(action, Send):
            msg_type, fields = self._message(action.fields)
            await self._send([(Tag.MsgType, msg_type), *fields], step)
        elif own and isinstance(action, Session):
            await self._session(action.verb, step)
        else:
            if isinstance(action, Call) and action.path == f"{firm_path(self._client.firm)}/faults":
                if any(action.body.get(each) for each in _NUMBERING):
                    raise SkippedError("an adapter cannot choose its sequence numbers")
                self._mirror.offline |= any(action.body.get(each) for each in _DISCONNECTS)
            await super()._act(action, step, client)

    async def _session(self, verb: str, step: Step) -> None:
        if verb in ("drop", "skip"):
            raise SkippedError(f"an adapter has no `{verb}`")
        if verb == "logout":
            await self._client.log_out()
        elif any(_wants(each, Tag.MsgType, "5") for each in self._expected(step)):
            raise SkippedError("an adapter cannot send a Logon that is refused")
        else:
            await self._client.log_on(reset=verb == "logon reset")
        self._mirror.offline = verb == "logout"

    async def _send(self, fields: Pairs, step: Step) -> None:
        tags = dict(fields)
        kind, name = tags[Tag.MsgType], tags.get(Tag.ClOrdID, "")
        if kind not in (*instructions.NEW_ORDERS, *instructions.CHANGES):
            what = Message(((int(Tag.MsgType), kind),)).meaning(Tag.MsgType) or f"35={kind}"
            raise SkippedError(f"an adapter cannot send {what}")
        if self._mirror.offline:
            raise FailedError(f"{self._client.firm} is not logged on")
        is_bad = any(map(_is_a_reject, self._expected(step)))
        if is_bad and name in self._requests:
            raise SkippedError("an adapter cannot use a ClOrdID twice")
        try:
            if kind in instructions.NEW_ORDERS:
                order, request = await self._client.enter(instructions.new_order(fields))
            else:
                order, latest, entry = self._requests.get(tags.get(Tag.OrigClOrdID, ""), _UNKNOWN)
                if not latest or latest != order.cl_ord_id:
                    raise SkippedError("an adapter can name an order only by its latest ClOrdID")
                request = await self._client.change(order, instructions.change(fields, entry))
                fields = entry
        except DeclinedError as error:
            if is_bad:
                raise SkippedError(f"the client stops this request itself: {error.why}") from None
            raise
        own_name = request.get(Tag.ClOrdID) or ""
        self._requests[name], self._mirror.names[own_name] = (order, own_name, fields), name

    async def _settle(self) -> None:
        await super()._settle()
        self._mirror.logged_on = (await self._client.state())["logged_on"]
        self._mirror.logged_on &= not self._mirror.offline
        if self._mirror.logged_on:
            await self._client.round_trip()
        await self._refresh()

    async def _refresh(self) -> None:
        await self._client.read()
        self._mirror.take(self._client.seen[self._mirrored :])
        self._mirrored = len(self._client.seen)

    def _ladder_rows(self, firm: str) -> list[LadderRow]:
        if firm != self._client.firm:
            return super()._ladder_rows(firm)
        # The ladder shows the client's own ClOrdIDs, since those are the ones in its logs.
        rows, self._client.ladder = self._client.ladder, []
        self._shown[firm] = len(self._mirror.transcript)
        return rows

    def _expected(self, step: Step) -> list[Pattern]:
        return step.expect.get(self._client.firm, [])


_UNKNOWN: tuple[Order, str, Pairs] = Order("", {}), "", []


def _wants(pattern: Pattern, tag: str, *values: str) -> bool:
    return any(want.tag == tag and want.choices[0] in values for want in pattern.wants)


def _is_a_reject(pattern: Pattern) -> bool:
    return _wants(pattern, Tag.MsgType, "3", "9", "j") or _wants(pattern, Tag.ExecType, "8")


def _is_garbled(message: Message) -> bool:
    text = "".join(f"{tag}={value}\x01" for tag, value in message.fields[:-1])
    # The log gives text, which was on the wire as one of these.
    sums = {sum(text.encode(encoding, "replace")) % 256 for encoding in ("utf-8", "latin-1")}
    return int(message[Tag.CheckSum]) not in sums
