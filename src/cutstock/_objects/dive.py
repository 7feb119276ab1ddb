"""Rounding the LP: cut some of its runs, solve what is left again, and back up on failure."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from random import Random
from typing import NamedTuple

from cutstock._core.budget import Budget
from cutstock._core.generation import generate
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Column, Runs
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order, joined
from cutstock._objects.record import Record

_ROUNDING = 1e-6
_WORK_A_ROW = 8_000


class Style(NamedTuple):
    """How one dive differs from another."""

    held_back: int = 0  # objects of each whole run that are left for later steps to decide
    noise: float = 0.0  # how far the choice of a column strays from the greatest
    choices: int = 2  # the steps tried from one node
    failures: int = 3  # the dead ends after which the dive is given up


class _Node(NamedTuple):
    order: Order
    runs: Runs
    optimum: Optimum
    bound: int | float  # on the cost of whole plans that hold `runs`
    steps: Iterator[Runs]


class Dive:
    """One depth-first search for a plan better than the record's."""

    def __init__(self, record: Record, budget: Budget, style: Style, rng: Random) -> None:
        self._record, self._budget, self._style, self._rng = record, budget, style, rng

    def run(self, order: Order, columns: Iterable[Column]) -> list[Column]:
        """Search from an LP over these columns. Returns the columns of the solutions met."""
        record, failures = self._record, 0
        self._master = Master(order, columns)
        self._met: dict[Column, None] = {}
        stack = [root] if (root := self._solved(order, {}, -math.inf)) else []
        while stack and failures <= self._style.failures and not record.settled:
            if self._budget.exhausted():
                break
            node = stack[-1]
            step = next(node.steps, None) if node.bound <= record.target else None
            if step is None:
                stack.pop()
            elif child := self._child(node, step):
                stack.append(child)
            else:
                failures += 1
        return list(self._met)

    def _child(self, node: _Node, step: Runs) -> _Node | None:
        order, runs = node.order.after(step), joined([*node.runs.items(), *step.items()])
        self._budget.spend(_WORK_A_ROW * len(order.shop.size))
        self._record.offer(joined([*runs.items(), *first_fit(order).items()]))
        if self._record.settled or node.bound > self._record.target or not order.shop.demand.any():
            return None
        self._master.restrict(order, node.optimum.columns)
        return self._solved(order, runs, node.optimum.cost - order.stock_cost(step) + _ROUNDING)

    def _solved(self, order: Order, runs: Runs, enough: float) -> _Node | None:
        paid = order.stock_cost(runs)
        cutoff = self._record.target - paid
        prices, optimum = generate(self._master, self._budget, cutoff=cutoff, enough=enough)
        if optimum is None or optimum.unmet or prices.whole_bound > cutoff:
            return None
        self._met.update(dict.fromkeys(optimum.columns))
        amounts: dict[Column, float] = {}
        for column, amount in optimum.columns.items():
            if fitted := self._master.fitted(column):
                amounts[fitted] = amounts.get(fitted, 0.0) + amount
        steps = islice(self._steps(order, amounts), self._style.choices)
        return _Node(order, runs, optimum, paid + prices.whole_bound, steps)

    def _steps(self, order: Order, amounts: dict[Column, float]) -> Iterator[Runs]:
        """What to cut next, the most promising first."""
        least, style = order.shop.min_run, self._style
        for held_back in (style.held_back, style.held_back + 1):
            room = _Room(order)
            for column, amount in sorted(amounts.items(), key=lambda pair: -pair[1]):
                # Large amounts carry errors of more than an object.
                whole = int(amount * (1 - 1e-13) + _ROUNDING) - held_back * least
                room.cut(column, range(whole, max(least, whole - least) - 1, -1))
            if room.runs:
                yield room.runs
        score = {
            column: min(amount / least, 1) + style.noise * self._rng.random()
            for column, amount in amounts.items()
        }
        for column in sorted(score, key=score.__getitem__, reverse=True):
            room, amount = _Room(order), round(amounts[column])
            nearby = range(max(least, amount - 3), max(least, amount) + 4) if least > 1 else [1]
            room.cut(column, sorted(nearby, key=lambda frequency: abs(frequency - amount)))
            if room.runs:
                yield room.runs


class _Room:
    """Collects runs that together keep an order's limits."""

    _TRIES = 16

    def __init__(self, order: Order) -> None:
        self.runs: Runs = {}
        self._least = order.shop.min_run
        self._demand, self._most = order.shop.demand.tolist(), order.most.tolist()
        self._available = order.shop.available.tolist()

    def cut(self, column: Column, frequencies: Iterable[int]) -> None:
        """Cut a column at the first of these frequencies that is allowed, if any is."""
        for frequency in islice(frequencies, self._TRIES):
            if frequency <= self._available[column.stock] and all(
                self._allows(item, count * frequency) for item, count in column.counts
            ):
                self.runs[column] = frequency
                self._available[column.stock] -= frequency
                for item, count in column.counts:
                    self._demand[item] -= count * frequency
                    self._most[item] -= count * frequency
                return

    def _allows(self, item: int, pieces: int) -> bool:
        """Whether the pieces keep the item's limit, and leave room for a run if one is needed."""
        return bool(
            self._most[item] - pieces >= (self._least if pieces < self._demand[item] else 0)
        )
