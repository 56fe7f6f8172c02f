"""The one call that an open page repeats. Its work is bounded, and it sets the page's pace."""

import secrets
from itertools import islice
from time import perf_counter
from typing import Annotated

from fastapi import APIRouter, Query

from engine.model.book import Book
from engine.model.commands import SIDE_NAMES
from engine.model.events import Report, Trade
from engine.model.market import Market
from engine.model.prices import dollars, dollars_or_none
from engine.model.series import root_of
from gateway.control import Control
from gateway.validation import Model, whole
from gateway.web import views
from gateway.web.dashboard import blotter
from gateway.web.dashboard.chart import chart
from gateway.web.dashboard.history import History
from gateway.web.errors import Json, series_named
from gateway.web.views import View

_QUICK_MS, _BUSY_MS, _SLOWEST_MS = 150, 1000, 5000
_BUSY = 300  # commands since the page last asked; more than the live market sends in a second
_REST = 50  # the wait between polls, as a multiple of the time that the last answer took
_DEPTH = 6
_VISIBLE = 80  # series in view in the option chain
_TAPE_ROWS = 40
_LISTED = 50_000


class PageRequest(Model):
    """What the page has in view, and so what it needs to be sent."""

    series: str = ""  # empty: the latest to pause
    rows: str = ""  # the series in view in the option chain, with commas between
    orders: blotter.Scope | None = None  # None: the blotter is out of sight
    tape_series: bool = False  # only this series' trades
    hide_crowd: bool = False
    find: str = ""
    order: Annotated[int, whole(-(1 << 63), 1 << 63)] = 0  # the one to explain,
    name: str = ""  # and its ClOrdID
    run: str = ""  # these two come from the last answer
    seen: Annotated[int, whole(0, 1 << 63)] = 0


def routes(control: Control) -> APIRouter:
    api, core = APIRouter(), control.core
    history, run = History(core), secrets.token_hex(4)

    @api.get("/dashboard/live")
    async def live(wanted: Annotated[PageRequest, Query()]) -> Json:
        core.commit()  # show nothing that is not in the journal
        began = perf_counter()
        missed = history.commands - wanted.seen if wanted.run == run else None
        view: View = {
            "run": run,
            "seen": history.commands,
            "now": core.clock.now(),
            "manual": core.clock.manual,
            "next_timer": core.timers.next_due(),
            "down": control.outages(),
            "live": control.simulation.state(),
            "logged_on": len(control.acceptor.connections),
        }
        if missed != 0 and not core.failure:
            view["market"] = _market(core.market, history, wanted)
        least = _BUSY_MS if missed and missed > _BUSY else _QUICK_MS
        rest = round((perf_counter() - began) * 1000 * _REST)
        return Json(view | {"wait_ms": min(max(least, rest), _SLOWEST_MS)})

    @api.get("/dashboard/series")
    async def series() -> Json:
        books = core.market.books
        return Json({"total": len(books), "series": list(islice(books, _LISTED))})

    return api


def _market(market: Market, history: History, wanted: PageRequest) -> View:
    series = series_named(wanted.series) if wanted.series else _of_interest(market, history)
    visible = (market.books.get(name) for name in wanted.rows.split(",", _VISIBLE)[:_VISIBLE])
    view: View = {
        "series": series,
        "listed": root_of(series) in market.setup.roots,
        "series_count": len(market.books),
        "resets": history.resets,
        "last_paused": history.last_paused,
        "halted": sorted(market.halted),
        "self_help": sorted(market.self_help),
        "alerts": [
            {"time": time, "headline": alert.headline, "text": alert.text}
            for time, alert in reversed(history.alerts)
        ],
        "tape": _tape(history, series if wanted.tape_series else None),
        "settings": views.settings(market),
        "book": _book(market, series),
        "chart": chart(history.commands_in(series), market.books.get(series)),
        "rows": {book.series: _row(market, book) for book in visible if book},
    }
    if wanted.orders:
        view["orders"] = blotter.rows(
            market, history, wanted.orders, series, wanted.find, hide_crowd=wanted.hide_crowd
        )
    if wanted.order:
        view["explained"] = wanted.order
        view["explanation"] = blotter.explanation(market, history, wanted.order, wanted.name)
    return view


def _book(market: Market, series: str) -> View:
    """Each level says if orders are there short of their limits: posted, or repriced."""
    view = views.book(market, series, _DEPTH)
    if book := market.books.get(series):
        for levels, side in (view["bids"], book.bids), (view["asks"], book.asks):
            placements = dict.fromkeys(map(dollars, side.repriced), "repriced")
            if side.period:
                placements |= dict.fromkeys(map(dollars, side.period.prices), "posted")
            for level in levels:
                level["placement"] = placements.get(level["price"])
    return view


def _tape(history: History, series: str | None) -> list[View]:
    """Newest first."""
    trades = (each for each in reversed(history.trades) if series in (None, each[1].series))
    return [_print(trade) | {"time": time} for time, trade in islice(trades, _TAPE_ROWS)]


def _print(trade: Trade | Report) -> View:
    view: View = {"series": trade.series, "side": SIDE_NAMES[trade.side]}
    if isinstance(trade, Trade):
        view |= {"note": trade.kind} if trade.kind else {}
        return view | {"id": trade.trade_id, "size": trade.size, "price": dollars(trade.price)}
    price = dollars(trade.last_price)
    return view | {
        "id": -trade.exec_id,
        "size": trade.last_size,
        "price": price,
        "note": f"at {trade.market}",
    }


def _of_interest(market: Market, history: History) -> str:
    """The series to open on: the last to pause or get an order, or else an active one."""
    traded = (
        order.series for order in reversed(history.client_orders) if order.series in market.books
    )
    if series := history.last_paused or next(traded, None):
        return series
    usual = f"{next(iter(market.setup.roots), 'XYZ')}270115C00050000"
    if usual in market.books or not market.books:
        return usual

    def dullness(book: Book) -> tuple[str, int]:
        """The nearest expiry's option that is bid closest to 1.00 is near the money."""
        return book.series[-15:-8], abs((book.bids.national(market.self_help) or 0) - 100)

    return min(islice(market.books.values(), _LISTED), key=dullness).series


def _row(market: Market, book: Book) -> list[str | None]:
    nbbo = (dollars_or_none(side.national(market.self_help)) for side in (book.bids, book.asks))
    return [*nbbo, market.quote(book.series).condition]
