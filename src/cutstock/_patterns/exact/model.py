"""A problem as both exact searches take it, in numbers that cannot overflow."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from cutstock._core.instance import Column, Runs, ints
from cutstock._core.order import joined
from cutstock._core.pricing import knapsack_by_size
from cutstock._core.relaxation import Relaxation
from cutstock._core.rules.runs import batch_size, has_one_step, in_batches, lowest_frequency
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._patterns.bounds import Goal
from cutstock._patterns.bounds_packing import Pricing
from cutstock._patterns.exact.tree.state import Question, TidyAims

MAX_PATTERNS = 64
"""A search for more patterns could not finish, and its path would take much memory."""

MAX_LENGTHS = 200
"""Nor could a search over more lengths."""

# Prices are scaled so that those of a whole plan stay below this, and a few such can be added.
_MAX_PRICE = UNLIMITED // 4

_NO_AIMS = TidyAims(ints([]), ints([]), 1, 1)


def _worths(prices: Relaxation, costs: Sequence[int]) -> list[int]:
    """Each stock's worth, raised towards its cost so that cutting a dear stock counts as loss."""
    worths, scale = prices.worth.tolist(), prices.scale
    most = 2 * max(worths)
    pairs = zip(worths, costs, strict=True)
    return [max(worth, min(scale * cost // 1, most)) for worth, cost in pairs]


class ExactModel:
    """What all the questions about one problem, or about a part of one, share.

    Attributes:
        shop: The problem, with objects counted in batches, as they are in all that follows.
        batch: The objects in a batch.
        costs: By stock.
        same_output: Whether every available object must be cut.
        least_cost: No plan costs less.
        lowest: By stock, the lowest frequency.
        longest_run: A longer run meets all its demands, and could be shortened.
        max_group: No group of the tree needs more batches than this.
    """

    def __init__(
        self, shop: ShopData, costs: Sequence[int], prices: Relaxation, same_output: bool
    ) -> None:
        self.batch, self.costs, self.same_output = batch_size(shop), costs, same_output
        self.shop = shop = in_batches(shop)
        self.least_cost = max(0, math.ceil(prices.bound / self.batch))
        self.lowest = [lowest_frequency(shop, stock) for stock in range(len(costs))]
        self.longest_run = max(int(shop.demand.max()), *self.lowest)
        lean = not shop.rules.has_floor
        longest_run = np.maximum.accumulate(shop.demand[::-1])[::-1].clip(max(self.lowest))
        # A group ends as several runs. Past twice the demand, the shortest could lose a piece.
        self.max_group = self.longest_run * (2 if lean else MAX_PATTERNS)
        useful = np.minimum(shop.capacity.max() // shop.size, shop.demand if lean else shop.most)
        self._max_output: int = sum(useful.tolist()) * self.max_group

        price, worth = prices.price.tolist(), _worths(prices, costs)
        priced = zip(price, useful.tolist(), strict=True)
        greatest = max(worth) + sum(abs(each) * count for each, count in priced)
        # Rounding prices and worths down keeps every pattern within its stock's worth.
        drop = (greatest * self.max_group * MAX_PATTERNS // _MAX_PRICE).bit_length()
        price, worth = [each >> drop for each in price], [each >> drop for each in worth]
        self._pricing = Pricing(price, worth, prices.scale / 2**drop)

        _, table = knapsack_by_size(shop, ints(price), shop.demand)
        best, fullest = table.cells[:, 0, 0], knapsack_by_size(shop, shop.size, useful)[1]
        self._question = partial(
            Question,
            worth=ints(worth),
            price=ints(price),
            surplus_price=ints(max(0, each) if lean else 0 for each in price),
            useful=useful,
            bit=ints(1 << item % 63 for item in range(len(price))),
            ordered=max(self._pricing.ordered(shop), -2 * _MAX_PRICE),
            run_price=np.append(longest_run, 0) * best[:, -1].clip(max=max(worth)),
            best=best,
            fullest=fullest.cells[:, 0, 0],
            shift=table.step.bit_length() - 1,
            lean=lean,
            all_objects=same_output,
        )

    def can_ask(self, goal: Goal) -> bool:
        """Whether the searches apply: frequencies have no gaps, and sums stay within an int64."""
        # In the sums of costs, each of the groups may take all the objects that can be bought.
        greatest = max(self.max_cost(goal), self._max_output * goal.patterns)
        return has_one_step(self.shop) and greatest * goal.patterns < _MAX_PRICE

    def question(self, goal: Goal, aims: TidyAims | None = None) -> Question:
        """A goal as the kernel reads it."""
        max_cost = self.max_cost(goal)
        slack = self._pricing.slack(self.shop, self.costs, max_cost)
        return self._question(
            max_patterns=goal.patterns,
            max_cost=max_cost,
            slack=max(-1, min(slack, UNLIMITED)),
            cost=ints(min(cost, max_cost + 1) for cost in self.costs),
            aims=aims or _NO_AIMS,
        )

    def aims(self, remainder: Sequence[int], grain: int, min_offcut: int) -> TidyAims | None:
        """The aims with these lengths and nothing yet to beat; `None` if sums could overflow."""
        greatest = max(*remainder, grain * int(self.shop.capacity.max()))
        if greatest * self.max_group * MAX_PATTERNS >= _MAX_PRICE:
            return None
        to_beat = np.full(3, UNLIMITED, dtype=np.int64)
        return TidyAims(to_beat, ints(remainder), grain, min(min_offcut, UNLIMITED))

    def max_cost(self, goal: Goal) -> int:
        """The most that a plan for the goal may cost, or need cost."""
        return min(goal.cost // self.batch, max(self.costs) * self.longest_run * goal.patterns)

    def runs(self, found: Iterable[tuple[int, int, list[int]]]) -> Runs:
        """The plan with these runs, each a stock, a number of batches and a count by item."""
        return joined(
            (Column(stock, tuple(pair for pair in enumerate(counts) if pair[1])), n * self.batch)
            for stock, n, counts in found
        )
