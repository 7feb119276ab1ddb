"""What step 1 works on: a shop whose runs come singly, and what is left of it as runs are cut."""

from collections.abc import Iterable
from functools import cached_property
from operator import sub
from typing import NamedTuple

import attrs
import numpy as np

from cutstock._core.instance import Column, Runs
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Ints


class Shortfall(NamedTuple):
    """Leave to omit up to `most` pieces of an item, at a cost for each."""

    item: int
    cost: int
    most: int


class Offcuts(NamedTuple):
    """An object earns its stock's `credit`, less `rate` for each unit of size cut, if that pays."""

    rate: int
    credit: tuple[int, ...]
    least: Ints  # by stock, the objects of a plan that earn something
    most: Ints


@attrs.frozen(eq=False, slots=False)
class Order:
    """A shop with a `run_multiple` of 1, and what its plans cost, which is never below 0.

    Surplus that has a value is part of the demand here, with leave to omit it at that value.

    Attributes:
        shop: The demands and rules.
        costs: The exact cost of each stock.
        committed: The least objects of each stock that a plan cuts.
        shortfalls: The demand that may be left uncut; for each item, the cheapest first.
        offcuts: What offcuts take off the cost, if anything.
    """

    shop: ShopData
    costs: tuple[int, ...]
    committed: Ints = attrs.field()
    shortfalls: tuple[Shortfall, ...] = ()
    offcuts: Offcuts | None = None

    @committed.default
    def _nothing_committed(self) -> Ints:
        return np.zeros_like(self.shop.capacity)

    @cached_property
    def dearest(self) -> int:
        """The greatest cost of an object, or of a piece omitted; at least 1."""
        return max(1, *self.costs, *(each.cost for each in self.shortfalls))

    @property
    def has_fillers(self) -> bool:
        """Whether some of the demand is to be cut only where it pays for its stock."""
        return bool(self.shortfalls) and any(self.costs)

    def required(self) -> list[int]:
        """The pieces of each item that may not be left uncut."""
        demand: list[int] = self.shop.demand.tolist()
        for item, _, most in self.shortfalls:
            demand[item] = max(0, demand[item] - most)
        return demand

    @cached_property
    def firm(self) -> "Order":
        """The order without its fillers."""
        if not self.has_fillers:
            return self
        shop = self.shop._replace(demand=np.array(self.required()))
        return attrs.evolve(self, shop=shop, shortfalls=()).after({})

    @cached_property
    def keeping(self) -> "Order":
        """The patterns that earn from an offcut: those of shorter stocks, which cost less."""
        assert self.offcuts is not None
        shop, (rate, credit, _, most) = self.shop, self.offcuts
        pairs = zip(credit, shop.capacity.tolist(), strict=True)
        capacity = np.array([min(max(0, (each - 1) // rate), room) for each, room in pairs])
        available = np.where(capacity > 0, np.minimum(shop.available, most), 0)
        costs = tuple(map(sub, self.costs, credit))
        shorter = shop._replace(capacity=capacity, available=available)
        return Order(shorter, costs, offcuts=self.offcuts)

    @property
    def droppable(self) -> bool:
        """Whether any piece can be left out of any object, so that surplus limits cost nothing."""
        return self.shop.min_used == 0 and self.shop.min_run == 1

    @cached_property
    def most(self) -> Ints:
        """The limits on output that have to be planned for."""
        return np.full_like(self.shop.most, UNLIMITED) if self.droppable else self.shop.most

    @cached_property
    def available(self) -> Ints:
        """The objects of each stock that a plan with no needless run can cut."""
        shop = self.shop
        # Split into runs shorter than twice the least, such a plan has a run a piece at most.
        enough = min(2 * shop.min_run * sum(shop.demand.tolist()), UNLIMITED)
        usable = np.where(shop.available < shop.min_run, 0, np.minimum(shop.available, enough))
        return np.maximum(usable, self.committed)

    @cached_property
    def limit(self) -> Ints:
        """The most pieces of each item that one pattern needs to hold."""
        shop = self.shop
        fitting = np.minimum(shop.capacity.max() // shop.size, shop.max_pieces)
        allowed: Ints = np.minimum(fitting, shop.most // shop.min_run)
        return allowed if shop.min_used else np.minimum(allowed, -(-shop.demand // shop.min_run))

    @cached_property
    def useful(self) -> Ints:
        """The most pieces of each item that count in one pattern; more only fill up `min_used`."""
        needed = np.minimum(self.limit, -(-self.shop.demand // self.shop.min_run))
        # A piece that shortens an offcut has to count, or the knapsack would take it for free.
        return self.limit if self.offcuts else np.where(self.most < UNLIMITED, self.limit, needed)

    @cached_property
    def _limits(self) -> list[int]:
        return list(self.limit.tolist())

    @cached_property
    def _sizes(self) -> list[int]:
        return list(self.shop.size.tolist())

    def credit(self, column: Column) -> int:
        """What the offcut of one object is worth."""
        if self.offcuts is None:
            return 0
        size = sum([self._sizes[item] * count for item, count in column.counts])
        return max(0, self.offcuts.credit[column.stock] - self.offcuts.rate * size)

    def fitted(self, column: Column) -> Column | None:
        """A column without the pieces that the order has no place for, if that leaves a pattern."""
        limit = self._limits
        for item, count in column.counts:
            if count > limit[item]:
                counts = tuple((i, min(n, limit[i])) for i, n in column.counts if limit[i])
                whole = counts and not self.shop.min_used
                return Column(column.stock, counts) if whole else None
        return column

    def after(self, runs: Runs) -> "Order":
        """What is left to do once these runs are cut."""
        shop = self.shop
        demand, most, available = shop.demand.tolist(), shop.most.tolist(), shop.available.tolist()
        committed = self.committed.tolist()
        for (stock, counts), frequency in runs.items():
            committed[stock] = max(0, committed[stock] - frequency)
            if available[stock] < UNLIMITED:
                available[stock] -= frequency
            for item, count in counts:
                demand[item] = max(0, demand[item] - count * frequency)
                if most[item] < UNLIMITED:
                    most[item] = max(0, most[item] - count * frequency)
        if shop.min_run > 1 and not self.shortfalls:  # Any run makes at least this many.
            demand = [max(each, shop.min_run) if each else 0 for each in demand]
        left = shop._replace(
            demand=np.array(demand), most=np.array(most), available=np.array(available)
        )
        offcuts = self.offcuts
        if offcuts:
            kept = np.zeros_like(offcuts.least)
            for column in filter(self.credit, runs):
                kept[column.stock] += runs[column]
            least, allowed = np.maximum(0, [offcuts.least - kept, offcuts.most - kept])
            allowed = np.where(offcuts.most < UNLIMITED, allowed, UNLIMITED)
            offcuts = offcuts._replace(least=np.minimum(least, committed), most=allowed)
        return Order(left, self.costs, np.array(committed), self.shortfalls, offcuts)

    def stock_cost(self, runs: Runs) -> int:
        """The cost of the objects that these runs cut, less the worth of their offcuts."""
        return sum([(self.costs[each.stock] - self.credit(each)) * n for each, n in runs.items()])

    def cost(self, runs: Runs) -> int | None:
        """The cost of these runs as a whole plan; `None` if they leave out more than is allowed."""
        missing = self.after(runs).shop.demand.tolist()
        total = self.stock_cost(runs)
        for item, cost, most in self.shortfalls:
            omitted = min(most, missing[item])
            missing[item] -= omitted
            total += omitted * cost
        return None if any(missing) else total


def joined(runs: Iterable[tuple[Column, int]]) -> Runs:
    """Runs with equal patterns joined, and empty ones left out."""
    total: Runs = {}
    for column, frequency in runs:
        if frequency and column.counts:
            total[column] = total.get(column, 0) + frequency
    return total
