"""Searching all the patterns that a good enough plan could hold, where they are few."""

import math
from fractions import Fraction
from operator import mul
from random import Random

from cutstock._core.budget import Budget
from cutstock._core.instance import Runs
from cutstock._core.order import joined
from cutstock._core.prices import DualPrices
from cutstock._material.listed.program import search_patterns, suits
from cutstock._material.record import Record

_WORK_A_PATTERN = 30_000  # a search pays only if it has this much for each pattern listed
_MOST_PATTERNS = 20_000
_NARROWINGS = 8  # each to a third of the cost above the LP's


class Region:
    """The plans that begin with the runs `cut`, and go on to meet the order of some prices.

    Attributes:
        bound: None of them that is better than the record's costs less.
    """

    def __init__(
        self, record: Record, prices: DualPrices, bound: int | float, cut: Runs | None = None
    ) -> None:
        self._record, self._prices, self._cut = record, prices, cut or {}
        self.bound = bound

    def search(self, share: float, work: float, budget: Budget, rng: Random) -> None:
        """Search the plans within a share of the gap; if their patterns are too many, the best."""
        record, prices, order = self._record, self._prices, self._prices.order
        if self.bound >= record.cost or not suits(order):
            return
        budget, paid = budget.part(work), record.order.stock_cost(self._cut)
        floor, aim = max(self.bound, record.bound) - paid, record.target - paid
        if not order.shortfalls:  # No plan costs more than all the stock on hand.
            aim = min(aim, sum(map(mul, order.costs, order.available.tolist())))
        last = aim
        if share < 1:
            aim = floor + int(share * min(aim - floor, order.dearest))
        reach: Fraction | float = aim
        most = min(int(work / _WORK_A_PATTERN), _MOST_PATTERNS)
        for _ in range(_NARROWINGS):
            if (columns := prices.patterns_within(reach, most, budget)) is not None:
                break
            reach = prices.bound + min(reach - prices.bound, order.dearest) / Fraction(3)
        else:
            return
        costs = floor, aim
        runs, complete = search_patterns(order, columns, costs, budget, rng, exactly=reach == aim)
        if runs is not None:
            record.offer(joined([*self._cut.items(), *runs.items()]))
        if complete:
            beyond = math.inf if reach >= last else math.floor(reach) + 1
            self.bound = max(self.bound, min(paid + beyond, record.cost))
