"""A depth-first search that finds moves within a limit, or proves that there are none.

It leaves out a move for one of four reasons, each of which keeps some solution if there is any.

- A *safe* move opens no stack that it does not pay for with a finished length that needed it.
  Making it first never does harm, so no other move is tried.
- A move that has failed *sleeps* for as long as it could still be put before the moves since.
- Failed fronts are stored.
- A sequence can be reversed, and lengths that share a run cannot be among both the first and the
  last to be finished. So one such group is *deferred* until the middle.
"""

from typing import NamedTuple

import numpy as np

from cutstock._core.budget import Budget
from cutstock._native.bits import bit_count, lowest_bit
from cutstock._native.jit import Ints, Ints2, Ints3, entry, inlined, kernel
from cutstock._sequence.stacks.front import (
    WORK_A_CALL,
    WORK_A_TURN,
    Graph,
    fingerprint,
    make_move,
    needing_at_most,
    unfinished,
    work_a_step,
)

_GOING_ON, _FOUND, _REFUTED = range(3)
_MAX_STORED_WORDS = 2**23  # 64 MB
_FIRST_STORED, _WORK_A_STORED = 2**11, 400  # the table grows with the work done


class MovePath(NamedTuple):
    """By depth: a front, its moves, and the move being tried."""

    front: Ints3
    untried: Ints2
    asleep: Ints2
    left: Ints  # the unfinished lengths
    stacks: Ints  # those of them that are open
    need: Ints  # no untried move needs less
    move: Ints


class MoveTree(NamedTuple):
    """What holds for a whole search."""

    limit: int
    deferred: Ints
    middle: int  # with no more lengths than this left, none is deferred
    failed: Ints2  # a hash table of the unopened lengths of failed fronts
    scratch: Ints


@inlined
def _take_move(path: MovePath, depth: int) -> int:
    """An untried move of least need, which is then tried; -1 if there is none."""
    untried = path.untried[depth]
    while True:
        any_left = 0
        for word in range(len(untried)):
            if untried[word]:
                any_left = 1
                moves = untried[word] & needing_at_most(path.front[depth], word, path.need[depth])
                if moves:
                    untried[word] ^= moves & -moves
                    return 64 * word + lowest_bit(moves)
        if not any_left:
            return -1
        path.need[depth] += 1


@inlined
def _pays_for_one(needed: Ints, unpaid: Ints) -> int:
    for word in range(len(unpaid)):
        both = unpaid[word] & needed[word]
        if both:
            unpaid[word] ^= both & -both
            return 1
    return 0


@kernel
def _is_safe(graph: Graph, before: Ints2, after: Ints2, move: int, unpaid: Ints) -> bool:
    """Whether each stack that a move opens can be matched with a length that it finishes."""
    count = 0
    for word in range(len(unpaid)):
        unpaid[word] = before[word, 0] ^ after[word, 0]
        count += bit_count(unpaid[word])
    for word in range(len(unpaid)):
        finished = unfinished(before, word) ^ unfinished(after, word)
        while finished:
            length = 64 * word + lowest_bit(finished)
            finished &= finished - 1
            if length != move:
                count -= _pays_for_one(graph.neighbours[length], unpaid)
    return count <= 1  # The move's own length pays for any one.


@inlined
def _list_moves(tree: MoveTree, path: MovePath, depth: int, finished: int) -> bool:
    """List the moves of a front that has just finished so many lengths. False if it has none."""
    front, untried, asleep = path.front[depth], path.untried[depth], path.asleep[depth]
    room, early = tree.limit - path.stacks[depth], -int(path.left[depth] > tree.middle)
    any_move, safe_word, safe = 0, 0, 0
    for word in range(len(untried)):
        moves = needing_at_most(front, word, room)
        in_time = moves if finished == 1 else needing_at_most(front, word, room - finished + 1)
        asleep[word] = path.asleep[depth - 1, word] & in_time if depth else 0
        single = needing_at_most(front, word, 1)
        if single & asleep[word]:
            return False
        untried[word] = moves & ~asleep[word] & ~(tree.deferred[word] & early)
        any_move |= untried[word]
        if single & untried[word]:
            safe_word, safe = word, single & untried[word]
    path.need[depth] = 1 if safe else 2
    if safe:
        for word in range(len(untried)):
            untried[word] = safe & -safe if word == safe_word else 0
    return any_move != 0


@inlined
def _met_before(failed: Ints2, front: Ints2) -> bool:
    """Whether a front is stored, which it is afterwards. One that succeeds ends the search."""
    slot, differs = failed[(fingerprint(front) >> 32) & (len(failed) - 1)], 0
    for word in range(len(slot)):
        differs |= slot[word] ^ front[word, 0]
        slot[word] = front[word, 0]
    return differs == 0


@entry
def _descend(
    graph: Graph, tree: MoveTree, path: MovePath, depth: int, steps: int
) -> tuple[int, int, int]:
    """Go on for about so many steps; from depth -1, begin. Returns verdict, depth and steps."""
    taken, words = 0, len(tree.deferred)
    if depth < 0:
        depth = 0
        _list_moves(tree, path, 0, 1)
    while taken < steps:
        move = _take_move(path, depth)
        if move < 0:
            if depth == 0:
                return _REFUTED, depth, taken
            depth -= 1
            continue
        before, after = path.front[depth], path.front[depth + 1]
        opened = make_move(graph, before, after, move)
        taken += words * (opened + 8)
        left, woken = 0, 0
        for word in range(words):
            waiting = unfinished(after, word)
            left, woken = left + bit_count(waiting), woken | (path.asleep[depth, word] & ~waiting)
        finished = path.left[depth] - left
        path.move[depth], path.left[depth + 1] = move, left
        path.stacks[depth + 1] = path.stacks[depth] + opened - finished
        if left <= tree.limit:
            return _FOUND, depth + 1, taken
        if finished >= opened > 1 and _is_safe(graph, before, after, move, tree.scratch):
            for word in range(words):
                path.untried[depth, word] = 0
        goes_on = not woken and _list_moves(tree, path, depth + 1, finished)
        path.asleep[depth, move >> 6] |= 1 << (move & 63)
        if goes_on and not _met_before(tree.failed, after):
            depth += 1
    return _GOING_ON, depth, taken


class LimitSearch:
    """One search, which goes on whenever it is given more work.

    Args:
        deferred: A set of lengths that are all neighbours.

    Attributes:
        moves: Moves that keep the limit, once they are found.
        refuted: Whether it is proved that there are none.
    """

    def __init__(self, graph: Graph, limit: int, deferred: Ints) -> None:
        lengths, words = graph.neighbours.shape
        self._path = MovePath(
            np.empty((lengths + 1, *graph.start.shape), np.int64),
            *np.zeros((2, lengths + 1, words), np.int64),
            *np.zeros((4, lengths + 1), np.int64),
        )
        self._path.front[0], self._path.left[0] = graph.start, lengths
        middle = lengths - max(0, lengths - limit + 1) // 2
        failed = np.zeros((_FIRST_STORED, words), np.int64)
        self._graph, self._tree = graph, MoveTree(limit, deferred, middle, failed, deferred.copy())
        self._depth, self._work = -1, 0.0
        self.moves: Ints | None = None
        self.refuted = False

    def run(self, budget: Budget) -> None:
        """Search until there is an answer or the budget is spent, and for a moment in any case."""
        step = work_a_step(self._graph)
        while self.moves is None and not self.refuted:
            if self._depth >= 0 and budget.exhausted():
                return
            failed = self._tree.failed
            if self._work > _WORK_A_STORED * len(failed) and 8 * failed.size <= _MAX_STORED_WORDS:
                # In copies of the table, each front is also in the slot where it now belongs.
                self._tree = self._tree._replace(failed=np.tile(failed, (8, 1)))
            turn = int(min(WORK_A_TURN, 4 * WORK_A_CALL + self._work / 2) / step)
            verdict, self._depth, steps = _descend(
                self._graph, self._tree, self._path, self._depth, turn
            )
            self._work += steps * step
            budget.spend(WORK_A_CALL + steps * step)
            self.refuted = verdict == _REFUTED
            self.moves = self._path.move[: self._depth] if verdict == _FOUND else None
