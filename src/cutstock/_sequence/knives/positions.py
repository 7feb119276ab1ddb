"""Where each run could have a knife. That suggests neighbours, and bounds the knife moves."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import Budget
from cutstock._native.jit import Ints

_MAX_SUBSETS, _MAX_LISTED = 2**10, 2**19  # for one run, and for all
_WORK_A_RUN, _WORK_A_CELL = 15_000, 4


class Positions(NamedTuple):
    """The positions of run r begin at `start[r]`, and the runs of position p at `first_run[p]`.

    Only positions that several runs have are listed. A run with too many to list has those of
    its first piece.
    """

    start: Ints
    position: Ints
    first_run: Ints
    run: Ints
    complete: Ints  # by run, whether all its positions were listed


def positions_of(runs: Sequence[Mapping[int, int]]) -> Positions:
    """The positions of runs that are given as the count of each size."""
    most = min(_MAX_SUBSETS, _MAX_LISTED // len(runs))
    complete = [math.prod(count + 1 for count in run.values()) <= most for run in runs]
    numbers: dict[int, int] = {}
    listed, counts = [], []
    for counted, whole in zip(runs, complete, strict=True):
        sums = _sums(counted) if whole else counted
        listed += [numbers.setdefault(each, len(numbers)) for each in sums]
        counts.append(len(sums))
    position, run = np.array(listed, np.int64), np.repeat(np.arange(len(runs)), counts)
    is_shared = np.bincount(position)[position] > 1
    position, run = position[is_shared], run[is_shared]
    by_position = np.argsort(position, kind="stable")
    return Positions(
        np.searchsorted(run, np.arange(len(runs) + 1)),
        position,
        np.searchsorted(position[by_position], np.arange(len(numbers) + 1)),
        run[by_position],
        np.array(complete, np.int64),
    )


def _sums(counts: Mapping[int, int]) -> list[int]:
    sums = {0}
    for size, count in counts.items():
        sums = {each + size * taken for each in sums for taken in range(count + 1)}
    return sorted(sums)[1:]


def least_moves(runs: Sequence[Mapping[int, int]], positions: Positions, budget: Budget) -> int:
    """No sequence and no layouts need fewer knife moves.

    Two runs share no more knives than they have positions in common, and a sequence is a tree that
    spans the runs. So at most the weight of the heaviest such tree is saved (Prim's method).
    """
    totals = [sum(run.values()) for run in runs]
    kinds: dict[object, int] = {}
    kind = np.array([kinds.setdefault(tuple(run.items()), len(kinds)) for run in runs])
    pieces = np.array(totals, np.int64)
    best, outside = np.zeros_like(pieces), np.ones(len(runs), bool)
    latest, saved = 0, 0
    for _ in range(len(runs) - 1):
        if budget.exhausted():
            return max(totals)
        outside[latest] = False
        # Runs that share all the knives of both have the same pieces.
        most = np.minimum(pieces, pieces[latest]) - (
            (pieces == pieces[latest]) & (kind != kind[latest])
        )
        budget.spend(_WORK_A_RUN + _WORK_A_CELL * len(runs))
        if positions.complete[latest]:
            common = _in_common(positions, latest, budget)
            most = np.where(positions.complete, np.minimum(most, common), most)
        best = np.where(outside, np.maximum(best, most), -1)
        latest = int(best.argmax())
        saved += int(best[latest])
    return max(sum(totals) - saved, *totals)


def _in_common(positions: Positions, run: int, budget: Budget) -> Ints:
    own = positions.position[positions.start[run] : positions.start[run + 1]]
    first, counts = (
        positions.first_run[own],
        positions.first_run[own + 1] - positions.first_run[own],
    )
    at = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    budget.spend(_WORK_A_CELL * len(at))
    return np.bincount(positions.run[at], minlength=len(positions.complete))
