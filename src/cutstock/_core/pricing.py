"""The driver of the knapsack kernels: from prices to the patterns that earn the most."""

import math
from typing import NamedTuple

import numpy as np

from cutstock._core import knapsack as kernels
from cutstock._core.budget import Budget
from cutstock._core.instance import Column
from cutstock._core.knapsack import IMPOSSIBLE, Goods, KnapsackPath, ListingLimits, PriceTable
from cutstock._core.lines import END, PAIRS, PRICE, STOCK, columns_of
from cutstock._core.order import Order
from cutstock._core.rules.patterns import most_of, new_loads
from cutstock._core.rules.table import LENGTHS, PIECES, SIZE
from cutstock._core.shop import UNLIMITED, ShopData
from cutstock._native.jit import Floats, Ints, Ints2

PRICE_RANGE = 2**58
"""No pattern is priced higher. That keeps a float's precision, and leaves room in an int64."""

_MAX_CELLS = 3 * 2**23  # 200 MB
_WIDTHS = (2**11, 2**14, 2**17)
_STEPS = (2**16, 2**18, 2**19)
_WIDTH_AN_ITEM = 32  # with more items the LP is slower, and a wider exact table pays
FINEST = len(_WIDTHS) - 1
"""Pricing is tried at rising levels of detail, from 0 to this."""

_LEAST_WIDTH = 2**7  # a table any coarser would prune too little to pay for more axes
_SIZE_BITS = 11  # of a table by size alone; longer stock is measured more coarsely
_LEAST_STEPS = 2**8
_STEPS_A_LISTED, _MOST_LISTING_STEPS = 2**9, 2**25
_OWN_TABLES = 8  # where patterns can hold too little, up to this many stocks get a table each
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


def _goods(shop: ShopData, items: Ints, price: Ints, useful: Ints, limit: Ints) -> Goods:
    """Some of a shop's items as the knapsack takes them. The other arrays are by item."""
    size, price = shop.size[items], price[items]
    density = np.maximum.accumulate(np.append(price / size, 0.0)[::-1])[::-1].copy()
    return Goods(size, price, useful[items], limit[items], density, items)


def knapsack_by_size(shop: ShopData, price: Ints, most: Ints) -> tuple[Goods, PriceTable]:
    """Up to so many pieces of each item, and their table, which is quick to fill and to read.

    It has a row for every item and no axis for a rule, and its step is a power of two.
    """
    capacity, items = int(shop.capacity.max()), len(shop.size)
    limit = np.minimum(capacity // shop.size, most).clip(max=most_of(shop, PIECES))
    goods = _goods(shop, np.arange(items), price * (limit > 0), limit, limit)
    step = 1 << max(0, capacity.bit_length() - _SIZE_BITS)
    table = PriceTable(np.empty((items + 1, 1, 1, capacity // step + 1), np.int64), step)
    table.cells[-1] = 0
    kernels.fill_table(goods, table, 0, items)
    return goods, table


def _new_path(shop: ShopData, goods: Goods, table: PriceTable, lengths: int) -> KnapsackPath:
    item, copies, price = np.zeros((3, lengths + 1), np.int64)
    return KnapsackPath(goods, table, item[:-1], copies[:-1], price, new_loads(shop, lengths + 1))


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
        wanted = (price > 0) | every_item | shop.rules.has_floor
        self.items = np.flatnonzero(wanted & (order.limit > 0))
        self.goods = _goods(shop, self.items, price, order.useful, order.limit)
        self.pieces, self.lengths = most_pieces(shop, self.goods.size, self.goods.limit)

    def table(self, capacity: int, level: int, budget: Budget) -> PriceTable | None:
        """The filled table for stocks up to this capacity, unless time runs out."""
        rows = len(self.items) + 1
        pieces, lengths = most_of(self._shop, PIECES), most_of(self._shop, LENGTHS)
        layers = pieces + 1 if pieces < self.pieces else 1
        kinds = lengths + 1 if lengths < min(self.lengths, pieces) else 1
        most_cells = min(_MAX_CELLS, max(2**20 << 2 * level, _WIDTH_AN_ITEM * rows**2))
        least_cells = rows * min(_LEAST_WIDTH, capacity + 1)
        if least_cells * layers * kinds > most_cells:
            layers = 1
        if least_cells * kinds > most_cells:
            kinds = 1
        width = capacity + 1 if capacity < _WIDTH_AN_ITEM * rows else _WIDTHS[level]
        step = capacity // min(width, most_cells // (rows * layers * kinds)) + 1
        table = PriceTable(np.empty((rows, layers, kinds, capacity // step + 1), np.int64), step)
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
            kernels.fill_table(self.goods, table, max(0, stop - rows_a_turn), stop)
        return table

    def _spare(self, capacity: int, step: int) -> int:
        """The most steps that a pattern which holds enough seems to leave unused."""
        shop = self._shop
        if not shop.rules.has_floor or not len(self.items):
            return capacity
        least = shop.rules.least[shop.capacity <= capacity, SIZE].tolist()
        spare: int = max(-1, capacity - min(least, default=0))
        return spare if step == 1 or spare < 0 else spare // step + self.pieces + 1

    def search(
        self, stocks: Ints, floors: Ints, wanted: int, level: int, budget: Budget
    ) -> kernels.PricingTasks:
        """About `wanted` patterns of high price, which differ in stock or in their longest item."""
        shop, items = self._shop, len(self.items)
        bands = min(items, max(1, wanted // len(stocks)))
        edges = np.arange(bands + 1) * items // bands
        stock, band = np.divmod(np.arange(len(stocks) * bands), bands)
        stock = stocks[stock]
        best = np.zeros((len(stock), PAIRS + 2 * self.lengths), np.int64)
        best[:, STOCK], best[:, PRICE] = stock, floors[stock]
        ceiling = np.full(len(stock), UNLIMITED)
        tasks = kernels.PricingTasks(edges[band], edges[band + 1], floors[stock], ceiling, best)
        table = self.table(int(shop.capacity[stocks].max()), level, budget)
        steps_each = max(_LEAST_STEPS + items, _STEPS[level] // len(stock))
        budget.spend(_WORK_A_CALL + _WORK_A_TASK * len(stock))
        if table is None:
            return tasks
        task, path = 0, _new_path(shop, self.goods, table, self.lengths + 1)
        while task < len(stock) and not (task and budget.clock.expired()):
            task, steps = kernels.run_tasks(shop, path, tasks, task, steps_each)
            budget.spend(_WORK_A_STEP * steps)
        return tasks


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
    apart = shop.rules.has_floor and len(stocks) <= _OWN_TABLES
    columns, complete = [], True
    if shop.rules.has_floor:  # An object that has to be cut may need pieces of negative price.
        worth[order.committed > 0] = -2 * PRICE_RANGE
    for group in stocks[:, None] if apart else [stocks]:
        share = wanted * len(group) // len(stocks)
        *_, ceiling, best = knapsack.search(group, floors, share, level, budget)
        np.maximum.at(worth, best[:, STOCK], ceiling)
        complete &= bool((ceiling <= best[:, PRICE]).all())
        columns += columns_of(best[best[:, END] > PAIRS])
    return Offer(columns, worth, complete)


def list_within(
    shop: ShopData, goods: Goods, table: PriceTable, worth: Ints, loss: int, limits: ListingLimits
) -> tuple[Ints2 | None, int, int]:
    """Every pattern whose price is within `loss` of its stock's worth, unless that is `UNLIMITED`.

    Returns their lines, or `None` past the limits; the loss up to which they are all; the steps.
    """
    lines = np.empty((limits.room, PAIRS + 2 * (limits.lengths + 1)), np.int64)
    path = _new_path(shop, goods, table, limits.lengths)
    count, loss, left = kernels.list_lines(shop, path, worth, loss, limits, lines)
    return lines[:count] if count >= 0 else None, loss, limits.steps - left


def list_patterns(
    order: Order, price: Ints, least_price: Ints, most: int, budget: Budget
) -> list[Column] | None:
    """Every pattern within `order.limit` that reaches its stock's least price.

    `None` means that there are more than `most`, or that the budget has run out.
    """
    knapsack, stocks = Knapsack(order, price, every_item=True), np.flatnonzero(order.available)
    if not len(knapsack.items) or not len(stocks):
        return []
    shop = order.shop
    table = knapsack.table(int(shop.capacity[stocks].max()), FINEST - 1, budget)
    columns: list[Column] = []
    for stock in stocks.tolist():
        if table is None or budget.exhausted():
            return None
        worth, room = np.full_like(least_price, UNLIMITED), most - len(columns)
        worth[stock] = least_price[stock]
        most_steps = min(_STEPS[0] + _STEPS_A_LISTED * room, _MOST_LISTING_STEPS)
        limits = ListingLimits(room, room, knapsack.lengths, most_steps)
        lines, _, steps = list_within(shop, knapsack.goods, table, worth, 0, limits)
        if lines is None and steps <= most_steps:  # There are too many.
            steps = _STEPS_A_LISTED // 8 * room
        budget.spend(_WORK_A_TASK + _WORK_A_STEP * (steps + room))
        if lines is None:
            return None
        budget.spend(_WORK_A_TASK // 4 * len(lines))
        columns += columns_of(lines)
    return columns
