"""Long lists as JSON or CSV, sent a slice at a time so that trading goes on meanwhile."""

import asyncio
import csv
import heapq
import io
import json
import sys
from collections.abc import AsyncIterator, Iterable, Sequence
from typing import Literal

from fastapi import HTTPException, Request
from fastapi.responses import StreamingResponse

from gateway.validation import suggestion
from gateway.web.views import View

Format = Literal["json", "csv"]

_ROWS_A_SLICE = 200  # about 2 ms of work
_CANDIDATES_A_SLICE = 2000
_SORTED_A_SLICE = 20_000
_CLIENT_TEXT = frozenset(("firm", "cl_ord_id", "series", "dont_know"))
# A spreadsheet runs a cell that starts with one of these, in ASCII or at full width.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def listing(
    rows: Iterable[View | None],
    *,
    form: Format,
    name: str,
    columns: Sequence[str],
    limit: int | None = None,
) -> StreamingResponse:
    """`rows` is read lazily, so each is as it stands when it is sent.

    None is a candidate that was passed over, which takes time too.
    """
    slices = _slices(rows, limit or sys.maxsize)
    if form == "json":
        return StreamingResponse(_as_json(slices), media_type="application/json")
    saved_as = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return StreamingResponse(_as_csv(slices, columns), media_type="text/csv", headers=saved_as)


async def descending(numbers: list[int]) -> Iterable[int]:
    """Sorted a slice at a time, and merged as they are read."""
    runs = []
    for start in range(0, len(numbers), _SORTED_A_SLICE):
        runs.append(sorted(numbers[start : start + _SORTED_A_SLICE], reverse=True))
        await asyncio.sleep(0)
    return heapq.merge(*runs, reverse=True)


def only_known_parameters(request: Request) -> None:
    """A dependency: a misspelt filter would otherwise widen the answer without a word."""
    known = [each.alias for each in request.scope["route"].dependant.query_params]
    for name in request.query_params:
        if name not in known:
            hint = suggestion(name, known) if known else "this call takes none"
            raise HTTPException(422, f"{name[:100]}: unknown query parameter; {hint}")


async def _slices(candidates: Iterable[View | None], limit: int) -> AsyncIterator[list[View]]:
    rows: list[View] = []
    for seen, row in enumerate(candidates, 1):
        if row:
            rows.append(row)
            if not (limit := limit - 1):
                break
        if len(rows) == _ROWS_A_SLICE or not seen % _CANDIDATES_A_SLICE:
            if rows:
                yield rows
            rows = []
            await asyncio.sleep(0)  # sending waits only for a slow reader
    if rows:
        yield rows


async def _as_json(slices: AsyncIterator[list[View]]) -> AsyncIterator[str]:
    opening = "["
    async for rows in slices:
        yield opening + json.dumps(rows)[1:-1].replace("<", "\\u003c")
        opening = ", "
    yield "[]\n" if opening == "[" else "]\n"


async def _as_csv(slices: AsyncIterator[list[View]], columns: Sequence[str]) -> AsyncIterator[str]:
    yield _csv_lines([columns])
    async for rows in slices:
        yield _csv_lines([_cell(name, row.get(name)) for name in columns] for row in rows)


def _csv_lines(rows: Iterable[Iterable[object]]) -> str:
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


def _cell(column: str, value: object) -> object:
    if isinstance(value, list):
        return "; ".join(f"{leg['side']} {leg['ratio']} {leg['series']}" for leg in value)
    if column in _CLIENT_TEXT and isinstance(value, str) and value:
        # A leading apostrophe makes a spreadsheet show a client's text, and not run it.
        hidden_start = value[0].isspace() or not value[0].isprintable()
        return f"'{value}" if hidden_start or value.startswith(_FORMULA_STARTS) else value
    return str(value).lower() if isinstance(value, bool) else value
