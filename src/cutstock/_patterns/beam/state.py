"""The arrays of a beam search, and how a level keeps its best states."""

import math
from typing import NamedTuple

from cutstock._core.jit import Floats, Ints, inlined

# A state is one line of `Beam.states`: these fields, which say how it came from its parent, then
# the pieces left of each item, and then the objects left of each stock.
PARENT, STOCK, FREQUENCY, LEFT = range(4)


class Beam(NamedTuple):
    """A beam search. A state at level k is what is left to do after k runs."""

    states: Ints  # by level and place
    filled: Ints  # by level: the places in use
    scores: Floats  # by place in the level being built; lower is better
    heap: Ints  # those places, the worst first
    seen: Ints  # hashes of the states offered; their number is a power of two
    work: Ints  # one number: the nodes visited


@inlined
def threshold(beam: Beam, level: int) -> float:
    """The score that a new state must beat."""
    full = beam.filled[level] == len(beam.heap)
    return float(beam.scores[beam.heap[0]]) if full else math.inf


@inlined
def admit(beam: Beam, level: int, score: float) -> int:
    """The place for a state that beats the threshold: a free one, or the worst state's."""
    heap, scores, size = beam.heap, beam.scores, beam.filled[level]
    if size < len(heap):
        place = at = size
        beam.filled[level] += 1
        while at and scores[heap[(at - 1) // 2]] < score:
            heap[at] = heap[(at - 1) // 2]
            at = (at - 1) // 2
    else:
        place, at = heap[0], 0
        while 2 * at + 1 < size:
            child = 2 * at + 1
            child += child + 1 < size and scores[heap[child + 1]] > scores[heap[child]]
            if scores[heap[child]] <= score:
                break
            heap[at] = heap[child]
            at = child
    heap[at], scores[place] = place, score
    return int(place)
