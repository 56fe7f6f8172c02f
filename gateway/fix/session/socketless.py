"""How QuickFIX is run with no socket: a session to call, and the part of a message it is shown."""

from time import time_ns
from typing import Any, Final

import quickfix as fix

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import (
    APPL_VER_ID,
    BAD_VALUE,
    FIX50,
    SOH,
    MalformedError,
    Message,
    field,
    parse,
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
    "DefaultApplVerID": APPL_VER_ID,  # read under FIXT only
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


def envelope(message: Message, seq: int, sender: str, target: str, *, checked: bool = False) -> str:
    """The header that QuickFIX is shown, with the fields of a session message that it acts on.

    A malformed message gets its `fault` set, and is shown as an application message, so that it
    uses up its number and is passed back to be rejected. `checked` leaves out the sender's times,
    which go stale while a message waits.
    """
    kind, sent_at, more = _ANY_APPLICATION_TYPE, "", ""
    try:
        if message.get(Tag.PossDupFlag) == "Y" and not checked:
            more = field(Tag.PossDupFlag, "Y")
            if Tag.OrigSendingTime in message:
                more += field(Tag.OrigSendingTime, message.timestamp(Tag.OrigSendingTime)[:17])
        sent_at = message.timestamp(Tag.SendingTime)[:17]
        sender, target = message[Tag.SenderCompID], message[Tag.TargetCompID]
        if message[Tag.MsgType] in _ADMIN and not message.fault:
            kind, more = message[Tag.MsgType], more + _admin_fields(message, seq)
    except MalformedError as error:
        message.fault = message.fault or error
    if checked or not sent_at:
        sent_at = utc_timestamp(time_ns() // 1000)
    return ENVELOPE % (message[Tag.BeginString], kind, seq, sender, target, sent_at, more)


def is_malformed(message: Message, seq: int) -> bool:
    """Whether the session will reject this message when its turn comes."""
    envelope(message, seq, "", "")
    return message.fault is not None


def split_reject(fields: str, message: Message) -> tuple[str, MalformedError]:
    """The header of a Reject that QuickFIX wrote, and what it found wrong with `message`."""
    header, _, rest = fields.partition(f"{SOH}{Tag.RefSeqNum}=")
    said = parse(f"{Tag.RefSeqNum}={rest}".encode())
    error = MalformedError("", int(said[Tag.SessionRejectReason]), said[Tag.Text])
    error.tag = Tag.NewSeqNo if error.reason == BAD_VALUE else said.get(Tag.RefTagID, "")
    if message.fault and message.fault.tag == error.tag:  # it was given, but not in a usable form
        error = message.fault
    return header + SOH, error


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
            is_fixt = message[Tag.BeginString] == FIX50
            version = field(Tag.DefaultApplVerID, APPL_VER_ID) if is_fixt else ""
            expects = Tag.NextExpectedMsgSeqNum
            more = number(expects) if expects in message else ""
            return number(Tag.HeartBtInt) + flag(Tag.ResetSeqNumFlag) + more + version
    return ""
