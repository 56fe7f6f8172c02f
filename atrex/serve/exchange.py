"""The running exchange: the engine and its gateways, wired together from start to stop."""

import asyncio
import gc
import json
from contextlib import AsyncExitStack, suppress
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import structlog

from atrex.live.crowd import withdraw
from atrex.memory import release_freed_memory
from atrex.network import port_of, reachable
from atrex.serve import access, logs
from atrex.serve.away_quotes import wait_for_away_quotes
from atrex.serve.banner import banner
from atrex.serve.edited_settings import apply_profile, not_in_force
from atrex.serve.launch import Launch
from atrex.serve.signals import stop_signal
from atrex.serve.simulation import simulation
from atrex.serve.trading_log import TradingLog
from atrex.settings import table_sets, unknown_variables
from engine.clock import Clock, next_daily
from engine.core import Core
from engine.errors import UnavailableError
from engine.store.records import DataError
from gateway.control import Control
from gateway.fix.dialect.application import Application
from gateway.fix.dialect.services.dispatch import Services
from gateway.fix.dialect.services.listed_series import ListedSeries
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.admission import Admission
from gateway.fix.session.channel import Scheduler
from gateway.fix.session.connection import Connection
from gateway.fix.session.message_store import MessageStore
from gateway.fix.session.traffic import Traffic
from gateway.mqtt.publisher import Publisher
from gateway.routing.router import Router
from gateway.web.app import application
from gateway.web.guard import Guard
from gateway.web.server import serving

log = structlog.get_logger()

_BROKER_TIMEOUT = 10.0  # before we open without it
_FIRST_QUOTES_TIMEOUT = 0.5
_PROFILE_TIMEOUT = 15.0


async def run(launch: Launch) -> bool:
    """Returns whether it stopped cleanly, with its last snapshot written."""
    settings = launch.settings
    logs.configure(settings.log_level, settings.log_format)
    for warning in unknown_variables() + launch.listing.chain.warnings:
        log.warning("check your input", text=warning)
    stop, (control, profile_edited) = stop_signal(), _wire(launch)
    core, acceptor = control.core, control.acceptor
    control.dropped_log_lines = logs.dropped_lines
    async with AsyncExitStack() as stack:
        for child in launch.children:
            stack.callback(asyncio.create_task(child.supervise()).cancel)
        stack.callback(core.close)
        stack.push_async_callback(control.publisher.close)
        stack.callback(core.commit)
        stack.push_async_callback(control.router.close)
        stack.callback(core.stop_timers)
        app = Guard(
            application(control), launch.token, settings.allowed_hosts, settings.max_http_body_bytes
        )
        stopped = asyncio.create_task(stop.wait())
        # Timers and orders wait for the away quotes, which decide what may trade.
        starts = [
            asyncio.create_task(wait_for_away_quotes(launch, control)),
            asyncio.create_task(control.publisher.start(_BROKER_TIMEOUT)),
        ]
        started = asyncio.create_task(asyncio.wait(starts))
        await stack.enter_async_context(serving(app, launch.http))
        either: list[asyncio.Future[Any]] = [started, stopped]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if not stop.is_set():
            core.start_timers()
            if profile_edited:
                stack.callback((switch := asyncio.create_task(apply_profile(core))).cancel)
                if not core.clock.manual:  # the orders soon finish, and new ones could prolong it
                    either = [switch, stopped]
                    await asyncio.wait(
                        either, timeout=_PROFILE_TIMEOUT, return_when=asyncio.FIRST_COMPLETED
                    )
            with suppress(UnavailableError):
                await control.simulation.start()
            stack.callback(asyncio.create_task(control.simulation.run()).cancel)
            server = await asyncio.get_running_loop().create_server(
                partial(Connection, acceptor),
                sock=launch.fix,
                backlog=1024,
                ssl=launch.tls,
                ssl_handshake_timeout=settings.logon_timeout_s if launch.tls else None,
            )
            stack.push_async_callback(acceptor.close)
            stack.callback(server.close)
            control.publisher.set_online(online=not core.failure)
            with suppress(TimeoutError):  # a large chain's NBBO goes on arriving after we open
                await asyncio.wait_for(control.publisher.flush(), _FIRST_QUOTES_TIMEOUT)
            _announce(launch, control, stack)
        await stopped
        log.info("shutting down")
    return core.closed_cleanly


def _wire(launch: Launch) -> tuple[Control, bool]:
    """Also returns whether the profile has been edited since the last run."""
    settings, zone = launch.settings, ZoneInfo(launch.settings.time_zone)
    store = MessageStore(
        launch.journal, keep=settings.journal_keep, max_pinned=settings.journal_keep_pinned
    )
    try:
        core = Core(
            launch.listing.setup, Clock(manual=settings.clock == "manual"), launch.journal, store
        )
    except OSError as error:
        why = f"cannot use the data folder {settings.data_dir}: {error.strerror}"
        raise DataError(f"{why}; fix that, or choose one with --data-dir") from None
    if settings.end_of_day is not None:
        core.timers.next_close = partial(next_daily, at=settings.end_of_day, zone=zone)
    scheduler = Scheduler(core.commit, core.will_commit, core.must_hurry)
    core.releases.append(scheduler.release)
    core.observers.append(TradingLog())
    acceptor = Acceptor(
        core=core,
        scheduler=scheduler,
        store=store,
        admission=Admission(
            core=core,
            store=store,
            limits=settings,
            firms=settings.firms,
            open_logon=access.open_logon(settings),
            time_zone=zone,
        ),
        traffic=Traffic(
            settings.data_dir, settings.fix_log_firm_bytes, settings.fix_log_total_bytes
        ),
        limits=settings,
        defaults=settings.firm_defaults,
    )
    listing = ListedSeries(core, launch.listing.series)
    Application(acceptor, Services(acceptor, listing, ZoneInfo(settings.time_zone)))

    def on_reset(seed: bool) -> None:
        launch.remember_reset(seed)
        listing.set_has_chain(seed)

    router = Router(core, scheduler, launch.venues)
    shared = settings.mqtt_url is not None
    publisher = Publisher(core, launch.broker, settings.mqtt_prefix, shared=shared)
    for venue in settings.away:
        if venue.port and settings.clock == "manual":
            router.venues[venue.name].clock = "manual"
    profile_edited = core.market.setup.rules.profile != launch.listing.setup.rules.profile
    core.open()
    withdraw(core)
    acceptor.recover()
    if core.failure:
        raise DataError(f"{core.failure}; fix that, or choose a folder with --data-dir")
    control = Control(
        core,
        acceptor,
        router,
        publisher,
        simulation(launch, core, router),
        table_sets(),
        _endpoints(launch),
        on_reset,
        launch.remember_clock,
    )
    return control, profile_edited


def _endpoints(launch: Launch) -> dict[str, Any]:
    return {
        "host": reachable(launch.settings.host),
        "fix_port": port_of(launch.fix),
        "fix_tls": launch.tls is not None,
        "http_port": port_of(launch.http),
        "mqtt_url": repr(launch.broker),
        "mqtt_embedded": launch.settings.mqtt_url is None,
        "mqtt_published_port": launch.settings.published_brokers.get(repr(launch.broker)),
        "mqtt_prefix": launch.settings.mqtt_prefix,
        "clock": launch.settings.clock,
    }


def _announce(launch: Launch, control: Control, stack: AsyncExitStack) -> None:
    # What exists now lives as long as we do, so the collector need never look at it again.
    gc.freeze()
    gc.set_threshold(20_000, 4, 4000)  # a longer middle generation would pause trading for longer
    gc.enable()
    release_freed_memory()
    control.fix_open = True
    with suppress(OSError):  # for whoever started us with port 0
        draft, path = (launch.journal.path / f"endpoints.{suffix}" for suffix in ("tmp", "json"))
        draft.write_text(json.dumps(control.endpoints))
        stack.callback(draft.replace(path).unlink, missing_ok=True)
    if text := not_in_force(control.core):
        log.warning("settings in the files are not in force", text=text)
    logs.show(banner(launch, control))
    log.info("ready", **control.endpoints, open_orders=len(control.core.market.orders))
