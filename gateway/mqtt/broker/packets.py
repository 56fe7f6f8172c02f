"""MQTT 3.1.1 packets, as a broker reads and writes them. Section numbers are the standard's."""

from enum import IntEnum
from typing import Final, NamedTuple

MAX_PACKET: Final = 1 << 20
# From the exchange, a message on this topic holds many PUBLISH packets, which is far quicker.
BATCH_TOPIC: Final = b"$atrex/batch"


class Type(IntEnum):
    """The control packet types."""

    CONNECT = 1
    CONNACK = 2
    PUBLISH = 3
    PUBACK = 4
    PUBREC = 5
    PUBREL = 6
    PUBCOMP = 7
    SUBSCRIBE = 8
    SUBACK = 9
    UNSUBSCRIBE = 10
    UNSUBACK = 11
    PINGREQ = 12
    PINGRESP = 13
    DISCONNECT = 14


class ReturnCode(IntEnum):
    """Of a CONNACK (3.2.2.3)."""

    ACCEPTED = 0
    UNACCEPTABLE_PROTOCOL_VERSION = 1
    IDENTIFIER_REJECTED = 2
    SERVER_UNAVAILABLE = 3


SUBSCRIPTION_FAILURE: Final = 0x80
_FIXED_FLAGS: Final = {Type.PUBREL: 2, Type.SUBSCRIBE: 2, Type.UNSUBSCRIBE: 2}  # the others have 0


class ProtocolError(Exception):
    """The client broke the standard or a limit, and its connection is closed (4.8)."""


class ConnectRefusedError(Exception):
    """A CONNECT that is answered with this return code."""

    def __init__(self, code: ReturnCode) -> None:
        self.code = code


class Message(NamedTuple):
    """What a PUBLISH or a will carries."""

    topic: bytes
    payload: bytes
    qos: int
    retain: bool


class Connect(NamedTuple):
    """What a CONNECT asks for."""

    client_id: bytes
    clean_session: bool
    keep_alive: int
    will: Message | None
    password: bytes


class Reader:
    """The fields of one packet's body, in order."""

    def __init__(self, body: bytes) -> None:
        self._body, self._at = body, 0

    def __bool__(self) -> bool:
        return self._at < len(self._body)

    def number(self, size: int = 2) -> int:
        return int.from_bytes(self._take(size))

    def binary(self) -> bytes:
        return self._take(self.number())

    def text(self) -> bytes:
        """Checked as UTF-8 (1.5.3), and left as bytes."""
        text = self.binary()
        try:
            if "\0" not in text.decode():
                return text
        except UnicodeDecodeError:
            pass
        raise ProtocolError("a string is not valid UTF-8")

    def topic(self) -> bytes:
        topic = self.text()
        if not topic or b"+" in topic or b"#" in topic:
            raise ProtocolError("a topic name is empty or has a wildcard")
        return topic

    def rest(self) -> bytes:
        return self._body[self._at :]

    def _take(self, size: int) -> bytes:
        start, self._at = self._at, self._at + size
        if self._at > len(self._body):
            raise ProtocolError("a packet is cut short")
        return self._body[start : self._at]


def next_packet(buffer: bytearray) -> tuple[int, int, Reader] | None:
    """Removes a whole packet from the buffer, and returns its type, flags and body."""
    length = 0
    for at in range(1, min(len(buffer), 5)):
        length |= (buffer[at] & 0x7F) << 7 * (at - 1)
        if length > MAX_PACKET or (at == 4 and buffer[at] & 0x80):
            raise ProtocolError(f"a packet is over the limit of {MAX_PACKET} bytes")
        if buffer[at] & 0x80:
            continue
        if len(buffer) < (end := at + 1 + length):
            return None
        kind, flags, body = buffer[0] >> 4, buffer[0] & 0x0F, bytes(buffer[at + 1 : end])
        del buffer[:end]
        if kind != Type.PUBLISH and flags != _FIXED_FLAGS.get(kind, 0):  # type: ignore[call-overload]
            raise ProtocolError("a packet has reserved flags set")
        return kind, flags, Reader(body)
    return None


def read_connect(body: Reader) -> Connect:
    name, level = body.text(), body.number(1)
    if name not in (b"MQTT", b"MQIsdp"):
        raise ProtocolError("this is not MQTT")
    if (name, level) != (b"MQTT", 4):  # the rest of the packet has another form (3.1.2.2)
        raise ConnectRefusedError(ReturnCode.UNACCEPTABLE_PROTOCOL_VERSION)
    flags, keep_alive, client_id = body.number(1), body.number(), body.text()
    clean_session, will_qos = bool(flags & 0x02), flags >> 3 & 3
    if flags & 0x01 or will_qos == 3:
        raise ProtocolError("a CONNECT has reserved flags set")
    if not (client_id or clean_session):
        raise ConnectRefusedError(ReturnCode.IDENTIFIER_REJECTED)
    will = None
    if flags & 0x04:
        will = Message(body.topic(), body.binary(), will_qos, retain=bool(flags & 0x20))
    if flags & 0x80:
        body.text()  # the user name
    password = body.binary() if flags & 0x40 else b""
    return Connect(client_id, clean_session, keep_alive, will, password)


def read_publish(flags: int, body: Reader) -> tuple[Message, int]:
    """The message, and its packet identifier, which is 0 at QoS 0."""
    if (qos := flags >> 1 & 3) == 3:
        raise ProtocolError("there is no QoS 3")
    topic, packet_id = body.topic(), body.number() if qos else 0
    return Message(topic, body.rest(), qos, bool(flags & 1)), packet_id


def packet(kind: Type, body: bytes = b"") -> bytes:
    return _framed(kind << 4 | _FIXED_FLAGS.get(kind, 0), body)


def publish(message: Message, packet_id: int = 0, *, duplicate: bool = False) -> bytes:
    topic, payload, qos, retain = message
    body = len(topic).to_bytes(2) + topic + (packet_id.to_bytes(2) if qos else b"") + payload
    return _framed(Type.PUBLISH << 4 | duplicate << 3 | qos << 1 | retain, body)


def _framed(first: int, body: bytes) -> bytes:
    header, length = [first], len(body)
    while length > 0x7F:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes([*header, length]) + body
