"""How QuickFIX is run with no socket: a session to call, and the part of a message it is shown."""

from time import time_ns
from typing import Any, Final

import quickfix as fix

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import (
    BAD_VALUE,
    MalformedError,
    Message,
    field,
    template,
    utc_timestamp,
)

ENVELOPE: Final = template("8=%s|9=0|35=%s|34=%d|49=%s|56=%s|52=%s|%s10=000|")

# A Reject is left out: QuickFIX would count one that came after a gap, and so skip a message.
_ADMIN = frozenset("01245A")
_ANY_APPLICATION_TYPE = "D"
_OPTIONS = {
    "ConnectionType": "acceptor",
    "SocketAcceptPort": "0",  # required, though the engine is never started
    "StartTime": "00:00:00",
    "EndTime": "00:00:00",
    "HeartBtInt": "15",
    "UseDataDictionary": "N",
    "ValidateLengthAndChecksum": "N",
    "PersistMessages": "N",
}


def open_session(
    application: object, version: str, own: str, peer: str, **options: str
) -> tuple[Any, Any]:
    """An engine and its session, which lives only as long as the engine does."""
    dictionary, settings = fix.Dictionary(), fix.SessionSettings()
    for name, value in (_OPTIONS | options).items():
        dictionary.setString(name, value)
    session_id = fix.SessionID(version, own, peer)
    settings.set(session_id, dictionary)
    initiates = options.get("ConnectionType") == "initiator"
    kind = fix.SocketInitiator if initiates else fix.SocketAcceptor
    engine = kind(application, fix.MemoryStoreFactory(), settings)
    session = engine.getSession(session_id)
    session.setIsNonStopSession(True)
    return engine, session


def envelope(message: Message, version: str, seq: int) -> str:
    """What QuickFIX needs of a message. A malformed one still uses up its number."""
    kind, more = _ANY_APPLICATION_TYPE, ""
    try:
        sent_at = message.timestamp(Tag.SendingTime)[:17]
        if message.get(Tag.PossDupFlag) == "Y":
            more = field(Tag.PossDupFlag, "Y")
            if Tag.OrigSendingTime in message:
                more += field(Tag.OrigSendingTime, message.timestamp(Tag.OrigSendingTime)[:17])
        if message[Tag.MsgType] in _ADMIN and not message.fault:
            kind, more = message[Tag.MsgType], more + _admin_fields(message, seq)
    except MalformedError as error:
        message.fault = message.fault or error
        sent_at = utc_timestamp(time_ns() // 1000)
    sender, target = message.get(Tag.SenderCompID, "?"), message.get(Tag.TargetCompID, "?")
    return ENVELOPE % (version, kind, seq, sender, target, sent_at, more)


def _admin_fields(message: Message, seq: int) -> str:
    def number(tag: str) -> str:
        return field(tag, message.whole(tag))

    def flag(tag: str) -> str:
        return field(tag, message.choice(tag, "YN")) if tag in message else ""

    match message[Tag.MsgType]:
        case "1":
            return field(Tag.TestReqID, message[Tag.TestReqID])
        case "2":
            if 0 < message.whole(Tag.EndSeqNo) < message.whole(Tag.BeginSeqNo):
                raise MalformedError(Tag.EndSeqNo, BAD_VALUE, "is before BeginSeqNo(7), and not 0")
            return number(Tag.BeginSeqNo) + number(Tag.EndSeqNo)
        case "4":
            if message.get(Tag.GapFillFlag) == "Y" and message.whole(Tag.NewSeqNo) <= seq:
                raise MalformedError(Tag.NewSeqNo, BAD_VALUE, f"must be above this message's {seq}")
            return number(Tag.NewSeqNo) + flag(Tag.GapFillFlag)
        case "A":
            expects = Tag.NextExpectedMsgSeqNum
            more = number(expects) if expects in message else ""
            return number(Tag.HeartBtInt) + flag(Tag.ResetSeqNumFlag) + more
    return ""
