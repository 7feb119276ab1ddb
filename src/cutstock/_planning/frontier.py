"""`tradeoff`: what more material buys in setups."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count

import numpy as np

from cutstock._model import Frontier, Length, Problem, Solution, to_count
from cutstock._patterns.best import BestPlans
from cutstock._patterns.context import Reducer
from cutstock._patterns.contract import callers_errors
from cutstock._patterns.rounds import rounds_within
from cutstock._planning.allowance import Allowance, cost_of_objects
from cutstock._planning.defaults import DEFAULT_REDUCERS
from cutstock._planning.line import SearchLine
from cutstock._planning.options import Options
from cutstock._planning.parts.stretches import reduce_stretches
from cutstock._planning.search import Search
from cutstock._planning.steps import change_leftovers, first_step, follow

_CAPS_PER_SWEEP = 10
_SHARE_PER_CAP = 1 / 3  # of a pass's effort; each search starts from what the last one found


def tradeoff(
    problem: Problem,
    *,
    max_extra_objects: int | None = None,
    partial: bool = False,
    max_open_stacks: int | None = None,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
    on_progress: Callable[[Solution], object] | None = None,
    should_stop: Callable[[], object] | None = None,
    threads: int = 1,
) -> Frontier:
    """Every choice found between material and setups, starting at the least cost.

    It makes the search that `solve` makes and many more, so its first point is at least as good.

    Args:
        problem: The order, the stock and the machine.
        max_extra_objects: The frontier ends at the least cost plus so many objects of the dearest
            stock. By default 10% of the objects, and at least 5. Where offcuts or surplus have
            a value, it also limits the objects that are added.
        partial: As for `solve`. All the points then leave the same items uncut.
        max_open_stacks: As for `solve`.
        effort: As for `solve`.
        time_limit: Seconds for the whole frontier.
        seed: As for `solve`.
        reducers: As for `solve`. They are called several times for each point.
        on_progress: Receives each solution that no earlier one matches in both cost and patterns,
            and stops the search by returning `True`.
        should_stop: As for `solve`.
        threads: As for `solve`.

    Returns:
        Solutions with cost strictly rising and patterns strictly falling.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.
        ReducerError: A reducer of yours broke its contract, or raised an exception.
        InvalidProblemError: An option makes no sense.

    Examples:
        >>> from cutstock import Item, Problem, tradeoff
        >>> frontier = tradeoff(Problem([Item(500, 4), Item(200, 5)], stock=1000))
        >>> [(point.plan.object_count, point.plan.pattern_count) for point in frontier]
        [(3, 2), (4, 1)]
    """
    if max_extra_objects is not None:
        max_extra_objects = to_count(max_extra_objects, "max_extra_objects")
    options = Options(
        partial=partial,
        max_open_stacks=max_open_stacks,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        reducers=reducers,
        on_progress=on_progress,
        should_stop=should_stop,
        threads=threads,
    )
    search = Search(problem, options, show_each=True)
    with callers_errors():
        first_step(search)
        if max_extra_objects is None:
            max_extra_objects = max(5, -(-search.first.object_count // 10))
        search.begin(Allowance.of(search.first, max_extra_objects))
        if search.first.runs and not search.is_over():
            _search_frontier(search, max_extra_objects)
        # Tidying may let one point beat another.
        return Frontier(
            map(search.solution, BestPlans(*map(search.finished, search.plans())).plans)
        )


def _search_frontier(search: Search, max_extra_objects: int) -> None:
    """Sweep the caps on cost again and again, with growing effort."""
    line, effort = search.line(), search.options.effort
    totals = chain([1 / 16, 1 / 4], (2.0**doublings for doublings in count()))
    for number, pass_effort in enumerate(rounds_within(effort, totals)):
        line, is_open = _sweep(search, line, max_extra_objects, _SHARE_PER_CAP * pass_effort)
        # The search that `solve` makes comes once a rough frontier is safe from the time limit.
        if number == 0:
            once = 1 if math.isinf(effort) else effort
            if search.options.max_open_stacks is not None:
                reduce_stretches(search, [Allowance(), search.allowance])
            if not line.is_settled(Allowance()):
                follow(search, search.line(), Allowance(), once)
            change_leftovers(search, once)
        if not is_open:
            break


def _sweep(
    search: Search, line: SearchLine, max_extra_objects: int, effort: float
) -> tuple[SearchLine, bool]:
    """Search under one cap after another. Returns the line, and whether more may be found."""
    is_open = False
    for extra_cost in _extra_costs(line, max_extra_objects):
        allowance = Allowance(extra_cost=extra_cost)
        search.expect_plans(len(search.plans()) + 1)
        if not line.is_settled(allowance):
            if search.is_over():
                return line, False
            line, is_open = follow(search, line, allowance, effort), True
    return line, is_open


def _extra_costs(line: SearchLine, max_extra_objects: int) -> Iterator[Length]:
    """Costs above the least: a rising ladder, then back down, just below each point found."""
    problem = line.stand_in.real.problem
    ladder = np.geomspace(1, max(1, max_extra_objects), _CAPS_PER_SWEEP - 1).round().tolist()
    for extra_objects in sorted({0, *(min(int(each), max_extra_objects) for each in ladder)}):
        yield cost_of_objects(problem, extra_objects)
    cap, searched = line.least_cost + cost_of_objects(problem, max_extra_objects), 0
    while searched < _CAPS_PER_SWEEP:
        cap = line.best_cost(cap) - line.space.cost_unit
        if cap <= line.least_cost:
            return
        searched += not line.is_settled(Allowance(extra_cost=cap - line.least_cost))
        yield cap - line.least_cost
