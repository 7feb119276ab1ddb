"""The orders that step 1 solves for a problem. They count a batch of objects as one."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise

import attrs
import numpy as np

from cutstock._core.instance import Instance, Runs, common_unit, pieces_made
from cutstock._core.order import Offcuts, Order, Shortfall, raised_to_a_run
from cutstock._core.rules.asking import most_objects
from cutstock._core.rules.runs import batch_size, in_batches
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._model import InvalidProblemError, Item, Length, Problem, format_length
from cutstock._model.limits import MAX_COUNT
from cutstock._model.numbers import simplest, sum_of_multiples
from cutstock._model.worth import offcut_worth, stock_charge, valued_items


class Costing:
    """A whole problem as an order, and the way back from that order's costs to the problem's.

    Attributes:
        order: All that is ordered, and all the surplus that has a value, at the least cost.
    """

    def __init__(self, instance: Instance) -> None:
        problem, shop = instance.problem, in_batches(instance.shop)
        self._batch = batch_size(instance.shop)
        self._surplus_worth: Length = 0  # of a plan that omits nothing
        demand, omissions = raised_to_a_run(shop, shop.demand), []
        for item, steps in _worth_of_surplus(instance, shop._replace(demand=demand.copy())):
            demand[item] = steps[-1][0]
            self._surplus_worth += steps[-1][1]
            for (more, high), (fewer, low) in pairwise(reversed(steps)):
                each = Fraction(high - low, (more - fewer) * self._batch)
                omissions.append((item, each, more - fewer))
        charges = [stock_charge(problem, stock) for stock in problem.stocks]
        credits = [offcut_worth(problem, s.length - problem.machine.trim) for s in problem.stocks]
        rate = problem.offcut_value * problem.price * instance.unit if any(credits) else 0
        amounts = [*charges, *credits, rate, *(each for _, each, _ in omissions)]
        self._unit = unit = common_unit(amounts)
        costs, offcuts = tuple(charge // unit for charge in charges), None
        if rate:
            limits = (np.full_like(shop.capacity, limit) for limit in (0, UNLIMITED))
            offcuts = Offcuts(rate // unit, tuple(each // unit for each in credits), *limits)
        self.order = Order(
            shop._replace(demand=demand, cost=np.array(costs, np.float64)),
            costs,
            shortfalls=tuple(Shortfall(item, each // unit, most) for item, each, most in omissions),
            offcuts=offcuts,
        )

    def cost(self, cost: int) -> Length:
        """What a cost of the order stands for."""
        return simplest(cost * self._batch * self._unit - self._surplus_worth)

    def within(self, max_cost: Length) -> int:
        """The greatest cost of the order that stands for no more than this."""
        return (max_cost + self._surplus_worth) // (self._batch * self._unit)


def _worth_of_surplus(
    instance: Instance, shop: ShopData
) -> Iterator[tuple[int, list[tuple[int, Length]]]]:
    """For each item whose surplus has a value, points of `(output, worth)`, with lines between.

    The output is in batches, as `shop` is. It starts at the demand, and each line is less steep.
    """
    problem, batch = instance.problem, batch_size(instance.shop)
    lines: dict[Length, list[Item]] = {}
    for line in valued_items(problem):
        lines.setdefault(line.length, []).append(line)
    if not lines:
        return
    # Fillers never pay for stock that sets the price or is dearer, so more objects are needless.
    objects = most_objects(shop)
    for cost, on_hand in zip(instance.costs, shop.available.tolist(), strict=True):
        objects += on_hand if on_hand < UNLIMITED or not cost else 0
    for item, length in enumerate(instance.lengths):
        if length not in lines:
            continue
        ordered, least = int(instance.shop.demand[item]), int(shop.demand[item])
        ends = list(accumulate((line.max_surplus or 0 for line in lines[length]), initial=ordered))
        most = objects * int(shop.capacity.max() // shop.size[item])
        most = max(least, min(most, int(shop.most[item]), -(-ends[-1] // batch)))
        if most > MAX_COUNT:
            raise InvalidProblemError(
                f"at most {MAX_COUNT:.0e} pieces of length {format_length(length)} can be planned; "
                "lower their max_surplus",
                field="max_surplus",
            )
        bends = {min(max(least, end // batch + up), most) for end in ends for up in (0, 1)}
        steps, full = [], problem.price * length
        worths = [line.surplus_value * full for line in lines[length]]
        for output in sorted(bends | {least, most}):
            taken = (min(max(output * batch, a), b) - a for a, b in pairwise(ends))
            steps.append((output, sum_of_multiples(zip(worths, taken, strict=True))))
        yield item, steps


def partial_order(instance: Instance) -> Order:
    """Stock is free, and each piece that is left uncut costs its length."""
    shop, batch = in_batches(instance.shop), batch_size(instance.shop)
    demand = np.minimum(shop.demand, shop.most)
    unit, pieces = common_unit(instance.lengths), instance.shop.demand.tolist()
    shortfalls = []
    for item, (length, ordered) in enumerate(zip(instance.lengths, pieces, strict=True)):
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
    batch = batch_size(instance.shop)
    return {column: batches * batch for column, batches in runs.items()}


def _with_demand(line: Item, demand: int) -> Item:
    return line if demand == line.demand else attrs.evolve(line, demand=demand)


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
