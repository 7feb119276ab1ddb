"""The orders that step 1 solves for a problem. They count `run_multiple` objects as one."""

import attrs
import numpy as np

from cutstock._core.instance import Instance, Runs, common_unit, pieces_made
from cutstock._core.order import Order, Shortfall, in_batches
from cutstock._model import Item, Problem


def whole_order(instance: Instance) -> Order:
    """All that is ordered, at the least cost."""
    return Order(in_batches(instance.shop), instance.costs).after({})


def partial_order(instance: Instance) -> Order:
    """Stock is free, and each piece that is left uncut costs its length."""
    shop, batch = in_batches(instance.shop), instance.shop.run_multiple
    demand = np.minimum(shop.demand, shop.most)
    unit = common_unit(instance.lengths)
    shortfalls = []
    for item, (length, ordered) in enumerate(instance.problem.demand.items()):
        if batches := int(demand[item]):
            in_last = min(batch, ordered - (batches - 1) * batch)
            if in_last < batch:
                shortfalls.append(Shortfall(item, in_last * (length // unit), 1))
            shortfalls.append(
                Shortfall(item, batch * (length // unit), batches - (in_last < batch))
            )
    shop = shop._replace(demand=demand, cost=np.zeros_like(shop.cost))
    return Order(shop, (0,) * len(instance.costs), shortfalls=tuple(shortfalls))


def unbatched(instance: Instance, runs: Runs) -> Runs:
    """An order's runs, in objects."""
    return {column: batches * instance.shop.run_multiple for column, batches in runs.items()}


def _with_demand(line: Item, demand: int) -> Item:
    if demand == line.demand:
        return line
    return Item(line.length, demand, label=line.label, max_surplus=line.max_surplus)


def lowered(instance: Instance, runs: Runs) -> tuple[Problem, tuple[Item, ...]]:
    """The problem with its demands lowered to what some runs cut, and the items for the rest."""
    made = dict(zip(instance.lengths, pieces_made(runs, len(instance.lengths)), strict=True))
    cut, uncut = [], []
    for line in instance.problem.items:
        pieces = min(line.demand, made.get(line.length, 0))
        made[line.length] = made.get(line.length, 0) - pieces
        cut.append(_with_demand(line, pieces))
        if pieces < line.demand:
            uncut.append(_with_demand(line, line.demand - pieces))
    return attrs.evolve(instance.problem, items=cut), tuple(uncut)
