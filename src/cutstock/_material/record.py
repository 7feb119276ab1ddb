"""The best plan and the best bound of one search."""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from cutstock._core.instance import Column, Runs, pieces_made
from cutstock._core.order import Order, joined
from cutstock._core.rules.asking import load_of, stocks_allowing
from cutstock._core.rules.patterns import is_pattern
from cutstock._core.rules.runs import frequency_from
from cutstock._core.shop import UNLIMITED
from cutstock._model import Proof
from cutstock._native.jit import Ints

_CLEAR_STEPS = 10**5  # a millionth of an object, a solver's tolerance, is then well below a step


class Record:
    """What is known about an order's least cost.

    Attributes:
        runs: The best plan, or `None`.
        cost: Its cost; infinite without a plan.
        bound: No plan costs less; infinite if it is proved that there is none.
        proof: What the bound rests on.
    """

    def __init__(self, order: Order) -> None:
        self.order = order
        self.runs: Runs | None = None
        self.cost: int | float = math.inf
        self.bound: int | float = 0
        self.proof = Proof.EXACT
        usable = [cost for cost, some in zip(order.costs, order.available, strict=True) if some]
        usable += [order.offcuts.rate, *order.offcuts.credit] if order.offcuts else []
        self._unit = math.gcd(*usable, *(each.cost for each in order.shortfalls)) or 1

    @property
    def settled(self) -> bool:
        """Whether the plan is proved best, or it is proved that there is none."""
        return self.cost <= self.bound

    @property
    def target(self) -> int | float:
        """The most that a better plan can cost."""
        return self.cost - self._unit

    @property
    def aim(self) -> int | float:
        """The most that a solver in floating point may spend: the target, if it can tell that."""
        return self.target if max(self.order.costs) < _CLEAR_STEPS * self._unit else self.cost

    def offer(self, runs: Runs, *, wins_ties: bool = False) -> None:
        """Keep these runs if they are a better plan. They may make surplus that can be dropped."""
        order = self.order
        if order.offcuts and order.droppable:  # A needless piece would shorten an offcut.
            runs = _within_limits(runs, order.shop.demand)
        elif len(order.costs) > 1 and not order.offcuts:
            runs = _on_cheapest_stock(order, runs)
        if order.stock_cost(runs) > self.cost or (cost := order.cost(runs)) is None:
            return
        if cost < self.cost or (wins_ties and cost == self.cost):
            kept = _within_limits(runs, order.shop.most) if order.droppable else runs
            self.runs = _without_idle_objects(order, kept) if order.has_fillers else kept
            if self.runs != runs:  # Dropping pieces can empty an object.
                cost = order.cost(self.runs)
            assert cost is not None
            self.cost = cost

    def raise_bound(self, bound: int | float, proof: Proof = Proof.EXACT) -> None:
        """Note that no plan which is better than the best costs less than this."""
        bound = min(bound, self.cost)
        bound += 0 if math.isinf(bound) else -bound % self._unit
        if bound > self.bound:
            self.bound, self.proof = bound, proof


def _on_cheapest_stock(order: Order, runs: Runs) -> Runs:
    """The runs with objects moved to cheaper stock on hand, the longest patterns first."""
    shop, size = order.shop, order.shop.size.tolist()
    left = shop.available.copy()
    for column, frequency in runs.items():
        left[column.stock] -= frequency
    needs = {column: sum(size[item] * count for item, count in column.counts) for column in runs}
    by_length = np.argsort(shop.capacity, kind="stable")
    on_hand = np.where(left > 0, shop.cost, np.inf)[by_length]
    least_cost = np.minimum.accumulate(on_hand[::-1])[::-1].tolist()  # from each length up
    capacities, moved = shop.capacity[by_length].tolist(), []
    for column in sorted(runs, key=needs.__getitem__, reverse=True):
        frequency, stock = runs[column], column.stock
        while frequency and least_cost[bisect_left(capacities, needs[column])] < shop.cost[stock]:
            better = (shop.cost < shop.cost[stock]) & (shop.capacity >= needs[column])
            if order.has_run_rules:  # The run moves whole.
                better &= (left >= frequency) & stocks_allowing(shop, frequency)
            if (cheapest := _cheapest_for(order, column, better & (left > 0))) is None:
                break
            objects = min(frequency, int(left[cheapest]))
            moved.append((Column(cheapest, column.counts), objects))
            left[cheapest] -= objects
            left[stock] += objects
            frequency -= objects
        moved.append((column, frequency))
    return joined(moved)


def _cheapest_for(order: Order, column: Column, among: NDArray[np.bool_]) -> int | None:
    """The cheapest of some stocks whose rules allow the pieces of a column."""
    if not (stocks := sorted(among.nonzero()[0].tolist(), key=order.costs.__getitem__)):
        return None
    load = load_of(order.lists, column.counts)
    return next((stock for stock in stocks if is_pattern(order.lists, stock, load)), None)


def _without_idle_objects(order: Order, runs: Runs) -> Runs:
    """The runs without the objects whose fillers earn no more than those objects cost."""
    runs = dict(runs)
    made, firm = pieces_made(runs, len(order.shop.size)), order.firm.shop.demand.tolist()
    for column in sorted(runs, key=runs.__getitem__):
        spare = min((made[item] - firm[item]) // count for item, count in column.counts)
        left = max(0, runs[column] - spare)
        left = left and frequency_from(order.lists, column.stock, left)
        if left < runs[column]:
            before, after = order.cost(runs), order.cost(runs | {column: left})
            if before is not None and after is not None and after <= before:
                for item, count in column.counts:
                    made[item] -= count * (runs[column] - left)
                runs[column] = left
    return joined(runs.items())


def _within_limits(runs: Runs, most: Ints) -> Runs:
    """The runs without the pieces that pass a limit. Each length splits a run at most."""
    if most.min() == UNLIMITED:
        return runs
    limits = most.tolist()
    made = pieces_made(runs, len(limits))
    excess = [each - limit for each, limit in zip(made, limits, strict=True)]
    kept, shortest_first = [], sorted(runs.items(), key=lambda run: run[1])
    if max(excess) <= 0:
        return joined(shortest_first)
    for (stock, counts), frequency in shortest_first:
        parts = [(dict(counts), frequency)]
        for item in [item for item, _ in counts if excess[item] > 0]:
            for at, (pieces, objects) in enumerate(parts.copy()):
                from_each = min(pieces[item], excess[item] // objects)
                pieces[item] -= from_each
                excess[item] -= from_each * objects
                if pieces[item] and excess[item]:
                    parts[at] = pieces, objects - excess[item]
                    parts.append(({**pieces, item: pieces[item] - 1}, excess[item]))
                    excess[item] = 0
        for pieces, objects in parts:
            kept.append((Column(stock, tuple(pair for pair in pieces.items() if pair[1])), objects))
    return joined(kept)
