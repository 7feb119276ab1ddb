"""What most heuristics need, on the public values."""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Protocol, SupportsFloat

import attrs
import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, ints
from cutstock._core.order import Order
from cutstock._core.pricing import best_patterns, whole_prices
from cutstock._core.rules.runs import at_any_frequency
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
from cutstock._model.numbers import brief_repr, refusal
from cutstock._model.plan import own_stock
from cutstock._model.rules import output_of, pattern_faults
from cutstock._model.stock import StockLike, to_stock
from cutstock._model.values import checked_type, tuple_of
from cutstock._native.jit import Floats
from cutstock._patterns.context import SearchContext
from cutstock._patterns.contract import broken_rules

# Totals that are equal on paper may differ in a float's last digits.
_TIE = 1 - 1e-12


class ValuesByLength(Protocol):
    """Any mapping from length to number. Unlike `Mapping`, it is covariant in its key.

    Examples:
        >>> from cutstock.heuristics import ValuesByLength
        >>> values: ValuesByLength = {2400: 1.0, "21 1/2": 0.25}
    """

    def items(self) -> Iterable[tuple[LengthLike, SupportsFloat]]: ...


def _replaced(plan: CuttingPlan, removed: Iterable[Run], added: Iterable[Run]) -> list[Run]:
    plan = checked_type(CuttingPlan, plan, "plan", InvalidProblemError)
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
        run
        if left[run.pattern] == run.frequency
        else attrs.evolve(run, frequency=left[run.pattern])
        for run in plan.runs
        if left[run.pattern]
    ]
    return [*kept, *tuple_of(Run, added, "added", InvalidProblemError)]


def replace_runs(plan: CuttingPlan, removed: Iterable[Run], added: Iterable[Run]) -> CuttingPlan:
    """A new plan, with some runs taken out and others put at the end.

    Args:
        plan: The plan to change.
        removed: Runs of the plan. One may have a lower frequency than it has there; the rest of it
            then stays.
        added: The runs to put in.

    Raises:
        InvalidPlanError: The new plan breaks a rule.
        InvalidProblemError: A removed run is not in the plan.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Pattern, Problem, Run
        >>> from cutstock.heuristics import replace_runs
        >>> runs = [Run(Pattern(10, {4: 2}), 1), Run(Pattern(10, {5: 2}), 1)]
        >>> plan = CuttingPlan(Problem([Item(4, 2), Item(5, 2)], 10), runs)
        >>> replace_runs(plan, runs, [Run(Pattern(10, {5: 1, 4: 1}), 2)]).pattern_count
        1
    """
    runs = _replaced(plan, removed, added)
    return CuttingPlan(plan.problem, runs)


def try_replace(
    plan: CuttingPlan, removed: Iterable[Run], added: Iterable[Run], context: SearchContext
) -> CuttingPlan | None:
    """Like `replace_runs`, but `None` unless a reducer may return the new plan.

    Args:
        plan: The plan to change.
        removed: As for `replace_runs`.
        added: As for `replace_runs`.
        context: Gives `max_cost` and `same_output`.

    Returns:
        The new plan if it keeps every shop rule, has no more patterns than `plan`, and is within
        the context's limits.

    Raises:
        InvalidProblemError: A removed run is not in the plan.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Pattern, Problem, Run, SearchContext
        >>> from cutstock.heuristics import try_replace
        >>> runs = [Run(Pattern(10, {4: 2}), 1), Run(Pattern(10, {5: 2}), 1)]
        >>> plan = CuttingPlan(Problem([Item(4, 2), Item(5, 2)], 10), runs)
        >>> dearer = [Run(Pattern(10, {5: 1, 4: 1}), 3)]
        >>> print(try_replace(plan, runs, dearer, SearchContext(plan.cost)))
        None
    """
    context = checked_type(SearchContext, context, "context", InvalidProblemError)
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

    Args:
        plan: The plan to change.
        removed: As for `replace_runs`.
        added: As for `replace_runs`.
        same_output: Whether all that the plan makes has to be made again, its surplus too.

    Returns:
        The pieces by length. Surplus of the other runs counts, so they may be fewer than the
        removed runs made.

    Raises:
        InvalidProblemError: A removed run is not in the plan.

    Examples:
        >>> from cutstock import CuttingPlan, Item, Pattern, Problem, Run
        >>> from cutstock.heuristics import demand_left
        >>> runs = [Run(Pattern(10, {4: 2}), 1), Run(Pattern(10, {5: 2}), 1)]
        >>> plan = CuttingPlan(Problem([Item(4, 2), Item(5, 2)], 10), runs)
        >>> demand_left(plan, runs, [Run(Pattern(10, {5: 1, 4: 1}), 1)])
        LengthMap({5: 1, 4: 1})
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

    Args:
        pattern: The pattern, on any stock.
        problem: Gives the machine.

    Examples:
        >>> from cutstock import Machine, Pattern, Problem
        >>> from cutstock.heuristics import fits
        >>> problem = Problem([], 10, machine=Machine(kerf=1))
        >>> fits(Pattern(10, {5: 1, 4: 1}), problem), fits(Pattern(10, {5: 2}), problem)
        (True, False)
    """
    pattern = checked_type(Pattern, pattern, "pattern", InvalidProblemError)
    problem = checked_type(Problem, problem, "problem", InvalidProblemError)
    return not any(pattern_faults(pattern, problem.machine))


def _ordered(problem: Problem, lengths: Iterable[Length], name: str) -> None:
    for length in set(lengths) - {item.length for item in problem.items}:
        raise InvalidProblemError(f"{name} has length {format_length(length)}, which is no item's")


def _is_finite(value: object) -> bool:
    try:
        return isinstance(value, Real | Decimal) and math.isfinite(value)
    except (OverflowError, ValueError):
        return False


def _value_array(instance: Instance, values: ValuesByLength) -> Floats:
    if not hasattr(values, "items"):
        raise refusal(InvalidProblemError, "values", "must map lengths to numbers", values)
    by_length = {}
    for key, value in values.items():
        if not _is_finite(value):
            raise InvalidProblemError(
                f"the value of {brief_repr(key)} must be finite, got {brief_repr(value)}"
            )
        by_length[to_length(key, "a length in values")] = float(value)
    _ordered(instance.problem, by_length, "values")
    array: Floats = np.array([by_length.get(length, 0.0) for length in instance.lengths])
    return array / (float(np.abs(array).max(initial=0)) or 1.0)


def _usable(problem: Problem, stock: StockLike | None) -> list[Stock]:
    if stock is None:
        return [each for each in problem.stocks if each.available != 0]
    if (own := own_stock(problem, to_stock(stock))) not in problem.stocks:
        raise refusal(InvalidProblemError, "stock", "must be one stock of the problem", stock)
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

    Raises:
        InvalidProblemError: A length or the stock is not the problem's, or a value is not finite.

    Examples:
        >>> from cutstock import Item, Problem
        >>> from cutstock.heuristics import best_pattern
        >>> best_pattern(Problem([Item(4, 5), Item(3, 5)], 10), {4: 1.0, 3: 0.7})
        Pattern(Stock(10), {4: 1, 3: 2})
    """
    instance = Instance(problem)
    worth, usable = _value_array(instance, values), _usable(problem, stock)
    counts = problem.demand if most is None else LengthMap(most)
    _ordered(problem, counts, "most")
    limit = ints(min(counts.get(length, 0), MAX_COUNT) for length in instance.lengths)
    available = ints(each in usable for each in problem.stocks)
    shop = at_any_frequency(instance.shop)._replace(demand=limit, most=limit, available=available)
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
