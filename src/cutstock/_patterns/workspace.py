"""What the built-in reducers share within one search."""

import copy
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, ints
from cutstock._core.relaxation import Relaxation, relax
from cutstock._model import CuttingPlan, InvalidPlanError, Length
from cutstock._model.limits import MAX_COUNT
from cutstock._model.rules import objects_by_stock


def output_key(plan: CuttingPlan) -> object:
    """What `same_output` keeps: the pieces made, and the objects cut from each stock."""
    return plan.produced, objects_by_stock(plan.runs)


class Workspace:
    """The problem in integers and its LP relaxation, worked out once for all reducers.

    Attributes:
        instance: The problem in integers. Under `same_output` its shop's `demand` and `most` are
            the plan's output, and `available` is the plan's objects, all of which must be cut.
        same_output: Whether the output is fixed.
        clock: The search's time limit.
        most_patterns: The most patterns of any plan that a reducer was started from.
        notes: What a reducer keeps between its calls, under a key of its own.
    """

    def __init__(
        self, plan: CuttingPlan, same_output: bool, clock: Clock, prices: Relaxation | None = None
    ) -> None:
        if max(plan.object_count, *plan.produced.values(), 0) > MAX_COUNT:
            raise InvalidPlanError(f"a plan to reduce may make at most {MAX_COUNT:.0e} pieces")
        self.instance = Instance(plan.problem)
        self.same_output = same_output
        self.clock = clock
        self.most_patterns = plan.pattern_count
        self.notes: dict[object, Any] = {}
        solved = cache(partial(relax, self.instance, clock))
        self._prices: Callable[[], Relaxation] = (
            solved if prices is None or same_output else lambda: prices
        )
        self._output = output_key(plan) if same_output else None
        if same_output:
            made, objects = ints(plan.produced.values()), objects_by_stock(plan.runs)
            available = ints(objects[stock] for stock in plan.problem.stocks)
            self.instance.shop = self.instance.shop._replace(
                demand=made, most=made, available=available
            )

    def fresh(self) -> "Workspace":
        """A workspace for the same problem, with no notes."""
        other = copy.copy(self)
        other.notes = {}
        return other

    def serves(self, plan: CuttingPlan, same_output: bool) -> bool:
        """Whether a search from this plan is a search in this workspace."""
        problem = self.instance.problem
        same_problem = plan.problem is problem or plan.problem == problem
        return same_problem and self._output == (output_key(plan) if same_output else None)

    def cost_cap(self, max_cost: Length) -> int:
        """The most that a plan may cost, in the instance's cost units."""
        return max_cost // self.instance.cost_unit

    @property
    def prices(self) -> Relaxation:
        """The LP relaxation: the one given, or else solved on first use."""
        return self._prices()
