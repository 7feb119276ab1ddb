"""From flags to calls of the library. Importing this module loads the solvers."""

import pkgutil
from collections.abc import Callable
from functools import partial as bind
from typing import Any

import attrs

from cutstock._cli.flags import Search
from cutstock._core.clock import Clock
from cutstock._model import InvalidProblemError, Problem, Solution
from cutstock._patterns.beam import BeamSearch
from cutstock._patterns.bounds import pattern_bound
from cutstock._patterns.context import Control, Reducer, SearchContext, with_control
from cutstock._patterns.exact import ExactFinish
from cutstock._patterns.kombi import Kombi
from cutstock._patterns.walk import ExchangeWalk
from cutstock._planning.minimize import least_material
from cutstock._planning.options import Options

_BUILT_IN: dict[str, Callable[[], Reducer]] = {
    "walk": ExchangeWalk,
    "beam": BeamSearch,
    "exact": ExactFinish,
}


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _kombi_options(search: Search) -> dict[str, Any]:
    return _given(
        flexibility=search.flexibility,
        max_group=search.max_group,
        reuse_surplus=search.reuse_surplus or None,
    )


def _reducer(name: str, search: Search) -> Reducer:
    if name == "kombi":
        return Kombi(**_kombi_options(search))
    if name in _BUILT_IN:
        return _BUILT_IN[name]()
    if ":" not in name:
        choices = ", ".join(["kombi", *_BUILT_IN])
        raise InvalidProblemError(f"--reducer must be {choices} or module:name, got {name!r}")
    try:
        found = pkgutil.resolve_name(name)
        reducer: Reducer = found() if isinstance(found, type) else found
    except Exception as error:
        raise InvalidProblemError(f"--reducer {name} cannot be loaded: {error}") from error
    return reducer


def search_options(search: Search, **aims: Any) -> dict[str, Any]:
    """The keywords that the flags give, checked once for all problems."""
    names = search.reducer or []
    if _kombi_options(search) and "kombi" not in names:
        raise InvalidProblemError(
            "--flexibility, --max-group and --reuse-surplus are for KOMBI alone: add "
            "--reducer kombi, or use solve --paper"
        )
    options = _given(
        effort=search.effort,
        time_limit=search.time_limit,
        seed=search.seed,
        reducers=[_reducer(name, search) for name in names] or None,
        **aims,
    )
    Options(**options)
    return options


def paper_work(search: Search, *, partial: bool) -> Callable[..., Solution]:
    """The paper's two steps, for any problem."""
    Options(time_limit=search.time_limit)
    kombi = Kombi(**_kombi_options(search))
    return bind(_paper_steps, kombi=kombi, time_limit=search.time_limit, partial=partial)


def _paper_steps(
    problem: Problem,
    *,
    kombi: Kombi,
    time_limit: float,
    partial: bool,
    on_progress: Callable[[Solution], bool],
) -> Solution:
    clock = Clock(time_limit)
    start = least_material(
        problem, clock, method="arc_flow", partial=partial, on_plan=on_progress
    ).solution
    on_progress(start)
    plan = start.plan
    dearest = max(map(plan.problem.cost_of, plan.problem.stocks))
    never_reached = plan.cost + kombi.flexibility * plan.pattern_count * dearest
    context = with_control(SearchContext(never_reached), Control(clock))
    for merge in kombi.merges(plan, context):
        plan = merge.plan
        on_progress(attrs.evolve(start, plan=plan, pattern_bound=1))
    bound = pattern_bound(plan, context, plan.cost)
    return attrs.evolve(start, plan=plan, pattern_bound=bound, timed_out=clock.timed_out)
