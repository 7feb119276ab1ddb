"""KOMBI's loop: which merges are tried next, for how long, and which need not be tried again."""

import logging
import math
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cutstock._core.instance import Column, Runs
from cutstock._core.lines import FREQUENCY
from cutstock._core.rules.patterns import loosest
from cutstock._core.rules.runs import batch_size, shortest_run
from cutstock._core.shop import UNLIMITED
from cutstock._model import CuttingPlan
from cutstock._patterns.context import SearchContext
from cutstock._patterns.fill import new_group
from cutstock._patterns.kombi.boxes import MAX_SLOTS, MergeLevel, new_boxes
from cutstock._patterns.kombi.groups import FOUND, PAUSED, GroupScan, find_merge
from cutstock._patterns.kombi.table import PlacedRuns

# The work limit for groups of three and four, in steps: nodes of the search, some 30 ns each.
GROUP_STEPS = 30_000  # for one group in one stage
FILL_STEPS = 10_000  # of those, for one choice of frequencies
FIRST_STAGE_STEPS = 1_500_000  # for all groups of one size at t = 0, where merges are hardest
STAGE_STEPS = 300_000  # and in each later stage
MERGES_TO_RENEW = 100  # each merge gives every stage back one such part of its steps

PAIR_FILL_STEPS = 500_000  # Only padding, which is a subset sum, can take this many.

_STEPS_BETWEEN_PAUSES = 250_000
_SINGLE_STAGES = 8

_log = logging.getLogger("cutstock.kombi")


class MergeStep(NamedTuple):
    """A merge in indices."""

    removed: Runs
    added: Runs
    extra: int  # the objects that it adds
    cost: int  # and the cost


@attrs.define
class _MergeStage:
    """The merges of one size of group, with extra objects in one range."""

    level: MergeLevel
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
    """One plan on its way through KOMBI. Costs are in the workspace's units.

    Attributes:
        space: The problem.
        runs: The plan so far.
        complete: Whether no search has met the work limit.
    """

    def __init__(
        self,
        plan: CuttingPlan,
        context: SearchContext,
        flexibility: int,
        max_group: int,
        reuse_surplus: bool,
    ) -> None:
        self.space = space = context.workspace(plan)
        runs, flexibility = space.runs(plan), 0 if space.same_output else flexibility
        self._plan = PlacedRuns(space._shop, runs, reuse_surplus)
        self.runs = self._plan.runs
        self.complete = True
        self._shop = shop = space._shop
        self._loosest, self._batch = loosest(shop), batch_size(shop)
        self._should_stop = context.should_stop
        self._spare_cost = max(0, space.cost_cap(context.max_cost) - space.cost(runs))
        setup_cost = context.setup_cost
        self._max_merge_cost = math.inf if setup_cost is None else space.cost_cap(setup_cost)
        self._dearest = max(space.costs)
        self._costliest_merge = flexibility * self._dearest
        self._stages = [
            self._stage(size, *extra)
            for size in range(2, max_group + 1)
            for extra in _extra_ranges(flexibility // self._batch)
        ]
        self._exact = new_group(shop, MAX_SLOTS)
        self._loose = self._exact._replace(allowed=self._exact.allowed.copy(), may_pad=True)
        self._boxes = new_boxes(shop, self._exact, space.costs)
        # By stage and place: every group made only of such runs has failed.
        self._settled = np.zeros((len(self._stages), len(runs)), np.bool_)

    def steps(self) -> Iterator[MergeStep]:
        """Make the merges, and yield each once it is made."""
        while step := self._next_step():
            self._apply(step)
            yield step
        if not self.complete:
            _log.debug("KOMBI met its work limit, so a merge may be left")

    def _stage(self, size: int, least_extra: int, most_extra: int) -> _MergeStage:
        steps = UNLIMITED if size == 2 else STAGE_STEPS if least_extra else FIRST_STAGE_STEPS
        level = MergeLevel(
            slots=size - 1,
            multiple=self._batch,
            least_frequency=shortest_run(self._shop) // self._batch,
            least_extra=least_extra,
            most_extra=most_extra,
            dearest=float(self._dearest),
            spare_cost=0.0,
            group_steps=UNLIMITED if size == 2 else GROUP_STEPS,
            fill_steps=PAIR_FILL_STEPS if size == 2 else FILL_STEPS,
        )
        return _MergeStage(level, steps, steps)

    def _next_step(self) -> MergeStep | None:
        for stage, settled in zip(self._stages, self._settled, strict=True):
            while len(self.runs) > max(stage.level.slots, int(np.count_nonzero(settled))):
                if stage.steps_left <= 0:
                    self.complete = False
                    break
                if self._should_stop():
                    return None
                if step := self._search(stage, settled):
                    return step
        return None

    def _search(self, stage: _MergeStage, settled: NDArray[np.bool_]) -> MergeStep | None:
        """Try the groups that have not failed yet, rare runs first, up to the first merge."""
        turns = np.lexsort((self._plan.lines[:, FREQUENCY], ~settled))[: len(self.runs)]
        level = stage.level._replace(spare_cost=float(min(self._spare_cost, self._max_merge_cost)))
        scan = self._plan.scan(turns, int(np.count_nonzero(settled)))
        step = self._first_merge(stage, level, scan)
        settled[turns[: scan.members[0]]] = True
        if step is None:
            return None
        places = turns[scan.members[: level.slots + 1]]
        # The kernel takes the least t of the first stocks that work; others may allow a lower one.
        while len(self.space.costs) > 1 and step.extra > level.least_extra * level.multiple:
            fewer = level._replace(most_extra=step.extra // level.multiple - 1)
            if (better := self._first_merge(stage, fewer, self._plan.scan(places, 0))) is None:
                break
            step = better
        if step.cost <= min(step.extra * self._dearest, self._spare_cost, self._max_merge_cost):
            return step
        # Costs too fine for floats have misled the kernel: pass over this run's groups.
        settled[places[0]], self.complete = True, False
        return None

    def _first_merge(
        self, stage: _MergeStage, level: MergeLevel, scan: GroupScan
    ) -> MergeStep | None:
        """Carry a new scan on to its first merge."""
        shop, boxes, exact, loose = self._shop, self._boxes, self._exact, self._loose
        # The last scan may have left a group open.
        boxes.state["waiting"], boxes.free[:] = 0, self._plan.free
        exact.allowed[:], loose.allowed[:] = scan.room, UNLIMITED * (scan.room > 0)
        while True:
            before, steps = int(boxes.work[0]), min(stage.steps_left, _STEPS_BETWEEN_PAUSES)
            end = find_merge(shop, self._loosest, level, scan, boxes, exact, loose, steps)
            stage.steps_left -= int(boxes.work[0]) - before
            self.complete &= not boxes.state["given_up"][0]
            if end == FOUND:
                return self._found(scan.places[scan.members[: level.slots + 1]].tolist())
            if end != PAUSED or stage.steps_left <= 0 or self._should_stop():
                return None

    def _found(self, places: list[int]) -> MergeStep:
        group, rows = self._exact, self._boxes.state["rows"][0]
        columns, items = [self._plan.columns[place] for place in places], group.item[:rows].tolist()
        removed = {column: self.runs[column] for column in columns}
        added: Runs = {}
        for slot, counts in enumerate(group.counts[:rows, : len(places) - 1].T.tolist()):
            pieces = tuple(sorted(pair for pair in zip(items, counts, strict=True) if pair[1]))
            column = Column(int(group.stock[slot]), pieces)
            added[column] = added.get(column, 0) + int(group.frequency[slot])
        extra = sum(added.values()) - sum(removed.values())
        return MergeStep(removed, added, extra, self.space.cost(added) - self.space.cost(removed))

    def _apply(self, step: MergeStep) -> None:
        """Make a merge, and forget the failures that it may have put right."""
        places, limit_eased = self._plan.replace(step.removed, step.added)
        if limit_eased or (step.cost < 0 and self._spare_cost < self._costliest_merge):
            self._settled[:] = False
        self._settled[:, places] = False
        self._spare_cost -= step.cost
        for stage in self._stages:
            stage.steps_left = min(stage.steps, stage.steps_left + stage.steps // MERGES_TO_RENEW)
