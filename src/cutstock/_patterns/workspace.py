"""What reducers share within one search: the problem in integers, its prices, and their notes."""

import copy
from collections.abc import Callable
from functools import cache, partial
from typing import Any, final

from cutstock._core.clock import Clock
from cutstock._core.instance import Column, Instance, Runs, ints
from cutstock._core.relaxation import Relaxation, relax
from cutstock._core.rules.machine import shop_view
from cutstock._core.shop import Shop
from cutstock._model import CuttingPlan, InvalidPlanError, Length, Pattern, Problem
from cutstock._model.limits import MAX_COUNT
from cutstock._model.rules import objects_by_stock
from cutstock._model.worth import has_values


def output_key(plan: CuttingPlan) -> object:
    """What `same_output` keeps: the pieces made, and the objects cut from each stock."""
    return plan.produced, objects_by_stock(plan.runs)


@final
class Workspace:
    """A problem in whole numbers, for a reducer that works on arrays.

    It comes from `SearchContext.workspace`, and all the reducers of one search get the same one.
    An item is an index into `lengths`, and a stock an index into `problem.stocks`.

    Attributes:
        problem: The problem itself.
        lengths: The different lengths, longest first.
        shop: The sizes, demands and rules as arrays, which nobody may write to.
        unit: The length that a size of 1 stands for.
        costs: The exact cost of each stock, in `cost_unit`s.
        cost_unit: The cost that 1 stands for, wherever a cost is a whole number here.
        same_output: Whether the output is fixed. The shop's `demand` and `most` are then the pieces
            to make, and `available` is the objects, all of which must be cut.
        most_patterns: The most patterns of any plan that a reducer of this search was given.
        notes: What reducers keep from one call to the next, each under a key of its own.

    Examples:
        >>> from cutstock import Item, Problem, SearchContext, minimize_objects
        >>> plan = minimize_objects(Problem([Item(1.5, 4), Item(1, 6)], 6)).plan
        >>> space = SearchContext(plan.cost).workspace(plan)
        >>> space.shop.size.tolist(), space.shop.capacity.tolist()
        ([3, 2], [12])
        >>> runs = space.runs(plan)
        >>> space.cost(runs), space.cost_cap(plan.cost)
        (2, 2)
        >>> space.plan(runs) == plan
        True
    """

    problem: Problem
    lengths: tuple[Length, ...]
    shop: Shop
    unit: Length
    costs: tuple[int, ...]
    cost_unit: Length
    same_output: bool
    most_patterns: int
    notes: dict[object, Any]

    def __init__(
        self,
        plan: CuttingPlan,
        same_output: bool,
        clock: Clock,
        prices: Relaxation | None = None,
        instance: Instance | None = None,
    ) -> None:
        if max(plan.object_count, *plan.produced.values(), 0) > MAX_COUNT:
            raise InvalidPlanError(f"a plan to reduce may make at most {MAX_COUNT:.0e} pieces")
        if has_values(plan.problem):
            raise InvalidPlanError(
                "a workspace is for a problem without offcut_value and surplus_value; "
                "decorate the reducer with cutstock.heuristics.values_fixed"
            )
        self._instance = instance = copy.copy(instance or Instance(plan.problem))
        if same_output:
            made, objects = ints(plan.produced.values()), objects_by_stock(plan.runs)
            available = ints(objects[stock] for stock in plan.problem.stocks)
            instance.shop = instance.shop._replace(demand=made, most=made, available=available)
        self.problem, self.lengths, self._shop = instance.problem, instance.lengths, instance.shop
        self.shop = shop_view(self._shop, self.problem.machine, instance.unit)
        self.unit, self.costs, self.cost_unit = instance.unit, instance.costs, instance.cost_unit
        self.same_output, self.most_patterns, self.notes = same_output, plan.pattern_count, {}
        self._output = output_key(plan) if same_output else None
        solved = cache(partial(relax, instance, clock))
        self._prices: Callable[[], Relaxation] = (
            solved if prices is None or same_output else lambda: prices
        )

    @property
    def prices(self) -> Relaxation:
        """The prices of the LP relaxation, which is solved at most once in a search."""
        return self._prices()

    def runs(self, plan: CuttingPlan) -> Runs:
        """A plan of the problem in indices: the frequency of each `Column`, in the plan's order."""
        return self._instance.runs(plan)

    def pattern(self, column: Column) -> Pattern:
        """The pattern that a column stands for."""
        return self._instance.pattern(column)

    def plan(self, runs: Runs) -> CuttingPlan:
        """The plan that some runs make. Raises `InvalidPlanError` if they break a rule."""
        return self._instance.plan(runs)

    def cost(self, runs: Runs) -> int:
        """The cost of some runs, in `cost_unit`s."""
        return self._instance.cost(runs)

    def cost_cap(self, max_cost: Length) -> int:
        """A limit on cost, such as the context's `max_cost`, in whole `cost_unit`s."""
        return max_cost // self.cost_unit


def without_notes(space: Workspace) -> Workspace:
    """A workspace for the same problem, for a search that is to know nothing of the others."""
    other = copy.copy(space)
    other.notes = {}
    return other


def serves(space: Workspace, plan: CuttingPlan, same_output: bool) -> bool:
    """Whether a search from this plan is a search in this workspace."""
    same_problem = plan.problem is space.problem or plan.problem == space.problem
    return same_problem and space._output == (output_key(plan) if same_output else None)
