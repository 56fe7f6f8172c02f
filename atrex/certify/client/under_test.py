"""Someone else's FIX client, seen from the exchange's side: instructing it, and waiting for it."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from time import monotonic
from typing import Any

from atrex.certify.client import instructions
from atrex.certify.client.adapter import Instruction
from atrex.certify.play.exchange import TestExchange
from atrex.certify.report import ladder
from atrex.certify.results import Comparison, FailedError, LadderRow
from atrex.certify.scenario import schema
from atrex.certify.scenario.patterns import ABSENT
from atrex.certify.scenario.steps import firm_path
from atrex.testing import Client, Message
from atrex.testing.message import BARRIER
from gateway.fix.codec.tags import Tag, named

SERIES = schema.SERIES
_REQUESTS = (*instructions.NEW_ORDERS, *instructions.CHANGES)
_TAILS = (12, 200, 10_000)  # lines of the FIX log to ask for, until the last one seen is among them
_REPEAT_LOGON = 2.0  # seconds


@dataclass(eq=False)
class Order:
    """An order that the client was told to send."""

    id: str  # our name for it
    entry: Instruction
    cl_ord_id: str = ""  # the client's latest, which a cancel or a replace must name
    order_id: str = ""  # the exchange's; empty if the order was rejected
    prices: list[str | None] = field(default_factory=list)  # as acknowledged, replaced or restated


class Deadline:
    """Paces a wait: the looks come quickly at first, and the last is after the time is up."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self._end = seconds, monotonic() + seconds
        self._pause, self._passed = 0.001, False

    async def pause(self) -> bool:
        """False, at once, if there is to be no other look."""
        if self._passed:
            return False
        self._pause = min(2 * self._pause, 0.1)
        await asyncio.sleep(self._pause)
        self._passed = monotonic() > self._end
        return True


class ClientUnderTest(ABC):
    """Gives the user's client instructions, and reads its messages in the exchange's FIX log."""

    def __init__(self, test_exchange: TestExchange, firm: str, timeout: float) -> None:
        self.test_exchange, self.exchange = test_exchange, test_exchange.exchange
        self.firm = firm
        self.timeout = self.logon_timeout = timeout
        self.logon: Message | None = None  # its latest
        self.ladder: list[LadderRow] = []
        self.seen: list[Message] = []  # `sent` is by the client
        self.orders: list[Order] = []  # of this item
        self._taken: set[int] = set()  # indexes into `seen`
        self._last_line: object = None
        self._numbers, self._test_requests = count(1), count(1)
        self._other_member: Client | None = None

    @abstractmethod
    async def instruct(self, instruction: Instruction) -> None:
        """Passes on one instruction."""

    @abstractmethod
    async def confirm_bought(self, size: int) -> None:
        """Fails unless the client knows that its latest order has bought this many."""

    @abstractmethod
    async def compare_orders(self) -> None:
        """Fails if the client is known to see an order otherwise than the exchange does."""

    @abstractmethod
    async def restore_session(self) -> None:
        """Has the client log on, if an earlier item left it without a session."""

    @abstractmethod
    async def _while_waiting(self, logon: Instruction | None = None) -> None:
        """Called in each wait, and now and then with the `logon` that is being waited for."""

    @property
    def has_log(self) -> bool:
        return self._last_line is not None

    async def begin(self) -> None:
        """Forgets the last item."""
        if self._other_member:  # a scenario logs on under the same name
            await self._other_member.close()
        self._other_member, self.orders = None, []
        await self.read()
        self.forget_messages()

    def forget_messages(self) -> None:
        self.seen, self._taken = [], set()

    def check_nothing_unasked(self) -> None:
        """It took all that we sent without complaint, and sent nothing that we did not ask for."""
        for index, message in enumerate(self.seen):
            if not message.sent or index in self._taken or message.get(Tag.PossDupFlag) == "Y":
                continue
            if message.type in ("3", "j", "Q"):
                raise FailedError(f"it refused a valid message: `{ladder.in_words(message)}`")
            if message.type in _REQUESTS:
                raise FailedError(f"it sent `{ladder.in_words(message)}`, unasked")

    # The exchange's side.

    async def state(self) -> dict[str, Any]:
        return await self.exchange.firm(self.firm)

    async def note(self, words: str) -> None:
        """Puts a heading on the ladder, after all that has happened so far."""
        await self.read()
        self.ladder.append(LadderRow(words))

    async def fault(self, **faults: object) -> dict[str, Any]:
        await self.note(f"fault: {', '.join(f'{k} {v}' for k, v in faults.items())}")
        return await self.exchange.fault(self.firm, **faults)

    async def contra(self, side: str, size: int, price: str) -> None:
        """Another member's order, for the client's to trade with."""
        await self.note(f"another member: {side} {size} @ {price}")
        member = self._other_member or await self.test_exchange.client(schema.RESTING_FIRM)
        self._other_member = member
        await (member.buy if side == "buy" else member.sell)(size, SERIES, price)

    # The client's side.

    async def first_logon(self) -> None:
        await self.log_on(reset=True)

    async def log_on(self, *, reset: bool) -> Message | None:
        """Returns its Logon, if the exchange keeps a FIX log."""
        address = {"host": self.exchange.fix_host, "port": self.exchange.fix_port}
        logon = {"do": "logon", **address, "firm": self.firm, "target": ladder.EXCHANGE}
        earlier = (await self.state()).get("last_refusal")
        await self.instruct(logon := logon | {"reset": reset})
        asked, deadline = monotonic(), Deadline(self.logon_timeout)
        while not (state := await self.state())["logged_on"]:
            # A refused Logon may get no Logout, and then the ladder cannot show why.
            refusal = None if state.get("last_refusal") == earlier else state["last_refusal"]
            why = f"; the exchange refused it: {refusal['reason']}" if refusal else ""
            await self._pause(deadline, "it did not log on", why)
            if monotonic() > asked + _REPEAT_LOGON:
                await self._while_waiting(logon)
                asked = monotonic()
        await self.read()
        return self.logon

    async def log_out(self) -> None:
        await self.read()
        start = len(self.seen)
        await self.instruct({"do": "logout"})
        await self.next("a Logout", lambda m: m.type == "5" and m in self.seen[start:])
        deadline = Deadline(self.timeout)
        while (await self.state())["logged_on"]:
            await self._pause(deadline, "it did not disconnect")

    async def order(self, side: str, size: int, price: str | None = None, **more: object) -> Order:
        terms = {"series": SERIES, "side": side, "quantity": size, "price": price, **more}
        order, request = await self.enter({"do": "order", **terms})
        await self._taken_by_exchange(request)
        return order

    async def cancel(self, order: Order) -> None:
        await self._taken_by_exchange(await self.change(order, {"do": "cancel"}))

    async def replace(self, order: Order, size: int, price: str) -> None:
        instruction = {"do": "replace", "quantity": size, "price": price}
        await self._taken_by_exchange(await self.change(order, instruction))

    async def enter(self, instruction: Instruction) -> tuple[Order, Message]:
        """Has it send a new order, whatever the exchange then makes of that."""
        name = f"O{next(self._numbers)}"
        order = Order(name, {"do": instruction["do"], "id": name} | instruction)
        await self.instruct(order.entry)
        request = await self.request(order.entry, order)
        order.cl_ord_id = request.get(Tag.ClOrdID) or ""
        self.orders.append(order)
        for answer in self.answers(request):
            self._match(answer)
        return order, request

    async def change(self, order: Order, instruction: Instruction) -> Message:
        """The same for a cancel or a replace."""
        await self.instruct({"do": instruction["do"], "id": order.id} | instruction)
        return await self.request(instruction, order)

    async def request(self, instruction: Instruction, order: Order) -> Message:
        """Its next order or change, which must be the one that was asked for."""
        latest = order.cl_ord_id  # the answer to a replace may be read along with the request
        message = await self.next(
            "the request", lambda m: m.type in _REQUESTS and m.get(Tag.PossDupFlag) != "Y"
        )
        rows = instructions.compare(ladder.pairs_of(message), instruction, order.entry)
        if instruction is not order.entry:
            rows.append(_names_the_order(message, order, latest))
        if not all(row.good for row in rows):
            raise FailedError(f"`{ladder.in_words(message)}` is not what was asked for", rows)
        await self.exchange.sync()
        await self.read()
        return message

    def answers(self, request: Message) -> list[Message]:
        """What the exchange has sent about one request."""
        name, number = request.get(Tag.ClOrdID), request.get(Tag.MsgSeqNum)
        return [
            each
            for each in self.seen[self.seen.index(request) :]
            if not each.sent
            and (each.get(Tag.ClOrdID) == name or each.get(Tag.RefSeqNum) == number)
        ]

    async def next(
        self, what: str, fits: Callable[[Message], bool], *, sent: bool = True, more: float = 0
    ) -> Message:
        """The first message that fits and that has not been taken yet, waiting for it."""
        deadline = Deadline(self.timeout + more)
        while True:
            await self.read()
            for index, message in enumerate(self.seen):
                if index not in self._taken and message.sent == sent and fits(message):
                    self._taken.add(index)
                    return message
            await self._pause(deadline, f"{what} did not come")

    async def catch_up(self) -> None:
        """It has read all that we sent, and has understood it as far as we can tell."""
        await self.round_trip()
        await self.compare_orders()

    async def round_trip(self) -> None:
        """Once it has answered, it has read all that we sent before.

        A gap fill may pass over a TestRequest, so after a ResendRequest another is sent.
        """
        for _ in range(5):
            await self.read()
            name, start = f"{BARRIER}{next(self._test_requests)}", len(self.seen)
            state = await self.exchange.fault(self.firm, test_request=name)
            if state["faults"]["withhold_heartbeats"]:  # that fault holds back ours too
                return

            def answers(message: Message, name: str = name, start: int = start) -> bool:
                if message not in self.seen[start:]:
                    return False
                return message.type in ("2", "4") or message.get(Tag.TestReqID) == name

            if (await self.next("a Heartbeat with our TestReqID(112)", answers)).type == "0":
                return
        raise FailedError("it keeps sending ResendRequests or SequenceResets")

    async def read(self) -> None:
        for limit in _TAILS:
            lines = await self.exchange.call(
                "GET", f"{firm_path(self.firm)}/messages?limit={limit}"
            )
            if self._last_line in lines:
                lines = lines[lines.index(self._last_line) + 1 :]
                break
            if len(lines) < limit and self._last_line is None:
                break
        for line in lines:
            fields = tuple((tag, value) for tag, _, value in line["fields"])
            self._see(Message(fields, sent=line["direction"] == "in"))
            self._last_line = line

    def _see(self, message: Message) -> None:
        self.seen.append(message)
        if not message.is_barrier:
            self.ladder.append(ladder.fix_row(self.firm, message))
        if message.sent and message.type == "A":
            self.logon = message
        self._match(message)

    def _match(self, report: Message) -> None:
        """Finds the order that an ExecutionReport is about. Its first one gives the OrderID."""
        order_id = report.get(Tag.OrderID) or "NONE"
        if report.type != "8" or report.get(Tag.ExecType) == "8" or order_id == "NONE":
            return
        name = report.get(Tag.ClOrdID)
        known = (each for each in reversed(self.orders) if each.order_id == order_id)
        new = (each for each in self.orders if not each.order_id and each.cl_ord_id == name)
        if order := next(known, None) or next(new, None):
            order.order_id = order_id
            self._follow(order, report)

    def _follow(self, order: Order, report: Message) -> None:
        is_repeat = "Y" in (report.get(Tag.PossDupFlag), report.get(Tag.PossResend))
        # In FIX 4.2 a status report or a bust repeats the order's state in ExecType.
        if is_repeat or report.get(Tag.ExecTransType) not in (None, "0"):
            return
        if report.get(Tag.ExecType) in ("0", "5", "D"):
            order.prices.append(report.get(Tag.Price))
        if report.get(Tag.ExecType) == "5":
            order.cl_ord_id = report[Tag.ClOrdID]

    async def _taken_by_exchange(self, request: Message) -> None:
        for answer in self.answers(request):
            refused = answer.type in ("3", "9", "j") or answer.get(Tag.ExecType) == "8"
            if refused and answer.code != "SPREAD_TOO_WIDE":
                words = ladder.in_words(request)
                raise FailedError(f"the exchange refused `{words}`: {answer.text}")
        await self.catch_up()

    async def _pause(self, deadline: Deadline, what: str, why: str = "") -> None:
        await self._while_waiting()
        if not await deadline.pause():
            raise FailedError(f"{what} within {deadline.seconds:g} seconds{why}")


def _names_the_order(request: Message, order: Order, latest: str) -> Comparison:
    got = request.get(Tag.OrigClOrdID) or ABSENT
    by_order_id = got in (ABSENT, "NONE") and request.get(Tag.OrderID) == order.order_id
    return Comparison(named(Tag.OrigClOrdID), latest, got, got == latest or by_order_id)
