"""A firm's FIX session: logging on and off, sending raw tags, and settling."""

import asyncio
import ssl
from collections.abc import Awaitable, Callable
from contextlib import suppress
from itertools import count
from time import monotonic
from typing import Any, Self

from atrex.testing.dictionary import begin_string, short_name
from atrex.testing.errors import ExchangeError, LateError, LogonError
from atrex.testing.initiator import SESSION_TAGS, Initiator
from atrex.testing.message import BARRIER, Fields, Message, pairs

_NOT_DELIVERED = frozenset("0124A")
_FAULT_CHECK_AFTER = 0.1  # seconds before asking whether the exchange has been told not to answer


class Session:
    """One firm's FIX session with an exchange, across any number of connections.

    `transcript` has every message on the wire, both ways. `received` has those that QuickFIX
    delivered: application messages, Rejects, and a Logout that the client did not ask for.
    """

    def __init__(
        self,
        firm: str,
        host: str = "127.0.0.1",
        port: int = 9878,
        *,
        version: str = "4.4",
        password: str | None = None,
        heartbeat: int = 30,
        tls: ssl.SSLContext | None = None,
        timeout: float = 30.0,
    ) -> None:
        if not firm or not firm.isprintable():
            raise ValueError(f"firm: {firm!r} is not a possible CompID")
        if heartbeat < 1:
            raise ValueError("heartbeat: QuickFIX needs 1 second or more")
        self.firm, self.version = firm, short_name(version)
        self.host, self.port, self.timeout = host, port, timeout
        self.received: list[Message] = []
        self._password, self._tls = password, tls
        self._fix = Initiator(firm, begin_string(version), heartbeat)
        self._fix.on_delivery = self._on_delivery
        self.transcript: list[Message] = self._fix.transcript
        self._returned, self._barriers, self._answered = 0, count(1), 0
        self._expects_logout = self._closed = False
        # An Exchange fills these in. Without them, settling cannot wait for routes.
        self._sync: Callable[[], Awaitable[object]] | None = None
        self._state: Callable[[], Awaitable[Any]] | None = None

    async def __aenter__(self) -> Self:
        try:
            if not self.logged_on:
                await self.logon(reset=True)
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @property
    def logged_on(self) -> bool:
        return self._fix.connected and bool(self._fix.session.isLoggedOn())

    @property
    def next_in(self) -> int:
        """The MsgSeqNum that the client expects next."""
        return self._fix.numbers[0]

    @next_in.setter
    def next_in(self, number: int) -> None:
        self._fix.renumber(number, self.next_out)

    @property
    def next_out(self) -> int:
        """The MsgSeqNum that the client sends next."""
        return self._fix.numbers[1]

    @next_out.setter
    def next_out(self, number: int) -> None:
        self._fix.renumber(self.next_in, number)

    async def logon(self, *, reset: bool = False, tags: Fields = ()) -> None:
        """Carries on from its sequence numbers, or with `reset` starts both ways from 1."""
        if self._closed or self._fix.connected:
            raise ExchangeError(f"{self.firm} is {'closed' if self._closed else 'logged on'}")
        fields = [(141, "Y")] if reset else []
        if self._password and self.version == "4.2":
            fields += [(95, str(len(self._password.encode()))), (96, self._password)]
        elif self._password:
            fields.append((554, self._password))
        fields += [(tag, value) for tag, value in pairs(tags) if value is not None]
        for _, value in fields:
            value.encode()  # here, since what QuickFIX cannot take would end the process there
        start, numbers = len(self.transcript), self._fix.numbers
        self._expects_logout = True  # a refusal is an error, not a message
        try:
            async with asyncio.timeout(self.timeout):
                await self._fix.connect(self.host, self.port, self._tls, fields)
            await self._until(lambda: self.logged_on, "the answer to its Logon")
        except BaseException as error:
            self._fix.disconnect()
            if isinstance(error, TimeoutError):
                raise ExchangeError(f"no answer from FIX at {self.host}:{self.port}") from None
            raise
        self._expects_logout = False
        answers = [each for each in self.transcript[start:] if not each.sent or each.type == "5"]
        if not self.logged_on:
            if not reset:  # QuickFIX counts the Logout, even in place of a message that it lacks
                self._fix.renumber(*numbers)
            reason = next((each.text for each in answers if each.type == "5" and each.text), None)
            raise LogonError(self.firm, reason or await self._why_refused())

    async def logout(self) -> None:
        if self.logged_on:
            self._expects_logout = True
            self._fix.session.logout()
            self._fix.poll()
            await self._until(lambda: False, "the answer to its Logout")

    async def drop(self) -> None:
        """Closes the connection with no Logout, and waits until the exchange has noticed."""
        self._fix.disconnect()
        deadline = monotonic() + self.timeout
        while self._state and (await self._state())["logged_on"]:
            if monotonic() > deadline:
                raise ExchangeError(f"the exchange still has {self.firm} logged on")

    async def close(self) -> None:
        """Logs out for good."""
        if not self._closed:
            self._closed, self.timeout = True, min(self.timeout, 5)
            try:
                with suppress(ExchangeError):
                    await self.logout()
            finally:
                self._fix.disconnect()

    def post(self, msg_type: str, fields: Fields = ()) -> None:
        """Sends any message, without waiting. Fields keep their order; None leaves one out."""
        given = [(tag, value) for tag, value in pairs(fields) if value is not None]
        if owned := SESSION_TAGS.intersection(tag for tag, _ in given):
            raise ValueError(f"tag {min(owned)} is QuickFIX's to write")
        for _, value in given:
            value.encode()  # a clearer error than QuickFIX's
        if not self.logged_on:
            raise ExchangeError(f"{self.firm} is not logged on")
        self._fix.send(msg_type, given)

    async def send(self, msg_type: str, fields: Fields = ()) -> list[Message]:
        """`post`, and then `settle`."""
        self.post(msg_type, fields)
        return await self.settle()

    async def settle(self) -> list[Message]:
        """Every message that the input so far has caused, and that has not been returned yet."""
        await self._barrier()
        if self._sync:
            await self._sync()
            await self._barrier()
        self._check()
        fresh, self._returned = self.received[self._returned :], len(self.received)
        return fresh

    async def receive(self, timeout: float | None = None) -> Message:
        """The next message that has not been returned yet, waiting for it if need be."""
        await self._until(lambda: self._returned < len(self.received), "a message", timeout)
        self._check()
        if self._returned == len(self.received):
            raise ExchangeError(f"{self.firm} is not logged on")
        self._returned += 1
        return self.received[self._returned - 1]

    async def _why_refused(self) -> str:
        """A refusal has no Logout where one could cost the firm a report. The API still knows."""
        with suppress(ExchangeError):
            if self._state and (refusal := (await self._state()).get("last_refusal")):
                return str(refusal["reason"])
        return f"the connection was closed with no Logout; GET /firms/{self.firm} may say why"

    def _on_delivery(self, message: Message) -> None:
        if message.type == "0" and message.is_barrier:
            with suppress(ValueError):
                self._answered = int(message[112].removeprefix(BARRIER))
        elif message.type not in _NOT_DELIVERED and not (
            message.type == "5" and self._expects_logout
        ):
            self.received.append(message)

    def _check(self) -> None:
        if self._fix.invalid:
            why, self._fix.invalid = self._fix.invalid[0], []
            raise ExchangeError(f"QuickFIX rejected a message from the exchange: {why}")

    async def _barrier(self) -> None:
        """Sends a TestRequest, whose Heartbeat comes after the answers to all earlier messages.

        A resend may gap-fill either of the two, so after a resend it is sent again.
        """
        deadline = monotonic() + self.timeout
        while self.logged_on and not await self._round_trip(deadline):
            pass

    async def _round_trip(self, deadline: float) -> bool:
        number, resends = next(self._barriers), self._fix.resend_requests
        self.post("1", {112: f"{BARRIER}{number}"})

        def over() -> bool:
            return self._answered >= number or self._fix.resend_requests != resends

        while not await self._wait(over, _FAULT_CHECK_AFTER) and self._fix.connected:
            if await self._numbers_agree():
                break
            if monotonic() > deadline:
                raise self._timed_out("the answer to a TestRequest", self.timeout)
        if monotonic() > deadline and self._fix.resend_requests != resends:
            raise self._timed_out("a gap to be filled", self.timeout)
        return self._fix.resend_requests == resends

    async def _numbers_agree(self) -> bool:
        """While the exchange ignores TestRequests, equal numbers show that nothing is in flight."""
        if not (self._state and (state := await self._state())["faults"]["ignore_test_requests"]):
            return False
        return (state["next_out"], state["next_in"]) == self._fix.numbers

    async def _until(
        self, done: Callable[[], bool], what: str, timeout: float | None = None
    ) -> None:
        """Returns too when the connection ends."""
        timeout = self.timeout if timeout is None else timeout
        if not await self._wait(done, timeout) and self._fix.connected:
            raise self._timed_out(what, timeout)

    async def _wait(self, done: Callable[[], bool], timeout: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while not done() and self._fix.connected:
                    self._fix.changed.clear()
                    await self._fix.changed.wait()
        return done()

    def _timed_out(self, what: str, timeout: float) -> ExchangeError:
        return LateError(f"{self.firm} waited {timeout:g} seconds for {what}")
