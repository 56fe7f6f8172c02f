"""Topic filters (4.7): who is subscribed to a topic, and which retained messages match."""

import re
from collections import deque
from typing import Final

from gateway.mqtt.broker.packets import Message, ProtocolError
from gateway.mqtt.broker.sessions import RetainedBatch, Session, size_of

MAX_FILTER_BYTES: Final = 8 << 20  # for each client; some 30,000 filters
MAX_WILDCARD_FILTERS: Final = 1000  # different ones, in all: each message is tried against each
MAX_RETAINED_BYTES: Final = 16 << 20  # of messages that are not the exchange's
_MAX_WILDCARD_LENGTH: Final = 1024
_WILDCARD: Final = re.compile(rb"[+#]")
_VALID: Final = re.compile(rb"(?:(?:\+|[^+#/]*)/)*(?:[+#]|[^+#/]*)")


class Subscriptions:
    """Every session's topic filters."""

    def __init__(self) -> None:
        self._granted: dict[bytes, dict[Session, int]] = {}  # the QoS, by filter and session
        self._patterns: dict[bytes, re.Pattern[bytes]] = {}

    def add(self, session: Session, topic_filter: bytes, qos: int) -> bool:
        """False if the filter is malformed or over a limit."""
        if topic_filter not in session.filters:
            size = size_of(topic_filter)
            if not self._admit(topic_filter, session.filter_bytes + size):
                return False
            session.filters.add(topic_filter)
            session.filter_bytes += size
        self._granted.setdefault(topic_filter, {})[session] = qos
        return True

    def remove(self, session: Session, topic_filter: bytes) -> None:
        if topic_filter not in session.filters:
            return
        session.filters.remove(topic_filter)
        session.filter_bytes -= size_of(topic_filter)
        del self._granted[topic_filter][session]
        if not self._granted[topic_filter]:
            del self._granted[topic_filter]
            self._patterns.pop(topic_filter, None)

    def to(self, topic: bytes) -> dict[Session, int]:
        """Each session once, with the highest QoS among its filters that match (3.3.5)."""
        found = dict(self._granted.get(topic, ()))
        for topic_filter, pattern in self._patterns.items():
            if pattern.fullmatch(topic):
                for session, qos in self._granted[topic_filter].items():
                    found[session] = max(qos, found.get(session, 0))
        return found

    def _admit(self, topic_filter: bytes, total_bytes: int) -> bool:
        if not topic_filter or total_bytes > MAX_FILTER_BYTES:
            return False
        if topic_filter in self._patterns or not _WILDCARD.search(topic_filter):
            return True
        if len(self._patterns) >= MAX_WILDCARD_FILTERS or len(topic_filter) > _MAX_WILDCARD_LENGTH:
            return False
        if not _VALID.fullmatch(topic_filter):
            return False
        self._patterns[topic_filter] = _pattern(topic_filter)
        return True


class RetainedMessages:
    """Only the payloads are kept of the exchange's, since a large chain has very many."""

    def __init__(self) -> None:
        self._payloads: dict[bytes, bytes] = {}
        self._of_clients: dict[bytes, Message] = {}  # these count toward the limit
        self._bytes = 0

    def keep(self, message: Message, *, from_exchange: bool) -> None:
        """An empty payload clears the topic (3.3.1.3)."""
        topic, payload, *_ = message
        size = size_of(message) if payload and not from_exchange else 0
        freed = size_of(self._of_clients[topic]) if topic in self._of_clients else 0
        if self._bytes - freed + size > MAX_RETAINED_BYTES:
            raise ProtocolError(f"clients may retain {MAX_RETAINED_BYTES} bytes in all")
        self._bytes += size - freed
        if size:
            self._of_clients[topic] = message
        elif freed:
            del self._of_clients[topic]
        if payload:
            self._payloads[topic] = payload
        else:
            self._payloads.pop(topic, None)

    def matching(self, topic_filter: bytes, granted: int) -> RetainedBatch:
        if _WILDCARD.search(topic_filter):
            topics = deque(filter(_pattern(topic_filter).fullmatch, self._payloads))
        else:
            topics = deque([topic_filter] if topic_filter in self._payloads else [])
        own = self._of_clients
        qos = deque(min(own[topic].qos, granted) if topic in own else granted for topic in topics)
        return RetainedBatch(topics, deque(map(self._payloads.__getitem__, topics)), qos)


def _pattern(topic_filter: bytes) -> re.Pattern[bytes]:
    levels = topic_filter.removesuffix(b"/#").split(b"/")
    wildcards = {b"+": b"[^/]*", b"#": b".*"}
    pattern = b"/".join(wildcards.get(level) or re.escape(level) for level in levels)
    if topic_filter.endswith(b"/#"):
        pattern += b"(?:/.*)?"  # a/# matches a too
    if levels[0] in wildcards:
        pattern = rb"(?!\$)" + pattern  # 4.7.2
    return re.compile(pattern, re.DOTALL)
