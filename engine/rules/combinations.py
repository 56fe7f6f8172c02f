"""Order terms that make no sense together. Such an order is rejected, with the reason."""

from engine.model.commands import NewOrder, Replace
from engine.model.order import Order
from engine.model.reasons import Problem, Reason


def problem(order: NewOrder) -> Problem | None:
    if why := _expiry(order) or _resting_terms(order) or _arrival_terms(order):
        return Reason.UNSUPPORTED, why
    if not 0 <= order.min_quantity <= max(order.quantity, 0):
        text = f"the minimum quantity, {order.min_quantity}, is outside 1 to the order's quantity"
        return Reason.BAD_QUANTITY, text
    if order.max_floor < 0:
        return Reason.BAD_QUANTITY, f"a reserve order cannot show {order.max_floor}"
    return None


def replace_problem(order: Order, request: Replace) -> Problem | None:
    if request.limit is None and (order.max_floor or order.post_only):
        return Reason.UNSUPPORTED, _must_rest(order, "a market order")
    return None


def _expiry(order: NewOrder) -> str:
    expires = bool(order.expire_date) or order.expire_time is not None
    if order.time_in_force != "GTD":
        return f"a {order.time_in_force} order takes no expiry; make it good till date" * expires
    return "" if expires else "a good-till-date order needs an expiry date or time"


def _resting_terms(order: NewOrder) -> str:
    if not (order.max_floor or order.post_only):
        return ""
    clashes = {
        "a market order": order.limit is None,
        order.time_in_force: order.time_in_force in ("IOC", "FOK"),
        "all-or-none": order.all_or_none,
        "a Sweep": order.strategy == "SWEEP",
        "a Flash response": order.auction is not None,
    }
    clash = next((name for name, given in clashes.items() if given), "")
    return clash and _must_rest(order, clash)


def _must_rest(order: NewOrder | Order, clash: str) -> str:
    kind = "a post-only order" if order.post_only else "a reserve order"
    return f"{kind} is meant to rest at its limit, so it cannot be {clash}"


def _arrival_terms(order: NewOrder) -> str:
    if order.post_only and order.min_quantity:
        return "a post-only order never trades on arrival, so it cannot have a minimum quantity"
    if order.stop_price is not None and order.iso:
        return "a stop cannot be an ISO, since nobody can have swept the market that it will meet"
    if order.auction is not None and (order.stop_price is not None or order.min_quantity):
        return "a Flash response trades at once, with no stop price or minimum quantity"
    return ""
