import math
from fractions import Fraction
from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import Item, Machine, Problem, Stock
from cutstock._core.instance import Instance
from cutstock._core.order import Order
from cutstock._core.prices import DualPrices

SOURCES = st.tuples(st.integers(1, 20), st.integers(0, 12), st.integers(0, 5))


@settings(max_examples=200)
@given(st.lists(SOURCES, min_size=1, max_size=3), st.integers(3, 50))
def test_the_whole_bound_is_the_cheapest_whole_cover(sources, need):
    stocks = [
        Stock(at + 1, cost=cost, available=most) for at, (cost, _, most) in enumerate(sources)
    ]
    instance = Instance(Problem([Item(1, need)], stocks))
    worth = np.array([each for _, each, _ in sources])
    prices = DualPrices(Order(instance.shop, instance.costs), np.array([1]), worth)
    mixes = product(*(range(most + 1) for *_, most in sources))
    costs = [np.dot(mix, instance.costs) for mix in mixes if np.dot(mix, worth) >= need]
    assert prices.bound <= prices.whole_bound == min(costs, default=math.inf)


def test_bounds_are_exact_beyond_the_precision_of_a_float():
    instance = Instance(Problem([Item(1, 10**12)], 10))
    prices = DualPrices(Order(instance.shop, (1,)), np.array([10**17 + 1]), np.array([10**18]))
    assert prices.bound == 10**11 + Fraction(1, 10**6)
    assert prices.whole_bound == prices.least_objects() == 10**11 + 1


def test_a_negative_price_counts_for_all_the_pieces_that_may_be_made():
    items = [Item(7, 4), Item(3, 1, max_surplus=2)]
    instance = Instance(Problem(items, 10, machine=Machine(min_used=7)))
    prices = DualPrices(Order(instance.shop, (1,)), np.array([5, -2]), np.array([5]))
    assert prices.need == 5 * 4 - 2 * 3
