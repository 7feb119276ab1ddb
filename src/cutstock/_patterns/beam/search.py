"""Drives the beam's kernels from Python, level by level."""

from collections.abc import Callable

import numpy as np

from cutstock._core.instance import Column, Runs
from cutstock._core.jit import Floats, Ints
from cutstock._core.shop import Shop
from cutstock._patterns.beam.expand import expand, new_scratch
from cutstock._patterns.beam.finish import cheapest_finish
from cutstock._patterns.beam.state import FREQUENCY, LEFT, PARENT, STOCK, Beam

KNOB = np.array([0.5, 0.01, 0.0, 0.2, 0.33, 16, 1000, 0.05, 0, 1, 0.0, 0])
_SLICE = 2_000_000
WORK = [0]


def build(
    shop: Shop,
    objects: Ints,
    price: Floats,
    worth: Floats,
    weight: Floats,
    *,
    width: int,
    max_runs: int,
    keep_objects: bool,
    should_stop: Callable[[], bool],
) -> Runs | None:
    """The plan of fewest runs that a beam finds within so many objects of each stock, if any."""
    items = len(shop.size)
    knob = KNOB.copy()
    knob[8] = (price / shop.size).max()
    beam = Beam(
        states=np.empty((max_runs, width, LEFT + items + len(objects)), np.int64),
        filled=np.zeros(max_runs, np.int64),
        scores=np.zeros(width),
        heap=np.zeros(width, np.int64),
        seen=np.zeros(32 << width.bit_length(), np.int64),
        price=price,
        worth=worth,
        weight=weight,
        knob=knob,
    )
    beam.states[0, 0, LEFT:] = np.concatenate([shop.demand, objects])
    beam.filled[0] = 1
    scratch = new_scratch(items)
    for level in range(max_runs):
        states = beam.states[level, : beam.filled[level]]
        place, stock, frequency = cheapest_finish(shop, states, keep_objects)
        if place >= 0:
            WORK[0] += scratch.work[0]
            return _trace(beam, items, level, place, stock, frequency)
        if level + 1 == max_runs or not len(states):
            break
        # The best states go first, so that the threshold soon rules out most of the others' work.
        order, done = np.argsort(beam.scores[: len(states)], kind="stable"), 0
        while done < len(order):
            if should_stop():
                return None
            done = expand(shop, beam, scratch, level, order, done, int(scratch.work[0]) + _SLICE)
    WORK[0] += scratch.work[0]
    return None


def _trace(beam: Beam, items: int, level: int, place: int, stock: int, frequency: int) -> Runs:
    """The runs that lead to a state, and the one that finishes it."""
    runs: Runs = {}
    left_after = np.zeros(items, np.int64)
    for state_level in range(level, -1, -1):
        state = beam.states[state_level, place]
        left = state[LEFT : LEFT + items]
        counts = -((left_after - left) // frequency)
        column = Column(stock, tuple((int(i), int(counts[i])) for i in np.flatnonzero(counts)))
        runs[column] = runs.get(column, 0) + frequency
        place, stock, frequency = (int(state[field]) for field in (PARENT, STOCK, FREQUENCY))
        left_after = left
    return runs
