"""The `Rebuild` reducer: a large-neighbourhood search that re-cuts a part of the plan."""

import math
from functools import partial
from typing import final

import attrs

from cutstock._core.instance import Runs
from cutstock._core.rules.runs import batch_size
from cutstock._model import CuttingPlan
from cutstock._patterns.best import BestPlans
from cutstock._patterns.context import SearchContext
from cutstock._patterns.lanes import generators, in_lanes
from cutstock._patterns.rebuild.attempt import attempt
from cutstock._patterns.rebuild.parts import Opening, ScaledPrices, exchanged, related_runs
from cutstock._patterns.stocks import of_main_stocks
from cutstock._patterns.values import values_fixed
from cutstock._patterns.workspace import Workspace

# Nodes, of about 1.3 ns, at an effort of 1.
_WORK_PER_LENGTH, _SMALL_PROBLEM, _MAX_WORK = 25_000_000, 40, 3_000_000_000
_OPENING_WORK, _OPENING_WORK_PER_RUN = 700_000, 10_000  # for the Python around a try
_TRIES_PER_CALL = 3  # of the largest size

_FEW_PIECES, _MANY_PIECES = 2.8, 7  # in a mean object
_MIN_RUNS, _MAX_RUNS = 3, 400  # The parts of a larger plan have too few lengths in common.
_SMALLEST_PART, _LARGEST_PART = 6, 150
_SIZE_SPREAD = 0.65  # A part is up to this share smaller than can be afforded.
_FIRST_STATE_SHARE = 0.1  # of the first state's work, that a later state takes
_REACH_GROWTH = 1.02
_UPHILL = 0.3  # the chance that a try may take one run more than it replaces


class _Rebuilder:
    """What `Rebuild` keeps between its calls in one search.

    Attributes:
        credit: The work that the calls have been given, less what they have done.
    """

    def __init__(self, space: Workspace) -> None:
        self.credit = 0.0
        self._space, self._prices = space, ScaledPrices(space)
        # A try at n runs has n levels, some n states in each, and work for each in proportion to n.
        self._work_per_cube = 1000.0
        self._reach = float(_LARGEST_PART)  # A larger part has had too many patterns to list.
        self._is_paying = True  # The last step saved several runs: the next is of full size.

    def step(self, runs: Runs, fewest: int, work: float, context: SearchContext) -> Runs:
        """The plan after a try at replacing one or two parts, each with about so much work."""
        rng, count, free = context.rng, len(runs), of_main_stocks(runs)
        if not free:  # Only remnants are cut, and none more often than the others.
            self.credit = 0
            return runs
        size = min((work / self._work_per_cube) ** (1 / 3), self._reach, 1.1 * len(free))
        spread = 0 if self._is_paying else _SIZE_SPREAD * rng.random()
        size = round(max(_SMALLEST_PART, size) * (1 - spread))
        olds, jobs = [], []
        rest: Runs = {}
        for lane in generators(context, 1 if self._is_paying and len(free) < 2 * size else 2):
            # The results for two parts can both be taken only if they share no run.
            rest = rest if len(rest) >= 1.5 * size else dict(free)
            olds.append(old := related_runs(rest, size, batch_size(self._space._shop), rng))
            for column in old:
                del rest[column]
            max_runs = len(old) + (count <= fewest and rng.random() < _UPHILL)
            opening = Opening(self._space, self._prices, runs, old)
            jobs.append(partial(attempt, opening, max_runs, work, lane))
        tries = list(zip(olds, in_lanes(context, jobs), strict=True))
        self._is_paying = any(0 < len(new.runs) < len(old) - 1 for old, new in tries)
        for old, new in sorted(tries, key=lambda each: len(each[1].runs) - len(each[0])):
            self.credit -= new.work + _OPENING_WORK + _OPENING_WORK_PER_RUN * count
            if len(old) < min(size, _MIN_RUNS):  # Nearly all runs are too long to take.
                self.credit -= work
            if new.first_work:
                per_cube = _FIRST_STATE_SHARE * new.first_work / len(old) ** 2
                self._work_per_cube = math.sqrt(self._work_per_cube * per_cube)
                self._reach = min(self._reach * _REACH_GROWTH, _LARGEST_PART)
            else:
                self._reach = size
            if new.runs:
                runs = exchanged(self._space, runs, old, new.runs)
        return runs


@final
@attrs.frozen
class Rebuild:
    """Takes many related runs out of the plan, and cuts their pieces anew in fewer.

    It lists the patterns that the part can afford, and searches them with a beam that keeps the
    partial plans with the most ways left to be finished. It does best where demands must be met
    exactly and patterns must be nearly full, as in the plans of mills. It never raises the cost.
    Its work is set by `context.effort` and the number of lengths.

    It returns at once where an object holds more than seven pieces, or fewer than about three with
    surplus allowed, and where the plan has more than 400 runs.

    Examples:
        >>> from cutstock import Rebuild, SearchContext, cutgen, minimize_objects
        >>> problem = cutgen.instances(9, count=1)[0].without_surplus()
        >>> plan = minimize_objects(problem).plan
        >>> Rebuild()(plan, SearchContext(plan.cost)).pattern_count < plan.pattern_count
        True
    """

    @values_fixed
    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan met: `plan` itself unless there is a better one."""
        if not _MIN_RUNS <= plan.pattern_count <= _MAX_RUNS or context.effort == 0:
            return plan
        space, found = context.workspace(plan), BestPlans(plan)
        if not _suits(space, plan):
            return plan
        if _Rebuilder not in space.notes:
            space.notes[_Rebuilder] = _Rebuilder(space)
        rebuilder: _Rebuilder = space.notes[_Rebuilder]
        lengths = len(space.lengths)
        work = min(_WORK_PER_LENGTH * lengths * min(1, lengths / _SMALL_PROBLEM), _MAX_WORK)
        rebuilder.credit += work * context.effort
        # Endless effort is spent on parts of the default size.
        work *= 1 if math.isinf(context.effort) else context.effort
        runs = space.runs(plan)
        fewest, cost = len(runs), space.cost(runs)
        while rebuilder.credit > 0 and not found.is_settled(context) and not context.should_stop():
            runs = rebuilder.step(runs, fewest, work / _TRIES_PER_CALL, context)
            if len(runs) < fewest or space.cost(runs) < cost:
                fewest, cost = min(fewest, len(runs)), space.cost(runs)
                found.offer(space.plan(runs), context)
        return found.result(context)


def _suits(space: Workspace, plan: CuttingPlan) -> bool:
    """Whether patterns are few enough to list, and too hard to change for the walk alone."""
    pieces = sum(space._shop.demand.tolist()) / plan.object_count
    is_exact = bool((space._shop.most == space._shop.demand).all())
    return pieces <= _MANY_PIECES and (is_exact or pieces >= _FEW_PIECES)
