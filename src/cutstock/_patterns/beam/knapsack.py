"""The patterns that lower a state's score most at one frequency.

This is a knapsack. Its Lagrangian relaxation gives a base pattern and a bound on the score. A
depth-first search then changes a few counts, the cheapest changes first: it takes pieces out while
the pattern is too full, and puts pieces in while it is not. Unlike a table over lengths, it yields
many good patterns, takes any shop rule, and does not care how long the stock is.

A row is an item of which pieces are left. A change gives a row another count than the base has.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from cutstock._core.instance import ints
from cutstock._core.records import Records, record
from cutstock._core.rules import patterns as rules
from cutstock._core.rules.runs import fewest_left, lowest_frequency
from cutstock._core.rules.table import LENGTHS, PIECES, SIZE
from cutstock._core.shop import ShopData
from cutstock._native.jit import Floats, Floats2, Ints, Ints2, inlined, kernel
from cutstock._patterns.beam.score import NextRun, Scoring, burden, tightness, waste_price
from cutstock._patterns.beam.state import LEFT, MIXER, BeamLevels, add_child, threshold

MAX_FREQUENCIES = 32
_MAX_CHANGES = 96  # in each direction
_MAX_DEPTH, _MAX_NODES = 12, 4000
_BUCKET_BITS = 14
_NEARBY = 6  # counts are tried this far from none, and from the most
_FIRST_GAP = 0.02  # times the root of the frequency, which is how gains grow
_GAP_GROWTH = 1.7
_FEE_STEPS, _FEE_SHARE = 8, 0.25  # of the mean gain, at each step

_MORE, _FEWER = range(2)
_TERMS = "urgency", "burden", "ratio", "span"
_ROW = record("item", "left", "fits", "most", "base", "count", floats=_TERMS)
# A change's loss is what it adds to the bound on the score.
_CHANGE = record("row", "count", "growth", "stamp", floats=("loss",))
_NODE = record("changed_row", "size", "pieces", "lengths", "fits", floats=("bound",))


class Expansion(NamedTuple):
    """A beam search, with scratch space for expanding one of its states."""

    beam: BeamLevels
    scale: Scoring
    variety: Floats  # by place in the level
    urgency: Floats2  # by place and item
    rows: Annotated[Records, _ROW, 1]
    frequencies: Ints
    changes: Annotated[Records, _CHANGE, 2]  # by direction, cheapest first, up to an infinite loss
    closers: Annotated[Records, _CHANGE, 1]  # by bucket of growth: the cheapest, listed or not
    shift: Ints  # by stock: from a growth to its bucket
    path: Annotated[Records, _NODE, 1]  # by depth
    next_change: Ints2  # by depth and direction
    fees: Floats  # the Lagrangian multipliers of the limits on pieces and on lengths
    fewest_left: Ints  # by item: fewer pieces than these cannot be left for a later run
    load: Ints
    has_other_limits: bool  # than those on the totals in `path`


def new_expansion(shop: ShopData, beam: BeamLevels, scale: Scoring) -> Expansion:
    """Space for any state of a shop."""
    return Expansion(
        beam=beam,
        scale=scale,
        variety=np.zeros(len(beam.heap)),
        urgency=np.zeros((len(beam.heap), len(shop.size))),
        rows=np.zeros(len(shop.size), _ROW),
        frequencies=np.zeros(MAX_FREQUENCIES, np.int64),
        changes=np.zeros((2, _MAX_CHANGES + 1), _CHANGE),
        closers=np.zeros(1 << _BUCKET_BITS, _CHANGE),
        shift=ints(max(0, each.bit_length() - _BUCKET_BITS) for each in shop.capacity.tolist()),
        path=np.zeros(_MAX_DEPTH + 1, _NODE),
        next_change=np.zeros((_MAX_DEPTH + 1, 2), np.int64),
        fees=np.zeros(2),
        fewest_left=fewest_left(shop, shop.most - shop.demand),
        load=rules.new_loads(shop),
        has_other_limits=rules.has_other_limits(shop),
    )


@kernel
def offer_patterns(shop: ShopData, scratch: Expansion, step: NextRun) -> None:
    """Offer the next level the states that the best patterns lead to."""
    beam, scale = scratch.beam, scratch.scale
    capacity, most, fees = shop.capacity[step.stock], shop.rules.most[step.stock], scratch.fees
    fees[0] = fees[1] = ratio = bound = 0.0
    size = pieces = lengths = 0
    # Raise the fee for a piece, or for a length, until the greedy pattern keeps that limit.
    for attempt in range(_FEE_STEPS):
        ratio = _critical_ratio(shop, scratch, step)
        beam.work[0] += 6 * step.rows
        bound = tightness(scale, step.slack) - step.variety - ratio * capacity
        bound += waste_price(scale, step.slack) * step.frequency * scale.worth[step.stock]
        bound -= fees[0] * most[PIECES] + fees[1] * most[LENGTHS]
        size, pieces, lengths, gains = 0, 0, 0, 0.0
        for row in scratch.rows[: step.rows]:
            row.count = row.base = row.base if row.ratio < 0 else 0
            bound += row.burden
            if row.base:
                size += row.base * shop.size[row.item]
                pieces, lengths = pieces + row.base, lengths + 1
                gains += _gain(scratch, step, row, row.base)
        bound += ratio * size - gains
        if (pieces <= most[PIECES] and lengths <= most[LENGTHS]) or attempt == _FEE_STEPS - 1:
            break
        fees[0] += _FEE_SHARE * gains / pieces * (pieces > most[PIECES])
        fees[1] += _FEE_SHARE * gains / lengths * (lengths > most[LENGTHS])
    gap = threshold(beam, step.level + 1) - bound
    if gap > 0:
        stamp, root = _list_changes(shop, scratch, step, ratio, gap), scratch.path[0]
        root.size, root.pieces, root.lengths, root.bound = size, pieces, lengths, bound
        _search(shop, scratch, step, ratio, stamp)


@inlined
def _gain(scratch: Expansion, step: NextRun, row: Any, count: int) -> float:
    """How far so many pieces of a row lower the score, with the slack's term made linear."""
    scale, made = scratch.scale, min(row.left, count * step.frequency)
    if 0 < row.left - made < scratch.fewest_left[row.item]:
        return -math.inf
    after = burden(scale.weight[row.item], row.urgency * step.per_object, row.left - made)
    saved_waste = waste_price(scale, step.slack) * scale.price[row.item] * made
    fees = scratch.fees[0] * count + scratch.fees[1] * (count > 0)
    return float(row.burden - after + saved_waste - fees)


@inlined
def _critical_ratio(shop: ShopData, scratch: Expansion, step: NextRun) -> float:
    """The gain for each unit of size at which a greedy pattern overflows.

    The rows that it holds before that get a negative `ratio`, and their counts are in `base`.
    """
    scale, rows = scratch.scale, scratch.rows[: step.rows]
    lowest = lowest_frequency(shop, step.stock)
    for row in rows:
        item, left = row.item, row.left
        row.burden = burden(scale.weight[item], row.urgency * step.per_object, left)
        most = math.ceil(left / step.frequency)
        surplus = most * step.frequency - left
        unwanted = surplus > shop.most[item] - shop.demand[item]
        most -= unwanted | (surplus * scale.price[item] > step.slack)
        row.most = most = min(most, row.fits)
        row.ratio = row.span = 0.0
        # Gains are convex in the count, short of a last piece that makes too many or too few.
        is_awkward = most * step.frequency > left - lowest and most * step.frequency != left
        for count in range(max(1, most - is_awkward), most + 1):
            span = float(count * shop.size[item])
            ratio = _gain(scratch, step, row, count) / span
            if ratio > row.ratio:
                row.ratio, row.span, row.base = ratio, span, count
    room = float(shop.capacity[step.stock])
    while True:
        best = scratch.rows[0]
        for row in rows:
            if row.ratio > best.ratio:
                best = row
        room -= best.span
        if best.ratio <= 0 or room < 0:
            return max(0.0, float(best.ratio))
        best.ratio = -1.0


@inlined
def _list_changes(
    shop: ShopData, scratch: Expansion, step: NextRun, ratio: float, gap: float
) -> int:
    """Sort the changes that lose less than `gap`. Returns the stamp of the closers among them."""
    changes, stamp = scratch.changes, scratch.beam.work[0]
    shift = scratch.shift[step.stock]
    more = fewer = work = 0
    for place in range(step.rows):
        row = scratch.rows[place]
        base, most, size = row.base, row.most, shop.size[row.item]
        at_base = _gain(scratch, step, row, base) if base else 0.0
        count = 0 if base else 1
        while count <= most:
            growth = (count - base) * size
            loss = max(0.0, at_base - _gain(scratch, step, row, count) + ratio * growth)
            if growth and loss < gap:
                if growth > 0:
                    closer = scratch.closers[growth >> shift]
                    if closer.stamp != stamp or loss < closer.loss:
                        closer.row, closer.count, closer.growth = place, count, growth
                        closer.stamp, closer.loss = stamp, loss
                    direction, at, more = _MORE, more, min(more + 1, _MAX_CHANGES)
                else:
                    direction, at, fewer = _FEWER, fewer, min(fewer + 1, _MAX_CHANGES)
                moves = at
                while at and changes[direction, at - 1].loss > loss:
                    changes[direction, at] = changes[direction, at - 1]
                    at -= 1
                change = changes[direction, at]
                change.row, change.count, change.growth, change.loss = place, count, growth, loss
                work += (moves - at) // 2
            work += 2
            count = max(count + 1, most - _NEARBY) if count >= _NEARBY else count + 1
    changes[_MORE, more].loss = changes[_FEWER, fewer].loss = math.inf
    scratch.beam.work[0] += work
    return int(stamp)


@inlined
def _search(shop: ShopData, scratch: Expansion, step: NextRun, ratio: float, stamp: int) -> None:
    """Try sets of changes in bands of rising loss, so that the best come before nodes run out."""
    rows, path, next_change = scratch.rows, scratch.path, scratch.next_change
    capacity, most = shop.capacity[step.stock], shop.rules.most[step.stock]
    beam, scale, shift = scratch.beam, scratch.scale, scratch.shift[step.stock]
    least_size = (scale.worth[step.stock] - step.slack / step.frequency) / scale.density - 0.5
    max_waste = capacity * (1 + 1e-15) - max(least_size, shop.rules.least[step.stock, SIZE])

    cutoff, last_node = threshold(beam, step.level + 1), beam.work[0] + _MAX_NODES
    floor, gap, nearest = -math.inf, _FIRST_GAP * math.sqrt(step.frequency), 0.0
    while nearest < math.inf and beam.work[0] < last_node:
        ceiling, nearest = path[0].bound + gap, math.inf
        depth, arrived = 0, True
        next_change[0, _MORE] = next_change[0, _FEWER] = 0
        while depth >= 0:
            beam.work[0] += 1
            node = path[depth]
            room, bound = capacity - node.size, node.bound
            if arrived:
                fits = room >= 0 and node.pieces <= most[PIECES] and node.lengths <= most[LENGTHS]
                if fits and scratch.has_other_limits:
                    beam.work[0] += step.rows // 4
                    fits = _load_counts(shop, scratch, step)
                node.fits = fits
            # Offer this pattern, and the one with a change that closes its room, however dear.
            for closed in range(2 if arrived and node.fits and bound >= floor else 0):
                row, rest, total, closer = rows[0], room, bound, scratch.closers[room >> shift]
                if closed:
                    row, rest, total = rows[closer.row], room - closer.growth, total + closer.loss
                    if closer.stamp != stamp or rest < 0 or row.count != row.base:
                        break
                if rest <= max_waste and total + ratio * rest < cutoff:
                    count = row.count
                    row.count = closer.count if closed else count
                    _offer(shop, scratch, step)
                    row.count, cutoff = count, threshold(beam, step.level + 1)

            direction = _MORE if node.fits else _FEWER
            change = scratch.changes[direction, next_change[depth, direction]]
            bound += change.loss
            if bound >= min(cutoff, ceiling) or depth == _MAX_DEPTH or beam.work[0] > last_node:
                nearest = min(nearest, bound) if ceiling <= bound < cutoff else nearest
                depth, arrived = depth - 1, False
                if depth >= 0:
                    row = rows[path[depth].changed_row]
                    row.count = row.base
                continue
            next_change[depth, direction] += 1
            row = rows[change.row]
            arrived = row.count == row.base
            if arrived:
                row.count, node.changed_row = change.count, change.row
                for each in range(2):
                    next_change[depth + 1, each] = next_change[depth, each]
                depth += 1
                child = path[depth]
                child.size, child.bound = node.size + change.growth, bound
                child.pieces = node.pieces + row.count - row.base
                child.lengths = node.lengths + int(row.base == 0) - int(row.count == 0)
        floor, gap = ceiling, _GAP_GROWTH * max(gap, nearest - path[0].bound)


@kernel
def _load_counts(shop: ShopData, scratch: Expansion, step: NextRun) -> bool:
    """Work out the load of the current counts. False if they have no room."""
    rules.clear(scratch.load)
    for row in scratch.rows[: step.rows]:
        if row.count:
            rules.add(shop, scratch.load, scratch.load, row.item, row.count, True)
            if not rules.has_room(shop, step.stock, scratch.load):
                return False
    return True


@kernel
def _offer(shop: ShopData, scratch: Expansion, step: NextRun) -> None:
    """Give the next level the state that the current counts lead to, if it is new and good."""
    beam, scale = scratch.beam, scratch.scale
    rows, level, items = scratch.rows[: step.rows], step.level + 1, len(shop.size)
    slack = step.slack - step.frequency * scale.worth[step.stock]
    score, key, spare_pieces = -step.variety, level, 0.0
    beam.work[0] += step.rows // 2
    for row in rows:
        item, left = row.item, row.left
        if row.count:
            made = min(left, row.count * step.frequency)
            left -= made
            if 0 < left < scratch.fewest_left[item]:
                return
            slack += made * scale.price[item]
            score += burden(scale.weight[item], row.urgency * step.per_object, left)
        else:
            score += row.burden
        if left:
            spare_pieces -= left
            key = (key ^ (key >> 29) ^ left ^ (item << 44)) * MIXER
    if slack < 0:
        return
    score += tightness(scale, slack)
    parent = beam.states[step.level, step.place]
    for stock in range(len(shop.capacity)):
        objects = parent[LEFT + items + stock] - step.frequency * (stock == step.stock)
        key = (key ^ (key >> 29) ^ objects) * MIXER
        spare_pieces += float(objects) * shop.rules.most[stock, PIECES]
    cell = (key >> 32) & (len(beam.seen) - 1)
    if spare_pieces < 0 or score >= threshold(beam, level) or beam.seen[cell] == key:
        return
    if not (_load_counts(shop, scratch, step) and rules.is_pattern(shop, step.stock, scratch.load)):
        return
    beam.seen[cell] = key
    child = add_child(beam, step.level, step.place, step.stock, step.frequency, score)
    left_after = beam.states[level, child, LEFT:]
    left_after[items + step.stock] -= step.frequency
    for row in rows:
        left_after[row.item] = max(row.left - row.count * step.frequency, 0)
    beam.work[0] += items
