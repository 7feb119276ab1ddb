"""Branch and price on the number of objects of each stock.

With several prices the LP's bound is weak, since it buys fractions of objects. Once the number of
each stock is whole, what is left behaves like a problem with one stock: rounding meets the bound.
Where offcuts have a value, their number is made whole too: each gives up its first `min_offcut`.
"""

import math
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.generation import generate
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order
from cutstock._core.rules.runs import frequency_from
from cutstock._material.cover import cheapest_cover
from cutstock._material.listed.region import Region
from cutstock._material.record import Record
from cutstock._native.jit import Floats, Ints

_ROUNDING = 1e-5
_FEW_STOCKS = 6  # the prices' own whole bound serves so many
_WORK_A_NODE = 1_000_000

_Dive: TypeAlias = Callable[[Order, Optimum], None]


class Leaf(NamedTuple):
    """A part of the search whose LP cuts whole numbers of objects, and an order for just those."""

    region: Region
    order: Order
    optimum: Optimum


class Mixes:
    """The tree of the branch and price, which can be grown a little at a time."""

    def __init__(self, record: Record, master: Master) -> None:
        self._record, self._master = record, master
        self._leaves: list[Leaf] = []
        self._probes: dict[bytes, Leaf | None] = {}  # these overlap the branches that wait
        self._serial, self._visited = count(1), 0
        # The least bound first; among equals the newest, which is the nearest to whole numbers.
        self._waiting = [(record.bound, 0, record.order)]
        self._unsolved: int | float = math.inf

    @property
    def leaves(self) -> list[Leaf]:
        """The leaves that may hold a better plan, the least bound first."""
        leaves = filter(None, [*self._leaves, *self._probes.values()])
        open_ = [leaf for leaf in leaves if leaf.region.bound < self._record.cost]
        return sorted(open_, key=lambda leaf: leaf.region.bound)

    @property
    def bound(self) -> int | float:
        """No plan that is better than the record's costs less."""
        waiting = self._waiting[0][0] if self._waiting else math.inf
        return min(waiting, self._unsolved, *(leaf.region.bound for leaf in self._leaves))

    def grow(self, wanted: int, budget: Budget, dive: _Dive) -> None:
        """Raise the record's bound, and dive for plans wherever the numbers are whole.

        It pauses once it has `wanted` leaves that no further branch could undercut.
        """
        record, waiting = self._record, self._waiting
        while waiting and waiting[0][0] < record.cost and not budget.exhausted():
            best = sum(leaf.region.bound <= waiting[0][0] for leaf in self.leaves)
            if best >= wanted and record.runs is not None:
                break
            bound, _, order = heappop(waiting)
            self._visit(bound, order, budget, dive)
        record.raise_bound(self.bound)

    def _visit(self, bound: int | float, order: Order, budget: Budget, dive: _Dive) -> None:
        record, cover = self._record, None
        budget.spend(_WORK_A_NODE)
        self._master.restrict(order)
        prices, optimum = generate(self._master, budget, cutoff=record.target)
        bound, self._visited = max(bound, prices.whole_bound), self._visited + 1
        if bound < record.cost and np.count_nonzero(order.available) > _FEW_STOCKS:
            cover = cheapest_cover(prices, record.target, budget)
            bound = max(bound, cover[0]) if cover else bound
        if bound >= record.cost:
            return
        if budget.exhausted():
            self._push(bound, order)
        elif optimum is None or optimum.unmet:
            self._unsolved = min(self._unsolved, bound)
        elif halves := _branches(order, objects := _material(order, optimum), optimum.offcuts):
            for half in halves:
                self._push(bound, half)
            if cover:
                self._probe(*cover, budget, dive)
            if self._visited > 1 and self._visited.bit_count() == 1:
                dive(order, optimum)
        else:
            fixed = _with_objects(order, objects, optimum.offcuts)
            self._leaves.append(Leaf(Region(record, prices, bound), fixed, optimum))
            dive(fixed, optimum)
            spare = np.flatnonzero(objects < order.available - 0.5).tolist()
            if spare and order.shop.rules.has_floor and record.runs is None:
                # More objects may be easier to fill to a floor.
                self._push(bound, _halves(order, spare[0], round(objects[spare[0]]) + 0.25)[0])

    def _probe(self, cost: int, objects: Ints, budget: Budget, dive: _Dive) -> None:
        """Make a leaf of some whole objects, if the LP can cut the order from them."""
        record, key = self._record, objects.tobytes()
        if key in self._probes:
            return
        self._probes[key] = None
        fixed = _with_objects(record.order, objects.astype(float), np.zeros(len(objects)))
        self._master.restrict(fixed)
        prices, optimum = generate(self._master, budget, cutoff=cost)
        if optimum is not None and not optimum.unmet:
            self._probes[key] = Leaf(Region(record, prices, cost), fixed, optimum)
            dive(fixed, optimum)

    def _push(self, bound: int | float, order: Order) -> None:
        heappush(self._waiting, (bound, -next(self._serial), order))


def _material(order: Order, optimum: Optimum) -> Floats:
    """The objects of each stock that the LP pays for."""
    objects = np.zeros(len(order.costs))
    for column, amount in optimum.columns.items():
        objects[column.stock] += amount
    return np.clip(objects, order.committed, np.maximum(order.committed, order.shop.available))


def _with_objects(order: Order, objects: Floats, kept: Floats) -> Order:
    """The order, with no more of any stock that has a cost than these objects."""
    shop, offcuts = order.shop, order.offcuts
    available = np.where(shop.cost > 0, objects.round().astype(np.int64), shop.available)
    all_cut = shop.rules.has_floor or offcuts or order.has_fillers
    committed = np.where(shop.cost > 0, available, 0) if all_cut else 0 * available
    if offcuts:
        offcuts = offcuts._replace(least=kept.round().astype(np.int64))
    shop = shop._replace(available=available)
    return Order(shop, order.costs, committed, order.shortfalls, offcuts)


def _most_in_doubt(numbers: Floats, weights: Floats) -> int | None:
    """The number that is farthest from whole, by weight; `None` if all that count are whole."""
    doubt = np.abs(numbers - numbers.round())
    doubt = np.where(doubt > _ROUNDING, doubt * weights, 0)
    return int(doubt.argmax()) if doubt.any() else None


def _branches(order: Order, objects: Floats, kept: Floats) -> list[Order]:
    """Two orders that exclude these numbers of objects and offcuts; none if they are whole."""
    if (stock := _most_in_doubt(objects, order.shop.cost)) is not None:
        return _halves(order, stock, objects[stock])
    if not (offcuts := order.offcuts):
        return []
    if (stock := _most_in_doubt(kept, np.array(order.keeping.costs, float))) is None:
        return []
    least, most = offcuts.least.copy(), offcuts.most.copy()
    least[stock] = frequency_from(order.shop, stock, math.ceil(kept[stock]))
    most[stock] = math.floor(kept[stock])
    halves = offcuts._replace(most=most), offcuts._replace(least=least)
    return [attrs.evolve(order, offcuts=half) for half in halves]


def _halves(order: Order, stock: int, objects: float) -> list[Order]:
    """The two orders on either side of a fractional number of objects, the nearer last."""
    available, committed = order.shop.available.copy(), order.committed.copy()
    available[stock] = math.floor(objects)
    committed[stock] = frequency_from(order.shop, stock, math.ceil(objects))
    fewer = attrs.evolve(order, shop=order.shop._replace(available=available))
    more = attrs.evolve(order, committed=committed)
    return [more, fewer] if objects % 1 < 0.5 else [fewer, more]
