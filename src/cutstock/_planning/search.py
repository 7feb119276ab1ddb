"""The search of one call. Every method hands its plans to it, and asks it whether to go on."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

import attrs
import numpy as np

from cutstock._core.clock import EarlyClock, now
from cutstock._model import CuttingPlan, InvalidProblemError, Length, Problem, Run, Solution
from cutstock._model.values import checked_type
from cutstock._model.worth import has_values
from cutstock._patterns.best import BestPlans, leftovers, standing
from cutstock._patterns.context import SearchContext
from cutstock._patterns.contract import surviving
from cutstock._patterns.stand_in import StandIn, relaxation, restriction
from cutstock._patterns.tidy import drop_surplus, tidy
from cutstock._patterns.values import topped_up
from cutstock._patterns.workspace import Workspace, without_notes
from cutstock._planning.allowance import Allowance
from cutstock._planning.least_cost import Start
from cutstock._planning.line import SearchLine
from cutstock._planning.options import Options
from cutstock._planning.sequence import QUICK_EFFORT, sequenced_within


class Search:
    """The aim, the allowance, the time, the bounds and the best plans of one call.

    Step 1 hands over its solutions with `offer`. `begin` then fixes the allowance, and step 2
    hands over its plans with `keep`.

    Args:
        show_each: Whether progress shows each plan that is kept, and not only the best.

    Attributes:
        given: The caller's problem.
        stopped: Whether `on_progress` has said that it has had enough.
        start: The best that step 1 has offered, if anything.
        first: The plan that step 2 starts from.
        refuted: Numbers of patterns, each with a cost up to which no plan has so few.
    """

    first: CuttingPlan

    def __init__(self, problem: Problem, options: Options, *, show_each: bool = False) -> None:
        self.given = checked_type(Problem, problem, "problem", InvalidProblemError)
        self.options, self.clock, self._show_each = options, options.clock, show_each
        self.stopped, self.allowance = False, Allowance()
        self.start: Start | None = None
        self.refuted: list[tuple[int, Length]] = []
        self._provers: list[SearchLine] = []
        self._shown: CuttingPlan | None = None  # as it was kept
        self._told: CuttingPlan | None = None  # as the caller got it
        self._seconds_per_plan = self._closing = self._spared = 0.0
        self._halfway = math.inf

    @property
    def problem(self) -> Problem:
        """What the plans are for. Under `partial` its demands may be lower than the caller's."""
        return self.first.problem

    # Whether to stop

    def is_over(self) -> bool:
        """Whether the caller has had enough or time is up. Ask only when there is work left."""
        return self.stopped or self.clock.expired()

    def expect_plans(self, count: int) -> None:
        """Leave the time that it takes to finish so many plans, which counts on huge problems."""
        self._closing = (count + 1) * self._seconds_per_plan
        self._spare(self._spared)

    @contextmanager
    def sparing(self, share: float) -> Iterator[None]:
        """In the block, leave a share of the time, unless a plan turns up in its second half."""
        if math.isfinite(left := self.clock.remaining()):
            self._halfway = now() + left / 2
            self._spare(share * left)
        yield
        self._spare(0)

    def _spare(self, seconds: float) -> None:
        self._spared = seconds
        self.clock.keep_back(self._closing + seconds)

    def _is_late(self) -> bool:
        return self.clock.timed_out and not self.clock.remaining()

    # Which plans are best

    def take(self, start: Start, effort: float = QUICK_EFFORT) -> None:
        """Take step 1's latest bounds, and its plan unless that breaks the limit on stacks.

        `effort` goes into finding a sequence of its runs that keeps the limit.
        """
        plan: CuttingPlan | None = start.solution.plan
        self._seconds_per_plan = start.seconds
        if (limit := self.options.max_open_stacks) is not None:
            self.expect_plans(2)  # A dive that is cut short has to be finished.
            plan = self._cheaper_in_sequence(start.solution.plan, limit, effort)
        if plan is not None:
            self.start, self.first = start.with_plan(plan), plan

    def _cheaper_in_sequence(
        self, plan: CuttingPlan, limit: int, effort: float
    ) -> CuttingPlan | None:
        held = self.start and self.first
        if held and held.cost <= plan.cost:
            return held
        found = sequenced_within(plan, limit, self.clock, effort=effort)
        if found and found.problem.machine != self.given.machine:  # Step 1 had a narrower one.
            return CuttingPlan(attrs.evolve(found.problem, machine=self.given.machine), found.runs)
        return found or held

    def offer(self, start: Start, effort: float = QUICK_EFFORT) -> bool:
        """`take` a solution, and show the best as progress. Returns whether to stop."""
        self.take(start, effort)
        if self.start is not None:
            self.tell(self.start.solution)
        return self.stopped

    def begin(self, allowance: Allowance | None = None, old: Iterable[Run] = ()) -> None:
        """Go on to step 2, by default with the allowance that the options give.

        A tie in cost and patterns goes to the plan with more of the `old` patterns.
        """
        began, options, self._old = now(), self.options, {run.pattern for run in old}
        self.allowance = allowance or Allowance.of(
            self.first, options.extra_objects, options.setup_cost
        )
        self.first = self._without_surplus(self.first)
        self._best = BestPlans(self.first, tie=self._tie)
        # With values a plan is built three times: it goes to a stand-in and back.
        builds = 3 if has_values(self.problem) else 1
        self._seconds_per_plan = max(now() - began, builds * self._seconds_per_plan)
        self.expect_plans(1)
        self._show(self.first)

    def keep(self, plan: CuttingPlan) -> CuttingPlan | None:
        """Take a plan that has been found. Returns it as it is taken, unless it is passed over."""
        may_top_up = has_values(self.problem) and not self.options.same_output
        admitted = self.admitted(topped_up(plan) if may_top_up else plan, plan)
        admitted = admitted or self.admitted(plan, plan)
        if admitted and self._best.add(admitted):
            if now() > self._halfway:
                self._spare(0)
            self._show(admitted if self._show_each else self.best())
        return admitted

    def admitted(self, plan: CuttingPlan, like: CuttingPlan) -> CuttingPlan | None:
        """The plan, in a sequence that keeps the caller's limits, if there is one."""
        if not self.allowance.has_objects_for(plan, self.first):
            return None
        limit = self.options.max_open_stacks
        return plan if limit is None else sequenced_within(plan, limit, self.clock, like=like)

    def accepts(self, plan: CuttingPlan) -> bool:
        """Whether a plan would be admitted."""
        return self.admitted(plan, plan) is not None

    def plans(self) -> list[CuttingPlan]:
        """The plans that may be returned and that no other beats, the cheapest first."""
        return list(filter(self.may_return, self._best.plans))

    def may_return(self, plan: CuttingPlan) -> bool:
        """Whether a plan is within the allowance, and has no more patterns than the caller's."""
        allowance, cheapest = self.allowance, self._best.plans[0]
        bases = [cheapest, self.first] if self.first.cost == cheapest.cost else [cheapest]
        return (
            plan.cost <= allowance.max_cost(cheapest.cost)
            and plan.pattern_count <= (allowance.base or plan).pattern_count
            and all(allowance.has_objects_for(plan, base) for base in bases)
        )

    def best(self) -> CuttingPlan:
        """The best plan so far."""
        plans = self.plans() or self._best.plans
        return min(plans, key=lambda plan: standing(plan, self.allowance.setup_cost))

    def old_patterns_in(self, plan: CuttingPlan) -> int:
        """How many of the old patterns a plan has."""
        return sum(run.pattern in self._old for run in plan.runs) if self._old else 0

    def _tie(self, plan: CuttingPlan) -> tuple[Length, ...]:
        return -self.old_patterns_in(plan), *leftovers(plan)

    # Lines of search, and what they prove

    def aside(self, max_open_stacks: int) -> "Search":
        """A silent search of the same problem in the same time, within a limit on stacks."""
        options = copy.copy(self.options)
        options.max_open_stacks, options.partial = max_open_stacks, False
        options.on_progress, options.clock = None, EarlyClock(self.clock, 0)
        return Search(self.problem if self.start else self.given, options)

    def line(self, plan: CuttingPlan | None = None) -> SearchLine:
        """A new line of search, by default from the first plan."""
        line = self._line(restriction(plan or self.first))
        if not has_values(self.problem):
            self._provers.append(line)
        return line

    @cached_property
    def relaxed_line(self) -> SearchLine:
        """Where there are values, the line that searches as if there were none."""
        self._provers.append(line := self._line(relaxation(self.first, self.options.same_output)))
        return line

    def prover(self) -> SearchLine:
        """A line whose prices and bounds are true of the real problem."""
        if has_values(self.problem):
            return self.relaxed_line
        return self._provers[0] if self._provers else self.line()

    def pattern_bound(self, max_cost: Length) -> int:
        """No plan that costs at most so much has fewer patterns."""
        provers = self._provers or ([] if self._is_late() else [self.prover()])
        bounds = [each.pattern_bound(max_cost) for each in provers]
        bounds += [patterns + 1 for patterns, cost in self.refuted if cost >= max_cost]
        return max([self.started.solution.pattern_bound, *bounds])

    def _line(self, stand_in: StandIn) -> SearchLine:
        options = self.options
        if stand_in.origins:
            space = Workspace(stand_in.plain, options.same_output, self.clock)
        else:
            space = without_notes(self._space)
        return SearchLine(stand_in, space, options, self.accepts)

    @cached_property
    def _space(self) -> Workspace:
        start, same_output = self.started, self.options.same_output
        return Workspace(start.solution.plan, same_output, self.clock, start.prices, start.instance)

    # What the caller gets

    @property
    def started(self) -> Start:
        """`start`, once step 1 has a plan."""
        assert self.start is not None
        return self.start

    def finished(self, plan: CuttingPlan) -> CuttingPlan:
        """A plan as it leaves the library: tidied, unless the caller wants no more work."""
        if not (self.stopped or self.options.effort == 0 or self._is_late()):
            with surviving("Tidying"):
                return self._touched(plan, tidy)
        return self._without_surplus(plan)

    def solution(self, plan: CuttingPlan) -> Solution:
        """A plan with all that is proved about it."""
        bound, solution = self.pattern_bound(plan.cost), self.started.solution
        return attrs.evolve(
            solution, plan=plan, pattern_bound=bound, timed_out=self.clock.timed_out
        )

    def tell(self, solution: Solution) -> Solution:
        """Pass a solution on to `on_progress`, unless that has seen its plan. Returns it."""
        listener = self.options.on_progress
        if listener is not None and not self.stopped and solution.plan != self._told:
            self._told = solution.plan
            answer = listener(solution)
            self.stopped = isinstance(answer, bool | np.bool_) and bool(answer)
        return solution

    def _show(self, plan: CuttingPlan) -> None:
        is_wanted = self.options.on_progress is not None and not self.stopped
        if is_wanted and plan is not self._shown and (self._show_each or self.may_return(plan)):
            self._shown = plan
            self.tell(self.solution(self._without_surplus(plan)))

    def _without_surplus(self, plan: CuttingPlan) -> CuttingPlan:
        if not plan.surplus:
            return plan
        return self._touched(plan, lambda each, at: drop_surplus(each, at.workspace(each)))

    def _touched(
        self, plan: CuttingPlan, touch: Callable[[CuttingPlan, SearchContext], CuttingPlan]
    ) -> CuttingPlan:
        """The plan after a last touch, unless that does harm."""
        line = self._line(stand_in := restriction(plan))
        lifted = stand_in.lifted(touch(stand_in.plain, line.context(stand_in.plain.cost)))
        touched = self.admitted(lifted or plan, plan) or plan
        return min(touched, plan, key=lambda at: (at.cost, at.pattern_count, self._tie(at)))
