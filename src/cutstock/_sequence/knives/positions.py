"""Where each run could have a knife. That suggests neighbours, and bounds the knife moves."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cutstock._core.budget import Budget
from cutstock._native.jit import Ints
from cutstock._sequence.contents import Contents, contents_of

_MAX_SUBSETS, _MAX_LISTED = 2**10, 2**19  # for one run, and for all
_WORK_A_RUN, _WORK_A_CELL = 15_000, 4


def positions_of(runs: Sequence[Mapping[int, int]]) -> Contents:
    """The contents of runs, given as the count of each size, with positions in place of lengths.

    Only positions that several runs have are listed. A run with too many to list has those of
    its first piece.
    """
    pairs = zip(runs, _can_be_listed(runs), strict=True)
    sums = (_sums(run) if is_listed else run for run, is_listed in pairs)
    return contents_of(sums, only_shared=True)


def _can_be_listed(runs: Sequence[Mapping[int, int]]) -> list[bool]:
    most = min(_MAX_SUBSETS, _MAX_LISTED // len(runs))
    return [math.prod(count + 1 for count in run.values()) <= most for run in runs]


def _sums(counts: Mapping[int, int]) -> list[int]:
    sums = {0}
    for size, count in counts.items():
        sums = {each + size * taken for each in sums for taken in range(count + 1)}
    return sorted(sums)[1:]


def least_moves(runs: Sequence[Mapping[int, int]], positions: Contents, budget: Budget) -> int:
    """No sequence and no layouts need fewer knife moves.

    Two runs share no more knives than they have positions in common, and a sequence is a tree that
    spans the runs. So at most the weight of the heaviest such tree is saved (Prim's method).
    """
    totals = [sum(run.values()) for run in runs]
    kinds: dict[object, int] = {}
    kind = np.array([kinds.setdefault(tuple(run.items()), len(kinds)) for run in runs])
    pieces, is_listed = np.array(totals, np.int64), np.array(_can_be_listed(runs))
    best, outside = np.zeros_like(pieces), np.ones(len(runs), bool)
    latest, saved = 0, 0
    for _ in range(len(runs) - 1):
        if budget.exhausted():
            return max(totals)
        outside[latest] = False
        # Runs that share all the knives of both have the same pieces.
        differs = (pieces == pieces[latest]) & (kind != kind[latest])
        most = np.minimum(pieces, pieces[latest]) - differs
        budget.spend(_WORK_A_RUN + _WORK_A_CELL * len(runs))
        if is_listed[latest]:
            common = _in_common(positions, latest, budget)
            most = np.where(is_listed, np.minimum(most, common), most)
        best = np.where(outside, np.maximum(best, most), -1)
        latest = int(best.argmax())
        saved += int(best[latest])
    return max(sum(totals) - saved, *totals)


def _in_common(positions: Contents, run: int, budget: Budget) -> Ints:
    own = positions.length[positions.start[run] : positions.start[run + 1]]
    first, counts = positions.first_run[own], positions.uses[own]
    at = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    budget.spend(_WORK_A_CELL * len(at))
    return np.bincount(positions.run[at], minlength=len(positions.start) - 1)
