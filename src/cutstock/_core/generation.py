"""Column generation: the LP over all patterns, and the best prices met on the way."""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.instance import Column
from cutstock._core.jit import Floats
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order
from cutstock._core.prices import Prices, prices_by_size
from cutstock._core.pricing import FINEST, PRICE_RANGE, best_patterns, whole_prices

_TOLERANCE = 1e-9
_SMOOTHING = 0.7
_MAX_PENALTY = 1e7
WANTED = 40


class Outcome(NamedTuple):
    """How far column generation got."""

    prices: Prices  # those with the best bound
    optimum: Optimum | None  # the last solution, if there was time for one


class _Generation:
    def __init__(self, master: Master, budget: Budget, prices: Prices) -> None:
        self.master, self.budget, self.order = master, budget, master.order
        self.prices = prices
        self._level = 0

    def improve(self, optimum: Optimum) -> bool:
        """Add columns that lower the cost. False if there are none."""
        scale = self.prices.scale
        if scale is not None and not optimum.unmet:
            # The LP's duals swing widely. Prices nearer to the best so far find better columns.
            centre = self.prices.price / float(scale)
            centre_floors = np.maximum(self.prices.worth / float(scale), self.order.costs)
            values = _SMOOTHING * centre + (1 - _SMOOTHING) * optimum.item_duals
            floors = _SMOOTHING * centre_floors + (1 - _SMOOTHING) * optimum.stock_floors
            if self._price(values, floors * 0.98, optimum)[0]:
                return True
        while not self.budget.exhausted():
            added, complete = self._price(optimum.item_duals, optimum.stock_floors, optimum)
            if added or complete or self._level == FINEST:
                return added
            self._level += 1
        return False

    def _price(self, values: Floats, floors: Floats, optimum: Optimum) -> tuple[bool, bool]:
        price, factor = whole_prices(self.order, values)
        whole_floors = np.clip(floors * factor, 0, 2 * PRICE_RANGE).astype(np.int64)
        offer = best_patterns(
            self.order, price, whole_floors, self.budget, wanted=WANTED, level=self._level
        )
        prices = Prices(self.order, price, offer.worth)
        if prices.bound > self.prices.bound:
            self.prices = prices
        return self.master.add(_improving(self.order, offer.columns, optimum)) > 0, offer.complete


def _improving(order: Order, columns: list[Column], optimum: Optimum) -> list[Column]:
    duals, useful = optimum.item_duals.tolist(), order.useful.tolist()
    floors = (optimum.stock_floors + _TOLERANCE * np.abs(optimum.stock_floors).max()).tolist()
    return [
        column
        for column in columns
        if sum([duals[item] * min(n, useful[item]) for item, n in column.counts])
        > floors[column.stock]
    ]


def generate(
    master: Master,
    budget: Budget,
    *,
    known: Prices | None = None,
    cutoff: float = math.inf,
    enough: float = -math.inf,
) -> Outcome:
    """Solve the LP of the master's order, as far as the budget allows.

    Stops early once the bound exceeds `cutoff`, or a solution costs no more than `enough`.
    """
    work = _Generation(master, budget, known or prices_by_size(master.order))
    optimum = None
    while work.prices.bound <= cutoff and work.prices.bound < math.inf:
        if (latest := master.solve(budget)) is None:
            break
        optimum = latest
        reached = float(work.prices.bound) * (1 + 1e-13)
        if not optimum.unmet and optimum.cost <= max(enough, reached):
            break
        if not work.improve(optimum):
            if not optimum.unmet or master.penalty >= _MAX_PENALTY:
                break
            master.set_penalty(master.penalty * 100)
    return Outcome(work.prices, optimum)
