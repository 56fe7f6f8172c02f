"""Working a spread: carrying out its plan, and what becomes of the remainder."""

from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Reason
from engine.model.spread_book import reverse, unit_of
from engine.rules import self_trade
from engine.rules.lifecycle import end_order
from engine.rules.spreads import fills
from engine.rules.spreads.legs import LegBook
from engine.rules.spreads.planning import Match, Plan, SelfTrade, limit_of, unit_cost


def enter(market: Market, order: Order, minimum: int = 0) -> None:
    """Work a new or replaced spread. It is canceled unless `minimum` units can trade at once."""
    unit = unit_of(order)
    cost = unit_cost([LegBook(market, *leg) for leg in unit])
    net = None if cost is None else order.side * cost
    market.audit(order, "spread_received", order.quantity, order.limit, net)
    within = "" if order.limit is None else f" within the limit, {dollars(order.limit)}"
    plan, least = Plan(market, order), order.leaves if order.all_or_none else minimum
    if plan.units < least:
        text = f"only {plan.units} of the {least} that it needs could trade{within}"
        end_order(market, order, "cancelled", Reason.NOT_FILLED, text)
        return
    work(market, order, plan)
    if not order.leaves:
        return
    if (sellers := market.spread_queue(reverse(unit))) and limit_of(order) + sellers.best >= 0:
        market.audit(order, "no_leg_prices", -order.side * sellers.best)
    if order.immediate or order.limit is None:
        text = f"{order.leaves} could not trade{within}"
        end_order(market, order, "cancelled", Reason.NOT_FILLED, text)
    else:
        order.priority = market.last.priority = market.last.priority + 1
        market.spreads.add(order)
        if order.firm in market.autofill:
            market.came_to_rest[order.id] = True
        market.audit(order, "spread_rest", order.leaves, order.limit)


def work(market: Market, order: Order, plan: Plan) -> None:
    for step in plan.steps:
        carry_out(market, order, step)
    # The plan left the firm's own orders out. If it can still leg in, it is with those.
    while (
        order.leaves and order.self_trade == "cancel_resting" and (own := _in_reach(market, order))
    ):
        self_trade.prevent(market, order, own)


def carry_out(market: Market, order: Order, step: Match | SelfTrade) -> None:
    if isinstance(step, SelfTrade):
        self_trade.prevent(market, order, step.own)
    else:
        fills.trade(market, order, step)


def _in_reach(market: Market, order: Order) -> Order | None:
    """An order of its own firm that its next unit would trade with."""
    unit = unit_of(order)
    cost = unit_cost([LegBook(market, *leg) for leg in unit])
    for leg in unit if cost is not None and cost <= limit_of(order) else ():
        book = LegBook(market, *leg, order)
        if found := book.opposite.first_own(book.ratio):
            return found[1]
    return None
