"""The standard header: whom a reply is addressed to, and whether its CompIDs and time are right."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Final

from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import (
    BAD_COMP_ID,
    BAD_TIME,
    FIX42,
    SOH,
    MalformedError,
    Message,
    clip,
    field,
)

_PAIRS = (
    (Tag.SenderSubID, Tag.TargetSubID),
    (Tag.SenderLocationID, Tag.TargetLocationID),
    (Tag.OnBehalfOfCompID, Tag.DeliverToCompID),
    (Tag.OnBehalfOfSubID, Tag.DeliverToSubID),
    (Tag.OnBehalfOfLocationID, Tag.DeliverToLocationID),
)
ROUTING: Final = dict(_PAIRS) | {to: sender for sender, to in _PAIRS}
_ROUTING_TAGS = frozenset(ROUTING)
_LEADING = re.compile(rf"(?:(?:{'|'.join(ROUTING)})=[^\x01]*\x01)*")


def reversed_route(message: Message) -> str:
    """Header fields that send a reply back to the desk or firm behind a message."""
    if _ROUTING_TAGS.isdisjoint(message):
        return ""
    return "".join(field(back, message.get(tag)) for tag, back in ROUTING.items())


def addressed(fields: str, request: Message) -> str:
    """A session message that QuickFIX wrote, with the request's route after its 5 header fields."""
    *header, body = fields.split(SOH, 5)
    return SOH.join(header) + SOH + reversed_route(request) + body


def route_in(echo: str) -> str:
    """The reversed routing fields at the start of the tags that a request's replies repeat."""
    match = _LEADING.match(echo)
    return match[0] if match else ""


def reject_body(message: Message, error: MalformedError) -> str:
    """The fields of a session-level Reject of this message."""
    undefined = message[Tag.BeginString] == FIX42 and error.reason > 11  # 4.2's list ends there
    return (
        reversed_route(message)
        + field(Tag.RefSeqNum, message.whole(Tag.MsgSeqNum))
        + field(Tag.RefTagID, error.tag)
        + field(Tag.RefMsgType, message.get(Tag.MsgType))
        + field(Tag.SessionRejectReason, None if undefined else error.reason)
        + field(Tag.Text, error)
    )


def header_error(
    message: Message, sender: str, target: str, max_skew: int
) -> MalformedError | None:
    """A wrong CompID or SendingTime, which ends the session. A missing one is only rejected."""
    for tag, right in (Tag.SenderCompID, sender), (Tag.TargetCompID, target):
        if (given := message.get(tag, right)) != right:
            why = f"{named(tag)} is {clip(given)}, but must be {right}"
            return MalformedError("", BAD_COMP_ID, why)
    with suppress(MalformedError):
        if late := clock_fault(message, max_skew):
            return MalformedError("", BAD_TIME, late)
    return None


def clock_fault(message: Message, max_skew: int) -> str | None:
    sent, now = message.timestamp(Tag.SendingTime), datetime.now(UTC).replace(microsecond=0)
    minute = datetime.strptime(f"{sent[:14]}Z", "%Y%m%d-%H:%M%z")
    if abs(now - minute - timedelta(seconds=int(sent[15:17]))).total_seconds() <= max_skew:
        return None
    return (
        f"{named(Tag.SendingTime)} is {sent}, but the time here is {now:%Y%m%d-%H:%M:%S} UTC;"
        " set your clock, and send UTC"
    )
