"""`minimize_objects`: step 1 alone."""

from collections.abc import Callable
from functools import partial as bind
from typing import Literal

from cutstock._material.search import MaterialSearch
from cutstock._model import InvalidProblemError, Problem, Solution
from cutstock._model.numbers import refusal
from cutstock._patterns.contract import callers_errors
from cutstock._planning.options import Options
from cutstock._planning.search import Search
from cutstock._planning.steps import first_step


def minimize_objects(
    problem: Problem,
    *,
    method: Literal["auto", "arc_flow"] = "auto",
    partial: bool = False,
    effort: float = 1.0,
    time_limit: float | None = 60,
    on_progress: Callable[[Solution], object] | None = None,
    should_stop: Callable[[], object] | None = None,
) -> Solution:
    """The plan of least cost; with one stock, of fewest objects. It may have many patterns.

    Args:
        problem: The order, the stock and the machine.
        method: `"auto"` rounds the LP found by column generation, and goes to the arc-flow model
            only if that leaves a gap. `"arc_flow"` always has CBC solve the arc-flow model, to the
            end or to the time limit.
        partial: As for `solve`.
        effort: How long `"auto"` works on a gap between its plan and its bound. 1 is what `solve`
            does, and more never gives a dearer plan. `math.inf` goes on until the time limit or a
            proof, which may never come.
        time_limit: Seconds after which the best plan so far comes back, with `timed_out` set.
        on_progress: As for `solve`.
        should_stop: As for `solve`.

    Returns:
        The best plan found. `cost_optimal` says whether it is proved that none costs less.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.
        InvalidProblemError: An option makes no sense.

    Examples:
        >>> from cutstock import Item, Problem, minimize_objects
        >>> solution = minimize_objects(Problem([Item(1380, 22), Item(2200, 20)], stock=5600))
        >>> solution.plan.object_count, solution.cost_optimal
        (16, True)
    """
    options = Options(
        partial=partial,
        effort=effort,
        time_limit=time_limit,
        on_progress=on_progress,
        should_stop=should_stop,
    )
    if not isinstance(method, str) or method not in ("auto", "arc_flow"):
        raise refusal(InvalidProblemError, "method", "must be 'auto' or 'arc_flow'", method)
    auto, search = bind(MaterialSearch.run, effort=options.effort), Search(problem, options)
    with callers_errors():
        first_step(search, auto if method == "auto" else MaterialSearch.run_arc_flow, reserve=0)
        return search.tell(search.started.solution)
