"""A problem as both exact searches take it."""

import math
from collections.abc import Iterable, Sequence

from cutstock._core.instance import Column, Runs
from cutstock._core.order import joined
from cutstock._core.relaxation import Relaxation
from cutstock._core.rules.runs import batch_size, in_batches, lowest_frequency
from cutstock._core.shop import ShopData
from cutstock._patterns.bounds import Goal

MAX_PATTERNS = 64
"""A search for more patterns could not finish, and its path would take much memory."""

MAX_LENGTHS = 200
"""Nor could a search over more lengths."""


class ExactModel:
    """What all the questions about one problem, or about a part of one, share.

    Attributes:
        shop: The problem, with objects counted in batches, as they are in all that follows.
        batch: The objects in a batch.
        costs: By stock.
        prices: Those of the LP relaxation.
        same_output: Whether every available object must be cut.
        least_cost: No plan costs less.
        lowest: By stock, the lowest frequency.
        longest_run: A longer run meets all its demands, and could be shortened.
    """

    def __init__(
        self, shop: ShopData, costs: Sequence[int], prices: Relaxation, same_output: bool
    ) -> None:
        self.shop, self.batch = in_batches(shop), batch_size(shop)
        self.costs, self.prices, self.same_output = costs, prices, same_output
        self.least_cost = max(0, math.ceil(prices.bound / self.batch))
        self.lowest = [lowest_frequency(self.shop, stock) for stock in range(len(costs))]
        self.longest_run = max(int(self.shop.demand.max()), *self.lowest)

    def max_cost(self, goal: Goal) -> int:
        """The most that a plan for the goal may cost, or need cost."""
        return min(goal.cost // self.batch, max(self.costs) * self.longest_run * goal.patterns)

    def runs(self, found: Iterable[tuple[int, int, list[int]]]) -> Runs:
        """The plan with these runs, each a stock, a number of batches and a count by item."""
        return joined(
            (Column(stock, tuple(pair for pair in enumerate(counts) if pair[1])), n * self.batch)
            for stock, n, counts in found
        )
