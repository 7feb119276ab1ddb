"""What the solvers give back."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import final, overload

import attrs

from cutstock._model.errors import InvalidPlanError
from cutstock._model.numbers import (
    Length,
    LengthLike,
    format_length,
    shown,
    to_count,
    to_length,
    to_total,
)
from cutstock._model.pattern import Run
from cutstock._model.plan import CuttingPlan
from cutstock._model.problem import Item
from cutstock._model.tables import frontier_table, solution_table
from cutstock._model.values import one_of, set_fields, tuple_of


class Proof(StrEnum):
    """What a solution's cost bound rests on."""

    EXACT = "exact"
    """A bound verified in exact arithmetic."""

    CBC = "cbc"
    """CBC's completed search, which has to be trusted."""


@final
@attrs.frozen(init=False)
class Solution:
    """A plan, and what is known about how good it is.

    Attributes:
        plan: The best plan found.
        cost_bound: No valid plan costs less.
        object_bound: No valid plan cuts fewer objects.
        pattern_bound: No plan that costs as little as this one has fewer patterns. Under
            `same_output` it speaks of plans with that output.
        proof: What the cost bound rests on.
        timed_out: Whether the time limit cut the work short.
        uncut: What `partial=True` had to leave out of the order.
    """

    plan: CuttingPlan
    cost_bound: Length = attrs.field(kw_only=True)
    object_bound: int = attrs.field(kw_only=True)
    pattern_bound: int = attrs.field(kw_only=True)
    proof: Proof = attrs.field(default=Proof.EXACT, kw_only=True)
    timed_out: bool = attrs.field(default=False, kw_only=True)
    uncut: tuple[Item, ...] = attrs.field(default=(), kw_only=True)

    def __init__(
        self,
        plan: CuttingPlan,
        *,
        cost_bound: LengthLike,
        object_bound: int,
        pattern_bound: int,
        proof: Proof = Proof.EXACT,
        timed_out: bool = False,
        uncut: Iterable[Item] = (),
    ) -> None:
        error = InvalidPlanError
        plan = one_of(CuttingPlan, plan, "a solution's plan", error)
        cost_bound = to_total(cost_bound, "cost_bound", error)
        if cost_bound > plan.cost:
            cost, bound = format_length(plan.cost), format_length(cost_bound)
            raise error(f"cost_bound must be at most the plan's cost of {cost}, got {bound}")
        if proof not in tuple(Proof):
            raise error(f"proof must be one of {', '.join(Proof)}, got {shown(proof)}")
        objects, patterns = plan.object_count, plan.pattern_count
        set_fields(
            self,
            plan=plan,
            cost_bound=cost_bound,
            object_bound=to_count(object_bound, "object_bound", most=objects, error=error),
            pattern_bound=to_count(pattern_bound, "pattern_bound", most=patterns, error=error),
            proof=Proof(proof),
            timed_out=one_of(bool, timed_out, "timed_out", error),
            uncut=tuple_of(Item, uncut, "uncut", error),
        )

    @property
    def cost_optimal(self) -> bool:
        """Whether it is proved that no plan costs less."""
        return self.plan.cost == self.cost_bound

    @property
    def patterns_optimal(self) -> bool:
        """Whether it is proved that no plan this cheap has fewer patterns."""
        return self.plan.pattern_count == self.pattern_bound

    def _repr_svg_(self) -> str:
        return self.plan.to_svg()

    def __str__(self) -> str:
        return solution_table(self)


@final
@attrs.frozen(init=False)
class Merge:
    """One step of a merging reducer: some runs replaced by fewer.

    Attributes:
        removed: The runs taken out.
        added: The runs put in their place.
        plan: The plan after the step.
    """

    removed: tuple[Run, ...]
    added: tuple[Run, ...]
    plan: CuttingPlan

    def __init__(self, removed: Iterable[Run], added: Iterable[Run], plan: CuttingPlan) -> None:
        set_fields(
            self,
            removed=tuple_of(Run, removed, "removed", InvalidPlanError),
            added=tuple_of(Run, added, "added", InvalidPlanError),
            plan=one_of(CuttingPlan, plan, "a merge's plan", InvalidPlanError),
        )

    @property
    def extra_objects(self) -> int:
        """The objects that the step adds."""
        return sum(run.frequency for run in self.added) - sum(run.frequency for run in self.removed)


@final
@attrs.frozen(init=False)
class Frontier(Sequence[Solution]):
    """The choices between material and setups: cost strictly rising, patterns strictly falling.

    Attributes:
        solutions: The points, starting at the least cost.
    """

    solutions: tuple[Solution, ...]

    def __init__(self, solutions: Iterable[Solution]) -> None:
        points = tuple_of(Solution, solutions, "solutions", InvalidPlanError)
        if not points:
            raise InvalidPlanError("a frontier must hold at least one solution, got none")
        for at, (before, after) in enumerate(pairwise(point.plan for point in points), 1):
            if after.problem != before.problem:
                raise InvalidPlanError(f"solutions[{at}] is for another problem")
            if after.cost <= before.cost or after.pattern_count >= before.pattern_count:
                raise InvalidPlanError(
                    f"solutions[{at}] must cost more than the one before, and have fewer patterns"
                )
        set_fields(self, solutions=points)

    def best(self, setup_cost: LengthLike) -> Solution:
        """The point of least `cost + setup_cost * pattern_count`; in a tie, the cheaper one."""
        price = to_length(setup_cost, "setup_cost", zero=True)
        return min(self, key=lambda point: point.plan.cost + price * point.plan.pattern_count)

    def to_svg(self) -> str:
        """A chart of patterns against cost."""
        from cutstock._report import frontier_svg

        return frontier_svg(self)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Solution, ...]: ...
    def __getitem__(self, index: int | slice) -> Solution | tuple[Solution, ...]:
        return self.solutions[index]

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.solutions)

    def __len__(self) -> int:
        return len(self.solutions)

    def __str__(self) -> str:
        return frontier_table(self)
