"""The graph of lengths, and the state of a search over the sequence in which they are finished.

Two lengths are neighbours if a run makes both, and each is its own. To finish a length, a *move*,
all its neighbours must have been opened. Its *need* is the number that have not. A length with no
need is finished at no cost, so the state, or *front*, follows from the lengths opened so far.

Sets of lengths are words of 64 bits. In a front, `front[word, 0]` holds the lengths that have not
been opened and `front[word, 1 + b]` bit b of each need, so that 64 needs change in a few steps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock._native.bits import lowest_bit
from cutstock._native.jit import Ints, Ints2, entry, inlined

NO_MOVE = -1

WORK_A_CALL, WORK_A_TURN = 25_000, 5_000_000  # kernels return this often, for the deadline


class Graph(NamedTuple):
    """The neighbours of each length, by word, and the front before any move."""

    neighbours: Ints2
    start: Ints2


def to_words(members: NDArray[np.bool_]) -> Ints2:
    """The set that each row of flags stands for."""
    words = np.zeros((len(members), -(-members.shape[1] // 64) * 8), np.uint8)
    packed = np.packbits(members, axis=1, bitorder="little")
    words[:, : packed.shape[1]] = packed
    return words.view("<i8").astype(np.int64, copy=False)


def graph_of(neighbours: Ints2) -> Graph:
    """The graph in which each length has these neighbours."""
    need = np.bitwise_count(neighbours.view(np.uint64)).sum(axis=1, dtype=np.int64)
    bits = need >> np.arange(int(need.max()).bit_length())[:, None] & 1
    return Graph(neighbours, to_words(np.vstack([need, bits]) > 0).T.copy())


def graph_of_runs(run: Ints, length: Ints) -> Graph:
    """The graph of some runs, given as pairs of run and length."""
    lengths = int(length.max()) + 1
    neighbours = np.zeros((lengths, -(-lengths // 64)), np.int64)
    _link(run, length, neighbours, np.zeros_like(neighbours[0]))
    return graph_of(neighbours)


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


def work_a_step(graph: Graph) -> float:
    """The work of one pass over a word of a front."""
    return 0.28 * (int(graph.start.shape[1]) + 4)


@inlined
def make_move(graph: Graph, before: Ints2, after: Ints2, length: int) -> int:
    """Set `after` to the front that finishing a length leads to. Returns the stacks opened."""
    words, columns, opened = before.shape[0], before.shape[1], 0
    for word in range(words):
        for column in range(columns):
            after[word, column] = before[word, column]
    for home in range(0 if length == NO_MOVE else words):
        fresh = graph.neighbours[length, home] & after[home, 0]
        after[home, 0] ^= fresh
        while fresh:
            other = 64 * home + lowest_bit(fresh)
            fresh &= fresh - 1
            opened += 1
            for word in range(words):
                borrow = graph.neighbours[other, word]
                for column in range(1, columns):
                    bits = after[word, column]
                    after[word, column] = bits ^ borrow
                    borrow &= ~bits
    return opened


@inlined
def unfinished(front: Ints2, word: int) -> int:
    """The lengths of a word that have a need."""
    members = 0
    for column in range(1, front.shape[1]):
        members |= front[word, column]
    return members


@inlined
def needing_at_most(front: Ints2, word: int, most: int) -> int:
    """The unfinished lengths of a word whose need is at most so great."""
    within, members = -1, 0
    for column in range(1, front.shape[1]):
        clear, allowed = ~front[word, column], -(most & 1)
        within = (within & clear) | (allowed & (within | clear))
        members |= ~clear
        most >>= 1
    return members if most > 0 else members & within


@inlined
def fingerprint(front: Ints2) -> int:
    """A hash of the front, whose high bits are well mixed."""
    value = 0
    for word in range(front.shape[0]):
        value = (value ^ front[word, 0] ^ (value >> 29)) * 0x2545F4914F6CDD1D
        value = (value ^ (value >> 32)) * 0x2545F4914F6CDD1D
    return value
