"""A post-only order adds liquidity or is cancelled."""

from engine.model.book import Book
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Reason
from engine.rules import held
from engine.rules.lifecycle import end_order
from engine.rules.ranges import within


def cancel_if_marketable(market: Market, book: Book, order: Order, cap: int) -> None:
    """Marketable: it would trade here, route or be repriced."""
    opposite = book.side(-order.side)
    away = None if order.sweeping else opposite.best_away(market.self_help)
    if (own := opposite.best()) is not None and within(own, cap, order.side):
        what = f"our own {dollars(own)}"
    elif away and within(away.price, cap, order.side):
        what = f"{dollars(away.price)} at {away.venue}"
    elif any(held.within_reach(market, book, order, cap)):
        what = "an order that is held before routing"
    else:
        return
    end_order(market, order, "cancelled", Reason.WOULD_TRADE, f"it is post only, and meets {what}")
