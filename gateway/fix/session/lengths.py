"""The limit on the values that a message leaves behind, in an order or in the reports on it."""

from gateway.fix.codec.tags import DATA_FIELDS, NAMES, Tag
from gateway.fix.codec.wire import BAD_VALUE, MalformedError, Message

_NEVER_KEPT = frozenset({Tag.Text, *DATA_FIELDS.values()})  # nor is any tag that we do not know


def check_lengths(message: Message, most: int) -> None:
    if int(message[Tag.BodyLength]) <= most or message[Tag.MsgType] in ("3", "j"):
        return  # a reject is never answered
    for tag, value in message.pairs:
        if len(value) > most and tag in NAMES and tag not in _NEVER_KEPT:
            why = f"is {len(value)} bytes long, over the limit of {most}"
            raise MalformedError(tag, BAD_VALUE, why)
