"""First fit decreasing: a plan at once, and the first columns of the LP."""

from bisect import bisect_left
from inspect import unwrap
from operator import neg
from typing import TypeAlias

import numpy as np

from cutstock._core.clock import Clock
from cutstock._core.instance import Column, Runs
from cutstock._core.order import Order
from cutstock._core.remainder import Remainder
from cutstock._core.rules.asking import load_of
from cutstock._core.rules.patterns import add, fitting, has_room, is_pattern, wanting
from cutstock._core.rules.runs import frequency_from, frequency_up_to
from cutstock._core.rules.table import LENGTHS, PIECES, SIZE, UNLIMITED
from cutstock._native.jit import Ints

MANY_LENGTHS = 60
"""Above this an LP takes long enough for shortcuts to pay, such as a tight first fit."""

_RUNS_AN_ITEM = 64  # enough for a plain order, where each run halves a demand or uses up a stock
_LENGTHS_FOR_PAIRS = 10  # with fewer lengths open, a better pair is too rare to look for
_REFUSALS = 50  # the items that a pattern has the space for, but may not take, before it is closed

_Counts: TypeAlias = dict[int, int]  # by item, its pieces in one pattern

# The kernels as plain functions, which Python calls faster.
_add, _fitting, _frequency_up_to = unwrap(add), unwrap(fitting), unwrap(frequency_up_to)
_is_pattern = unwrap(is_pattern)


class _FirstFit:
    def __init__(self, order: Order, tight: Clock | None) -> None:
        shop = order.shop
        self._order, self._shop, self._left = order, order.lists, Remainder(shop)
        self._tight = None if order.has_run_rules else tight
        self._empty = load_of(self._shop, ())
        self._is_open, self._is_spare = shop.demand > 0, shop.most == UNLIMITED
        self._open: list[int] = np.flatnonzero(self._is_open).tolist()
        self._keys: list[int] = (-shop.size[self._is_open]).tolist()
        self._spare: list[int] = np.flatnonzero(self._is_spare).tolist()
        long_enough = shop.capacity >= np.maximum(1, shop.rules.least[:, SIZE])
        usable = np.flatnonzero(long_enough & (shop.available >= shop.rules.shortest)).tolist()
        self._stocks = sorted(usable, key=lambda at: order.costs[at] / self._shop.capacity[at])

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
        shop, empty, item = self._shop, self._empty, self._open[0]
        size, capacity, alone = shop.size[item], shop.capacity, len(self._stocks) == 1
        for stock in self._stocks:
            if alone or (capacity[stock] >= size and _fitting(shop, stock, empty, item, True)):
                # With that item alone, there is more room for the surplus that a floor may take.
                return self._run(stock, UNLIMITED) or self._run(stock, 1)
        return None

    def _run(self, stock: int, lengths: int) -> tuple[Column, int] | None:
        shop, left, least, frequency = self._shop, self._left, self._order.shortest[stock], 0
        demand, on_hand = left.demand, left.available[stock]
        counts, load = self._filled(stock, least, lengths)
        if counts:
            frequency = min(on_hand, *[demand[item] // count for item, count in counts.items()])
            frequency = _frequency_up_to(shop, stock, frequency) or least
        if least > 1 and not (counts and self._leaves_room(counts, frequency)):
            # Choose a frequency that suits the longest item, and then the pieces that suit it.
            longest = demand[self._open[0]]
            frequency = _frequency_up_to(shop, stock, min(frequency, longest - least))
            if (frequency := frequency or frequency_from(shop, stock, longest)) > on_hand:
                return None
            counts, load = self._filled(stock, frequency, lengths)
        if counts and shop.rules.has_floor and not _is_pattern(shop, stock, load):
            counts = self._padded(stock, counts, load)
        return (Column(stock, tuple(counts.items())), frequency) if counts else None

    def _leaves_room(self, counts: _Counts, frequency: int) -> bool:
        return all(self._left.allows(item, count * frequency) for item, count in counts.items())

    def _padded(self, stock: int, counts: _Counts, load: Ints) -> _Counts:
        """The pieces with enough surplus added to reach every floor; none if that fails."""
        shop = self._shop
        while not _is_pattern(shop, stock, load):
            full = load[LENGTHS] >= shop.rules.most[stock][LENGTHS]
            spare = sorted(filter(self._is_spare.__getitem__, counts)) if full else self._spare
            room = shop.capacity[stock] - load[SIZE]
            at = bisect_left(spare, -room, key=lambda item: -shop.size[item])
            if at == len(spare):
                return {}
            item, is_new = spare[at], spare[at] not in counts
            most = _fitting(shop, stock, load, item, is_new)
            if not (count := min(wanting(shop, stock, load, item), most)):
                return {}
            counts[item] = counts.get(item, 0) + count
            _add(shop, load, load, item, count, is_new)
        return dict(sorted(counts.items()))

    def _filled(self, stock: int, frequency: int, lengths: int) -> tuple[_Counts, Ints]:
        """The pieces for a run, and their load; none if the longest open item has no place."""
        shop, left, open_, load = self._shop, self._left, self._open, self._empty.copy()
        capacity, most, at, refused = shop.capacity[stock], shop.rules.most[stock], 0, 0
        counts: _Counts = {}
        while at < len(open_):
            item = open_[at]
            count = fits = _fitting(shop, stock, load, item, True)
            if count > 1 or frequency > 1 or not left.most[item]:  # Else one piece is wanted.
                count = min(fits, -(-left.demand[item] // frequency), left.most[item] // frequency)
                count -= frequency > 1 and count > 0 and not left.allows(item, count * frequency)
            if count:
                counts[item] = count
                _add(shop, load, load, item, count, True)
            elif not counts or (refused := refused + (not fits)) > _REFUSALS:
                break
            if len(counts) in (lengths, most[LENGTHS]) or load[PIECES] == most[PIECES]:
                break
            at = bisect_left(self._keys, load[SIZE] - capacity, at + 1)
        if self._tight and load[PIECES] > 2 and len(open_) >= _LENGTHS_FOR_PAIRS:
            tight = {} if self._tight.expired() else self._tightened(counts, capacity - load[SIZE])
            if tight and has_room(shop, stock, tight_load := load_of(shop, tight.items())):
                return tight, tight_load
        return counts, load

    def _tightened(self, counts: _Counts, room: int) -> _Counts:
        """The pieces with the last two replaced by two or three that fill as well; else none."""
        sizes, kept, space = self._order.shop.size, counts.copy(), room
        for _ in range(2):
            item, count = kept.popitem()
            kept |= {item: count - 1} if count > 1 else {}
            space += self._shop.size[item]
        free = self._is_open.copy()
        free[list(kept)] = False
        items = np.flatnonzero(free)
        if len(items) > 2 and space > sizes[items[0]] + sizes[items[1]]:  # too much for any pair
            third = min(self._first_within(items, -(-space // 3)), len(items) - 1)
            kept[int(items[third])] = 1
            space, items = space - int(sizes[items[third]]), np.delete(items, third)
        items = items[self._first_within(items, space) :]
        pair = {int(items[at]): 1 for at in _best_pair(sizes[items], space, room)}
        return pair and dict(sorted((kept | pair).items()))

    def _first_within(self, items: Ints, space: int) -> int:
        """The place of the first of some items that fits a space."""
        return int(items.searchsorted(bisect_left(self._shop.size, -space, key=neg)))

    def _cut(self, column: Column, frequency: int) -> None:
        self._left.cut(column, frequency)
        if self._left.available[column.stock] < self._order.shortest[column.stock]:
            self._stocks.remove(column.stock)
        for item, _ in column.counts:
            if not self._left.demand[item] and self._is_open[item]:
                self._close(item)

    def _close(self, item: int) -> None:
        at = bisect_left(self._open, item)
        del self._open[at], self._keys[at]
        self._is_open[item] = False


def _best_pair(sizes: Ints, space: int, most_waste: int) -> tuple[int, ...]:
    """Which two of the falling sizes fill a space best, if they waste little enough."""
    longer = sizes[: np.count_nonzero(sizes > space // 2) + 1]  # Any later pair wastes more.
    partner = np.maximum(np.searchsorted(-sizes, longer - space), np.arange(len(longer)) + 1)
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
