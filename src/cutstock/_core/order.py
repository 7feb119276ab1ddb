"""What step 1 works on: an order in whole numbers, and what is left of it as runs are cut."""

from collections.abc import Iterable
from functools import cached_property
from operator import sub
from typing import NamedTuple

import attrs
import numpy as np

from cutstock._core.instance import Column, Runs, pieces_made
from cutstock._core.remainder import shop_after
from cutstock._core.rules.asking import most_objects, with_lists
from cutstock._core.rules.patterns import most_of
from cutstock._core.rules.runs import shortest_run
from cutstock._core.rules.table import PIECES
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Ints


class Shortfall(NamedTuple):
    """Up to `most` pieces of an item may be left uncut, at a cost for each."""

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
    """A shop that counts a batch of objects as one, and what its plans cost: never below 0.

    Surplus that has a value is part of the demand here, and may be left uncut at that cost.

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

    @cached_property
    def lists(self) -> ShopData:
        """The shop for loops in Python that ask the rules."""
        return with_lists(self.shop)

    @cached_property
    def shortest(self) -> list[int]:
        """By stock, the lowest allowed frequency."""
        return list(self.shop.rules.shortest.tolist())

    @cached_property
    def has_run_rules(self) -> bool:
        """Whether some stock may not be cut at every frequency."""
        return max(self.shortest) > 1

    @property
    def droppable(self) -> bool:
        """Whether any piece can be left out of any object, so that surplus limits cost nothing."""
        return not (self.shop.rules.has_floor or self.has_run_rules)

    @cached_property
    def most(self) -> Ints:
        """The limits on output that have to be planned for."""
        return np.full_like(self.shop.most, UNLIMITED) if self.droppable else self.shop.most

    @cached_property
    def on_hand(self) -> Ints:
        """By stock, the objects on hand if they are enough for a run; at least those committed."""
        usable = np.where(self.shop.available < self.shop.rules.shortest, 0, self.shop.available)
        return np.maximum(usable, self.committed)

    @cached_property
    def available(self) -> Ints:
        """The objects of each stock that a plan with no needless run can cut."""
        enough = min(most_objects(self.shop), UNLIMITED)
        return np.maximum(np.minimum(self.on_hand, enough), self.committed)

    @cached_property
    def _needed(self) -> Ints:
        """With so many pieces of an item, any run meets its demand."""
        return -(-self.shop.demand // min(self.shortest))

    @cached_property
    def limit(self) -> Ints:
        """The most pieces of each item that one pattern needs to hold."""
        shop = self.shop
        fitting = np.minimum(shop.capacity.max() // shop.size, most_of(shop, PIECES))
        allowed: Ints = np.minimum(fitting, shop.most // min(self.shortest))
        return allowed if shop.rules.has_floor else np.minimum(allowed, self._needed)

    @cached_property
    def useful(self) -> Ints:
        """The most pieces of each item that count in one pattern; more only fill it to a floor."""
        needed = np.minimum(self.limit, self._needed)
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
                whole = counts and not self.shop.rules.has_floor
                return Column(column.stock, counts) if whole else None
        return column

    def after(self, runs: Runs) -> "Order":
        """What is left to do once these runs are cut."""
        shop, committed = shop_after(self.shop, runs), self.committed.tolist()
        for column, frequency in runs.items():
            committed[column.stock] = max(0, committed[column.stock] - frequency)
        if self.has_run_rules and not self.shortfalls:
            shop = shop._replace(demand=raised_to_a_run(shop, shop.demand))
        offcuts = self.offcuts
        if offcuts:
            kept = np.zeros_like(offcuts.least)
            for column in filter(self.credit, runs):
                kept[column.stock] += runs[column]
            least, allowed = np.maximum(0, [offcuts.least - kept, offcuts.most - kept])
            allowed = np.where(offcuts.most < UNLIMITED, allowed, UNLIMITED)
            offcuts = offcuts._replace(least=np.minimum(least, committed), most=allowed)
        return Order(shop, self.costs, np.array(committed), self.shortfalls, offcuts)

    def stock_cost(self, runs: Runs) -> int:
        """The cost of the objects that these runs cut, less the worth of their offcuts."""
        return sum([(self.costs[each.stock] - self.credit(each)) * n for each, n in runs.items()])

    def cost(self, runs: Runs) -> int | None:
        """The cost of these runs as a whole plan; `None` if they leave out more than is allowed."""
        demand = self.shop.demand.tolist()
        missing = [max(0, short) for short in map(sub, demand, pieces_made(runs, len(demand)))]
        total = self.stock_cost(runs)
        for item, cost, most in self.shortfalls:
            omitted = min(most, missing[item])
            missing[item] -= omitted
            total += omitted * cost
        return None if any(missing) else total


def raised_to_a_run(shop: ShopData, demand: Ints) -> Ints:
    """The demands, raised to the fewest pieces that any run makes."""
    return np.where(demand > 0, np.maximum(demand, shortest_run(shop)), 0)


def joined(runs: Iterable[tuple[Column, int]]) -> Runs:
    """Runs with equal patterns joined, and empty ones left out."""
    total: Runs = {}
    for column, frequency in runs:
        if frequency and column.counts:
            total[column] = total.get(column, 0) + frequency
    return total
