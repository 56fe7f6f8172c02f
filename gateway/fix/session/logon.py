"""What a Logon must hold. It is checked before QuickFIX sees it, which could reset the numbers."""

import hmac
from time import time_ns
from typing import Final

from pydantic import SecretStr

from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import (
    APPL_VER_ID,
    FIX42,
    FIX44,
    FIX50,
    MalformedError,
    Message,
    clip,
    field,
    frame,
    readable,
    utc_timestamp,
)
from gateway.fix.session.header import clock_fault, reversed_route

EXCHANGE: Final = "ATREX"
VERSIONS: Final = FIX42, FIX44, FIX50
_LONGEST_COMP_ID = 128


def logon_fault(
    message: Message, own: str, max_skew: int, versions: tuple[str, ...] = VERSIONS
) -> str | None:
    """What is wrong with the first message on a connection, whoever sent it."""
    try:
        if message.fault:
            raise message.fault
        if message[Tag.MsgType] != "A":
            return (
                f"the first message must be a Logon, not {named(Tag.MsgType)}={clip(message['35'])}"
            )
        if (version := message[Tag.BeginString]) not in versions:
            return f"{named(Tag.BeginString)} is {version}, but must be {' or '.join(versions)}"
        if (target := message[Tag.TargetCompID]) != own:
            return f"{named(Tag.TargetCompID)} is {clip(target)}, but must be {own}"
        firm = message[Tag.SenderCompID]
        if len(firm) > _LONGEST_COMP_ID or min(firm) < " ":
            limit = f"at most {_LONGEST_COMP_ID} bytes, with no control characters"
            return f"{named(Tag.SenderCompID)} must be {limit}"
        if message.get(Tag.EncryptMethod, "0") != "0":
            return f"{named(Tag.EncryptMethod)} must be 0"
        if not message.whole(Tag.MsgSeqNum):
            return f"{named(Tag.MsgSeqNum)} must be 1 or more"
        message.whole(Tag.HeartBtInt)
        for flag in Tag.ResetSeqNumFlag, Tag.PossDupFlag:
            if flag in message:
                message.choice(flag, "YN")
        if message.get(Tag.ResetSeqNumFlag) == "Y" and message.whole(Tag.MsgSeqNum) != 1:
            return f"{named(Tag.MsgSeqNum)} must be 1 with {named(Tag.ResetSeqNumFlag)}=Y"
        if version == FIX50 and (given := message[Tag.DefaultApplVerID]) != APPL_VER_ID:
            wanted = f"{APPL_VER_ID}, for FIX 5.0 SP2"
            return f"{named(Tag.DefaultApplVerID)} is {clip(given)}, but must be {wanted}"
        expects = Tag.NextExpectedMsgSeqNum in message and message.whole(Tag.NextExpectedMsgSeqNum)
        if expects > 1 and message.get(Tag.ResetSeqNumFlag) == "Y":
            return f"{named(Tag.NextExpectedMsgSeqNum)} must be 1 with {named(Tag.ResetSeqNumFlag)}"
        # A second's margin, so that QuickFIX never refuses what was admitted here.
        return clock_fault(message, max_skew - 1)
    except MalformedError as error:
        return str(error)


def password_fault(message: Message, password: SecretStr | None) -> str | None:
    """FIX 4.2 has no Password tag, so RawData serves too."""
    if password is None:
        return None
    given = readable(message.get(Tag.Password) or message.get(Tag.RawData, ""))
    if hmac.compare_digest(given.encode(), password.get_secret_value().encode()):
        return None
    return f"the password in {named(Tag.Password)} or {named(Tag.RawData)} is wrong or missing"


def refusal(message: Message, own: str, why: str, seq: int = 1) -> bytes:
    """A Logout outside any session, addressed so that the client's engine will show it."""
    body = (
        field(Tag.MsgType, "5")
        + field(Tag.MsgSeqNum, seq)
        + field(Tag.SenderCompID, message.get(Tag.TargetCompID, own))
        + field(Tag.SendingTime, utc_timestamp(time_ns() // 1000))
        + field(Tag.TargetCompID, message.get(Tag.SenderCompID, "UNKNOWN"))
        + reversed_route(message)
        + field(Tag.Text, why)
    )
    return frame(message.get(Tag.BeginString, FIX44), body)
