"""`solve` and `reduce_patterns`: the best plan within an allowance."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress

import attrs

from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    InvalidProblemError,
    LengthLike,
    Problem,
    Solution,
    SolverError,
    to_count,
)
from cutstock._model.values import checked_type
from cutstock._patterns.context import Reducer
from cutstock._patterns.contract import callers_errors
from cutstock._planning.allowance import Allowance
from cutstock._planning.defaults import DEFAULT_REDUCERS
from cutstock._planning.minimize import Start, bounds_of, least_material
from cutstock._planning.options import Options
from cutstock._planning.parts.old_plan import changed_lengths, in_old_order, usable_runs
from cutstock._planning.parts.replan import Replanning
from cutstock._planning.parts.stretches import reduce_stretches
from cutstock._planning.search import PatternSearch
from cutstock._planning.stacks import start_within

# Under a time limit an old plan gets this share of step 2, so that the fresh search loses little.
_FOR_OLD_RUNS = 0.1
# Merely fitting its runs to the new order takes time. Up to the grace, that may pass the limit.
_SECONDS_AN_OLD_RUN, _GRACE = 2.5e-4, 0.15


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
        max_open_stacks: Allow only plans whose runs, in the order returned, keep at most so many
            stacks open. The bounds then speak of such plans.
        start: An earlier plan, of this problem or of one that has changed since. The result is no
            worse in cost and patterns than without it, and among such plans has as many of its
            patterns as can be found. Those come first, in their old order and layouts.
        effort: How long to search for fewer patterns. 1 takes about a second for 40 lengths;
            `math.inf` goes on until the time limit or a proof.
        time_limit: Seconds after which the best plan so far comes back, with `timed_out` set.
        seed: The source of all randomness.
        reducers: The heuristics to run, in order, in place of the default ones. With an
            allowance they may run a second time, without it, to see that it was worth spending.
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
    with callers_errors():
        if start is not None:
            old_plan = start.plan if isinstance(start, Solution) else start
            return _solve_again(problem, options, old_plan)
        return _solve_afresh(first_step(problem, options), options)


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
    should_stop: Callable[[], object] | None = None,
    threads: int = 1,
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
        should_stop: As for `solve`.
        threads: As for `solve`.

    Returns:
        The best plan found. Its bounds on cost and objects are those of the LP relaxation.

    Raises:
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
    extra_objects = to_count(extra_objects, "extra_objects")
    options = Options(
        same_output=same_output,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        reducers=reducers,
        on_progress=on_progress,
        should_stop=should_stop,
        threads=threads,
    )
    plan = checked_type(CuttingPlan, plan, "plan", InvalidPlanError)
    allowance = Allowance.of_objects(plan.problem, 0 if same_output else extra_objects, base=plan)
    with callers_errors():
        search = PatternSearch(bounds_of(plan, options.clock), options, allowance)
        _search_within_allowance(search)
        return search.result(search.finished(search.best()))


def first_step(problem: Problem, options: Options) -> Start:
    """Step 1, with its plans shown as progress."""
    on_plan = options.progress.tell if options.progress.wanted else None
    if options.max_open_stacks is None:
        return least_material(problem, options.clock, partial=options.partial, on_plan=on_plan)
    return start_within(
        problem,
        options.max_open_stacks,
        options.clock,
        partial=options.partial,
        seed=options.seed,
        on_plan=on_plan,
    )


def _allowance(cheapest: CuttingPlan, options: Options) -> Allowance:
    """What `extra_objects` and `setup_cost` let a plan spend."""
    allowance = Allowance()
    if options.extra_objects is not None:
        allowance = Allowance.of_objects(cheapest.problem, options.extra_objects)
    if options.setup_cost is None:
        return allowance
    extra_cost = options.setup_cost * cheapest.pattern_count  # No more could be repaid in setups.
    if options.extra_objects is not None:
        extra_cost = min(extra_cost, allowance.extra_cost)
    return attrs.evolve(allowance, extra_cost=extra_cost, setup_cost=options.setup_cost)


def _search_within_allowance(search: PatternSearch) -> None:
    """Search with the allowance, and then without it, so that giving one never does harm."""
    allowance, options = search.allowance, search.options
    if not search.first.runs or search.is_over():
        return
    if options.max_open_stacks is not None:
        reduce_stretches(search, allowance, *[allowance.withheld()] * bool(allowance.extra_cost))
    spending = search.run(search.line(), allowance, options.effort)
    if allowance.extra_cost and not spending.is_settled(allowance):
        has_spent = search.best().cost > allowance.withheld().max_cost(spending.least_cost)
        if has_spent or options.runs_defaults:
            search.run(search.line(), allowance.withheld(), options.effort)
    search.run_without_values(options.effort)
    search.run_with_values(options.effort)


def _solve_afresh(first: Start, options: Options) -> Solution:
    search = PatternSearch(first, options, _allowance(first.solution.plan, options))
    _search_within_allowance(search)
    return search.result(search.finished(search.best()))


def _solve_again(problem: Problem, options: Options, old_plan: CuttingPlan) -> Solution:
    """All that a fresh solve does, and then the search for as good a plan with the old patterns."""
    checked_type(CuttingPlan, old_plan, "start", InvalidProblemError)
    try:
        first = first_step(problem, options)
    except SolverError:
        if (unchanged := _as_it_is(old_plan, problem, options)) is None:
            raise
        first = bounds_of(unchanged, options.clock)
    clock = options.clock
    if _SECONDS_AN_OLD_RUN * old_plan.pattern_count > _GRACE + _FOR_OLD_RUNS * clock.remaining():
        clock.timed_out = True
        return _solve_afresh(first, options)
    problem = first.solution.plan.problem  # With `partial`, its demands may be lower.
    old = usable_runs(old_plan, problem)
    search = PatternSearch(first, options, _allowance(first.solution.plan, options), old=old)
    search.expect_plans(3)  # Even at the time limit the old runs are weighed, and put in order.
    replanning = Replanning(search, old, changed_lengths(old_plan.problem, problem))
    with search.sparing(_FOR_OLD_RUNS):
        replanning.reduce_if_cheaper()
        _search_within_allowance(search)
    search.keep(search.finished(search.best()))
    replanning.run()
    plan = search.finished(search.best())
    return search.result(search.admitted(in_old_order(plan, old), plan) or plan)


def _as_it_is(old_plan: CuttingPlan, problem: Problem, options: Options) -> CuttingPlan | None:
    """The old plan, if it keeps all the rules of the problem."""
    with suppress(InvalidPlanError):
        plan = CuttingPlan(problem, usable_runs(old_plan, problem))
        if plan.open_stacks <= (options.max_open_stacks or math.inf):
            return plan
    return None
