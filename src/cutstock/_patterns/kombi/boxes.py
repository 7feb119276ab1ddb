"""Branch and bound over the stocks and frequencies of the runs that could replace one group.

Frequencies are not tried one by one. A box gives a range for the extra objects, and for each new
run a range of stocks and of frequencies. Patterns that work anywhere in the box also supply enough
at its highest frequencies on its longest stocks, under the loosest rules of any stock. So one call
of `fill` can rule out the whole box. One that survives is halved, down to a single choice, where
the same call, under the true rules, is exact.

Frequencies and extra objects are counted in batches, of which every allowed frequency is made.
"""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np

from cutstock._core.instance import ints
from cutstock._core.records import Records, record
from cutstock._core.rules.runs import frequency_from
from cutstock._core.shop import ShopData, ceil_div
from cutstock._model.limits import MAX_COUNT
from cutstock._native.jit import Floats, Ints, Ints3, inlined
from cutstock._patterns.fill import Refill

MAX_SLOTS = 3
"""The most new runs of one merge."""

LOW, HIGH = range(2)
# The ranges of a box: the extra objects, then the stock of each slot, then its frequency.
_EXTRA, _STOCK, _FREQUENCY, _RANGES = 0, 1, 1 + MAX_SLOTS, 1 + 2 * MAX_SLOTS
_MAX_BOXES = 64 * _RANGES  # Each halving of an int64 range leaves one box waiting.
_ROUNDED_UP = 1 + 1e-15
_BOX_STEPS = 10  # What a box costs apart from its fill, in the time of the fill's nodes.
_STEPS_PER_CHOICE = 4.0
_STEPS_PER_ROW = 8  # With fewer, a fill seldom gets to an answer.

_STATE = record("rows", "objects", "waiting", "to_halve", "last_step", "given_up")


class MergeLevel(NamedTuple):
    """The merges that are sought, and the work that one group may take."""

    slots: int  # the new runs: one fewer than the group has
    multiple: int
    least_frequency: int
    least_extra: int
    most_extra: int
    dearest: float  # the cost of the dearest stock
    spare_cost: float  # the most that a merge may add to the cost, whatever its extra objects
    group_steps: int
    fill_steps: int


class Boxes(NamedTuple):
    """The search for one group, which can be left and taken up again."""

    stock: Ints  # this and the next two are the arrays of `fill`'s group
    frequency: Ints
    work: Ints
    by_cost: Ints  # the stocks, cheapest first; a box's ranges are of places in this list
    free: Ints  # by stock: the objects that the new runs may take
    saving: Floats  # by stock: how much less it costs than the dearest; last, the old runs' total
    stack: Ints3  # by waiting box, range and end
    state: Annotated[Records, _STATE, 1]  # one record


def new_boxes(shop: ShopData, group: Refill, costs: Sequence[int]) -> Boxes:
    """Space for the search, which puts its questions into `group`."""
    dearest = max(costs)
    return Boxes(
        stock=group.stock,
        frequency=group.frequency,
        work=group.work,
        by_cost=ints(sorted(range(len(costs)), key=costs.__getitem__)),
        free=shop.available.copy(),
        saving=np.array([*(dearest - cost for cost in costs), 0], np.float64),
        stack=np.zeros((_MAX_BOXES, _RANGES, 2), np.int64),
        state=np.zeros(1, _STATE),
    )


@inlined
def start_boxes(level: MergeLevel, boxes: Boxes) -> None:
    """Begin with the one box that holds every choice."""
    stack = boxes.stack
    stack[0, _EXTRA, LOW], stack[0, _EXTRA, HIGH] = level.least_extra, level.most_extra
    for slot in range(level.slots):
        stack[0, _STOCK + slot, LOW], stack[0, _STOCK + slot, HIGH] = 0, len(boxes.by_cost) - 1
        stack[0, _FREQUENCY + slot, LOW] = level.least_frequency
        stack[0, _FREQUENCY + slot, HIGH] = MAX_COUNT // level.multiple
    boxes.state[0].waiting = 1
    boxes.state[0].last_step = boxes.work[0] + level.group_steps


@inlined
def take_box(shop: ShopData, level: MergeLevel, boxes: Boxes) -> float:
    """Take the next waiting box, and set the slots to its longest stocks and highest frequencies.

    Returns the most by which that multiplies a frequency of the box, and so what it makes; exactly
    1 if it raises none, and 0 if the box is ruled out without a look at the pieces.
    """
    state, stack = boxes.state[0], boxes.stack
    if boxes.work[0] > state.last_step:
        state.waiting = 0
        state.given_up += 1
        return 0.0
    boxes.work[0] += _BOX_STEPS
    state.waiting -= 1
    top = state.waiting
    if not (_narrow(level, stack, top, state.objects) and _set_slots(shop, level, boxes, top)):
        return 0.0
    state.to_halve = _range_to_halve(stack, top, level.slots)
    if state.to_halve < 0:
        return 1.0 if _can_be_cut(shop, boxes, level.slots) else 0.0
    growth = 1.0
    for at in range(_FREQUENCY, _FREQUENCY + level.slots):
        if stack[top, at, HIGH] > stack[top, at, LOW]:
            growth = max(growth, stack[top, at, HIGH] / stack[top, at, LOW] * _ROUNDED_UP)
    return growth


@inlined
def steps_for_box(level: MergeLevel, stack: Ints, state: Any) -> int:
    """The steps that `fill` may spend on the box last taken; 0 if it is quicker to halve it.

    Single choices are tight, and mostly fail at once. With many small pieces a wider box is loose
    and slow to decide, so it gets only a part of what its choices would take one by one.
    """
    if state.to_halve < 0 or level.slots == 1:
        return level.fill_steps
    top, steps = state.waiting, _STEPS_PER_CHOICE
    for slot in range(level.slots):
        at = _FREQUENCY + slot if slot else _EXTRA  # The first frequency follows from the rest.
        steps *= stack[top, at, HIGH] - stack[top, at, LOW] + 1
        steps *= stack[top, _STOCK + slot, HIGH] - stack[top, _STOCK + slot, LOW] + 1
    return int(min(steps, level.fill_steps)) if steps >= _STEPS_PER_ROW * state.rows else 0


@inlined
def halve_box(stack: Ints, state: Any) -> None:
    """Put back the halves of the box last taken, with the lower one next in turn."""
    top, to_halve = state.waiting, state.to_halve
    for at in range(_RANGES):
        for end in range(2):
            stack[top + 1, at, end] = stack[top, at, end]
    middle = (stack[top, to_halve, LOW] + stack[top, to_halve, HIGH]) >> 1
    stack[top + 1, to_halve, HIGH], stack[top, to_halve, LOW] = middle, middle + 1
    state.waiting += 2


@inlined
def _narrow(level: MergeLevel, stack: Ints, top: int, objects: int) -> bool:
    """Keep only frequencies that fall from slot to slot and can reach the sum. False if none."""
    least, most = objects + stack[top, _EXTRA, LOW], objects + stack[top, _EXTRA, HIGH]
    end = _FREQUENCY + level.slots
    # Twice, so that what the first round finds for a later slot reaches the earlier ones.
    for _ in range(2):
        for at in range(_FREQUENCY, end):
            low, high = stack[top, at, LOW], stack[top, at, HIGH]
            lows_before = highs_before = lows_after = highs_after = 0
            for other in range(_FREQUENCY, at):
                lows_before += stack[top, other, LOW]
                highs_before += stack[top, other, HIGH]
                high = min(high, stack[top, other, HIGH])
            for other in range(at + 1, end):
                lows_after += stack[top, other, LOW]
                highs_after += stack[top, other, HIGH]
                low = max(low, stack[top, other, LOW])
            from_here, up_to_here = least - highs_before, most - lows_after
            low = max(low, from_here - highs_after, ceil_div(from_here, end - at))
            high = min(high, up_to_here - lows_before, up_to_here // (at - _FREQUENCY + 1))
            if low > high:
                return False
            stack[top, at, LOW], stack[top, at, HIGH] = low, high
    return True


@inlined
def _set_slots(shop: ShopData, level: MergeLevel, boxes: Boxes, top: int) -> bool:
    """Give each slot its longest stock and highest frequency. False if none is on hand, or cheap.

    Costs are compared as savings on the dearest stock, which are exactly 0 when there is one.
    """
    stack, multiple = boxes.stack, level.multiple
    unplaced = (boxes.state[0].objects + stack[top, _EXTRA, HIGH]) * multiple
    saving = best_saving = 0.0
    for slot in range(level.slots):
        least = stack[top, _FREQUENCY + slot, LOW] * multiple
        first = last = longest = -1
        most = 0
        for place in range(stack[top, _STOCK + slot, LOW], stack[top, _STOCK + slot, HIGH] + 1):
            stock = boxes.by_cost[place]
            if boxes.free[stock] >= least:
                first, last = place if first < 0 else first, place
                most = max(most, boxes.free[stock])
                if longest < 0 or shop.capacity[stock] > shop.capacity[longest]:
                    longest = stock
        boxes.work[0] += (stack[top, _STOCK + slot, HIGH] - stack[top, _STOCK + slot, LOW]) >> 3
        if first < 0:
            return False
        stack[top, _STOCK + slot, LOW], stack[top, _STOCK + slot, HIGH] = first, last
        boxes.stock[slot] = longest
        boxes.frequency[slot] = min(most, stack[top, _FREQUENCY + slot, HIGH] * multiple)
        each = boxes.saving[boxes.by_cost[first]]
        saving, best_saving = saving + each * least, max(best_saving, each)
        unplaced -= least
    beyond_spare = stack[top, _EXTRA, LOW] * multiple * level.dearest - level.spare_cost
    return bool(saving + best_saving * unplaced >= boxes.saving[-1] + max(0.0, beyond_spare))


@inlined
def _can_be_cut(shop: ShopData, boxes: Boxes, slots: int) -> bool:
    """Whether the frequencies are allowed, and slots that share a stock have enough of it."""
    for slot in range(slots):
        if frequency_from(shop, boxes.stock[slot], boxes.frequency[slot]) != boxes.frequency[slot]:
            return False
        taken = 0
        for other in range(slots):
            taken += boxes.frequency[other] * (boxes.stock[other] == boxes.stock[slot])
        if taken > boxes.free[boxes.stock[slot]]:
            return False
    return True


@inlined
def _range_to_halve(stack: Ints, top: int, slots: int) -> int:
    """The first open stock, else the extra objects, else the widest frequency; else -1."""
    for at in range(_STOCK, _STOCK + slots):
        if stack[top, at, LOW] < stack[top, at, HIGH]:
            return at
    if stack[top, _EXTRA, LOW] < stack[top, _EXTRA, HIGH]:
        return _EXTRA
    widest, greatest = -1, 0
    for at in range(_FREQUENCY, _FREQUENCY + slots):
        width = stack[top, at, HIGH] - stack[top, at, LOW]
        if width > greatest:
            widest, greatest = at, width
    return widest
