"""Step 1 under a limit on open stacks: the plan of least cost whose runs, as listed, keep it."""

from collections.abc import Callable

import attrs

from cutstock._core.clock import Clock, EarlyClock
from cutstock._core.instance import Instance, Runs
from cutstock._material.orders import Costing, partial_order, unbatched
from cutstock._material.record import Record
from cutstock._material.stacks import search_within
from cutstock._model import CuttingPlan, InfeasibleError, Length, Machine, Problem, Run, SolverError
from cutstock._planning.least_cost import (
    FOR_STEP_2,
    Start,
    bounds_of,
    cut_short,
    least_cost,
    not_found,
)
from cutstock._planning.search import Search
from cutstock._planning.sequence import QUICK_EFFORT, search_stacks

_FOR_DIVES = 2 / 3  # of the time
_SEQUENCE_EFFORT = 1 / 4


def start_within(search: Search, limit: int) -> None:
    """Give the search the cheapest plan that is found to keep at most `limit` stacks open.

    No pattern of such a plan has more lengths than the limit. Step 1 with that rule gives the
    bounds, any proof that there is no plan, and often a plan that only needs to be put in sequence.
    """
    problem, clock, is_partial = search.given, search.clock, search.options.partial
    narrow = attrs.evolve(problem, machine=narrowed(problem.machine, limit))
    try:
        relaxed = least_cost(
            narrow, clock, partial=is_partial, on_plan=search.offer, reserve=_FOR_DIVES
        )
    except InfeasibleError as error:
        raise _blamed_on_limit(error, problem, limit, clock) from None
    search.offer(relaxed, _SEQUENCE_EFFORT)
    time = EarlyClock(clock, 1 / 2) if is_partial else clock
    _dive(search, limit, relaxed, relaxed.solution.plan.cost, time)
    if search.start is None and is_partial:
        search.offer(most := _most_that_can_be_cut(search, limit, Instance(narrow)))
        _dive(search, limit, most, most.solution.cost_bound, clock)
    if search.start is None:
        other = f"; there is one that keeps {relaxed.solution.plan.open_stacks} stacks open"
        what = f"plan that keeps max_open_stacks = {limit}"
        raise not_found(clock, what, other, field="max_open_stacks", value=limit)
    search.start = search.start._replace(instance=Instance(search.problem), prices=None)


def narrowed(machine: Machine, limit: int) -> Machine:
    """The machine whose patterns have no more lengths than stacks may be open."""
    return attrs.evolve(machine, max_distinct=min(limit, machine.max_distinct or limit))


def _dive(search: Search, limit: int, start: Start, goal: Length, clock: Clock) -> None:
    """Look for a plan of the start's problem that keeps the limit, and costs at most `goal`."""
    if search.stopped or (search.start is not None and search.first.cost <= goal):
        return
    instance, costing = start.instance, Costing(start.instance)
    own = attrs.evolve(instance.problem, machine=search.given.machine)
    record = Record(costing.order)
    record.raise_bound(costing.within(goal))

    def should_stop() -> bool:
        return search.offer(start.with_plan(_plan(instance, record.runs or {}, own)))

    share = EarlyClock(clock, FOR_STEP_2, needed=lambda: search.start is None)
    columns = (instance.column(run.pattern) for run in start.solution.plan.runs)
    seed, in_sequence = search.options.seed, _sequencer(search, limit)
    search_within(record, limit, columns, share, seed, should_stop, in_sequence)


def _most_that_can_be_cut(search: Search, limit: int, instance: Instance) -> Start:
    """A plan for as much of the order as the limit allows, with the LP's bounds."""
    record, share = Record(partial_order(instance)), EarlyClock(search.clock, 1 / 2)
    record.offer({})
    seed, in_sequence = search.options.seed, _sequencer(search, limit)
    search_within(record, limit, (), share, seed, lambda: False, in_sequence)
    smaller, uncut, batches = cut_short(instance, record.runs or {})
    return bounds_of(_plan(smaller, batches, smaller.problem), search.clock, uncut)


def _sequencer(search: Search, limit: int) -> Callable[[Runs], Runs | None]:
    def in_sequence(runs: Runs) -> Runs | None:
        columns = list(runs)
        items = (dict(column.counts) for column in columns)
        found = search_stacks(items, QUICK_EFFORT, search.clock, search.options.seed, limit)
        sequenced = {columns[at]: runs[columns[at]] for at in found.sequence}
        return sequenced if found.stacks <= limit else None

    return in_sequence


def _plan(instance: Instance, batches: Runs, problem: Problem) -> CuttingPlan:
    runs = unbatched(instance, batches).items()
    return CuttingPlan(problem, [Run(instance.pattern(column), n) for column, n in runs])


def _blamed_on_limit(
    error: InfeasibleError, problem: Problem, limit: int, clock: Clock
) -> InfeasibleError:
    """The error for a problem that has no plan of few enough lengths, or no plan at all."""
    if (problem.machine.max_distinct or limit + 1) <= limit:
        return error
    try:
        least_cost(problem, clock, on_plan=lambda _: True)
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
