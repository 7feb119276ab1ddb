from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import Item, Problem, Stock
from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._core.order import Order
from cutstock._core.prices import DualPrices
from cutstock._material.cover import cheapest_cover

SOURCES = st.tuples(st.integers(0, 20), st.integers(0, 12), st.integers(0, 3), st.booleans())


@settings(max_examples=200)
@given(
    st.lists(SOURCES, min_size=1, max_size=4),
    st.integers(3, 30),
    st.integers(0, 60),
    st.sampled_from([1, 2**58]),
)
def test_the_table_gives_the_cheapest_whole_cover(sources, need, target, scale):
    stocks = [Stock(at + 1, cost=each[0], available=each[2]) for at, each in enumerate(sources)]
    instance = Instance(Problem([Item(1, need)], stocks))
    worth = [each[1] for each in sources]
    least = [min(most, committed) for *_, most, committed in sources]
    order = Order(instance.shop, instance.costs, np.array(least, np.int64))
    prices = DualPrices(order, np.array([scale]), scale * np.array(worth))
    mixes = product(*(range(low, each[2] + 1) for low, each in zip(least, sources, strict=True)))
    costs = [np.dot(mix, order.costs) for mix in mixes if np.dot(mix, worth) >= need]
    bound, objects = cheapest_cover(prices, target, Budget(Clock()))
    if min(costs, default=target + 1) <= target:
        assert bound == min(costs) == np.dot(objects, order.costs)
        assert np.dot(objects, worth) >= need
    else:
        assert target < bound <= min(costs, default=bound)
