"""The wait for the away quotes at a start. They decide what may trade, so orders wait too."""

import asyncio
from time import monotonic

import structlog

from atrex.serve.launch import Launch
from gateway.control import Control
from gateway.routing.router import AwayExchange

log = structlog.get_logger()

_TIMEOUT = 10.0  # without progress, before we open without an exchange
_OWN_TIMEOUT = 120.0  # our own simulated ones are sure to come, though a large chain delays them
_PROGRESS = 100  # quotes; a trickle of updates is no sign that an opening market is still arriving
_REPORT_EVERY = 2.0


async def wait_for_away_quotes(launch: Launch, control: Control) -> None:
    exchanges = list(control.router.venues.values())
    own = {each.name for each in launch.settings.away if not each.port and each.mode != "offline"}
    control.router.start()
    waits = [
        asyncio.create_task(_wait_for(each, launch.settings.max_series, is_own=each.name in own))
        for each in exchanges
    ]
    try:
        while waits and (await asyncio.wait(waits, timeout=_REPORT_EVERY))[1]:
            waiting = [each.name for each in exchanges if not each.up]
            received = sum(map(_received, exchanges))
            expected = sum(launch.listing.quote_counts.values())
            # An exchange that runs elsewhere has a chain of its own.
            of = f" of {expected:,}" if len(own) == len(exchanges) else ""
            control.starting = f"starting: {received:,}{of} away quotes are in"
            log.info("loading away quotes", progress=f"{received:,}{of}", waiting_for=waiting)
    finally:
        for each in waits:
            each.cancel()


async def _wait_for(exchange: AwayExchange, max_series: int, *, is_own: bool) -> None:
    timeout = _OWN_TIMEOUT if is_own else _TIMEOUT
    counted, deadline = 0, monotonic() + timeout
    while not exchange.up and monotonic() < deadline:
        if await exchange.attempt(1.0):
            if not is_own:
                return
            await asyncio.sleep(0 if exchange.up else 0.5)
        if counted + _PROGRESS <= (received := _received(exchange)) <= max_series:
            counted, deadline = received, monotonic() + timeout


def _received(exchange: AwayExchange) -> int:
    return exchange.link.quotes_received if exchange.link else 0
