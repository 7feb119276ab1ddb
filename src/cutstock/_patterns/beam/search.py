"""Drives the beam's kernels from Python, level by level."""

import math

import attrs
import numpy as np

from cutstock._core.instance import Column, Runs
from cutstock._core.order import joined
from cutstock._core.shop import ShopData
from cutstock._native.jit import Floats2, Ints2, entry
from cutstock._patterns.beam.expand import expand
from cutstock._patterns.beam.finish import cheapest_finish
from cutstock._patterns.beam.knapsack import new_expansion
from cutstock._patterns.beam.score import Scoring, add_plain_scores
from cutstock._patterns.beam.state import FREQUENCY, LEFT, PARENT, STOCK, BeamLevels, new_beam
from cutstock._patterns.beam.variety import assess, new_mix
from cutstock._patterns.lanes import Stop

_SLICE = 2_000_000  # nodes between two looks at the clock: some ten milliseconds
_ASSESSED_AT_ONCE = 16
_MAX_CELLS = 12_000_000  # of all states together: about 100 MB


@attrs.frozen
class BeamTask:
    """A plan to build. Its shop's `available` is the objects that it may cut.

    Attributes:
        pool: The full patterns, if states are to be judged by their variety too.
        keep_objects: Whether it must cut them all.
    """

    shop: ShopData
    scale: Scoring
    pool: Ints2 | None
    variety_weight: float
    max_runs: int
    keep_objects: bool


def _pool_size(task: BeamTask) -> int:
    return 0 if task.pool is None else len(task.pool)


def _work_per_state(task: BeamTask) -> int:
    """About the nodes that a place in the beam takes at each level."""
    items, stocks = len(task.shop.size), len(task.shop.capacity)
    return stocks * (1500 + 100 * items) + 3 * _pool_size(task)


def build(task: BeamTask, work: float, should_stop: Stop) -> Runs | None:
    """The plan of fewest runs that a beam finds with about so much work, if it finds any."""
    shop, items = task.shop, len(task.shop.size)
    line = LEFT + items + len(shop.capacity)
    # A run finishes several lengths, so a beam may need far fewer levels than it is allowed.
    mean_pieces = shop.demand.sum(dtype=float) / shop.available.sum(dtype=float)
    levels = min(task.max_runs, 10 + 3 * items / mean_pieces)
    width = int(min(work / _work_per_state(task) / levels, _MAX_CELLS / line / task.max_runs))
    if width < 1:
        return None
    beam = new_beam(np.concatenate([shop.demand, shop.available]), task.max_runs, width)
    scratch, mix = new_expansion(shop, beam, task.scale), new_mix(_pool_size(task), items)
    multipliers = np.ones((1, items))
    variety, urgency = np.zeros(width), np.zeros((width, items))

    for level in range(task.max_runs):
        states = beam.states[level, : beam.filled[level]]
        place, stock, frequency = cheapest_finish(shop, states, scratch.load, task.keep_objects)
        if place >= 0:
            return _trace(beam, items, level, place, stock, frequency)
        if level + 1 == task.max_runs or not len(states):
            break
        # The best states go first, so that the threshold soon spares most of the others' work.
        places = np.argsort(beam.scores[: len(states)], kind="stable")
        if task.pool is not None:
            multipliers = multipliers[states[:, PARENT]]
            for first in range(0, len(states), _ASSESSED_AT_ONCE):
                if should_stop():
                    return None
                part = slice(first, first + _ASSESSED_AT_ONCE)
                assess(shop, task.pool, mix, states[part], multipliers[part], variety[part])
            variety[: len(states)] *= task.variety_weight
            _set_urgency(task.scale, states, multipliers, task.variety_weight, urgency)
            scores = -variety[: len(states)]
            add_plain_scores(task.scale, states, scores)
            places = np.argsort(scores, kind="stable")[: -(-width // 2)]
        last_node = int(beam.work[0] + 3 * work / levels)
        while len(places) and beam.work[0] < last_node:
            if should_stop():
                return None
            until = min(last_node, int(beam.work[0]) + _SLICE)
            done = expand(shop, scratch, level, places, variety, urgency, until)
            places = places[done:]
    return None


@entry
def _set_urgency(
    scale: Scoring, states: Ints2, multipliers: Floats2, weight: float, urgency: Floats2
) -> None:
    """Weigh the logarithms of the multipliers, less the part that only follows the prices."""
    for place in range(len(states)):
        logarithms, total, price = urgency[place], 0.0, 1e-300
        for item in range(len(scale.price)):
            logarithms[item] = math.log(multipliers[place, item])
            total += states[place, LEFT + item] * logarithms[item]
            price += states[place, LEFT + item] * scale.price[item]
        for item in range(len(scale.price)):
            logarithms[item] = weight * (logarithms[item] - total / price * scale.price[item])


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
