"""The `ExchangeWalk` reducer: a local search that exchanges a few runs at a time."""

import math
from fractions import Fraction
from functools import partial
from typing import final

import attrs

from cutstock._core.instance import Runs
from cutstock._model import CuttingPlan
from cutstock._patterns.best import BestPlans
from cutstock._patterns.context import SearchContext
from cutstock._patterns.lanes import Stop, generators, in_lanes, lanes_for
from cutstock._patterns.values import values_fixed
from cutstock._patterns.walk.walker import SLICE, Walker
from cutstock._patterns.workspace import Workspace

# Nodes, of about 20 ns, at an effort of 1. Small plans need fewer for each run.
_WORK_PER_RUN, _SMALL_PLAN = 1_100_000, 32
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

    Examples:
        >>> from cutstock import ExchangeWalk, SearchContext, cutgen, minimize_objects
        >>> plan = minimize_objects(cutgen.instances(9, count=1)[0]).plan
        >>> ExchangeWalk()(plan, SearchContext(plan.cost)).pattern_count < plan.pattern_count
        True
    """

    @values_fixed
    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan met: `plan` itself unless there is a better one."""
        if not plan.runs or context.effort == 0:
            return plan
        space, setup_cost = context.workspace(plan), context.setup_cost
        found = BestPlans(plan)
        start = partial(
            Walker,
            space,
            _resumed(space, plan, context),
            max_cost=space.cost_cap(context.max_cost),
            setup_cost=None if setup_cost is None else Fraction(setup_cost, space.cost_unit),
        )
        team = _Team([start(rng) for rng in generators(context, lanes_for(context.effort))])
        size = min(plan.pattern_count, len(space.lengths))
        work = _WORK_PER_RUN * size * min(1, size / _SMALL_PLAN)
        work = context.effort * min(max(work, _MIN_WORK), _MAX_WORK)
        improved, next_report, going = False, 0, not found.is_settled(context)
        while going:
            going = team.work < work and not context.should_stop()
            if going:
                improved |= team.advance(work - team.work, context)
            if improved and (team.work >= next_report or not going):
                improved, next_report = False, team.work + _REPORT_WORK_PER_RUN * size
                found.offer(space.plan(team.leader.best()), context)
                going &= not found.is_settled(context)
        result = found.result(context)
        space.notes[_Team] = result, team.leader.current()
        return result


def _resumed(space: Workspace, plan: CuttingPlan, context: SearchContext) -> Runs:
    """Where the last walk ended, if it gave this plan and is no worse: it takes long to get far."""
    result, end = space.notes.get(_Team, (None, {}))
    runs = space.runs(plan)
    is_level = result is plan and (len(end), space.cost(end)) == (len(runs), space.cost(runs))
    return end if is_level and context.accepts(space.plan(end)) else runs


class _Team:
    """Walks from one plan, a lane each. Whichever finds a better plan takes the others there.

    Of two gains made side by side one is lost, so while gains come often the leader walks alone.
    """

    def __init__(self, walkers: list[Walker]) -> None:
        self._walkers, self.leader, self._is_gaining = walkers, walkers[0], False

    @property
    def work(self) -> int:
        """The nodes that all have visited."""
        return sum(walker.work for walker in self._walkers)

    def advance(self, most: float, context: SearchContext) -> bool:
        """Walk on for a slice, and at most about so many nodes. Returns whether it has gained."""
        walkers = [self.leader] if self._is_gaining else self._walkers
        work = math.ceil(min(SLICE * min(2, len(walkers)), most / len(walkers)))
        gains = in_lanes(context, [partial(_advance, walker, work) for walker in walkers])
        if any(gains):
            self.leader = min(walkers, key=Walker.standing)
        elif self._is_gaining:
            for walker in self._walkers:
                walker.follow(self.leader)
        self._is_gaining = any(gains)
        return self._is_gaining


def _advance(walker: Walker, work: int, should_stop: Stop) -> bool:
    return not should_stop() and walker.advance(work)
