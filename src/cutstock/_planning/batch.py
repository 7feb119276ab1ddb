"""Solving many problems at once."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future
from functools import partial as bind
from typing import Any, TypeVar

from cutstock._model import (
    CutstockError,
    InvalidProblemError,
    LengthLike,
    Problem,
    Solution,
    SolverError,
)
from cutstock._model.numbers import refusal, to_limit
from cutstock._patterns.context import Reducer
from cutstock._patterns.contract import callers_errors
from cutstock._planning.batch_pool import Batch, usable_cores
from cutstock._planning.batch_worker import attempt
from cutstock._planning.defaults import DEFAULT_REDUCERS
from cutstock._planning.options import Options, for_good
from cutstock._planning.solve import solve

_Result = TypeVar("_Result")
_Outcome = Solution | CutstockError


def solve_many(
    problems: Iterable[Problem],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    extra_objects: int | None = None,
    setup_cost: LengthLike | None = None,
    partial: bool = False,
    max_open_stacks: int | None = None,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
    on_progress: Callable[[Solution], object] | None = None,
    should_stop: Callable[[], object] | None = None,
    threads: int = 1,
) -> list[Solution | CutstockError]:
    """`solve` for each problem, on all local cores or on an executor.

    Each problem gets the same options, its own `time_limit` among them, and so the result that
    `solve` gives it alone.

    Args:
        problems: The problems.
        executor: Where to solve them: any `concurrent.futures.Executor`, such as that of a Dask
            client. It is left running. Without one, the caller and worker processes share the
            work. They need no `if __name__ == "__main__"` guard, and end with the call.
        workers: Without an executor, how many problems to solve at once; by default, one a core.
        extra_objects: As in `solve`.
        setup_cost: As in `solve`.
        partial: As in `solve`.
        max_open_stacks: As in `solve`.
        effort: As in `solve`.
        time_limit: The seconds for one problem, from when work on it starts.
        seed: As in `solve`.
        reducers: As in `solve`.
        on_progress: Receives each better solution of each problem, and stops that problem's
            search by returning `True`. Without an executor it is called in this process, one call
            at a time; with one, wherever the problem is solved.
        should_stop: As in `solve`, and asked where `on_progress` is called. Once it says so, each
            problem that is left gets its first plan.
        threads: As in `solve`, for each problem. With a worker on each core, more gain nothing.

    Returns:
        For each problem in order, its solution or the error that it raised. Any other failure,
            such as an executor that breaks down, becomes a `SolverError` in that problem's place.

    Raises:
        InvalidProblemError: An option makes no sense. No work has then been started.

    Examples:
        >>> from cutstock import Item, Problem, solve_many
        >>> problems = [Problem([Item(1500, 8)], 6000), Problem([Item(7000, 2)], 6000)]
        >>> shelves, masts = solve_many(problems)
        >>> shelves.plan.object_count, type(masts).__name__
        (2, 'InfeasibleError')
    """
    if not isinstance(problems, Iterable) or isinstance(problems, str | bytes):
        raise refusal(InvalidProblemError, "problems", "must be an iterable of Problem", problems)
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise refusal(InvalidProblemError, "executor", "must be an Executor", executor)
    if to_limit(workers, "workers", least=1) and executor is not None:
        fault = "give workers or an executor, not both"
        raise InvalidProblemError(fault, field="workers", value=workers)
    options: dict[str, Any] = {
        "extra_objects": extra_objects,
        "setup_cost": setup_cost,
        "partial": partial,
        "max_open_stacks": max_open_stacks,
        "effort": effort,
        "time_limit": time_limit,
        "seed": seed,
        "threads": threads,
    }
    callbacks: dict[str, Any] = {"on_progress": on_progress, "should_stop": should_stop}
    work = bind(
        solve, **options, reducers=Options(**options, **callbacks, reducers=reducers).reducers
    )
    if executor is not None:
        return _on_executor(executor, bind(attempt, work, **callbacks), list(problems))
    report = None if on_progress is None else lambda _, solution: on_progress(solution)
    return call_many(work, problems, workers=workers, on_progress=report, should_stop=should_stop)


def call_many(
    function: Callable[..., _Result],
    values: Iterable[object],
    *,
    workers: int | None = None,
    share_cores: bool = False,
    on_progress: Callable[[int, Solution], object] | None = None,
    on_done: Callable[[int, _Result | CutstockError], object] | None = None,
    should_stop: Callable[[], object] | None = None,
) -> list[_Result | CutstockError]:
    """`function(value)` for each value, on all local cores: `solve_many` for any other search.

    `on_progress` and `on_done` get the value's index first. They are called in this process, one
    call at a time.

    Args:
        function: Such as `tradeoff`, `functools.partial(order_runs, seed=3)`, or your own.
        values: The problems or plans.
        workers: How many to work on at once; by default, one a core.
        share_cores: Whether each call is also given `threads=`, its share of the cores, so that
            few values leave none idle. At most `workers` cores are used.
        on_progress: Receives each better solution, and stops that search by returning `True`.
            `function` must then take `on_progress=`, as `solve` does.
        on_done: Receives each result or error as soon as it is there.
        should_stop: As for `solve_many`. `function` must then take it too.

    Returns:
        For each value in order, its result or its error, as from `solve_many`.

    Raises:
        InvalidProblemError: An argument makes no sense. No work has then been started.

    Examples:
        >>> from cutstock import Item, Problem, call_many, tradeoff
        >>> problems = [Problem([Item(500, 4), Item(200, 5)], stock) for stock in (1000, 1200)]
        >>> [frontier[0].plan.object_count for frontier in call_many(tradeoff, problems)]
        [3, 3]
    """
    if not isinstance(values, Iterable) or isinstance(values, str | bytes):
        raise refusal(InvalidProblemError, "values", "must be an iterable", values)
    callbacks = {"on_progress": on_progress, "on_done": on_done, "should_stop": should_stop}
    for name, given in {"function": function, **callbacks}.items():
        if not callable(given) and (given is not None or name == "function"):
            raise refusal(InvalidProblemError, name, "must be callable", given)
    tasks, workers = list(values), to_limit(workers, "workers", least=1)
    if share_cores and tasks:
        cores = usable_cores()
        function = bind(function, threads=max(min(workers or cores, cores) // len(tasks), 1))
    stop = None if should_stop is None else callers_errors()(for_good(should_stop))
    return Batch(function, tasks, on_progress, on_done, stop).run(workers)


def _on_executor(
    executor: Executor, work: Callable[[Problem], _Outcome], problems: list[Problem]
) -> list[_Outcome]:
    submitted: list[Future[_Outcome] | SolverError] = []
    try:
        submitted += (_or_failure(bind(executor.submit, work, each)) for each in problems)
        return [at if isinstance(at, SolverError) else _or_failure(at.result) for at in submitted]
    except BaseException:
        for future in submitted:
            if not isinstance(future, SolverError):
                future.cancel()
        raise


def _or_failure(step: Callable[[], _Result]) -> _Result | SolverError:
    try:
        return step()
    except Exception as error:
        failure = SolverError(f"the executor failed with {type(error).__name__}: {error}")
        failure.__cause__ = error
        return failure
