"""Splitting by frequency: plans under rules on runs, from a few orders that have none.

A dive tends to leave demands that no runs can meet together. But if each demand is written as a sum
of frequencies first, the pieces of each frequency are an order with no rule on runs.
"""

import math
from collections.abc import Callable
from operator import mul
from random import Random

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.instance import Column, Runs, pieces_made
from cutstock._core.order import Order, joined
from cutstock._core.prices import DualPrices, prices_by_size
from cutstock._core.rules.asking import stocks_allowing
from cutstock._core.rules.runs import at_any_frequency
from cutstock._core.shop import UNLIMITED
from cutstock._material.dive import whole_runs
from cutstock._material.record import Record
from cutstock._native.jit import Ints

_MAX_PIECES = 50_000  # that are left to split
_HELD_BACK = (0, 0.5, 1, 2, 4)  # shortest runs of each of the LP's patterns
_WORK_A_TRY, _WORK_A_PIECE = 300_000, 300


def try_split(
    record: Record,
    prices: DualPrices,
    amounts: dict[Column, float],
    solve: Callable[[Order], Runs | None],
    budget: Budget,
    rng: Random,
) -> None:
    """Cut most of the LP's solution, split the rest at random, and solve it if that may pay."""
    order = record.order.firm
    runs = whole_runs(order, amounts, rng.choice(_HELD_BACK))
    left = order.after(runs)
    pieces = sum(left.shop.demand.tolist())
    budget.spend(_WORK_A_TRY + _WORK_A_PIECE * min(pieces, _MAX_PIECES))
    if not 0 < pieces <= _MAX_PIECES:
        return
    shares = _shares(left, rng)
    spare = left.shop.most - sum(frequency * share for frequency, share in shares.items())
    parts = {each: _part(left, each, share, spare) for each, share in shares.items()}
    budget.spend(_WORK_A_TRY * len(parts))
    floors = {each: each * _least_cost(part, prices) for each, part in parts.items()}
    if order.stock_cost(runs) + sum(floors.values()) >= record.cost:
        return
    # The smallest part is the likeliest to fail.
    for frequency in sorted(shares, key=floors.__getitem__):
        found = solve(_part(order.after(runs), frequency, shares[frequency], spare))
        if found is None:
            return
        spare += frequency * (shares[frequency] - pieces_made(found, len(spare)))
        runs = joined([*runs.items(), *((each, frequency * n) for each, n in found.items())])
        del floors[frequency]
        if order.stock_cost(runs) + sum(floors.values()) >= record.cost:
            return
    record.offer(runs)


def _shares(order: Order, rng: Random) -> dict[int, Ints]:
    """For each of a few frequencies, the pieces of each item in one object of all its runs."""
    shop, least = order.shop, min(order.shortest)
    demands = shop.demand.tolist()
    # A little surplus is accepted where that saves a further frequency.
    mosts = np.minimum(shop.most, shop.demand + rng.choice((0, 1, least // 2, least))).tolist()
    first = rng.randrange(least, 2 * least)
    weights, sums = {first: 1.0}, _with_frequency(1, first, max(mosts))
    for demand, most in sorted(zip(demands, mosts, strict=True)):
        if demand and not _lowest(sums, demand, most):
            added = [rng.randrange(least, 2 * least)]
            if not _lowest(_with_frequency(sums, added[0], most), demand, most):
                # One run that leaves a multiple of the least always does.
                added = [least + demand % least] + [least] * (demand >= 2 * least)
            for frequency in added:
                sums = _with_frequency(sums, frequency, max(mosts))
                weights[frequency] = rng.uniform(0.1, 1)
    generosity = rng.choice((0, 0, 0.5))  # how often an item takes surplus that it could avoid
    shares = {frequency: np.zeros_like(shop.demand) for frequency in weights}
    for item, (demand, most) in enumerate(zip(demands, mosts, strict=True)):
        aim = rng.randint(demand, max(demand, most)) if rng.random() < generosity else demand
        rest = demand and (_lowest(sums, aim, most) or _lowest(sums, demand, most))
        while rest:
            options = [each for each in weights if each <= rest and sums >> (rest - each) & 1]
            (frequency,) = rng.choices(options, [weights[each] for each in options])
            shares[frequency][item] += 1
            rest -= frequency
    return {frequency: share for frequency, share in shares.items() if share.any()}


def _with_frequency(sums: int, frequency: int, most: int) -> int:
    """A set of sums, as the bits of an integer, with any multiple of a frequency added."""
    while frequency <= most:
        sums, frequency = sums | sums << frequency, 2 * frequency
    return sums & (2 << most) - 1


def _lowest(sums: int, least: int, most: int) -> int:
    """The lowest sum in a range, or 0 if there is none."""
    above = sums >> least
    lowest = least + (above & -above).bit_length() - 1
    return lowest if above and lowest <= most else 0


def _part(left: Order, frequency: int, share: Ints, spare: Ints) -> Order:
    """The order for one frequency, with the surplus that is left and the stock that suits it."""
    shop = left.shop
    batches = np.where(shop.available < UNLIMITED, shop.available // frequency, UNLIMITED)
    part = at_any_frequency(shop)._replace(
        demand=share,
        most=np.where(shop.most < UNLIMITED, share + spare // frequency, UNLIMITED),
        available=batches * stocks_allowing(shop, frequency),
    )
    return Order(part, left.costs)


def _least_cost(part: Order, prices: DualPrices) -> int | float:
    """An estimate from below. Infinite if the fewest objects could not be filled to a floor."""
    shop, by_size = part.shop, prices_by_size(part)
    if shop.rules.has_floor:
        objects, most, floors = by_size.least_objects(), shop.most.tolist(), shop.rules.least.min(0)
        for floor, weights in zip(floors.tolist(), shop.rules.weight.T.tolist(), strict=True):
            if any(weights) and objects * floor > sum(map(mul, most, weights)):
                return math.inf
    by_lp = DualPrices(part, prices.price, prices.worth) if prices.price.min() >= 0 else by_size
    return max(by_size.whole_bound, by_lp.whole_bound)
