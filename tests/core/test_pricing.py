from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import Item, Problem
from cutstock._core import pricing
from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Column, Instance
from cutstock._core.order import Order
from cutstock._core.pricing import best_patterns, list_patterns, whole_prices
from cutstock._core.rules.runs import at_any_frequency
from tests import oracle
from tests.material.problems import TIGHT


def price_of(order, price, counts):
    return sum(int(price[item]) * min(count, int(order.useful[item])) for item, count in counts)


def best_by_brute_force(instance, order, price):
    best = [0] * len(instance.costs)
    for stock, counts in oracle.patterns(instance.problem):
        at = instance.problem.stocks.index(stock)
        pairs = [(instance.lengths.index(length), count) for length, count in counts.items()]
        if order.available[at] and all(count <= order.limit[item] for item, count in pairs):
            best[at] = max(best[at], price_of(order, price, pairs))
    return best


@pytest.mark.parametrize("width", [2**11, 3], ids=["exact table", "coarse table"])
@settings(max_examples=300)
@given(problem=TIGHT, seed=st.integers(0, 99), wanted=st.sampled_from([1, 40]))
def test_pricing_finds_the_best_pattern_of_each_stock(width, problem, seed, wanted):
    instance = Instance(problem)
    order = Order(at_any_frequency(instance.shop), instance.costs)
    price, _ = whole_prices(order, np.random.default_rng(seed).uniform(-0.4, 1, len(order.limit)))
    floors = np.zeros_like(order.available)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "_WIDTHS", [width] * 3)
        patch.setattr(pricing, "_WIDTH_AN_ITEM", 0)
        offer = best_patterns(order, price, floors, Budget(Clock()), wanted=wanted)
    found = [0] * len(floors)
    for column in offer.columns:
        pattern = instance.pattern(column)
        assert oracle.is_pattern(problem.machine, pattern.stock, dict(pattern.counts))
        found[column.stock] = max(found[column.stock], price_of(order, price, column.counts))
    assert offer.complete
    assert found == offer.worth.tolist() == best_by_brute_force(instance, order, price)


@pytest.mark.parametrize("width", [2**11, 3], ids=["exact table", "coarse table"])
@given(problem=TIGHT, seed=st.integers(0, 99), share=st.sampled_from([-2, 0, 0.7, 1]))
def test_the_list_holds_just_the_patterns_that_reach_their_price(width, problem, seed, share):
    instance = Instance(problem)
    order = Order(at_any_frequency(instance.shop), instance.costs)
    price, _ = whole_prices(order, np.random.default_rng(seed).uniform(-0.4, 1, len(order.limit)))
    least = np.array([int(share * each) for each in best_by_brute_force(instance, order, price)])
    wanted = []
    for stock, counts in oracle.patterns(problem):
        pairs = tuple((instance.lengths.index(length), count) for length, count in counts.items())
        column = Column(problem.stocks.index(stock), pairs)
        usable = order.available[column.stock] and order.fitted(column) == column
        if usable and price_of(order, price, pairs) >= least[column.stock]:
            wanted.append(column)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "_WIDTHS", [width] * 3)
        patch.setattr(pricing, "_WIDTH_AN_ITEM", 0)
        listed = list_patterns(order, price, least, len(wanted), Budget(Clock()))
        assert sorted(listed) == sorted(wanted)
        if wanted:
            assert list_patterns(order, price, least, len(wanted) - 1, Budget(Clock())) is None


@pytest.mark.parametrize("seed", range(5))
def test_worth_is_a_ceiling_even_when_the_search_is_cut_short(seed, monkeypatch):
    draw = Random(seed)
    lengths = [draw.randint(10**17, 3 * 10**17) for _ in range(12)]
    instance = Instance(Problem([Item(length, 1) for length in lengths], 10**18))
    order = Order(instance.shop, instance.costs)
    price, _ = whole_prices(order, order.shop.size / 1e18)
    fitting = [
        sum(int(each) for each, taken in zip(price, choice, strict=True) if taken)
        for choice in product((0, 1), repeat=12)
        if sum(each for each, taken in zip(instance.lengths, choice, strict=True) if taken)
        <= 10**18
    ]
    floors = np.zeros(1, np.int64)
    assert best_patterns(order, price, floors, Budget(Clock())).worth[0] == max(fitting)
    monkeypatch.setattr(pricing, "_STEPS", [0] * 3)
    monkeypatch.setattr(pricing, "_LEAST_STEPS", -10)
    hasty = best_patterns(order, price, floors, Budget(Clock()))
    assert not hasty.complete
    assert hasty.worth[0] >= max(fitting)
