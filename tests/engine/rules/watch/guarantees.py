"""What must always hold, whatever the rules say: the five guarantees of docs/rules.md.

Each function is written for a buy, looks at the market as an outsider sees it, and raises Breach.
"""

from engine.model.commands import BUY, SELL
from engine.model.prices import dollars
from tests.engine.rules.watch.observed import NOT_YET, beyond

TRADE_THROUGH = "1, no trade-through"
LOCKED_MARKET = "2, no locked or crossed quote"
MISSED_TRADE = "3, orders that can trade do"
LIMITS_AND_PRIORITY = "4, limits and priority"
QUANTITY = "5, no quantity lost or doubled"


class Breach(AssertionError):  # noqa: N818
    def __init__(self, guarantee, what):
        super().__init__(f"guarantee {guarantee}: {what}")
        self.guarantee = guarantee


def no_trade_through(series, price):
    for side in (BUY, SELL):
        better = series.national(-side, surely=True)
        if beyond(price, better, side) and not series.may_be_crossed():
            what = f"a trade at {dollars(price)} passed {dollars(better)}"
            raise Breach(TRADE_THROUGH, what)


def no_lock_or_cross(series, order):
    away = series.best_away(-order.side, surely=True)
    if away is not None and not beyond(away, order.price, order.side):
        what = f"{order} went up at {dollars(order.price)}, against {dollars(away)} away"
        raise Breach(LOCKED_MARKET, what)


def no_missed_trade(series, order):
    """A trade prints at a resting order's price, so those are the prices that are tried."""
    side = order.side
    offer = series.best_own(-side, surely=True)
    if offer is None or beyond(offer, order.cap, side):
        return
    if beyond(offer, series.national(-side, surely=False), side):
        return
    if beyond(offer, series.national(side, surely=False), -side):
        return
    paused = series.best_posted(side) is not None
    if not paused or (order.price and not beyond(offer, order.price, side)):
        raise Breach(MISSED_TRADE, f"{order} could trade here at {dollars(offer)}")


def within_limits(order, price, here=True):
    """A route is judged when it is sent, since its fill may come in a later range."""
    for name, bound in ("limit", order.limit), ("threshold", order.threshold if here else None):
        if beyond(price, bound, order.side):
            what = f"{order} went to {dollars(price)}, beyond its {name} of {dollars(bound)}"
            raise Breach(LIMITS_AND_PRIORITY, what)


def first_in_line(series, maker, trade, pro_rata):
    """Under pro rata, only customers have priority in time; see `_is_ahead`."""
    price = trade.price
    if price != maker.price or trade.size > maker.shown:
        what = f"{maker} shows {maker.shown} at {dollars(maker.price)}: {trade}"
        raise Breach(LIMITS_AND_PRIORITY, what)
    for other in series.orders[maker.side]:
        if other.price and not other.unsure and other is not maker:
            earlier = other.price == price and _is_ahead(other, maker, pro_rata)
            if earlier or beyond(other.price, price, maker.side):
                raise Breach(LIMITS_AND_PRIORITY, f"{maker} traded ahead of {other}")


def _is_ahead(other, maker, pro_rata):
    if not pro_rata or (other.request.customer and maker.request.customer):
        return other.queued_by < maker.queued_from
    return other.request.customer and other.queued_by < NOT_YET


def may_take(taker, maker=None):
    request = taker.request
    if request.post_only:
        raise Breach(LIMITS_AND_PRIORITY, f"{taker} is post only, and traded or routed")
    if maker and request.self_trade != "allow" and request.firm == maker.request.firm:
        raise Breach(LIMITS_AND_PRIORITY, f"{taker} traded with {maker}")


def minimum_or_nothing(order):
    if order.filled < order.minimum and (order.filled or order.price or order.in_flight):
        raise Breach(QUANTITY, f"{order} went on with {order.filled} of its {order.minimum}")


def was_reached(stop):
    if not (stop.waiting and stop.may_be_reached):
        raise Breach(LIMITS_AND_PRIORITY, f"{stop} was elected short of its stop price")


def still_waits(stop):
    if stop.surely_reached:
        raise Breach(MISSED_TRADE, f"the market reached {stop}, and it was not elected")


def behind_the_posted(series, taker, price):
    posted = series.best_posted(taker.side, surely=True)
    if beyond(price, posted, taker.side):
        what = f"{taker} reached {dollars(price)} ahead of an order posted at {dollars(posted)}"
        raise Breach(LIMITS_AND_PRIORITY, what)


def quote_shows_the_orders(series):
    for side in (BUY, SELL):
        top, published = series.top(side), series.published[side]
        if top != published and not any(order.unsure for order in series.orders[side]):
            what = f"the orders in {series.name} add up to {top}, but the quote says {published}"
            raise Breach(QUANTITY, what)


def report_adds_up(order, report):
    leaves = 0 if report.kind in ("cancelled", "expired") else order.quantity - order.filled
    expected = order.quantity, order.filled, leaves
    if (report.quantity, report.filled, report.leaves) != expected or order.here < 0:
        raise Breach(QUANTITY, f"{order} has quantity, fills and leaves {expected}: {report}")


def at_rest(order):
    moving = order.posted or order.in_flight or order.request.expire_time
    if moving or not (order.price or order.waiting):
        raise Breach(QUANTITY, f"{order} has neither come to rest nor ended")
