"""The rules on a pattern as upper limits on sums, which the nodes of an arc-flow graph can hold."""

import numpy as np

from cutstock._core.rules.table import LENGTHS, OTHERS, SIZE, UNLIMITED
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import Ints2


def has_only_sums(shop: ShopData) -> bool:
    """Whether `as_upper_limits` holds every rule, in sums that cannot overflow.

    A sum cannot tell whether a group, or a length that has a least, was counted before.
    """
    rules, density = shop.rules, (shop.rules.weight / shop.size[:, None]).max(initial=0)
    counts = len(rules.counted_in) or rules.least[:, LENGTHS].any()
    return bool(not counts and density * shop.capacity.max() <= UNLIMITED)


def as_upper_limits(shop: ShopData) -> tuple[Ints2, Ints2]:
    """Weights by item and limit, and the limits by stock. A least is a limit on negated weights.

    The first three are the table's. Of its other ranges, only the ends that can bind follow.
    """
    weight, least, most = shop.rules.weight, shop.rules.least, shop.rules.most.copy()
    most[:, SIZE] = shop.capacity
    capped, floored = most.min(axis=0) < UNLIMITED, least.max(axis=0) > 0
    capped[:OTHERS] = True
    floored[SIZE] &= not any(_implies_size(shop, each) for each in range(OTHERS, len(floored)))
    weights = np.hstack([weight[:, capped], -weight[:, floored]])
    return weights, np.hstack([most[:, capped], -least[:, floored]])


def _implies_size(shop: ShopData, measure: int) -> bool:
    """Whether the pieces that reach the least of a sum always reach the least size too."""
    weight = shop.rules.weight[:, measure]
    heaviest, beyond = max(1, int(weight.max())), int((shop.size - weight).min())
    floors = shop.rules.least[:, [measure, SIZE]].tolist()
    return beyond >= 0 and all(n + ceil_div(n, heaviest) * beyond >= size for n, size in floors)
