"""A greedy first sequence of the runs. On a large plan it gives the beam search a good start."""

import numpy as np

from cutstock._core.clock import Clock
from cutstock._native.jit import Ints, entry, inlined
from cutstock._sequence.contents import Contents
from cutstock._sequence.stacks.front import WORK_A_TURN

_STACK = 2**20  # in points, which are shared among the runs that a stack is waiting for


@inlined
def _points(waiting: int, uses: int) -> int:
    if waiting == uses:
        return _STACK if uses > 1 else 0
    return -(_STACK // max(1, waiting))


@entry
def _place_runs(
    contents: Contents, sequence: Ints, points: Ints, waiting: Ints, first: int, stop: int
) -> None:
    """Fill these places, each with the run of fewest points; but the very first is given.

    A run's points are the stacks that it would open, less its shares of the open ones. `waiting`
    counts, by length, the runs still to come.
    """
    for at in range(first, stop):
        best = at
        for other in range(at, len(sequence) if at else 0):
            best = other if points[sequence[other]] < points[sequence[best]] else best
        sequence[at], sequence[best] = sequence[best], sequence[at]
        placed = sequence[at]
        for length in contents.length[contents.start[placed] : contents.start[placed + 1]]:
            uses = contents.uses[length]
            change = _points(waiting[length] - 1, uses) - _points(waiting[length], uses)
            waiting[length] -= 1
            for run in contents.run[contents.first_run[length] : contents.first_run[length + 1]]:
                points[run] += change


def swept(contents: Contents, sequence: Ints, clock: Clock) -> Ints:
    """A sequence that begins with the last run of another. Time may leave its end as it was."""
    uses, runs = contents.uses, len(sequence)
    sequence, waiting = sequence[::-1].copy(), uses.copy()
    points = np.add.reduceat(_STACK * (uses > 1)[contents.length], contents.start[:-1])
    places = WORK_A_TURN // (runs + int((uses * uses).sum()) // runs) + 1
    for first in range(0, runs, places):
        if first and clock.expired():
            break
        _place_runs(contents, sequence, points, waiting, first, min(runs, first + places))
    return sequence
