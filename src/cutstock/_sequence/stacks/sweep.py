"""A greedy first sequence of the runs. On a large plan it gives the beam search a good start."""

from typing import NamedTuple

import numpy as np

from cutstock._core.clock import Clock
from cutstock._native.jit import Ints, entry, inlined
from cutstock._sequence.contents import Contents
from cutstock._sequence.stacks.front import WORK_A_TURN

_STACK = 2**20  # in points, which are shared among the runs that a stack is waiting for


class Sweep(NamedTuple):
    """A sequence in the making. The runs of length n begin at `first_run[n]`."""

    sequence: Ints
    points: Ints  # by run: the stacks that it would open, less its shares of the open ones
    waiting: Ints  # by length, the runs still to come
    first_run: Ints
    run: Ints


@inlined
def _points(waiting: int, uses: int) -> int:
    if waiting == uses:
        return _STACK if uses > 1 else 0
    return -(_STACK // max(1, waiting))


@entry
def _place_runs(contents: Contents, sweep: Sweep, first: int, stop: int) -> None:
    """Fill these places, each with the run of fewest points; but the very first is given."""
    sequence, points = sweep.sequence, sweep.points
    for at in range(first, stop):
        best = at
        for other in range(at, len(sequence) if at else 0):
            best = other if points[sequence[other]] < points[sequence[best]] else best
        sequence[at], sequence[best] = sequence[best], sequence[at]
        placed = sequence[at]
        for length in contents.length[contents.start[placed] : contents.start[placed + 1]]:
            waiting, uses = sweep.waiting[length], contents.uses[length]
            change = _points(waiting - 1, uses) - _points(waiting, uses)
            sweep.waiting[length] -= 1
            for run in sweep.run[sweep.first_run[length] : sweep.first_run[length + 1]]:
                points[run] += change


def swept(contents: Contents, sequence: Ints, clock: Clock) -> Ints:
    """A sequence that begins with the last run of another. Time may leave its end as it was."""
    uses, runs = contents.uses, len(sequence)
    run = np.repeat(np.arange(runs), np.diff(contents.start))
    sweep = Sweep(
        sequence[::-1].copy(),
        np.add.reduceat(_STACK * (uses > 1)[contents.length], contents.start[:-1]),
        uses.copy(),
        np.cumsum(np.append(0, uses)),
        run[np.argsort(contents.length, kind="stable")],
    )
    places = WORK_A_TURN // (runs + int((uses * uses).sum()) // runs) + 1
    for first in range(0, runs, places):
        if first and clock.expired():
            break
        _place_runs(contents, sweep, first, min(runs, first + places))
    return sweep.sequence
