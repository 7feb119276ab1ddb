"""What is proved about the fewest patterns, and what is still open."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutstock._model import CuttingPlan, Length
from cutstock._patterns.bounds_packing import Pricing, packing_bound
from cutstock._patterns.context import SearchContext
from cutstock._patterns.workspace import Workspace


class Goal(NamedTuple):
    """A plan of at most so many patterns and at most this cost, in the instance's cost units."""

    patterns: int
    cost: int


class Proofs:
    """The bounds worked out, and the goals shown to be out of reach, in one workspace."""

    def __init__(self, space: Workspace) -> None:
        self._shop, self._costs = space._shop, space.costs
        self._pricing = None
        self._packing: dict[int, int] = {}
        self._refuted: dict[int, int] = {}
        if space.same_output:
            self._floor = int(np.count_nonzero(space._shop.available))
            on_hand = zip(space.costs, space._shop.available.tolist(), strict=True)
            self.least_cost = sum(cost * objects for cost, objects in on_hand)
        else:
            prices = space.prices
            self._pricing = Pricing(prices.price.tolist(), prices.worth.tolist(), prices.scale)
            self._floor = 0
            self.least_cost = max(0, math.ceil(prices.bound))

    def refute(self, goal: Goal) -> None:
        """Record that a complete search found no such plan."""
        self._refuted[goal.patterns] = max(goal.cost, self._refuted.get(goal.patterns, 0))

    def fewest_patterns(self, max_cost: int) -> int:
        """A lower bound on the patterns of a plan that costs at most `max_cost`."""
        if max_cost not in self._packing:
            self._packing[max_cost] = packing_bound(
                self._shop, self._costs, max_cost, self._pricing
            )
        searched = [patterns + 1 for patterns, cost in self._refuted.items() if cost >= max_cost]
        return max(self._floor, self._packing[max_cost], *searched)


def proofs_of(space: Workspace) -> Proofs:
    """The workspace's proofs."""
    if Proofs not in space.notes:
        space.notes[Proofs] = Proofs(space)
    proofs: Proofs = space.notes[Proofs]
    return proofs


def pattern_bound(plan: CuttingPlan, context: SearchContext, max_cost: Length) -> int:
    """A lower bound on the patterns of every valid plan that costs at most `max_cost`.

    Under `context.same_output` it speaks of plans with the output of `plan`.
    """
    if not plan.runs:
        return 0
    space = context.workspace(plan)
    return proofs_of(space).fewest_patterns(space.cost_cap(max_cost))


def open_goal(plan: CuttingPlan, context: SearchContext, max_patterns: int) -> Goal | None:
    """Of the ways to beat `plan` that are not ruled out, the one with the fewest patterns.

    `None` proves that no plan within the context's cost and `max_patterns` is better.
    """
    if not plan.runs:
        return None
    space = context.workspace(plan)
    proofs, cap = proofs_of(space), space.cost_cap(context.max_cost)
    cost = space.cost_cap(plan.cost)
    if context.setup_cost is None:
        max_patterns = min(max_patterns, plan.pattern_count)
    for patterns in range(proofs.fewest_patterns(cap), max_patterns + 1):
        saved = plan.pattern_count - patterns
        if context.setup_cost is None:
            limit = cap if saved else cost - 1
        else:
            saving = Fraction(context.setup_cost * saved, space.cost_unit)
            limit = cost + max(math.ceil(saving) - 1, 0 if saved > 0 else -cost - 1)
        limit = min(limit, cap)
        if limit < proofs.least_cost:
            return None
        if proofs.fewest_patterns(limit) <= patterns:
            return Goal(patterns, limit)
    return None
