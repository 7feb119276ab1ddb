"""Compiling step 1's kernels ahead of time."""

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._core.pricing import best_patterns
from cutstock._model import Item, Problem
from cutstock._objects.orders import whole_order


def prepare_kernels() -> None:
    """Compile the knapsack, or load it from the cache."""
    order = whole_order(Instance(Problem([Item(2, 1), Item(3, 1)], 5)))
    best_patterns(order, order.shop.size, np.zeros(1, np.int64), Budget(Clock()))
