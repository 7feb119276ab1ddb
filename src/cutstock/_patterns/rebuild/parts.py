"""Choosing a part of a plan, putting it to the kernels as a problem, and taking back its runs."""

import math
from collections import Counter, defaultdict
from typing import TypeAlias

import numpy as np

from cutstock._core.instance import Column, Runs, ints, pieces_made
from cutstock._core.lines import columns_of, lines_of
from cutstock._core.order import joined
from cutstock._core.remainder import shop_after
from cutstock._core.rules.runs import batch_size, in_batches
from cutstock._core.shop import UNLIMITED, part_of
from cutstock._native.jit import Ints2
from cutstock._patterns.rebuild.belief import MAX_LEFT
from cutstock._patterns.rebuild.pool import MAX_DISTINCT, NOISE, WHOLE, Subproblem, with_stock_rows
from cutstock._patterns.stocks import MAX_STOCKS, objects_of
from cutstock._patterns.workspace import Workspace

Listed: TypeAlias = list[tuple[list[int], int]]
"""Runs of a part: for each a line of its pool, and a frequency."""

# A run's merit is a random number up to 1, less this much for each length that it would add to the
# part, and less this much for each factor of e in its frequency.
_NEW_LENGTH, _LONG_RUN = 0.3, 0.6
_MAX_PIECES = 250  # of one length, in multiples of a run: the work grows with their square
_ROUNDING = 8  # added to each loss, so that the old runs are within the slack
_MAX_SLACK = 1 << 52


def related_runs(runs: Runs, size: int, multiple: int, rng: np.random.Generator) -> Runs:
    """Up to so many runs that have many lengths in common, and few enough pieces of each."""
    columns, most = list(runs), _MAX_PIECES * multiple
    columns = [columns[at] for at in rng.permutation(len(columns)).tolist()]
    merits = rng.random(len(columns)).tolist()
    holders = defaultdict(list)
    for at, column in enumerate(columns):
        merits[at] -= _NEW_LENGTH * len(column.counts) + _LONG_RUN * math.log(runs[column])
        for item, _ in column.counts:
            holders[item].append(at)
    chosen: Runs = {}
    pieces: Counter[int] = Counter()
    at = 0
    while len(chosen) < size and merits[at] > -math.inf:
        column, frequency, merits[at] = columns[at], runs[columns[at]], -math.inf
        if all(pieces[item] + count * frequency <= most for item, count in column.counts):
            chosen[column] = frequency
            for item, count in column.counts:
                pieces[item] += count * frequency
                for holder in holders.pop(item, ()):
                    merits[holder] += _NEW_LENGTH
        at = merits.index(max(merits))
    return chosen


def _others(runs: Runs, old: Runs) -> Runs:
    return {column: frequency for column, frequency in runs.items() if column not in old}


def exchanged(space: Workspace, runs: Runs, old: Runs, new: Runs) -> Runs:
    """The plan with old runs replaced, if they are still there and it stays valid and no dearer."""
    if space.cost(new) > space.cost(old) or not old.items() <= runs.items():
        return runs
    shop, changed = space._shop, joined([*_others(runs, old).items(), *new.items()])
    made = pieces_made(changed, len(shop.size))
    if (
        ((shop.demand > made) | (shop.most < made)).any()
        or any(count > shop.available[stock] for stock, count in objects_of(changed).items())
        or (space.same_output and objects_of(new) != objects_of(old))
    ):
        return runs
    return changed


class ScaledPrices:
    """The LP's prices in units that suit the kernels.

    A stock is worth its cost, or more if it is scarce. So among plans that cut the same scarce
    stock, the patterns' losses and the price of the surplus add up to the cost, less a constant.
    """

    def __init__(self, space: Workspace) -> None:
        prices = space.prices
        worth = [
            each if space.same_output else max(each, math.floor(cost * prices.scale))
            for each, cost in zip(prices.worth.tolist(), space.costs, strict=True)
        ]
        unit = max(1, *worth, *np.abs(prices.price).tolist())
        self.price = [each * WHOLE // unit for each in prices.price.tolist()]
        self.worth = [each * WHOLE // unit for each in worth]

    def loss(self, column: Column) -> int:
        """What a pattern's pieces fall short of its stock's worth."""
        loss = self.worth[column.stock] - sum(self.price[item] * n for item, n in column.counts)
        return loss if loss >= NOISE else 0


class Opening:
    """What is missing from a plan without some of its runs. It counts in multiples of a run.

    Attributes:
        part: The same for the kernels. Its slack is what the old runs lose, so that no way to
            make it costs more than they do.
        objects: Those of the old runs.
    """

    def __init__(self, space: Workspace, prices: ScaledPrices, runs: Runs, old: Runs) -> None:
        shop, multiple = space._shop, batch_size(space._shop)
        self._prices, self._multiple, self._old = prices, multiple, old
        self.objects = sum(old.values()) // multiple
        slack = sum((prices.loss(column) + _ROUNDING) * objects for column, objects in old.items())
        self._items: list[int] = []
        needs, spares = [], []
        left = in_batches(shop_after(shop, _others(runs, old)))
        made = pieces_made(old, len(shop.size))
        for item in np.flatnonzero(made).tolist():
            need, spare = made[item] // multiple, 0
            if prices.price[item] >= 0:  # Surplus at a price below 0 would make slack.
                need, spare = int(left.demand[item]), int(left.most[item] - left.demand[item])
                slack += (made[item] - need * multiple) * prices.price[item]
            if need:
                self._items.append(item)
                needs.append(need)
                spares.append(min(spare, MAX_LEFT))
        objects = objects_of(old)
        unlimited = np.flatnonzero(shop.available == UNLIMITED).tolist()
        self._stocks = sorted({*objects, *unlimited[:MAX_STOCKS]})
        counted = [s for s in self._stocks if s not in unlimited and len(self._stocks) > 1]
        on_hand, others = [objects[s] // multiple for s in counted], [0] * (len(counted) + 1)
        rows = {stock: len(needs) + at for at, stock in enumerate(counted)}
        self.part = Subproblem(
            shop=part_of(left, ints(self._items), ints(self._stocks)),
            start=ints([*needs, *on_hand, min(slack // multiple, _MAX_SLACK)]),
            spare=ints(spares + others),
            price=ints([prices.price[item] for item in self._items] + others),
            worth=ints(prices.worth[stock] for stock in self._stocks),
            stock_row=ints(rows.get(stock, -1) for stock in self._stocks),
        )

    def old_patterns(self, above: int) -> Ints2:
        """The lines of the old runs' patterns that lose more than so much."""
        rows = {item: row for row, item in enumerate(self._items)}
        losses = {}
        for column in self._old:
            stock, loss = self._stocks.index(column.stock), self._prices.loss(column)
            counts = [(rows[item], count) for item, count in column.counts if item in rows]
            if loss > above and len(column.counts) == len(counts) <= MAX_DISTINCT:
                losses[Column(stock, tuple(counts))] = loss
        return with_stock_rows(self.part, lines_of(losses, MAX_DISTINCT + 1))

    def runs(self, found: Listed) -> Runs:
        """The runs of the whole problem that these patterns and frequencies stand for."""
        runs, (lines, frequencies) = [], zip(*found, strict=True)
        for (stock, pairs), frequency in zip(columns_of(np.array(lines)), frequencies, strict=True):
            counts = tuple((self._items[row], n) for row, n in pairs if row < len(self._items))
            runs.append((Column(self._stocks[stock], counts), frequency * self._multiple))
        return joined(runs)
