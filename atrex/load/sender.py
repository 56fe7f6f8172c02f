"""One firm's connection under load. It checks and times each answer, and does no more."""

import asyncio
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from time import perf_counter, time_ns
from typing import Self, cast

from atrex.load.flows import Request
from atrex.testing import ExchangeError
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import FIX44, field, frame, template, utc_timestamp

_HEADER = template("35=%s|34=%d|49=%s|52=%s|56=ATREX|")
_FIELDS = re.compile(rb"\x01(35|34|11|150|58|112|10)=([^\x01]*)")
_END = re.compile(rb"\x0110=[0-9]{3}\x01")
_TIMEOUT = 60.0  # seconds with requests waiting and no answer at all


class Sender(asyncio.Protocol):
    """A minimal FIX 4.4 initiator. QuickFIX would cost as much as the exchange being measured."""

    def __init__(self, firm: str) -> None:
        self.firm = firm
        self.sent = 0
        self.latencies: list[float] = []  # from a request to its first answer, in seconds
        self.reports: Counter[str] = Counter()  # by ExecType, and "refused" for a 9
        self.on_report: Callable[[dict[bytes, bytes]], None] | None = None
        self._waiting: dict[bytes, float] = {}
        self._next_out = self._next_in = 1
        self._unread = b""
        self._logged_on = self._test_request_answered = False
        self._error: str | None = None
        self._received = asyncio.Event()
        self._refill: Callable[[], None] | None = None

    @classmethod
    async def log_on(cls, host: str, port: int, firm: str) -> Self:
        try:
            _, sender = await asyncio.get_running_loop().create_connection(
                lambda: cls(firm), host, port
            )
        except OSError:
            raise ExchangeError(f"cannot connect to FIX on {host}:{port}") from None
        sender.tell([("A", template("98=0|108=0|141=Y|"))])
        await sender._until(lambda: sender._logged_on)
        return sender

    def send(self, requests: Iterable[Request], since: Iterable[float] | None = None) -> None:
        """`since` is when each was due, so that a stall adds to every delayed request's latency."""
        requests = list(requests)
        transact_time = field(Tag.TransactTime, utc_timestamp(time_ns() // 1000))
        data = self._encode([(each.kind, each.body + transact_time) for each in requests])
        times = since or [perf_counter()] * len(requests)
        self._waiting.update(
            zip((each.client_id.encode() for each in requests), times, strict=False)
        )
        self.sent += len(requests)
        self._transport.write(data)

    def tell(self, messages: list[tuple[str, str]]) -> None:
        """Send each MsgType and body, with no answer awaited or timed."""
        self._transport.write(self._encode(messages))

    async def pipeline(self, requests: Iterator[Request], window: int) -> None:
        """Keep up to `window` requests unanswered until there are no more."""
        done = False

        def refill() -> None:
            nonlocal done
            if len(self._waiting) <= window // 2:
                batch = list(islice(requests, window - len(self._waiting)))
                done = not batch
                self.send(batch)

        self._refill = refill
        refill()
        await self._until(lambda: done)
        self._refill = None
        await self.drain()

    async def pace(self, requests: Iterator[Request], rate: float, first_at: float) -> None:
        """Send at a steady rate, whether or not the answers keep up."""
        number = 0
        while True:
            await asyncio.sleep(max(first_at + number / rate - perf_counter(), 0))
            await self._until(lambda: len(self._waiting) < 50_000)
            due = min(int((perf_counter() - first_at) * rate) + 1 - number, 500)
            if due <= 0:
                continue
            if not (batch := list(islice(requests, due))):
                break
            # asyncio wakes up to a millisecond late, which must not count as latency.
            now = perf_counter()
            self.send(batch, [min(first_at + (number + n) / rate + 0.002, now) for n in range(due)])
            number += due
        await self.drain()

    async def answered(self) -> None:
        await self._until(lambda: not self._waiting)

    async def drain(self) -> None:
        """Wait for every answer, and for the reports sent along with them."""
        await self.answered()
        self._test_request_answered = False
        self.tell([("1", field(Tag.TestReqID, self._next_out))])
        await self._until(lambda: self._test_request_answered)

    async def log_out(self) -> None:
        if self._error is None:
            self.tell([("5", "")])
            await self._until(lambda: self._error is not None)
        self._transport.close()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._error = self._error or "the exchange closed the connection"
        self._received.set()

    def data_received(self, data: bytes) -> None:
        now, data = perf_counter(), self._unread + data
        last = _END.match(data, data.rfind(b"\x0110=", 0, len(data) - 3))
        end = last.end() if last else 0
        self._unread, message = data[end:], {}
        for tag, value in _FIELDS.findall(data, 0, end):
            message[tag] = value
            if tag == b"10":
                self._on_message(message, now)
                message = {}
        if self._refill:
            self._refill()
        self._received.set()

    def _on_message(self, message: dict[bytes, bytes], now: float) -> None:
        kind = message[b"35"]
        if kind in (b"5", b"3", b"j"):
            self._error = self._error or message.get(b"58", b"logged out").decode("latin-1")
        elif int(message[b"34"]) != self._next_in:
            self._error = self._error or f"expected MsgSeqNum {self._next_in}"
        self._next_in += 1
        if kind == b"r":
            self._waiting.pop(message[b"11"], None)
        elif kind in (b"8", b"9"):
            self.reports[message.get(b"150", b"refused").decode()] += 1
            if (since := self._waiting.pop(message[b"11"], None)) is not None:
                self.latencies.append(now - since)
            if self.on_report:
                self.on_report(message)
        self._logged_on |= kind == b"A"
        self._test_request_answered |= kind == b"0" and b"112" in message

    async def _until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            if self._error:
                raise ExchangeError(f"{self.firm}: {self._error}")
            self._received.clear()
            try:
                async with asyncio.timeout(_TIMEOUT):
                    await self._received.wait()
            except TimeoutError:
                raise ExchangeError(f"{self.firm}: no answer for {_TIMEOUT:.0f} seconds") from None

    def _encode(self, messages: list[tuple[str, str]]) -> bytes:
        now, first = utc_timestamp(time_ns() // 1000), self._next_out
        self._next_out += len(messages)
        return b"".join(
            frame(FIX44, _HEADER % (kind, seq, self.firm, now) + body)
            for seq, (kind, body) in enumerate(messages, first)
        )


def percentile(ordered: list[float], fraction: float) -> float:
    return ordered[min(int(fraction * len(ordered)), len(ordered) - 1)]
