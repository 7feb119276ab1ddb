"""What searches ask about a run: which frequencies a stock may be cut at."""

import math

import numpy as np

from cutstock._core.rules.table import UNLIMITED, with_frequencies
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import Ints, inlined


@inlined
def lowest_frequency(shop: ShopData, stock: int) -> int:
    """The lowest allowed frequency."""
    return int(shop.rules.shortest[stock])


@inlined
def frequency_step(shop: ShopData, stock: int) -> int:
    """The distance from one allowed frequency to the next."""
    return int(shop.rules.step[stock])


@inlined
def frequency_from(shop: ShopData, stock: int, least: int) -> int:
    """The lowest allowed frequency that is at least `least`. From 1 it is the lowest of all."""
    step = shop.rules.step[stock]
    return int(max(shop.rules.shortest[stock], ceil_div(least, step) * step if step > 1 else least))


@inlined
def frequency_up_to(shop: ShopData, stock: int, most: int) -> int:
    """The highest allowed frequency that is at most `most`; 0 if there is none."""
    step = shop.rules.step[stock]
    return 0 if most < shop.rules.shortest[stock] else int(most - most % step if step > 1 else most)


@inlined
def frequency_near(shop: ShopData, stock: int, wanted: int, most: int) -> int:
    """`wanted` rounded up to an allowed frequency, or else down, to be at most `most`; else 0."""
    frequency = frequency_from(shop, stock, wanted)
    if frequency > most:
        frequency = frequency_up_to(shop, stock, wanted)
    return frequency if frequency <= most else 0


@inlined
def shortened(shop: ShopData, stock: int, frequency: int, spare: int) -> int:
    """The lowest frequency of a run that can do without `spare` of its objects; 0 if all."""
    return 0 if spare >= frequency else frequency_from(shop, stock, frequency - spare)


def fewest_left(shop: ShopData, surplus: Ints) -> Ints:
    """By item, given its allowed surplus: fewer pieces are stranded, as any run makes too many."""
    return shortest_run(shop) - surplus


def shortest_run(shop: ShopData) -> int:
    """No run on any stock is shorter. It is for bounds, which need not know the stock."""
    return int(shop.rules.shortest.min())


def batch_size(shop: ShopData) -> int:
    """Every frequency, on any stock, is a multiple of this."""
    return math.gcd(*shop.rules.step.tolist())


def has_one_step(shop: ShopData) -> bool:
    """Whether all stocks have the same step, so that in batches their frequencies have no gaps."""
    return bool((shop.rules.step == shop.rules.step[0]).all())


def at_any_frequency(shop: ShopData) -> ShopData:
    """The same shop without its rules on runs."""
    return shop._replace(rules=with_frequencies(shop.rules, 1))


def in_batches(shop: ShopData) -> ShopData:
    """The same problem, with a batch of objects counted as one."""
    batch, rules = batch_size(shop), shop.rules
    return shop._replace(
        demand=-(-shop.demand // batch),
        most=np.where(shop.most < UNLIMITED, shop.most // batch, UNLIMITED),
        available=np.where(shop.available < UNLIMITED, shop.available // batch, UNLIMITED),
        rules=with_frequencies(rules, rules.shortest // batch, rules.step // batch),
    )
