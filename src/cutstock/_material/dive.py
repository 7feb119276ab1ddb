"""Diving: cut some of the LP's runs, solve what is left again, and back up on failure."""

from collections.abc import Iterable, Iterator
from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.generation import generate
from cutstock._core.greedy import MANY_LENGTHS, first_fit
from cutstock._core.instance import Column, Runs
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order, joined
from cutstock._core.remainder import Remainder
from cutstock._core.rules.asking import frequencies_between
from cutstock._core.rules.runs import frequency_from
from cutstock._material.listed.region import Region
from cutstock._material.record import Record

_ROUNDING = 1e-6
_NEARBY, _TRIES = 3, 16  # how far a frequency may be from the LP's, and how many are tried
_WORK_A_STEP, _WORK_A_RUN = 400_000, 8_000
_WORK_AN_LP, _WORK_TO_FINISH = 2 * SECOND, 0.03 * SECOND


class DiveStyle(NamedTuple):
    """How one dive differs from another."""

    held_back: int = 0  # of each whole run, so many shortest runs are left for later steps
    noise: float = 0.0  # how far the choice of a column strays from the greatest
    stride: float = 0.25  # in a large order, the share of the objects that one step cuts
    choices: int = 3  # the steps tried from one node
    failures: int = 3  # the dead ends after which the dive is given up
    finish: int = 0  # with fewer shortest runs than this left, the patterns are listed


def random_style(rng: Random) -> DiveStyle:
    """The style of a dive that follows a failed one. Starting afresh pays more than backing up."""
    held_back, noise = rng.choice((0, 0, 0, 1, 2)), rng.choice((0.2, 0.5, 1))
    stride, failures = rng.choice((0, 0, 0.1)), rng.choice((1, 3))
    return DiveStyle(held_back, noise, stride, 2, failures, finish=rng.choice((8, 12, 16, 24)))


class _DiveNode(NamedTuple):
    order: Order
    runs: Runs
    optimum: Optimum
    bound: int | float  # on the cost of whole plans that hold `runs`
    steps: Iterator[Runs]


class Dive:
    """One depth-first search for a plan better than the record's."""

    def __init__(self, record: Record, budget: Budget, style: DiveStyle, rng: Random) -> None:
        self._record, self._budget, self._style, self._rng = record, budget, style, rng
        self._master: Master | None = None
        self._finish = style.finish

    def run(self, order: Order, optimum: Optimum) -> None:
        """Search from a solution of the order's LP. The first step is taken whatever the budget."""
        record, failures = self._record, 0
        stack = [self._node(order, {}, optimum, record.bound)]
        while stack and failures <= self._style.failures and not record.settled:
            node = stack[-1]
            step = next(node.steps, None) if node.bound <= record.target else None
            if step is None:
                stack.pop()
            elif child := self._child(node, step):
                stack.append(child)
            elif not record.settled and self._budget.exhausted():
                break
            else:
                failures += 1

    def _child(self, node: _DiveNode, step: Runs) -> _DiveNode | None:
        """The node that a step leads to, unless it cannot lead on to a better plan."""
        record, columns = self._record, node.optimum.columns
        order, runs = node.order.after(step), joined([*node.runs.items(), *step.items()])
        large = len(columns) > MANY_LENGTHS
        rest = first_fit(order, tight=self._budget.clock if large else None)
        record.offer(joined([*runs.items(), *rest.items()]))
        self._budget.spend(
            _WORK_A_STEP + _WORK_A_RUN * (len(runs) + len(rest) * (1 + 4 * large) + len(columns))
        )
        if node.bound > record.target or not order.shop.demand.any() or self._budget.exhausted():
            return None
        if self._master is None:
            self._master = Master(order, [*columns, *rest])
        else:
            self._master.restrict(order, [*columns, *rest])
        paid, spent = order.stock_cost(runs), order.stock_cost(step)
        enough, goal = node.optimum.cost - spent + _ROUNDING, record.bound - paid
        if large:  # The last digits of a large LP are dear, so use some of the slack instead.
            enough += max(0, goal - enough) * spent / (node.optimum.cost + 1) / 4
        budget, cutoff = self._budget.part(_WORK_AN_LP), record.target - paid
        prices, optimum = generate(self._master, budget, cutoff=cutoff, enough=enough, goal=goal)
        if optimum is None or optimum.unmet or prices.whole_bound > cutoff:
            return None
        bound = max(node.bound, paid + prices.whole_bound)
        if sum(optimum.columns.values()) < self._finish * min(order.shortest):
            self._finish = 0
            region = Region(record, prices, bound, runs)
            region.search(1, _WORK_TO_FINISH, self._budget, self._rng)
            bound = region.bound
        return self._node(order, runs, optimum, bound)

    def _node(self, order: Order, runs: Runs, optimum: Optimum, bound: int | float) -> _DiveNode:
        steps = islice(self._steps(order, fitted_amounts(order, optimum)), self._style.choices)
        return _DiveNode(order, runs, optimum, bound, steps)

    def _steps(self, order: Order, amounts: dict[Column, float]) -> Iterator[Runs]:
        """What to cut next, the most promising first."""
        shop, shortest, style = order.lists, order.shortest, self._style
        for held_back in (style.held_back, style.held_back + 1):
            if runs := whole_runs(order, amounts, held_back):
                yield runs
        score = {
            column: min(amount / shortest[column.stock], 1) + style.noise * self._rng.random()
            for column, amount in amounts.items()
        }
        ranked = sorted(score, key=score.__getitem__, reverse=True)
        if len(ranked) > MANY_LENGTHS and style.stride:
            step, wanted = _RunPicker(order), style.stride * sum(amounts.values()) / min(shortest)
            for column in ranked:
                if len(step.runs) < wanted and all(n <= step.demand[i] for i, n in column.counts):
                    step.pick(column, [shortest[column.stock]])
            if step.runs:
                yield step.runs
        for column in ranked:
            step, amount, stock = _RunPicker(order), round(amounts[column]), column.stock
            most = frequency_from(shop, stock, amount) + _NEARBY
            nearby = frequencies_between(shop, stock, amount - _NEARBY, most)
            by_distance = sorted(nearby, key=lambda frequency: abs(frequency - amount))
            step.pick(column, by_distance if shortest[stock] > 1 else [1])
            if step.runs:
                yield step.runs


def fitted_amounts(order: Order, optimum: Optimum) -> dict[Column, float]:
    """An LP's solution, without pieces that the order has no place for."""
    amounts: dict[Column, float] = {}
    for column, amount in optimum.columns.items():
        if fitted := order.fitted(column):
            amounts[fitted] = amounts.get(fitted, 0.0) + amount
    return amounts


def whole_runs(order: Order, amounts: dict[Column, float], held_back: float) -> Runs:
    """An LP's solution rounded down, less so many shortest runs of each, within the limits."""
    step = _RunPicker(order)
    for column, amount in sorted(amounts.items(), key=lambda pair: -pair[1]):
        least = order.shortest[column.stock]
        # Large amounts carry errors of more than an object.
        if (whole := int(amount * (1 - 1e-13) + _ROUNDING) - round(held_back * least)) >= least:
            allowed = frequencies_between(order.lists, column.stock, whole - least, whole)
            step.pick(column, reversed(allowed))
    return step.runs


class _RunPicker(Remainder):
    """Collects runs that together keep an order's limits."""

    def __init__(self, order: Order) -> None:
        super().__init__(order.shop._replace(most=order.most))
        self.runs: Runs = {}
        self._fillers = np.maximum(0, order.shop.demand - order.firm.shop.demand).tolist()

    def pick(self, column: Column, frequencies: Iterable[int]) -> None:
        """Cut a column at the first of these frequencies that there is room for, if any."""
        for frequency in islice(frequencies, _TRIES):
            if frequency <= self.available[column.stock] and all(
                self.allows(item, n * frequency, self._fillers[item]) for item, n in column.counts
            ):
                self.runs[column] = frequency
                self.cut(column, frequency)
                return
