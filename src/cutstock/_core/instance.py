"""Values to integers on the way in, and back on the way out."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from cutstock._core.rules.machine import lengths_to_measure, limit, rules_of
from cutstock._core.shop import ShopData
from cutstock._model import CuttingPlan, InvalidProblemError, Length, Pattern, Problem, Run
from cutstock._model.limits import MAX_LENGTHS, MAX_STOCKS, MAX_UNITS
from cutstock._model.numbers import brief_repr, simplest
from cutstock._model.values import checked_type
from cutstock._model.worth import valued_items
from cutstock._native.jit import Ints


class Column(NamedTuple):
    """A pattern in the indices of a `Workspace`.

    Attributes:
        stock: The index of the stock.
        counts: `(item, count)` pairs, with items rising and counts above 0.

    Examples:
        >>> from cutstock import Item, Problem, SearchContext, minimize_objects
        >>> plan = minimize_objects(Problem([Item(4, 3), Item(3, 6)], 10)).plan
        >>> SearchContext(plan.cost).workspace(plan).runs(plan)
        {Column(stock=0, counts=((0, 1), (1, 2))): 3}
    """

    stock: int
    counts: tuple[tuple[int, int], ...]


Runs: TypeAlias = dict[Column, int]
"""A plan in indices: the frequency of each pattern."""


def common_unit(numbers: Iterable[Length]) -> Length:
    """The greatest number of which all these are whole multiples; 1 if all are 0."""
    numerator, denominator = 0, 1
    for number in numbers:
        numerator = math.gcd(numerator, number.numerator)
        denominator = math.lcm(denominator, number.denominator)
    return simplest(Fraction(numerator or 1, denominator))


def ints(values: Iterable[int]) -> Ints:
    """An int64 array."""
    return np.fromiter(values, dtype=np.int64)


def pieces_made(runs: Runs, items: int) -> list[int]:
    """The pieces of each of so many items that some runs make."""
    made = [0] * items
    for column, frequency in runs.items():
        for item, count in column.counts:
            made[item] += count * frequency
    return made


def _check_size(count: int, most: int, what: str) -> None:
    if count > most:
        raise InvalidProblemError(f"the problem has {count:,} {what}; the limit is {most:,}")


class Instance:
    """A problem in whole numbers: scaled, divided by their common factor, equal lengths joined.

    Attributes:
        problem: The problem itself.
        lengths: The length of each item of `shop`. That of a filler has a demand of 0.
        unit: The length that a size of 1 stands for.
        costs: What each stock costs to buy, as exact integers with no common factor.
        cost_unit: The cost that 1 stands for in `costs`.
        shop: The arrays for the kernels. Nobody writes to them.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = checked_type(Problem, problem, "problem", InvalidProblemError)
        self.lengths = tuple(problem.demand)
        if fillers := {item.length for item in valued_items(problem) if not item.demand}:
            self.lengths = tuple(sorted(fillers.union(self.lengths), reverse=True))
        _check_size(len(self.lengths), MAX_LENGTHS, "different lengths")
        _check_size(len(problem.stocks), MAX_STOCKS, "different stocks")
        kerf = problem.machine.kerf
        spans = [length + kerf for length in self.lengths]
        self.unit = common_unit([*lengths_to_measure(problem.machine), *spans])
        costs = [problem.cost_of(stock) for stock in problem.stocks]
        self.cost_unit = common_unit(costs)
        self.costs = tuple(cost // self.cost_unit for cost in costs)
        self.shop = self._shop(spans)
        self._items = {length: item for item, length in enumerate(self.lengths)}
        self._stocks = {stock: index for index, stock in enumerate(problem.stocks)}

    def _shop(self, spans: list[Length]) -> ShopData:
        problem, machine, unit = self.problem, self.problem.machine, self.unit
        rooms = [max(0, stock.length - machine.trim + machine.kerf) for stock in problem.stocks]
        capacities = [room // unit if self.lengths else 0 for room in rooms]
        if max(capacities) > MAX_UNITS or max(self.costs) > MAX_UNITS**2:
            raise InvalidProblemError(
                f"the lengths or costs are too finely divided: pieces are measured in steps of "
                f"{brief_repr(unit)} and costs in steps of {brief_repr(self.cost_unit)}, and a "
                f"stock may be at most {MAX_UNITS:.0e} steps long and cost {MAX_UNITS**2:.0e}; "
                "round them"
            )
        too_long = max(capacities) + 1
        limits = [limit(problem.surplus_limit(length)) for length in self.lengths]
        ordered = dict(problem.demand.items())
        demands = [ordered.get(length, 0) for length in self.lengths]
        size, capacity = ints(min(span // unit, too_long) for span in spans), ints(capacities)
        return ShopData(
            size=size,
            demand=ints(demands),
            most=ints(limit(sum(pair)) for pair in zip(demands, limits, strict=True)),
            capacity=capacity,
            available=ints(limit(stock.available) for stock in problem.stocks),
            cost=np.array(self.costs, dtype=np.float64),
            rules=rules_of(machine, size, capacity, unit),
        )

    def column(self, pattern: Pattern) -> Column:
        """A pattern of one of the problem's plans, in indices."""
        counts = tuple((self._items[length], count) for length, count in pattern.counts.items())
        return Column(self._stocks[pattern.stock], counts)

    def pattern(self, column: Column) -> Pattern:
        """The pattern that a column stands for."""
        counts = [(self.lengths[item], count) for item, count in column.counts]
        return Pattern(self.problem.stocks[column.stock], counts)

    def runs(self, plan: CuttingPlan) -> Runs:
        """A plan of the problem in indices, in the plan's order."""
        return {self.column(run.pattern): run.frequency for run in plan.runs}

    def plan(self, runs: Runs) -> CuttingPlan:
        """The checked plan, in the solvers' fixed order: by frequency, then by longest pieces."""
        ordered = sorted(runs.items(), key=_plan_order)
        return CuttingPlan(
            self.problem, [Run(self.pattern(each), count) for each, count in ordered]
        )

    def cost(self, runs: Runs) -> int:
        """The cost of some runs, in `cost_unit`s."""
        return sum(self.costs[column.stock] * frequency for column, frequency in runs.items())


def _plan_order(run: tuple[Column, int]) -> tuple[object, ...]:
    column, frequency = run
    return -frequency, [(item, -count) for item, count in column.counts], column.stock
