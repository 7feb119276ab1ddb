"""The `ExactFinish` reducer: branch and bound, which proves the fewest patterns."""

from functools import cached_property
from typing import final

import attrs

from cutstock._model import CuttingPlan
from cutstock._patterns.bounds import Goal, open_goal, proofs_of
from cutstock._patterns.context import SearchContext
from cutstock._patterns.exact.model import MAX_LENGTHS, MAX_PATTERNS, ExactModel
from cutstock._patterns.exact.race import Race
from cutstock._patterns.values import values_fixed
from cutstock._patterns.workspace import Workspace

# A unit of work takes about 7 ns.
_SLICE = 1_000_000
_CALL_WORK = 5_000

# Each further pattern makes a search some ten times longer. So the work for an effort of 1 goes by
# how many patterns the best plan is above the bound: most where the next answer ends the search.
_WORK_BY_GAP = (8_000_000, 100_000_000, 12_000_000, 1_500_000, 600_000)
# With few lengths a proof is worth trying however far off it seems.
_FEW_LENGTHS, _FEW_LENGTHS_WORK = 15, 8_000_000


class _Prover:
    """What `ExactFinish` keeps between its calls in one search.

    Attributes:
        effort: All that the calls have been given.
        work: All that they have done.
    """

    def __init__(self, space: Workspace) -> None:
        self.effort, self.work = 0.0, 0
        self._space = space
        self._search: Race | None = None

    @cached_property
    def _model(self) -> ExactModel:
        space = self._space
        return ExactModel(space._shop, space.costs, space.prices, space.same_output)

    def work_left(self, gap: int) -> float:
        """The work that may still be done, while the best plan is so far above the bound."""
        work = _WORK_BY_GAP[min(gap, len(_WORK_BY_GAP) - 1)]
        if len(self._space.lengths) <= _FEW_LENGTHS:
            work = max(work, _FEW_LENGTHS_WORK)
        return self.effort * work - self.work

    def search_for(self, goal: Goal) -> Race | None:
        """The search for a goal: the last one if it can go on, or else a new one if possible."""
        search = self._search
        if search and search.goal.patterns == goal.patterns and search.goal.cost >= goal.cost:
            if search.goal.cost > goal.cost:
                search.lower_cost(goal.cost)
        else:
            search = Race(self._model, goal) if self._model.can_ask(goal) else None
        self._search = search
        return search


@final
@attrs.frozen
class ExactFinish:
    """A complete search, in exact integers, for a plan with fewer patterns.

    It works upward from the lower bound, and raises `Solution.pattern_bound` with each number of
    patterns that it rules out. Once it has the fewest patterns it looks for the cheapest such plan;
    with a `setup_cost`, for the least total. It does best after a heuristic, on up to twenty
    lengths, or on plans of up to seven patterns.

    Its work is set by `context.effort`. Called again within one search, it goes on where it left
    off. It uses no randomness, and returns the plan as it is beyond 200 lengths.

    Examples:
        >>> from cutstock import ExactFinish, Item, Problem, solve
        >>> problem = Problem([Item(45, 9), Item(36, 12), Item(31, 7), Item(14, 20)], 100)
        >>> solve(problem, reducers=[ExactFinish()]).patterns_optimal
        True
    """

    @values_fixed
    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan found: `plan` itself unless there is a better one."""
        if len(plan.problem.demand) > MAX_LENGTHS or context.effort == 0:
            return plan
        space, best, result = context.workspace(plan), plan, plan
        prover: _Prover = space.notes.setdefault(_Prover, _Prover(space))
        prover.effort += context.effort
        while (goal := open_goal(best, context, MAX_PATTERNS)) is not None:
            left = prover.work_left(abs(best.pattern_count - goal.patterns))
            if left < 1 or context.should_stop() or (search := prover.search_for(goal)) is None:
                break
            runs, work = search.advance(int(min(left, _SLICE)))
            prover.work += work + _CALL_WORK
            if runs is not None:
                if not context.accepts(found := space.plan(runs)):
                    break  # It meets the goal, which therefore cannot be refuted.
                best = found
                context.report(best)
                # Where setups have a price a better plan can have more, and may only be reported.
                result = best if best.pattern_count <= plan.pattern_count else result
            elif search.complete:
                proofs_of(space).refute(goal)
        return result
