"""Someone else's FIX client, seen from the exchange's side: telling it, and waiting for it."""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import Any

from atrex.certify.play.exchange import TestExchange
from atrex.certify.report import ladder
from atrex.certify.results import Comparison, FailedError, LadderRow
from atrex.certify.scenario import schema
from atrex.certify.scenario.patterns import in_tags
from atrex.certify.scenario.requests import SIDES
from atrex.certify.scenario.steps import firm_path
from atrex.certify.scenario.tokens import Words
from atrex.testing import Client, Message
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import MalformedError
from gateway.fix.codec.wire import Message as Fields
from gateway.fix.dialect.instruments import instrument

PROMPT = ">>> "
SERIES = schema.SERIES
_POLL = 0.03
_REQUESTS = ("D", "F", "G")
_TAIL = 200


class ClientUnderTest:
    """Gives the user's client instructions, and reads its messages in the exchange's FIX log."""

    def __init__(
        self, test_exchange: TestExchange, firm: str, timeout: float, say: Callable[[str], None]
    ) -> None:
        self.test_exchange, self.exchange, self.firm, self.timeout = (
            test_exchange,
            test_exchange.exchange,
            firm,
            timeout,
        )
        self.logon: Message | None = None  # its latest
        self.ladder: list[LadderRow] = []
        self.seen: list[Message] = []  # in this item; `sent` is by the client
        self._say, self._taken = say, set[int]()
        self._last: object = None
        self._other_member: Client | None = None

    @property
    def has_log(self) -> bool:
        return self._last is not None

    async def begin(self) -> None:
        await self.test_exchange.clear([self.firm])
        await self.read()
        self.ladder, self.seen, self._taken = [], [], set()

    async def end(self) -> None:
        """It took all that we sent without complaint, and sent nothing that we did not ask for."""
        if (await self.state())["logged_on"]:
            await self.round_trip()
        for index, message in enumerate(self.seen):
            if not message.sent or index in self._taken or message.get(Tag.PossDupFlag) == "Y":
                continue
            if message.type in ("3", "j", "Q"):
                raise FailedError(f"it refused a valid message: `{ladder.in_words(message)}`")
            if message.type in _REQUESTS:
                raise FailedError(f"it sent `{ladder.in_words(message)}`, unasked")

    def tell(self, instruction: str) -> None:
        self.ladder.append(LadderRow(f"asked: {instruction}"))
        self._say(f"{PROMPT}{instruction}")

    async def state(self) -> dict[str, Any]:
        return await self.exchange.firm(self.firm)

    async def fault(self, **faults: object) -> dict[str, Any]:
        await self.read()
        self.ladder.append(LadderRow(f"fault: {', '.join(f'{k} {v}' for k, v in faults.items())}"))
        return await self.exchange.fault(self.firm, **faults)

    async def contra(self, side: str, size: int, price: str) -> None:
        """Another member's order, for the client's to trade with."""
        await self.read()
        self.ladder.append(LadderRow(f"another member: {side} {size} @ {price}"))
        member = self._other_member = self._other_member or await self.test_exchange.client(
            schema.RESTING_FIRM
        )
        await (member.buy if side == "buy" else member.sell)(size, SERIES, price)

    async def order(self, side: str, size: int, price: str | None = None) -> Message:
        self.tell(f"{side} {size} {SERIES} at {price or 'market'}")
        terms = f"40=2 44={price}" if price else "40=1"
        return await self.request(f"35=D 54={SIDES[side]} 38={size} {terms}")

    async def request(self, wanted: str, values: dict[str, str] | None = None) -> Message:
        """Its next order or change, which must have these tags and be one that we take."""
        message = await self.next(
            "the request", lambda m: m.type in _REQUESTS and m.get(Tag.PossDupFlag) != "Y"
        )
        pairs = ladder.pairs_of(message)
        rows = in_tags(Words(wanted, 0)).compare(pairs, values or {})
        try:
            named = instrument(Fields(pairs))
            series = named.series or (SERIES if named.root == "XYZ" and message.type != "D" else "")
        except MalformedError:
            series = ""
        rows.append(Comparison("series", SERIES, series or "(not one)", series == SERIES))
        if not all(row.good for row in rows):
            raise FailedError(f"`{ladder.in_words(message)}` is not what was asked for", rows)
        await self.exchange.sync()
        await self.read()
        for answer in self.seen[self.seen.index(message) :]:
            refused = answer.type in ("3", "9", "j") or answer.get(Tag.ExecType) == "8"
            if refused and not answer.sent and answer.code != "SPREAD_TOO_WIDE":
                raise FailedError(
                    f"the exchange refused `{ladder.in_words(message)}`: {answer.text}"
                )
        return message

    async def next(
        self, what: str, fits: Callable[[Message], bool], *, sent: bool = True, more: float = 0
    ) -> Message:
        """The first message that fits and that has not been taken yet, waiting for it."""
        deadline = monotonic() + self.timeout + more
        while True:
            await self.read()
            for index, message in enumerate(self.seen):
                if index not in self._taken and message.sent == sent and fits(message):
                    self._taken.add(index)
                    return message
            if monotonic() > deadline:
                raise FailedError(f"{what} did not come within {self.timeout + more:g} seconds")
            await asyncio.sleep(_POLL)

    async def round_trip(self) -> None:
        """Once it has answered, it has read all that we sent before.

        A gap fill may pass over a TestRequest, so after a ResendRequest another is sent.
        """
        for _ in range(5):
            await self.read()
            name, start = f"CERT-{monotonic():.3f}", len(self.seen)
            await self.exchange.fault(self.firm, test_request=name)

            def answers(message: Message, name: str = name, start: int = start) -> bool:
                if message.type == "0":
                    return message.get(Tag.TestReqID) == name
                return message.type in ("2", "4") and message in self.seen[start:]

            if (await self.next("a Heartbeat with our TestReqID(112)", answers)).type == "0":
                return
        raise FailedError("it keeps sending ResendRequests or SequenceResets")

    async def read(self) -> None:
        path = f"{firm_path(self.firm)}/messages"
        lines = await self.exchange.call("GET", f"{path}?limit={_TAIL}")
        if self._last is not None and self._last not in lines:
            lines = await self.exchange.call("GET", f"{path}?limit=10000")
        fresh = lines[lines.index(self._last) + 1 :] if self._last in lines else lines
        for line in fresh:
            fields = tuple((tag, value) for tag, _, value in line["fields"])
            message = Message(fields, sent=line["direction"] == "in")
            self.seen.append(message)
            self.ladder.append(ladder.fix_row(self.firm, message))
            if message.sent and message.type == "A":
                self.logon = message
            self._last = line
