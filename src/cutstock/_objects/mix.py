"""Branch and price on the number of objects of each stock.

With several prices the LP's bound is weak, since it buys fractions of objects. Once the number of
each stock is whole, what is left behaves like a problem with one stock: rounding meets the bound.
"""

import math
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import attrs
import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.generation import generate
from cutstock._core.jit import Floats
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order
from cutstock._objects.record import Record

_ROUNDING = 1e-5
_WORK_A_NODE = 1_000_000


class Leaf(NamedTuple):
    """An order with a whole number of objects of each stock, and its LP."""

    bound: int | float
    order: Order
    optimum: Optimum


def branch_on_stocks(
    record: Record, master: Master, budget: Budget, dive: Callable[[Order, Optimum], None]
) -> list[Leaf]:
    """Raise the record's bound, and dive for plans wherever the numbers of objects are whole.

    Returns the places where a dive failed, and another might not.
    """
    leaves = []
    serial = count()
    # The least bound first; among equals the newest, which is the nearest to whole numbers.
    waiting = [(record.bound, 0, record.order)]
    unresolved: int | float = math.inf
    for visited in count(1):
        if not waiting or waiting[0][0] >= record.cost or budget.exhausted():
            break
        bound, _, order = heappop(waiting)
        budget.spend(_WORK_A_NODE)
        master.restrict(order)
        prices, optimum = generate(master, budget, cutoff=record.target)
        bound = max(bound, prices.whole_bound)
        if bound >= record.cost:
            continue
        if optimum is None or optimum.unmet:
            unresolved = min(unresolved, bound)
            continue
        objects = _objects(order, optimum)
        doubt = np.abs(objects - objects.round())
        doubt = np.where(doubt > _ROUNDING, doubt * order.shop.cost, 0)
        if doubt.any():
            if visited > 1 and visited.bit_count() == 1:
                dive(order, optimum)
            stock = int(doubt.argmax())
            for half in _halves(order, stock, objects[stock]):
                heappush(waiting, (bound, -next(serial), half))
            continue
        unresolved = min(unresolved, bound)
        leaves.append(Leaf(bound, _with_objects(order, objects), optimum))
        dive(leaves[-1].order, optimum)
        if order.shop.min_used and record.runs is None:  # More objects may be easier to fill.
            stock = int((objects < order.available - 0.5).argmax())
            if objects[stock] < order.available[stock] - 0.5:
                more = _halves(order, stock, round(objects[stock]) + 0.25)[0]
                heappush(waiting, (bound, -next(serial), more))
    record.raise_bound(min(unresolved, waiting[0][0] if waiting else math.inf))
    return leaves


def _objects(order: Order, optimum: Optimum) -> Floats:
    """The objects of each stock that the LP pays for."""
    objects = np.zeros(len(order.costs))
    for column, amount in optimum.columns.items():
        objects[column.stock] += amount
    return np.clip(objects, order.committed, np.maximum(order.committed, order.shop.available))


def _with_objects(order: Order, objects: Floats) -> Order:
    """The order, with no more of any stock that has a cost than these objects."""
    shop = order.shop
    available = np.where(shop.cost > 0, objects.round().astype(np.int64), shop.available)
    committed = np.where(shop.cost > 0, available, 0) if shop.min_used else 0 * available
    return Order(shop._replace(available=available), order.costs, committed)


def _halves(order: Order, stock: int, objects: float) -> list[Order]:
    """The two orders on either side of a fractional number of objects, the nearer last."""
    available, committed = order.shop.available.copy(), order.committed.copy()
    available[stock] = math.floor(objects)
    committed[stock] = max(math.ceil(objects), order.shop.min_run)
    fewer = attrs.evolve(order, shop=order.shop._replace(available=available))
    more = attrs.evolve(order, committed=committed)
    return [more, fewer] if objects % 1 < 0.5 else [fewer, more]
