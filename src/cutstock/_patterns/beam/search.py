"""Drives the beam's kernels from Python, level by level."""

import math

import numpy as np

from cutstock._core.instance import Column, Runs
from cutstock._core.order import joined
from cutstock._core.shop import ShopData
from cutstock._native.jit import Floats2, Ints2, entry
from cutstock._patterns.beam.expand import cheapest_finish, expand
from cutstock._patterns.beam.knapsack import Expansion, new_expansion
from cutstock._patterns.beam.score import Scoring, burden, tightness
from cutstock._patterns.beam.state import FREQUENCY, LEFT, PARENT, STOCK, BeamLevels, new_beam
from cutstock._patterns.beam.variety import assess, new_mix
from cutstock._patterns.lanes import Stop

_SLICE = 2_000_000  # nodes between two looks at the clock: some ten milliseconds
_ASSESSED_AT_ONCE = 16
_MAX_CELLS = 12_000_000  # of all states together: about 100 MB


def mean_pieces(shop: ShopData) -> float:
    """The pieces in an object, if all that are available are cut."""
    return float(shop.demand.sum(dtype=float) / shop.available.sum(dtype=float))


def build(
    shop: ShopData,
    scale: Scoring,
    pool: Ints2 | None,
    max_runs: int,
    keep_objects: bool,
    work: float,
    should_stop: Stop,
) -> Runs | None:
    """The plan of fewest runs that a beam finds with about so much work, if it finds any.

    It may cut the shop's `available` objects, and with `keep_objects` must cut them all. Given a
    `pool` of the full patterns, it judges states by their variety too.
    """
    items, stocks, listed = len(shop.size), len(shop.capacity), 0 if pool is None else len(pool)
    work_per_state = stocks * (1500 + 100 * items) + 3 * listed  # about, at each level
    # A run finishes several lengths, so a beam may need far fewer levels than it is allowed.
    levels = min(max_runs, 10 + 3 * items / mean_pieces(shop))
    cells = LEFT + items + stocks
    width = int(min(work / work_per_state / levels, _MAX_CELLS / cells / max_runs))
    if width < 1:
        return None
    beam = new_beam(np.concatenate([shop.demand, shop.available]), max_runs, width)
    scratch, mix = new_expansion(shop, beam, scale), new_mix(listed, items)
    multipliers = np.ones((1, items))

    for level in range(max_runs):
        states = beam.states[level, : beam.filled[level]]
        place, stock, frequency = cheapest_finish(shop, states, scratch.load, keep_objects)
        if place >= 0:
            return _trace(beam, items, level, place, stock, frequency)
        if level + 1 == max_runs or not len(states):
            break
        if pool is not None:
            multipliers = multipliers[states[:, PARENT]]
            for first in range(0, len(states), _ASSESSED_AT_ONCE):
                if should_stop():
                    return None
                part = slice(first, first + _ASSESSED_AT_ONCE)
                assess(shop, pool, mix, states[part], multipliers[part], scratch.variety[part])
            _score_anew(scratch, states, multipliers)
        # The best states go first, so that the threshold soon spares most of the others' work.
        places = np.argsort(beam.scores[: len(states)], kind="stable")
        places = places if pool is None else places[: -(-width // 2)]
        last_node = int(beam.work[0] + 3 * work / levels)
        while len(places) and beam.work[0] < last_node:
            if should_stop():
                return None
            until = min(last_node, int(beam.work[0]) + _SLICE)
            places = places[expand(shop, scratch, level, places, until) :]
    return None


@entry
def _score_anew(scratch: Expansion, states: Ints2, multipliers: Floats2) -> None:
    """Weigh the variety of assessed states, and set their scores and their urgency.

    That is the weighed logarithm of a multiplier, less the part that only follows the prices.
    """
    scale, items = scratch.scale, len(scratch.scale.price)
    for place in range(len(states)):
        left, urgency = states[place, LEFT:], scratch.urgency[place]
        scratch.variety[place] *= scale.variety_weight
        score, slack, total, price = -scratch.variety[place], 0.0, 0.0, 1e-300
        for stock in range(len(scale.worth)):
            slack += left[items + stock] * scale.worth[stock]
        for item in range(items):
            urgency[item] = math.log(multipliers[place, item])
            total += left[item] * urgency[item]
            price += left[item] * scale.price[item]
            slack -= left[item] * scale.price[item]
            score += burden(scale.weight[item], 0.0, left[item])
        scratch.beam.scores[place] = score + tightness(scale, max(slack, 0.0))
        for item in range(items):
            urgency[item] -= total / price * scale.price[item]
            urgency[item] *= scale.variety_weight


def _trace(
    beam: BeamLevels, items: int, level: int, place: int, stock: int, frequency: int
) -> Runs:
    """The runs that lead to a state, and the one that finishes it."""
    runs = []
    left_after = np.zeros(items, np.int64)
    for state_level in range(level, -1, -1):
        state = beam.states[state_level, place]
        left = state[LEFT : LEFT + items]
        counts = -((left_after - left) // frequency)
        column = Column(stock, tuple((int(i), int(counts[i])) for i in np.flatnonzero(counts)))
        runs.append((column, frequency))
        place, stock, frequency = (int(state[field]) for field in (PARENT, STOCK, FREQUENCY))
        left_after = left
    return joined(runs)
