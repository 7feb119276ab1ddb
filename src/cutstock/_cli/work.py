"""From flags to calls of the library. The solvers are loaded when one of these is called."""

import pkgutil
import time
from collections.abc import Callable
from functools import partial as bind
from typing import Any, NamedTuple

import attrs

import cutstock
from cutstock import InvalidProblemError, RunOrder, Solution
from cutstock._cli.flags import SearchFlags, SequenceBy, given

Work = Callable[..., Any]

_FIGURES = {"stacks": "open_stacks", "knives": "knife_moves"}
_SEQUENCE_SHARE = 0.2  # Of the time limit: what the search for a plan must leave to `order_runs`.


class Sequenced(NamedTuple):
    """A solution whose runs were put in sequence, and what is known about that sequence."""

    solution: Solution
    sequence: RunOrder


def _checked(**options: Any) -> dict[str, Any]:
    """The options that were given. A bad one is refused here, and not once for each problem."""
    cutstock.solve_many([], **given(**options))
    return given(**options)


def _kombi_options(search: SearchFlags) -> dict[str, Any]:
    return given(
        flexibility=search.flexibility,
        max_group=search.max_group,
        reuse_surplus=search.reuse_surplus or None,
    )


def _reducer(name: str, search: SearchFlags) -> "cutstock.Reducer":
    built_in: dict[str, Callable[[], cutstock.Reducer]] = {
        "kombi": bind(cutstock.Kombi, **_kombi_options(search)),
        "walk": cutstock.ExchangeWalk,
        "beam": cutstock.BeamSearch,
        "rebuild": cutstock.Rebuild,
        "exact": cutstock.ExactFinish,
    }
    if name in built_in:
        return built_in[name]()
    if ":" not in name:
        choices = ", ".join(built_in)
        raise InvalidProblemError(f"--reducer must be {choices} or module:name, got {name!r}")
    try:
        found = pkgutil.resolve_name(name)
        reducer: cutstock.Reducer = found() if isinstance(found, type) else found
    except Exception as error:
        raise InvalidProblemError(f"--reducer {name} cannot be loaded: {error}") from error
    return reducer


def search_work(function: Work, search: SearchFlags, **aims: Any) -> Work:
    """One of the library's searches, with the flags' keywords."""
    names = search.reducer or []
    if _kombi_options(search) and "kombi" not in names:
        raise InvalidProblemError(
            "--flexibility, --max-group and --reuse-surplus are for KOMBI alone: add "
            "--reducer kombi, or use solve --paper"
        )
    options = _checked(
        effort=search.effort,
        time_limit=search.time_limit,
        seed=search.seed,
        reducers=[_reducer(name, search) for name in names] or None,
        threads=search.threads,
        **aims,
    )
    return bind(function, **options)


def paper_work(search: SearchFlags, *, partial: bool) -> Work:
    """The paper's two steps, for any problem."""
    options = _checked(time_limit=search.time_limit, partial=partial)
    kombi = cutstock.Kombi(**_kombi_options(search))
    return bind(cutstock.solve_with_kombi, kombi=kombi, **options)


def sequence_work(by: SequenceBy, **options: Any) -> Work:
    """`order_runs`, with the flags' keywords. It has no progress to report."""
    options = {**_checked(**options), "by": _FIGURES[by]}
    return lambda plan, on_progress=None, **limit: cutstock.order_runs(plan, **options | limit)


def then_sequenced(work: Work, by: SequenceBy | None, search: SearchFlags, **stacks: Any) -> Work:
    """A search and then, if `--order` is given, `order_runs`, within one time limit."""
    if by is None:
        return work
    in_sequence = sequence_work(by, effort=search.effort, seed=search.seed, **stacks)
    limit = search.time_limit

    def both(task: object, **options: Any) -> Sequenced:
        start = time.monotonic()
        solution: Solution = work(task, time_limit=limit * (1 - _SEQUENCE_SHARE), **options)
        left = max(limit - (time.monotonic() - start), limit * _SEQUENCE_SHARE)
        sequence: RunOrder = in_sequence(solution.plan, time_limit=left)
        timed_out = solution.timed_out or sequence.timed_out
        return Sequenced(attrs.evolve(solution, plan=sequence.plan, timed_out=timed_out), sequence)

    return both
