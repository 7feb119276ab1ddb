"""What is left of a shop once some runs are cut."""

from collections.abc import Sequence

from cutstock._core.instance import Column, Runs, ints
from cutstock._core.rules.runs import shortest_run
from cutstock._core.shop import UNLIMITED, ShopData


class Remainder:
    """A shop's demands and limits, as lists that go down while runs are cut one by one."""

    def __init__(self, shop: ShopData) -> None:
        self.demand: list[int] = shop.demand.tolist()
        self.most: list[int] = shop.most.tolist()
        self.available: list[int] = shop.available.tolist()
        self._shortest = shortest_run(shop)

    def allows(self, item: int, pieces: int, optional: int = 0) -> bool:
        """Whether the pieces keep the item's limit, and leave room for a run if one is needed.

        None is needed for the last `optional` pieces of the demand.
        """
        needed = self._shortest if pieces < self.demand[item] - optional else 0
        return self.most[item] - pieces >= needed

    def cut(self, column: Column, frequency: int) -> None:
        """Take a run off what is left."""
        demand, most = self.demand, self.most
        if self.available[column.stock] < UNLIMITED:
            self.available[column.stock] -= frequency
        for item, count in column.counts:
            pieces = count * frequency
            demand[item] = demand[item] - pieces if pieces < demand[item] else 0
            if most[item] < UNLIMITED:
                most[item] = most[item] - pieces if pieces < most[item] else 0


def shop_after(shop: ShopData, runs: Runs) -> ShopData:
    """The shop with the demand, the limits and the stock that some runs leave."""
    left = Remainder(shop)
    for column, frequency in runs.items():
        left.cut(column, frequency)
    demand, most, available = map(ints, (left.demand, left.most, left.available))
    return shop._replace(demand=demand, most=most, available=available)


def renumbered(runs: Runs, items: Sequence[int], stocks: Sequence[int]) -> Runs:
    """Runs of the `part_of` a shop that has these items and stocks, in the whole shop's indices."""
    return {
        Column(stocks[stock], tuple((items[at], count) for at, count in counts)): frequency
        for (stock, counts), frequency in runs.items()
    }
