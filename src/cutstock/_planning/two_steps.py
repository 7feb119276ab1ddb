"""The paper's method: the arc-flow model, and then KOMBI."""

from collections.abc import Callable

import attrs

from cutstock._material.search import MaterialSearch
from cutstock._model import InvalidProblemError, Problem, Solution
from cutstock._model.values import checked_type
from cutstock._patterns.context import Control, SearchContext, with_control
from cutstock._patterns.contract import callers_errors
from cutstock._patterns.kombi.reducer import Kombi, cost_out_of_reach
from cutstock._planning.options import Options
from cutstock._planning.search import Search
from cutstock._planning.steps import first_step


def solve_with_kombi(
    problem: Problem,
    kombi: Kombi = Kombi(),  # noqa: B008 (it is frozen)
    *,
    partial: bool = False,
    time_limit: float | None = 60,
    on_progress: Callable[[Solution], object] | None = None,
    should_stop: Callable[[], object] | None = None,
) -> Solution:
    """The paper's two steps and nothing else: the arc-flow model, and then KOMBI.

    Only KOMBI's flexibility limits the objects that are added, and the plan is not tidied.
    `solve` finds fewer patterns, and mostly sooner.

    Args:
        problem: The order, the stock and the machine.
        kombi: The second step, with its flexibility.
        partial: As for `solve`.
        time_limit: Seconds for both steps.
        on_progress: Receives the plans of the first step and the plan after each merge, and stops
            the work by returning `True`.
        should_stop: As for `solve`.

    Returns:
        The plan after the last merge, with true lower bounds on cost, objects and patterns.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.

    Examples:
        >>> from cutstock import Item, Kombi, Problem, solve_with_kombi
        >>> problem = Problem([Item(500, 4), Item(200, 5)], stock=1000)
        >>> plan = solve_with_kombi(problem, Kombi(flexibility=1)).plan
        >>> plan.object_count, plan.pattern_count
        (4, 1)
    """
    kombi = checked_type(Kombi, kombi, "kombi", InvalidProblemError)
    options = Options(
        partial=partial, time_limit=time_limit, on_progress=on_progress, should_stop=should_stop
    )
    search = Search(problem, options)
    with callers_errors():
        first_step(search, MaterialSearch.run_arc_flow)
        first, plan = search.tell(search.started.solution), search.first
        context = SearchContext(cost_out_of_reach(plan, kombi.flexibility))
        merges = kombi.merges(plan, with_control(context, Control(search.clock)))
        while not search.stopped and (merge := next(merges, None)):
            plan = search.tell(attrs.evolve(first, plan=merge.plan)).plan
        return search.solution(plan)
