"""Picks from a long list the patterns that a part is likely to use.

Most full patterns are of many short pieces, of which an order has few. So the patterns are weighed
as in the most even mix of them that makes the part's pieces, which iterative scaling finds.
"""

import math

import numpy as np

from cutstock._core.lines import END, LOSS, PAIRS
from cutstock._native.jit import Floats, Ints2, entry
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
    rows, merit = len(part.start), np.empty(len(pool))
    decay = 2 * runs / max(1, int(part.start[-1]))
    _weigh(part, pool, objects, decay, np.ones(rows), np.empty(rows), np.empty(len(pool)), merit)
    return pool[np.sort(np.argsort(-merit, kind="stable")[:most])], _WORK_PER_PATTERN * len(pool)


@entry
def _weigh(
    part: Subproblem,
    pool: Ints2,
    objects: int,
    decay: float,
    multiplier: Floats,
    output: Floats,
    prior: Floats,
    merit: Floats,
) -> None:
    """Set each pattern's merit: the greatest share of a row that it makes in the mix."""
    for pattern in range(len(pool)):
        prior[pattern] = math.exp(-decay * pool[pattern, LOSS])
    for _ in range(_STEPS):
        total = 0.0
        for row in range(len(output)):
            output[row] = 1e-300
        for pattern in range(len(pool)):
            line, weight = pool[pattern], prior[pattern]
            for pair in range(PAIRS, line[END], 2):
                for _ in range(min(line[pair + 1], 16)):
                    weight *= multiplier[line[pair]]
            for pair in range(PAIRS, line[END], 2):
                output[line[pair]] += weight * line[pair + 1]
            merit[pattern], total = weight, total + weight
        for row in range(len(output) - 1):
            correction = part.start[row] / objects * total / output[row]
            multiplier[row] *= min(max(correction, 0.1), 10.0) ** _DAMPING
    for pattern in range(len(pool)):
        line, share = pool[pattern], 0.0
        for pair in range(PAIRS, line[END], 2):
            share = max(share, line[pair + 1] / output[line[pair]])
        merit[pattern] *= share
