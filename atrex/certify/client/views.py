"""A client's view of an order, beside the exchange's."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from atrex.certify.results import Comparison
from atrex.certify.scenario.patterns import ABSENT

COLUMNS = ("exchange", "client")
# A rejected order, as `GET /orders/ORDER_ID` would give it.
REJECTED = {"status": "rejected", "filled": 0, "leaves": 0, "average_price": None}
_STATUSES = {"filled": "filled", "cancelled": "canceled", "rejected": "rejected"}
_STATUSES |= {"expired": "expired"}
_PLACES = Decimal("0.0001")


def compare(
    order: Mapping[str, Any], told: Sequence[str | None], state: Mapping[str, Any]
) -> list[Comparison]:
    """`order` is the exchange's view, and `state` the adapter's answer.

    `told` has each Price(44) with which the order was acknowledged, replaced or restated.
    """
    status = _STATUSES.get(order["status"], "open")
    rows = [Comparison("status", status, _shown(state, "status"), state.get("status") == status)]
    for key, own in ("cum_qty", order["filled"]), ("leaves_qty", order["leaves"]):
        rows.append(Comparison(key, str(own), _shown(state, key), _number(state.get(key)) == own))
    average = order["average_price"]
    good = _same_average(Decimal(average or 0), state.get("avg_px"))
    rows.append(Comparison("avg_px", average or "null", _shown(state, "avg_px"), good))
    if status == "open":
        price = order["resting_at"] or order["limit"]
        # A client knows only what it is told: a firm may turn restatements off, and none is sent
        # when all that is left of an order is at an away exchange.
        fair = [price, *(told[-1:] if order["resting_at"] else told)]
        good = any(_same_price(each, state.get("price")) for each in fair)
        rows.append(Comparison("price", price or "null", _shown(state, "price"), good))
    return rows


def _same_average(own: Decimal, given: object) -> bool:
    if (theirs := Decimal(0) if given is None else _number(given)) is None:
        return False
    # The second test allows for an engine that rounds a half to even.
    rounded = {each.quantize(_PLACES, ROUND_HALF_UP) for each in (own, theirs)}
    return len(rounded) == 1 or abs(own - theirs) <= _PLACES / 2


def _same_price(own: str | None, given: object) -> bool:
    return given is None if own is None else _number(given) == Decimal(own)


def _number(value: object) -> Decimal | None:
    if isinstance(value, bool) or not isinstance(value, int | str | Decimal):
        return None
    try:
        number = Decimal(value)
    except ArithmeticError:
        return None
    return number if number.is_finite() and number.adjusted() < 18 else None


def _shown(state: Mapping[str, Any], key: str) -> str:
    value = state.get(key, ABSENT)
    return "null" if value is None else str(value)[:100]
