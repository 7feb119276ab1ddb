"""A sequence in which to finish the lengths of a graph, and a search for a better one."""

from random import Random

import numpy as np

from cutstock._core.budget import Budget
from cutstock._native.bits import bit_count, lowest_bit
from cutstock._native.jit import Ints, Ints2, entry
from cutstock._sequence.stacks.beam import beam_moves
from cutstock._sequence.stacks.front import (
    WORK_A_CALL,
    Graph,
    make_move,
    unfinished,
    work_a_step,
)

_WORK_A_WIDTH = 1_000  # by length and word; at this rate a budget pays for some tens of beams
_WIDTH_FACTORS = 0.25, 0.5, 1, 2, 4
_AFRESH = 0.1  # the share of beams that start from any one length


@entry
def _replay(graph: Graph, moves: Ints, front: Ints2, stacks: Ints, opened_by: Ints) -> None:
    """Make moves on a front. Notes the stacks of each move, and the move that opens each length."""
    for at in range(len(moves)):
        stacks[at] = 0
        for word in range(len(front)):
            fresh = graph.neighbours[moves[at], word] & front[word, 0]
            stacks[at] += bit_count(unfinished(front, word) & ~front[word, 0] | fresh)
            while fresh:
                opened_by[64 * word + lowest_bit(fresh)] = at
                fresh &= fresh - 1
        make_move(graph, front, front, moves[at])


def _played(graph: Graph, moves: Ints, budget: Budget) -> tuple[Ints2, Ints, Ints]:
    front, stacks = graph.start.copy(), np.empty_like(moves)
    opened_by = np.empty(len(graph.neighbours), np.int64)
    _replay(graph, moves, front, stacks, opened_by)
    budget.spend(WORK_A_CALL / 2 + 3 * len(moves) * len(front) * work_a_step(graph))
    return front, stacks, opened_by


class Course:
    """Moves that finish every length of a graph: some given ones, and then any.

    Attributes:
        stacks: The most stacks that they open.
        peak: The place of the first move that opens so many.
        opened_by: For each length, the place of the move that opens it.
    """

    def __init__(self, graph: Graph, first_moves: Ints, budget: Budget) -> None:
        is_left = np.ones(len(graph.neighbours), bool)
        is_left[first_moves] = False
        self.graph, self.moves = graph, np.concatenate([first_moves, np.flatnonzero(is_left)])
        _, stacks, self.opened_by = _played(graph, self.moves, budget)
        self.peak = int(stacks.argmax())
        self.stacks = int(stacks[self.peak])


def reversed_moves(opened_by: Ints) -> Ints:
    """The moves that finish first what a course opens last. They open no more stacks than it."""
    return np.argsort(-opened_by, kind="stable")


def _completed(graph: Graph, first: Ints, limit: int, width: int, budget: Budget) -> Course | None:
    front = _played(graph, first, budget)[0]
    moves = beam_moves(Graph(graph.neighbours, front), limit, width, budget)
    return None if moves is None else Course(graph, np.array([*first, *moves], np.int64), budget)


def improved(course: Course, goal: int, budget: Budget, rng: Random) -> Course:
    """The best course of a search that ends with the budget, or at `goal` stacks.

    A beam ends well from wherever it is, but cannot tell where to begin. So the course is turned
    round again and again, and a beam goes on from some of what were its last moves.
    """
    graph, best = course.graph, course
    usual = budget.left / (_WORK_A_WIDTH * graph.neighbours.size)
    while best.stacks > goal and not budget.exhausted():
        width = int(usual * rng.choice(_WIDTH_FACTORS)) + 1
        if rng.random() < _AFRESH:
            first = np.array([rng.randrange(len(course.moves))])
            course = _completed(graph, first, len(course.moves), width, budget) or course
        else:
            course = Course(graph, reversed_moves(course.opened_by), budget)
            first = course.moves[: int(rng.random() * course.peak)]
            course = (
                _completed(graph, first, best.stacks - 1, width, budget)
                or _completed(graph, first, course.stacks + 1, width, budget)
                or course
            )
        best = course if course.stacks <= best.stacks else best
    return best
