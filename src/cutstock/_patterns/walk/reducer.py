"""The walk as a reducer."""

import math
from fractions import Fraction
from typing import final

import attrs

from cutstock._model import CuttingPlan
from cutstock._patterns.archive import standing
from cutstock._patterns.bounds import open_goal
from cutstock._patterns.context import SearchContext, workspace
from cutstock._patterns.walk.walker import SLICE, Walker

_WORK_PER_SQUARED_RUN = 20_000
_MIN_WORK, _MAX_WORK = 1_000_000, 300_000_000
# Building a plan for a report takes as long as some thousands of nodes for each run.
_REPORT_WORK_PER_RUN = 50_000


@final
@attrs.frozen
class ExchangeWalk:
    """A random walk of KOMBI exchanges, which goes on where KOMBI stops.

    Each step takes a few runs out, guesses frequencies for as many new ones or one fewer, and
    searches for patterns that make the missing pieces at those frequencies. Steps that keep the
    number of patterns carry the walk out of local optima. It does best where patterns hold few
    pieces. Its work is set by `context.effort` and the number of lengths.
    """

    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan met: `plan` itself unless there is a better one."""
        if not plan.runs or context.effort == 0:
            return plan
        space, setup_cost = workspace(plan, context), context.setup_cost
        instance, result = space.instance, plan
        walker = Walker(
            space,
            instance.runs(plan),
            context.rng,
            max_cost=space.cost_cap(context.max_cost),
            setup_cost=None if setup_cost is None else Fraction(setup_cost, instance.cost_unit),
        )
        size = min(plan.pattern_count, len(instance.lengths))
        work = context.effort * min(max(_WORK_PER_SQUARED_RUN * size**2, _MIN_WORK), _MAX_WORK)
        best, improved, next_report, going = plan, False, 0, True
        while going:
            going = walker.work < work and not context.should_stop()
            if going:
                improved |= walker.advance(math.ceil(min(SLICE, work - walker.work)))
            if improved and (walker.work >= next_report or not going):
                improved, next_report = False, walker.work + _REPORT_WORK_PER_RUN * size
                found = instance.plan(walker.best())
                # The kernel adds costs as floats, which past 2**53 are not exact.
                if found.cost <= context.max_cost and _rank(found, context) < _rank(best, context):
                    best = found
                    result = found if found.pattern_count <= plan.pattern_count else result
                    context.report(found)
                    going &= open_goal(found, context, space.most_patterns) is not None
        return result


def _rank(plan: CuttingPlan, context: SearchContext) -> tuple[object, ...]:
    return standing(plan.pattern_count, plan.cost, context.setup_cost)
