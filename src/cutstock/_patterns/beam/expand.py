"""The children of one state: for each promising frequency, the patterns that lower the score most.

For one frequency this is a knapsack. Its Lagrangian relaxation gives a base pattern and a bound,
and a depth-first search then changes a few counts, the cheapest changes first: it takes pieces out
while the pattern is too long, and puts pieces in while it is not.
"""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.jit import Floats, Ints, entry, inlined
from cutstock._core.shop import Shop, ceil_div, holds
from cutstock._patterns.beam.state import FREQUENCY, LEFT, PARENT, STOCK, Beam, admit, threshold

_MAX_FREQUENCIES = 64
_MAX_CHANGES = 64  # of each direction
_MAX_DEPTH = 12
_NEARBY = 6  # how far a count may move from the base, besides going to none or to all

_ITEM, _LEFT, _MOST, _BASE, _COUNT = range(5)
_NOW, _RATIO, _SPAN = range(3)
_MORE, _FEWER = range(2)
_ROW, _NEW_COUNT, _SIZE_CHANGE = range(3)
_CHANGE, _LOAD = 2, 3


class Scratch(NamedTuple):
    """Space for expanding one state. A row is an item of which pieces are left."""

    rows: Ints
    terms: Floats  # by row
    frequencies: Ints
    bounds: Floats  # by frequency
    changes: Ints  # by direction, cheapest first
    losses: Floats  # what each change takes from the bound
    path: Ints  # by depth: the next change of each direction, the change made, and the load
    path_loss: Floats
    work: Ints


def new_scratch(items: int) -> Scratch:
    """Space for a problem with so many items."""
    return Scratch(
        rows=np.zeros((items, 5), np.int64),
        terms=np.zeros((items, 3)),
        frequencies=np.zeros(_MAX_FREQUENCIES, np.int64),
        bounds=np.zeros(_MAX_FREQUENCIES),
        changes=np.zeros((2, _MAX_CHANGES + 1, 3), np.int64),
        losses=np.zeros((2, _MAX_CHANGES + 1)),
        path=np.zeros((_MAX_DEPTH + 1, 4), np.int64),
        path_loss=np.zeros(_MAX_DEPTH + 1),
        work=np.zeros(1, np.int64),
    )


class _Step(NamedTuple):
    """A state, and the run that is to follow it."""

    level: int
    place: int
    rows: int
    slack: float
    waste_price: float  # the slope of the score's slack term
    stock: int
    frequency: int


@entry
def expand(
    shop: Shop, beam: Beam, scratch: Scratch, level: int, order: Ints, start: int, work: int
) -> int:
    """Offer the next level the children of the states `order[start:]`, until `work` is reached.

    Returns where in `order` to go on.
    """
    items = len(shop.size)
    while start < len(order) and scratch.work[0] < work:
        place = order[start]
        state = beam.states[level, place]
        rows, slack, score = 0, 0.0, 0.0
        for stock in range(len(shop.capacity)):
            slack += state[LEFT + items + stock] * beam.worth[stock]
        for item in range(items):
            left = state[LEFT + item]
            if left:
                scratch.rows[rows, _ITEM], scratch.rows[rows, _LEFT] = item, left
                scratch.terms[rows, _NOW] = _burden(beam, item, left)
                score += scratch.terms[rows, _NOW]
                slack -= left * beam.price[item]
                rows += 1
        slack = max(slack, 0.0)
        score += _tightness(beam, slack)
        waste_price = beam.knob[0] / (slack + beam.knob[1])
        scratch.work[0] += items
        for stock in range(len(shop.capacity)):
            objects = state[LEFT + items + stock]
            if objects < shop.min_run:
                continue
            step = _Step(level, place, rows, slack, waste_price, stock, objects)
            for at in range(_list_frequencies(shop, beam, scratch, step)):
                step = _Step(level, place, rows, slack, waste_price, stock, scratch.frequencies[at])
                _offer_patterns(shop, beam, scratch, step, score)
        start += 1
    return start


@inlined
def _burden(beam: Beam, item: int, left: int) -> float:
    """An item's part of the score. It is concave, so it pays to finish an item."""
    return float(beam.weight[item] * (math.sqrt(left) + beam.knob[2])) if left > 0 else 0.0


@inlined
def _tightness(beam: Beam, slack: float) -> float:
    """The slack's part of the score."""
    return float(-beam.knob[0] * math.log(slack + beam.knob[1]))


@inlined
def _list_frequencies(shop: Shop, beam: Beam, scratch: Scratch, step: _Step) -> int:
    """The frequencies worth trying, up to the step's own: those that finish some item."""
    rows, listed = scratch.rows, scratch.frequencies
    # Bisect for the greatest frequency at which enough pieces are left to fill an object.
    low, high = 1, step.frequency
    while low < high - (high >> 4):
        middle, filling = (low + high + 1) // 2, 0.0
        for row in range(step.rows):
            pieces = math.floor(rows[row, _LEFT] / middle + beam.knob[3])
            filling += pieces * beam.price[rows[row, _ITEM]]
        if filling >= beam.worth[step.stock] - step.slack / middle:
            low = middle
        else:
            high = middle - 1
        scratch.work[0] += step.rows // 4
    high = min(step.frequency, max(high, shop.min_run) + shop.run_multiple - 1)
    low = max(shop.min_run, int(high * beam.knob[4]))
    count = 0
    if high - low < beam.knob[5] * shop.run_multiple:
        low = max(shop.min_run, min(low, high - 3 * shop.run_multiple))
        for frequency in range(high - high % shop.run_multiple, low - 1, -shop.run_multiple):
            listed[count] = frequency
            count += 1
        return count
    for pieces in range(_NEARBY * 2):
        for row in range(step.rows):
            left = rows[row, _LEFT]
            frequency = ceil_div(left, ceil_div(left, high) + pieces)
            frequency = ceil_div(frequency, shop.run_multiple) * shop.run_multiple
            at = 0
            while at < count and listed[at] != frequency:
                at += 1
            if at == count and low <= frequency <= high:
                listed[count] = frequency
                count += 1
                if count == beam.knob[5]:
                    return count
        scratch.work[0] += step.rows
    return count


@inlined
def _gain(beam: Beam, scratch: Scratch, step: _Step, row: int, count: int) -> float:
    """How far so many pieces of a row lower the score, with the slack's term made linear."""
    item, left = scratch.rows[row, _ITEM], scratch.rows[row, _LEFT]
    made = min(left, count * step.frequency)
    finished = scratch.terms[row, _NOW] - _burden(beam, item, left - made)
    return float(finished + step.waste_price * beam.price[item] * made)


@inlined
def _critical_ratio(shop: Shop, beam: Beam, scratch: Scratch, step: _Step) -> float:
    """The gain for each unit of size at which the greedy pattern overflows. Sets the most counts."""
    rows, terms, capacity = scratch.rows, scratch.terms, shop.capacity[step.stock]
    for row in range(step.rows):
        item, left = rows[row, _ITEM], rows[row, _LEFT]
        most = int(math.ceil(left / step.frequency))
        surplus = most * step.frequency - left
        most -= (
            surplus > shop.most[item] - shop.demand[item]
            or surplus * beam.price[item] > step.slack + 1e-9
        )
        if float(most) * shop.size[item] > capacity:
            most = capacity // shop.size[item]
        rows[row, _MOST] = most = min(most, shop.max_pieces)
        terms[row, _RATIO] = terms[row, _SPAN] = 0.0
        for count in range(max(1, most - (most * step.frequency > left)), most + 1):
            span = float(count * shop.size[item])
            ratio = _gain(beam, scratch, step, row, count) / span
            if ratio > terms[row, _RATIO]:
                terms[row, _RATIO], terms[row, _SPAN], rows[row, _BASE] = ratio, span, count
    room = float(capacity)
    while True:
        best = 0
        for row in range(1, step.rows):
            if terms[row, _RATIO] > terms[best, _RATIO]:
                best = row
        ratio = terms[best, _RATIO]
        room -= terms[best, _SPAN]
        if ratio <= 0 or room < 0:
            return max(0.0, float(ratio))
        terms[best, _RATIO] = -1.0


@inlined
def _offer_patterns(shop: Shop, beam: Beam, scratch: Scratch, step: _Step, score: float) -> None:
    rows, path, capacity = scratch.rows, scratch.path, shop.capacity[step.stock]
    ratio = _critical_ratio(shop, beam, scratch, step)
    scratch.work[0] += 3 * step.rows
    bound = score + step.waste_price * step.frequency * beam.worth[step.stock] - ratio * capacity
    load = 0
    for row in range(step.rows):
        size, base = shop.size[rows[row, _ITEM]], 0
        if scratch.terms[row, _RATIO] < 0:
            base = rows[row, _BASE]
            bound -= _gain(beam, scratch, step, row, base) - ratio * base * size
        rows[row, _BASE] = rows[row, _COUNT] = base
        load += base * size
    cutoff = threshold(beam, step.level + 1)
    if bound >= cutoff:
        return
    _list_changes(shop, beam, scratch, step, ratio, cutoff - bound)

    depth, arrived = 0, True
    path[0, _MORE], path[0, _FEWER], path[0, _LOAD], scratch.path_loss[0] = 0, 0, load, bound
    last_node = scratch.work[0] + int(beam.knob[6])
    while depth >= 0 and scratch.work[0] < last_node:
        scratch.work[0] += 1
        load, loss = path[depth, _LOAD], scratch.path_loss[depth]
        if arrived and load <= capacity and loss + ratio * (capacity - load) < cutoff:
            found = _offer(shop, beam, scratch, step, load)
            cutoff = min(cutoff, found + beam.knob[7], threshold(beam, step.level + 1))
        direction = _FEWER if load > capacity else _MORE
        at = path[depth, direction]
        loss += scratch.losses[direction, at]
        if loss >= cutoff or depth == _MAX_DEPTH:
            depth, arrived = depth - 1, False
            if depth >= 0:
                row = path[depth, _CHANGE]
                rows[row, _COUNT] = rows[row, _BASE]
            continue
        path[depth, direction] = at + 1
        row = scratch.changes[direction, at, _ROW]
        arrived = rows[row, _COUNT] == rows[row, _BASE]
        if arrived:
            rows[row, _COUNT] = scratch.changes[direction, at, _NEW_COUNT]
            path[depth, _CHANGE] = row
            depth += 1
            path[depth, _MORE], path[depth, _FEWER] = path[depth - 1, 0], path[depth - 1, 1]
            path[depth, _LOAD] = load + scratch.changes[direction, at, _SIZE_CHANGE]
            scratch.path_loss[depth] = loss


@inlined
def _list_changes(
    shop: Shop, beam: Beam, scratch: Scratch, step: _Step, ratio: float, gap: float
) -> None:
    """Sort the changes of one count that lose less than `gap`. An infinite loss ends each list."""
    rows, changes, losses = scratch.rows, scratch.changes, scratch.losses
    more = fewer = 0
    for row in range(step.rows):
        base, most, size = rows[row, _BASE], rows[row, _MOST], shop.size[rows[row, _ITEM]]
        if most == 0:
            continue
        at_base = _gain(beam, scratch, step, row, base)
        count = 0
        while count <= most:
            growth = (count - base) * size
            loss = max(0.0, at_base - _gain(beam, scratch, step, row, count) + ratio * growth)
            if growth and loss < gap:
                if growth > 0:
                    direction, at, more = _MORE, more, min(more + 1, _MAX_CHANGES)
                else:
                    direction, at, fewer = _FEWER, fewer, min(fewer + 1, _MAX_CHANGES)
                while at and losses[direction, at - 1] > loss:
                    losses[direction, at] = losses[direction, at - 1]
                    for field in range(3):
                        changes[direction, at, field] = changes[direction, at - 1, field]
                    at -= 1
                losses[direction, at] = loss
                changes[direction, at, _ROW], changes[direction, at, _NEW_COUNT] = row, count
                changes[direction, at, _SIZE_CHANGE] = growth
                scratch.work[0] += 4
            scratch.work[0] += 1
            count = max(count + 1, most - _NEARBY) if count >= _NEARBY else count + 1
    losses[_MORE, more] = losses[_FEWER, fewer] = math.inf


@inlined
def _offer(shop: Shop, beam: Beam, scratch: Scratch, step: _Step, load: int) -> float:
    """Give the next level the state that the current counts lead to. Returns its score."""
    rows, level = scratch.rows, step.level + 1
    slack = step.slack - step.frequency * beam.worth[step.stock]
    if slack + step.frequency * load * beam.knob[8] < -1e-9:
        return math.inf
    pieces = distinct = 0
    score = 0.0
    key = level
    scratch.work[0] += step.rows // 2
    for row in range(step.rows):
        item, left, count = rows[row, _ITEM], rows[row, _LEFT], rows[row, _COUNT]
        if count:
            made = min(left, count * step.frequency)
            pieces, distinct, left = pieces + count, distinct + 1, left - made
            slack += made * beam.price[item]
            score += _burden(beam, item, left)
        else:
            score += scratch.terms[row, _NOW]
        if left:
            key = (key ^ (key >> 29) ^ left ^ (item << 44)) * 0x2545F4914F6CDD1D
    if slack < -1e-9 or not holds(shop, step.stock, load, pieces, distinct):
        return math.inf
    score += _tightness(beam, max(slack, 0.0))
    parent, items = beam.states[step.level, step.place], len(shop.size)
    key = (key ^ (key >> 29) ^ int(slack * 1e4 + 0.37)) * 0x2545F4914F6CDD1D
    cell = (key >> 20) & (len(beam.seen) - 1)
    if score < threshold(beam, level) and beam.seen[cell] != key:
        beam.seen[cell] = key
        child = beam.states[level, admit(beam, level, score)]
        for field in range(len(child)):
            child[field] = parent[field]
        child[PARENT], child[STOCK], child[FREQUENCY] = step.place, step.stock, step.frequency
        child[LEFT + items + step.stock] -= step.frequency
        for row in range(step.rows):
            left = rows[row, _LEFT] - rows[row, _COUNT] * step.frequency
            child[LEFT + rows[row, _ITEM]] = max(left, 0)
        scratch.work[0] += items // 2
    return score
