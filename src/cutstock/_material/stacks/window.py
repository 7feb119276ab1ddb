"""Finishing one length in a window: with patterns of only those lengths that may be open."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import attrs
import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.generation import floors_in_range
from cutstock._core.instance import Column, Runs
from cutstock._core.master import Duals, Master, Optimum
from cutstock._core.order import Order, joined
from cutstock._core.pricing import best_patterns, whole_prices
from cutstock._core.rules.asking import frequencies_between
from cutstock._material.dive import fitted_amounts, whole_runs

_ROUNDS, _ROUNDS_UNMET = 3, 12  # of pricing, while the LP meets the demand and while it does not
_WANTED = 20  # columns a round
_ROUNDINGS = 12
_TOLERANCE = 1e-7
_WORK_A_SOLVE, _WORK_A_COLUMN = 250_000, 2_500


class Rest(NamedTuple):
    """What is left of an order, with its LP and the columns met there."""

    order: Order
    optimum: Optimum
    columns: tuple[Column, ...]

    def amounts(self) -> dict[Column, float]:
        """The LP's solution, without pieces that the order has no place for."""
        return fitted_amounts(self.order, self.optimum)


def items_of(column: Column) -> frozenset[int]:
    """The lengths that a pattern makes."""
    return frozenset([item for item, _ in column.counts])


def without(order: Order, items: Iterable[int]) -> Order:
    """The order in which no piece of these items may be cut."""
    demand, most, shut = order.shop.demand.copy(), order.shop.most.copy(), list(items)
    demand[shut] = most[shut] = 0
    return attrs.evolve(order, shop=order.shop._replace(demand=demand, most=most))


class Window:
    """One attempt to finish an item, in patterns that hold only the items of a window.

    The LP covers all that is left, so that what is cut now suits what is cut later.
    """

    def __init__(self, rest: Rest, item: int, items: Collection[int], budget: Budget) -> None:
        self._rest, self._item, self._items, self._budget = rest, item, items, budget
        self._outside = [each for each in range(len(rest.order.shop.size)) if each not in items]
        allowed = list(filter(self._allows, rest.columns))
        budget.spend(_WORK_A_COLUMN * len(allowed))
        self._master = Master(rest.order, allowed)

    def finish(self) -> tuple[Runs, Rest] | None:
        """The runs that finish the item, and what they leave; `None` if that comes to nothing."""
        rest: Rest | None = self._rest
        if not all(map(self._allows, self._rest.amounts())):
            rest = self._solved(self._rest.order, self._rest.optimum.cost, ())
        runs: Runs = {}
        for _ in range(_ROUNDINGS):
            if rest is None:
                return None
            step = self._step(rest)
            order, runs = rest.order.after(step), joined([*runs.items(), *step.items()])
            enough = rest.optimum.cost - order.stock_cost(step)
            if not step or not order.shop.demand[self._item]:
                if order.required()[self._item]:
                    return None
                rest = self._solved(without(order, [self._item]), enough, rest.optimum.columns)
                return rest and (runs, rest)
            rest = self._solved(order, enough, rest.optimum.columns)
        return None

    def _allows(self, column: Column) -> bool:
        items = [item for item, _ in column.counts]
        return self._item not in items or all(item in self._items for item in items)

    def _step(self, rest: Rest) -> Runs:
        """The item's whole runs in the LP, or else one of its runs rounded up."""
        order = rest.order
        amounts = {each: n for each, n in rest.amounts().items() if self._item in items_of(each)}
        if runs := whole_runs(order, amounts, 0):
            return runs
        is_filler = order.has_fillers and not order.required()[self._item]
        for column in sorted(amounts, key=amounts.__getitem__, reverse=True):
            least = order.shortest[column.stock]
            if is_filler and amounts[column] < least / 2:
                break
            short = frequencies_between(order.lists, column.stock, least, 2 * least - 1)
            for frequency in short[:_ROUNDINGS]:
                if runs := whole_runs(order, {column: frequency}, 0):
                    return runs
        return {}

    def _solved(self, order: Order, enough: float, columns: Iterable[Column]) -> Rest | None:
        """The LP after a few rounds of pricing, unless it then leaves demand unmet."""
        master, budget = self._master, self._budget
        if order is not master.order:
            master.restrict(order, columns)
        sides = [without(order, [self._item])]
        if order.limit[self._item]:
            sides.append(without(order, self._outside))
        for turn in range(_ROUNDS_UNMET):
            budget.spend(_WORK_A_SOLVE)
            if (optimum := master.solve(budget)) is None:
                return None
            is_good = turn >= _ROUNDS or optimum.cost <= enough + _TOLERANCE * abs(enough)
            if is_good and not optimum.unmet:
                break
            found = [each for side in sides for each in _improving(side, optimum.duals, budget)]
            if not master.add(found):
                break
        return None if optimum is None or optimum.unmet else Rest(order, optimum, master.columns)


def _improving(order: Order, duals: Duals, budget: Budget) -> list[Column]:
    """Some patterns of an order that would lower the LP's cost."""
    floors = duals.floors + _TOLERANCE * np.abs(duals.floors).max()
    kinds = [(order, duals.items, floors)]
    if offcuts := order.offcuts:
        net = duals.items - float(offcuts.rate) * order.shop.size
        kinds.append((order.keeping, net, floors - np.array(offcuts.credit, float) - duals.offcuts))
    columns = []
    for kind, values, floor in kinds:
        price, factor = whole_prices(kind, values)
        whole = floors_in_range(order, floor * factor).astype(np.int64)
        columns += best_patterns(kind, price, whole, budget, wanted=_WANTED, level=0).columns
    return columns
