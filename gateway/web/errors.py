"""Every refusal is `{"detail": "FIELD: what is wrong"}`."""

import json
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from engine.model.series import canonical
from gateway.validation import fault


class Json(JSONResponse):
    """JSON that is safe to show whatever text a client put in it."""

    def render(self, content: Any) -> bytes:
        # ASCII only, so that any text at all can be sent back, and none of it looks like markup.
        return json.dumps(content, allow_nan=False).replace("<", "\\u003c").encode() + b"\n"


def refusal(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Json:
    return Json({"detail": detail}, status, headers)


def refuse_with(app: FastAPI, statuses: dict[type[Exception], int]) -> None:
    """Answer these exceptions with their status, and invalid requests with 422."""

    async def invalid(_: Request, error: Exception) -> Json:
        assert isinstance(error, RequestValidationError)
        return refusal(422, "; ".join(map(_describe, error.errors()[:10])))

    async def refused(_: Request, error: Exception) -> Json:
        if isinstance(error, HTTPException):
            return refusal(error.status_code, error.detail)
        return refusal(statuses[type(error)], str(error))

    app.add_exception_handler(RequestValidationError, invalid)
    app.add_exception_handler(HTTPException, refused)
    for kind in statuses:
        app.add_exception_handler(kind, refused)


def series_named(symbol: str) -> str:
    try:
        return canonical(symbol[:100])
    except ValueError as error:
        raise HTTPException(422, f"series: {error}") from None


def _describe(error: Any) -> str:
    if error["type"] == "json_invalid":
        return f"body: not JSON at character {error['loc'][-1]}: {error['ctx']['error']}"
    path, what = fault(error)
    return f"{'.'.join(map(str, path[1:] or path))[:200]}: {what}"
