"""Turns a goal into a question for the exact search, in numbers that cannot overflow."""

import numpy as np

from cutstock._core.instance import ints
from cutstock._core.jit import Ints
from cutstock._core.order import in_batches
from cutstock._core.shop import UNLIMITED, Shop
from cutstock._patterns.bounds import Goal
from cutstock._patterns.bounds_packing import Pricing
from cutstock._patterns.exact.state import Question
from cutstock._patterns.workspace import Workspace

MAX_PATTERNS = 64
"""A search for more patterns could not finish, and its path would take much memory."""

# Prices are scaled so that those of a whole plan stay below this, and a few such can be added.
_MAX_PRICE = UNLIMITED // 4

# The knapsack table has at most this many bits of room; longer stock is measured more coarsely.
_TABLE_BITS = 11

# With this many pieces in an object and demands this low, frequencies are fewer to try than counts.
_MANY_PIECES = 7
_LOW_DEMAND = 1_000


def _best_prices(shop: Shop, price: list[int], shift: int) -> Ints:
    """The table `Question.best`. Rounding sizes down only makes more fit, so it stays a bound."""
    capacity = int(shop.capacity.max())
    width = (capacity >> shift) + 1
    best = np.zeros((len(price) + 1, width), dtype=np.int64)
    for item in reversed(range(len(price))):
        row, size = best[item], int(shop.size[item])
        row[:] = best[item + 1]
        left, bundle = min(capacity // size, int(shop.demand[item]), shop.max_pieces), 1
        while left > 0 and price[item] > 0:
            count = min(bundle, left)
            cells = count * size >> shift
            row[cells:] = np.maximum(row[cells:], row[: width - cells] + count * price[item])
            left, bundle = left - count, 2 * bundle
    return best


def _worths(space: Workspace) -> list[int]:
    """Each stock's worth, raised towards its cost so that cutting a dear stock counts as loss."""
    worths, scale = space.prices.worth.tolist(), space.prices.scale
    most = 2 * max(worths)
    pairs = zip(worths, space.instance.costs, strict=True)
    return [max(worth, min(scale * cost // 1, most)) for worth, cost in pairs]


def _frequencies_are_few(shop: Shop) -> bool:
    demand = shop.demand.tolist()
    material = sum(size * pieces for size, pieces in zip(shop.size.tolist(), demand, strict=True))
    per_object = int(shop.capacity.max()) * sum(demand) // material
    return bool(min(per_object, shop.max_pieces) >= _MANY_PIECES and max(demand) <= _LOW_DEMAND)


class Model:
    """What all the questions about one problem share.

    Attributes:
        shop: The problem, with objects counted in batches.
        batch: The objects in a batch.
        max_group: No group needs more batches than this.
    """

    def __init__(self, space: Workspace) -> None:
        self.shop = shop = in_batches(space.instance.shop)
        self.batch = space.instance.shop.run_multiple
        self._costs = space.instance.costs
        lean = shop.min_used == 0
        # A longer run than this meets all its demands, and could be shortened.
        longest_run = np.maximum.accumulate(shop.demand[::-1])[::-1].clip(shop.min_run)
        # A group ends as several runs. Past twice the demand, the shortest could lose a piece.
        self.max_group = int(longest_run[0]) * (2 if lean else MAX_PATTERNS)
        useful = np.minimum(shop.capacity.max() // shop.size, shop.demand if lean else shop.most)
        self._max_output: int = sum(useful.tolist()) * self.max_group

        price, worth = space.prices.price.tolist(), _worths(space)
        priced = zip(price, useful.tolist(), strict=True)
        greatest = max(worth) + sum(abs(each) * count for each, count in priced)
        # Rounding prices and worths down keeps every pattern within its stock's worth.
        drop = (greatest * self.max_group * MAX_PATTERNS // _MAX_PRICE).bit_length()
        price, worth = [each >> drop for each in price], [each >> drop for each in worth]
        self._pricing = Pricing(price, worth, space.prices.scale / 2**drop)

        shift = max(0, int(shop.capacity.max()).bit_length() - _TABLE_BITS)
        best = _best_prices(shop, price, shift)
        self._question = Question(
            max_patterns=0,
            max_cost=0,
            slack=0,
            cost=ints([]),
            worth=ints(worth),
            price=ints(price),
            surplus_price=ints(max(0, each) if lean else 0 for each in price),
            useful=useful,
            bit=ints(1 << item % 63 for item in range(len(price))),
            ordered=max(self._pricing.ordered(shop), -2 * _MAX_PRICE),
            run_price=np.append(longest_run, 0) * best[:, -1].clip(max=max(worth)),
            best=best,
            shift=shift,
            lean=lean,
            all_objects=space.same_output,
            eager=_frequencies_are_few(shop),
        )

    def _max_cost(self, goal: Goal) -> int:
        return min(goal.cost // self.batch, max(self._costs) * self.max_group * goal.patterns)

    def can_ask(self, goal: Goal) -> bool:
        """Whether the search for a goal keeps its sums within an int64."""
        greatest = max(self._max_cost(goal), self._max_output * goal.patterns)
        return greatest * goal.patterns < _MAX_PRICE

    def question(self, goal: Goal) -> Question:
        """A goal as the kernel reads it."""
        max_cost = self._max_cost(goal)
        slack = self._pricing.slack(self.shop, self._costs, max_cost)
        return self._question._replace(
            max_patterns=goal.patterns,
            max_cost=max_cost,
            slack=max(-1, min(slack, UNLIMITED)),
            cost=ints(min(cost, max_cost + 1) for cost in self._costs),
        )
