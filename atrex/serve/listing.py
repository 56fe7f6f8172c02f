"""The market that the settings describe: the chain, the listed roots and the away quotes."""

from typing import NamedTuple

from atrex.away.seeds import Quote, seeds
from atrex.chain import Chain, read_chain
from atrex.settings import Settings
from atrex.text import InputError
from engine.model.settings import Setup


class Listing(NamedTuple):
    chain: Chain
    setup: Setup
    quotes: dict[str, dict[str, Quote]]  # by away exchange, then series


def load_listing(settings: Settings) -> Listing:
    chain = read_chain(
        settings.chain,
        day=settings.chain_day,
        dates=settings.chain_dates,
        decimal=settings.chain_decimal,
        columns=settings.chain_columns,
    )
    if (count := len({row.series for row in chain.rows})) > settings.max_series:
        limit = f"max_series, which is {settings.max_series}"
        raise InputError(f"{settings.chain}: its {count} series are more than {limit}")
    setup = settings.setup(chain.roots)
    if unlisted := sorted(setup.rules.overrides.keys() - setup.roots.keys()):
        raise InputError(f"overrides.{unlisted[0]}: that root is not in [roots] or in the chain")
    return Listing(chain, setup, seeds(chain.rows, setup.venues, setup.roots))
