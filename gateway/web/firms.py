"""Calls about one firm: its session, its options, its messages, and faults on demand."""

import asyncio
import re
from collections import deque
from dataclasses import asdict
from itertools import chain
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import Field

from engine.clock import iso
from engine.model.commands import RejectNext, SetAutofill
from engine.model.state import Rejections
from gateway.control import Control
from gateway.fix.codec.tags import NAMES, Tag
from gateway.fix.codec.wire import field, parse, readable, spellings
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.connection import Connection
from gateway.fix.session.faults import Faults
from gateway.fix.session.message_index import StoredMessage
from gateway.fix.session.message_store import SessionState
from gateway.validation import FirmOptions, Model, whole
from gateway.web import paths
from gateway.web.views import View

Number = Annotated[int, whole(1, 2_000_000_000)]
Text = Annotated[str, Field(pattern=r"^[ -~]{1,200}$")]
_NEEDS_A_CONNECTION = ("duplicate", "test_request", "logout", "disconnect")
_KEEP_ALIVE = re.compile(rb"\x0135=[01]\x01").search  # a Heartbeat or a TestRequest
_FIRMS_AT_A_TIME = 200  # and then trading has a turn
_RECENT = 1000  # messages searched for the latest report


class FaultRequest(Model):
    """Any of these, carried out in this order. The first six last until changed or a reset."""

    reject_orders: Annotated[int, whole(0, 1_000_000)] | None = Field(
        None, description="Reject this many of the next orders, with the code OPERATOR"
    )
    reject_changes: Annotated[int, whole(0, 1_000_000)] | None = Field(
        None, description="Reject this many of the next cancels and replaces"
    )
    corrupt_checksums: Annotated[int, whole(0, 1_000_000)] | None = Field(
        None, description="Send this many of the next reports with a wrong CheckSum"
    )
    delay_ms: Annotated[int, whole(0, 600_000)] | None = Field(
        None, description="Hold each report, and what is behind it, for this long in real time"
    )
    withhold_heartbeats: bool | None = Field(None, description="Send none unasked")
    ignore_test_requests: bool | None = Field(None, description="Answer no TestRequest")
    skip: Annotated[int, whole(1, 1_000_000)] | None = Field(
        None, description="Leave out this many outgoing sequence numbers"
    )
    duplicate: bool = Field(False, description="Send the last report again, with PossDupFlag")
    resend: bool = Field(False, description="Send it again under a new number, with PossResend")
    next_in: Number | None = Field(None, description="The MsgSeqNum that we expect next")
    next_out: Number | None = Field(None, description="The MsgSeqNum that we send next")
    test_request: Text | None = Field(None, description="Send a TestRequest with this TestReqID")
    logout: Text | None = Field(None, description="Log out, saying this")
    disconnect: bool = Field(False, description="Drop the connection, with no Logout")
    reset_sequence: bool = Field(False, description="Disconnect, and start both ways from 1")


def routes(control: Control) -> APIRouter:
    api, acceptor = paths.router(tags=["firms"]), control.acceptor

    def on_the_wire(firm: str) -> str:
        """A firm that has not logged on yet can be set up all the same."""
        names = spellings(firm)
        if not 0 < len(firm) <= 128:
            raise HTTPException(422, "firm: a CompID is 1 to 128 characters")
        known = acceptor.store.firms, acceptor.admission.refusals
        return next((name for each in known for name in names if name in each), names[0])

    @api.get("/firms")
    async def firms(
        refused: Annotated[bool, Query(description="Add those that were only refused")] = False,
        pinning: Annotated[bool, Query(description="Only those that pin a journal")] = False,
        limit: Annotated[
            int | None, Query(ge=1, description="Prefers the logged on, then the newest")
        ] = None,
    ) -> list[View]:
        """Every firm that has logged on, with its sequence numbers, options and faults."""
        return await _list(acceptor, refused=refused, pinning=pinning, limit=limit)

    @api.get("/firms/{firm:text}/messages")
    async def messages(
        firm: str, limit: Annotated[int, Query(ge=1, le=10_000)] = 100, heartbeats: bool = True
    ) -> list[View]:
        """The firm's latest FIX messages, oldest first, each as a list of tag, name and value."""
        logged = acceptor.traffic.read(on_the_wire(firm), limit * (1024 if heartbeats else 4096))
        lines = deque((each for each in logged if heartbeats or not _KEEP_ALIVE(each.raw)), limit)
        return [
            {
                "time": line.time,
                "direction": line.direction,
                "fields": [
                    [int(t), NAMES.get(t, ""), readable(v)] for t, v in parse(line.raw).pairs
                ],
            }
            for line in lines
        ]

    @api.post("/firms/{firm:text}/faults")
    async def faults(firm: str, request: FaultRequest) -> View:
        """Makes the exchange misbehave toward one firm."""
        await control.sync()
        _inject(acceptor, on_the_wire(firm), request)
        await control.sync()
        return _view(acceptor, on_the_wire(firm))

    @api.get("/firms/{firm:text}")
    async def one_firm(firm: str) -> View:
        return _view(acceptor, on_the_wire(firm))

    @api.patch("/firms/{firm:text}")
    async def change_options(firm: str, request: FirmOptions) -> View:
        """Changes the options given, until a reset."""
        await control.sync()
        acceptor.change_options(on_the_wire(firm), request.model_dump(exclude_unset=True))
        if "autofill" in request.model_fields_set:  # at once, for orders that are about to rest
            control.core.submit(SetAutofill(on_the_wire(firm), request.autofill))
        await control.sync()
        return _view(acceptor, on_the_wire(firm))

    @api.delete("/firms/{firm:text}")
    async def forget(firm: str) -> View:
        """Cancels an absent firm's orders, and drops its numbers, options and waiting reports."""
        await control.sync()
        if (name := on_the_wire(firm)) not in acceptor.store.firms:
            raise HTTPException(404, f"firm: {firm} has not logged on")
        if name in acceptor.connections:
            raise HTTPException(409, f"firm: {firm} is logged on")
        acceptor.forget(name)
        return await control.sync()

    return api


async def _list(
    acceptor: Acceptor, *, refused: bool, pinning: bool, limit: int | None
) -> list[View]:
    turned_away = reversed(acceptor.admission.refusals) if refused else ()
    newest_first = chain(acceptor.connections, turned_away, reversed(acceptor.store.versions))
    names = list(dict.fromkeys(newest_first))
    if pinning:
        names = [firm for firm in names if _pinned_journals(acceptor, firm)]
    views = []
    for firm in sorted(names[:limit]):
        views.append(_view(acceptor, firm))
        if len(views) % _FIRMS_AT_A_TIME == 0:
            await asyncio.sleep(0)
    return views


def _view(acceptor: Acceptor, firm: str) -> View:
    state, connection = acceptor.store.current(firm), acceptor.connections.get(firm)
    rejections = acceptor.core.market.rejections.get(firm, Rejections())
    refusal = acceptor.admission.refusals.get(firm)
    return {
        "firm": readable(firm),
        "logged_on": connection is not None,
        "address": connection and connection.address,
        "version": state and state.version,
        "next_in": state and state.next_in,
        "next_out": state and state.next_out,
        "options": acceptor.options(firm).model_dump(),
        "faults": asdict(acceptor.faults.get(firm) or Faults())
        | {"reject_orders": rejections.orders, "reject_changes": rejections.changes},
        "last_refusal": refusal and refusal._asdict() | {"time": iso(refusal.time)},
        "uncollected_reports": bool(state and acceptor.store.has_uncollected(state)),
        "pinned_journals": _pinned_journals(acceptor, firm),
    }


def _pinned_journals(acceptor: Acceptor, firm: str) -> list[str]:
    store = acceptor.store
    pinned = {n for state in store.firms.get(firm, {}).values() for n in store.pinned_by(state)}
    return [store.folder.journal_path(segment).name for segment in sorted(pinned)]


def _inject(acceptor: Acceptor, firm: str, request: FaultRequest) -> None:
    state, connection = acceptor.store.current(firm), acceptor.connections.get(firm)
    asked = request.model_dump(exclude_defaults=True)
    lasting = {name: asked.pop(name) for name in asdict(Faults()) if name in asked}
    rejections = asked.pop("reject_orders", None), asked.pop("reject_changes", None)
    for name in asked:
        if state is None or (not connection and name in _NEEDS_A_CONNECTION):
            raise HTTPException(409, f"{name}: {readable(firm)} is not logged on")
    report = _last_report(acceptor, state) if request.duplicate or request.resend else None
    if rejections != (None, None):
        acceptor.core.submit(RejectNext(firm, *rejections))
    if lasting:
        faults = Faults(**asdict(acceptor.faults.get(firm) or Faults()) | lasting)
        acceptor.faults[firm] = faults
        if connection:
            connection.faults = faults
    if state is None:
        return
    if request.skip:
        acceptor.renumber(state, None, state.next_out + request.skip)
    if report and connection and request.duplicate:
        connection.resend(report.seq, report.seq)
    if report and request.resend:
        acceptor.send(firm, report.kind, report.under_new_number(state.next_out).body)
    if request.next_in or request.next_out:
        acceptor.renumber(state, request.next_in, request.next_out)
    _end_with(connection, request)
    if request.reset_sequence:
        acceptor.renumber(state, 1, 1)


def _end_with(connection: Connection | None, request: FaultRequest) -> None:
    if connection and not connection.closed and request.test_request:
        connection.send("1", field(Tag.TestReqID, request.test_request), keep=False)
    if connection and not connection.closed and request.logout:
        connection.logout(request.logout)
    if connection and (request.disconnect or request.reset_sequence):
        connection.close("disconnected on request")


def _last_report(acceptor: Acceptor, state: SessionState | None) -> StoredMessage:
    if state and state.index:
        last = state.index[-1].last
        for message in reversed(list(acceptor.store.read(state, last - _RECENT, last))):
            if message.kind in ("8", "9"):
                return message
    raise HTTPException(409, "duplicate: the firm has been sent no report yet")
