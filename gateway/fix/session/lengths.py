"""Limits on the values that a message leaves behind, in an order or in the reports on it."""

from gateway.fix.codec.tags import DATA_FIELDS, NAMES, Tag
from gateway.fix.codec.wire import BAD_VALUE, MalformedError, Message
from gateway.validation import Limits

_NEVER_KEPT = frozenset({Tag.Text, *DATA_FIELDS.values()})  # nor is any tag that we do not know
_IDS = frozenset(tag for tag, name in NAMES.items() if name.endswith("ID"))


def check_lengths(message: Message, limits: Limits) -> None:
    if message[Tag.MsgType] in ("3", "j"):  # a reject is never answered
        return
    for tag, value in message.pairs:
        if len(value) > limits.max_id_bytes and tag in NAMES and tag not in _NEVER_KEPT:
            most = limits.max_id_bytes if tag in _IDS else limits.max_text_bytes
            if len(value) > most:
                why = f"is {len(value)} bytes long, over the limit of {most}"
                raise MalformedError(tag, BAD_VALUE, why)
