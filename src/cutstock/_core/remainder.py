"""A part of a plan as a problem of its own."""

from collections.abc import Sequence

import numpy as np

from cutstock._core.instance import Column, Runs, ints, pieces_made
from cutstock._core.shop import UNLIMITED, ShopData


def shop_after(shop: ShopData, runs: Runs) -> ShopData:
    """The shop with the demand, the limits and the stock that some runs leave."""
    made, available = ints(pieces_made(runs, len(shop.size))), shop.available.copy()
    for column, frequency in runs.items():
        available[column.stock] -= frequency if available[column.stock] < UNLIMITED else 0
    most = np.where(shop.most < UNLIMITED, shop.most - made, UNLIMITED)
    return shop._replace(demand=(shop.demand - made).clip(0), most=most, available=available)


def renumbered(runs: Runs, items: Sequence[int], stocks: Sequence[int]) -> Runs:
    """Runs of the `part_of` a shop that has these items and stocks, in the whole shop's indices."""
    return {
        Column(stocks[stock], tuple((items[at], count) for at, count in counts)): frequency
        for (stock, counts), frequency in runs.items()
    }
