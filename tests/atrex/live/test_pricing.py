"""Fair values and the quotes made from them, with no exchange."""

import math
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atrex.away.seeds import Level, Quote, seeds
from atrex.chain import read_chain
from atrex.live.pricing import black, underlyings
from atrex.live.quote_levels import Liquidity, passive, quotes
from atrex.settings import CONFIG, load
from engine.model.market import Market
from engine.model.prices import MAX_PRICE, tick_at

SETUP = load(environ={}).setup([])
CHAIN = seeds(read_chain(CONFIG / "chain.csv").rows, ["*"], SETUP.roots)["*"]


def prices(quote):
    return tuple(level and level.price for level in quote)


def options(chain=CHAIN):
    return [o for each in underlyings(chain, SETUP.roots, 1).values() for o in each.options]


def test_blacks_formula_gives_the_textbook_value():
    # Hull's European put on a future: 20, struck at 20, 25% for four months, discounted at 9%.
    put = black(20, 20, 0.25 * math.sqrt(4 / 12), is_call=False)
    assert round(put * math.exp(-0.09 * 4 / 12), 2) == 1.12


def test_the_underlying_is_found_from_the_chain_and_quotes_start_at_its_prices():
    found = underlyings(CHAIN, SETUP.roots, 1)
    assert {root: round(each.price, -2) for root, each in found.items()} == {
        "XYZ": 50_00,
        "SPY": 600_00,
        "NPN": 25_00,
    }
    for option in options():
        option.quoted_at = option.fair()
        makers, away = quotes(option, Liquidity.NORMAL, Market(SETUP), Random(1))
        assert prices(makers[0]) == prices(away[0]) == prices(CHAIN[option.series])


@pytest.mark.parametrize("rights", ["CP", "C", "P"])
@pytest.mark.parametrize("percent", [-8, 1])
def test_calls_and_puts_move_in_opposite_directions_and_no_further_than_the_stock(rights, percent):
    chain = {series: quote for series, quote in CHAIN.items() if series[-9] in rights}
    for underlying in underlyings(chain, SETUP.roots, 1).values():
        before = underlying.price
        underlying.jump(percent)
        for option in underlying.options:
            delta = (option.fair() - option.mid) / (underlying.price - before)
            assert 0 < (delta if option.is_call else -delta) < 1.05, option.series


def test_a_day_of_steps_stays_near_the_strikes():
    underlying = underlyings(CHAIN, SETUP.roots, 1)["XYZ"]
    levels = [(underlying.move(), underlying.level)[1] for _ in range(2 * 3600 * 24)]
    assert 0.9 < min(levels) < 0.99 < 1.01 < max(levels) < 1.1


PRICE = st.one_of(st.integers(0, 400), st.integers(0, MAX_PRICE))


@settings(max_examples=300, deadline=None)
@given(
    root=st.sampled_from(sorted(SETUP.roots)),
    right=st.sampled_from("CP"),
    strike=st.integers(1, 99_999_999),
    chain=st.tuples(PRICE, PRICE).filter(any),
    jumps=st.lists(st.floats(-90, 100), max_size=4),
    liquidity=st.sampled_from(Liquidity),
    nbbo=st.tuples(PRICE, PRICE),
)
def test_no_quote_is_negative_crossed_off_tick_or_marketable(
    root, right, strike, chain, jumps, liquidity, nbbo
):
    quote = Quote(*(Level(price, 10) if price else None for price in chain))
    (option,) = options({f"{root}270115{right}{strike:08d}": quote})
    for percent in jumps:
        option.underlying.jump(percent)
    option.quoted_at = option.fair()
    makers, away = quotes(option, liquidity, Market(SETUP), Random(1))
    behind = passive(makers, *nbbo, option.category)
    for each in makers + away, behind:
        bids, asks = ([q[side].price for q in each if q[side]] for side in (0, 1))
        assert all(0 < p <= MAX_PRICE and not p % tick_at(p, option.category) for p in bids + asks)
        if bids and asks:
            least = SETUP.rules.max_spread if liquidity is Liquidity.GAPPED else 0
            assert min(asks) - max(bids) > least
    assert all(a > b for a, b in pairwise([nbbo[1] or math.inf, *bids]))
    assert all(a < b for a, b in pairwise([nbbo[0], *asks]))
