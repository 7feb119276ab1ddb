"""KOMBI's loop: which merges are tried next, for how long, and which need not be tried again."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cutstock._core.instance import Column, Instance, Runs, ints
from cutstock._core.jit import Ints
from cutstock._core.shop import UNLIMITED
from cutstock._model.limits import MAX_COUNT
from cutstock._patterns.fill import new_group
from cutstock._patterns.kombi_boxes import GIVEN_UP, MAX_SLOTS, ROWS, WAITING, Level, new_boxes
from cutstock._patterns.kombi_groups import (
    BEGIN,
    END,
    FOUND,
    FREQUENCY,
    ITEM,
    PAUSED,
    RunTable,
    find_merge,
    new_scan,
)

# The work limit for groups of three and four, in steps: nodes of the search, some 30 ns each.
GROUP_STEPS = 30_000  # for one group in one stage
FILL_STEPS = 10_000  # of those, for one choice of frequencies
FIRST_STAGE_STEPS = 1_500_000  # for all groups of one size at t = 0, where merges are hardest
STAGE_STEPS = 300_000  # and in each later stage
MERGES_TO_RENEW = 100  # each merge gives every stage back one such part of its steps

PAIR_FILL_STEPS = 500_000  # Only padding up to min_used, a subset sum, can take this many.

_STEPS_BETWEEN_PAUSES = 250_000
_SINGLE_STAGES = 8

_log = logging.getLogger("cutstock.kombi")


class Step(NamedTuple):
    """A merge in indices."""

    removed: Runs
    added: Runs


@attrs.define
class _Stage:
    """The merges of one size of group, with extra objects in one range."""

    level: Level
    settled: NDArray[np.bool_]  # by run: every group made only of these runs has failed
    steps: int
    steps_left: int


def _extra_ranges(most: int) -> Iterator[tuple[int, int]]:
    """0, 1, 2 and so on, and then ranges that double, so that any flexibility has few stages."""
    low = 0
    while low <= most:
        high = low if low < _SINGLE_STAGES else 2 * low - 1
        yield low, min(high, most)
        low = high + 1


class KombiSearch:
    """One plan on its way through KOMBI. Costs are in the instance's units.

    Attributes:
        instance: The problem.
        runs: The plan so far.
        complete: Whether no search has met the work limit.
    """

    def __init__(
        self,
        instance: Instance,
        runs: Runs,
        *,
        flexibility: int,
        max_group: int,
        reuse_surplus: bool,
        max_cost: float,
        max_merge_cost: float,
        should_stop: Callable[[], bool],
    ) -> None:
        self.instance = instance
        self.runs: Runs = {}
        self.complete = True
        self._shop = shop = instance.shop
        self._reuse_surplus, self._should_stop = reuse_surplus, should_stop
        self._spare_cost = max(0, max_cost - instance.cost(runs))
        self._max_merge_cost = max_merge_cost
        self._dearest = max(instance.costs)
        self._costliest_merge = flexibility * self._dearest
        self._stages = [
            self._stage(size, *extra)
            for size in range(2, max_group + 1)
            for extra in _extra_ranges(flexibility // shop.run_multiple)
        ]
        self._exact = new_group(shop, MAX_SLOTS)
        self._loose = self._exact._replace(allowed=self._exact.allowed.copy(), may_pad=True)
        self._boxes = new_boxes(shop, self._exact, instance.costs)
        self._made, self._free = np.zeros_like(shop.demand), shop.available.copy()
        self._rows, self._pieces = np.empty((0, 4), np.int64), np.empty((0, 2), np.int64)
        self._replace({}, dict(sorted(runs.items())))

    def steps(self) -> Iterator[Step]:
        """Make the merges, and yield each once it is made."""
        while step := self._next_step():
            self._apply(step)
            yield step
        if not self.complete:
            _log.debug("KOMBI met its work limit, so a merge may be left")

    def _stage(self, size: int, least_extra: int, most_extra: int) -> _Stage:
        steps = UNLIMITED if size == 2 else STAGE_STEPS if least_extra else FIRST_STAGE_STEPS
        level = Level(
            slots=size - 1,
            multiple=self._shop.run_multiple,
            least_frequency=self._shop.min_run // self._shop.run_multiple,
            least_extra=least_extra,
            most_extra=most_extra,
            dearest=float(self._dearest),
            spare_cost=0.0,
            group_steps=UNLIMITED if size == 2 else GROUP_STEPS,
            fill_steps=PAIR_FILL_STEPS if size == 2 else FILL_STEPS,
        )
        return _Stage(level, np.zeros(0, np.bool_), steps, steps)

    def _next_step(self) -> Step | None:
        for stage in self._stages:
            while len(self.runs) > stage.level.slots and not stage.settled.all():
                if stage.steps_left <= 0:
                    self.complete = False
                    break
                if self._should_stop():
                    return None
                if step := self._scan(stage):
                    return step
        return None

    def _scan(self, stage: _Stage) -> Step | None:
        """Try the groups that have not failed yet, rare runs first, up to the first merge."""
        order = np.lexsort((self._rows[:, FREQUENCY], ~stage.settled))
        table, boxes = self._table(order), self._boxes
        level = stage.level._replace(spare_cost=float(min(self._spare_cost, self._max_merge_cost)))
        scan = new_scan(self._shop, int(stage.settled.sum()))
        # The last scan may have left a group open.
        boxes.free[:], boxes.state[WAITING] = self._free, 0
        self._exact.allowed[:] = table.room
        self._loose.allowed[:] = np.where(table.room, UNLIMITED, 0)
        while True:
            before, steps = int(boxes.work[0]), min(stage.steps_left, _STEPS_BETWEEN_PAUSES)
            end = find_merge(self._shop, table, level, scan, boxes, self._exact, self._loose, steps)
            stage.steps_left -= int(boxes.work[0]) - before
            if end != PAUSED or stage.steps_left <= 0 or self._should_stop():
                break
        stage.settled[order[: scan.members[0]]] = True
        self.complete &= not boxes.state[GIVEN_UP]
        if end != FOUND:
            return None
        step = self._found(order[scan.members[: level.slots + 1]].tolist())
        if self._affordable(step):
            return step
        # Costs too fine for floats have misled the kernel: pass over this run's groups.
        stage.settled[order[scan.members[0]]], self.complete = True, False
        return None

    def _table(self, order: Ints) -> RunTable:
        shop = self._shop
        return RunTable(
            runs=self._rows[order],
            pieces=self._pieces,
            reusable=(self._made - shop.demand) * self._reuse_surplus,
            room=np.minimum(shop.most, MAX_COUNT) - self._made,
            longest=int(shop.capacity.max()),
        )

    def _found(self, members: list[int]) -> Step:
        group, rows = self._exact, self._boxes.state[ROWS]
        columns, items = list(self.runs), group.item[:rows].tolist()
        removed = {columns[run]: self.runs[columns[run]] for run in members}
        added: Counter[Column] = Counter()
        for slot in range(len(members) - 1):
            counts = zip(items, group.counts[:rows, slot].tolist(), strict=True)
            pieces = tuple(sorted(pair for pair in counts if pair[1]))
            added[Column(int(group.stock[slot]), pieces)] += int(group.frequency[slot])
        return Step(removed, dict(added))

    def _cost(self, step: Step) -> int:
        return self.instance.cost(step.added) - self.instance.cost(step.removed)

    def _affordable(self, step: Step) -> bool:
        extra = sum(step.added.values()) - sum(step.removed.values())
        cap = min(extra * self._dearest, self._spare_cost, self._max_merge_cost)
        return self._cost(step) <= cap

    def _apply(self, step: Step) -> None:
        """Make a merge, and forget the failures that it may have put right."""
        shop, made, free = self._shop, self._made.copy(), self._free.copy()
        twins = {column: self.runs[column] for column in step.added if column in self.runs}
        removed = twins | step.removed
        self._replace(removed, Counter(removed) - Counter(step.removed) + Counter(step.added))
        limit_eased = (
            (self._cost(step) < 0 and self._spare_cost < self._costliest_merge)
            or (shop.available[self._free > free] < UNLIMITED).any()
            or (shop.most[self._made < made] < UNLIMITED).any()
        )
        self._spare_cost -= self._cost(step)
        unchanged = np.full(len(self.runs), not limit_eased)
        if self._reuse_surplus:
            gains = np.append(0, np.cumsum((self._made > made)[self._pieces[:, ITEM]]))
            unchanged &= gains[self._rows[:, BEGIN]] == gains[self._rows[:, END]]
        for stage in self._stages:
            stage.settled &= unchanged
            stage.steps_left = min(stage.steps, stage.steps_left + stage.steps // MERGES_TO_RENEW)

    def _replace(self, removed: Runs, added: Runs) -> None:
        """Take whole runs out of the plan and its arrays, and put new ones at the end."""
        kept = np.array([column not in removed for column in self.runs], np.bool_)
        for runs, sign in (removed, -1), (added, 1):
            for column, frequency in runs.items():
                self._free[column.stock] -= sign * frequency
                for item, count in column.counts:
                    self._made[item] += sign * count * frequency
        for column in removed:
            del self.runs[column]
        self.runs.update(added)
        rows, end = [], len(self._pieces)
        for column, frequency in added.items():
            begin, end = end, end + len(column.counts)
            rows += [column.stock, frequency, begin, end]
        pieces = ints(number for column in added for pair in column.counts for number in pair)
        self._pieces = np.concatenate([self._pieces, pieces.reshape(-1, 2)])
        self._rows = np.concatenate([self._rows[kept], ints(rows).reshape(-1, 4)])
        for stage in self._stages:
            stage.settled = np.concatenate([stage.settled[kept], np.zeros(len(added), np.bool_)])
