"""A firm's FIX client, with orders and quotes in words."""

import secrets
from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Literal, TypedDict, Unpack

from atrex.testing.message import Fields, Message, Price, Value, now, pairs
from atrex.testing.session import Session

_TIMES_IN_FORCE = {"DAY": "0", "GTC": "1", "IOC": "3", "FOK": "4", "GTD": "6"}
_SIDES = {"buy": "1", "sell": "2"}
_SERIES_TAGS = (55, 461, 167, 200, 205, 541, 201, 202)
_LEG_TAGS = frozenset((555, 556, 564, 565, 566, *range(600, 625), 654, 685, 687, 1358))

Leg = tuple[str, int, str]  # buy or sell, the ratio, and the series


class Terms(TypedDict, total=False):
    """A term that is left out is not sent, so the exchange's or the firm's default holds."""

    id: str  # ClOrdID; one is made up if need be
    tif: str  # DAY, GTC, IOC or FOK; GTD goes without saying if there is an `expire`
    strategy: str  # DNR, SEEK, FIND, SRCH or SWEEP
    all_or_none: bool
    iso: bool
    customer: bool
    return_after_first: bool
    skip_flash: bool
    auction: str  # the id of the Flash auction that the order answers
    stop_price: Price  # makes it a stop, or with a price a stop-limit
    min_quantity: int
    max_floor: int  # the most that a reserve order shows
    post_only: bool
    expire: date  # good till that day's end; or a datetime, with its time zone
    tags: Fields  # added, or in place of the same tags; None leaves one out


class Client(Session):
    """A real QuickFIX initiator. Each request settles, and returns the messages that came."""

    async def buy(
        self, quantity: int, series: str, price: Price | None = None, **terms: Unpack[Terms]
    ) -> list[Message]:
        """With no price, a market order."""
        return await self.send("D", order("buy", quantity, series, price, terms))

    async def sell(
        self, quantity: int, series: str, price: Price | None = None, **terms: Unpack[Terms]
    ) -> list[Message]:
        return await self.send("D", order("sell", quantity, series, price, terms))

    async def spread(
        self,
        side: Literal["buy", "sell"],
        quantity: int,
        legs: Sequence[Leg],
        price: Price | None = None,
        **terms: Unpack[Terms],
    ) -> list[Message]:
        """A leg is `("sell", 2, SERIES)`. The price is net, and may be zero or negative."""
        if not legs:
            raise ValueError("legs: a spread needs some")
        root = legs[0][2][:-15].rstrip()
        return await self.send("AB", order(side, quantity, root, price, terms, legs))

    async def cancel(
        self, original: str, *, id: str | None = None, tags: Fields = ()
    ) -> list[Message]:
        """`original` is the order's latest ClOrdID."""
        fields = {11: id or _new_id(), 41: original, **self._sent_tags(original, 38), 60: now()}
        return await self.send("F", _with_tags(fields, tags))

    async def replace(
        self,
        original: str,
        quantity: int | None = None,
        price: Price | None = None,
        *,
        stop_price: Price | None = None,
        id: str | None = None,
        tags: Fields = (),
    ) -> list[Message]:
        """`quantity` is the new total. What is not given stays as it was."""
        fields: dict[int, Value] = {11: id or _new_id(), 41: original, 21: 1}
        fields |= self._sent_tags(original, 38, 40, 44, 99)
        fields |= {} if quantity is None else {38: quantity}
        fields |= {} if price is None else {44: price}
        fields |= {} if stop_price is None else {99: stop_price}
        if price is not None or stop_price is not None:
            fields[40] = _order_type(fields.get(44), fields.get(99))
        fields[60], sent = now(), self._request(original)
        if sent and sent.type in ("AB", "AC"):
            legs = [(tag, value) for tag, value in sent.fields if tag in _LEG_TAGS]
            return await self.send("AC", _with_tags([*fields.items(), *legs], tags))
        return await self.send("G", _with_tags(fields, tags))

    async def status(self, id: str, *, tags: Fields = ()) -> list[Message]:
        return await self.send("H", _with_tags({11: id, **self._sent_tags(id)}, tags))

    async def quote(
        self,
        series: str,
        bid: Price | None = None,
        ask: Price | None = None,
        size: int = 10,
        *,
        bid_size: int | None = None,
        ask_size: int | None = None,
        id: str | None = None,
        tags: Fields = (),
    ) -> list[Message]:
        """A market maker's quote, in place of the firm's last one in the series."""
        fields: dict[int, Value] = {117: id or _new_id(), 55: series, 132: bid, 133: ask}
        for tag, price, own in (134, bid, bid_size), (135, ask, ask_size):
            fields[tag] = None if price is None else size if own is None else own
        return await self.send("S", _with_tags(fields, tags))

    async def subscribe(
        self,
        *series: str,
        id: str | None = None,
        depth: int = 1,
        incremental: bool = False,
        trades: bool = False,
    ) -> list[Message]:
        """Asks for FIX market data: top of book, Flash auctions and halts.

        The other arguments, and a root in place of a series, need the firm option
        `full_market_data` or FIX 5.0. A `depth` of 0 is the whole book.
        """
        kinds = "012" if trades else "01"
        head: dict[int, Value] = {262: id or _new_id(), 263: 1, 264: depth, 265: int(incremental)}
        groups = [(267, str(len(kinds))), *((269, kind) for kind in kinds)]
        groups += [(146, str(len(series))), *((55, each) for each in series)]
        return await self.send("V", pairs(head) + groups)

    def _sent_tags(self, id: str, *more: int) -> dict[int, Value]:
        """An order's series and side, and these other tags, as the client sent them.

        An order that it never sent gets made-up values, for the exchange to reject.
        """
        if sent := self._request(id):
            return {tag: sent.get(tag) for tag in (*_SERIES_TAGS, 54, *more)}
        return {55: "UNKNOWN", 54: 1, **{tag: 1 for tag in more if tag not in (44, 99)}}

    def _request(self, id: str) -> Message | None:
        refused = 0  # later uses of the id that were rejected as duplicates, and so name no order
        for each in reversed(self.transcript):
            if each.get(11) != id:
                continue
            if not each.sent:
                refused += each.code == "DUPLICATE_ORDER"
            elif each.type in ("D", "G", "AB", "AC"):
                if not refused:
                    return each
                refused -= 1
        return None


def order(
    side: Literal["buy", "sell"],
    quantity: int,
    series: str,
    price: Price | None,
    terms: Terms,
    legs: Sequence[Leg] = (),
) -> list[tuple[int, str | None]]:
    if unknown := terms.keys() - Terms.__annotations__.keys():
        raise TypeError(f"{min(unknown)!r} is not one of {', '.join(Terms.__annotations__)}")
    if (tif := terms.get("tif")) and tif.upper() not in _TIMES_IN_FORCE:
        raise ValueError(f"tif: {tif!r} is not one of {', '.join(_TIMES_IN_FORCE)}")
    instructions = "G" * terms.get("all_or_none", False) + "f" * terms.get("iso", False)
    instructions += "6" * terms.get("post_only", False)
    expiry = _expiry(terms["expire"]) if "expire" in terms else {}
    tif = tif or ("GTD" if expiry else None)
    fields: dict[int, Value] = {
        11: terms.get("id") or _new_id(),
        21: 1,
        55: series,
        54: _SIDES[side],
        38: quantity,
        40: _order_type(price, terms.get("stop_price")),
        44: price,
        99: terms.get("stop_price"),
        110: terms.get("min_quantity"),
        111: terms.get("max_floor"),
        **expiry,
        59: tif and _TIMES_IN_FORCE[tif.upper()],
        18: " ".join(instructions) or None,
        204: int(not terms["customer"]) if "customer" in terms else None,
        847: terms.get("strategy"),
        9001: terms.get("return_after_first"),
        9002: terms.get("skip_flash"),
        117: terms.get("auction"),
        60: now(),
    }
    group: list[tuple[int, Value]] = [(555, len(legs))] if legs else []
    for leg_side, ratio, name in legs:
        if leg_side not in _SIDES:
            raise ValueError(f"legs: {leg_side!r} is not buy or sell")
        group += (600, name), (623, ratio), (624, _SIDES[leg_side])
    return _with_tags([*fields.items(), *group], terms.get("tags", ()))


def _order_type(price: Value, stop_price: Value) -> int:
    """OrdType(40): market, limit, stop or stop-limit."""
    return (1 if price is None else 2) + (0 if stop_price is None else 2)


def _expiry(expire: object) -> dict[int, Value]:
    if isinstance(expire, datetime):
        if expire.tzinfo is None:
            raise ValueError(f"expire: {expire} has no time zone")
        return {126: f"{expire.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]}
    if isinstance(expire, date):
        return {432: f"{expire:%Y%m%d}"}
    raise TypeError(f"expire: {expire!r} is not a date or a datetime")


def _with_tags(fields: Fields, tags: Fields) -> list[tuple[int, str | None]]:
    extra = pairs(tags)
    replaced = {tag for tag, _ in extra}
    return [pair for pair in pairs(fields) if pair[0] not in replaced] + extra


def _new_id() -> str:
    return secrets.token_hex(5).upper()
