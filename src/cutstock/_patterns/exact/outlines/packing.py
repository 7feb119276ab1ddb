"""Shares out the pieces among the slots of one outline, or shows that it cannot be done.

Items are placed longest first, each in every way from which no piece could be spared. Weights that
refute one node are kept as cuts, and are tried on later nodes before the LP is.
"""

from typing import NamedTuple

import numpy as np

from cutstock._core.instance import ints
from cutstock._core.rules.patterns import add, fitting, is_pattern, new_loads, same_load
from cutstock._core.rules.table import SIZE
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import Ints, Ints2, Ints3, entry, inlined
from cutstock._patterns.exact.outlines.weights import REFUTED, Outline, Scales, weigh

_CUTS = 16
# The LP takes as long as a hundred nodes, so it is solved only at every so many items.
_LP_EVERY = 3
_STEP_WORK = 1


class Packing(NamedTuple):
    """The path of a depth-first search, which can be left and taken up again."""

    cursor: Ints  # the item, and the slot to turn, or ENTERING; the item is -1 if nothing fits
    taken: Ints2  # [item, slot]: the count in one object
    fewest: Ints2  # [item, slot]: the last count to try
    fits: Ints2  # [item, slot]
    reach: Ints2  # [item, slot]: the most pieces that the slots below it can make
    left: Ints2  # [item, slot]: the demand left for it and the slots below
    load: Ints3  # [item, slot]: of the earlier items' pieces
    weight: Ints2  # [cut, slot]
    need: Ints2  # [cut, item]: the weighted room that this item and the later ones take
    ranking: Ints  # the cuts, the most useful first


ENTERING = -1


def new_packing(shop: ShopData, slots: int) -> Packing:
    """A search at its root."""
    rows = len(shop.size) + 1
    by_slot = *np.zeros((5, rows, slots), np.int64), new_loads(shop, rows, slots)
    cuts = np.zeros((_CUTS, slots), np.int64), np.zeros((_CUTS, rows), np.int64)
    return Packing._make([ints([0, ENTERING]), *by_slot, *cuts, ints(range(_CUTS))])


@inlined
def _keep_cut(shop: ShopData, packing: Packing, scales: Scales) -> None:
    """Put the scales' weights first among the cuts, in place of the last."""
    cut = packing.ranking[-1]
    for at in range(_CUTS - 1, 0, -1):
        packing.ranking[at] = packing.ranking[at - 1]
    packing.ranking[0] = cut
    for slot in range(len(scales.weight)):
        packing.weight[cut, slot] = scales.weight[slot]
    for item in range(len(shop.size) - 1, -1, -1):
        own = shop.size[item] * scales.least[shop.demand[item]]
        packing.need[cut, item] = packing.need[cut, item + 1] + own


@inlined
def _may_fit(shop: ShopData, outline: Outline, packing: Packing, scales: Scales, item: int) -> bool:
    """Whether no weights are found which show that the items from this one on do not fit."""
    slots, ranking = len(scales.room), packing.ranking
    for slot in range(slots):
        room = shop.capacity[outline.stock[slot]] - packing.load[item, slot, SIZE]
        scales.room[slot] = room if room >= shop.size[-1] else 0
    for rank in range(_CUTS):
        cut, have = ranking[rank], 0
        for slot in range(slots):
            have += packing.weight[cut, slot] * scales.room[slot]
        scales.work[0] += 1
        if have < packing.need[cut, item]:
            ranking[rank], ranking[rank // 2] = ranking[rank // 2], cut
            return False
    if item % _LP_EVERY or (item > 0 and len(shop.size) - item <= _LP_EVERY):
        return True
    refuted = weigh(shop, outline, scales, item, item == 0) == REFUTED
    if refuted or item == 0:
        _keep_cut(shop, packing, scales)
    return not refuted


@inlined
def _start_slot(shop: ShopData, outline: Outline, packing: Packing, item: int, slot: int) -> None:
    """Set the range of a slot's count, and put the count just above it."""
    frequency, left = outline.frequency[slot], packing.left[item, slot]
    most = min(packing.fits[item, slot], ceil_div(left, frequency) if left > 0 else 0)
    if most * frequency - left > shop.most[item] - shop.demand[item]:
        most -= 1
    twin = min(slot + 1, len(outline.stock) - 1)
    if (
        twin > slot
        and outline.frequency[twin] == frequency
        and outline.stock[twin] == outline.stock[slot]
        and same_load(packing.load[item, twin], packing.load[item, slot])
    ):  # Two slots that are alike so far could swap all that is to come.
        most = min(most, packing.taken[item, twin])
    beyond = left - packing.reach[item, slot]
    packing.taken[item, slot] = most + 1
    packing.fewest[item, slot] = ceil_div(beyond, frequency) if beyond > 0 else 0


@inlined
def _enter(shop: ShopData, outline: Outline, packing: Packing, scales: Scales, item: int) -> bool:
    """Make the node at which the items before this one are placed. False if it is a dead end."""
    slots, reach, is_plan = len(scales.room), 0, True
    for slot in range(slots if item > 0 else 0):
        count = packing.taken[item - 1, slot]
        add(shop, packing.load[item - 1, slot], packing.load[item, slot], item - 1, count, True)
    if item < len(shop.size) and not _may_fit(shop, outline, packing, scales, item):
        return False
    for slot in range(slots):
        stock, load = outline.stock[slot], packing.load[item, slot]
        if item == len(shop.size):
            is_plan &= is_pattern(shop, stock, load)
        else:
            fits = min(fitting(shop, stock, load, item, True), shop.demand[item])
            packing.fits[item, slot], packing.reach[item, slot] = fits, reach
            reach += fits * outline.frequency[slot]
    scales.work[0] += slots
    return is_plan


@entry
def pack(shop: ShopData, outline: Outline, packing: Packing, scales: Scales, until: int) -> bool:
    """Search on, until the scales' work reaches `until`. Gives whether the counts are a plan."""
    item, slot, last, found = packing.cursor[0], packing.cursor[1], len(scales.room) - 1, False
    while item >= 0 and not found and scales.work[0] < until:
        scales.work[0] += _STEP_WORK
        if slot == ENTERING:
            if not _enter(shop, outline, packing, scales, item):
                item, slot = item - 1, 0
            elif item == len(shop.size):
                found = True
            else:
                slot, packing.left[item, last] = last, shop.demand[item]
                _start_slot(shop, outline, packing, item, slot)
            continue
        packing.taken[item, slot] -= 1
        if packing.taken[item, slot] < packing.fewest[item, slot]:
            item, slot = (item, slot + 1) if slot < last else (item - 1, 0)
        elif slot == 0:
            item, slot = item + 1, ENTERING
        else:
            made = packing.taken[item, slot] * outline.frequency[slot]
            packing.left[item, slot - 1] = packing.left[item, slot] - made
            slot -= 1
            _start_slot(shop, outline, packing, item, slot)
    packing.cursor[0], packing.cursor[1] = item, slot
    return found
