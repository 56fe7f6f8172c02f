"""Good-till-date orders, and series that expire. Dates are YYYY-MM-DD, in the exchange's zone."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from engine.model.bulk_end import Mark
from engine.model.market import Market
from engine.model.order import Order
from engine.model.order_filter import OrderFilter
from engine.model.reasons import Problem, Reason
from engine.model.series import expiry_of
from engine.rules import bulk_search
from engine.rules.lifecycle import end_order

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def date_at(market: Market, microseconds: int) -> str:
    return _local_date(market, microseconds).isoformat()


def is_over(market: Market, day: str) -> bool:
    return day <= _last_day_over(market)


def series_problem(market: Market, series: str) -> Problem | None:
    if market.rules.expire_series and is_over(market, day := expiry_of(series)):
        return Reason.EXPIRED_SERIES, f"{series} expired on {day}"
    return None


def order_problem(market: Market, order: Order) -> Problem | None:
    """Why a good-till-date order is over."""
    if order.expire_time is not None and order.expire_time <= market.now:
        when = f"{_moment(order.expire_time):%Y-%m-%d %H:%M:%S.%f}"[:-3]
        return Reason.EXPIRED, f"it was good till {when} UTC"
    if order.expire_date and is_over(market, order.expire_date):
        return Reason.EXPIRED, f"it was good till {order.expire_date}"
    return None


def start_timer(market: Market, order: Order) -> None:
    if order.expire_time is not None:
        timer = market.start_timer_at(order.expire_time, "expiry", order.series, order.id)
        order.expiry_timer = timer.id


def expire(market: Market, order_id: int) -> None:
    if (order := market.orders.get(order_id)) and (problem := order_problem(market, order)):
        end_order(market, order, "expired", *problem)


def expire_overdue(market: Market) -> None:
    """At a start, before an away quote can reach an order whose time ran out meanwhile."""
    timers = market.timers.running.values()
    for timer in sorted(t for t in timers if t.kind == "expiry" and t.due <= market.now):
        expire(market, timer.key)


def expire_series(market: Market) -> None:
    """End the orders and quotes in each series past its expiry, and spreads with such a leg."""
    wanted = OrderFilter(last_expiry=_last_day_over(market))
    mark: Mark = "expired", Reason.EXPIRED_SERIES, "the series has expired"
    bulk_search.end_matching(market, wanted, mark)


def close_day(market: Market, at: int) -> None:
    """Expire what was good till the day that closes then. A close at midnight is the eve's."""
    day = market.last.closed_on = date_at(market, at - 1)
    if market.rules.expire_series:
        expire_series(market)
    wanted = OrderFilter(last_expire_date=_last_day_over(market))
    mark: Mark = "expired", Reason.EXPIRED, f"it was not good beyond {day}"
    bulk_search.end_matching(market, wanted, mark)


def _last_day_over(market: Market) -> str:
    yesterday = _local_date(market, market.now) - timedelta(days=1)
    return max(market.last.closed_on, yesterday.isoformat())


def _local_date(market: Market, microseconds: int) -> date:
    return _moment(microseconds).astimezone(ZoneInfo(market.setup.time_zone)).date()


def _moment(microseconds: int) -> datetime:
    return _EPOCH + timedelta(microseconds=microseconds)
