"""Running several reducers in turn, again and again, with growing effort."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import final

import attrs

from cutstock._model import CuttingPlan
from cutstock._model.values import set_fields
from cutstock._patterns.best import BestPlans
from cutstock._patterns.bounds import open_goal
from cutstock._patterns.context import Reducer, SearchContext, listening
from cutstock._patterns.contract import call_checked, to_reducers
from cutstock._patterns.values import values_fixed

_FIRST_TOTALS = (1 / 64, 1 / 16, 1 / 8, 1 / 4, 1 / 2)
_LONGEST_ROUND = 64


def _totals() -> Iterator[float]:
    """The effort spent by the end of each round: after the first few, 1, 1.5, 2, 3, 4, 6 and on."""
    yield from _FIRST_TOTALS
    total = 1.0
    while total < 2 * _LONGEST_ROUND:
        yield from (total, 1.5 * total)
        total *= 2
    yield from count(total, _LONGEST_ROUND)


def rounds_within(effort: float, totals: Iterable[float]) -> Iterator[float]:
    """The effort of each whole round that fits, and of the first unless `effort` is 0.

    Only whole rounds are run, so more effort does all that less does, and then goes on.
    """
    spent = 0.0
    for total in totals:
        if effort == 0 or (spent and total > effort):
            return
        yield total - spent
        spent = total


@final
@attrs.frozen(init=False)
class Rounds:
    """Calls its reducers in turn on the best plan so far, round after round, with growing effort.

    The efforts of the rounds are fixed, and as many whole rounds are run as the context's effort
    pays for. So more effort with the same seed never gives a worse plan, and a time limit finds
    every reducer to have had its turn. It stops once the plan is proved the best.

    Attributes:
        reducers: The reducers of one round, in order.

    Examples:
        >>> from cutstock import BeamSearch, ExchangeWalk, Item, Problem, Rounds, solve
        >>> problem = Problem([Item(1380, 22), Item(1520, 25), Item(2200, 20)], 5600)
        >>> solve(problem, reducers=[Rounds([BeamSearch(), ExchangeWalk()])]).plan.pattern_count
        3
    """

    reducers: tuple[Reducer, ...]

    def __init__(self, reducers: Iterable[Reducer]) -> None:
        set_fields(self, reducers=to_reducers(reducers))

    @values_fixed
    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan that any round finds."""
        found = BestPlans(plan)

        def keep(reported: CuttingPlan) -> None:
            found.add(reported)

        efforts = rounds_within(context.effort, _totals()) if self.reducers else ()
        with listening(context, keep):
            for effort, reducer in ((e, reducer) for e in efforts for reducer in self.reducers):
                inner = context.narrowed(effort=effort)
                best = found.result(inner)
                if open_goal(best, inner, plan.pattern_count) is None or context.should_stop():
                    break
                result = call_checked(reducer, best, inner)
                if result is not best:
                    context.report(result)
        return found.result(context.narrowed())
