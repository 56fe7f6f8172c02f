"""Quantities, prices and repeat flags, as every kind of request gives them."""

from functools import lru_cache

from engine.model.commands import Repeat
from engine.model.prices import MAX_PRICE, NotANumberError, dollars, scaled
from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import BAD_FORMAT, MalformedError, Message, clip

_MOST_CONTRACTS = 999_999_999


def repeat(message: Message) -> Repeat:
    """Whether the sender marked the message as one that it may have sent before."""
    if message.get(Tag.PossResend) == "Y":
        return "resend"
    return "dup" if message.get(Tag.PossDupFlag) == "Y" else ""


def contracts(tag: str, text: str, least: int = 1) -> int | Problem:
    """A whole number of contracts, or why the text is not one."""
    return _cached_contracts(tag, text, least) if len(text) < 20 else _contracts(tag, text, least)


def price(tag: str, text: str, least: int = 1) -> int | Problem:
    """A price in cents, or why the text is not one."""
    return _cached_price(tag, text, least) if len(text) < 20 else _price(tag, text, least)


def _contracts(tag: str, text: str, least: int) -> int | Problem:
    size = _scaled(tag, text, 0)
    if size is None or not least <= size <= _MOST_CONTRACTS:
        return (
            Reason.BAD_QUANTITY,
            f"{named(tag)} is {clip(text)}, not a usable number of contracts",
        )
    return size


def _price(tag: str, text: str, least: int) -> int | Problem:
    cents = _scaled(tag, text, 2)
    if cents is None or not least <= cents <= MAX_PRICE:
        wanted = f"whole cents from {dollars(least)} to {dollars(MAX_PRICE)}"
        return Reason.BAD_PRICE, f"{named(tag)} is {clip(text)}, not {wanted}"
    return cents


def _scaled(tag: str, text: str, places: int) -> int | None:
    """None for a number with too many decimals."""
    try:
        return scaled(text, places)
    except NotANumberError:
        raise MalformedError(tag, BAD_FORMAT, f"is not a plain decimal: {clip(text)}") from None
    except ValueError:
        return None


_cached_contracts = lru_cache(maxsize=1 << 12)(_contracts)
_cached_price = lru_cache(maxsize=1 << 13)(_price)
