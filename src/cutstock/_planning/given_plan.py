"""Searches from a plan that the caller gives: one to reduce, or an old one to keep close to."""

import math
from contextlib import suppress

from cutstock._model import (
    CuttingPlan,
    InfeasibleError,
    InvalidPlanError,
    Solution,
    SolverError,
    format_length,
)
from cutstock._patterns.workspace import output_key
from cutstock._planning.allowance import Allowance
from cutstock._planning.least_cost import bounds_of, not_found
from cutstock._planning.parts.old_plan import changed_lengths, in_old_sequence, usable_runs
from cutstock._planning.parts.replan import Replanning
from cutstock._planning.search import Search
from cutstock._planning.steps import best_solution, first_step, second_step

# Under a time limit an old plan gets this share of step 2, so that the fresh search loses little.
_FOR_OLD_RUNS = 0.1
# Merely fitting its runs to the new order takes time. Up to the grace, that may pass the limit.
_SECONDS_AN_OLD_RUN, _GRACE = 2.5e-4, 0.15


def reduce_given(search: Search, plan: CuttingPlan) -> Solution:
    """Step 2 from a plan, with an allowance that is counted from it."""
    options, limit = search.options, search.options.max_open_stacks
    extra_objects = options.extra_objects
    if options.same_output or (extra_objects is None and options.setup_cost is None):
        extra_objects = 0
    allowance = Allowance.of(plan, extra_objects, options.setup_cost, base=plan)
    search.take(bounds_of(plan, search.clock), effort=1)
    if limit is None or search.start is not None:
        return search.tell(best_solution(search, allowance))

    # No sequence of its runs keeps the limit on stacks, so the order is cut anew.
    first_step(anew := search.aside(limit))
    bound, cap = anew.started.solution.cost_bound, allowance.max_cost(plan.cost)
    about = {"field": "max_open_stacks", "value": limit}
    if bound > cap:
        raise InfeasibleError(
            f"max_open_stacks is {limit}, and a plan that keeps it costs at least "
            f"{format_length(bound)}, but at most {format_length(cap)} is allowed; "
            f"solve(problem, max_open_stacks={limit}) has no such cap",
            rules=("max_open_stacks",),
            **about,
        )
    if not options.same_output or output_key(anew.first) == output_key(plan):
        search.take(anew.started)
        if search.may_return((solution := best_solution(search, allowance)).plan):
            return search.tell(solution)
    what = f"plan as good as the one given that keeps max_open_stacks = {limit}"
    remedy = f"; solve(problem, max_open_stacks={limit}) may take more patterns or material"
    raise not_found(search.clock, what, remedy, **about)


def solve_again(search: Search, old_plan: CuttingPlan) -> Solution:
    """All that a fresh solve does, and then the search for as good a plan with the old patterns."""
    clock = search.clock
    try:
        first_step(search)
    except SolverError:
        if (unchanged := _as_it_is(old_plan, search)) is None:
            raise
        search.take(bounds_of(unchanged, clock))
    if _SECONDS_AN_OLD_RUN * old_plan.pattern_count > _GRACE + _FOR_OLD_RUNS * clock.remaining():
        clock.timed_out = True
        return search.tell(best_solution(search))
    old = usable_runs(old_plan, search.problem)
    search.begin(old=old)
    search.expect_plans(3)  # Even at the time limit the old runs are weighed, and put in sequence.
    replanning = Replanning(search, old, changed_lengths(old_plan.problem, search.problem))
    with search.sparing(_FOR_OLD_RUNS):
        replanning.reduce_if_cheaper()
        second_step(search)
    search.keep(search.finished(search.best()))
    replanning.run()
    plan = search.finished(search.best())
    return search.tell(search.solution(search.admitted(in_old_sequence(plan, old), plan) or plan))


def _as_it_is(old_plan: CuttingPlan, search: Search) -> CuttingPlan | None:
    """The old plan, if it keeps all the rules of the problem."""
    with suppress(InvalidPlanError):
        plan = CuttingPlan(search.given, usable_runs(old_plan, search.given))
        if plan.open_stacks <= (search.options.max_open_stacks or math.inf):
            return plan
    return None
