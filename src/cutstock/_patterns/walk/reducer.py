"""The walk as a reducer."""

import math
from fractions import Fraction
from typing import final

import attrs

from cutstock._model import CuttingPlan
from cutstock._patterns.archive import Leader
from cutstock._patterns.context import SearchContext, workspace
from cutstock._patterns.walk.walker import SLICE, Walker

# Nodes, of about 20 ns, at an effort of 1. Small plans need fewer for each run.
_WORK_PER_RUN, _SMALL_PLAN = 900_000, 12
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
    pieces. Its work is set by `context.effort` and the size of the plan.
    """

    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan met: `plan` itself unless there is a better one."""
        if not plan.runs or context.effort == 0:
            return plan
        space, setup_cost = workspace(plan, context), context.setup_cost
        instance, leader = space.instance, Leader(plan, context)
        walker = Walker(
            space,
            instance.runs(plan),
            context.rng,
            max_cost=space.cost_cap(context.max_cost),
            setup_cost=None if setup_cost is None else Fraction(setup_cost, instance.cost_unit),
        )
        size = min(plan.pattern_count, len(instance.lengths))
        work = _WORK_PER_RUN * size * min(1, size / _SMALL_PLAN)
        work = context.effort * min(max(work, _MIN_WORK), _MAX_WORK)
        improved, next_report, going = False, 0, not leader.is_settled()
        while going:
            going = walker.work < work and not context.should_stop()
            if going:
                improved |= walker.advance(math.ceil(min(SLICE, work - walker.work)))
            if improved and (walker.work >= next_report or not going):
                improved, next_report = False, walker.work + _REPORT_WORK_PER_RUN * size
                leader.offer(instance.plan(walker.best()))
                going &= not leader.is_settled()
        return leader.plan
