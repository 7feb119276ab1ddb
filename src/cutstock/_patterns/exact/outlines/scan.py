"""Lists the outlines whose cost is within limits, and passes over those that weights refute."""

from typing import NamedTuple

import numpy as np

from cutstock._core.rules.runs import frequency_from
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import Ints, Ints2, entry, inlined
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.outlines import weights
from cutstock._patterns.exact.outlines.weights import REFUTED, Outline, Scales

# Weights that refute one outline refute most of its neighbours. So many are kept, as guesses.
_GUESSES = 8
_STEP_WORK = 2


class OutlineScan(NamedTuple):
    """An odometer over outlines, and the weights that have lately refuted some."""

    least_cost: int
    max_cost: int
    cost: Ints  # by stock
    cheapest: int
    dearest: int
    longest: int  # no run needs to be longer
    outline: Outline  # a slot not yet chosen has stock -1
    highest: Ints  # by slot: its last frequency on its present stock
    spent: Ints  # by slot: the cost of those before it
    cursor: Ints  # one number: the slot to turn; -1 once all outlines are listed
    ranking: Ints  # the guesses, the last to succeed first
    base: Ints2  # [guess, slot]: a slot's weight is this, plus its frequency times the rate
    rate: Ints  # by guess
    least: Ints2  # [guess, demand]: the least weights in all slots but the last two
    room: Ints  # by guess: the weighted room of those slots, or -1 if they have changed since


def new_scan(
    model: ExactModel, costs: Ints, slots: int, least_cost: int, max_cost: int
) -> OutlineScan:
    """The scan before its first outline. It needs at least three slots."""
    return OutlineScan(
        least_cost=least_cost,
        max_cost=max_cost,
        cost=costs,
        cheapest=int(costs.min()),
        dearest=int(costs.max()),
        longest=model.longest_run,
        outline=Outline(np.zeros(slots, np.int64), np.full(slots, -1, np.int64)),
        highest=np.zeros(slots, np.int64),
        spent=np.zeros(slots + 1, np.int64),
        cursor=np.zeros(1, np.int64),
        ranking=np.arange(_GUESSES, dtype=np.int64),
        base=np.zeros((_GUESSES, slots), np.int64),
        rate=np.ones(_GUESSES, np.int64),
        least=np.zeros((_GUESSES, model.shop.demand.max() + 1), np.int64),
        room=np.full(_GUESSES, -1, np.int64),
    )


@inlined
def _start_stock(shop: ShopData, scan: OutlineScan, slot: int) -> None:
    """Set the range of frequencies that a slot can have on its stock."""
    frequency, stocks = scan.outline.frequency, scan.outline.stock
    stock, later = stocks[slot], len(stocks) - 1 - slot
    lowest, on_hand, cost = 1, shop.available[stock], scan.cost[stock]
    for earlier in range(slot):
        lowest = frequency[earlier] + (stocks[earlier] > stock)
        on_hand -= frequency[earlier] if stocks[earlier] == stock else 0
    highest, each = min(scan.longest, on_hand), cost + later * scan.cheapest
    if each > 0:
        highest = min(highest, (scan.max_cost - scan.spent[slot]) // each)
    lacking = scan.least_cost - scan.spent[slot] - later * scan.dearest * scan.longest
    if lacking > 0:
        lowest = max(lowest, ceil_div(lacking, cost) if cost else highest + 1)
    frequency[slot], scan.highest[slot] = frequency_from(shop, stock, lowest), highest


@inlined
def _turn(shop: ShopData, scan: OutlineScan, slot: int) -> bool:
    """Give a slot its next stock and frequency. False if it has had them all."""
    frequency, stock = scan.outline.frequency, scan.outline.stock
    frequency[slot] += 1
    while stock[slot] < 0 or frequency[slot] > scan.highest[slot]:
        stock[slot] += 1
        if stock[slot] == len(scan.cost):
            stock[slot] = -1
            return False
        _start_stock(shop, scan, slot)
    scan.spent[slot + 1] = scan.spent[slot] + scan.cost[stock[slot]] * frequency[slot]
    return True


@inlined
def _refutes(shop: ShopData, scan: OutlineScan, scales: Scales, guess: int) -> bool:
    """Whether a guess at the weights refutes the outline."""
    outline, weight, last = scan.outline, scales.weight, len(scales.weight) - 1
    is_stale, room = scan.room[guess] < 0, max(0, scan.room[guess])
    for slot in range(0 if is_stale else last - 1, last + 1):
        if slot == last - 1 and is_stale:
            weights.fill_least(scales, outline, weight, slot, scan.least[guess])
            scan.room[guess] = room
        guessed = scan.base[guess, slot] + scan.rate[guess] * outline.frequency[slot]
        weight[slot] = max(0, min(guessed, scales.max_weight))
        room += weight[slot] * shop.capacity[outline.stock[slot]]
    least, frequency, each = scales.least, outline.frequency[last], weight[last]
    weights.add_slot(
        scales, scan.least[guess], least, outline.frequency[last - 1], weight[last - 1]
    )
    steps = len(shop.size)
    for item in range(len(shop.size)):
        left, taken = shop.demand[item], 0
        lightest = least[left]
        while left > 0 and left - frequency >= -scales.overshoot:
            left, taken, steps = left - frequency, taken + each, steps + 1
            lightest = min(lightest, taken + least[max(left, 0)])
        room -= shop.size[item] * lightest
    scales.work[0] += steps // 4
    return bool(room < 0)


@inlined
def _promise(shop: ShopData, scan: OutlineScan, scales: Scales) -> float:
    """How many times the order seems to fit in the outline, or REFUTED."""
    outline, rank = scan.outline, 0
    while rank < _GUESSES and not _refutes(shop, scan, scales, scan.ranking[rank]):
        rank += 1
    if rank == _GUESSES:
        for slot in range(len(scales.room)):
            scales.room[slot] = shop.capacity[outline.stock[slot]]
        promise = weights.weigh(shop, outline, scales, 0, True)
        if promise != REFUTED:
            return promise
        rank -= 1
        guess, rate = scan.ranking[rank], scales.weight[-1] // outline.frequency[-1]
        scan.rate[guess], scan.room[guess] = rate, -1
        for slot in range(len(scales.room)):
            scan.base[guess, slot] = scales.weight[slot] - rate * outline.frequency[slot]
    for at in range(rank, 0, -1):
        scan.ranking[at], scan.ranking[at - 1] = scan.ranking[at - 1], scan.ranking[at]
    return REFUTED


@entry
def next_outline(shop: ShopData, scan: OutlineScan, scales: Scales, until: int) -> float:
    """Go on to an outline that is not refuted, and give its promise.

    Gives REFUTED at the end of the list, or when the scales' work reaches `until`.
    """
    slot, last, promise = scan.cursor[0], len(scan.highest) - 1, REFUTED
    while slot >= 0 and promise == REFUTED and scales.work[0] < until:
        scales.work[0] += _STEP_WORK + len(scan.cost) // 2
        if not _turn(shop, scan, slot):
            slot -= 1
        elif slot == last:
            promise = _promise(shop, scan, scales)
        else:
            for guess in range(_GUESSES if slot < last - 1 else 0):
                scan.room[guess] = -1
            slot += 1
    scan.cursor[0] = slot
    return promise
