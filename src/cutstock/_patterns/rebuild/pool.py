"""Lists the patterns that lose so little, by the LP's prices, that a part can use them."""

from typing import NamedTuple

import numpy as np

from cutstock._core.lines import END, LOSS, PAIRS, STOCK
from cutstock._core.shop import ShopData, has_room, holds
from cutstock._native.jit import Ints, Ints2, entry, inlined

MAX_DISTINCT = 8
"""The most lengths in a listed pattern."""

LINE = PAIRS + 2 * (MAX_DISTINCT + 1)

WHOLE = 1 << 32
"""The worth of the most valuable stock."""

NOISE = 1 << 9
"""A loss below this is the LP's rounding."""

_ROOMS = 2048
_NODES_PER_PATTERN = 100
_ITEM, _COUNT, _LOAD, _PIECES, _PRICE = range(5)


class Subproblem(NamedTuple):
    """What some runs must make, and what they may use.

    Its rows are the shop's items, then the stocks whose objects are counted, and last the slack.
    """

    shop: ShopData  # of the part alone
    start: Ints  # by row: the pieces to make, the objects to cut, or the loss that is allowed
    spare: Ints  # by row: the surplus that is allowed
    price: Ints  # by row
    worth: Ints  # by stock
    stock_row: Ints  # by stock; -1 if the slack alone limits it


def list_patterns(part: Subproblem, most: int) -> tuple[Ints2, int, int]:
    """Up to `most` patterns of least loss, the loss up to which they are all, and the work.

    There are none if even those that lose nothing are too many.
    """
    pool = np.empty((4 * most, LINE), np.int64)
    rooms = min(_ROOMS, int(part.shop.capacity.max())) + 1
    richest = np.empty((len(part.shop.size) + 1, rooms), np.int64)
    path = np.zeros((MAX_DISTINCT + 1, 5), np.int64)
    count, max_loss, work = _list_patterns(part, pool, richest, path)
    return pool[:count], max_loss, work + richest.size


@entry
def _list_patterns(
    part: Subproblem, pool: Ints2, richest: Ints2, path: Ints2
) -> tuple[int, int, int]:
    shop, items = part.shop, len(part.shop.size)
    shift = _fill_richest(part, richest)
    listed, nodes, max_loss = 0, 0, part.start[-1] // shop.min_run
    for stock in range(len(shop.capacity)):
        capacity, worth = shop.capacity[stock], part.worth[stock]
        depth = path[0, _ITEM] = path[0, _COUNT] = 0
        while depth >= 0:
            nodes += 1
            step = path[depth]
            item, count, least = step[_ITEM], step[_COUNT] + 1, worth - max_loss - NOISE
            if step[_PRICE] + richest[item, (capacity - step[_LOAD]) >> shift] < least:
                item = items
            if item == items:
                depth -= 1
                continue
            load, pieces = step[_LOAD] + count * shop.size[item], step[_PIECES] + count
            if count > part.start[item] or not has_room(shop, stock, load, pieces, depth + 1):
                step[_ITEM], step[_COUNT] = item + 1, 0
                continue
            step[_COUNT], price = count, step[_PRICE] + count * part.price[item]
            if price >= least and holds(shop, stock, load, pieces, depth + 1):
                _write(part, pool[listed], path, depth + 1, stock, worth - price)
                listed += pool[listed, LOSS] <= max_loss
                while 4 * listed >= len(pool) and max_loss:
                    listed, max_loss = _thin_out(pool[:listed])
            if listed == len(pool) or nodes > _NODES_PER_PATTERN * len(pool):
                return 0, 0, 3 * nodes
            if depth + 1 < MAX_DISTINCT and has_room(shop, stock, load + 1, pieces + 1, depth + 2):
                depth += 1
                step = path[depth]
                step[_ITEM], step[_COUNT] = item + 1, 0
                step[_LOAD], step[_PIECES], step[_PRICE] = load, pieces, price
    return listed, max_loss, 3 * nodes


@inlined
def _fill_richest(part: Subproblem, richest: Ints2) -> int:
    """Bound the price that the items from each on can put in a room. Returns the rooms' shift."""
    shop, rooms, shift = part.shop, richest.shape[1], 0
    for capacity in shop.capacity:
        while capacity >> shift >= rooms:
            shift += 1
    for room in range(rooms):
        richest[-1, room] = 0
    for item in range(len(shop.size) - 1, -1, -1):
        size, price = shop.size[item] >> shift, max(0, part.price[item]) * (part.start[item] > 0)
        best, later = richest[item], richest[item + 1]
        for room in range(rooms):
            best[room] = later[room] + (0 if size else price * part.start[item])
        for room in range(size if size else rooms, rooms):
            best[room] = max(best[room], best[room - size] + price)
    return shift


@inlined
def _write(part: Subproblem, line: Ints, path: Ints2, distinct: int, stock: int, loss: int) -> None:
    end = PAIRS
    for depth in range(distinct):
        line[end], line[end + 1] = path[depth, _ITEM], path[depth, _COUNT]
        end += 2
    if part.stock_row[stock] >= 0:
        line[end], line[end + 1] = part.stock_row[stock], 1
        end += 2
    line[STOCK], line[LOSS], line[END] = stock, loss if loss >= NOISE else 0, end


@inlined
def _thin_out(pool: Ints2) -> tuple[int, int]:
    """Drop the patterns of greatest loss from a full pool. Returns those left, and their limit."""
    kept = max_loss = 0
    for line in pool:
        max_loss = max(max_loss, line[LOSS] * 3 // 4)
    for line in pool:
        if line[LOSS] <= max_loss:
            for field in range(line[END]):
                pool[kept, field] = line[field]
            kept += 1
    return kept, max_loss
