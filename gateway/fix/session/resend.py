"""The answer to a ResendRequest, from the stored messages."""

from collections.abc import Iterable, Iterator
from time import time_ns
from typing import Any

import quickfix as fix

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import SOH, field, frame, template, utc_timestamp
from gateway.fix.session.message_index import StoredMessage
from gateway.fix.session.session import Session
from gateway.fix.session.socketless import ENVELOPE, open_session

_MOST_MESSAGES = 200
_HEADER_BYTES = 128


def chunks(
    session: Session, first: int, last: int, stored: Iterable[StoredMessage], most_bytes: int
) -> Iterator[list[bytes]]:
    """The frames for a range, a few at a time. What is not stored is gap-filled."""
    chunk: list[StoredMessage] = []
    size = 0
    for message in stored:
        chunk.append(message)
        size += len(message.body) + _HEADER_BYTES
        if size >= most_bytes or len(chunk) == _MOST_MESSAGES:
            yield _frames(session, first, message.seq, chunk)
            first, chunk, size = message.seq + 1, [], 0
    if first <= last:
        yield _frames(session, first, last, chunk)


class _Listener(fix.Application):  # type: ignore[misc]
    """Collects what the throwaway session sends, once `sent` is a list."""

    def __init__(self) -> None:
        super().__init__()
        self.sent: list[str] | None = None

    def toApp(self, blank: Any, _: object) -> None:
        if self.sent is not None:
            self.sent.append(blank.toString())

    def _ignore(self, *_: object) -> None:
        pass

    toAdmin = toApp
    onCreate = onLogon = onLogout = fromAdmin = fromApp = _ignore


def _frames(live: Session, first: int, last: int, stored: list[StoredMessage]) -> list[bytes]:
    """Has QuickFIX decide the headers and gap fills of a resend.

    Its store cannot be written from Python. So a throwaway session sends an empty message in place
    of each stored one and is then given the ResendRequest; we put the real bodies back.
    """
    listener, by_seq = _Listener(), {message.seq: message for message in stored}
    _engine, session = open_session(
        listener, live.version, live.own, live.peer, PersistMessages="Y", CheckLatency="N"
    )

    def receive(kind: str, seq: int, fields: str) -> None:
        now = utc_timestamp(time_ns() // 1000)
        text = ENVELOPE % (live.version, kind, seq, live.peer, live.own, now, template(fields))
        session.next(text, fix.UtcTimeStamp())

    session.setNextSenderMsgSeqNum(first)
    receive("A", 1, "108=0|1137=9|")
    blank = fix.Message()
    for seq, kind in ({last: "0"} | {message.seq: message.kind for message in stored}).items():
        blank.getHeader().setField(35, kind)
        session.setNextSenderMsgSeqNum(seq)
        session.send(blank)
    session.setNextSenderMsgSeqNum(last + 1)
    listener.sent = []
    receive("2", 2, f"7={first}|16={last}|")
    frames = {}
    for text in listener.sent:
        head = text[text.index(f"{SOH}35=") + 1 : -7]
        kind, number, _ = head.split(SOH, 2)
        seq = int(number[3:])
        if kind != "35=4":
            head = head[: head.index(f"{SOH}122=") + 1]
            head += field(Tag.OrigSendingTime, by_seq[seq].sent_at) + by_seq[seq].body
        frames[seq] = frame(live.version, head)
    # It announces a message before the gap fill that it sends ahead of it.
    return [frames[seq] for seq in sorted(frames)]
