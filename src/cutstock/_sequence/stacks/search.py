"""The driver of the search for few open stacks."""

from random import Random

import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._native.jit import Ints
from cutstock._sequence.contents import Contents, open_stacks
from cutstock._sequence.stacks.part import LinkedRuns
from cutstock._sequence.stacks.proof import round_work
from cutstock._sequence.stacks.sweep import swept

_USUAL_LENGTHS, _MOST_WORK = 200, 5  # more lengths get more work, up to this many times as much
_COURSES, _BOUNDS = 0.3, 0.1  # shares of a round; the rest is for the proof
_SWEEPS = 2  # the first ends at a good run to begin with
_LEAST_WORK = 1e-4 * SECOND


class StackSearch:
    """Improves the sequence of runs, from the one that they are listed in.

    Args:
        enough: So many stacks will do, and any more will not.

    Attributes:
        sequence: The best sequence so far.
        stacks: The stacks that it opens.
        bound: No sequence opens fewer.
    """

    def __init__(self, contents: Contents, clock: Clock, seed: int, enough: int = 0) -> None:
        self._contents, self._clock, self._rng, self._enough = contents, clock, Random(seed), enough
        sizes = np.diff(contents.start)
        self.sequence = np.arange(len(sizes))
        self.stacks, self.bound = open_stacks(contents, self.sequence), int(sizes.max(initial=0))
        self._parts: list[LinkedRuns] = []

    @property
    def is_settled(self) -> bool:
        """Whether more work could not change the answer."""
        return self._will_do(self.stacks)

    def _will_do(self, stacks: int) -> bool:
        return stacks <= max(self.bound, self._enough) or 0 < self._enough < self.bound

    def improve(self, effort: float) -> None:
        """Do one round of work, on the parts that open the most stacks."""
        if self.is_settled or self._clock.expired():
            return
        scale = min(_MOST_WORK, max(1, len(self._contents.uses) / _USUAL_LENGTHS))
        budget = Budget(self._clock, effort * scale * SECOND)
        if not self._parts:
            sequence = self.sequence
            for _ in range(_SWEEPS):
                self._offer(sequence := swept(self._contents, sequence, self._clock))
                if self.is_settled or self._clock.expired():
                    return
            self._parts = self._split(budget)
        waiting = [part for part in self._parts if not self._will_do(part.stacks)]
        work, worst = budget.left / max(1, sum(len(part.run) for part in waiting)), 0
        for part in sorted(waiting, key=lambda each: -each.stacks):
            if part.stacks >= worst and not self._will_do(part.stacks):
                if self._clock.expired():
                    break
                self._work_on(part, Budget(self._clock, max(work * len(part.run), _LEAST_WORK)))
                worst = max(worst, part.stacks)
        self._collect()

    def _work_on(self, part: LinkedRuns, budget: Budget) -> None:
        work = round_work(budget)
        part.improve(max(self.bound, self._enough), budget.part(_COURSES * work))
        while not self._will_do(part.stacks) and not self._clock.expired():
            proof = part.prove(self._enough or part.stacks - 1, budget)
            if proof.refuted:
                self.bound = proof.limit + 1
            elif proof.course is None:
                if not self._enough:
                    self.bound = proof.lower_bound(self.bound, Budget(self._clock, _BOUNDS * work))
                return

    def _split(self, budget: Budget) -> list[LinkedRuns]:
        """The sets of runs that share no length, but for those that cannot matter."""
        self._group, length = _groups(self._contents), self._contents.length
        run = np.repeat(np.arange(len(self.sequence)), np.diff(self._contents.start))
        place = np.argsort(self.sequence, kind="stable")
        by_group = np.argsort(self._group[run], kind="stable")
        return [
            LinkedRuns(run[pairs], length[pairs], place, self._rng, budget)
            for pairs in np.split(by_group, np.flatnonzero(np.diff(self._group[run][by_group])) + 1)
            if len(set(length[pairs].tolist())) > self.bound
        ]

    def _collect(self) -> None:
        """Cut each run as soon as all its lengths are open, and one part after another."""
        time = np.zeros_like(self.sequence)
        for part in self._parts:
            np.maximum.at(time, part.run, part.times())
        self._offer(np.lexsort((time, self._group)))

    def _offer(self, sequence: Ints) -> None:
        if (stacks := open_stacks(self._contents, sequence)) < self.stacks:
            self.sequence, self.stacks = sequence, stacks


def _groups(contents: Contents) -> Ints:
    """For each run, the first that it is linked to by shared lengths."""
    start, lengths = contents.start.tolist(), contents.length.tolist()
    leader = list(range(len(start) - 1))
    first_run: dict[int, int] = {}

    def head(run: int) -> int:
        while leader[run] != run:
            leader[run] = leader[leader[run]]
            run = leader[run]
        return run

    for run in range(len(leader)):
        for length in lengths[start[run] : start[run + 1]]:
            low, high = sorted((head(run), head(first_run.setdefault(length, run))))
            leader[high] = low
    return np.array([head(run) for run in range(len(leader))], np.int64)
