"""What the broker keeps for one client: its subscriptions, and what it has yet to be given."""

from collections import deque
from typing import Final, NamedTuple, Protocol

from gateway.mqtt.broker import packets
from gateway.mqtt.broker.packets import Message, Type

MAX_QUEUED_BYTES: Final = 16 << 20
_MAX_IN_FLIGHT: Final = 20_000  # well inside the 65,535 packet identifiers
_OVERHEAD: Final = 200  # what Python's objects add to a waiting message
_POINTER: Final = 8  # a third of what a retained message takes, so that 2,000,000 series fit


class Link(Protocol):
    """A session's connection."""

    def flush_soon(self) -> None: ...

    def drop(self, why: str | None = None) -> None: ...


class RetainedBatch(NamedTuple):
    """For a new subscription. It shares the broker's own bytes, so it costs little."""

    topics: deque[bytes]
    payloads: deque[bytes]
    qos: deque[int]


class Session:
    """Everything leaves in the order in which it was queued."""

    def __init__(self, client_id: bytes, *, clean: bool) -> None:
        self.client_id, self.clean = client_id, clean
        self.link: Link | None = None
        self.filters: set[bytes] = set()
        self.filter_bytes = 0
        self.unreleased: set[int] = set()  # the client's QoS 2 messages that await their PUBREL
        self._queued_bytes = 0
        self._queue: deque[Message | RetainedBatch | bytes] = deque()
        self._in_flight: dict[int, Message | None] = {}  # None once only a PUBCOMP is awaited
        self._last_id = 0

    @property
    def overfull(self) -> bool:
        return self._queued_bytes > MAX_QUEUED_BYTES

    def queue(self, item: Message | bytes) -> None:
        """A message, or a packet that must not overtake the messages."""
        self._queue.append(item)
        self._queued_bytes += size_of(item)
        if self.link:
            self.link.flush_soon()

    def queue_retained(self, batch: RetainedBatch) -> None:
        if batch.topics:
            self._queue.append(batch)
            self._queued_bytes += _POINTER * len(batch.topics)

    def next_packet(self) -> bytes | None:
        if not self._queue or len(self._in_flight) >= _MAX_IN_FLIGHT:
            return None
        if isinstance(item := self._queue[0], RetainedBatch):
            topics, payloads, qos = item
            item = Message(topics.popleft(), payloads.popleft(), qos.popleft(), retain=True)
            self._queued_bytes -= _POINTER
            if not topics:
                self._queue.popleft()
        else:
            self._queue.popleft()
            self._queued_bytes -= size_of(item)
        if isinstance(item, bytes):
            return item
        if not item.qos:
            return packets.publish(item)
        self._last_id = self._last_id % 0xFFFF + 1
        while self._last_id in self._in_flight:
            self._last_id = self._last_id % 0xFFFF + 1
        self._in_flight[self._last_id] = item
        self._queued_bytes += size_of(item)
        return packets.publish(item, self._last_id)

    def acknowledge(self, packet_id: int, *, complete: bool) -> None:
        """A PUBACK or PUBCOMP completes a delivery, and a PUBREC is its first half."""
        if packet_id not in self._in_flight:
            return
        if message := self._in_flight[packet_id]:
            self._queued_bytes -= size_of(message)
        self._in_flight[packet_id] = None
        if complete:
            del self._in_flight[packet_id]

    def unacknowledged(self) -> list[bytes]:
        """What is sent again when the client returns (4.4)."""
        return [
            packets.publish(message, packet_id, duplicate=True)
            if message
            else packets.packet(Type.PUBREL, packet_id.to_bytes(2))
            for packet_id, message in self._in_flight.items()
        ]


def size_of(item: Message | bytes) -> int:
    return _OVERHEAD + (len(item) if isinstance(item, bytes) else len(item[0]) + len(item[1]))
