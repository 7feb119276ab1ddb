"""Runs that are linked by shared lengths: their graph, their best course and their proof."""

from random import Random

import numpy as np

from cutstock._core.budget import Budget
from cutstock._native.jit import Ints, Ints2, entry
from cutstock._sequence.stacks.course import Course, improved
from cutstock._sequence.stacks.front import graph_of
from cutstock._sequence.stacks.proof import ProofAttempt

_MAX_LENGTHS = 2**13  # their neighbours take 8 MB; any others, of the fewest runs, go unseen


class LinkedRuns:
    """Runs that are linked by shared lengths, given as pairs of run and length.

    The first course follows `place`, where each run stands in some sequence.
    """

    def __init__(self, run: Ints, length: Ints, place: Ints, rng: Random, budget: Budget) -> None:
        _, length, uses = np.unique(length, return_inverse=True, return_counts=True)
        if len(uses) > _MAX_LENGTHS:
            is_seen = np.isin(length, np.argsort(-uses, kind="stable")[:_MAX_LENGTHS])
            run, length = run[is_seen], np.unique(length[is_seen], return_inverse=True)[1]
        self.run, self._length, self._rng = run, length, rng
        lengths = int(length.max()) + 1
        neighbours = np.zeros((lengths, -(-lengths // 64)), np.int64)
        _link(run, length, neighbours, np.zeros_like(neighbours[0]))
        last_run = np.zeros(lengths, np.int64)
        np.maximum.at(last_run, length, place[run])
        self._course = Course(graph_of(neighbours), np.argsort(last_run, kind="stable"), budget)
        self._proof: ProofAttempt | None = None

    @property
    def stacks(self) -> int:
        """The stacks of the best course so far."""
        return self._course.stacks

    def times(self) -> Ints:
        """For each pair, the place of the move that opens its length."""
        return self._course.opened_by[self._length]

    def improve(self, goal: int, budget: Budget) -> None:
        """Look for a better course, down to `goal` stacks."""
        self._course = improved(self._course, goal, budget, self._rng)

    def prove(self, limit: int, budget: Budget) -> ProofAttempt:
        """Go on with the attempt on a limit, and take the course that it may find."""
        if self._proof is None or self._proof.limit != limit:
            self._proof = ProofAttempt(self._course, limit, self._rng)
        self._proof.run(budget)
        self._course = self._proof.course or self._course
        return self._proof


@entry
def _link(run: Ints, length: Ints, neighbours: Ints2, members: Ints) -> None:
    """Make neighbours of the lengths of each run. The pairs of a run come together."""
    first = 0
    for at in range(len(run)):
        members[length[at] >> 6] |= 1 << (length[at] & 63)
        if at + 1 == len(run) or run[at + 1] != run[at]:
            for each in length[first : at + 1]:
                for word in range(len(members)):
                    neighbours[each, word] |= members[word]
            for each in length[first : at + 1]:
                members[each >> 6] = 0
            first = at + 1
