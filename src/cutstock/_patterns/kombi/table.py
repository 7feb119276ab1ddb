"""A plan as arrays, kept up to date from merge to merge."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cutstock._core.instance import Column, Runs, ints
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._model.limits import MAX_COUNT
from cutstock._native.jit import Ints, Ints2

STOCK, FREQUENCY, BEGIN, END = range(4)
"""The columns of `RunTable.runs`."""

ITEM, COUNT = range(2)
"""The columns of `RunTable.pieces`."""


class RunTable(NamedTuple):
    """A plan as the kernel sees it."""

    runs: Ints2  # by run; its pattern is the rows of `pieces` from BEGIN to END
    pieces: Ints2
    reusable: Ints  # by item: the surplus that a group need not make again
    room: Ints  # by item: the pieces that the plan may still add
    longest: int  # the greatest capacity of a stock


class Change(NamedTuple):
    """What a merge has changed for the groups that were tried before it."""

    places: list[int]  # of the runs that are gone or new, or have more surplus to reuse
    limit_eased: bool  # whether a limited stock or surplus now has more room


class Plan:
    """Runs in numbered places. A new run takes the place of an old one.

    Attributes:
        runs: The frequency of each pattern.
        columns: The pattern in each place, or the last that was.
        rows: By place, the row of the `RunTable`. An empty place has an UNLIMITED frequency.
        free: By stock, the objects that are not cut.
    """

    def __init__(self, shop: ShopData, runs: Runs, reuse_surplus: bool) -> None:
        self.runs: Runs = {}
        self.columns = sorted(runs)
        self.rows = np.zeros((len(runs), 4), np.int64)
        self.free = shop.available.copy()
        self._shop, self._reuse_surplus = shop, reuse_surplus
        self._places: dict[Column, int] = {}
        self._pieces = np.empty((0, 2), np.int64)
        self._reusable = -shop.demand if reuse_surplus else np.zeros_like(shop.demand)
        self._room = np.minimum(shop.most, MAX_COUNT)
        self._longest = int(shop.capacity.max())
        self._count({}, runs)
        self._put({column: runs[column] for column in self.columns}, list(range(len(runs))))

    def table(self, order: Ints) -> RunTable:
        """The runs in these places, in this order."""
        return RunTable(self.rows[order], self._pieces, self._reusable, self._room, self._longest)

    def replace(self, removed: Runs, added: Runs) -> Change:
        """Put fewer runs in the place of some. One whose pattern is in the plan joins that run."""
        limit_eased, gained = self._count(removed, added)
        places = [self._take(column)[0] for column in removed]
        joined = dict(added)
        for column in added:
            if column in self.runs:
                place, frequency = self._take(column)
                places.append(place)
                joined[column] += frequency
        self._put(joined, places[: len(joined)])
        if gained and self._reuse_surplus:
            holds_gain = np.zeros(len(self._room), np.int64)
            holds_gain[gained] = 1
            so_far = np.append(0, holds_gain[self._pieces[:, ITEM]].cumsum())
            places += np.flatnonzero(
                so_far[self.rows[:, END]] > so_far[self.rows[:, BEGIN]]
            ).tolist()
        return Change(places, limit_eased)

    def _count(self, removed: Runs, added: Runs) -> tuple[bool, list[int]]:
        """Book a change. Returns whether it eases a limit, and the items of which it makes more."""
        objects: dict[int, int] = defaultdict(int)
        pieces: dict[int, int] = defaultdict(int)
        for runs, sign in (removed, -1), (added, 1):
            for column, frequency in runs.items():
                objects[column.stock] += sign * frequency
                for item, count in column.counts:
                    pieces[item] += sign * count * frequency
        limit_eased = False
        for stock, more in objects.items():
            self.free[stock] -= more
            limit_eased |= more < 0 and bool(self._shop.available[stock] < UNLIMITED)
        for item, more in pieces.items():
            if more:
                self._room[item] -= more
                self._reusable[item] += more * self._reuse_surplus
                limit_eased |= more < 0 and bool(self._shop.most[item] < UNLIMITED)
        return limit_eased, [item for item, more in pieces.items() if more > 0]

    def _take(self, column: Column) -> tuple[int, int]:
        place = self._places.pop(column)
        self.rows[place] = 0, UNLIMITED, 0, 0
        return place, self.runs.pop(column)

    def _put(self, runs: Runs, places: list[int]) -> None:
        end = len(self._pieces)
        for place, (column, frequency) in zip(places, runs.items(), strict=True):
            begin, end = end, end + len(column.counts)
            self.rows[place] = column.stock, frequency, begin, end
            self.runs[column], self.columns[place], self._places[column] = frequency, column, place
        pieces = ints(number for column in runs for pair in column.counts for number in pair)
        self._pieces = np.concatenate([self._pieces, pieces.reshape(-1, 2)])
