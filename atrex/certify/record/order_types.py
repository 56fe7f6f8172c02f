"""An order's stop, minimum, reserve and expiry in a scenario's words."""

from datetime import date

from engine.model.commands import NewOrder, Replace
from engine.model.prices import dollars

_DAYS = {0: "today", 1: "tomorrow"}


def stop(command: NewOrder | Replace) -> str:
    return "" if command.stop_price is None else f"stop {dollars(command.stop_price)}"


def words(order: NewOrder, now: int, today: date) -> list[str]:
    """An expiry is said relative to the order's arrival, so that it plays on any day."""
    said = [
        stop(order),
        f"minimum {order.min_quantity}" if order.min_quantity else "",
        f"show {order.max_floor}" if order.max_floor else "",
        "post-only" if order.post_only else "",
    ]
    if order.expire_date:
        days = (date.fromisoformat(order.expire_date) - today).days
        relative = _DAYS.get(days, f"{days} days") if 0 <= days <= 366 else order.expire_date
        said.append(f"GTD {relative}")
    if order.expire_time is not None:
        ms = (order.expire_time - now) // 1000
        said.append(f"GTD {min(max(ms, 1 if order.expire_time > now else 0), 10**11 - 1)} ms")
    elif order.time_in_force == "GTD" and not order.expire_date:
        said.append("TimeInForce=6")
    return list(filter(None, said))
