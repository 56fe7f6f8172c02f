"""The market that the settings describe: the chain, the listed roots and the away quotes."""

from dataclasses import replace
from typing import NamedTuple

from atrex.away.quote_table import pack
from atrex.away.seeds import seeds
from atrex.chain import Chain, read_chain
from atrex.settings import CONFIG, Settings
from atrex.text import InputError
from engine.model.settings import Setup


class Listing(NamedTuple):
    """The series that an exchange opens with, and their away quotes."""

    chain: Chain  # without its rows, which are large
    series: list[str]
    best_quotes: bytes  # packed, as if there were one away exchange with the best of all the rows
    setup: Setup
    quotes: dict[str, bytes]  # packed, by away exchange
    quote_counts: dict[str, int]


def load_chain(settings: Settings) -> tuple[Chain, Setup]:
    if settings.replay and (
        settings.live or settings.chain not in (CONFIG / "chain.csv", settings.replay)
    ):
        other = "live" if settings.live else "chain"
        raise InputError(f"replay and {other} both set the away quotes; give only one of them")
    if settings.speed and not settings.replay:
        raise InputError("speed is that of a replay; give --replay FILE too")
    chain = read_chain(
        settings.replay or settings.chain,
        day=settings.chain_day,
        dates=settings.chain_dates,
        decimal=settings.chain_decimal,
        columns=settings.chain_columns,
        replay=settings.replay is not None,
    )
    if (count := len(chain.series)) > settings.max_series:
        limit = f"max_series, which is {settings.max_series}"
        raise InputError(f"{chain.path}: its {count} series are more than {limit}")
    if settings.live and not any(row.bid or row.ask for row in chain.rows):
        raise InputError(f"{chain.path}: it has no prices for the live market to start from")
    setup = settings.setup(chain.roots)
    if unlisted := sorted(setup.rules.overrides.keys() - setup.roots.keys()):
        raise InputError(f"overrides.{unlisted[0]}: that root is not in [roots] or in the chain")
    return chain, setup


def load_listing(settings: Settings) -> Listing:
    chain, setup = load_chain(settings)
    quotes = seeds(chain.rows, setup.venues, setup.roots)
    counts = {name: sum(map(any, each.values())) for name, each in quotes.items()}
    packed = {name: pack(each) for name, each in quotes.items()}
    if packed and not any(row.exchange for row in chain.rows):
        best = packed[setup.venues[0]]
    else:
        best = pack(seeds(chain.rows, ["*"], setup.roots)["*"])
    series = [row.series for row in chain.rows]
    return Listing(replace(chain, rows=[]), series, best, setup, packed, counts)
