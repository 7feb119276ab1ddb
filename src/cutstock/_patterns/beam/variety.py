"""How many ways a state has left to be finished, where patterns must be nearly full.

Left alone, a beam uses up the lengths that combine easily, and ends with pieces that no full
pattern can take. So where the full patterns are few enough to list, each state is also judged by
its variety: the greatest entropy of a mix of those patterns that makes the pieces left. Iterative
scaling finds it, and with it a multiplier for each length that is high for the awkward ones.
"""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.shop import ShopData
from cutstock._native.jit import Floats, Floats2, Ints, Ints2, entry
from cutstock._patterns.beam.state import LEFT

_MAX_PIECES = 7
_MAX_PARTIAL_PATTERNS = 600_000
_MAX_PATTERNS = 12_000
_NO_VARIETY = -30.0
_SCALING_STEPS = 6
_DAMPING = 0.6  # all multipliers move at once, so full steps would overshoot


class FullPatterns(NamedTuple):
    """The fullest patterns of one stock."""

    pieces: Ints2  # by pattern: an item for each piece, rising, and then -1
    waste: Floats  # by pattern


class Mix(NamedTuple):
    """Scratch space for the patterns that a state has the pieces for."""

    usable: Ints
    weights: Floats  # by usable pattern
    output: Floats  # by item


def new_mix(pool: FullPatterns | None, items: int) -> Mix:
    """Room for all of a pool."""
    patterns = len(pool.waste) if pool else 0
    return Mix(np.zeros(patterns, np.int64), np.zeros(patterns), np.zeros(items))


def full_patterns(shop: ShopData, max_waste: int, mean_pieces: float) -> FullPatterns | None:
    """The fullest patterns within `max_waste`, for a shop of one stock; `None` if too many."""
    size, capacity = shop.size, int(shop.capacity[0])
    most = min(_MAX_PIECES, shop.max_pieces)
    partial, load = np.empty((1, 0), np.int64), np.zeros(1, np.int64)
    found, wastes = [], []
    for count in range(1, most + 1):
        last = partial[:, -1] if count > 1 else 0
        fits = np.maximum(last, np.searchsorted(-size, load - capacity))
        closes = np.searchsorted(-size, load - capacity + max_waste, side="right")
        if (closes - fits).clip(0).sum() > _MAX_PARTIAL_PATTERNS:
            break
        full, full_load = _extended(partial, load, size, fits, closes)
        found.append(np.pad(full, ((0, 0), (0, _MAX_PIECES + 1 - count)), constant_values=-1))
        wastes.append(capacity - full_load)
        leaves_room = np.maximum(last, np.searchsorted(-size, load - capacity + size[-1]))
        if count == most or (len(size) - leaves_room).sum() > _MAX_PARTIAL_PATTERNS:
            break
        partial, load = _extended(partial, load, size, leaves_room, np.full(len(load), len(size)))
    if len(found) < min(shop.max_pieces, mean_pieces + 0.5):
        return None
    waste = np.concatenate(wastes)
    kept = np.sort(np.argsort(waste, kind="stable")[:_MAX_PATTERNS])
    return FullPatterns(np.concatenate(found)[kept], waste[kept].astype(np.float64))


def _extended(partial: Ints, load: Ints, size: Ints, first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Each partial pattern with one more piece, of each item from its `first` to its `end`."""
    choices = (end - first).clip(0)
    parent = np.repeat(np.arange(len(load)), choices)
    item = np.arange(len(parent)) + (first - choices.cumsum() + choices)[parent]
    return np.column_stack([partial[parent], item]), load[parent] + size[item]


@entry
def assess(
    shop: ShopData,
    pool: FullPatterns,
    mix: Mix,
    states: Ints2,
    multipliers: Floats2,
    variety: Floats,
) -> None:
    """Set each state's variety, and improve the multipliers that it has from its parent."""
    items = len(shop.size)
    for place in range(len(states)):
        left, multiplier = states[place, LEFT:], multipliers[place]
        objects = max(1, left[items])
        slack = float(objects) * shop.capacity[0]
        for item in range(items):
            slack -= float(left[item]) * shop.size[item]
        # Waste is spread as a geometric distribution with the mean that the slack allows.
        decay = math.log(1 + objects / (max(slack, 0.0) + 0.01))
        usable = 0
        for pattern in range(len(pool.waste)):
            at = repeats = 0
            while pool.pieces[pattern, at] >= 0:
                item = pool.pieces[pattern, at]
                if left[item] <= repeats:
                    break
                at += 1
                repeats = repeats + 1 if pool.pieces[pattern, at] == item else 0
            if pool.pieces[pattern, at] < 0 and pool.waste[pattern] <= slack:
                mix.usable[usable] = pattern
                mix.weights[usable] = math.exp(-decay * pool.waste[pattern])
                usable += 1
        variety[place] = math.inf
        for _ in range(_SCALING_STEPS):
            total = 1e-300
            for item in range(items):
                mix.output[item] = 0.0
            for each in range(usable):
                pieces, weight, at = pool.pieces[mix.usable[each]], mix.weights[each], 0
                while pieces[at] >= 0:
                    weight *= multiplier[pieces[at]]
                    at += 1
                total += weight
                for piece in range(at):
                    mix.output[pieces[piece]] += weight
            # Any multipliers give an upper bound on the entropy.
            entropy = math.log(total) + decay * slack / objects
            for item in range(items):
                if left[item]:
                    share = left[item] / objects
                    entropy -= share * math.log(multiplier[item])
                    entropy += _NO_VARIETY * (mix.output[item] == 0)
                    correction = share * total / (mix.output[item] + 1e-300)
                    moved = multiplier[item] * min(max(correction, 0.1), 10.0) ** _DAMPING
                    multiplier[item] = min(max(moved, 1e-30), 1e30)
            variety[place] = max(_NO_VARIETY, min(variety[place], entropy))
