"""The page's own files, and all the dashboard's calls."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

from gateway.control import Control
from gateway.web.dashboard import demo, settings_form, ticket, updates

_STATIC = Path(__file__).with_name("static")
# Stated here, because a machine's own table of types may not know modules.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self';"
    " img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none';"
    " frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


def routes(control: Control) -> APIRouter:
    """None is part of the control API, so they may change with the page."""
    api = APIRouter(include_in_schema=False)
    files = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}

    @api.get("/static/{name}")
    async def static(name: str) -> Response:
        if (path := files.get(name)) is None:
            raise HTTPException(404, f"name: the dashboard has no file {name[:100]}")
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix], headers=_HEADERS)

    @api.get("/")
    async def index() -> Response:
        return await static("index.html")

    @api.get("/favicon.ico")
    async def icon() -> Response:
        return await static("icon.svg")

    for part in (updates, ticket, demo, settings_form):
        api.include_router(part.routes(control))
    return api
