"""What a batch of commands did to the market, and how that is laid over a snapshot."""

from typing import Any, cast

from msgspec import structs

from engine.model.market import Market
from engine.model.state import Conditions, MarketState

_TABLES = [
    field.name
    for field in structs.fields(MarketState)
    if field.default_factory is dict and field.name not in ("orders", "audit_from")
]


def take(market: Market) -> MarketState:
    """All that has changed since the last call. Encode it before the next command."""
    effects, market.effects = market.effects, MarketState()
    effects.now, effects.last = market.now, market.last
    if market.timers.changed:
        effects.timers, market.timers.changed = market.timers.changed, {}
    if (current := market.conditions()) != market.stored_conditions:
        effects.conditions, market.stored_conditions = Conditions(*current), current
    for order_id, start in effects.audit_from.items():
        order = effects.orders[order_id]
        effects.orders[order_id] = structs.replace(order, audit_trail=order.audit_trail[start:])
    return effects


def lay_over(state: MarketState, effects: MarketState) -> None:
    for name in ("orders", *_TABLES) if effects.cleared else effects.emptied:
        getattr(state, name).clear()
    if effects.last:
        state.now, state.last = effects.now, effects.last
    state.conditions = effects.conditions or state.conditions
    for order_id, start in effects.audit_from.items():
        order, trail = effects.orders[order_id], state.orders[order_id].audit_trail
        longer = trail if isinstance(trail, bytearray) else bytearray(trail)
        longer[start:] = order.audit_trail
        order.audit_trail = cast(bytes, longer)
    state.orders.update(effects.orders)
    for name in _TABLES:
        if rows := getattr(effects, name):
            _update(getattr(state, name), rows)


def _update(table: dict[Any, Any], rows: dict[Any, Any]) -> None:
    for key, row in rows.items():
        if row is None:
            table.pop(key, None)
        else:
            table[key] = row
