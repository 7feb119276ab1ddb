"""A plan as lines of an array, kept up to date from merge to merge."""

import numpy as np

from cutstock._core.instance import Column, Runs
from cutstock._core.lines import END, FREQUENCY, PAIRS, lines_of
from cutstock._core.order import joined
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._model.limits import MAX_COUNT
from cutstock._native.jit import Ints
from cutstock._patterns.kombi.boxes import MAX_SLOTS
from cutstock._patterns.kombi.groups import GroupScan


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
        self._made, self._longest = np.zeros_like(shop.demand), int(shop.capacity.max())
        self._put({column: runs[column] for column in self.columns}, list(range(len(runs))))

    def scan(self, places: Ints, first: int) -> GroupScan:
        """A new scan of the runs in these places, in this sequence, that begins at the `first`."""
        return GroupScan(
            lines=self.lines,
            places=places,
            reusable=(self._made - self._shop.demand) * self._reuse_surplus,
            room=np.minimum(self._shop.most, MAX_COUNT) - self._made,
            longest=self._longest,
            members=np.full(MAX_SLOTS + 2, first, np.int64),
            joined=np.zeros(1, np.int64),
            supply=np.zeros_like(self._made),
            one_each=np.zeros((MAX_SLOTS + 2, 2)),
        )

    def replace(self, removed: Runs, added: Runs) -> tuple[list[int], bool]:
        """Put fewer runs in the place of some. One whose pattern is in the plan joins that run.

        Returns the places of the runs that are gone or new, or have more surplus to reuse; and
        whether a limited stock or surplus now has more room.
        """
        shop, made, free = self._shop, self._made.copy(), self.free.copy()
        places = [self._take(column) for column in removed]
        twins = {column: self.runs[column] for column in added if column in self.runs}
        places += [self._take(column) for column in twins]
        self._put(joined([*added.items(), *twins.items()]), places[: len(added)])
        if self._reuse_surplus and (gained := self._made > made).any():
            in_use = np.arange(PAIRS, self.lines.shape[1], 2) < self.lines[:, END, np.newaxis]
            holds_gain = gained[self.lines[:, PAIRS::2]] & in_use
            places += np.flatnonzero(holds_gain.any(axis=1)).tolist()
        eased = *shop.most[self._made < made], *shop.available[self.free > free]
        return places, any(limit < UNLIMITED for limit in eased)

    def _book(self, column: Column, frequency: int) -> None:
        self.free[column.stock] -= frequency
        for item, count in column.counts:
            self._made[item] += count * frequency

    def _take(self, column: Column) -> int:
        place = self._places.pop(column)
        self.lines[place, FREQUENCY], self.lines[place, END] = UNLIMITED, PAIRS
        self._book(column, -self.runs.pop(column))
        return place

    def _put(self, runs: Runs, places: list[int]) -> None:
        lines = lines_of(runs, max((len(column.counts) for column in runs), default=0))
        if (wider := lines.shape[1] - self.lines.shape[1]) > 0:
            self.lines = np.pad(self.lines, ((0, 0), (0, wider)))
        self.lines[places, : lines.shape[1]] = lines
        for place, (column, frequency) in zip(places, runs.items(), strict=True):
            self.runs[column], self.columns[place], self._places[column] = frequency, column, place
            self._book(column, frequency)
