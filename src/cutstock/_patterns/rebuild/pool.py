"""A part of a plan as a subproblem, and its pool: the patterns of least reduced cost, or loss."""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.knapsack import ListingLimits
from cutstock._core.lines import END, LOSS, PAIRS, STOCK, lines_of
from cutstock._core.pricing import knapsack_by_size, list_within
from cutstock._core.rules.runs import shortest_run
from cutstock._core.shop import ShopData
from cutstock._native.jit import Floats, Ints, Ints2, entry
from cutstock._patterns.beam.variety import PatternMix, correction, new_mix, weigh_mix

MAX_DISTINCT = 8
"""The most lengths in a listed pattern."""

WHOLE = 1 << 32
"""The worth of the most valuable stock."""

NOISE = 1 << 9
"""A loss below this is the LP's rounding."""

_STEPS_PER_PATTERN, _WORK_PER_STEP = 200, 5
_SCALING_STEPS = 8
_DAMPING = 0.5  # All multipliers move at once, so full steps would overshoot.
_WORK_PER_WEIGHED = 15 * _SCALING_STEPS


class Subproblem(NamedTuple):
    """What some runs must make, and what they may use.

    Its rows are the shop's items, then the stocks whose objects are counted, and last the slack.
    """

    shop: ShopData  # of the part alone
    start: Ints  # by row: the pieces to make, the objects to cut, or the loss that is allowed
    spare: Ints  # by row: the surplus that is allowed
    price: Ints  # by row
    worth: Ints  # by stock
    stock_row: Ints  # by stock; -1 if the slack alone limits it


def list_patterns(part: Subproblem, most: int) -> tuple[Ints2, int, int]:
    """Up to `most` patterns of least loss, the loss up to which they are all, and the work.

    There are none if even those that lose nothing are too many. A line's pairs are of rows.
    """
    shop, items = part.shop, len(part.shop.size)
    goods, table = knapsack_by_size(shop, part.price[:items], part.start[:items])
    # With this much off each worth, the patterns that lose only noise lose nothing, and all stay.
    free = NOISE - 1
    max_loss = max(0, int(part.start[-1]) // shortest_run(shop) - free)
    limits = ListingLimits(most, 4 * most, MAX_DISTINCT, _STEPS_PER_PATTERN * most)
    pool, max_loss, steps = list_within(shop, goods, table, part.worth - free, max_loss, limits)
    work = _WORK_PER_STEP * steps + table.cells.size
    if pool is None:
        return lines_of({}, 0), 0, work
    pool[:, LOSS] = np.where(pool[:, LOSS] > 0, pool[:, LOSS] + free, 0)
    return with_stock_rows(part, pool), max_loss + free, work


def with_stock_rows(part: Subproblem, lines: Ints2) -> Ints2:
    """The same lines, in which each pattern whose stock has a row now takes one from that row."""
    rows = part.stock_row[lines[:, STOCK]]
    counted = np.flatnonzero(rows >= 0)
    ends = lines[counted, END]
    lines[counted, ends], lines[counted, ends + 1], lines[counted, END] = rows[counted], 1, ends + 2
    return lines


def shortlist(
    part: Subproblem, pool: Ints2, most: int, objects: int, runs: int
) -> tuple[Ints2, int]:
    """Up to `most` lines of a pool, for a part of about so many objects and runs; and the work.

    Most full patterns are of many short pieces, of which an order has few. So the patterns are
    weighed as in the most even mix of them that makes the part's pieces, by iterative scaling.
    """
    if len(pool) <= most:
        return pool, 0
    mix, decay = new_mix(len(pool), len(part.start)), 2 * runs / max(1, int(part.start[-1]))
    _weigh(part, pool, objects, decay, mix, np.ones(len(part.start)))
    best = np.argsort(-mix.weight, kind="stable")[:most]
    return pool[np.sort(best)], _WORK_PER_WEIGHED * len(pool)


@entry
def _weigh(
    part: Subproblem, pool: Ints2, objects: int, decay: float, mix: PatternMix, multiplier: Floats
) -> None:
    """Set each pattern's weight to the greatest share of a row that it makes in the mix."""
    for pattern in range(len(pool)):
        mix.prior[pattern] = math.exp(-decay * pool[pattern, LOSS])
    for _ in range(_SCALING_STEPS):
        total = weigh_mix(pool, mix, len(pool), multiplier)
        for row in range(len(multiplier) - 1):
            multiplier[row] *= correction(mix, row, part.start[row] / objects * total) ** _DAMPING
    for pattern in range(len(pool)):
        line, share = pool[pattern], 0.0
        for pair in range(PAIRS, line[END], 2):
            share = max(share, line[pair + 1] / (mix.output[line[pair]] + 1e-300))
        mix.weight[pattern] *= share
