"""The standard header: whom a reply is addressed to, and whether the sender's clock is right."""

import re
from datetime import UTC, datetime, timedelta
from typing import Final

from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import Message, field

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


def route_in(echo: str) -> str:
    """The header fields with which an echo begins."""
    match = _LEADING.match(echo)
    return match[0] if match else ""


def clock_fault(message: Message, max_skew: int) -> str | None:
    sent, now = message.timestamp(Tag.SendingTime), datetime.now(UTC).replace(microsecond=0)
    minute = datetime.strptime(f"{sent[:14]}Z", "%Y%m%d-%H:%M%z")
    if abs(now - minute - timedelta(seconds=int(sent[15:17]))).total_seconds() <= max_skew:
        return None
    return (
        f"{named(Tag.SendingTime)} is {sent}, but the time here is {now:%Y%m%d-%H:%M:%S} UTC;"
        " set your clock, and send UTC"
    )
