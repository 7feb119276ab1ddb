"""A beam search for moves that keep within a limit. It finds sequences, and proves nothing."""

from typing import NamedTuple

import numpy as np

from cutstock._core.budget import Budget
from cutstock._native.bits import bit_count, lowest_bit
from cutstock._native.jit import Ints, Ints2, Ints3, entry, inlined, kernel
from cutstock._sequence.stacks.front import (
    NO_MOVE,
    WORK_A_CALL,
    WORK_A_TURN,
    Graph,
    fingerprint,
    make_move,
    needing_at_most,
    unfinished,
    work_a_step,
)

_MAX_CELLS = 2**20  # width times lengths; the history takes 16 bytes for each
_STACK = 8  # a stack in points of score; a length that needs 1, 2 or 3 earns back 4, 2 or 1
_NO_MORE = 2**60
_GOING_ON, _FAILED = -1, -2


class Layer(NamedTuple):
    """Fronts that have finished equally many lengths, and those that are ahead and wait."""

    front: Ints3
    left: Ints  # the unfinished lengths
    stacks: Ints  # those of them that are open
    peak: Ints  # the most stacks on the way here
    score: Ints
    need: Ints  # that of the moves to try next


class MoveBeam(NamedTuple):
    """Two layers that take turns, and for each layer so far where each front came from."""

    even: Layer
    odd: Layer
    parent: Ints2
    move: Ints2
    seen: Ints  # fingerprints
    moves: Ints  # a set to write in


@inlined
def _assess(layer: Layer, at: int, unopened: int) -> None:
    front, left, promise = layer.front[at], 0, 0
    for word in range(len(front)):
        left += bit_count(unfinished(front, word))
        promise += 2 * bit_count(needing_at_most(front, word, 1))
        promise += bit_count(needing_at_most(front, word, 2))
        promise += bit_count(needing_at_most(front, word, 3))
    layer.left[at], layer.stacks[at], layer.need[at] = left, left - unopened, 1
    layer.score[at] = _STACK * layer.stacks[at] - promise


@inlined
def _is_new(beam: MoveBeam, depth: int, front: Ints2) -> bool:
    mark = fingerprint(front) + depth
    slot = (mark >> 32) & (len(beam.seen) - 1)
    is_new, beam.seen[slot] = beam.seen[slot] != mark, mark
    return bool(is_new)


@inlined
def _next_moves(old: Layer, at: int, waits: bool, moves: Ints) -> bool:
    """Write the next moves of a front, which need equally much. False if no others need trying."""
    front, need, is_safe = old.front[at], old.need[at], False
    old.need[at] += 1
    for word in range(len(moves)):
        if waits or is_safe:
            moves[word] = word == 0
        else:
            moves[word] = needing_at_most(front, word, need) & ~needing_at_most(
                front, word, need - 1
            )
            if need == 1 and moves[word]:  # Such a move never does harm.
                moves[word], is_safe = moves[word] & -moves[word], True
    return not (waits or is_safe)


@kernel
def _next_layer(
    graph: Graph, beam: MoveBeam, old: Layer, new: Layer, depth: int, size: int, limit: int
) -> tuple[int, int]:
    """Fill a layer with the children of the best scores. Returns its size, and the steps taken."""
    words, filled, steps, bar, behind = len(beam.moves), 0, 0, _NO_MORE, 0
    for at in range(size):
        bar, behind = min(bar, old.score[at]), max(behind, old.left[at])
    while bar < _NO_MORE:
        following, steps = _NO_MORE, steps + size // 4
        for at in range(size):
            if old.score[at] == bar:
                waits, stacks = old.left[at] < behind, old.stacks[at]
                has_more = _next_moves(old, at, waits, beam.moves)
                has_more &= stacks + old.need[at] <= limit
                old.score[at] = bar + _STACK if has_more else _NO_MORE
                steps += 3 * words
                for word in range(words):
                    moves = beam.moves[word]
                    while moves:
                        move = NO_MOVE if waits else 64 * word + lowest_bit(moves)
                        opened = make_move(graph, old.front[at], new.front[filled], move)
                        moves, steps = moves & (moves - 1), steps + words * (opened + 3)
                        if _is_new(beam, depth, new.front[filled]):
                            _assess(new, filled, old.left[at] - stacks - opened)
                            new.peak[filled] = max(old.peak[at], stacks + opened)
                            beam.parent[depth, filled], beam.move[depth, filled] = at, move
                            filled, steps = filled + 1, steps + 4 * words
                            if filled == len(new.left):
                                return filled, steps
            following = min(following, old.score[at])
        bar = following
    return filled, steps


@entry
def _advance(
    graph: Graph, beam: MoveBeam, depth: int, size: int, limit: int, steps: int
) -> tuple[int, int, int, int]:
    """Add layers for about so many steps.

    Returns the place of a front that is at its goal (or `_GOING_ON` or `_FAILED`), the layers, the
    size of the last, and the steps taken.
    """
    taken = 0
    if depth == 0:
        unopened = 0
        for word in range(len(graph.start)):
            unopened += bit_count(graph.start[word, 0])
        _assess(beam.even, 0, unopened)
        if beam.even.stacks[0] >= limit:
            return _FAILED, depth, size, taken
    while taken < steps:
        old, new = (beam.odd, beam.even) if depth % 2 else (beam.even, beam.odd)
        best = 0
        for at in range(size):
            best = at if old.peak[at] < old.peak[best] else best
        if old.left[best] <= old.peak[best]:  # All that is left can be open at once.
            return best, depth, size, taken
        size, spent = _next_layer(graph, beam, old, new, depth, size, limit)
        depth, taken = depth + 1, taken + spent
        if size == 0:
            return _FAILED, depth, size, taken
    return _GOING_ON, depth, size, taken


def beam_moves(graph: Graph, limit: int, width: int, budget: Budget) -> list[int] | None:
    """Moves that open at most `limit` stacks, if a beam of this width finds any in time."""
    lengths, step = len(graph.neighbours), work_a_step(graph)
    width = max(1, min(width, _MAX_CELLS // lengths))
    even, odd = (
        Layer(np.empty((width, *graph.start.shape), np.int64), *np.zeros((5, width), np.int64))
        for _ in range(2)
    )
    even.front[0] = graph.start
    parent, move = np.empty((2, lengths, width), np.int64)
    seen = np.zeros(8 << width.bit_length(), np.int64)
    beam = MoveBeam(even, odd, parent, move, seen, np.empty(len(graph.start), np.int64))
    at, depth, size, turn = _GOING_ON, 0, 1, int(WORK_A_TURN / step)
    budget.spend(WORK_A_CALL)
    while at == _GOING_ON and not (depth and budget.clock.expired()):
        at, depth, size, steps = _advance(graph, beam, depth, size, limit, turn)
        budget.spend(steps * step)
    if at < 0:
        return None
    moves = []
    for layer in reversed(range(depth)):
        moves.append(int(move[layer, at]))
        at = parent[layer, at]
    return [each for each in reversed(moves) if each != NO_MOVE]
