"""`solve` and `reduce_patterns`: the best plan within an allowance."""

from collections.abc import Callable, Iterable

from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    InvalidProblemError,
    LengthLike,
    Problem,
    Solution,
)
from cutstock._model.values import checked_type
from cutstock._patterns.context import Reducer
from cutstock._patterns.contract import callers_errors
from cutstock._planning.defaults import DEFAULT_REDUCERS
from cutstock._planning.given_plan import reduce_given, solve_again
from cutstock._planning.options import Options
from cutstock._planning.search import Search
from cutstock._planning.steps import best_solution, first_step


def solve(
    problem: Problem,
    *,
    extra_objects: int | None = None,
    setup_cost: LengthLike | None = None,
    partial: bool = False,
    max_open_stacks: int | None = None,
    start: CuttingPlan | Solution | None = None,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
    on_progress: Callable[[Solution], object] | None = None,
    should_stop: Callable[[], object] | None = None,
    threads: int = 1,
) -> Solution:
    """The best plan that the library can find.

    It minimises, in order: the plan's cost, distinct patterns, surplus pieces, scrap, and the
    number of offcuts. Short of the time limit, equal arguments give an equal plan, and without
    `start` more effort never gives a worse one.

    Args:
        problem: The order, the stock and the machine.
        extra_objects: Lets the plan cost the least found plus so many objects of the dearest
            stock. Within that, patterns come before cost, so nothing is spent that saves none.
            Where offcuts or surplus have a value, it also limits the objects that are added.
        setup_cost: Minimise `cost + setup_cost * pattern_count` instead, with no cap on the cost
            unless `extra_objects` is given too. It is in the stocks' units of cost, which are
            units of length if they have no price.
        partial: If the order cannot be cut in full, cut as much ordered length as possible. The
            plan's problem then has its demands lowered, and `Solution.uncut` holds the rest.
        max_open_stacks: Allow only plans whose runs, in the sequence returned, keep at most so many
            stacks open. The bounds then speak of such plans.
        start: An earlier plan, of this problem or of one that has changed since. The result is no
            worse in cost and patterns than without it, and among such plans has as many of its
            patterns as can be found. Those come first, in their old sequence and layouts.
        effort: How long to search for fewer patterns. 1 takes about a second for 40 lengths;
            `math.inf` goes on until the time limit or a proof.
        time_limit: Seconds after which the best plan so far comes back, with `timed_out` set.
        seed: The source of all randomness.
        reducers: The heuristics to run, in order, in place of the default ones. With
            `extra_objects` or `setup_cost` they may run twice, once without it, so that the result
            is never worse for it.
        on_progress: Receives each better solution, and stops the search by returning `True`.
        should_stop: Asked often whether to cancel, such as the `is_set` of a `threading.Event`.
            Once it says so, all goes as at the time limit.
        threads: How many cores the search for fewer patterns may use. The plan is the same for any
            number, and no callback or reducer is called from two threads at once.

    Returns:
        The plan, with true lower bounds on cost, objects and patterns.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.
        ReducerError: A reducer of yours broke its contract, or raised an exception.
        InvalidProblemError: An option makes no sense.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> problem = Problem([Item(500, 4), Item(200, 5)], stock=1000)
        >>> plan = solve(problem).plan
        >>> plan.object_count, plan.pattern_count
        (3, 2)
        >>> solve(problem, extra_objects=1).plan.pattern_count
        1
        >>> changed = Problem([Item(500, 6), Item(200, 5)], stock=1000)
        >>> new = solve(changed, start=plan).plan
        >>> [run.pattern for run in new.runs] == [run.pattern for run in plan.runs]
        True
    """
    options = Options(
        extra_objects=extra_objects,
        setup_cost=setup_cost,
        partial=partial,
        max_open_stacks=max_open_stacks,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        reducers=reducers,
        on_progress=on_progress,
        should_stop=should_stop,
        threads=threads,
    )
    search = Search(problem, options)
    with callers_errors():
        if start is not None:
            old = start.plan if isinstance(start, Solution) else start
            return solve_again(search, checked_type(CuttingPlan, old, "start", InvalidProblemError))
        first_step(search)
        return search.tell(best_solution(search))


def reduce_patterns(
    plan: CuttingPlan,
    *,
    extra_objects: int | None = None,
    setup_cost: LengthLike | None = None,
    same_output: bool = False,
    max_open_stacks: int | None = None,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
    on_progress: Callable[[Solution], object] | None = None,
    should_stop: Callable[[], object] | None = None,
    threads: int = 1,
) -> Solution:
    """Fewer patterns for a plan made elsewhere; never more than it had.

    Args:
        plan: The plan to start from. Its problem's rules are kept.
        extra_objects: Lets the result cost as much as `plan` plus so many objects of the dearest
            stock. Within that, patterns come before cost. By default, none.
        setup_cost: As for `solve`. The result still has no more patterns than `plan`.
        same_output: Keep the objects cut and the pieces made exactly. No object can then be added.
        max_open_stacks: As for `solve`. If `plan` keeps more open, its runs are put in another
            sequence, or else are cut anew within the cost that is allowed.
        effort: As for `solve`.
        time_limit: As for `solve`.
        seed: As for `solve`.
        reducers: As for `solve`.
        on_progress: As for `solve`.
        should_stop: As for `solve`.
        threads: As for `solve`.

    Returns:
        The best plan found. Its bounds on cost and objects are those of the LP relaxation.

    Raises:
        InfeasibleError: It is proved that no plan within that cost keeps `max_open_stacks`.
        SolverError: No such plan was found, though one may exist.
        ReducerError: A reducer of yours broke its contract, or raised an exception.
        InvalidPlanError: `plan` is not a plan.
        InvalidProblemError: An option makes no sense.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Pattern, Problem, Run, reduce_patterns
        >>> problem = Problem([Item(5, 4), Item(2, 4)], stock=14)
        >>> runs = [Run(Pattern(14, {5: 2, 2: 1}), 1), Run(Pattern(14, {5: 1, 2: 3}), 1)]
        >>> plan = CuttingPlan(problem, [*runs, Run(Pattern(14, {5: 1}), 1)])
        >>> reduced = reduce_patterns(plan).plan
        >>> reduced.object_count, reduced.pattern_count
        (2, 1)
    """
    options = Options(
        extra_objects=extra_objects,
        setup_cost=setup_cost,
        same_output=same_output,
        max_open_stacks=max_open_stacks,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        reducers=reducers,
        on_progress=on_progress,
        should_stop=should_stop,
        threads=threads,
    )
    plan = checked_type(CuttingPlan, plan, "plan", InvalidPlanError)
    with callers_errors():
        return reduce_given(Search(plan.problem, options), plan)
