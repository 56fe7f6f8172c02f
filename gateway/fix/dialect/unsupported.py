"""Tags that would change how an order or a quote trades, and that this exchange does not honor.

To ignore one would be to trade a different order from the one that was sent, so it is rejected.
"""

import re
from collections.abc import Mapping
from typing import Final

from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import Message, clip

# Many engines send every field of a message, with a zero for those that are not in use.
_ZERO = re.compile(r"[-+.:]*0[-0.:]*")
# What each tag means when it is absent, so these values change nothing.
_DEFAULTS = {Tag.Currency: "USD", Tag.PriceType: "2", Tag.QtyType: "1"}


def _by_tag(features: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {tag: feature for feature, tags in features.items() for tag in tags}


_ANY_REQUEST = {
    "legs": (Tag.NoLegs, Tag.LegSymbol),
    "a price other than dollars a share": (Tag.Currency, Tag.PriceType, Tag.Spread, Tag.Yield),
    "stipulations": (Tag.NoStipulations,),
}
ORDER_TAGS: Final = _by_tag(
    _ANY_REQUEST
    | {
        "a minimum for each fill": (Tag.MatchIncrement,),
        "a reserve other than by MaxFloor(111)": (
            Tag.MaxShow,
            Tag.DisplayQty,
            Tag.SecondaryDisplayQty,
            Tag.DisplayWhen,
            Tag.DisplayMethod,
            Tag.DisplayLowQty,
            Tag.DisplayHighQty,
            Tag.DisplayMinIncr,
            Tag.RefreshQty,
        ),
        "a peg": (
            Tag.PegOffsetValue,
            Tag.PegPriceType,
            Tag.PegMoveType,
            Tag.PegOffsetType,
            Tag.PegLimitType,
            Tag.PegRoundDirection,
            Tag.PegScope,
        ),
        "discretion": (
            Tag.DiscretionInst,
            Tag.DiscretionOffsetValue,
            Tag.DiscretionMoveType,
            Tag.DiscretionOffsetType,
            Tag.DiscretionLimitType,
            Tag.DiscretionRoundDirection,
            Tag.DiscretionScope,
        ),
        "a later start": (Tag.EffectiveTime,),
        "a trigger other than StopPx(99)": (Tag.TriggerType, Tag.TriggerPrice),
        "a quantity other than contracts": (Tag.CashOrderQty, Tag.OrderPercent, Tag.QtyType),
        "a swap": (Tag.OrderQty2, Tag.Price2),
        "an algorithm": (
            Tag.TargetStrategyParameters,
            Tag.ParticipationRate,
            Tag.NoStrategyParameters,
        ),
        "a price protection of its own": (Tag.MaxPriceLevels, Tag.PriceProtectionScope),
    }
)
QUOTE_TAGS: Final = _by_tag(
    _ANY_REQUEST
    | {
        "a minimum quantity": (Tag.MinBidSize, Tag.MinOfferSize, Tag.MinQty),
        "an expiry": (Tag.ValidUntilTime, Tag.QuoteSetValidUntilTime, Tag.ExpireTime),
    }
)
_INSTRUMENT_TYPE_TAGS = (Tag.SecurityType, Tag.CFICode)
CHECKED_IN_ORDER: Final = frozenset((*ORDER_TAGS, *_INSTRUMENT_TYPE_TAGS))
_CHECKED_IN_QUOTE = frozenset((*QUOTE_TAGS, *_INSTRUMENT_TYPE_TAGS))


def is_zero(text: str) -> bool:
    """Whether a number, date or time is all zeros, which counts as absent."""
    return _ZERO.fullmatch(text) is not None


def in_order(message: Message, *, names_series: bool) -> Problem | None:
    """`names_series`: whether its tags name an option, whatever else they say."""
    if CHECKED_IN_ORDER.isdisjoint(message):
        return None
    return _feature(message, ORDER_TAGS) or _instrument_type(message, names_series)


def in_quote(message: Message, *, names_series: bool) -> Problem | None:
    if _CHECKED_IN_QUOTE.isdisjoint(message):
        return None
    return _feature(message, QUOTE_TAGS) or _instrument_type(message, names_series)


def _feature(message: Message, features: Mapping[str, str]) -> Problem | None:
    for tag, value in message.pairs:  # every occurrence, so a second one cannot hide the first
        if tag in features and not is_zero(value) and value != _DEFAULTS.get(tag):
            asks = f"{named(tag)}={clip(value)} asks for {features[tag]}"
            return Reason.UNSUPPORTED, f"{asks}, which this exchange does not take here"
    return None


def _instrument_type(message: Message, names_series: bool) -> Problem | None:
    """When the tags name no option at all, the answer is UNKNOWN_SERIES instead."""
    kind, code = message.get(Tag.SecurityType, "OPT"), message.get(Tag.CFICode, "O")
    if kind == "MLEG" or (names_series and kind not in ("OPT", "NONE", "0")):
        return Reason.UNSUPPORTED, f"{named(Tag.SecurityType)} is {clip(kind)}, not OPT"
    if names_series and code[0] not in "OX0":  # a CFI code's first letter is its category
        return Reason.UNSUPPORTED, f"{named(Tag.CFICode)} is {clip(code)}, which is no option"
    return None
