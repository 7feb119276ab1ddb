"""What searches ask about a run: which frequencies a stock may be cut at."""

import math

import numpy as np

from cutstock._core.rules.table import UNLIMITED, with_frequencies
from cutstock._core.shop import ShopData, ceil_div
from cutstock._native.jit import inlined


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


def shortest_run(shop: ShopData) -> int:
    """No run on any stock is shorter. It is for bounds, which need not know the stock."""
    return int(shop.rules.shortest.min())


def batch_size(shop: ShopData) -> int:
    """Every frequency, on any stock, is a multiple of this."""
    return math.gcd(*shop.rules.step.tolist())


def at_any_frequency(shop: ShopData) -> ShopData:
    """The same shop without its rules on runs."""
    return shop._replace(rules=with_frequencies(shop.rules, 1), min_run=1, run_multiple=1)


def in_batches(shop: ShopData) -> ShopData:
    """The same problem, with a batch of objects counted as one."""
    batch, rules = batch_size(shop), shop.rules
    return shop._replace(
        demand=-(-shop.demand // batch),
        most=np.where(shop.most < UNLIMITED, shop.most // batch, UNLIMITED),
        available=np.where(shop.available < UNLIMITED, shop.available // batch, UNLIMITED),
        rules=with_frequencies(rules, rules.shortest // batch, rules.step // batch),
        min_run=shop.min_run // batch,
        run_multiple=1,
    )
