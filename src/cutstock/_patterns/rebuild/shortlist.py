"""Picks from a long list the patterns that a part is likely to use.

Most full patterns are of many short pieces, of which an order has few. So the patterns are weighed
as in the most even mix of them that makes the part's pieces, which iterative scaling finds.
"""

import math

import numpy as np

from cutstock._core.lines import END, LOSS, PAIRS
from cutstock._native.jit import Floats, Ints2, entry
from cutstock._patterns.beam.variety import PatternMix, correction, new_mix, weigh_mix
from cutstock._patterns.rebuild.pool import Subproblem

_STEPS = 8
_DAMPING = 0.5  # All multipliers move at once, so full steps would overshoot.
_WORK_PER_PATTERN = 15 * _STEPS


def shortlist(
    part: Subproblem, pool: Ints2, most: int, objects: int, runs: int
) -> tuple[Ints2, int]:
    """Up to `most` lines of a pool, for a part of about so many objects and runs; and the work."""
    if len(pool) <= most:
        return pool, 0
    mix, decay = new_mix(len(pool), len(part.start)), 2 * runs / max(1, int(part.start[-1]))
    _weigh(part, pool, objects, decay, mix, np.ones(len(part.start)))
    best = np.argsort(-mix.weight, kind="stable")[:most]
    return pool[np.sort(best)], _WORK_PER_PATTERN * len(pool)


@entry
def _weigh(
    part: Subproblem, pool: Ints2, objects: int, decay: float, mix: PatternMix, multiplier: Floats
) -> None:
    """Set each pattern's weight to the greatest share of a row that it makes in the mix."""
    for pattern in range(len(pool)):
        mix.prior[pattern] = math.exp(-decay * pool[pattern, LOSS])
    for _ in range(_STEPS):
        total = weigh_mix(pool, mix, len(pool), multiplier)
        for row in range(len(multiplier) - 1):
            multiplier[row] *= correction(mix, row, part.start[row] / objects * total) ** _DAMPING
    for pattern in range(len(pool)):
        line, share = pool[pattern], 0.0
        for pair in range(PAIRS, line[END], 2):
            share = max(share, line[pair + 1] / (mix.output[line[pair]] + 1e-300))
        mix.weight[pattern] *= share
