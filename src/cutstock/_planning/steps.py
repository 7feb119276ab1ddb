"""Steps 1 and 2 of a search: which methods run, and in what sequence."""

from collections.abc import Callable

import attrs

from cutstock._core.budget import SECOND, Budget
from cutstock._material.listed.fewest import ever_fewer_runs
from cutstock._material.orders import Costing, unbatched
from cutstock._material.search import MaterialSearch
from cutstock._model import CuttingPlan, Solution
from cutstock._model.worth import has_values
from cutstock._patterns.exact import ExactFinish
from cutstock._planning.allowance import Allowance
from cutstock._planning.least_cost import FOR_STEP_2, least_cost
from cutstock._planning.line import SearchLine
from cutstock._planning.parts.stretches import reduce_stretches
from cutstock._planning.search import Search
from cutstock._planning.stacks import start_within

# A line that fixes offcuts and fillers starts anew, so many times, from a plan with better ones.
_FRESH_STARTS = 3
# The exact search with values: the most lengths, and its work at an effort of 1.
_FEW_LENGTHS, _LISTED_WORK, _MAX_LISTED_EFFORT = 12, 0.3 * SECOND, 16


def first_step(
    search: Search,
    stages: Callable[[MaterialSearch, Callable[[], bool]], None] = MaterialSearch.run,
    reserve: float = FOR_STEP_2,
) -> None:
    """Give the search the plan of least cost and its bounds, or raise the reason for none."""
    options = search.options
    if options.max_open_stacks is not None:
        return start_within(search, options.max_open_stacks)
    on_plan = None if options.on_progress is None else search.offer
    found = least_cost(
        search.given,
        search.clock,
        stages,
        partial=options.partial,
        on_plan=on_plan,
        reserve=reserve,
    )
    return search.take(found)


def best_solution(search: Search, allowance: Allowance | None = None) -> Solution:
    """Step 2 from start to end, by default with the allowance that the options give."""
    search.begin(allowance)
    second_step(search)
    return search.solution(search.finished(search.best()))


def second_step(search: Search) -> None:
    """Look for fewer patterns. A second search without the allowance keeps it from doing harm."""
    allowance, options = search.allowance, search.options
    if not search.first.runs or search.is_over():
        return
    if options.max_open_stacks is not None:
        both = [allowance, allowance.withheld()] if allowance.extra_cost else [allowance]
        reduce_stretches(search, both)
    spending = follow(search, search.line(), allowance, options.effort)
    if allowance.extra_cost and not spending.is_settled(allowance):
        has_spent = search.best().cost > allowance.withheld().max_cost(spending.least_cost)
        if has_spent or options.runs_defaults:
            follow(search, search.line(), allowance.withheld(), options.effort)
    change_leftovers(search, options.effort)


def follow(
    search: Search,
    line: SearchLine,
    allowance: Allowance,
    effort: float,
    fresh_starts: int = _FRESH_STARTS,
) -> SearchLine:
    """Run the reducers on a line. Returns it, or the line that has taken its place."""
    luckier: list[CuttingPlan] = []

    def keep(plan: CuttingPlan) -> bool:
        kept = search.keep(plan)
        if fresh_starts and kept and kept.cost < line.least_cost:
            luckier.append(kept)
        return search.stopped or bool(luckier)

    if not search.stopped:
        line.run(search.options.reducers, allowance, effort, keep)
    if luckier:
        return follow(search, search.line(luckier[-1]), allowance, effort, fresh_starts - 1)
    return line


def change_leftovers(search: Search, effort: float) -> None:
    """Where offcuts or surplus have a value, look among plans with other ones than step 1's."""
    options = search.options
    if has_values(search.problem) and not search.is_over():
        _search_relaxation(search, effort)
        is_small = len(search.started.instance.lengths) <= _FEW_LENGTHS
        if is_small and effort and options.runs_defaults and not options.same_output:
            _search_listed_patterns(search, effort)


def _search_relaxation(search: Search, effort: float) -> None:
    """Search as if nothing had a value: for bounds, and for plans that give some value up."""
    line, options = search.relaxed_line, search.options
    if not line.stand_in.plain.runs:
        return
    allowance = attrs.evolve(search.allowance, base=search.allowance.base or search.plans()[0])
    search.keep(line.stand_in.lifted(line.stand_in.plain) or search.first)  # without its fillers
    reducers = options.reducers
    if not allowance.extra_cost:
        reducers = (ExactFinish(),) if options.runs_defaults else ()
        allowance = Allowance(base=allowance.base)

    def keep(plan: CuttingPlan) -> bool:
        search.keep(plan)
        return search.stopped

    line.run(reducers, allowance, effort, keep)


def _search_listed_patterns(search: Search, effort: float) -> None:
    """Branch and bound on the problem as it is, since neither stand-in has all its plans."""
    first, (solution, instance, *_) = search.first, search.started
    costing = Costing(instance)
    for cap in sorted({first.cost, search.allowance.max_cost(first.cost)}):
        fewest = (search.plans() or [first])[0].pattern_count
        if search.pattern_bound(cap) >= fewest or search.is_over():
            continue
        budget = Budget(search.clock, min(effort, _MAX_LISTED_EFFORT) * _LISTED_WORK)
        costs = costing.within(solution.cost_bound), costing.within(cap)
        for step in ever_fewer_runs(costing.order, first.pattern_count - 1, costs, budget):
            plan = step.runs and instance.plan(unbatched(instance, step.runs))
            if step.complete:
                below = costing.cost(costing.within(plan.cost) - 1) if plan else cap
                search.refuted.append((step.max_runs, below))
            if plan:
                search.keep(plan)
            if search.stopped:
                return
