"""`tradeoff`: what more material buys in setups."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count

import numpy as np

from cutstock._model import CuttingPlan, Frontier, Length, Problem, Solution, to_count
from cutstock._patterns.archive import Archive
from cutstock._patterns.context import Reducer
from cutstock._patterns.rounds import rounds_within
from cutstock._planning.defaults import DEFAULT_REDUCERS
from cutstock._planning.options import Options
from cutstock._planning.search import Progress, Search, Strand, allowance, first_step

_CAPS_PER_SWEEP = 10
_SHARE_PER_CAP = 1 / 3  # of a pass's effort; each search starts from what the last one found


def tradeoff(
    problem: Problem,
    *,
    max_extra_objects: int | None = None,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
    on_progress: Callable[[Solution], object] | None = None,
) -> Frontier:
    """Every choice found between material and setups, starting at the least cost.

    It makes the search that `solve` makes and many more, so its first point is at least as good.

    Args:
        problem: The order, the stock and the machine.
        max_extra_objects: The frontier ends at the least cost plus so many objects of the dearest
            stock. By default 10% of the objects, and at least 5.
        effort: As for `solve`.
        time_limit: Seconds for the whole frontier.
        seed: As for `solve`.
        reducers: As for `solve`. They are called several times for each point.
        on_progress: Receives each solution that no earlier one matches in both cost and patterns,
            and stops the search by returning `True`.

    Returns:
        Solutions with cost strictly rising and patterns strictly falling.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.
        ReducerError: A reducer broke its contract, or raised an exception.
    """
    if max_extra_objects is not None:
        max_extra_objects = to_count(max_extra_objects, "max_extra_objects")
    options = Options(
        effort=effort, time_limit=time_limit, seed=seed, reducers=reducers, on_progress=on_progress
    )
    progress = Progress(options)
    start = first_step(problem, options, progress)
    if max_extra_objects is None:
        max_extra_objects = max(5, -(-start.solution.plan.object_count // 10))
    search = Search(start, options, progress, lambda _, newest: newest)
    if search.plan.runs:
        sweeping = search.strand()
        totals = chain([1 / 16, 1 / 4], (2.0**doublings for doublings in count()))
        for number, pass_effort in enumerate(rounds_within(options.effort, totals)):
            is_open = _sweep(search, sweeping, max_extra_objects, _SHARE_PER_CAP * pass_effort)
            # The search that `solve` makes comes once a rough frontier is safe from the time limit.
            if number == 0 and not sweeping.is_settled(sweeping.archive.least_cost):
                effort = 1 if math.isinf(options.effort) else options.effort
                search.strand().run(lambda least: least, effort)
            if not is_open:
                break

    cap = search.archive.least_cost + allowance(problem, max_extra_objects)
    plans = [search.finished(plan) for plan in search.archive.plans() if plan.cost <= cap]
    return Frontier(map(search.solution, _undominated(plans)))


def _undominated(plans: list[CuttingPlan]) -> list[CuttingPlan]:
    archive = Archive(plans[0])
    for plan in plans:
        archive.add(plan)
    return archive.plans()


def _sweep(search: Search, strand: Strand, max_extra_objects: int, effort: float) -> bool:
    """Search under one cap after another. Returns whether there may be more to find."""
    is_open = False
    for extra in _allowances(strand, max_extra_objects):
        if search.stopped or search.options.clock.timed_out:
            return False
        search.expect_plans(len(search.archive.plans()) + 1)
        if not strand.is_settled(strand.archive.least_cost + extra):
            strand.run(lambda least, extra=extra: least + extra, effort)  # type: ignore[misc]
            is_open = True
    return is_open


def _allowances(strand: Strand, max_extra_objects: int) -> Iterator[Length]:
    """Costs above the least: a rising ladder, then back down, just below each point found."""
    archive = strand.archive
    problem = archive.plans()[0].problem
    ladder = np.geomspace(1, max(1, max_extra_objects), _CAPS_PER_SWEEP - 1).round().tolist()
    for extra_objects in sorted({0, *(min(int(each), max_extra_objects) for each in ladder)}):
        yield allowance(problem, extra_objects)
    cap, searched = archive.least_cost + allowance(problem, max_extra_objects), 0
    while searched < _CAPS_PER_SWEEP:
        cap = archive.best(cap).cost - strand.cost_unit
        if cap <= archive.least_cost:
            return
        searched += not strand.is_settled(cap)
        yield cap - archive.least_cost
