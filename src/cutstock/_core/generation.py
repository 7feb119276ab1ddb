"""Column generation: the LP over all patterns, and the best prices met on the way."""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Column
from cutstock._core.master import Duals, Master, Optimum
from cutstock._core.order import Order
from cutstock._core.prices import DualPrices, OffcutPrices, prices_by_size
from cutstock._core.pricing import FINEST, PRICE_RANGE, Offer, best_patterns, whole_prices
from cutstock._core.shop import UNLIMITED
from cutstock._native.jit import Floats, Ints

_TOLERANCE = 1e-9
_SMOOTHING = 0.7  # the weight of the best prices so far
_LEEWAY = 0.02  # a pattern just short of its smoothed floor may still improve the LP
_MAX_PENALTY = 1e7
_MOST_RAISE = 4  # of the price of offcuts; a pattern's price leaves room for it
_PATIENCE = 0.05 * SECOND  # an LP that takes less is always solved to the end
_ROUNDS_WATCHED, _TAILING_OFF = 2, 0.25  # these rounds must gain this share of the slack left
_WANTED = 40, 500  # columns a round: half as many as there are items, within these limits


class Outcome(NamedTuple):
    """How far column generation got."""

    prices: DualPrices  # those with the best bound
    optimum: Optimum | None  # the last solution, if there was time for one


class _Generation:
    def __init__(self, master: Master, budget: Budget) -> None:
        self.master, self.budget, self.order = master, budget, master.order
        self.prices = prices_by_size(self.order)
        self._level = 0
        self._wanted = int(np.clip(np.count_nonzero(self.order.limit) // 2, *_WANTED))

    def improve(self, optimum: Optimum, finest: int) -> bool:
        """Add columns that lower the cost. False if there are none."""
        duals, scale = optimum.duals, self.prices.scale
        if scale is not None and not optimum.unmet:
            # The LP's duals swing widely. Prices nearer to the best so far find better columns.
            price, worth, offcut = self.prices.price, self.prices.worth, self.prices.offcut
            centre = Duals(
                price / float(scale),
                np.maximum(worth / float(scale), np.array(self.order.costs, float)),
                np.array(offcut.bonus if offcut else 0) / float(scale),
            )
            items, floors, offcuts = (
                _SMOOTHING * best + (1 - _SMOOTHING) * latest
                for best, latest in zip(centre, duals, strict=True)
            )
            if self._price(Duals(items, floors - _LEEWAY * np.abs(floors), offcuts), duals)[0]:
                return True
        while not self.budget.exhausted():
            added, complete = self._price(duals, duals)
            if added or complete or self._level >= finest:
                return added
            self._level += 1
        return False

    def _price(self, values: Duals, duals: Duals) -> tuple[bool, bool]:
        """Whether pricing at these values improved on the duals, and whether it was complete."""
        order = self.order
        offcut = max(order.offcuts.credit) + np.abs(values.offcuts).max() if order.offcuts else 0
        price, factor = whole_prices(order, values.items, _MOST_RAISE * offcut)
        floors = floors_in_range(order, values.floors * factor)
        best = partial(best_patterns, budget=self.budget, wanted=self._wanted, level=self._level)
        offer = best(order, price, floors.astype(np.int64))
        prices = DualPrices(order, price, offer.worth)
        if order.offcuts:
            bonus = values.offcuts * factor
            bonus = np.where(order.offcuts.most < UNLIMITED, bonus, np.maximum(bonus, 0))
            each = OffcutPrices(Fraction(factor), bonus.astype(np.int64).tolist())
            net_floors = (floors - each.whole(order)).astype(np.int64)
            kept = best(order.keeping, each.net(order, price), net_floors, signed=True)
            prices = _with_offcuts(prices, each, kept.worth)
            offer = Offer(offer.columns + kept.columns, offer.worth, offer.complete & kept.complete)
        if prices.bound > self.prices.bound:
            self.prices = prices
        return self.master.add(_improving(order, offer.columns, duals)) > 0, offer.complete


def floors_in_range(order: Order, floors: Floats) -> Floats:
    """Floors on price, clipped for the knapsack. Only a pattern that must be filled loses money."""
    return np.clip(floors, -2 * PRICE_RANGE if order.shop.rules.has_floor else 0, 2 * PRICE_RANGE)


def _with_offcuts(prices: DualPrices, offcut: OffcutPrices, net_worth: Ints) -> DualPrices:
    """The prices with offcuts among them, given the best net price of a pattern that keeps one.

    Offcuts are priced higher where an unlimited stock would else seem to pay for itself, which
    would ruin the bound until the LP has converged. That only lowers the net prices.
    """
    order = prices.order
    free = np.flatnonzero(order.shop.available == UNLIMITED).tolist()
    plain = [(int(prices.worth[at]), order.costs[at]) for at in free]
    kept = [(int(net_worth[at]) + offcut.bonus[at], order.keeping.costs[at]) for at in free]
    ratios = [Fraction(worth, cost) for worth, cost in plain + kept if cost]
    offcut = offcut._replace(scale=min(max([offcut.scale, *ratios]), _MOST_RAISE * offcut.scale))
    worth = np.maximum(prices.worth, net_worth + offcut.whole(order))
    return DualPrices(order, prices.price, worth, offcut)


def _improving(order: Order, columns: list[Column], duals: Duals) -> list[Column]:
    values, useful = duals.items.tolist(), order.useful.tolist()
    floors = (duals.floors + _TOLERANCE * np.abs(duals.floors).max()).tolist()

    def price(column: Column) -> float:
        pieces: float = sum([values[item] * min(n, useful[item]) for item, n in column.counts])
        credit = order.credit(column)
        return pieces + max(0, credit + duals.offcuts[column.stock]) if credit else pieces

    return [column for column in columns if price(column) > floors[column.stock]]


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


def solved_lp(order: Order, budget: Budget) -> Outcome:
    """The LP of an order, by column generation from the patterns of first fit."""
    return generate(Master(order, first_fit(order)), budget)
