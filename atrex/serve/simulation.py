"""Which simulation the settings ask for. With neither, it is a crowd that is switched off."""

from atrex.away.seeds import seeds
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
        # As if there were one away exchange, which then has the best of all the rows.
        lambda: seeds(chain.rows, ["*"], core.market.setup.roots)["*"],
        random_seed=settings.random_seed,
        on_at_start=settings.live,
    )
