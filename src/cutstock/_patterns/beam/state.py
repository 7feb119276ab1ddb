"""The arrays of a beam search, and how a level keeps its best states."""

import math
from typing import NamedTuple

import numpy as np

from cutstock._native.jit import Floats, Ints, Ints3, inlined

# A state is one row of `states`: these fields, which say how it came from its parent, then the
# pieces left of each item, and then the objects left of each stock.
PARENT, STOCK, FREQUENCY, LEFT = range(4)

MIXER = 0x2545F4914F6CDD1D
"""An odd number whose multiples make good hashes."""


class BeamLevels(NamedTuple):
    """A beam search. A state at level k is what is left to do after k runs."""

    states: Ints3  # by level and place
    filled: Ints  # by level: the places in use
    scores: Floats  # by place in the level being built; lower is better
    heap: Ints  # those places, the worst first
    seen: Ints  # hashes of the states offered; their number is a power of two
    work: Ints  # one number: the nodes visited


def new_beam(start: Ints, levels: int, width: int) -> BeamLevels:
    """A beam whose first level holds one state, with so much left to do."""
    beam = BeamLevels(
        states=np.empty((levels, width, LEFT + len(start)), np.int64),
        filled=np.zeros(levels, np.int64),
        scores=np.zeros(width),
        heap=np.zeros(width, np.int64),
        seen=np.zeros(32 << width.bit_length(), np.int64),
        work=np.zeros(1, np.int64),
    )
    beam.states[0, 0, :LEFT], beam.states[0, 0, LEFT:], beam.filled[0] = 0, start, 1
    return beam


@inlined
def threshold(beam: BeamLevels, level: int) -> float:
    """The score that a new state must beat."""
    full = beam.filled[level] == len(beam.heap)
    return float(beam.scores[beam.heap[0]]) if full else math.inf


@inlined
def add_child(
    beam: BeamLevels, level: int, place: int, stock: int, frequency: int, score: float
) -> int:
    """Give a state a child that beats the threshold, with as much left. Returns its place."""
    child_place = _admit(beam, level + 1, score)
    parent, child = beam.states[level, place], beam.states[level + 1, child_place]
    for field in range(LEFT, len(child)):
        child[field] = parent[field]
    child[PARENT], child[STOCK], child[FREQUENCY] = place, stock, frequency
    return child_place


@inlined
def _admit(beam: BeamLevels, level: int, score: float) -> int:
    """The place for a state that beats the threshold: a free one, or the worst state's."""
    heap, scores, size = beam.heap, beam.scores, beam.filled[level]
    if size < len(heap):
        place = at = size
        beam.filled[level] += 1
        while at and scores[heap[(at - 1) // 2]] < score:
            heap[at] = heap[(at - 1) // 2]
            at = (at - 1) // 2
    else:
        place = heap[0]
        at = _sink(beam, size, score)
    heap[at], scores[place] = place, score
    return int(place)


@inlined
def rank(beam: BeamLevels, size: int, places: Ints) -> None:
    """Empty the heap of a finished level into `places`, the best first."""
    for last in range(size - 1, -1, -1):
        places[last], place = beam.heap[0], beam.heap[last]
        beam.heap[_sink(beam, last, beam.scores[place])] = place


@inlined
def _sink(beam: BeamLevels, size: int, score: float) -> int:
    """Drop the heap's worst state. Returns where one of this score then belongs."""
    heap, scores, at = beam.heap, beam.scores, 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and scores[heap[child + 1]] > scores[heap[child]]
        if scores[heap[child]] <= score:
            break
        heap[at] = heap[child]
        at = child
    return at
