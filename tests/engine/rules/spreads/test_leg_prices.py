"""The search for leg prices finds what trying every price finds."""

import random

import pytest

from engine.rules.spreads.leg_prices import LegMarket, leg_prices, net_limits
from tests.engine.rules.spreads.naive_spreads import by_brute_force


def random_case(rng):
    count = rng.choice((2, 2, 3, 3, 4, 5, 6))
    least = rng.choice((1, 1, 1, 2, 3, 7, 60))
    ratios = [rng.randint(least, 3 * least) * rng.choice((1, -1)) for _ in range(count)]
    widest = {2: 60, 3: 20, 4: 8, 5: 4, 6: 3}[count]
    markets = []
    for _ in ratios:
        bid = rng.randint(1, 12)
        offer = bid + rng.choice((0, 1, 1, 2, rng.randint(0, widest)))
        if count < 4 and rng.random() < 0.25:
            bid, offer = rng.choice(((None, offer), (bid, None), (None, None)))
        markets.append(
            LegMarket(bid, offer, *(bool(p) and rng.random() < 0.4 for p in (bid, offer)))
        )
    prices = [rng.randint(m.bid or 1, m.offer or (m.bid or 1) + 10) for m in markets]
    return (
        ratios,
        markets,
        sum(r * p for r, p in zip(ratios, prices, strict=True)) + rng.choice((0, 0, 1, -2)),
    )


@pytest.mark.parametrize("cases", [1500, pytest.param(40_000, marks=pytest.mark.slow)])
def test_it_agrees_with_brute_force(cases):
    rng, priced = random.Random(cases), 0
    for _ in range(cases):
        ratios, markets, net = case = random_case(rng)
        found = leg_prices(*case)
        assert found == by_brute_force(*case, highest=max([60, *(found or ())]) + 30), case
        if found:
            low, high = net_limits(ratios, markets)
            assert low <= net <= high
            priced += 1
    assert cases / 2 < priced < cases * 0.9


def test_legs_print_at_their_midpoints_or_with_the_first_lower():
    markets = [LegMarket(100, 110), LegMarket(50, 60)]
    assert leg_prices([1, -1], markets, 50) == [105, 55]
    assert leg_prices([1, -1], markets, 52) == [105, 53]
    assert leg_prices([1, -1], markets, 48) == [103, 55]
    assert leg_prices([1, -1], markets, 61) is None


def test_a_customer_is_not_passed_unless_some_leg_improves():
    for customer, prices in (False, [110, 50]), (True, None):
        markets = [LegMarket(100, 110, customer_offer=customer), LegMarket(50, 60)]
        assert leg_prices([1, -1], markets, 60) == prices


def test_empty_markets_and_awkward_ratios_need_no_long_search():
    empty, locked = LegMarket(None, None), LegMarket(100, 100)
    assert leg_prices([1, -1], [empty, empty], -9_000_000) == [1, 9_000_001]
    assert leg_prices([999_998, -999_999], [empty, empty], 1) == [999_998, 999_997]
    assert leg_prices([2, -2, 4, -4, 6, 3], [*[empty] * 5, locked], 5001) is None


def test_nearly_equal_large_ratios_take_legs_far_from_their_midpoints():
    # Each cent of net price costs one cent up in the largest ratio, and one down in the smallest.
    wide = LegMarket(1, 19_999)
    net = 10_000 * (9998 + 9999 + 9998) + 4000
    assert leg_prices([9998, 9999, 9998], [wide] * 3, net) == [6000, 14_000, 10_000]
    ratios = [199, 199, 200, -199, 199, -199]
    prices = leg_prices(ratios, [wide] * 6, 10_000 * sum(ratios) + 90)
    assert prices == [9910, 10_000, 10_090, 10_000, 10_000, 10_000]
