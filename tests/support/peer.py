"""A FIX client on a bare socket, for the bytes that no engine would send."""

import socket
from datetime import UTC, datetime, timedelta

from tests.support.local import PATIENCE

SERIES = "XYZ270115C00050000"


class Received(dict):
    """Values by tag, with one character for each byte."""

    def __init__(self, raw):
        self.raw = raw
        fields = (each.partition("=") for each in raw.decode("latin-1").split("\x01")[:-1])
        super().__init__((int(tag), value) for tag, _, value in fields)
        self.seq = int(self[34])
        self.intact = raw[-7:] == b"10=%03d\x01" % (sum(raw[:-7]) % 256)

    def of(self, *tags):
        return tuple(self.get(tag) for tag in tags)


def stamp(seconds=0):
    return f"{datetime.now(UTC) + timedelta(seconds=seconds):%Y%m%d-%H:%M:%S.%f}"[:-3]


def framed(body, version="FIX.4.4"):
    data = f"8={version}|9={len(body)}|{body}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


def order(name, more="", **changes):
    """A limit order's fields. `t44="1.05"` changes a tag, and None leaves it out."""
    fields = {11: name, 55: SERIES, 54: 1, 38: 5, 40: 2, 44: "1.00", 60: stamp()}
    fields |= {int(tag[1:]): value for tag, value in changes.items()}
    return "".join(f"{tag}={value}|" for tag, value in fields.items() if value is not None) + more


class Peer:
    def __init__(self, port, firm, version="FIX.4.4", *, tls=None, window=None):
        self.port, self.firm, self.version, self.seq = port, firm, version, 1
        self._tls, self._window, self.socket = tls, window, None
        self.connect()

    def connect(self):
        self.close()
        self.socket, self._buffer = socket.socket(), bytearray()
        if self._window:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, self._window)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(("127.0.0.1", self.port))
        if self._tls:
            self.socket = self._tls.wrap_socket(self.socket, server_hostname="127.0.0.1")
        return self

    def close(self):
        if self.socket:
            self.socket.close()

    def encode(self, kind, fields="", *, seq=None, sent_at=None, target="ATREX"):
        """Takes the next number, unless one is given."""
        if seq is None:
            seq, self.seq = self.seq, self.seq + 1
        head = f"35={kind}|49={self.firm}|56={target}|34={seq}|52={sent_at or stamp()}|"
        return framed(head + fields, self.version)

    def write(self, data):
        self.socket.sendall(data)

    def send(self, kind, fields="", **header):
        self.write(self.encode(kind, fields, **header))

    def send_again(self, kind, fields, seq):
        self.send(kind, f"43=Y|122={stamp(-1)}|{fields}", seq=seq)

    def try_logon(self, fields="", heartbeat=0, **header):
        self.send("A", f"98=0|108={heartbeat}|{fields}", **header)
        return self.receive()

    def logon(self, fields="", heartbeat=0):
        answer = self.try_logon(fields, heartbeat)
        assert answer[35] == "A", answer
        return answer

    def logout(self):
        self.send("5")
        assert self.until_closed()[-1][35] == "5"

    def receive(self):
        while not (end := self._end()):
            if not (data := self.socket.recv(1 << 16)):
                raise ConnectionResetError(f"{self.firm} was disconnected")
            self._buffer += data
        raw = bytes(self._buffer[:end])
        del self._buffer[:end]
        return Received(raw)

    def drain(self):
        """All that comes before the answer to a TestRequest."""
        token, found = f"drain-{self.seq}", []
        self.send("1", f"112={token}|")
        while (message := self.receive()).get(112) != token:
            found.append(message)
        return found

    def ask(self, kind, fields="", **header):
        self.send(kind, fields, **header)
        return self.drain()

    def until_closed(self):
        found = []
        try:
            while True:
                found.append(self.receive())
        except ConnectionError:
            return found

    def _end(self):
        parts = self._buffer[:40].split(b"\x01", 2)
        if len(parts) < 3:
            return 0
        end = len(parts[0]) + len(parts[1]) + 2 + int(parts[1][2:]) + 7
        return end if end <= len(self._buffer) else 0


class Follower(Peer):
    """Follows the resend rules in both directions, and fails on a number that is too low."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.expected, self.reports, self._stored, self._asked_to = 1, [], {}, 0

    def encode(self, kind, fields="", **header):
        if kind not in "01245A" and "seq" not in header:
            self._stored[self.seq] = kind, fields
        return super().encode(kind, fields, **header)

    def resume(self):
        """Logs on again, and recovers what either side has missed."""
        self._asked_to = 0
        self.connect().logon()
        self.catch_up()

    def receive(self):
        message = super().receive()
        kind = message[35]
        assert message.intact
        assert kind != "3", message
        if message.seq < self.expected:
            assert message.get(43) == "Y", f"expected {self.expected}: {message}"
            return message
        if kind == "2":
            self._resend(int(message[7]))
        if message.seq == self.expected:
            self.expected = int(message[36]) if kind == "4" else self.expected + 1
            if kind not in "01245A":
                self.reports.append(message)
        elif self.expected > self._asked_to and kind != "5":
            self._asked_to = message.seq
            self.send("2", f"7={self.expected}|16=0|")
        return message

    def catch_up(self):
        """A TestRequest sent into a gap is gap-filled and never answered, so it asks again."""
        while True:
            token = f"caught-up-{self.seq}"
            self.send("1", f"112={token}|")
            while (message := self.receive()).get(112) != token and message[35] != "2":
                pass
            if message[35] == "0" and self.expected > message.seq:
                return self.reports

    def _resend(self, first):
        for seq in range(first, self.seq):
            self.send_again(*self._stored.get(seq, ("4", f"123=Y|36={seq + 1}|")), seq)
