"""Step 2 for one call: runs the reducers, keeps what they find, and tells the caller."""

from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np

from cutstock._core.clock import now
from cutstock._model import CuttingPlan, Length, Problem, Solution
from cutstock._patterns.archive import Archive
from cutstock._patterns.bounds import open_goal, pattern_bound
from cutstock._patterns.context import Control, SearchContext, with_control
from cutstock._patterns.contract import CallerError, call_checked
from cutstock._patterns.tidy import drop_surplus, tidy
from cutstock._patterns.workspace import Workspace
from cutstock._planning.minimize import Start, least_material
from cutstock._planning.options import Options

Cap: TypeAlias = Callable[[Length], Length]
"""The most that a plan may cost, given the least cost found."""


def allowance(problem: Problem, extra_objects: int) -> Length:
    """The cost of so many objects of the dearest stock."""
    return extra_objects * max(map(problem.cost_of, problem.stocks))


class Progress:
    """The line to `on_progress`. It passes on each plan once."""

    def __init__(self, options: Options) -> None:
        self._listener = options.on_progress
        self._last: CuttingPlan | None = None
        self.wanted = options.on_progress is not None
        self.stopped = False

    def tell(self, solution: Solution) -> bool:
        """Pass on a solution. Returns whether the caller has had enough."""
        if self._listener is not None and not self.stopped and solution.plan != self._last:
            self._last = solution.plan
            answer = self._listener(solution)
            self.stopped = isinstance(answer, bool | np.bool_) and bool(answer)
        return self.stopped


def first_step(problem: Problem, options: Options, progress: Progress) -> Start:
    """Step 1, with its plans shown as progress."""
    on_plan = progress.tell if progress.wanted else None
    return least_material(problem, options.clock, partial=options.partial, on_plan=on_plan)


class Search:
    """All the work of step 2 from one start. Its strands share only what they have found.

    Args:
        shown: Picks the plan to show as progress, given the archive and its newest plan.
    """

    def __init__(
        self,
        start: Start,
        options: Options,
        progress: Progress,
        shown: Callable[[Archive, CuttingPlan], CuttingPlan],
    ) -> None:
        self.options = options
        self._start, self._progress, self._shown = start.solution, progress, shown
        began = now()
        self._space = Workspace(self._start.plan, options.same_output, options.clock, start.prices)
        self._strands: list[Strand] = []
        self._told: CuttingPlan | None = None
        self.plan = drop_surplus(start.solution.plan, self._space)
        self.archive = Archive(self.plan)
        # Each plan of the result will take about as long to finish as the first took to prepare.
        self._seconds_per_plan = now() - began
        self.expect_plans(1)
        self._show(self.plan)

    @property
    def stopped(self) -> bool:
        """Whether the caller has had enough."""
        return self._progress.stopped

    def expect_plans(self, count: int) -> None:
        """Leave the time that it takes to finish so many plans, which counts on huge problems."""
        self.options.clock.keep_back((count + 1) * self._seconds_per_plan)

    def strand(self) -> "Strand":
        """A new line of search from the start, which the work of the others cannot sway."""
        strand = Strand(self, self._space.fresh())
        self._strands.append(strand)
        return strand

    def keep(self, plan: CuttingPlan) -> None:
        """Take a plan that a strand has found."""
        if not self.stopped and self.archive.add(plan):
            self._show(self._shown(self.archive, plan))

    def finished(self, plan: CuttingPlan) -> CuttingPlan:
        """A plan as it leaves the library: tidied, unless the caller wants no more work."""
        if self.stopped or self.options.effort == 0:
            return drop_surplus(plan, self._space)
        return tidy(plan, self._space)

    def solution(self, plan: CuttingPlan) -> Solution:
        """A plan with all that is proved about it."""
        strands = self._strands or [self.strand()]
        bound = max(self._start.pattern_bound, *(each.pattern_bound(plan) for each in strands))
        timed_out = self.options.clock.timed_out
        return attrs.evolve(self._start, plan=plan, pattern_bound=bound, timed_out=timed_out)

    def _show(self, plan: CuttingPlan) -> None:
        if self._progress.wanted and plan is not self._told:
            self._told = plan
            self._progress.tell(self.solution(drop_surplus(plan, self._space)))


class Strand:
    """One line of search, with its own plans, random numbers and proofs."""

    def __init__(self, search: Search, space: Workspace) -> None:
        self._search, self._space = search, space
        self._rng = np.random.default_rng(search.options.seed)
        self.archive = Archive(search.plan)
        self.cost_unit = space.instance.cost_unit

    def run(self, cap: Cap, effort: float, setup_cost: Length | None = None) -> None:
        """Call each reducer once, on the strand's best plan within the cap."""
        search, archive = self._search, self.archive
        control = Control(search.options.clock, workspace=self._space)

        def on_report(plan: CuttingPlan) -> bool:
            if not archive.add(plan):
                return False
            try:
                search.keep(plan)
            except Exception as error:
                raise CallerError(error) from None
            control.max_cost = cap(archive.least_cost)
            return search.stopped or self.is_settled(control.max_cost, setup_cost)

        control.on_report = on_report
        for reducer in search.options.reducers:
            context = self._context(cap(archive.least_cost), control, effort, setup_cost)
            if search.stopped or control.clock.expired():
                return
            try:
                plan = archive.best(context.max_cost, setup_cost)
                context.report(call_checked(reducer, plan, context))
            except CallerError as carried:
                raise carried.error from carried.error.__cause__

    def is_settled(self, max_cost: Length, setup_cost: Length | None = None) -> bool:
        """Whether it is proved that no plan within `max_cost` beats the strand's best."""
        context = self._context(max_cost, setup_cost=setup_cost)
        best = self.archive.best(max_cost, setup_cost)
        return open_goal(best, context, self._search.plan.pattern_count) is None

    def pattern_bound(self, plan: CuttingPlan) -> int:
        """What this strand has proved of the plans that cost no more than `plan`."""
        return pattern_bound(plan, self._context(plan.cost), plan.cost)

    def _context(
        self,
        max_cost: Length,
        control: Control | None = None,
        effort: float = 0,
        setup_cost: Length | None = None,
    ) -> SearchContext:
        same_output = self._search.options.same_output
        context = SearchContext(
            max_cost, setup_cost=setup_cost, same_output=same_output, rng=self._rng, effort=effort
        )
        return with_control(context, control or Control(self._space.clock, workspace=self._space))
