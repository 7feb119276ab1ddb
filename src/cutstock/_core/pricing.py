"""The driver of the knapsack kernels: from prices to the patterns that earn the most."""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.instance import Column
from cutstock._core.knapsack import (
    IMPOSSIBLE,
    Goods,
    Path,
    Table,
    Tasks,
    fill_table,
    list_tasks,
    run_tasks,
)
from cutstock._core.order import Order
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Floats, Ints

PRICE_RANGE = 2**58
"""No pattern is priced higher. That keeps a float's precision, and leaves room in an int64."""

_MAX_CELLS = 3 * 2**23  # 200 MB
_WIDTHS = (2**11, 2**14, 2**17)
_STEPS = (2**16, 2**18, 2**19)
_WIDTH_AN_ITEM = 32  # with more items the LP is slower, and a wider exact table pays
FINEST = len(_WIDTHS) - 1
"""Pricing is tried at rising levels of detail, from 0 to this."""

_LEAST_WIDTH = 2**7  # a table any coarser would prune too little to pay for more axes
_LEAST_STEPS = 2**8
_STEPS_A_LISTED, _MOST_LISTING_STEPS = 2**9, 2**25
_OWN_TABLES = 8  # under min_used, up to this many stocks get a table each
_WORK_A_TURN = 5_000_000  # kernels return this often, for the deadline and Ctrl-C
_WORK_A_CALL, _WORK_A_TASK, _WORK_A_CELL, _WORK_A_STEP = 250_000, 6_000, 0.4, 15


class Offer(NamedTuple):
    """What pricing found.

    Attributes:
        columns: Patterns priced above their stock's floor.
        worth: By stock, a price that no pattern exceeds.
        complete: Whether the best pattern is among the columns, if any is above its floor.
    """

    columns: list[Column]
    worth: Ints
    complete: bool


def whole_prices(order: Order, values: Floats, beside: float = 0) -> tuple[Ints, float]:
    """Values scaled to the greatest integers that are safe, and the factor used.

    Room is left for a pattern to hold the value `beside` too.
    """
    values = np.where(order.most < UNLIMITED, values, np.maximum(values, 0))
    values = np.where(order.useful > 0, values, 0)
    total = math.fsum((np.abs(values) * order.useful).tolist())  # BLAS rounds by processor
    total += beside
    factor = PRICE_RANGE / total if total > 1e-30 else 1.0
    return (values * factor).astype(np.int64), factor


def most_pieces(shop: ShopData, size: Ints, limit: Ints) -> tuple[int, int]:
    """The most pieces, and the most lengths, that fit the longest stock if no rule limits them."""
    room, pieces = int(shop.capacity.max()), 0
    lengths = int(np.searchsorted(np.cumsum(size[::-1], dtype=float), room * (1 + 1e-9), "right"))
    for each, count in zip(size[::-1].tolist(), limit[::-1].tolist(), strict=True):
        if each > room:
            break
        taken = min(count, room // each)
        room, pieces = room - taken * each, pieces + taken
    return pieces, lengths


class Knapsack:
    """The items of an order at given prices, ready to be searched."""

    def __init__(self, order: Order, price: Ints, *, every_item: bool = False) -> None:
        self._shop = shop = order.shop
        wanted = (price > 0) | every_item | (shop.min_used > 0)
        self.items = items = np.flatnonzero(wanted & (order.limit > 0))
        size, price = shop.size[items], price[items]
        density = np.maximum.accumulate(np.append(price / size, 0.0)[::-1])[::-1].copy()
        self.goods = Goods(size, price, order.useful[items], order.limit[items], density)
        self.pieces, self.lengths = most_pieces(shop, size, self.goods.limit)

    def table(self, capacity: int, level: int, budget: Budget) -> Table | None:
        """The filled table for stocks up to this capacity, unless time runs out."""
        shop, rows = self._shop, len(self.items) + 1
        layers = shop.max_pieces + 1 if shop.max_pieces < self.pieces else 1
        kinds = shop.max_distinct + 1
        kinds = kinds if shop.max_distinct < min(self.lengths, shop.max_pieces) else 1
        most_cells = min(_MAX_CELLS, max(2**20 << 2 * level, _WIDTH_AN_ITEM * rows**2))
        least_cells = rows * min(_LEAST_WIDTH, capacity + 1)
        if least_cells * layers * kinds > most_cells:
            layers = 1
        if least_cells * kinds > most_cells:
            kinds = 1
        width = capacity + 1 if capacity < _WIDTH_AN_ITEM * rows else _WIDTHS[level]
        step = capacity // min(width, most_cells // (rows * layers * kinds)) + 1
        table = Table(np.empty((rows, layers, kinds, capacity // step + 1), np.int64), step)
        table.cells[-1] = 0
        table.cells[-1, :, :, self._spare(capacity, step) + 1 :] = IMPOSSIBLE
        fraction, bits = np.frexp(self.goods.limit)  # np.log2 depends on the processor.
        doublings = (bits - 2 + 2 * fraction).sum()
        work = table.cells.size * (3 + doublings / rows) * _WORK_A_CELL
        budget.spend(work)
        rows_a_turn = int(rows * _WORK_A_TURN / work) + 1
        for stop in range(rows - 1, 0, -rows_a_turn):
            if stop < rows - 1 and budget.clock.expired():
                return None
            fill_table(self.goods, table, max(0, stop - rows_a_turn), stop)
        return table

    def _spare(self, capacity: int, step: int) -> int:
        """The most steps that a pattern which meets `min_used` seems to leave unused."""
        shop = self._shop
        if not shop.min_used or not len(self.items):
            return capacity
        least_pieces = -(-shop.min_used // (int(self.goods.size[0]) - shop.kerf))
        spare = max(-1, capacity - shop.min_used - least_pieces * shop.kerf)
        return spare if step == 1 or spare < 0 else spare // step + self.pieces + 1

    def search(
        self, stocks: Ints, floors: Ints, wanted: int, level: int, budget: Budget
    ) -> tuple[Tasks, list[Column]]:
        """About `wanted` patterns of high price, which differ in stock or in their longest item."""
        items = len(self.items)
        bands = min(items, max(1, wanted // len(stocks)))
        edges = np.arange(bands + 1) * items // bands
        stock, band = np.divmod(np.arange(len(stocks) * bands), bands)
        stock = stocks[stock]
        tasks = self._tasks(stock, edges[band], edges[band + 1], floors[stock])
        table = self.table(int(self._shop.capacity[stocks].max()), level, budget)
        path = Path(*np.zeros((5, self.lengths + 2), np.int64))
        steps_each = max(_LEAST_STEPS + items, _STEPS[level] // len(stock))
        budget.spend(_WORK_A_CALL + _WORK_A_TASK * len(stock))
        task = 0
        while table and task < len(stock) and not (task and budget.clock.expired()):
            task, steps = run_tasks(self._shop, self.goods, table, path, tasks, task, steps_each)
            budget.spend(_WORK_A_STEP * steps)
        return tasks, self.columns(tasks)

    def every(
        self, table: Table, stock: int, floor: int, most: int, budget: Budget
    ) -> Tasks | None:
        """All patterns of a stock that are priced above a floor, unless they are too many."""
        asked = (np.full(most + 1, each) for each in (stock, 0, len(self.items), floor))
        tasks, path = self._tasks(*asked), Path(*np.zeros((5, self.lengths + 2), np.int64))
        steps = min(_STEPS[0] + _STEPS_A_LISTED * most, _MOST_LISTING_STEPS)
        left = list_tasks(self._shop, self.goods, table, path, tasks, steps)
        found = int(np.count_nonzero(tasks.depth))
        taken = steps - left if left >= 0 or found <= most else _STEPS_A_LISTED // 8 * most
        budget.spend(_WORK_A_TASK + _WORK_A_STEP * (taken + most))
        return tasks if left >= 0 and found <= most else None

    def _tasks(self, stock: Ints, first: Ints, stop: Ints, floor: Ints) -> Tasks:
        ceiling, depth = np.full(len(stock), UNLIMITED), np.zeros(len(stock), np.int64)
        patterns = np.empty((2, len(stock), self.lengths + 1), np.int64)
        return Tasks(stock, first, stop, floor, floor.copy(), ceiling, depth, *patterns)

    def columns(self, tasks: Tasks) -> list[Column]:
        """The patterns that some tasks have found."""
        found = np.flatnonzero(tasks.depth)
        depths = tasks.depth[found]
        deepest = depths.max(initial=0)
        items = self.items.take(tasks.item[found, :deepest], mode="clip").tolist()
        counts = tasks.copies[found, :deepest].tolist()
        rows = zip(tasks.stock[found].tolist(), depths.tolist(), items, counts, strict=True)
        return [
            Column(stock, tuple(zip(item[:depth], count, strict=False)))
            for stock, depth, item, count in rows
        ]


def best_patterns(
    order: Order,
    price: Ints,
    floors: Ints,
    budget: Budget,
    *,
    wanted: int = 1,
    level: int = FINEST,
    signed: bool = False,
) -> Offer:
    """The best patterns priced above the floor of their stock, for prices from `whole_prices`.

    No worth is below that of an uncut object, 0, unless it is `signed`.
    """
    shop, knapsack = order.shop, Knapsack(order, price, every_item=signed)
    worth = np.full_like(shop.capacity, -2 * PRICE_RANGE if signed else 0)
    stocks = np.flatnonzero(order.available)
    if not len(knapsack.items) or not len(stocks):
        return Offer([], worth, True)
    apart = shop.min_used and len(stocks) <= _OWN_TABLES
    columns, complete = [], True
    if shop.min_used:  # An object that has to be cut may have to take pieces of negative price.
        worth[order.committed > 0] = -2 * PRICE_RANGE
    for group in stocks[:, None] if apart else [stocks]:
        share = wanted * len(group) // len(stocks)
        tasks, found = knapsack.search(group, floors, share, level, budget)
        np.maximum.at(worth, tasks.stock, tasks.ceiling)
        complete &= bool((tasks.ceiling <= tasks.price).all())
        columns += found
    return Offer(columns, worth, complete)


def list_patterns(
    order: Order, price: Ints, least_price: Ints, most: int, budget: Budget
) -> list[Column] | None:
    """Every pattern within `order.limit` that reaches its stock's least price.

    `None` means that there are more than `most`, or that the budget has run out.
    """
    knapsack, stocks = Knapsack(order, price, every_item=True), np.flatnonzero(order.available)
    if not len(knapsack.items) or not len(stocks):
        return []
    table = knapsack.table(int(order.shop.capacity[stocks].max()), FINEST - 1, budget)
    floors, columns = (least_price - 1).tolist(), list[Column]()
    for stock in stocks.tolist():
        if table is None or budget.exhausted():
            return None
        tasks = knapsack.every(table, stock, floors[stock], most - len(columns), budget)
        if tasks is None:
            return None
        budget.spend(_WORK_A_TASK // 4 * int(np.count_nonzero(tasks.depth)))
        columns += knapsack.columns(tasks)
    return columns
