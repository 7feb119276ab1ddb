"""A plan as lines of an array, kept up to date from merge to merge."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cutstock._core.instance import Column, Runs
from cutstock._core.lines import END, FREQUENCY, PAIRS, lines_of
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._model.limits import MAX_COUNT
from cutstock._native.jit import Ints, Ints2


class RunTable(NamedTuple):
    """A plan as the kernel sees it."""

    lines: Ints2  # by place
    places: Ints  # by run
    reusable: Ints  # by item: the surplus that a group need not make again
    room: Ints  # by item: the pieces that the plan may still add
    longest: int  # the greatest capacity of a stock


class MergeEffect(NamedTuple):
    """What a merge has changed for the groups that were tried before it."""

    places: list[int]  # of the runs that are gone or new, or have more surplus to reuse
    limit_eased: bool  # whether a limited stock or surplus now has more room


class PlacedRuns:
    """Runs in numbered places. A new run takes the place of an old one.

    Attributes:
        runs: The frequency of each pattern.
        columns: The pattern in each place, or the last that was.
        lines: By place. An empty place has an UNLIMITED frequency.
        free: By stock, the objects that are not cut.
    """

    def __init__(self, shop: ShopData, runs: Runs, reuse_surplus: bool) -> None:
        self.runs: Runs = {}
        self.columns = sorted(runs)
        self.lines = np.zeros((len(runs), PAIRS), np.int64)
        self.free = shop.available.copy()
        self._shop, self._reuse_surplus = shop, reuse_surplus
        self._places: dict[Column, int] = {}
        self._reusable = -shop.demand if reuse_surplus else np.zeros_like(shop.demand)
        self._room = np.minimum(shop.most, MAX_COUNT)
        self._longest = int(shop.capacity.max())
        self._count({}, runs)
        self._put({column: runs[column] for column in self.columns}, list(range(len(runs))))

    def table(self, places: Ints) -> RunTable:
        """The runs in these places, in this sequence."""
        return RunTable(self.lines, places, self._reusable, self._room, self._longest)

    def replace(self, removed: Runs, added: Runs) -> MergeEffect:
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
            lines = self.lines
            in_use = np.arange(PAIRS, lines.shape[1], 2) < lines[:, END, np.newaxis]
            holds_gain = np.isin(lines[:, PAIRS::2], gained) & in_use
            places += np.flatnonzero(holds_gain.any(axis=1)).tolist()
        return MergeEffect(places, limit_eased)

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
        self.lines[place, FREQUENCY], self.lines[place, END] = UNLIMITED, PAIRS
        return place, self.runs.pop(column)

    def _put(self, runs: Runs, places: list[int]) -> None:
        lines = lines_of(runs, max((len(column.counts) for column in runs), default=0))
        if (wider := lines.shape[1] - self.lines.shape[1]) > 0:
            self.lines = np.pad(self.lines, ((0, 0), (0, wider)))
        self.lines[places, : lines.shape[1]] = lines
        for place, (column, frequency) in zip(places, runs.items(), strict=True):
            self.runs[column], self.columns[place], self._places[column] = frequency, column, place
