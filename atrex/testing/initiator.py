"""A stock QuickFIX initiator, polled on the asyncio loop.

It connects to a loopback socket of ours, and its bytes pass unchanged to the exchange and back.
That tells us when to poll and what was really on the wire, and it is where TLS is added.
"""

import asyncio
import os
import re
import signal
import socket
import ssl
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from atrex.testing import dictionary
from atrex.testing.errors import ExchangeError
from atrex.testing.message import SOH, Message

_interrupt = signal.getsignal(signal.SIGINT)
import quickfix as fix  # noqa: E402

# Importing it takes Ctrl-C away from whoever had it, such as pytest.
if _interrupt is not None and threading.current_thread() is threading.main_thread():
    signal.signal(signal.SIGINT, _interrupt)

_FRAME = re.compile(rb"8=FIX[^\x01]*\x019=([0-9]+)\x01")
_POLL_SECONDS = 0.05
_READ_BYTES = 4096  # one poll reads at least this much
_QUALIFIERS = count(1)
_ADMIN = frozenset("012345A")
SESSION_TAGS = frozenset((8, 9, 10, 34, 35, 49, 52, 56))


class Initiator(fix.Application, asyncio.Protocol):  # type: ignore[misc]
    """The test client's QuickFIX engine, which connects only when asked.

    Each connection has a new engine, whose store is filled with what was sent before, so that it
    can still answer a ResendRequest.
    """

    def __init__(self, firm: str, version: str, heartbeat: int) -> None:
        fix.Application.__init__(self)
        self.transcript: list[Message] = []
        self.on_delivery: Callable[[Message], None] = lambda _: None
        self.changed = asyncio.Event()
        self.connected = False
        self.resend_requests = 0  # either way
        self.invalid: list[str] = []  # what QuickFIX rejected, and why
        self.session: Any = None
        self._engine: Any = None
        self._firm, self._version, self._heartbeat = firm, version, heartbeat
        self._numbers = 1, 1  # in and out, between connections
        self._loopback: socket.socket | None = None
        self._inbound, self._outbound, self._for_quickfix = bytearray(), bytearray(), bytearray()
        self._undelivered: dict[tuple[str, bool], Message] = {}
        self._sent: dict[int, Message | None] = {}  # None is a session message
        self._logon_fields: list[tuple[int, str]] = []
        self._restoring: Message | None = None
        self._sending = self._at_eof = self._skipping = False

    @property
    def numbers(self) -> tuple[int, int]:
        if not self.connected:
            return self._numbers
        return self.session.getExpectedTargetNum(), self.session.getExpectedSenderNum()

    def renumber(self, next_in: int, next_out: int) -> None:
        if min(next_in, next_out) < 1:
            raise ValueError("sequence numbers start from 1")
        # QuickFIX resends nothing at all if the first number asked for is not in its store.
        if next_out > (skipped := self.numbers[1]):
            self._sent[skipped] = None
            if self.connected:
                self._skipping = True
                self.send("0", [])
        self._numbers = next_in, next_out
        if self.connected:
            self.session.setNextTargetMsgSeqNum(next_in)
            self.session.setNextSenderMsgSeqNum(next_out)

    async def connect(
        self, host: str, port: int, tls: ssl.SSLContext | None, logon: list[tuple[int, str]]
    ) -> None:
        self._logon_fields, self._at_eof = logon, False
        self._loop = asyncio.get_running_loop()
        try:
            await self._loop.create_connection(lambda: self, host, port, ssl=tls)
        except ssl.SSLError as error:
            raise ExchangeError(f"no TLS session with {host}:{port}: {error}") from None
        except OSError as error:
            why = os.strerror(error.errno) if error.errno and error.errno > 0 else error
            raise ExchangeError(f"cannot connect to FIX at {host}:{port}: {why}") from None
        self._open()
        self._tick()

    def send(self, kind: str, fields: list[tuple[int, str]]) -> None:
        """QuickFIX would sort the fields, so it is given them all as the value of the first."""
        message, header = fix.Message(), dictionary.dictionary(self._version).header
        ordered = sorted(fields, key=lambda field: field[0] not in header)
        message.getHeader().setField(35, kind)
        if ordered:
            tag, _, value = SOH.join(f"{t}={v}" for t, v in ordered).partition("=")
            message.setField(int(tag), value)
        self._sending = True
        try:
            self.session.send(message)
        finally:
            self._sending = False
        self.poll()

    def poll(self) -> None:
        """Moves bytes both ways until nothing more can be done at once."""
        busy = self.connected
        while busy:
            busy = self._to_quickfix()
            for _ in range(3):  # connecting, reading and noticing a hang-up take one poll each
                self._engine.poll()
            busy = (self._from_quickfix() or busy) and self.connected
        self.changed.set()

    def disconnect(self) -> None:
        """With no Logout."""
        if not self.connected:
            return
        self._numbers, self.connected = self.numbers, False
        self._ticker.cancel()
        self.session.disconnect()
        self._engine.stop(True)
        self.session = self._engine = None  # before the store's factory, which they use
        self._listener.close()
        if self._loopback:
            self._loop.remove_reader(self._loopback)
            self._loopback.close()
            self._loopback = None
        self._exchange.set_protocol(asyncio.Protocol())
        self._exchange.close()
        for held in self._inbound, self._outbound, self._for_quickfix, self._undelivered:
            held.clear()
        self.changed.set()

    # asyncio's callbacks, for the connection to the exchange.

    def connection_made(self, transport: Any) -> None:
        self._exchange: asyncio.Transport = transport

    def data_received(self, data: bytes) -> None:
        self._inbound += data
        while raw := _take_message(self._inbound):
            self.transcript.append(message := Message.parse(raw))
            self._undelivered[message.get(34) or "", message.get(43) == "Y"] = message
            self._for_quickfix += raw
            self.poll()  # one at a time, so that the transcript has each answer after its cause
            if not self.connected:
                return

    def connection_lost(self, exc: Exception | None) -> None:
        self._at_eof = True
        self.poll()

    # QuickFIX's callbacks. An exception in one would end the process.

    def onCreate(self, _: object) -> None:
        pass

    def onLogon(self, _: object) -> None:
        pass

    def onLogout(self, _: object) -> None:
        self.session.logout()  # or it would connect again

    def toApp(self, message: Any, _: object) -> None:
        if self._restoring:
            message.getHeader().setField(52, self._restoring[52])

    def toAdmin(self, message: Any, _: object) -> None:
        kind = message.getHeader().getField(35)
        if kind == "A" and not self._sending:
            for tag, value in self._logon_fields:
                message.setField(tag, value)
        elif kind == "2":
            self.resend_requests += 1
        elif kind == "3" and not self._sending:
            said = [message.getField(tag) for tag in (58, 371) if message.isSetField(tag)]
            self.invalid.append(f"{', tag '.join(said)}, in {self.transcript[-1]}")

    def fromApp(self, message: Any, _: object) -> None:
        header = message.getHeader()
        duplicate = header.isSetField(43) and header.getField(43) == "Y"
        if found := self._undelivered.pop((header.getField(34), duplicate), None):
            self.resend_requests += found.type == "2"
            self.on_delivery(found)

    def fromAdmin(self, message: Any, session: object) -> None:
        self.fromApp(message, session)

    # The rest.

    def _open(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setblocking(False)
        options = {
            "ConnectionType": "initiator",
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": self._listener.getsockname()[1],
            "SocketNodelay": "Y",
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "HeartBtInt": self._heartbeat,
            "LogonTimeout": 3600,  # the client keeps its own time
            "LogoutTimeout": 3600,
        }
        if self._version == "FIXT.1.1":
            options["DefaultApplVerID"] = "FIX.5.0SP2"
            options["TransportDataDictionary"] = dictionary.transport_path(self._version)
            options["AppDataDictionary"] = dictionary.path(self._version)
        else:
            options["DataDictionary"] = dictionary.path(self._version)
        defaults, settings = fix.Dictionary(), fix.SessionSettings()
        for name, value in options.items():
            defaults.setString(name, str(value))
        settings.set(defaults)
        # QuickFIX keeps one table of sessions for the process, and a CompID may be in it already.
        session_id = fix.SessionID(self._version, self._firm, "ATREX", str(next(_QUALIFIERS)))
        settings.set(session_id, fix.Dictionary())
        self._stores = fix.MemoryStoreFactory()
        self._engine = fix.SocketInitiator(self, self._stores, settings)
        self.session = self._engine.getSession(session_id)
        self.session.setIsNonStopSession(True)
        if (141, "Y") in self._logon_fields:
            self._sent.clear()
        for seq, message in self._sent.items():  # stored only, since it is not logged on
            self._restoring = message
            self.session.setNextSenderMsgSeqNum(seq)
            fields = message.fields if message else ((35, "0"),)
            self.send(dict(fields)[35], [each for each in fields if each[0] not in SESSION_TAGS])
        self._restoring = None
        self.session.setNextTargetMsgSeqNum(self._numbers[0])
        self.session.setNextSenderMsgSeqNum(self._numbers[1])
        self.connected = True

    def _tick(self) -> None:
        self._ticker = self._loop.call_later(_POLL_SECONDS, self._tick)
        self.poll()

    def _to_quickfix(self) -> bool:
        """Gives QuickFIX some of what the exchange sent."""
        if self._loopback is None:
            return False
        with suppress(OSError):
            if self._for_quickfix:
                del self._for_quickfix[: self._loopback.send(self._for_quickfix[:_READ_BYTES])]
                return True
            if self._at_eof:
                self._loopback.shutdown(socket.SHUT_WR)
        return False

    def _from_quickfix(self) -> bool:
        """Passes on what QuickFIX sent."""
        try:
            if self._loopback is None:
                self._loopback = self._listener.accept()[0]
                self._listener.close()
                self._loopback.setblocking(False)
                self._loopback.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._loop.add_reader(self._loopback, self.poll)
                return True
            data = self._loopback.recv(1 << 16)
        except BlockingIOError:
            return False
        except ConnectionError:
            data = b""
        if not data:
            self.disconnect()
            return False
        self._outbound += data
        while raw := _take_message(self._outbound):
            message = Message.parse(raw, sent=True)
            if self._skipping and message.type == "0" and 112 not in message:
                self._skipping = False
                continue
            self.transcript.append(message)
            if message.get(43) != "Y":
                self._sent[int(message[34])] = None if message.type in _ADMIN else message
            if not self._exchange.is_closing():
                self._exchange.write(raw)
        return True


def _take_message(buffer: bytearray) -> bytes | None:
    """Takes the first whole message off the front."""
    if (start := _FRAME.search(buffer)) and len(buffer) >= (end := start.end() + int(start[1]) + 7):
        raw = bytes(buffer[start.start() : end])
        del buffer[:end]
        return raw
    return None
