"""Rules in the settings files that are not in force after a start, and putting that right."""

import asyncio
from contextlib import suppress

import structlog

from engine.core import Core
from engine.errors import UnavailableError
from engine.model.commands import ChangeSettings, RefusedError
from engine.model.settings import Changes

log = structlog.get_logger()

_RETRY = 0.1


def not_in_force(core: Core) -> str:
    """What the files say and the exchange is not doing, with the reason; empty if nothing."""
    market = core.market
    if not (differences := market.setup.rules.since(market.rules)):
        return ""
    if differences.profile and differences.profile == market.staged.profile:
        return f"{differences}: orders are still working under {market.rules.profile}"
    return f"{differences}: changed while running, which lasts until a reset"


async def apply_profile(core: Core) -> None:
    """After a crash, orders may be posted or routed. An edited profile waits only for those."""
    profile = core.market.setup.rules.profile
    with suppress(UnavailableError):
        while core.market.staged.profile == profile != core.market.rules.profile:
            with suppress(RefusedError):
                core.submit(ChangeSettings(Changes(profile=profile), now=True))
                return
            await asyncio.sleep(_RETRY)
