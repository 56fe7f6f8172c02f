"""A client behind an adapter, which can be asked how it sees each order."""

import json
from contextlib import suppress
from time import monotonic
from typing import Any

from atrex.certify.client import views
from atrex.certify.client.adapter import Adapter, DeclinedError, Instruction
from atrex.certify.client.under_test import ClientUnderTest, Deadline, Order
from atrex.certify.play.exchange import TestExchange
from atrex.certify.results import FailedError
from atrex.testing import ControlError, Message
from atrex.text import InputError

_LOGON_FACTOR = 3  # starting up, and an engine's pause before it reconnects, take longer
_SHORTEST_WAIT = 1.0  # seconds, for a view to agree
_ALWAYS_COMPARED = 25  # of the latest orders; older ones when they change, and at the end


class DrivenClient(ClientUnderTest):
    """After each step, its view of every order must come to equal the exchange's."""

    def __init__(
        self, test_exchange: TestExchange, firm: str, timeout: float, adapter: Adapter
    ) -> None:
        super().__init__(test_exchange, firm, timeout)
        self.adapter, self.logon_timeout = adapter, _LOGON_FACTOR * timeout
        self._views: dict[Order, dict[str, Any]] = {}  # the exchange's, as last seen
        self._changed: set[Order] = set()
        self._slowest = 0.0  # seconds that a view has taken to agree
        self._was_wrong = False

    async def begin(self) -> None:
        await super().begin()
        self._views, self._changed = {}, set()
        self.adapter.note_processes()

    async def instruct(self, instruction: Instruction) -> None:
        if instruction["do"] != "wait":
            await self.note(f"to the adapter: {json.dumps(instruction)}")
            is_logon = instruction["do"] == "logon"
            await self.adapter.ask(instruction, self.logon_timeout if is_logon else self.timeout)

    async def confirm_bought(self, size: int) -> None:
        await self.catch_up()

    async def first_logon(self) -> None:
        if (await self.state())["logged_on"]:
            raise InputError(f"--client: {self.firm} is logged on to that exchange already")
        await super().first_logon()

    async def restore_session(self) -> None:
        """A failed item may leave the session broken, and that must not fail the next one."""
        if (await self.state())["logged_on"]:
            with suppress(FailedError, ControlError):
                await self.round_trip()
                return
            with suppress(ControlError):  # it may have gone by itself
                await self.exchange.fault(self.firm, disconnect=True)
        await self.log_on(reset=True)

    async def compare_orders(self, *, every: bool = False) -> None:
        self.check_nothing_unasked()  # that would be the cause of any difference
        older = self.orders[:-_ALWAYS_COMPARED]
        changed = [order for order in older if every or order in self._changed]
        self._changed = set()
        for order in *changed, *self.orders[-_ALWAYS_COMPARED:]:
            await self._compare(order)

    async def _compare(self, order: Order) -> None:
        own = await self._exchanges_view(order)
        began, deadline = monotonic(), Deadline(self._time_to_agree())
        while True:
            try:
                state = await self.adapter.ask({"do": "state", "id": order.id}, self.timeout)
            except DeclinedError as error:  # its books may not have the order yet
                rows, what = [], error.why
            else:
                rows = views.compare(own, order.prices, state)
                if not (wrong := [row for row in rows if not row.good]):
                    self._slowest = max(self._slowest, monotonic() - began)
                    return
                what = "; ".join(f"{r.what} is {r.received}, not {r.expected}" for r in wrong)
            if not await deadline.pause():
                break
        self._was_wrong = True
        why = f"the client's view of order {order.id} (ClOrdID {order.cl_ord_id}) is wrong: {what}"
        raise FailedError(why, rows, columns=views.COLUMNS)

    def _time_to_agree(self) -> float:
        """One bug may spoil most items, and a full wait for each would hold up a failed build."""
        if not self._was_wrong:
            return self.timeout
        return min(self.timeout, max(_SHORTEST_WAIT, self.timeout / 10, 3 * self._slowest))

    async def _exchanges_view(self, order: Order) -> dict[str, Any]:
        if not order.order_id:
            return views.REJECTED
        try:
            self._views[order] = await self.exchange.call("GET", f"/orders/{order.order_id}")
        except ControlError as error:
            # One that ended on an earlier day is forgotten there, and cannot change any more.
            if error.status != 404 or order not in self._views:
                raise
        return self._views[order]

    def _follow(self, order: Order, report: Message) -> None:
        super()._follow(order, report)
        self._changed.add(order)

    async def _while_waiting(self, logon: Instruction | None = None) -> None:
        await self.adapter.check()
        if logon:  # when it was first asked, it may not have noticed that the line was down
            await self.adapter.ask(logon, self.logon_timeout)
