"""The exchange's state as the control API shows it."""

from typing import Any

from engine.clock import iso
from engine.model.book import Book, Side
from engine.model.commands import SIDE_NAMES
from engine.model.execution import Execution
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import average, dollars, dollars_or_none
from engine.model.settings import SCALARS, Changes, Rules, Table
from engine.rules.explain import explain
from gateway.fix.codec.wire import readable
from gateway.mqtt import payloads

View = dict[str, Any]


def settings(market: Market) -> View:
    staged = {
        name: value for name, value in _rules(market.staged).items() if value not in (None, {})
    }
    return _rules(market.rules) | {"staged": staged}


def book(market: Market, series: str, depth: int | None = None) -> View:
    view: View = {
        "series": series,
        "quote": payloads.quote(market.quote(series)),
        "nbbo": {"bid": None, "ask": None},
        **{name: [] for name in ("bids", "asks", "away", "pauses", "flashes")},
    }
    if (found := market.books.get(series)) is None:
        return view
    view["nbbo"] = nbbo(market, found)
    for name, side in ("bid", found.bids), ("ask", found.asks):
        levels = zip(range(depth or len(side.levels)), side.depth(), strict=False)
        view[f"{name}s"] = [{"price": dollars(p), "size": level.size} for _, (p, level) in levels]
        if pause := side.period:
            terms = {"side": SIDE_NAMES[side.sign], "price": dollars(pause.price)}
            view["pauses"].append(terms | {"started": iso(pause.started), "ends": iso(pause.due)})
    for venue in market.setup.venues:
        if found.bids.away_at(venue) or found.asks.away_at(venue):
            sides = _away("bid", found.bids, venue) | _away("ask", found.asks, venue)
            view["away"].append({"venue": venue, **sides, "ignored": venue in market.self_help})
    for hold in found.holds.values():
        if hold.auction:
            held = market.orders[hold.order_id]
            view["flashes"].append(
                {"id": hold.auction, "side": SIDE_NAMES[held.side], "size": held.to_show}
            )
    return view


def nbbo(market: Market, found: Book) -> View:
    bid, ask = (
        dollars_or_none(side.national(market.self_help)) for side in (found.bids, found.asks)
    )
    return {"bid": bid, "ask": ask}


def order(each: Order) -> View:
    view = {
        "order_id": each.id,
        "firm": readable(each.firm),
        "cl_ord_id": readable(each.client_id),
        "series": each.symbol,
        "side": SIDE_NAMES.get(each.side),
        "quantity": each.quantity,
        "limit": dollars_or_none(each.limit),
        "time_in_force": each.time_in_force,
        "strategy": each.strategy,
        "is_quote": each.is_quote,
        "status": each.status,
        "filled": each.filled,
        "average_price": average(each.notional, each.filled) if each.filled else None,
        "leaves": each.leaves,
        "in_flight": each.in_flight,
        "resting_at": dollars(each.price) if each.displayed else None,
        "threshold": dollars_or_none(each.threshold),
    }
    view |= _more_terms(each)
    return view | _spread(each) if each.legs else view


def _more_terms(each: Order) -> View:
    """Only those that the order has."""
    terms = {
        "stop_price": dollars_or_none(each.stop_price),
        "stop_state": each.stop_state,
        "min_quantity": each.min_quantity,
        "max_floor": each.max_floor,
        "post_only": each.post_only,
        "expire_date": each.expire_date,
        "expire_time": None if each.expire_time is None else iso(each.expire_time),
    }
    given: View = {name: value for name, value in terms.items() if value}
    return given | {"displayed": each.displayed} if each.max_floor else given


def _spread(each: Order) -> View:
    notionals = each.leg_notionals or (0,) * len(each.legs)
    legs = [
        {
            "series": leg.series,
            "side": SIDE_NAMES[leg.side],
            "ratio": leg.ratio,
            "average_price": average(notional, each.filled * leg.ratio) if each.filled else None,
        }
        for leg, notional in zip(each.legs, notionals, strict=True)
    ]
    return {"legs": legs, "resting_at": dollars_or_none(each.limit if each.leaves else None)}


def execution(each: Execution, of: Order) -> View:
    return {
        "exec_id": each.id,
        "order_id": each.order_id,
        "firm": readable(of.firm),
        "cl_ord_id": readable(each.client_id),
        "series": each.series(of),
        "side": SIDE_NAMES.get(each.side(of)),
        "size": each.size,
        "price": dollars(each.price),
        "market": each.market,
        "time": iso(each.time),
        "state": each.state,
        "trade_id": each.trade_id or None,
        "dont_know": readable(each.dont_know) or None,
    }


def explanation(each: Order) -> View:
    steps = [
        {"time": iso(step.time), "kind": step.kind, "text": readable(step.text), "rule": step.rule}
        for step in explain(each)
    ]
    return order(each) | {"steps": steps}


def table(rows: Table) -> list[View]:
    return [{"from": dollars(low), "amount": dollars(amount)} for low, amount in rows]


def _rules(rules: Rules | Changes) -> View:
    return {name: getattr(rules, name) for name in SCALARS} | {
        "max_spread": dollars_or_none(rules.max_spread),
        "ranges": {category: table(rows) for category, rows in rules.ranges.items()},
        "overrides": {root: table(rows) for root, rows in rules.overrides.items()},
    }


def _away(name: str, side: Side, venue: str) -> View:
    level = side.away_at(venue)
    return {
        name: dollars(level.price) if level else None,
        f"{name}_size": level.size if level else 0,
    }


# A CSV file's headings, which an empty list needs too.
_NO_ORDER = Order(0, "", "", "", 0, 0, None)
ORDER_COLUMNS = (
    *order(_NO_ORDER),
    "stop_price",
    "min_quantity",
    "max_floor",
    "post_only",
    "expire_date",
    "expire_time",
    "legs",
)
EXECUTION_COLUMNS = tuple(execution(Execution(0, 0, "", 0, 0, "", 0, 0, 0), _NO_ORDER))
