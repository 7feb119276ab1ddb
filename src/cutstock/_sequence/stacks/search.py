"""The driver of the search for few open stacks."""

from random import Random

import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._native.jit import Ints
from cutstock._sequence.contents import Contents, open_stacks
from cutstock._sequence.stacks.course import Course, improved
from cutstock._sequence.stacks.front import graph_of_runs
from cutstock._sequence.stacks.proof import ProofAttempt, round_work
from cutstock._sequence.stacks.sweep import swept

_USUAL_LENGTHS, _MOST_WORK = 200, 5  # more lengths get more work, up to this many times as much
_COURSES, _BOUNDS = 0.3, 0.1  # shares of a round; the rest is for the proof
_SWEEPS = 2  # the first ends at a good run to begin with
_LEAST_WORK = 1e-4 * SECOND
_MAX_LENGTHS = 2**13  # their neighbours take 8 MB; any others, of the fewest runs, go unseen


class _LinkedRuns:
    """Runs that are linked by shared lengths, as pairs of run and length, and their best course.

    The first course follows `place`, where each run stands in some sequence.
    """

    def __init__(self, run: Ints, length: Ints, place: Ints, budget: Budget) -> None:
        _, length, uses = np.unique(length, return_inverse=True, return_counts=True)
        if len(uses) > _MAX_LENGTHS:
            is_seen = np.isin(length, np.argsort(-uses, kind="stable")[:_MAX_LENGTHS])
            run, length = run[is_seen], np.unique(length[is_seen], return_inverse=True)[1]
        self.run, self.length = run, length
        last_run = np.zeros(length.max() + 1, np.int64)
        np.maximum.at(last_run, length, place[run])
        moves = np.argsort(last_run, kind="stable")
        self.course = Course(graph_of_runs(run, length), moves, budget)
        self.proof: ProofAttempt | None = None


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
        self._parts: list[_LinkedRuns] = []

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
        waiting = [part for part in self._parts if not self._will_do(part.course.stacks)]
        work, worst = budget.left / max(1, sum(len(part.run) for part in waiting)), 0
        for part in sorted(waiting, key=lambda each: -each.course.stacks):
            if part.course.stacks >= worst and not self._will_do(part.course.stacks):
                if self._clock.expired():
                    break
                self._work_on(part, Budget(self._clock, max(work * len(part.run), _LEAST_WORK)))
                worst = max(worst, part.course.stacks)
        self._collect()

    def _work_on(self, part: _LinkedRuns, budget: Budget) -> None:
        work, goal = round_work(budget), max(self.bound, self._enough)
        part.course = improved(part.course, goal, budget.part(_COURSES * work), self._rng)
        while not self._will_do(part.course.stacks) and not self._clock.expired():
            limit, proof = self._enough or part.course.stacks - 1, part.proof
            if proof is None or proof.limit != limit:
                proof = part.proof = ProofAttempt(part.course, limit, self._rng)
            proof.run(budget)
            if proof.refuted:
                self.bound = limit + 1
            elif proof.course:
                part.course = proof.course
            else:
                if not self._enough:
                    self.bound = proof.lower_bound(self.bound, Budget(self._clock, _BOUNDS * work))
                return

    def _split(self, budget: Budget) -> list[_LinkedRuns]:
        """The sets of runs that share no length, but for those that cannot matter."""
        self._group, length = _groups(self._contents), self._contents.length
        run = np.repeat(np.arange(len(self.sequence)), np.diff(self._contents.start))
        place = np.argsort(self.sequence, kind="stable")
        by_group = np.argsort(self._group[run], kind="stable")
        return [
            _LinkedRuns(run[pairs], length[pairs], place, budget)
            for pairs in np.split(by_group, np.flatnonzero(np.diff(self._group[run][by_group])) + 1)
            if len(set(length[pairs].tolist())) > self.bound
        ]

    def _collect(self) -> None:
        """Cut each run as soon as all its lengths are open, and one part after another."""
        time = np.zeros_like(self.sequence)
        for part in self._parts:
            np.maximum.at(time, part.run, part.course.opened_by[part.length])
        self._offer(np.lexsort((time, self._group)))

    def _offer(self, sequence: Ints) -> None:
        if (stacks := open_stacks(self._contents, sequence)) < self.stacks:
            self.sequence, self.stacks = sequence, stacks


def _groups(contents: Contents) -> Ints:
    """For each run, the first that it is linked to by shared lengths."""
    start, lengths = contents.start.tolist(), contents.length.tolist()
    first_run, runs = contents.first_run.tolist(), contents.run.tolist()
    group, seen = [-1] * (len(start) - 1), set[int]()
    for first in range(len(group)):
        pending = [first]
        while pending:
            if group[run := pending.pop()] < 0:
                group[run] = first
                for length in set(lengths[start[run] : start[run + 1]]) - seen:
                    seen.add(length)
                    pending += runs[first_run[length] : first_run[length + 1]]
    return np.array(group, np.int64)
