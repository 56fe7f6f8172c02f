"""The steps that only a spread's explanation has."""

from typing import Any

from engine.model.commands import BUY, SIDE_NAMES, Leg
from engine.model.order import Order
from engine.model.prices import dollars

_LEGGING = "a complex order that legs in has no range (SR-ISE-2018-16, footnote 12)"
_LEG_PRICES = "legs print within their markets, as near the midpoints as they can (ours)"


def in_words(legs: tuple[Leg, ...]) -> str:
    return " ".join(f"{'+' if leg.side == BUY else '-'}{leg.ratio} {leg.series}" for leg in legs)


def tell(order: Order, kind: str, figures: list[Any]) -> tuple[str, str] | None:
    """The step's text and its rule."""
    match kind, figures:
        case "spread_received", [quantity, limit, legging]:
            price = "the market" if limit is None else f"{dollars(limit)} net"
            terms = f"{SIDE_NAMES[order.side]} {quantity} of {in_words(order.legs)} at {price}"
            books = "no whole, firm unit" if legging is None else f"a unit at {dollars(legging)}"
            return f"Received {terms}; the legs' own books show {books}", ""
        case "fill", [units, net, _]:
            return f"Filled {units} at {dollars(net)} net", ""
        case "leg", [side, size, series, price, legged]:
            text = f"{'Bought' if side == 'buy' else 'Sold'} {size} {series} at {dollars(price)}"
            if legged is None:
                return f"{text} against the house", ""
            if legged:
                return f"{text} on its own book", _LEGGING
            return f"{text} against another spread", _LEG_PRICES
        case "no_leg_prices", [net]:
            return f"A spread rests at {dollars(net)}, but no leg prices add up to it", _LEG_PRICES
        case "spread_rest", [units, limit]:
            return f"{units} went on the book of spreads at {dollars(limit)} net", ""
    return None
