"""What the solvers give back."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import Literal, final, overload

import attrs

from cutstock._model.errors import InvalidPlanError
from cutstock._model.item import Item
from cutstock._model.numbers import (
    Length,
    LengthLike,
    brief_repr,
    format_length,
    refusal,
    to_count,
    to_length,
    to_total,
)
from cutstock._model.pattern import Run
from cutstock._model.plan import CuttingPlan
from cutstock._model.values import checked_type, set_fields, table_text, tuple_of


class Proof(StrEnum):
    """What a solution's cost bound rests on.

    Examples:
        >>> from cutstock import Item, Problem, Proof, solve
        >>> solve(Problem([Item(2400, 4)], 6000)).proof is Proof.EXACT
        True
    """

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

    Raises:
        InvalidPlanError: A bound lies above what the plan achieves.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> solution = solve(Problem([Item(2400, 4), Item(1100, 2)], stock=6000))
        >>> solution.plan.object_count, solution.cost_optimal, solution.patterns_optimal
        (2, True, True)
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
        plan = checked_type(CuttingPlan, plan, "a solution's plan", error)
        cost_bound = to_total(cost_bound, "cost_bound", error)
        if cost_bound > plan.cost:
            cost, bound = format_length(plan.cost), format_length(cost_bound)
            raise error(f"cost_bound must be at most the plan's cost of {cost}, got {bound}")
        if proof not in tuple(Proof):
            raise error(f"proof must be one of {', '.join(Proof)}, got {brief_repr(proof)}")
        objects, patterns = plan.object_count, plan.pattern_count
        set_fields(
            self,
            plan=plan,
            cost_bound=cost_bound,
            object_bound=to_count(object_bound, "object_bound", most=objects, error=error),
            pattern_bound=to_count(pattern_bound, "pattern_bound", most=patterns, error=error),
            proof=Proof(proof),
            timed_out=checked_type(bool, timed_out, "timed_out", error),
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

    __str__ = table_text


@final
@attrs.frozen(init=False)
class Merge:
    """One step of a merging reducer: some runs replaced by fewer.

    Attributes:
        removed: The runs taken out.
        added: The runs put in their place.
        plan: The plan after the step.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Kombi, Pattern, Problem, Run
        >>> runs = [Run(Pattern(10, {4: 2}), 1), Run(Pattern(10, {5: 2}), 1)]
        >>> plan = CuttingPlan(Problem([Item(4, 2), Item(5, 2)], 10), runs)
        >>> [merge] = Kombi().merges(plan)
        >>> len(merge.removed), len(merge.added), merge.extra_objects
        (2, 1, 0)
    """

    removed: tuple[Run, ...]
    added: tuple[Run, ...]
    plan: CuttingPlan

    def __init__(self, removed: Iterable[Run], added: Iterable[Run], plan: CuttingPlan) -> None:
        set_fields(
            self,
            removed=tuple_of(Run, removed, "removed", InvalidPlanError),
            added=tuple_of(Run, added, "added", InvalidPlanError),
            plan=checked_type(CuttingPlan, plan, "a merge's plan", InvalidPlanError),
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

    Raises:
        InvalidPlanError: The solutions are not in that order, or not for one problem.

    Examples:
        >>> from cutstock import Item, Problem, tradeoff
        >>> frontier = tradeoff(Problem([Item(5, 4), Item(4, 2), Item(3, 4)], stock=10))
        >>> [(point.plan.object_count, point.plan.pattern_count) for point in frontier]
        [(4, 2)]
        >>> frontier.best(setup_cost=5) is frontier[0]
        True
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

    _repr_svg_ = to_svg

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Solution, ...]: ...
    def __getitem__(self, index: int | slice) -> Solution | tuple[Solution, ...]:
        return self.solutions[index]

    def __len__(self) -> int:
        return len(self.solutions)

    __str__ = table_text


@final
@attrs.frozen(init=False)
class RunOrder:
    """A plan with its runs put in sequence, and what is known about how good that sequence is.

    Attributes:
        plan: The same runs, in the new sequence.
        bound: No sequence of these runs has a lower figure.
        by: The figure, which is the plan's property of that name.
        timed_out: Whether the time limit cut the work short.

    Raises:
        InvalidPlanError: The bound lies above the plan's figure.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Pattern, Problem, Run, order_runs
        >>> counts = [{6: 1, 4: 1}, {5: 1, 3: 1}, {6: 1, 2: 1}]
        >>> problem = Problem([Item(6, 2), Item(5, 1), Item(4, 1), Item(3, 1), Item(2, 1)], 10)
        >>> plan = CuttingPlan(problem, [Run(Pattern(10, each), 1) for each in counts])
        >>> sequence = order_runs(plan)
        >>> plan.open_stacks, sequence.plan.open_stacks, sequence.optimal
        (3, 2, True)
    """

    plan: CuttingPlan
    bound: int = attrs.field(kw_only=True)
    by: Literal["open_stacks", "knife_moves"] = attrs.field(default="open_stacks", kw_only=True)
    timed_out: bool = attrs.field(default=False, kw_only=True)

    def __init__(
        self,
        plan: CuttingPlan,
        *,
        bound: int,
        by: Literal["open_stacks", "knife_moves"] = "open_stacks",
        timed_out: bool = False,
    ) -> None:
        error = InvalidPlanError
        if by not in ("open_stacks", "knife_moves"):
            raise refusal(error, "by", "must be 'open_stacks' or 'knife_moves'", by)
        set_fields(
            self,
            plan=checked_type(CuttingPlan, plan, "a sequence's plan", error),
            bound=to_count(bound, "bound", most=getattr(plan, by), error=error),
            by=by,
            timed_out=checked_type(bool, timed_out, "timed_out", error),
        )

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no sequence is better."""
        return bool(getattr(self.plan, self.by) == self.bound)

    def _repr_svg_(self) -> str:
        return self.plan.to_svg()

    __str__ = table_text
