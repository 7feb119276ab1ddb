"""First fit, longest first: a plan at once, and the first columns of the LP."""

from bisect import bisect_left

import numpy as np

from cutstock._core.clock import Clock
from cutstock._core.instance import Column, Runs
from cutstock._core.order import Order
from cutstock._core.shop import UNLIMITED, fitting, has_room
from cutstock._native.jit import Ints

MANY_LENGTHS = 60
"""Above this an LP takes long enough for shortcuts to pay, such as a tight first fit."""

_RUNS_AN_ITEM = 64  # enough for a plain order, where each run halves a demand or uses up a stock
_LENGTHS_FOR_PAIRS = 10  # with fewer lengths open, a better pair is too rare to look for


class _FirstFit:
    def __init__(self, order: Order, tight: Clock | None) -> None:
        shop = order.shop
        self._tight = tight if shop.min_run == 1 else None
        self._size, self._capacity = shop.size.tolist(), shop.capacity.tolist()
        # The rules read lists much faster than arrays.
        self._shop = shop._replace(size=self._size, capacity=self._capacity)
        self._sizes = shop.size
        self._demand, self._most = shop.demand.tolist(), shop.most.tolist()
        self._available = shop.available.tolist()
        self._open = [item for item, demand in enumerate(self._demand) if demand]
        self._keys = [-self._size[item] for item in self._open]
        self._is_open = shop.demand > 0
        self._is_spare = shop.most == UNLIMITED
        self._spare: list[int] = np.flatnonzero(self._is_spare).tolist()
        long_enough = shop.capacity >= max(1, shop.min_used + shop.kerf)
        usable = np.flatnonzero(long_enough & (shop.available >= shop.min_run)).tolist()
        self._stocks = sorted(usable, key=lambda at: order.costs[at] / self._capacity[at])

    def runs(self) -> Runs:
        runs: Runs = {}
        for _ in range(_RUNS_AN_ITEM * len(self._open) + len(self._stocks)):
            if not self._open or not self._stocks:
                break
            if run := self._next_run():
                column, frequency = run
                runs[column] = runs.get(column, 0) + frequency
                self._cut(column, frequency)
            else:
                self._close(self._open[0])
        return runs

    def _next_run(self) -> tuple[Column, int] | None:
        """A run with the longest open item, on the stock that is cheapest for its size."""
        size = self._size[self._open[0]]
        stock = next((at for at in self._stocks if self._capacity[at] >= size), None)
        if stock is None:
            return None
        # With that item alone, there is more room for the surplus that `min_used` may take.
        return self._run(stock, UNLIMITED) or self._run(stock, 1)

    def _run(self, stock: int, lengths: int) -> tuple[Column, int] | None:
        demand, on_hand = self._demand[self._open[0]], self._available[stock]
        least, frequency = self._shop.min_run, 0
        if counts := self._filled(stock, least, lengths):
            without_surplus = min([self._demand[item] // count for item, count in counts.items()])
            frequency = max(least, min(without_surplus, on_hand))
        allowed = (self._allows(item, count, frequency) for item, count in counts.items())
        if least > 1 and not (counts and all(allowed)):
            # Choose a frequency that suits the longest item, and then the pieces that suit it.
            frequency = min(frequency, demand - least)
            frequency = frequency if frequency >= least else max(demand, least)
            counts = self._filled(stock, frequency, lengths) if frequency <= on_hand else {}
        if counts and self._shop.min_used:
            counts = self._padded(stock, counts)
        return (Column(stock, tuple(counts.items())), frequency) if counts else None

    def _padded(self, stock: int, counts: dict[int, int]) -> dict[int, int]:
        """The pieces with enough surplus added to meet `min_used`; none if that fails."""
        shop, counts, pieces = self._shop, counts.copy(), sum(counts.values())
        size = sum([self._size[item] * count for item, count in counts.items()])
        while (short := shop.min_used + pieces * shop.kerf - size) > 0:
            room = self._capacity[stock] - size
            full = not has_room(shop, stock, size, pieces, len(counts) + 1)
            spare = sorted(filter(self._is_spare.__getitem__, counts)) if full else self._spare
            at = bisect_left(spare, -room, key=lambda item: -self._size[item])
            if at == len(spare):
                return {}
            item, each = spare[at], self._size[spare[at]]
            most = fitting(shop, stock, size, pieces, len(counts) - (item in counts), item)
            if not (count := min(-(-short // (each - shop.kerf)), most)):
                return {}
            counts[item] = counts.get(item, 0) + count
            size, pieces = size + count * each, pieces + count
        return dict(sorted(counts.items()))

    def _allows(self, item: int, count: int, frequency: int) -> bool:
        """Whether the pieces keep the item's limit, and leave room for a run if one is needed."""
        pieces = count * frequency
        needed = self._shop.min_run if pieces < self._demand[item] else 0
        return bool(self._most[item] - pieces >= needed)

    def _filled(self, stock: int, frequency: int, lengths: int) -> dict[int, int]:
        """The pieces for a run of this frequency; none if the longest open item has no place."""
        shop, room, pieces, at = self._shop, self._capacity[stock], 0, 0
        counts: dict[int, int] = {}
        while at < len(self._open) and len(counts) < lengths:
            item, size = self._open[at], self._capacity[stock] - room
            if not (most := fitting(shop, stock, size, pieces, len(counts), item)):
                break
            wanted = min(-(-self._demand[item] // frequency), self._most[item] // frequency)
            count = min(wanted, most)
            if frequency > 1 and count and not self._allows(item, count, frequency):
                count -= 1
            if count:
                counts[item] = count
                room, pieces = room - count * self._size[item], pieces + count
            elif not counts:
                break
            at = bisect_left(self._keys, -room, at + 1)
        if self._tight and pieces > 2 and len(self._open) >= _LENGTHS_FOR_PAIRS:
            return counts if self._tight.expired() else self._tightened(stock, counts, room)
        return counts

    def _tightened(self, stock: int, counts: dict[int, int], room: int) -> dict[int, int]:
        """The pattern with its last two pieces replaced by two or three that fill it better."""
        shop, kept, space = self._shop, counts.copy(), room
        for _ in range(2):
            item, count = kept.popitem()
            kept |= {item: count - 1} if count > 1 else {}
            space += self._size[item]
        free = self._is_open.copy()
        free[list(kept)] = False
        items = np.flatnonzero(free)
        if len(items) > 2 and space > self._sizes[items[:2]].sum():  # too much for any pair
            third = min(int(np.searchsorted(-self._sizes[items], -space // 3)), len(items) - 1)
            kept[int(items[third])] = 1
            space, items = space - self._size[items[third]], np.delete(items, third)
        pair = _best_pair(self._sizes[items], space, room)
        if not pair or not has_room(shop, stock, 0, sum(kept.values()) + 2, len(kept) + 2):
            return counts
        return dict(sorted((kept | {int(items[at]): 1 for at in pair}).items()))

    def _cut(self, column: Column, frequency: int) -> None:
        self._available[column.stock] -= frequency
        if self._available[column.stock] < self._shop.min_run:
            self._stocks.remove(column.stock)
        for item, count in column.counts:
            self._demand[item] -= count * frequency
            self._most[item] -= count * frequency
            if self._demand[item] <= 0 and self._is_open[item]:
                self._close(item)

    def _close(self, item: int) -> None:
        at = bisect_left(self._open, item)
        del self._open[at], self._keys[at]
        self._is_open[item] = False


def _best_pair(sizes: Ints, space: int, most_waste: int) -> tuple[int, ...]:
    """Which two of the falling sizes fill a space best, if they waste little enough."""
    partner = np.maximum(np.searchsorted(-sizes, sizes - space), np.arange(len(sizes)) + 1)
    first = np.flatnonzero(partner < len(sizes))[::-1]
    # Of equal pairs this finds the most even, which saves the shortest pieces for the end.
    waste = space - sizes[first] - sizes[partner[first]]
    if not len(first) or waste.min() > most_waste:
        return ()
    return first[waste.argmin()], partner[first[waste.argmin()]]


def first_fit(order: Order, *, tight: Clock | None = None) -> Runs:
    """Valid runs for as much of the order as this simple rule can place: all of a plain one.

    It cuts no fillers.

    While the clock `tight` runs, the last pieces of each pattern are chosen together. That wastes
    next to nothing where many short lengths are ordered, but can strand long pieces.
    """
    return _FirstFit(order.firm, tight).runs()
