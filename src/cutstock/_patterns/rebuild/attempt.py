"""One try at cutting a part of a plan anew."""

from typing import NamedTuple

import numpy as np

from cutstock._core.instance import Runs
from cutstock._core.lines import END, LOSS, PAIRS
from cutstock._patterns.lanes import Stop
from cutstock._patterns.rebuild.belief import MAX_LEFT, new_beliefs
from cutstock._patterns.rebuild.descent import descend
from cutstock._patterns.rebuild.parts import Listed, Opening
from cutstock._patterns.rebuild.pool import Subproblem, list_patterns, shortlist

_WORK_PER_LISTED, _MIN_LISTED, _MAX_LISTED = 3000, 6000, 30_000
# Of those listed, so many are searched. A pattern has about as many runs as a length has pieces.
_MAX_POOL, _MAX_POOL_RUNS = 12_000, 600_000
_WIDTH_PER_RUN = 1.5
_SETUP_WORK = 300_000

# A search that ends with a few pieces over is repaired: some of its runs are taken out again, and
# what they leave is searched with a share of the work.
_SEARCHES, _REPAIR_SHARE = 4, 0.3
_RUNS_PER_ROW = 0.3  # about what it takes to finish a row that is left
_RELEASED_SHARE, _MAX_RELEASED = 0.6, 12
_SHARED_ROW = 0.3  # how much a run's turn to go is brought forward by each row that is left


class Rebuilt(NamedTuple):
    """What a try gave."""

    runs: Runs  # empty if it failed
    work: int
    first_work: int  # of the first state alone; 0 if the patterns could not be listed


def attempt(
    opening: Opening, max_runs: int, work: float, rng: np.random.Generator, should_stop: Stop
) -> Rebuilt:
    """Up to so many runs that fill an opening, if a search of about so much work finds them."""
    part = rest = opening.part
    if not len(part.shop.size) or part.start[:-1].max() > MAX_LEFT:
        return Rebuilt({}, 0, 0)
    kept: Listed = []
    runs: Listed = []
    done = first_work = 0
    width = max(2, int(_WIDTH_PER_RUN * max_runs))
    most_listed = int(min(max(work / _WORK_PER_LISTED, _MIN_LISTED), _MAX_LISTED))
    most_searched = min(_MAX_POOL, int(_MAX_POOL_RUNS / part.start[: len(part.shop.size)].mean()))
    for repairs in range(_SEARCHES):
        levels, objects = max_runs - len(kept), opening.objects - sum(n for _, n in kept)
        pool, max_loss, listing = list_patterns(rest, most_listed)
        pool, weighing = shortlist(rest, pool, most_searched, max(1, objects), levels)
        done += listing + weighing + _SETUP_WORK
        if not len(pool):
            break
        if not repairs:
            pool = np.concatenate([pool, opening.old_patterns(max_loss)])
        level_work = int(work / max_runs * (_REPAIR_SHARE if repairs else 1))
        beliefs = new_beliefs(rest, pool, rng)
        found, spent, first = descend(rest, beliefs, width, levels, level_work, should_stop)
        done, first_work = done + spent, first_work or first or spent
        runs = kept + found if found else runs
        left = _without(part, runs).start[:-1]
        if not left.any():
            return Rebuilt(opening.runs(runs), done, first_work)
        is_far = len(runs) + _RUNS_PER_ROW * np.count_nonzero(left) > max_runs
        if not runs or is_far or should_stop():
            break
        shared = [np.count_nonzero(left[line[PAIRS : line[END] : 2]]) for line, _ in runs]
        turns = np.argsort(rng.random(len(runs)) - _SHARED_ROW * np.array(shared), kind="stable")
        kept = [runs[at] for at in turns[int(min(_RELEASED_SHARE * len(runs), _MAX_RELEASED)) :]]
        rest = _without(part, kept)
    return Rebuilt({}, done, first_work)


def _without(part: Subproblem, runs: Listed) -> Subproblem:
    """What is left of a part after some of its runs."""
    left = part.start.copy()
    for line, frequency in runs:
        left[-1] -= frequency * line[LOSS]
        for pair in range(PAIRS, line[END], 2):
            left[line[pair]] -= frequency * line[pair + 1]
    left[-1] += (left.clip(None, 0) * part.price).sum()
    return part._replace(start=left.clip(0))
