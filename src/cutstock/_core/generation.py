"""Column generation: the LP over all patterns, and the best prices met on the way."""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.instance import Column
from cutstock._core.jit import Floats
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order
from cutstock._core.prices import Prices, prices_by_size
from cutstock._core.pricing import FINEST, PRICE_RANGE, best_patterns, whole_prices

_TOLERANCE = 1e-9
_SMOOTHING = 0.7  # the weight of the best prices so far
_LEEWAY = 0.02  # a pattern just short of its smoothed floor may still improve the LP
_MAX_PENALTY = 1e7
_PATIENCE = 0.05 * SECOND  # an LP that takes less is always solved to the end
_ROUNDS_WATCHED, _TAILING_OFF = 2, 0.25  # these rounds must gain this share of the slack left
_WANTED = 40, 500  # columns a round: half as many as there are items, within these limits


class Outcome(NamedTuple):
    """How far column generation got."""

    prices: Prices  # those with the best bound
    optimum: Optimum | None  # the last solution, if there was time for one


class _Generation:
    def __init__(self, master: Master, budget: Budget) -> None:
        self.master, self.budget, self.order = master, budget, master.order
        self.prices = prices_by_size(self.order)
        self._level = 0
        self._least_floor = -2 * PRICE_RANGE if self.order.shop.min_used else 0
        self._wanted = int(np.clip(np.count_nonzero(self.order.limit) // 2, *_WANTED))

    def improve(self, optimum: Optimum, finest: int) -> bool:
        """Add columns that lower the cost. False if there are none."""
        scale = self.prices.scale
        if scale is not None and not optimum.unmet:
            # The LP's duals swing widely. Prices nearer to the best so far find better columns.
            centre = self.prices.price / float(scale)
            centre_floors = np.maximum(self.prices.worth / float(scale), self.order.costs)
            values = _SMOOTHING * centre + (1 - _SMOOTHING) * optimum.item_duals
            floors = _SMOOTHING * centre_floors + (1 - _SMOOTHING) * optimum.stock_floors
            if self._price(values, floors - _LEEWAY * np.abs(floors), optimum)[0]:
                return True
        while not self.budget.exhausted():
            added, complete = self._price(optimum.item_duals, optimum.stock_floors, optimum)
            if added or complete or self._level >= finest:
                return added
            self._level += 1
        return False

    def _price(self, values: Floats, floors: Floats, optimum: Optimum) -> tuple[bool, bool]:
        price, factor = whole_prices(self.order, values)
        whole_floors = np.clip(floors * factor, self._least_floor, 2 * PRICE_RANGE).astype(np.int64)
        offer = best_patterns(
            self.order, price, whole_floors, self.budget, wanted=self._wanted, level=self._level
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
    cutoff: float = math.inf,
    enough: float = -math.inf,
    goal: float | None = None,
) -> Outcome:
    """Solve the LP of the master's order, as far as the budget allows.

    Stops early once the bound exceeds `cutoff`, or a solution costs no more than `enough`. If the
    work drags on it also stops at a cost well within `goal`, which by default is the whole bound.
    """
    work, start = _Generation(master, budget), budget.spent
    optimum, costs = None, [math.inf] * _ROUNDS_WATCHED
    while work.prices.bound <= cutoff and work.prices.bound < math.inf:
        if (latest := master.solve(budget)) is None:
            break
        optimum, slack = latest, -math.inf
        if not optimum.unmet:
            if optimum.cost <= max(enough, float(work.prices.bound) * (1 + 1e-13)):
                break
            costs.append(optimum.cost)
            if budget.spent - start > _PATIENCE:
                slack = (work.prices.whole_bound if goal is None else goal) - optimum.cost
            if costs[-1 - _ROUNDS_WATCHED] - optimum.cost < _TAILING_OFF * slack:
                break
        if not work.improve(optimum, FINEST if slack <= 0 else 0):
            if not optimum.unmet or master.penalty >= _MAX_PENALTY or budget.exhausted():
                break
            master.set_penalty(master.penalty * 100)
    return Outcome(work.prices, optimum)
