"""Calls that read the market: books, roots, and why an order did what it did."""

from itertools import islice
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from engine.model.series import root_of
from engine.rules.explain import orders_named
from gateway.control import Control
from gateway.fix.codec.wire import spellings
from gateway.web import paths, views
from gateway.web.errors import Json, series_named
from gateway.web.views import View


def listed_series(control: Control, symbol: str) -> str:
    series = series_named(symbol)
    if (root := root_of(series)) not in control.core.market.setup.roots:
        raise HTTPException(404, f"series: root {root} is not listed")
    return series


def routes(control: Control) -> APIRouter:
    api, core = paths.router(tags=["market"]), control.core

    @api.get("/books")
    async def books(limit: Annotated[int, Query(ge=1, le=20_000)] = 2000) -> Response:
        """The series that have a book, each with its NBBO."""
        found = islice(core.market.books.values(), limit)
        return Json([{"series": b.series, "nbbo": views.nbbo(core.market, b)} for b in found])

    @api.get("/books/{series}")
    async def book(series: str, depth: Annotated[int | None, Query(ge=1)] = None) -> View:
        """Our quote and depth, the away quotes, the NBBO, and any pause or Flash auction."""
        return views.book(core.market, listed_series(control, series), depth)

    @api.get("/roots")
    async def roots() -> View:
        """Each listed root's tick category, and whether it is halted."""
        listed = core.market.setup.roots.items()
        return {r: {"category": c, "halted": r in core.market.halted} for r, c in sorted(listed)}

    @api.get("/explain/{cl_ord_id:text}")
    async def explain(cl_ord_id: str, firm: str | None = None) -> list[View]:
        """Why an order did what it did. One entry for each firm that used this ClOrdID today."""
        found = [
            order
            for name in spellings(cl_ord_id)
            for owner in (spellings(firm) if firm else [None])
            for order in orders_named(core.market, name, owner)
        ]
        if not found:
            raise HTTPException(404, f"cl_ord_id: no order today has ClOrdID {cl_ord_id[:200]}")
        return [views.explanation(order) for order in found]

    return api
