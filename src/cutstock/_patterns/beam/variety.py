"""How many ways a state has left to be finished, where patterns must be nearly full.

Left alone, a beam uses up the lengths that combine easily, and ends with pieces that no full
pattern can take. So where the full patterns are few enough to list, each state is also judged by
its variety: the greatest entropy of a mix of those patterns that makes the pieces left. Iterative
scaling finds it, and with it a multiplier for each length that is high for the awkward ones.
"""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.knapsack import ListingLimits
from cutstock._core.lines import END, LOSS, PAIRS, lines_of
from cutstock._core.pricing import knapsack_by_size, list_within
from cutstock._core.rules.patterns import most_of
from cutstock._core.rules.table import PIECES, with_range
from cutstock._core.shop import ShopData, natural
from cutstock._native.jit import Floats, Floats2, Ints, Ints2, entry, inlined
from cutstock._patterns.beam.state import LEFT

_MAX_PIECES, _MAX_PATTERNS = 7, 12_000
_LIMITS = ListingLimits(2 * _MAX_PATTERNS, 10 * _MAX_PATTERNS, _MAX_PIECES, steps=5_000_000)
_MAX_PARTIAL_PATTERNS = 1_500_000  # With more, listing would only use up its steps.
_NO_VARIETY = -30.0
_SCALING_STEPS = 6
_MAX_POWER = 16  # Further pieces of an item do not change a pattern's weight.
_DAMPING = 0.6  # all multipliers move at once, so full steps would overshoot


class PatternMix(NamedTuple):
    """Some listed patterns, each weighed by its prior and by a multiplier for each piece."""

    usable: Ints  # the patterns in the mix
    prior: Floats  # by place in `usable`
    weight: Floats  # likewise
    output: Floats  # by item
    power: Floats2  # by item and count: of its multiplier


def new_mix(patterns: int, items: int) -> PatternMix:
    """The mix of all of so many patterns."""
    (prior, weight), power = np.ones((2, patterns)), np.ones((items, _MAX_POWER + 1))
    return PatternMix(np.arange(patterns), prior, weight, np.zeros(items), power)


@inlined
def weigh_mix(lines: Ints2, mix: PatternMix, usable: int, multiplier: Floats) -> float:
    """Set the weights of so many patterns, and what they make together. Returns their total."""
    total = 1e-300
    for item in range(len(mix.output)):
        mix.output[item] = 0.0
        for count in range(_MAX_POWER):
            mix.power[item, count + 1] = mix.power[item, count] * multiplier[item]
    for each in range(usable):
        line, weight = lines[natural(mix.usable[each])], mix.prior[each]
        for pair in range(PAIRS, line[END], 2):
            weight *= mix.power[natural(line[pair]), natural(min(line[pair + 1], _MAX_POWER))]
        for pair in range(PAIRS, line[END], 2):
            mix.output[natural(line[pair])] += weight * line[pair + 1]
        mix.weight[each], total = weight, total + weight
    return total


@inlined
def correction(mix: PatternMix, item: int, wanted: float) -> float:
    """The step of iterative scaling: the factor that would bring an item's output to `wanted`."""
    return float(min(max(wanted / (mix.output[item] + 1e-300), 0.1), 10.0))


def full_patterns(shop: ShopData, max_waste: int, mean_pieces: float) -> Ints2 | None:
    """The fullest patterns of a shop's one stock, with their waste as LOSS; `None` if too many."""
    knives = most_of(shop, PIECES)
    needed = math.ceil(min(knives, mean_pieces + 0.5))
    if math.comb(len(shop.size) + needed - 2, needed - 1) > _MAX_PARTIAL_PATTERNS:
        return None
    goods, table = knapsack_by_size(shop, shop.size, shop.demand)
    pool, reached = lines_of({}, _MAX_PIECES + 1), 0
    # Patterns of many pieces are the most numerous and the least used, so they come last.
    for pieces in range(max(1, shop.rules.least[0, PIECES]), min(_MAX_PIECES, knives) + 1):
        exact = shop._replace(rules=with_range(shop.rules, PIECES, pieces, pieces))
        lines, _, _ = list_within(exact, goods, table, shop.capacity, max_waste, _LIMITS)
        if lines is None:
            break
        pool, reached = np.concatenate([pool, lines]), pieces
        pool = pool[np.sort(np.argsort(pool[:, LOSS], kind="stable")[:_MAX_PATTERNS])]
        if len(pool) == _MAX_PATTERNS and (max_waste := int(pool[:, LOSS].max()) - 1) < 0:
            break
    by_length = np.argsort(pool[:, END], kind="stable")  # Loops over like lines run fastest.
    return None if reached < needed else pool[by_length, : pool[:, END].max(initial=PAIRS)]


@entry
def assess(
    shop: ShopData,
    pool: Ints2,
    mix: PatternMix,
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
        for pattern in range(len(pool)):
            line, pair = pool[pattern], PAIRS
            while pair < line[END] and line[pair + 1] <= left[natural(line[pair])]:
                pair += 2
            if pair == line[END] and line[LOSS] <= slack:
                mix.usable[usable], mix.prior[usable] = pattern, math.exp(-decay * line[LOSS])
                usable += 1
        variety[place] = math.inf
        for _ in range(_SCALING_STEPS):
            total = weigh_mix(pool, mix, usable, multiplier)
            # Any multipliers give an upper bound on the entropy.
            entropy = math.log(total) + decay * slack / objects
            for item in range(items):
                if left[item]:
                    share = left[item] / objects
                    entropy -= share * math.log(multiplier[item])
                    entropy += _NO_VARIETY * (mix.output[item] == 0)
                    moved = multiplier[item] * correction(mix, item, share * total) ** _DAMPING
                    multiplier[item] = min(max(moved, 1e-30), 1e30)
            variety[place] = max(_NO_VARIETY, min(variety[place], entropy))
