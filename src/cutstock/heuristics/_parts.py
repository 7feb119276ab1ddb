"""What most heuristics need, on the public values."""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Protocol, SupportsFloat

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, ints
from cutstock._core.jit import Floats
from cutstock._core.order import Order
from cutstock._core.pricing import best_patterns, whole_prices
from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    InvalidProblemError,
    Length,
    LengthLike,
    LengthMap,
    Pattern,
    Problem,
    Run,
    Stock,
    format_length,
    to_length,
)
from cutstock._model.length_map import CountsLike
from cutstock._model.limits import MAX_COUNT
from cutstock._model.numbers import shown
from cutstock._model.plan import own_stock
from cutstock._model.problem import StockLike, to_stock
from cutstock._model.rules import output_of, pattern_faults
from cutstock._model.values import one_of, tuple_of
from cutstock._patterns.context import SearchContext
from cutstock._patterns.contract import broken_rules

# Totals that are equal on paper may differ in a float's last digits.
_TIE = 1 - 1e-12


class ValuesByLength(Protocol):
    """Any mapping from length to number. Unlike `Mapping`, it is covariant in its key."""

    def items(self) -> Iterable[tuple[LengthLike, SupportsFloat]]: ...


def _replaced(plan: CuttingPlan, removed: Iterable[Run], added: Iterable[Run]) -> list[Run]:
    plan = one_of(CuttingPlan, plan, "plan", InvalidProblemError)
    left = Counter({run.pattern: run.frequency for run in plan.runs})
    for run in tuple_of(Run, removed, "removed", InvalidProblemError):
        pattern = run.pattern
        if pattern not in left:
            pattern = Pattern(own_stock(plan.problem, pattern.stock), pattern.counts)
        if run.frequency > left[pattern]:
            raise InvalidProblemError(
                f"removed must be runs of the plan, but it has only {left[pattern]} objects "
                f"left to remove of {run!r}"
            )
        left[pattern] -= run.frequency
    kept = [
        run if left[run.pattern] == run.frequency else Run(run.pattern, left[run.pattern])
        for run in plan.runs
        if left[run.pattern]
    ]
    return [*kept, *tuple_of(Run, added, "added", InvalidProblemError)]


def replace_runs(plan: CuttingPlan, removed: Iterable[Run], added: Iterable[Run]) -> CuttingPlan:
    """A new plan, with some runs taken out and others put at the end.

    A removed run may have a lower frequency than it has in the plan. The rest of it then stays.

    Raises:
        InvalidPlanError: The new plan breaks a rule.
        InvalidProblemError: A removed run is not in the plan.
    """
    runs = _replaced(plan, removed, added)
    return CuttingPlan(plan.problem, runs)


def try_replace(
    plan: CuttingPlan, removed: Iterable[Run], added: Iterable[Run], context: SearchContext
) -> CuttingPlan | None:
    """Like `replace_runs`, but `None` unless a reducer may return the new plan.

    So a plan that comes back keeps every shop rule, has no more patterns than `plan`, and is within
    the context's `max_cost` and `same_output`.
    """
    context = one_of(SearchContext, context, "context", InvalidProblemError)
    try:
        after = replace_runs(plan, removed, added)
    except InvalidPlanError:
        return None
    return None if any(broken_rules(plan, after, context)) else after


def demand_left(
    plan: CuttingPlan,
    removed: Iterable[Run],
    added: Iterable[Run] = (),
    *,
    same_output: bool = False,
) -> LengthMap:
    """The pieces that are missing once some runs are taken out of a plan, and others put in.

    Surplus of the other runs counts, so this may be less than the removed runs made. With
    `same_output` it does not: all that the plan makes has to be made again.
    """
    made = output_of(_replaced(plan, removed, added))
    wanted = plan.produced if same_output else plan.problem.demand
    return LengthMap(
        (length, max(0, need - made.get(length, 0))) for length, need in wanted.items()
    )


def fits(pattern: Pattern, problem: Problem) -> bool:
    """Whether the problem's machine can cut a pattern.

    That covers `kerf`, `trim`, `max_pieces`, `max_distinct` and `min_used`. Frequencies, surplus
    and the stock on hand are rules of a whole plan.
    """
    pattern = one_of(Pattern, pattern, "pattern", InvalidProblemError)
    problem = one_of(Problem, problem, "problem", InvalidProblemError)
    return not any(pattern_faults(pattern, problem.machine))


def _ordered(problem: Problem, lengths: Iterable[Length], name: str) -> None:
    for length in set(lengths) - {item.length for item in problem.items}:
        raise InvalidProblemError(f"{name} has length {format_length(length)}, which is no item's")


def _is_finite(value: object) -> bool:
    try:
        return isinstance(value, Real | Decimal) and math.isfinite(value)
    except (OverflowError, ValueError):
        return False


def _value_array(problem: Problem, values: ValuesByLength) -> Floats:
    if not hasattr(values, "items"):
        raise InvalidProblemError(f"values must map lengths to numbers, got {shown(values)}")
    by_length = {}
    for key, value in values.items():
        if not _is_finite(value):
            raise InvalidProblemError(
                f"the value of {shown(key)} must be finite, got {shown(value)}"
            )
        by_length[to_length(key, "a length in values")] = float(value)
    _ordered(problem, by_length, "values")
    array: Floats = np.array([by_length.get(length, 0.0) for length in problem.demand])
    return array / (float(np.abs(array).max(initial=0)) or 1.0)


def _usable(problem: Problem, stock: StockLike | None) -> list[Stock]:
    if stock is None:
        return [each for each in problem.stocks if each.available != 0]
    if (own := own_stock(problem, to_stock(stock))) not in problem.stocks:
        raise InvalidProblemError(f"stock must be one stock of the problem, got {shown(stock)}")
    return [own]


def best_pattern(
    problem: Problem,
    values: ValuesByLength,
    *,
    most: CountsLike | None = None,
    stock: StockLike | None = None,
) -> Pattern | None:
    """The pattern of greatest total value that `fits`, or `None` if none is worth more than 0.

    This is the compiled knapsack of the library's own column generation. It is exact, unless the
    stock is millions of steps long and the search meets its fixed limit of work.

    Args:
        problem: Gives the lengths, the stocks and the machine.
        values: What one piece of each length is worth. A length that is left out is worth 0.
        most: The most pieces of each length; none of a length that is left out. By default, the
            demand.
        stock: The stock to cut. By default any that is on hand: the cheapest, in a tie.
    """
    instance = Instance(problem)
    worth, usable = _value_array(problem, values), _usable(problem, stock)
    counts = problem.demand if most is None else LengthMap(most)
    _ordered(problem, counts, "most")
    limit = ints(min(counts.get(length, 0), MAX_COUNT) for length in instance.lengths)
    available = ints(each in usable for each in problem.stocks)
    shop = instance.shop._replace(
        demand=limit, most=limit, available=available, min_run=1, run_multiple=1
    )
    order = Order(shop, instance.costs)
    price, _ = whole_prices(order, worth)
    columns = best_patterns(order, price, np.zeros_like(available), Budget(Clock())).columns
    totals = {
        each: sum(int(price[item]) * count for item, count in each.counts) for each in columns
    }
    enough = max(totals.values(), default=0) * _TIE
    best = [column for column, total in totals.items() if total >= enough]
    return (
        instance.pattern(min(best, key=lambda each: instance.costs[each.stock])) if best else None
    )
