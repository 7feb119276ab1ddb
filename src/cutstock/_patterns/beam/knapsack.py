"""The patterns that lower a state's score most at one frequency.

This is a knapsack. Its Lagrangian relaxation gives a base pattern and a bound on the score. A
depth-first search then changes a few counts, the cheapest changes first: it takes pieces out while
the pattern is too full, and puts pieces in while it is not. Unlike a table over lengths, it yields
many good patterns, takes any shop rule, and does not care how long the stock is.
"""

import math

from cutstock._core.shop import ShopData, has_room, holds
from cutstock._native.jit import inlined, kernel
from cutstock._patterns.beam.score import Scale, Step, burden, tightness, waste_price
from cutstock._patterns.beam.scratch import (
    BASE,
    BUCKETS,
    BURDEN,
    CHANGED_ROW,
    COUNT,
    DISTINCT,
    FEWER,
    GROWTH,
    ITEM,
    LOAD,
    MAX_CHANGES,
    MAX_DEPTH,
    MORE,
    MOST,
    NEW_COUNT,
    PIECES,
    PIECES_LEFT,
    RATIO,
    ROW,
    SPAN,
    STAMP,
    URGENCY,
    Scratch,
)
from cutstock._patterns.beam.state import (
    FREQUENCY,
    LEFT,
    MIXER,
    PARENT,
    STOCK,
    Beam,
    admit,
    threshold,
)

_MAX_NODES = 4000
_NEARBY = 6  # counts are tried this far from none, and from the most
_FIRST_GAP = 0.02  # times the root of the frequency, which is how gains grow
_GAP_GROWTH = 1.7
_FEE_STEPS, _FEE_SHARE = 8, 0.25  # of the mean gain, at each step


@kernel
def offer_patterns(shop: ShopData, beam: Beam, scale: Scale, scratch: Scratch, step: Step) -> None:
    """Offer the next level the states that the best patterns lead to."""
    rows, capacity, fees = scratch.rows, shop.capacity[step.stock], scratch.fees
    fees[0] = fees[1] = ratio = bound = 0.0
    load = pieces = distinct = 0
    # Raise the fee for a piece, or for a length, until the greedy pattern keeps that limit.
    for attempt in range(_FEE_STEPS):
        ratio = _critical_ratio(shop, scale, scratch, step)
        beam.work[0] += 6 * step.rows
        bound = tightness(scale, step.slack) - step.variety - ratio * capacity
        bound += waste_price(scale, step.slack) * step.frequency * scale.worth[step.stock]
        bound -= fees[0] * shop.max_pieces + fees[1] * shop.max_distinct
        load, pieces, distinct, gains = 0, 0, 0, 0.0
        for row in range(step.rows):
            base = rows[row, BASE] if scratch.terms[row, RATIO] < 0 else 0
            rows[row, COUNT] = rows[row, BASE] = base
            bound += scratch.terms[row, BURDEN]
            if base:
                load += base * shop.size[rows[row, ITEM]]
                pieces, distinct = pieces + base, distinct + 1
                gains += _gain(shop, scale, scratch, step, row, base)
        bound += ratio * load - gains
        if has_room(shop, step.stock, 0, pieces, distinct) or attempt == _FEE_STEPS - 1:
            break
        fees[0] += _FEE_SHARE * gains / pieces * (pieces > shop.max_pieces)
        fees[1] += _FEE_SHARE * gains / distinct * (distinct > shop.max_distinct)
    gap = threshold(beam, step.level + 1) - bound
    if gap > 0:
        stamp = _list_changes(shop, beam, scale, scratch, step, ratio, gap)
        scratch.path[0, LOAD], scratch.path_bound[0] = load, bound
        scratch.path[0, PIECES], scratch.path[0, DISTINCT] = pieces, distinct
        _search(shop, beam, scale, scratch, step, ratio, stamp)


@inlined
def _is_stranded(shop: ShopData, item: int, left: int) -> bool:
    """Whether the shortest run would make too many of the pieces left."""
    return bool(0 < left < shop.min_run - (shop.most[item] - shop.demand[item]))


@inlined
def _gain(
    shop: ShopData, scale: Scale, scratch: Scratch, step: Step, row: int, count: int
) -> float:
    """How far so many pieces of a row lower the score, with the slack's term made linear."""
    item, left = scratch.rows[row, ITEM], scratch.rows[row, PIECES_LEFT]
    made = min(left, count * step.frequency)
    if _is_stranded(shop, item, left - made):
        return -math.inf
    after = burden(scale.weight[item], scratch.terms[row, URGENCY] * step.per_object, left - made)
    saved_waste = waste_price(scale, step.slack) * scale.price[item] * made
    fees = scratch.fees[0] * count + scratch.fees[1] * (count > 0)
    return float(scratch.terms[row, BURDEN] - after + saved_waste - fees)


@inlined
def _critical_ratio(shop: ShopData, scale: Scale, scratch: Scratch, step: Step) -> float:
    """The gain for each unit of size at which a greedy pattern overflows.

    The rows that it holds before that get a negative RATIO, and their counts are in BASE.
    """
    rows, terms, capacity = scratch.rows, scratch.terms, shop.capacity[step.stock]
    for row in range(step.rows):
        item, left = rows[row, ITEM], rows[row, PIECES_LEFT]
        terms[row, BURDEN] = burden(scale.weight[item], terms[row, URGENCY] * step.per_object, left)
        most = math.ceil(left / step.frequency)
        surplus = most * step.frequency - left
        unwanted = surplus > shop.most[item] - shop.demand[item]
        most -= unwanted | (surplus * scale.price[item] > step.slack)
        if float(most) * shop.size[item] > capacity:
            most = capacity // shop.size[item]
        rows[row, MOST] = most = min(most, shop.max_pieces)
        terms[row, RATIO] = terms[row, SPAN] = 0.0
        # Gains are convex in the count, short of a last piece that makes too many or too few.
        is_awkward = most * step.frequency > left - shop.min_run and most * step.frequency != left
        for count in range(max(1, most - is_awkward), most + 1):
            span = float(count * shop.size[item])
            ratio = _gain(shop, scale, scratch, step, row, count) / span
            if ratio > terms[row, RATIO]:
                terms[row, RATIO], terms[row, SPAN], rows[row, BASE] = ratio, span, count
    room = float(capacity)
    while True:
        best = 0
        for row in range(1, step.rows):
            if terms[row, RATIO] > terms[best, RATIO]:
                best = row
        room -= terms[best, SPAN]
        if terms[best, RATIO] <= 0 or room < 0:
            return max(0.0, float(terms[best, RATIO]))
        terms[best, RATIO] = -1.0


@inlined
def _list_changes(
    shop: ShopData, beam: Beam, scale: Scale, scratch: Scratch, step: Step, ratio: float, gap: float
) -> int:
    """Sort the changes that lose less than `gap`. Returns the stamp of the closers among them."""
    rows, changes, losses = scratch.rows, scratch.changes, scratch.losses
    more = fewer = work = 0
    closers, stamp, shift = scratch.closers, beam.work[0], _bucket_shift(shop.capacity[step.stock])
    for row in range(step.rows):
        base, most, size = rows[row, BASE], rows[row, MOST], shop.size[rows[row, ITEM]]
        at_base = _gain(shop, scale, scratch, step, row, base) if base else 0.0
        count = 0 if base else 1
        while count <= most:
            growth = (count - base) * size
            loss = max(
                0.0, at_base - _gain(shop, scale, scratch, step, row, count) + ratio * growth
            )
            if growth and loss < gap:
                if growth > 0:
                    bucket = growth >> shift
                    if closers[bucket, STAMP] != stamp or loss < scratch.closer_losses[bucket]:
                        closers[bucket, ROW], closers[bucket, NEW_COUNT] = row, count
                        closers[bucket, GROWTH], closers[bucket, STAMP] = growth, stamp
                        scratch.closer_losses[bucket] = loss
                    direction, at, more = MORE, more, min(more + 1, MAX_CHANGES)
                else:
                    direction, at, fewer = FEWER, fewer, min(fewer + 1, MAX_CHANGES)
                moves = at
                while at and losses[direction, at - 1] > loss:
                    losses[direction, at] = losses[direction, at - 1]
                    for field in range(3):
                        changes[direction, at, field] = changes[direction, at - 1, field]
                    at -= 1
                losses[direction, at], changes[direction, at, GROWTH] = loss, growth
                changes[direction, at, ROW], changes[direction, at, NEW_COUNT] = row, count
                work += (moves - at) // 2
            work += 2
            count = max(count + 1, most - _NEARBY) if count >= _NEARBY else count + 1
    losses[MORE, more] = losses[FEWER, fewer] = math.inf
    beam.work[0] += work
    return int(stamp)


@inlined
def _bucket_shift(capacity: int) -> int:
    shift = 0
    while capacity >> shift >= BUCKETS:
        shift += 1
    return shift


@inlined
def _search(
    shop: ShopData, beam: Beam, scale: Scale, scratch: Scratch, step: Step, ratio: float, stamp: int
) -> None:
    """Try sets of changes in bands of rising loss, so that the best come before nodes run out."""
    rows, path, changes, losses = scratch.rows, scratch.path, scratch.changes, scratch.losses
    capacity, closers = shop.capacity[step.stock], scratch.closers
    shift = _bucket_shift(capacity)
    least_load = (scale.worth[step.stock] - step.slack / step.frequency) / scale.density - 0.5
    max_waste = capacity * (1 + 1e-15) - max(least_load, shop.min_used)

    cutoff, last_node = threshold(beam, step.level + 1), beam.work[0] + _MAX_NODES
    floor, gap, nearest = -math.inf, _FIRST_GAP * math.sqrt(step.frequency), 0.0
    while nearest < math.inf and beam.work[0] < last_node:
        ceiling, nearest = scratch.path_bound[0] + gap, math.inf
        depth, arrived = 0, True
        path[0, MORE] = path[0, FEWER] = 0
        while depth >= 0:
            beam.work[0] += 1
            room, bound = capacity - path[depth, LOAD], scratch.path_bound[depth]
            pieces, distinct = path[depth, PIECES], path[depth, DISTINCT]
            fits = has_room(shop, step.stock, path[depth, LOAD], pieces, distinct)
            # Offer this pattern, and the one with a change that closes its room, however dear.
            for closed in range(2 if arrived and fits and bound >= floor else 0):
                row, rest, total, bucket = 0, room, bound, room >> shift
                if closed:
                    row, rest = closers[bucket, ROW], room - closers[bucket, GROWTH]
                    total += scratch.closer_losses[bucket]
                    stale = closers[bucket, STAMP] != stamp
                    if stale or rest < 0 or rows[row, COUNT] != rows[row, BASE]:
                        break
                if rest <= max_waste and total + ratio * rest < cutoff:
                    count = rows[row, COUNT]
                    rows[row, COUNT] = closers[bucket, NEW_COUNT] if closed else count
                    _offer(shop, beam, scale, scratch, step, capacity - rest)
                    rows[row, COUNT], cutoff = count, threshold(beam, step.level + 1)

            direction = MORE if fits else FEWER
            at = path[depth, direction]
            bound += losses[direction, at]
            if bound >= min(cutoff, ceiling) or depth == MAX_DEPTH or beam.work[0] > last_node:
                nearest = min(nearest, bound) if ceiling <= bound < cutoff else nearest
                depth, arrived = depth - 1, False
                if depth >= 0:
                    row = path[depth, CHANGED_ROW]
                    rows[row, COUNT] = rows[row, BASE]
                continue
            path[depth, direction], row = at + 1, changes[direction, at, ROW]
            arrived = rows[row, COUNT] == rows[row, BASE]
            if arrived:
                rows[row, COUNT], path[depth, CHANGED_ROW] = changes[direction, at, NEW_COUNT], row
                path[depth + 1, MORE], path[depth + 1, FEWER] = (
                    path[depth, MORE],
                    path[depth, FEWER],
                )
                path[depth + 1, LOAD] = capacity - room + changes[direction, at, GROWTH]
                path[depth + 1, PIECES] = pieces + rows[row, COUNT] - rows[row, BASE]
                path[depth + 1, DISTINCT] = (
                    distinct + int(rows[row, BASE] == 0) - int(rows[row, COUNT] == 0)
                )
                scratch.path_bound[depth + 1] = bound
                depth += 1
        floor, gap = ceiling, _GAP_GROWTH * max(gap, nearest - scratch.path_bound[0])


@kernel
def _offer(
    shop: ShopData, beam: Beam, scale: Scale, scratch: Scratch, step: Step, load: int
) -> None:
    """Give the next level the state that the current counts lead to, if it is new and good."""
    rows, level, items = scratch.rows, step.level + 1, len(shop.size)
    slack = step.slack - step.frequency * scale.worth[step.stock]
    pieces, distinct, score, key, spare_pieces = 0, 0, -step.variety, level, 0.0
    beam.work[0] += step.rows // 2
    for row in range(step.rows):
        item, left, count = rows[row, ITEM], rows[row, PIECES_LEFT], rows[row, COUNT]
        if count:
            made = min(left, count * step.frequency)
            pieces, distinct, left = pieces + count, distinct + 1, left - made
            if _is_stranded(shop, item, left):
                return
            slack += made * scale.price[item]
            score += burden(scale.weight[item], scratch.terms[row, URGENCY] * step.per_object, left)
        else:
            score += scratch.terms[row, BURDEN]
        if left:
            spare_pieces -= left
            key = (key ^ (key >> 29) ^ left ^ (item << 44)) * MIXER
    if slack < 0 or not holds(shop, step.stock, load, pieces, distinct):
        return
    score += tightness(scale, slack)
    parent = beam.states[step.level, step.place]
    for stock in range(len(shop.capacity)):
        objects = parent[LEFT + items + stock] - step.frequency * (stock == step.stock)
        key = (key ^ (key >> 29) ^ objects) * MIXER
        spare_pieces += float(objects) * shop.max_pieces
    cell = (key >> 32) & (len(beam.seen) - 1)
    if spare_pieces < 0 or score >= threshold(beam, level) or beam.seen[cell] == key:
        return
    beam.seen[cell] = key
    child = beam.states[level, admit(beam, level, score)]
    for field in range(len(child)):
        child[field] = parent[field]
    child[PARENT], child[STOCK], child[FREQUENCY] = step.place, step.stock, step.frequency
    child[LEFT + items + step.stock] -= step.frequency
    for row in range(step.rows):
        left = rows[row, PIECES_LEFT] - rows[row, COUNT] * step.frequency
        child[LEFT + rows[row, ITEM]] = max(left, 0)
    beam.work[0] += items
