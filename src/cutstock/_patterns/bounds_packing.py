"""Lower bounds on patterns that need no search."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from cutstock._core.rules.patterns import most_of
from cutstock._core.rules.runs import shortest_run
from cutstock._core.rules.table import LENGTHS, PIECES
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Ints

# Sizes are rounded down to this many bits and counts capped, so that their sums fit in an int64.
_SIZE_BITS = 28
_MAX_COUNT = 2**20

# Each threshold costs one pass over the lengths; more than these hardly ever raise the bound.
_THRESHOLDS = 32


class Pricing(NamedTuple):
    """The prices of a `Relaxation`, as Python integers."""

    price: list[int]
    worth: list[int]
    scale: Fraction

    def premiums(self, shop: ShopData, costs: Sequence[int]) -> list[int]:
        """By stock, how far the worth of all objects on hand is above their cost, rounded up."""
        above, below = self.scale.numerator, self.scale.denominator
        stocks = zip(self.worth, costs, shop.available.tolist(), strict=True)
        return [max(0, -((above * cost - below * worth) * n // below)) for worth, cost, n in stocks]

    def ordered(self, shop: ShopData) -> int:
        """The least price of all that a valid plan makes."""
        items = zip(self.price, shop.demand.tolist(), shop.most.tolist(), strict=True)
        return sum(price * (demand if price > 0 else most) for price, demand, most in items)

    def slack(self, shop: ShopData, costs: Sequence[int], max_cost: int) -> int:
        """The most price that a plan within `max_cost` can lose.

        It loses what each object falls short of its stock's worth, the price of its surplus, and
        the premium of each stock that it leaves unused.
        """
        return self.scale * max_cost // 1 + sum(self.premiums(shop, costs)) - self.ordered(shop)


def _fewest_to_reach(total: int, supplies: Iterable[tuple[int, int]]) -> int:
    """The fewest things whose values add up to `total`, given `(value, number on hand)` pairs."""
    taken = 0
    for value, number in sorted(supplies, reverse=True):
        if total <= 0 or value <= 0:
            break
        taken += min(number, -(-total // value))
        total -= value * number
    return taken


def _total(values: Iterable[int], counts: Iterable[int]) -> int:
    return sum(value * count for value, count in zip(values, counts, strict=True))


def _bins(size: Ints, count: Ints, capacity: int) -> int:
    """A bound on the bins that hold the pieces, from two families of dual feasible functions."""
    shift = max(0, capacity.bit_length() - _SIZE_BITS)
    size, count, capacity = size >> shift, np.minimum(count, _MAX_COUNT), capacity >> shift
    long = 2 * size > capacity
    short = size[~long & (size > 0)]
    step = short[:: -(-len(short) // _THRESHOLDS) or 1, np.newaxis]
    # Martello and Toth: pieces below a threshold count for nothing, and those that leave less, all.
    rounded = np.where(size > capacity - step, capacity, np.where(size < step, 0, size))
    # Carlier, Clautiaux and Moukrim: count whole thresholds, in long pieces by what they leave.
    steps = capacity // step
    counted = 2 * np.where(long, steps - (capacity - size) // step, size // step)
    counted = np.where(2 * size == capacity, steps, counted)
    return max(
        int(count[long].sum()),
        int((-(-(rounded @ count) // max(1, capacity))).max(initial=0)),
        int((-(-(counted @ count) // (2 * steps[:, 0]))).max(initial=0)),
    )


def packing_bound(
    shop: ShopData, costs: Sequence[int], max_cost: int, pricing: Pricing | None
) -> int:
    """A bound on the patterns of any plan for the shop that costs at most `max_cost`.

    No frequency is above the objects that can be bought of one stock, so one object of each pattern
    together hold at least demand / that number of each length. This bounds the packing of those.
    """
    objects = [
        min(available, max_cost // cost if cost else UNLIMITED)
        for cost, available in zip(costs, shop.available.tolist(), strict=True)
    ]
    shortest = shortest_run(shop)
    runs = [number // shortest for number in objects]
    if not len(shop.size) or not any(runs):
        return 0
    size, capacity, demand = shop.size.tolist(), shop.capacity.tolist(), shop.demand.tolist()
    count = -(-shop.demand // max(objects))
    pieces = count.tolist()
    longest = max(room for room, number in zip(capacity, runs, strict=True) if number)
    whole_stocks = [(room * number, 1) for room, number in zip(capacity, objects, strict=True)]
    bounds = [
        _bins(shop.size, count, longest),
        -(-sum(pieces) // max(1, most_of(shop, PIECES))),
        -(-len(size) // max(1, most_of(shop, LENGTHS))),
        _fewest_to_reach(_total(size, pieces), zip(capacity, runs, strict=True)),
        _fewest_to_reach(_total(size, demand), whole_stocks),
    ]
    if pricing is not None:
        limits = zip(pricing.price, pieces, shop.most.tolist(), strict=True)
        priced = sum(price * (n if price > 0 else most // shortest) for price, n, most in limits)
        bounds.append(_fewest_to_reach(priced, zip(pricing.worth, runs, strict=True)))
        # Bargain stocks take a pattern each, but for the few that the slack lets go unused.
        slack = pricing.slack(shop, costs, max_cost)
        unused = accumulate(sorted(pricing.premiums(shop, costs)))
        bounds.append(sum(lost > slack for lost in unused))
    return max(bounds)
