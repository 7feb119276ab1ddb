"""Step 2 for one call: starts lines of search, keeps what they find, and tells the caller."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

import attrs

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import now
from cutstock._material.listed.fewest import ever_fewer_runs
from cutstock._material.orders import Costing, unbatched
from cutstock._model import CuttingPlan, Length, Run, Solution
from cutstock._model.worth import has_values
from cutstock._patterns.archive import Archive, leftovers
from cutstock._patterns.context import SearchContext
from cutstock._patterns.contract import surviving
from cutstock._patterns.exact import ExactFinish
from cutstock._patterns.plain import StandIn, relaxation, restriction
from cutstock._patterns.tidy import drop_surplus, tidy
from cutstock._patterns.values import topped_up
from cutstock._patterns.workspace import Workspace, without_notes
from cutstock._planning.allowance import Allowance
from cutstock._planning.line import SearchLine
from cutstock._planning.minimize import Start
from cutstock._planning.options import Options
from cutstock._planning.order import ordered_within

# A line that fixes offcuts and fillers starts anew, so many times, from a plan with better ones.
_FRESH_STARTS = 3
# The exact search with values: the most lengths, and its work at an effort of 1.
_FEW_LENGTHS, _LISTED_WORK, _MAX_LISTED_EFFORT = 12, 0.3 * SECOND, 16


class PatternSearch:
    """All the work of step 2 from one start. Its lines share only what they have found.

    Args:
        allowance: The most that the caller will spend.
        show_each: Whether progress shows each plan that is kept, and not only the best.
        old: Runs whose patterns win a tie in cost and number of patterns.
    """

    def __init__(
        self,
        start: Start,
        options: Options,
        allowance: Allowance,
        *,
        show_each: bool = False,
        old: Iterable[Run] = (),
    ) -> None:
        began = now()
        self.options, self.allowance = options, allowance
        self._start, self._progress, self._show_each = start.solution, options.progress, show_each
        self.first = plan = start.solution.plan
        self.problem, self._valued = plan.problem, has_values(plan.problem)
        self._instance = start.instance
        self._old = {run.pattern for run in old}
        limited = self._valued or options.max_open_stacks is not None
        self.accepts = self._accepts if limited else None
        self._space: Workspace | None = None
        if not self._valued:
            self._space = Workspace(
                plan, options.same_output, options.clock, start.prices, start.instance
            )
        self._provers: list[SearchLine] = []
        self._refuted: list[tuple[int, Length]] = []  # No plan has so few patterns at this cost.
        self._told: CuttingPlan | None = None
        self.first = self._without_surplus(plan)
        self._archive = Archive(self.first, tie=self._tie)
        # Each plan of the result will take about as long to finish as the first took to prepare.
        # With values it is built three times: it goes to a stand-in and back.
        self._seconds_per_plan = max(now() - began, start.seconds * (3 if self._valued else 1))
        self._spared, self._halfway = 0.0, math.inf
        self.expect_plans(1)
        self._show(self.first)

    @property
    def stopped(self) -> bool:
        """Whether the caller has had enough."""
        return self._progress.stopped

    def is_over(self) -> bool:
        """Whether the caller has had enough or time is up. Ask only when there is work left."""
        return self.stopped or self.options.clock.expired()

    def expect_plans(self, count: int) -> None:
        """Leave the time that it takes to finish so many plans, which counts on huge problems."""
        self._closing = (count + 1) * self._seconds_per_plan
        self._spare(self._spared)

    @contextmanager
    def sparing(self, share: float) -> Iterator[None]:
        """In the block, leave a share of the time, unless a plan turns up in its second half."""
        if math.isfinite(left := self.options.clock.remaining()):
            self._halfway = now() + left / 2
            self._spare(share * left)
        yield
        self._spare(0)

    def _spare(self, seconds: float) -> None:
        self._spared = seconds
        self.options.clock.keep_back(self._closing + seconds)

    def plans(self) -> list[CuttingPlan]:
        """The plans within the allowance that no other beats, cost rising and patterns falling."""
        plans, allowance = self._archive.plans(), self.allowance
        max_cost = allowance.max_cost(plans[0].cost)
        bases = plans[:1] + [self.first] * (self.first.cost == plans[0].cost)
        return [
            plan
            for plan in plans
            if plan.cost <= max_cost and all(allowance.has_objects_for(plan, b) for b in bases)
        ]

    def best(self) -> CuttingPlan:
        """The best plan so far."""
        plans = self.plans()
        return Archive(*plans).best(plans[-1].cost, self.allowance.setup_cost)

    def kept(self, plan: CuttingPlan) -> int:
        """How many of the old patterns a plan has."""
        return sum(run.pattern in self._old for run in plan.runs) if self._old else 0

    def line(self, plan: CuttingPlan | None = None) -> SearchLine:
        """A new line of search, by default from the start."""
        line = self._line(restriction(plan or self.first))
        if not self._valued:
            self._provers.append(line)
        return line

    def run(
        self,
        line: SearchLine,
        allowance: Allowance,
        effort: float,
        fresh_starts: int = _FRESH_STARTS,
    ) -> SearchLine:
        """Run the reducers on a line. Returns it, or the line that has taken its place."""
        luckier: list[CuttingPlan] = []

        def keep(plan: CuttingPlan) -> bool:
            kept = self.keep(plan)
            if fresh_starts and kept and kept.cost < line.least_cost:
                luckier.append(kept)
            return self.stopped or bool(luckier)

        if not self.stopped:
            line.run(self.options.reducers, allowance, effort, keep)
        if luckier:
            return self.run(self.line(luckier[-1]), allowance, effort, fresh_starts - 1)
        return line

    def run_without_values(self, effort: float) -> None:
        """Search as if nothing had a value: for bounds, and for plans that give some value up."""
        if not self._valued or self.is_over() or not self._relaxed.stand_in.plain.runs:
            return
        allowance = attrs.evolve(self.allowance, base=self.allowance.base or self.plans()[0])
        stand_in = self._relaxed.stand_in
        self.keep(stand_in.lifted(stand_in.plain) or self.first)  # It has lost its fillers.
        if allowance.extra_cost:
            reducers = self.options.reducers
        else:
            reducers = (ExactFinish(),) if self.options.runs_defaults else ()
            allowance = Allowance(base=allowance.base)

        def keep(plan: CuttingPlan) -> bool:
            self.keep(plan)
            return self.stopped

        self._relaxed.run(reducers, allowance, effort, keep)

    def run_with_values(self, effort: float) -> None:
        """Search a small problem exactly as it is, since neither stand-in has all its plans."""
        options, first = self.options, self.first
        if not self._valued or options.same_output or not options.runs_defaults:
            return
        if len((instance := self._instance).lengths) > _FEW_LENGTHS:
            return
        costing = Costing(instance)
        floor = costing.within(self._start.cost_bound)
        for cap in sorted({first.cost, self.allowance.max_cost(first.cost)}):
            fewest = self.plans()[0].pattern_count
            if not effort or self._pattern_bound(cap) >= fewest or self.is_over():
                continue
            budget = Budget(options.clock, min(effort, _MAX_LISTED_EFFORT) * _LISTED_WORK)
            costs = floor, costing.within(cap)
            for step in ever_fewer_runs(costing.order, first.pattern_count - 1, costs, budget):
                plan = step.runs and instance.plan(unbatched(instance, step.runs))
                if step.complete:
                    below = costing.cost(costing.within(plan.cost) - 1) if plan else cap
                    self._refuted.append((step.max_runs, below))
                if plan:
                    self.keep(plan)
                if self.stopped:
                    return

    def keep(self, plan: CuttingPlan) -> CuttingPlan | None:
        """Take a plan that has been found. Returns it as it is taken, unless it is passed over."""
        fuller = topped_up(plan) if self._valued and not self.options.same_output else plan
        admitted = self.admitted(fuller, plan) or self.admitted(plan, plan)
        if admitted and self._archive.add(admitted):
            if now() > self._halfway:
                self._spare(0)
            self._show(admitted if self._show_each else self.best())
        return admitted

    def admitted(self, plan: CuttingPlan, like: CuttingPlan) -> CuttingPlan | None:
        """The plan, in an order that keeps the caller's limits, if there is one."""
        if not self.allowance.has_objects_for(plan, self.first):
            return None
        limit = self.options.max_open_stacks
        return plan if limit is None else ordered_within(plan, limit, self.options.clock, like=like)

    def finished(self, plan: CuttingPlan) -> CuttingPlan:
        """A plan as it leaves the library: tidied, unless the caller wants no more work."""
        if not (self.stopped or self.options.effort == 0 or self._is_late()):
            with surviving("Tidying"):
                return self._touched(plan, tidy)
        return self._without_surplus(plan)

    def solution(self, plan: CuttingPlan) -> Solution:
        """A plan with all that is proved about it."""
        bound, timed_out = self._pattern_bound(plan.cost), self.options.clock.timed_out
        return attrs.evolve(self._start, plan=plan, pattern_bound=bound, timed_out=timed_out)

    def result(self, plan: CuttingPlan) -> Solution:
        """The solution that the call returns, which is also the last that progress shows."""
        self._progress.tell(solution := self.solution(plan))
        return solution

    def prover(self) -> SearchLine:
        """A line whose prices and bounds are true of the real problem."""
        return self._relaxed if self._valued else (self._provers or [self.line()])[0]

    def _pattern_bound(self, max_cost: Length) -> int:
        provers = self._provers or ([] if self._is_late() else [self.prover()])
        bounds = [each.pattern_bound(max_cost) for each in provers]
        bounds += [patterns + 1 for patterns, cost in self._refuted if cost >= max_cost]
        return max([self._start.pattern_bound, *bounds])

    @cached_property
    def _relaxed(self) -> SearchLine:
        self._provers.append(line := self._line(relaxation(self.first, self.options.same_output)))
        return line

    def _line(self, stand_in: StandIn) -> SearchLine:
        options = self.options
        if self._space is None:
            space = Workspace(stand_in.plain, options.same_output, options.clock)
        else:
            space = without_notes(self._space)
        return SearchLine(stand_in, space, options, self.accepts)

    def _tie(self, plan: CuttingPlan) -> tuple[Length, ...]:
        return -self.kept(plan), *leftovers(plan)

    def _accepts(self, plan: CuttingPlan) -> bool:
        return self.admitted(plan, plan) is not None

    def _is_late(self) -> bool:
        return self.options.clock.timed_out and not self.options.clock.remaining()

    def _without_surplus(self, plan: CuttingPlan) -> CuttingPlan:
        if not plan.surplus:
            return plan
        return self._touched(
            plan, lambda each, context: drop_surplus(each, context.workspace(each))
        )

    def _touched(
        self, plan: CuttingPlan, touch: Callable[[CuttingPlan, SearchContext], CuttingPlan]
    ) -> CuttingPlan:
        """The plan after a last touch, unless that does harm."""
        touched = self.admitted(self._line(restriction(plan)).finished(touch), plan) or plan
        return min(touched, plan, key=lambda at: (at.cost, at.pattern_count, self._tie(at)))

    def _show(self, plan: CuttingPlan) -> None:
        if self._progress.wanted and not self.stopped and plan is not self._told:
            self._told = plan
            self._progress.tell(self.solution(self._without_surplus(plan)))
