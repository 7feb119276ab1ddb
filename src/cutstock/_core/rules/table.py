"""The table of rules.

A rule on a pattern keeps one *measure* within a range. A measure is either a sum of weights over
the pieces, or a count of the groups of items that the pattern touches. A rule on a run says which
frequencies are allowed. All ranges are by stock, so stocks may be cut under different rules.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from cutstock._native.jit import Ints, Ints2

UNLIMITED = 2**61
"""Stands for no limit. Two of them can be added without overflow."""

SIZE, PIECES, LENGTHS, OTHERS = range(4)
"""Every table has the first three measures, which searches also steer by. Any others follow."""

_GROUPS_A_WORD = 63


class Rules(NamedTuple):
    """What a pattern may hold, and how often it may be cut.

    The *load* of a pattern is a row of whole numbers: its measures, and then words with a bit for
    each group that it touches. The most `SIZE` is the shop's `capacity`, and is not kept here.
    """

    weight: Ints2  # by item and measure: what one piece adds
    least: Ints2  # by stock and measure
    most: Ints2
    member: Ints2  # by item and word: a bit for each group that has the item
    counted_in: Ints  # by word: the measure that counts its groups
    has_floor: bool  # whether some least is above 0, so that a pattern can hold too little
    shortest: Ints  # by stock: the least frequency, which is a multiple of `step`
    step: Ints  # by stock: every frequency is a multiple of this
    densest: Ints  # by measure: a unit of size adds at most this to it; at least 1


def no_rules(size: Ints, stocks: int) -> Rules:
    """The table in which pieces of these sizes need only fit."""
    weight = np.zeros((len(size), OTHERS), np.int64)
    weight[:, SIZE], weight[:, PIECES] = size, 1
    return Rules(
        weight=weight,
        least=np.zeros((stocks, OTHERS), np.int64),
        most=np.full((stocks, OTHERS), UNLIMITED),
        member=np.zeros((len(size), 0), np.int64),
        counted_in=np.zeros(0, np.int64),
        has_floor=False,
        shortest=np.ones(stocks, np.int64),
        step=np.ones(stocks, np.int64),
        densest=np.ones(OTHERS, np.int64),
    )


def with_range(rules: Rules, measure: int, least: Ints | int, most: Ints | int) -> Rules:
    """The table with another range for a measure: one for all stocks, or one for each."""
    lows, highs = rules.least.copy(), rules.most.copy()
    lows[:, measure], highs[:, measure] = least, most
    return rules._replace(least=lows, most=highs, has_floor=bool(lows.any()))


def with_sum(rules: Rules, weight: Ints | int, least: Ints | int, most: Ints | int) -> Rules:
    """The table with one more sum. Weights are by item, from 0 to `UNLIMITED`."""
    weights, lows, highs = (np.pad(each, ((0, 0), (0, 1))) for each in rules[:3])
    weights[:, -1] = weight
    densest = np.append(rules.densest, (-(-weights[:, -1] // weights[:, SIZE])).max(initial=1))
    rules = rules._replace(weight=weights, least=lows, most=highs, densest=densest)
    return with_range(rules, -1, least, most)


def with_count(rules: Rules, groups: Sequence[Collection[int]], most: Ints | int) -> Rules:
    """The table in which a pattern may touch at most so many of these groups of items."""
    words = np.zeros((len(rules.weight), -(-len(groups) // _GROUPS_A_WORD)), np.int64)
    for number, items in enumerate(groups):
        words[list(items), number // _GROUPS_A_WORD] |= 1 << number % _GROUPS_A_WORD
    measure = np.full(words.shape[1], rules.most.shape[1])
    return with_sum(rules, 0, 0, most)._replace(
        member=np.hstack([rules.member, words]),
        counted_in=np.append(rules.counted_in, measure),
        densest=np.append(rules.densest, max(1, len(groups))),
    )


def with_frequencies(rules: Rules, least: Ints | int, step: Ints | int = 1) -> Rules:
    """The table in which each frequency is at least `least`, and a multiple of `step`."""
    steps = np.full_like(rules.step, step)
    return rules._replace(shortest=-(-least // steps) * steps, step=steps)


def rules_of_part(rules: Rules, items: Ints | slice, stocks: Ints | slice) -> Rules:
    """The table for some of the items and some of the stocks."""
    return rules._replace(
        weight=rules.weight[items],
        member=rules.member[items],
        least=rules.least[stocks],
        most=rules.most[stocks],
        shortest=rules.shortest[stocks],
        step=rules.step[stocks],
    )
