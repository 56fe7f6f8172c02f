"""Runs simulated exchanges, in the exchange's child process or alone under `atrex away`."""

import asyncio
import socket
from functools import partial

from pydantic import SecretStr

from atrex.away.api import application
from atrex.away.member import FixMember
from atrex.away.plan import Plan
from atrex.away.quote_table import unpack
from atrex.away.venue import SimulatedVenue
from atrex.memory import release_freed_memory
from gateway.fix.dialect.instruments import forget_symbols
from gateway.fix.session.channel import Scheduler
from gateway.web.guard import Guard
from gateway.web.server import serving

_STEP = 1.0
_MAX_BODY = 1 << 20


async def run(plan: Plan, stop: asyncio.Event) -> None:
    scheduler, venues = Scheduler(), {}
    for each in plan.venues:
        venue = venues[each.name] = SimulatedVenue(
            each.name,
            unpack(each.quotes),
            plan.roots,
            each.mode,
            each.latency_ms,
            plan.random_seed,
        )
        venue.drifts = plan.drift
        if not plan.seeded:
            venue.reset(seed=False)
        member = partial(
            FixMember, scheduler, venue, SecretStr(each.password) if each.password else None
        )
        await scheduler.loop.create_server(member, sock=socket.socket(fileno=each.listener))
    release_freed_memory()
    app = Guard(application(venues), plan.control_token, plan.allowed_hosts, _MAX_BODY)
    listener = socket.socket(fileno=plan.control_listener)
    async with serving(app, listener), asyncio.TaskGroup() as tasks:
        stepping = [tasks.create_task(_keep_stepping(venue)) for venue in venues.values()]
        await stop.wait()
        for task in stepping:
            task.cancel()
    for venue in venues.values():
        venue.set_mode("offline")
    scheduler.release()


async def _keep_stepping(venue: SimulatedVenue) -> None:
    while True:
        await asyncio.sleep(_STEP)
        await venue.step()
        forget_symbols()
