"""Step 1 under a limit on open stacks: the plan of least cost whose runs, as listed, keep it."""

from collections.abc import Callable

import attrs

from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, Runs
from cutstock._material.orders import Costing, lowered, partial_order, unbatched
from cutstock._material.record import Record
from cutstock._material.stacks import search_within
from cutstock._model import (
    CuttingPlan,
    InfeasibleError,
    InvalidProblemError,
    Length,
    Machine,
    Problem,
    Run,
    Solution,
    SolverError,
)
from cutstock._model.values import checked_type
from cutstock._planning.minimize import Start, _Share, bounds_of, least_material
from cutstock._planning.order import QUICK_EFFORT, ordered_within, search_stacks

_FOR_DIVES, _FOR_STEP_2 = 2 / 3, 1 / 3  # shares of the time that is left then
_ORDER_EFFORT = 1 / 4
_CLOSING_PLANS = 3  # Finishing a dive that is cut short takes as long as building so many plans.


def start_within(
    problem: Problem,
    limit: int,
    clock: Clock,
    *,
    partial: bool = False,
    seed: int = 0,
    on_plan: Callable[[Solution], bool] | None = None,
) -> Start:
    """`least_material`, among the plans that keep at most `limit` stacks open.

    No pattern of such a plan has more lengths than the limit. Step 1 with that rule gives the
    bounds, any proof that there is no plan, and often a plan that only needs to be put in order.
    """
    machine = checked_type(Problem, problem, "problem", InvalidProblemError).machine
    narrow = attrs.evolve(problem, machine=narrowed(machine, limit))
    clock = _Share(clock, 0)  # What is kept back here is not to change the caller's own reserve.
    search = _Search(machine, limit, clock, seed, on_plan)
    try:
        relaxed = least_material(
            narrow, clock, partial=partial, on_plan=search.offer, reserve=_FOR_DIVES
        )
    except InfeasibleError as error:
        raise _blamed_on_limit(error, problem, limit, clock) from None
    clock.keep_back(_CLOSING_PLANS * relaxed.seconds)
    search.offer(relaxed.solution, _ORDER_EFFORT)
    search.dive(relaxed, relaxed.solution.plan.cost, _Share(clock, 1 / 2) if partial else clock)
    if search.best is None and partial:
        most = search.most_that_can_be_cut(Instance(narrow))
        search.offer(most.solution)
        search.dive(most, most.solution.cost_bound, clock)
    if search.best is None:
        when = "within the time limit" if clock.timed_out else "by any method at hand"
        raise SolverError(
            f"no plan that keeps max_open_stacks = {limit} was found {when}, though one may exist; "
            f"there is one that keeps {relaxed.solution.plan.open_stacks} stacks open",
            field="max_open_stacks",
            value=limit,
        )
    best = attrs.evolve(search.best, timed_out=clock.timed_out)
    return Start(best, None, Instance(best.plan.problem), relaxed.seconds)


def narrowed(machine: Machine, limit: int) -> Machine:
    """The machine whose patterns have no more lengths than stacks may be open."""
    return attrs.evolve(machine, max_distinct=min(limit, machine.max_distinct or limit))


def _blamed_on_limit(
    error: InfeasibleError, problem: Problem, limit: int, clock: Clock
) -> InfeasibleError:
    """The error for a problem that has no plan of few enough lengths, or no plan at all."""
    if (problem.machine.max_distinct or limit + 1) <= limit:
        return error
    try:
        least_material(problem, clock, on_plan=lambda _: True)
    except InfeasibleError as own:
        return own
    except SolverError:
        pass
    rules = [rule for rule in error.rules if rule != "max_distinct"]
    return InfeasibleError(
        f"max_open_stacks is {limit}, which allows no more than max_distinct = {limit} does, and "
        f"then {error}",
        field="max_open_stacks",
        value=limit,
        items=error.items,
        stocks=error.stocks,
        rules=(*rules, "max_open_stacks"),
    )


@attrs.define
class _Search:
    """Keeps the best solution that is in order, and gives it back the caller's own machine."""

    machine: Machine
    limit: int
    clock: Clock
    seed: int
    on_plan: Callable[[Solution], bool] | None
    best: Solution | None = None
    stopped: bool = False

    def offer(self, solution: Solution, effort: float = QUICK_EFFORT) -> bool:
        """Take a solution's bounds, and its plan if that is better. Says whether to stop."""
        plan = None if self.best is None else self.best.plan
        if plan is None or solution.plan.cost < plan.cost:
            ordered = ordered_within(solution.plan, self.limit, self.clock, effort=effort)
            if ordered is not None:
                plan = ordered
                if ordered.problem.machine != self.machine:
                    plan = CuttingPlan(self._own(ordered.problem), ordered.runs)
        if plan is not None:
            self.best = attrs.evolve(solution, plan=plan)
            self.stopped = self.stopped or (self.on_plan is not None and self.on_plan(self.best))
        return self.stopped

    def dive(self, start: Start, goal: Length, clock: Clock) -> None:
        """Look for a plan of the same problem that keeps the limit, and costs at most `goal`."""
        solution, instance = start.solution, start.instance
        if self.stopped or (self.best is not None and self.best.plan.cost <= goal):
            return
        costing = Costing(instance)
        record = Record(costing.order)
        record.raise_bound(costing.within(goal))

        def should_stop() -> bool:
            plan = _plan(instance, record.runs or {}, self._own(instance.problem))
            return self.offer(attrs.evolve(solution, plan=plan))

        share = _Share(clock, _FOR_STEP_2, needed=lambda: self.best is None)
        columns = (instance.column(run.pattern) for run in solution.plan.runs)
        search_within(record, self.limit, columns, share, self.seed, should_stop, self._in_order)

    def most_that_can_be_cut(self, instance: Instance) -> Start:
        """A plan for as much of the order as the limit allows, with the LP's bounds."""
        record = Record(partial_order(instance))
        record.offer({})
        share = _Share(self.clock, 1 / 2)
        search_within(record, self.limit, (), share, self.seed, lambda: False, self._in_order)
        problem, uncut = lowered(instance, unbatched(instance, record.runs or {}))
        start = bounds_of(_plan(instance, record.runs or {}, problem), self.clock)
        return start._replace(solution=attrs.evolve(start.solution, uncut=uncut))

    def _own(self, problem: Problem) -> Problem:
        return attrs.evolve(problem, machine=self.machine)

    def _in_order(self, runs: Runs) -> Runs | None:
        columns = list(runs)
        items = (dict(column.counts) for column in columns)
        search = search_stacks(items, QUICK_EFFORT, self.clock, self.seed, self.limit)
        ordered = {columns[at]: runs[columns[at]] for at in search.sequence}
        return ordered if search.stacks <= self.limit else None


def _plan(instance: Instance, batches: Runs, problem: Problem) -> CuttingPlan:
    runs = unbatched(instance, batches).items()
    return CuttingPlan(problem, [Run(instance.pattern(c), n) for c, n in runs])
