"""Fewer patterns under a limit on open stacks, one stretch of consecutive runs at a time.

Reducers know nothing of the sequence of runs, so under a tight limit nearly all that they make of a
whole plan is passed over. A short stretch has few lengths, and mostly fits back in its place.
"""

import math
from contextlib import suppress

from cutstock._model import CuttingPlan, InfeasibleError, Run, SolverError
from cutstock._patterns.best import BestPlans
from cutstock._planning.allowance import Allowance
from cutstock._planning.parts.part import PlanPart
from cutstock._planning.search import Search
from cutstock._planning.stacks import start_within

# The passes of an effort of 1: the runs of a stretch, or `None` for all, and the effort for each.
_PASSES = (*((size, 1 / 16) for size in (4, 6, 3, 9, 5, 13, 7)), (None, 1 / 4))
_MAX_EFFORT = 8
_LARGE_PLAN = 100  # A plan of more runs gets fewer passes.
_NARROWEST = 3  # A plan within fewer stacks nearly always costs more.


def reduce_stretches(search: Search, allowances: list[Allowance]) -> None:
    """Run the reducers on stretches of a plan of least cost, under each allowance in turn."""
    start = _with_stacks_to_spare(search)
    for allowance in allowances:
        _pass_over(start, search, allowance)


def _with_stacks_to_spare(search: Search) -> CuttingPlan:
    """A plan within half the limit, if it costs no more: its stretches are freer to change."""
    plan, options = search.first, search.options
    half = max(_NARROWEST, (options.max_open_stacks or 0) // 2)
    has_short_pieces = sum(plan.produced.values()) > half * plan.object_count
    if has_short_pieces and plan.open_stacks > half and options.effort:
        with suppress(InfeasibleError, SolverError):
            start_within(narrower := search.aside(half), half)
            if narrower.first.cost <= plan.cost:
                return search.keep(narrower.first) or plan
    return plan


def _pass_over(start: CuttingPlan, search: Search, allowance: Allowance) -> None:
    met, tried = BestPlans(start), set[tuple[tuple[Run, ...], float]]()

    def best() -> CuttingPlan:
        return met.best(allowance.max_cost(met.plans[0].cost), allowance.setup_cost)

    work = min(search.options.effort, _MAX_EFFORT) * min(1, _LARGE_PLAN / len(start.runs))
    for number in range(math.ceil(work * len(_PASSES))):
        size, effort = _PASSES[number % len(_PASSES)]
        effort *= 1 + number // len(_PASSES)
        at = 0
        while at < (plan := best()).pattern_count - 1 and not search.is_over():
            end = min(at + (size or plan.pattern_count), plan.pattern_count)
            if (stretch := plan.runs[at:end], effort) not in tried:
                tried.add((stretch, effort))
                part = PlanPart(search, plan.runs[:at], plan.runs[end:], wanted=stretch)
                alone = CuttingPlan(part.problem, stretch)
                spare = allowance.max_cost(met.plans[0].cost) - plan.cost
                within = Allowance(extra_cost=spare, setup_cost=allowance.setup_cost, base=alone)
                part.reduce(part.line(alone), within, effort, met.add)
            if end == plan.pattern_count:
                break
            at += max(1, len(stretch) // 3)
