"""What searches ask about a pattern: whether pieces may be added, and whether it is finished.

A search keeps the load of each pattern that it builds, and changes it only through `add`. Tables
are indexed one axis at a time, so that Python can ask the same questions of lists.
"""

import numpy as np

from cutstock._core.rules.table import LENGTHS, OTHERS, PIECES, SIZE, UNLIMITED
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.bits import bit_count
from cutstock._native.jit import Ints, inlined


def new_loads(shop: ShopData, *shape: int) -> Ints:
    """An array of this shape, with one more axis for the load of an empty pattern."""
    return np.zeros((*shape, shop.rules.most.shape[1] + shop.rules.member.shape[1]), np.int64)


@inlined
def clear(load: Ints) -> None:
    """Make a load that of an empty pattern."""
    for field in range(len(load)):
        load[field] = 0


@inlined
def add(shop: ShopData, load: Ints, after: Ints, item: int, count: int, is_new: bool) -> None:
    """Set `after`, which may be `load` itself, to the load with so many more pieces of an item.

    `is_new` says that the pattern lacks the item. `count` must fit an empty pattern, or be 0.
    """
    rules = shop.rules
    after[SIZE], after[PIECES] = load[SIZE] + count * shop.size[item], load[PIECES] + count
    after[LENGTHS] = load[LENGTHS] + (is_new and count > 0)
    if len(load) > OTHERS:
        weight = rules.weight[item]
        for measure in range(OTHERS, len(weight)):
            after[measure] = load[measure] + count * weight[measure]
        for word in range(len(rules.counted_in)):
            touched = rules.member[item][word] & ~load[len(weight) + word] if count else 0
            after[len(weight) + word] = load[len(weight) + word] | touched
            after[rules.counted_in[word]] += bit_count(touched)


@inlined
def same_load(load: Ints, other: Ints) -> bool:
    """Whether two patterns on one stock can take the same pieces, of items that both lack."""
    field = 0
    while field < len(load) and load[field] == other[field]:
        field += 1
    return field == len(load)


@inlined
def has_room(shop: ShopData, stock: int, load: Ints) -> bool:
    """Whether a load keeps the rules that more pieces could only break."""
    most = shop.rules.most[stock]
    fits = load[SIZE] <= shop.capacity[stock]
    fits &= (load[PIECES] <= most[PIECES]) & (load[LENGTHS] <= most[LENGTHS])
    for measure in range(OTHERS, len(most)):
        fits &= load[measure] <= most[measure]
    return bool(fits)


@inlined
def is_pattern(shop: ShopData, stock: int, load: Ints) -> bool:
    """Whether a load is that of a valid pattern."""
    least, valid = shop.rules.least[stock], load[PIECES] > 0 and has_room(shop, stock, load)
    for measure in range(len(least) if shop.rules.has_floor else 0):
        valid &= load[measure] >= least[measure]
    return bool(valid)


@inlined
def fitting(shop: ShopData, stock: int, load: Ints, item: int, is_new: bool) -> int:
    """The most pieces of an item that can join a load which has room."""
    rules, most, room = shop.rules, shop.rules.most[stock], shop.capacity[stock] - load[SIZE]
    if room < shop.size[item] or load[LENGTHS] + is_new > most[LENGTHS]:
        return 0
    count = min(room // shop.size[item], most[PIECES] - load[PIECES])
    for measure in range(OTHERS, len(most)):
        left, weight = most[measure] - load[measure], rules.weight[item][measure]
        for word in range(len(rules.counted_in)):
            if rules.counted_in[word] == measure:
                left -= bit_count(rules.member[item][word] & ~load[len(most) + word])
        count = 0 if left < 0 else min(count, left // weight) if weight else count
    return int(count)


@inlined
def try_add(shop: ShopData, stock: int, load: Ints, item: int, count: int) -> bool:
    """Add any number of pieces of a new item to a load that has room, if they fit."""
    fits = count <= fitting(shop, stock, load, item, True)
    add(shop, load, load, item, count if fits else 0, True)
    return fits


@inlined
def wanting(shop: ShopData, stock: int, load: Ints, item: int) -> int:
    """The fewest pieces of an item that lift every measure that they add to up to its least."""
    least, weight, count = shop.rules.least[stock], shop.rules.weight[item], 0
    for measure in range(len(least)):
        if weight[measure]:
            count = max(count, ceil_div(least[measure] - load[measure], weight[measure]))
    return count


@inlined
def size_wanting(shop: ShopData, stock: int, load: Ints) -> int:
    """No less size lifts every measure up to its least. It is 0 just if they are all there."""
    least, size = shop.rules.least[stock], 0
    for measure in range(len(least) if shop.rules.has_floor else 0):
        short, densest = least[measure] - load[measure], shop.rules.densest[measure]
        size = max(size, ceil_div(short, densest) if densest > 1 else short)
    return size


@inlined
def padding(shop: ShopData, stock: int, load: Ints, item: int, is_new: bool) -> int:
    """The most pieces of an item that fit a load, and that can help to make it a pattern."""
    if is_pattern(shop, stock, load):
        return 0
    return min(max(1, wanting(shop, stock, load, item)), fitting(shop, stock, load, item, is_new))


def most_of(shop: ShopData, measure: int) -> int:
    """No pattern on any stock has more of a measure. It is for bounds and for steering."""
    return int(shop.rules.most[:, measure].max())


def has_other_limits(shop: ShopData) -> bool:
    """Whether a load can lack room for more than its size, its pieces and its lengths."""
    return bool((shop.rules.most[:, OTHERS:] < UNLIMITED).any())


def loosest(shop: ShopData) -> ShopData:
    """A relaxation of the shop: each stock takes every pattern of any other that fits it."""
    least, most = np.empty_like(shop.rules.least), np.empty_like(shop.rules.most)
    least[:], most[:] = shop.rules.least.min(axis=0), shop.rules.most.max(axis=0)
    return shop._replace(rules=shop.rules._replace(least=least, most=most))
