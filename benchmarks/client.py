"""The sender of the `service` part. While the clock runs, it only moves bytes.

Requests are encoded beforehand and answers are checked afterwards, so it is never the bottleneck.
"""

import re
import selectors
import socket
from collections import Counter
from collections.abc import Sequence
from time import perf_counter, time_ns

from atrex.load.flows import Request
from benchmarks.rig import HOST, CheckError, check
from gateway.fix.codec.wire import FIX44, frame, template, utc_timestamp

_HEADER = template("35=%s|34=%d|49=%s|52=%s|56=ATREX|")
_END = re.compile(rb"\x0110=[0-9]{3}\x01")
_FIELDS = re.compile(rb"\x01(35|34|11|150)=([^\x01]*)")
_TIMEOUT = 120


class Client:
    """One firm's FIX 4.4 session, on a blocking socket."""

    def __init__(self, port: int, firm: str) -> None:
        self.socket = socket.create_connection((HOST, port), _TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._firm, self._next_out = firm, 1
        self._chunks: list[bytes] = []
        self._tail = b""
        self._asked: set[bytes] = set()
        self.exchange(self._encode("A", template("98=0|108=30|141=Y|")), b"\x0135=A\x01")

    def encode(self, request: Request) -> bytes:
        self._asked.add(request.client_id.encode())
        now = utc_timestamp(time_ns() // 1000)
        return self._encode(request.kind, f"{request.body}60={now}\x01")

    def test_request(self) -> tuple[bytes, bytes]:
        """The message, and what only its answer holds."""
        request_id = f"112=END{self._next_out}\x01"
        return self._encode("1", request_id), request_id.encode()

    def exchange(self, data: bytes, awaited: bytes) -> None:
        self.socket.sendall(data)
        while not self.read(awaited):
            pass

    def read(self, awaited: bytes) -> bool:
        if not (data := self.socket.recv(1 << 18)):
            raise CheckError(f"{self._firm} was disconnected after {self._tail!r}")
        self._chunks.append(data)
        seen = self._tail + data
        self._tail = seen[-200:]
        return awaited in seen

    def finish(self) -> Counter[str]:
        """Log out, check all that came, and count the reports by ExecType."""
        self.exchange(*self.test_request())
        self.exchange(self._encode("5", ""), b"\x0135=5\x01")
        self.socket.close()
        raw = _END.split(b"".join(self._chunks))[:-1]
        messages = [dict(_FIELDS.findall(each)) for each in raw]
        numbers = [int(each[b"34"]) for each in messages]
        check("in sequence", numbers == list(range(1, len(numbers) + 1)), True)
        check("rejects", sum(each[b"35"] in (b"3", b"j") for each in messages), 0)
        reports = [each for each in messages if each[b"35"] in (b"8", b"9")]
        check("requests unanswered", len(self._asked - {each[b"11"] for each in reports}), 0)
        return Counter(each.get(b"150", b"refused").decode() for each in reports)

    def _encode(self, kind: str, body: str) -> bytes:
        seq, self._next_out = self._next_out, self._next_out + 1
        now = utc_timestamp(time_ns() // 1000)
        return frame(FIX44, _HEADER % (kind, seq, self._firm, now) + body)


class Burst:
    """Every client sends all its requests, as fast as TCP takes them."""

    def __init__(self, requests: dict[Client, list[Request]]) -> None:
        self._unsent: dict[Client, memoryview] = {}
        self._awaited: dict[Client, bytes] = {}
        for client, own in requests.items():
            data = b"".join(map(client.encode, own))
            last, self._awaited[client] = client.test_request()
            self._unsent[client] = memoryview(data + last)

    def run(self) -> Sequence[float]:
        """Returns no latencies, since here they would only measure the queue."""
        with selectors.DefaultSelector() as selector:
            for client in self._unsent:
                selector.register(
                    client.socket, selectors.EVENT_READ | selectors.EVENT_WRITE, client
                )
            while selector.get_map():
                if not (ready := selector.select(_TIMEOUT)):
                    raise CheckError(f"no answer for {_TIMEOUT} seconds")
                for key, events in ready:
                    client = key.data
                    if events & selectors.EVENT_WRITE:
                        rest = self._unsent[client]
                        rest = self._unsent[client] = rest[client.socket.send(rest) :]
                        if not rest:
                            selector.modify(client.socket, selectors.EVENT_READ, client)
                    if events & selectors.EVENT_READ and client.read(self._awaited[client]):
                        selector.unregister(client.socket)
        return ()


class OneAtATime:
    """Each request is sent when the one before it has been acknowledged."""

    def __init__(self, requests: dict[Client, list[Request]]) -> None:
        self._steps = [
            (client, client.encode(each), f"\x0111={each.client_id}\x01".encode())
            for client, own in requests.items()
            for each in own
        ]

    def run(self) -> Sequence[float]:
        """Returns the seconds from each request to its first answer."""
        latencies = []
        for client, data, awaited in self._steps:
            sent = perf_counter()
            client.exchange(data, awaited)
            latencies.append(perf_counter() - sent)
        return latencies
