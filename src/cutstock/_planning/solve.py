"""`solve` and `reduce_patterns`: the best plan within an allowance."""

from collections.abc import Callable, Iterable

from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    Length,
    LengthLike,
    Problem,
    Solution,
    to_count,
)
from cutstock._model.values import one_of
from cutstock._patterns.archive import Archive
from cutstock._patterns.context import Reducer
from cutstock._planning.defaults import DEFAULT_REDUCERS
from cutstock._planning.minimize import Start, bounds_of
from cutstock._planning.options import Options
from cutstock._planning.search import Cap, Progress, Search, allowance, first_step


def solve(
    problem: Problem,
    *,
    extra_objects: int | None = None,
    setup_cost: LengthLike | None = None,
    partial: bool = False,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
    on_progress: Callable[[Solution], object] | None = None,
) -> Solution:
    """The best plan that the library can find.

    It minimises, in order: the cost of stock, distinct patterns, surplus pieces, scrap, and the
    number of offcuts. Short of the time limit, equal arguments give an equal plan, and more effort
    never gives a worse one.

    Args:
        problem: The order, the stock and the machine.
        extra_objects: Lets the plan cost the least found plus so many objects of the dearest
            stock. Within that, patterns come before cost, so nothing is spent that saves none.
        setup_cost: Minimise `cost + setup_cost * pattern_count` instead, with no cap on the cost
            unless `extra_objects` is given too. It is in the stocks' units of cost, which are
            units of length if they have no price.
        partial: If the order cannot be cut in full, cut as much ordered length as possible. The
            plan's problem then has its demands lowered, and `Solution.uncut` holds the rest.
        effort: How long to search for fewer patterns. 1 takes about a second for 40 lengths;
            `math.inf` goes on until the time limit or a proof.
        time_limit: Seconds after which the best plan so far comes back, with `timed_out` set.
        seed: The source of all randomness.
        reducers: The heuristics to run, in order, in place of the default ones. With an
            allowance they may run a second time, without it, to see that it was worth spending.
        on_progress: Receives each better solution, and stops the search by returning `True`.

    Returns:
        The plan, with true lower bounds on cost, objects and patterns.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.
        ReducerError: A reducer broke its contract, or raised an exception.
    """
    options = Options(
        extra_objects=extra_objects,
        setup_cost=setup_cost,
        partial=partial,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        reducers=reducers,
        on_progress=on_progress,
    )
    progress = Progress(options)
    start = first_step(problem, options, progress)
    limits = []
    if options.extra_objects is not None:
        limits.append(allowance(problem, options.extra_objects))
    if options.setup_cost is not None:  # No plan that costs more could repay it in setups.
        limits.append(options.setup_cost * start.solution.plan.pattern_count)
    extra = min(limits, default=0)
    return _best_within(start, options, progress, lambda least: least, extra)


def reduce_patterns(
    plan: CuttingPlan,
    *,
    extra_objects: int = 0,
    same_output: bool = False,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
    on_progress: Callable[[Solution], object] | None = None,
) -> Solution:
    """Fewer patterns for a plan made elsewhere; never more than it had.

    Args:
        plan: The plan to start from. Its problem's rules are kept.
        extra_objects: Lets the result cost as much as `plan` plus so many objects of the dearest
            stock. Within that, patterns come before cost.
        same_output: Keep the objects cut and the pieces made exactly. No object can then be added.
        effort: As for `solve`.
        time_limit: As for `solve`.
        seed: As for `solve`.
        reducers: As for `solve`.
        on_progress: As for `solve`.

    Returns:
        The best plan found. Its bounds on cost and objects are those of the LP relaxation.

    Raises:
        ReducerError: A reducer broke its contract, or raised an exception.
    """
    extra_objects = to_count(extra_objects, "extra_objects")
    options = Options(
        same_output=same_output,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        reducers=reducers,
        on_progress=on_progress,
    )
    cost = one_of(CuttingPlan, plan, "plan", InvalidPlanError).cost
    extra = 0 if same_output else allowance(plan.problem, extra_objects)
    start = bounds_of(plan, options.clock)
    return _best_within(start, options, Progress(options), lambda _: cost, extra)


def _best_within(
    start: Start, options: Options, progress: Progress, base: Cap, extra: Length
) -> Solution:
    """The best solution that costs at most `extra` above the base."""

    def cap(least_cost: Length) -> Length:
        return base(least_cost) + extra

    def chosen(archive: Archive, _: object = None) -> CuttingPlan:
        return archive.best(cap(archive.least_cost), options.setup_cost)

    search = Search(start, options, progress, chosen)
    if search.plan.runs:
        spending = search.strand()
        spending.run(cap, options.effort, options.setup_cost)
        least = spending.archive.least_cost
        if extra and not spending.is_settled(cap(least), options.setup_cost):
            # The search with no allowance is run too, so that giving one never does harm.
            spent = chosen(search.archive).cost > base(least)
            if spent or all(each in options.reducers for each in DEFAULT_REDUCERS):
                search.strand().run(base, options.effort)
    solution = search.solution(search.finished(chosen(search.archive)))
    progress.tell(solution)
    return solution
