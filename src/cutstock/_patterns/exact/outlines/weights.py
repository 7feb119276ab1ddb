"""Shows that the pieces cannot be shared out among the runs of an outline.

An outline gives each run of a plan a slot: a stock and a frequency, but no pieces yet. Give each
slot a weight, which every piece in it bears. To make an item's demand then takes a least total
weight, and the sum of those, each times the item's size, must not exceed the slots' weighted room.

A small LP in floats suggests the weights. They are whole numbers, and the test is exact.
"""

from typing import NamedTuple

import numpy as np

from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Floats, Floats2, Ints, inlined, kernel

REFUTED = -1.0
"""What `weigh` returns when its weights prove that the pieces do not fit."""

CELLS_A_WORK = 8
"""The cells of a table that are filled in one unit of work."""

_MAX_PIVOTS = 100
_TOLERANCE = 1e-6


class Outline(NamedTuple):
    """The slots of a plan, by rising frequency and then rising stock."""

    frequency: Ints
    stock: Ints


class Scales(NamedTuple):
    """Weights on the slots, what each demand then weighs, and the LP that finds them.

    The LP makes as many copies of the order as it can, within the room, from ways to share it out.
    """

    max_weight: int  # keeps every sum within an int64
    overshoot: int  # the most surplus that any item may have
    weight: Ints  # by slot
    least: Ints  # by demand: the least weight of pieces that make it
    room: Ints  # by slot
    work: Ints  # one number
    inverse: Floats2  # of the basis; a last column has the basic values, a last row the duals
    load: Floats  # by slot: the column that enters
    step: Floats  # that column in terms of the basis


def max_weight(shop: ShopData, slots: int) -> int:
    """The greatest weight that is safe."""
    total = sum(shop.size.tolist()) * (int(shop.demand.max()) + 1)
    return min(2**30, UNLIMITED // (total + slots * int(shop.capacity.max())))


def new_scales(shop: ShopData, slots: int) -> Scales:
    """Scales for the outlines with so many slots."""
    return Scales(
        max_weight=max_weight(shop, slots),
        overshoot=int((shop.most - shop.demand).max()),
        weight=np.zeros(slots, np.int64),
        least=np.zeros(shop.demand.max() + 1, np.int64),
        room=np.zeros(slots, np.int64),
        work=np.zeros(1, np.int64),
        inverse=np.zeros((slots + 1, slots + 1)),
        load=np.zeros(slots),
        step=np.zeros(slots + 1),
    )


@inlined
def out_of_reach(scales: Scales) -> int:
    """More than any demand weighs that can be made."""
    return scales.max_weight * len(scales.least)


@inlined
def add_slot(scales: Scales, before: Ints, after: Ints, frequency: int, weight: int) -> None:
    """Work out the least weights with one more slot. The two tables may be the same one."""
    first = min(frequency, len(after))
    for demand in range(np.uint64(first)):
        allowed = frequency - np.int64(demand) <= scales.overshoot
        after[demand] = min(before[demand], weight) if allowed else before[demand]
    shift = np.uint64(first)  # Unsigned indices are not checked for counting from the end.
    for demand in range(shift, np.uint64(len(after))):
        after[demand] = min(before[demand], after[demand - shift] + weight)
    scales.work[0] += 1 + len(after) // CELLS_A_WORK


@kernel
def fill_least(scales: Scales, outline: Outline, weight: Ints, slots: int, least: Ints) -> None:
    """Work out the least weight of each demand, if only the first so many slots make it."""
    for demand in range(len(least)):
        least[demand] = out_of_reach(scales)
    least[0] = 0
    for slot in range(slots):
        add_slot(scales, least, least, outline.frequency[slot], weight[slot])


@inlined
def _share_out(shop: ShopData, outline: Outline, scales: Scales, first: int) -> int:
    """Load the slots with the items from `first` on, at the least weight. Gives that weight."""
    fill_least(scales, outline, scales.weight, len(scales.weight), scales.least)
    for slot in range(len(scales.load)):
        scales.load[slot] = 0.0
    total = 0
    for item in range(first, len(shop.size)):
        left = shop.demand[item]
        if scales.least[left] == out_of_reach(scales):
            return UNLIMITED
        total += shop.size[item] * scales.least[left]
        slot = len(scales.weight) - 1
        while left > 0:
            rest = left - outline.frequency[slot]
            lightest = scales.least[max(rest, 0)] + scales.weight[slot] == scales.least[left]
            if lightest and -rest <= scales.overshoot:
                scales.load[slot] += shop.size[item]
                left = rest
            else:
                slot -= 1
    scales.work[0] += 2 * (len(shop.size) - first)
    return int(total)


@inlined
def _pivot(scales: Scales, gain: float) -> bool:
    """Bring `load` into the basis, as a column of this gain. False if nothing can leave."""
    inverse, step, slots = scales.inverse, scales.step, len(scales.load)
    leaving = -1
    for row in range(slots + 1):
        step[row] = 0.0 if row < slots else -gain
        for slot in range(slots):
            step[row] += inverse[row, slot] * scales.load[slot]
        if (
            row < slots
            and step[row] > 1e-12
            and (
                leaving < 0
                or inverse[row, slots] * step[leaving] < inverse[leaving, slots] * step[row]
            )
        ):
            leaving = row
    scales.work[0] += 4 + slots * slots // 4
    if leaving < 0 or (gain > 0 and step[slots] > -_TOLERANCE):
        return False
    for column in range(slots + 1):
        pivot = inverse[leaving, column] / step[leaving]
        for row in range(slots + 1):
            inverse[row, column] -= step[row] * pivot
        inverse[leaving, column] = pivot
    return True


@kernel
def weigh(shop: ShopData, outline: Outline, scales: Scales, first: int, thorough: bool) -> float:
    """How many times the items from `first` on seem to fit in `scales.room`, or REFUTED.

    It stops once it knows whether they fit, unless it is `thorough`, and then leaves the weights
    that come nearest to a refutation, or that give the clearest.
    """
    inverse, slots, refuted = scales.inverse, len(scales.weight), False
    for row in range(slots + 1):
        for column in range(slots):
            inverse[row, column] = row == column
        # Rooms that differ a little keep the pivots from going round in a circle.
        inverse[row, slots] = scales.room[row] + 1e-4 * (row + 1) if row < slots else 0.0
    for _ in range(_MAX_PIVOTS):
        if not thorough and (refuted or inverse[slots, slots] >= 1):
            break
        lowest, highest = 0, 1e-300
        for slot in range(slots):
            lowest = slot if inverse[slots, slot] < inverse[slots, lowest] else lowest
            highest = max(highest, inverse[slots, slot])
        gain = 1.0 if inverse[slots, lowest] >= -_TOLERANCE * highest else 0.0
        if gain:
            have = 0
            for slot in range(slots):
                # Where the LP has no view yet, a slot's weight is what it makes.
                share = max(0.0, inverse[slots, slot]) / highest
                weight = int(share * (scales.max_weight // 4)) + outline.frequency[slot]
                scales.weight[slot] = weight
                have += weight * scales.room[slot]
            need = _share_out(shop, outline, scales, first)
            refuted |= need > have
            if need == UNLIMITED:
                break
        else:
            for slot in range(slots):
                scales.load[slot] = slot == lowest
        if not _pivot(scales, gain):
            break
    return REFUTED if refuted else max(0.0, float(inverse[slots, slots]))
