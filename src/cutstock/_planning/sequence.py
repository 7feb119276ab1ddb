"""`order_runs`: the runs of a plan in the best sequence."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import Literal

import numpy as np

from cutstock._core.clock import Clock, now
from cutstock._model import (
    CuttingPlan,
    InfeasibleError,
    InvalidPlanError,
    InvalidProblemError,
    Run,
    RunOrder,
    SolverError,
)
from cutstock._model.limits import MAX_LAYOUT
from cutstock._model.numbers import refusal
from cutstock._model.sequence import stack_spans
from cutstock._model.values import checked_type
from cutstock._patterns.contract import callers_errors
from cutstock._patterns.rounds import rounds_within
from cutstock._planning.options import Options
from cutstock._sequence.contents import contents_of
from cutstock._sequence.knives import KnifeSearch
from cutstock._sequence.stacks import StackSearch

_FIRST_TOTALS = (1 / 1024, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1, 2, 4, 8, 16, 32)
_LONGEST_ROUND = 32
QUICK_EFFORT = 1 / 256
_CLOSING_SECONDS = 3e-6  # for each length of each run: it takes time to check the plan


def order_runs(
    plan: CuttingPlan,
    *,
    by: Literal["open_stacks", "knife_moves"] = "open_stacks",
    max_open_stacks: int | None = None,
    effort: float = 1.0,
    time_limit: float | None = 60,
    seed: int = 0,
    should_stop: Callable[[], object] | None = None,
) -> RunOrder:
    """The same runs, in the sequence with the fewest open stacks or knife moves that can be found.

    The result is never worse than the sequence given, unless `max_open_stacks` forces that. Short
    of the time limit, equal arguments give an equal one, and more effort never gives a worse one.

    Args:
        plan: Any plan. Its patterns and frequencies are kept.
        by: What to minimise. `"knife_moves"` chooses each run's layout too.
        max_open_stacks: The most stacks that the sequence may keep open.
        effort: How long to search. 1 takes about a second for 40 runs, unless a proof comes
            sooner; `math.inf` goes on until the time limit or a proof.
        time_limit: Seconds after which the best sequence so far comes back, with `timed_out` set.
        seed: The source of all randomness.
        should_stop: As for `solve`.

    Returns:
        The plan in that sequence, with a true lower bound on its figure.

    Raises:
        InfeasibleError: It is proved that no sequence keeps `max_open_stacks`.
        SolverError: No sequence that keeps it was found, though one may exist.
        InvalidPlanError: Knife moves are asked for, and the patterns hold more than ten million
            pieces in all.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Pattern, Problem, Run, order_runs
        >>> counts = [{6: 1, 4: 1}, {5: 1, 3: 1}, {7: 1, 4: 1}]
        >>> problem = Problem([Item(7, 1), Item(6, 1), Item(5, 1), Item(4, 2), Item(3, 1)], 11)
        >>> plan = CuttingPlan(problem, [Run(Pattern(11, each), 1) for each in counts])
        >>> plan.open_stacks, order_runs(plan).plan.open_stacks
        (3, 2)
        >>> plan.knife_moves, order_runs(plan, by="knife_moves").plan.knife_moves
        (6, 5)
    """
    checked_type(CuttingPlan, plan, "plan", InvalidPlanError)
    if not isinstance(by, str) or by not in ("open_stacks", "knife_moves"):
        raise refusal(InvalidProblemError, "by", "must be 'open_stacks' or 'knife_moves'", by)
    options = Options(
        max_open_stacks=max_open_stacks,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        should_stop=should_stop,
    )
    limit, effort, clock, seed = (
        options.max_open_stacks,
        options.effort,
        options.clock,
        options.seed,
    )
    clock.keep_back(_CLOSING_SECONDS * sum(len(run.pattern.counts) for run in plan.runs))
    if not plan.runs:
        return RunOrder(plan, bound=0, by=by)
    with callers_errors():
        if limit is not None:
            plan = _kept_within(plan, limit, max(effort, 1), clock, seed)
        if by == "open_stacks":
            search = search_stacks(_lengths(plan.runs), effort, clock, seed)
            plan, bound = _in_sequence(plan, plan.runs, search.sequence), search.bound
        else:
            plan, bound = _fewest_moves(plan, limit, effort, clock, seed)
    return RunOrder(plan, bound=bound, by=by, timed_out=clock.timed_out)


def sequenced_within(
    plan: CuttingPlan,
    limit: int,
    clock: Clock,
    *,
    like: CuttingPlan | None = None,
    effort: float = QUICK_EFFORT,
) -> CuttingPlan | None:
    """The same runs in a sequence that keeps a limit on open stacks, if a short search finds one.

    The plan's own sequence is tried first and then that of `like`, whatever the clock says. That is
    enough if `like` keeps the limit, and the plan has only lost runs or pieces of it.
    """
    if plan.open_stacks <= limit:
        return plan
    runs: Sequence[Run] = plan.runs
    if like is not None:
        spans, last = stack_spans(like.runs), (len(like.runs), 0)
        runs = sorted(runs, key=lambda run: max(spans.get(n, last) for n in run.pattern.counts))
    search = search_stacks(_lengths(runs), effort, clock, 0, limit)
    return _in_sequence(plan, runs, search.sequence) if search.stacks <= limit else None


def search_stacks(
    runs: Iterable[Iterable[object]], effort: float, clock: Clock, seed: int, enough: int = 0
) -> StackSearch:
    """A search for few open stacks, or for `enough` and no more, once it has had its effort.

    Each run is given as its lengths.
    """
    search = StackSearch(contents_of(runs), clock, seed, enough)
    _run_rounds(search, effort, clock)
    return search


def _lengths(runs: Iterable[Run]) -> Iterator[Iterable[object]]:
    return (run.pattern.counts for run in runs)


def _totals() -> Iterator[float]:
    yield from _FIRST_TOTALS
    yield from count(_FIRST_TOTALS[-1] + _LONGEST_ROUND, _LONGEST_ROUND)


def _run_rounds(search: StackSearch | KnifeSearch, effort: float, clock: Clock) -> None:
    for each in rounds_within(effort, _totals()):
        if search.is_settled or clock.expired():
            return
        search.improve(each)


def _in_sequence(plan: CuttingPlan, runs: Sequence[Run], places: Iterable[int]) -> CuttingPlan:
    sequence = tuple(runs[at] for at in places)
    return plan if sequence == plan.runs else CuttingPlan(plan.problem, sequence)


def _kept_within(
    plan: CuttingPlan, limit: int, effort: float, clock: Clock, seed: int
) -> CuttingPlan:
    search = search_stacks(_lengths(plan.runs), effort, clock, seed, limit)
    if search.stacks <= limit:
        return _in_sequence(plan, plan.runs, search.sequence)
    remedy = f"solve(problem, max_open_stacks={limit}) chooses patterns to suit the limit"
    if search.bound > limit:
        raise InfeasibleError(
            f"max_open_stacks is {limit}, but every sequence of these runs keeps at least "
            f"{search.bound} stacks open; {remedy}",
            field="max_open_stacks",
            value=limit,
            rules=("max_open_stacks",),
        )
    when = "within the time limit" if clock.timed_out else "at this effort"
    raise SolverError(
        f"max_open_stacks is {limit}, but the best sequence found {when} keeps {search.stacks} "
        f"stacks open, though a better one may exist; {remedy}",
        field="max_open_stacks",
        value=limit,
    )


def _fewest_moves(
    plan: CuttingPlan, limit: int | None, effort: float, clock: Clock, seed: int
) -> tuple[CuttingPlan, int]:
    """The plan with few knife moves, and a bound on them."""
    if (pieces := sum(run.pattern.piece_count for run in plan.runs)) > MAX_LAYOUT:
        raise InvalidPlanError(
            f"the patterns hold {pieces:,} pieces in all, but knives can be placed for at most "
            f"{MAX_LAYOUT:,}",
            field="plan",
        )
    began = now()
    given = plan.knife_moves
    # The new layouts have to be checked, and their moves counted twice.
    clock.keep_back(_CLOSING_SECONDS * pieces + 3 * (now() - began))
    rng = np.random.default_rng(seed)
    search = KnifeSearch(plan.runs, plan.problem.machine.kerf, limit, clock, rng)
    first = search.moves
    _run_rounds(search, effort, clock)
    if search.moves < first:
        found = CuttingPlan(plan.problem, search.runs())
        plan = found if found.knife_moves < given else plan
    return plan, search.bound
