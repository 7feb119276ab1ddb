"""The reducer that proves."""

from typing import final

import attrs

from cutstock._model import CuttingPlan
from cutstock._patterns.bounds import Goal, open_goal, proofs_of
from cutstock._patterns.context import SearchContext, workspace
from cutstock._patterns.exact.model import MAX_PATTERNS, Model
from cutstock._patterns.exact.search import Search
from cutstock._patterns.workspace import Workspace

# A unit of work takes about 7 ns.
_WORK_PER_LENGTH = 800_000
_SLICE = 1_000_000
_CALL_WORK = 5_000

# Problems with fewer lengths get the work of this many; those with more are not tried.
_MIN_LENGTHS = 10
_MAX_LENGTHS = 200

# Each further pattern makes a search many times longer, so a proof that is this many patterns away
# is unlikely, and gets only a share of the work. With few lengths it is worth trying all the same.
_SHARES = (1.0, 1.0, 1 / 4, 1 / 32)
_FEW_LENGTHS = 15


def _search_for(space: Workspace, goal: Goal) -> Search | None:
    """The search for a goal: the last one if it can go on, or else a new one if possible."""
    search: Search | None = space.notes.get(Search)
    if search and search.goal.patterns == goal.patterns and search.goal.cost >= goal.cost:
        if search.goal.cost > goal.cost:
            search.lower_cost(goal.cost)
        return search
    if Model not in space.notes:
        space.notes[Model] = Model(space)
    model: Model = space.notes[Model]
    search = space.notes[Search] = Search(model, goal) if model.can_ask(goal) else None
    return search


@final
@attrs.frozen
class ExactFinish:
    """A complete search, in exact integers, for a plan with fewer patterns.

    It works upward from the lower bound, and raises `Solution.pattern_bound` with each number of
    patterns that it rules out. Once it has the fewest patterns it looks for the cheapest such plan;
    with a `setup_cost`, for the least total. It does best on about ten lengths, after a heuristic.

    Its work is set by `context.effort`. Called again within one search, it goes on where it left
    off. It uses no randomness, and returns the plan as it is beyond 200 lengths.
    """

    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan found: `plan` itself unless there is a better one."""
        lengths = len(plan.problem.demand)
        allowance = context.effort * _WORK_PER_LENGTH * max(lengths, _MIN_LENGTHS)
        if lengths > _MAX_LENGTHS or allowance == 0:
            return plan
        space, spent, best, result = workspace(plan, context), 0, plan, plan
        while (goal := open_goal(best, context, MAX_PATTERNS)) is not None:
            share = _SHARES[min(abs(best.pattern_count - goal.patterns), len(_SHARES) - 1)]
            left = allowance * (share if lengths > _FEW_LENGTHS else 1) - spent
            if left < 1 or context.should_stop():
                break
            search = _search_for(space, goal)
            if search is None:
                break
            runs, work = search.advance(int(min(left, _SLICE)))
            spent += work + _CALL_WORK
            if runs is not None:
                best = space.instance.plan(runs)
                context.report(best)
                # Where setups have a price a better plan can have more, and may only be reported.
                result = best if best.pattern_count <= plan.pattern_count else result
            elif search.complete:
                proofs_of(space).refute(goal)
        return result
