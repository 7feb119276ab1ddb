"""The cheapest whole objects that are worth an order's price, where there are many stocks.

A rack of remnants makes this a knapsack, on which branching is slow and a table by cost is quick.
"""

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.prices import DualPrices
from cutstock._native.jit import Ints

_MAX_CELLS, _WORK_A_CELL = 2**23, 0.6


def cheapest_cover(
    prices: DualPrices, target: int | float, budget: Budget
) -> tuple[int, Ints] | None:
    """A bound on cost, and the objects of each stock that give it; `None` if that takes too long.

    Above `target` the bound is only known to be above it, and the objects mean nothing.
    """
    order, worth = prices.order, prices.worth.tolist()
    if order.shortfalls or order.offcuts or min(worth) < 0 or target == np.inf:
        return None
    most = order.available.tolist()
    spare = sum(each * count for each, count in zip(worth, most, strict=True)) - prices.need
    objects, bundles = order.committed.tolist(), []
    for stock, cost in enumerate(order.costs):
        if worth[stock]:  # Those that the other stocks could not make up for are cut in any case.
            least = most[stock] - max(0, spare) // worth[stock] if cost else most[stock]
            objects[stock] = max(objects[stock], least)
    paid = sum(cost * count for cost, count in zip(order.costs, objects, strict=True))
    need = prices.need - sum(each * count for each, count in zip(worth, objects, strict=True))
    if (width := int(target) - paid + 1) <= 0 or need <= 0:
        return paid, np.array(objects)
    for stock, cost in enumerate(order.costs):
        left, bundle = worth[stock] and cost and min(most[stock] - objects[stock], width // cost), 1
        while left:  # Bundles of 1, 2, 4 and so on make up every count.
            bundles.append((stock, min(bundle, left)))
            left, bundle = max(0, left - bundle), 2 * bundle
    if width * (len(bundles) + 1) > _MAX_CELLS:
        return None
    budget.spend(_WORK_A_CELL * width * len(bundles))
    shift = max(0, need.bit_length() - 60)
    goal = need >> shift
    # `best[c]` is the most worth that a cost of c buys, rounded up so that the bound stays true.
    best, taken = np.zeros(width, np.int64), np.zeros((len(bundles), width), bool)
    for row, (stock, count) in enumerate(bundles):
        cost, gain = order.costs[stock] * count, min(goal, -(-worth[stock] * count >> shift))
        with_it = np.minimum(best[: width - cost] + gain, goal)
        np.greater(with_it, best[cost:], out=taken[row, cost:])
        np.maximum(best[cost:], with_it, out=best[cost:])
    left = extra = int(np.searchsorted(best, goal))
    for row, (stock, count) in reversed(list(enumerate(bundles))):
        if left < width and taken[row, left]:
            objects[stock] += count
            left -= order.costs[stock] * count
    return paid + extra, np.array(objects)
