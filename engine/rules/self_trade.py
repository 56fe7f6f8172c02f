"""Self-trade prevention. The option of the order that is being worked decides."""

from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Reason
from engine.rules.lifecycle import end_order


def conflict(order: Order, resting: Order) -> bool:
    return order.self_trade != "allow" and order.firm == resting.firm


def cancels_incoming(order: Order) -> bool:
    return order.self_trade in ("cancel_incoming", "cancel_both")


def prevent(market: Market, order: Order, resting: Order) -> None:
    """Cancel one or both, in place of their trade."""
    if order.self_trade != "cancel_incoming":
        _cancel(market, resting, order)
    if cancels_incoming(order):
        _cancel(market, order, resting)


def _cancel(market: Market, order: Order, other: Order) -> None:
    text = f"it would have traded with the firm's own {'quote' if other.is_quote else 'order'}"
    end_order(market, order, "cancelled", Reason.SELF_TRADE, f"{text}, OrderID {other.id}")
