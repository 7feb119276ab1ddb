"""Running several reducers from the same start plans."""

import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import final

import attrs

from cutstock._core.clock import Clock
from cutstock._model import CuttingPlan, InvalidProblemError, Length, LengthLike, Problem
from cutstock._model.numbers import refusal
from cutstock._native.jit import compile_seconds
from cutstock._patterns.best import BestPlans, standing
from cutstock._patterns.context import Control, Reducer, SearchContext, with_control
from cutstock._patterns.contract import call_checked, callers_errors, to_reducers
from cutstock._planning.allowance import cost_of_objects
from cutstock._planning.minimize import minimize_objects
from cutstock._planning.options import Options
from cutstock.heuristics._score import Score, comparison_table


@final
@attrs.frozen(kw_only=True)
class Comparison:
    """What `compare` found. It prints as a table, and `comparison[name]` is a reducer's score.

    Attributes:
        starts: The plan that every reducer was given, for each problem.
        scores: One for each reducer, in the order given.

    Examples:
        >>> from cutstock import Kombi, cutgen
        >>> from cutstock.heuristics import compare
        >>> comparison = compare({"KOMBI": Kombi()}, cutgen.instances(13, count=2))
        >>> len(comparison.starts), [score.name for score in comparison.scores]
        (2, ['KOMBI'])
    """

    starts: tuple[CuttingPlan, ...] = attrs.field(repr=False)
    scores: tuple[Score, ...]

    def __getitem__(self, name: str) -> Score:
        return {score.name: score for score in self.scores}[name]

    def __str__(self) -> str:
        return comparison_table(self.starts, self.scores)


def _starts(problems: Iterable[Problem | CuttingPlan], options: Options) -> list[CuttingPlan]:
    if not isinstance(problems, Iterable) or not (given := list(problems)):
        raise refusal(InvalidProblemError, "problems", "must hold at least one problem", problems)
    for at, each in enumerate(given):
        if not isinstance(each, Problem | CuttingPlan):
            raise refusal(
                InvalidProblemError, f"problems[{at}]", "must be a Problem or a CuttingPlan", each
            )
    step_1 = partial(
        minimize_objects, time_limit=options.time_limit, should_stop=options.should_stop
    )
    return [step_1(each).plan if isinstance(each, Problem) else each for each in given]


def _run(
    reducers: Iterable[Reducer], start: CuttingPlan, options: Options
) -> tuple[CuttingPlan, float]:
    max_cost = start.cost + cost_of_objects(start.problem, options.extra_objects or 0)
    reported: list[CuttingPlan] = []
    plan = start
    context = SearchContext(
        max_cost,
        setup_cost=options.setup_cost,
        same_output=options.same_output,
        rng=options.seed,
        effort=options.effort,
    )
    with_control(context, Control(Clock(options.time_limit, options.should_stop), reported.append))
    began = time.perf_counter() - compile_seconds()
    for reducer in reducers:
        result = call_checked(reducer, plan, context)
        plan = BestPlans(result, *reported).best(max_cost, options.setup_cost)
    return plan, time.perf_counter() - compile_seconds() - began


def _verdict(plan: CuttingPlan, rival: CuttingPlan, setup_cost: Length | None) -> int:
    ours, theirs = (standing(each, setup_cost) for each in (plan, rival))
    return (ours < theirs) - (ours > theirs)


def compare(
    reducers: Mapping[str, Reducer | Iterable[Reducer]],
    problems: Iterable[Problem | CuttingPlan],
    *,
    extra_objects: int = 0,
    setup_cost: LengthLike | None = None,
    same_output: bool = False,
    effort: float = 1.0,
    time_limit: float = 60,
    seed: int = 0,
    should_stop: Callable[[], object] | None = None,
) -> Comparison:
    """Run each reducer once on each problem, all from the same start plan and seed.

    A plan wins if it has fewer patterns than that of the first reducer, or as many at less cost.
    With `setup_cost` it wins if `cost + setup_cost * pattern_count` is less. The table has a
    section for each class of `cutgen.instances` among the problems, with the paper's means.

    Args:
        reducers: The reducers by name. The first is the one to beat. Several under one name,
            such as `DEFAULT_REDUCERS`, run in order, as in `solve`.
        problems: Problems, which start from `minimize_objects`, or the start plans themselves.
        extra_objects: Each reducer may spend the cost of so many objects of the dearest stock.
        setup_cost: The price of a pattern. The reducers still spend at most `extra_objects`.
        same_output: Whether the objects cut and the pieces made must stay as they are.
        effort: How much work each reducer is asked to do.
        time_limit: The cap in seconds on each call.
        seed: The seed of each call.
        should_stop: As for `solve`. Once it says so, each call that is left has no time.

    Returns:
        The plans and times of each reducer, which print as a table.

    Raises:
        ReducerError: A reducer broke its contract.

    Examples:
        >>> from cutstock import DEFAULT_REDUCERS, Kombi, cutgen
        >>> from cutstock.heuristics import compare
        >>> rivals = {"KOMBI": Kombi(), "default": DEFAULT_REDUCERS}
        >>> compare(rivals, cutgen.instances(13, count=2))["default"].losses
        0
    """
    named = isinstance(reducers, Mapping) and all(isinstance(name, str) for name in reducers)
    if not named or not reducers:
        raise refusal(InvalidProblemError, "reducers", "must map names to reducers", reducers)
    options = Options(
        extra_objects=extra_objects,
        setup_cost=setup_cost,
        same_output=same_output,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        should_stop=should_stop,
    )
    rivals = [to_reducers([each] if callable(each) else each) for each in reducers.values()]
    with callers_errors():
        starts = _starts(problems, options)
        # Problem by problem, so that a change in the machine's load falls on all reducers alike.
        rows = [[_run(each, start, options) for each in rivals] for start in starts]
    scores = [
        Score(
            name=name,
            plans=tuple(row[at][0] for row in rows),
            seconds=tuple(row[at][1] for row in rows),
            verdicts=tuple(_verdict(row[at][0], row[0][0], options.setup_cost) for row in rows),
        )
        for at, name in enumerate(reducers)
    ]
    return Comparison(starts=tuple(starts), scores=tuple(scores))
