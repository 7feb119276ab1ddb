"""Smaller graphs that need no more stacks: joining two neighbours into one never adds any."""

import numpy as np
from numpy.typing import NDArray

from cutstock._core.budget import Budget
from cutstock._native.jit import Ints
from cutstock._sequence.stacks.course import reversed_moves
from cutstock._sequence.stacks.front import graph_of, to_words

_GROUPS_TRIED = 24
_WORK_A_MINOR, _WORK_A_JOIN, _WORK_A_CELL = 80_000, 25_000, 3


class Minor:
    """A graph with some of its lengths joined. Those of fewest neighbours come first.

    Args:
        adjacent: Which lengths are neighbours. One that is not its own has been joined to another.
        home: For each length of the first graph, the one that it is now part of.
        names: For each length, one of the first graph that is part of it.
        barred: The names of lengths that may join no other.
    """

    def __init__(
        self, adjacent: NDArray[np.bool_], home: Ints, names: Ints, barred: set[int]
    ) -> None:
        degree = adjacent.sum(axis=1)
        ranked = np.argsort(degree, kind="stable")[np.count_nonzero(degree == 0) :]
        place = np.zeros_like(degree)
        place[ranked] = np.arange(len(ranked))
        self._adjacent, self._degree = adjacent[ranked][:, ranked], degree[ranked]
        self.home, self.names = place[home], names[ranked]
        self._barred = barred
        self.graph = graph_of(to_words(self._adjacent))

    def __len__(self) -> int:
        return len(self.names)

    def joined(self, count: int, budget: Budget, *, freely: bool = False) -> "Minor | None":
        """The minor in which so many lengths have each joined a neighbour; `None` if none may.

        They are those of fewest neighbours that are not barred, unless they join `freely`. Each
        joins the neighbour with which it has the fewest in common, so that few edges are lost.
        """
        adjacent, degree, home = self._adjacent.copy(), self._degree.copy(), self.home.copy()
        is_free = np.array([freely or name not in self._barred for name in self.names.tolist()])
        count = min(count, int(np.count_nonzero(is_free)), len(self) - 1)
        for _ in range(count):
            length = int(np.where(is_free, degree, len(self) + 1).argmin())
            row = adjacent[length].copy()
            adjacent[length] = adjacent[:, length] = row[length] = is_free[length] = False
            others = np.flatnonzero(row)
            degree[others] -= 1
            if len(others):
                common = (adjacent[others] & row).sum(axis=1)
                partner = others[(common * len(self) + degree[others]).argmin()]
                gained = row & ~adjacent[partner]
                adjacent[partner, gained] = adjacent[gained, partner] = True
                degree[gained] += 1
                degree[partner] += np.count_nonzero(gained)
                home[home == length] = partner
            budget.spend(_WORK_A_JOIN + len(others) * len(self))
        budget.spend(_WORK_A_MINOR + _WORK_A_CELL * adjacent.size)
        return Minor(adjacent, home, self.names, self._barred.copy()) if count else None

    def bar(self, smaller: "Minor") -> None:
        """Note that a minor of this one went too far. If that took one join, rule the join out."""
        if len(smaller) == len(self) - 1:
            self._barred |= set(self.names.tolist()) - set(smaller.names.tolist())

    def moves_like(self, opened_by: Ints) -> Ints:
        """Moves for this graph, after a course that opens the lengths of the first so."""
        first = np.full(len(self), opened_by.max())
        np.minimum.at(first, self.home, opened_by)
        return reversed_moves(first)

    def group(self) -> Ints:
        """A set of lengths that are all neighbours, and that a search likes to finish early."""
        weight = (2**40 // self._degree**2).tolist()
        groups = [self._group_from(first) for first in range(min(len(self), _GROUPS_TRIED))]
        flags = np.zeros((1, len(self)), bool)
        flags[0, max(groups, key=lambda group: sum(weight[each] for each in group))] = True
        words: Ints = to_words(flags)[0]
        return words

    def _group_from(self, length: int) -> list[int]:
        members, fitting = [], self._adjacent[length].copy()
        while fitting[length]:
            members.append(length)
            fitting &= self._adjacent[length]
            fitting[length] = False
            length = int(fitting.argmax())
        return members
