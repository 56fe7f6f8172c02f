"""Which simulation the settings ask for. With neither, it is a crowd that is switched off."""

from atrex.away.quote_table import unpack
from atrex.live.crowd import Crowd
from atrex.live.replay import Replay
from atrex.serve.launch import Launch
from engine.core import Core
from gateway.routing.router import Router
from gateway.simulation import Simulation


def simulation(launch: Launch, core: Core, router: Router) -> Simulation:
    settings, chain = launch.settings, launch.listing.chain
    if settings.replay:
        return Replay(core, router, chain.times, settings.speed or 1)
    return Crowd(
        core,
        router,
        lambda: unpack(launch.listing.best_quotes),
        random_seed=settings.random_seed,
        on_at_start=settings.live,
    )
