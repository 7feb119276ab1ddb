"""The order in which the methods for a limit on open stacks are tried, and the work of each."""

from collections.abc import Callable, Iterable
from random import Random

import attrs
import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Column, Runs
from cutstock._core.order import Order, Shortfall
from cutstock._core.shop import part_of
from cutstock._material.record import Record
from cutstock._material.stacks.apart import InOrder, plans_kept_apart
from cutstock._material.stacks.dives import Dives

_MAX_ITEMS = 128  # a dive solves a few LPs for each, so more are planned in blocks
_WORK, _WORK_UNTIL_FOUND = 3 * SECOND, 30 * SECOND
_DIVES_AN_ITEM = 6
_FEW_ITEMS, _APART_WORK = 8, 0.5 * SECOND


def search_within(
    record: Record,
    limit: int,
    columns: Iterable[Column],
    clock: Clock,
    seed: int,
    should_stop: Callable[[], bool],
    in_order: InOrder,
) -> None:
    """Give the record the best plan that can be found whose runs, as listed, keep the limit.

    Args:
        columns: Patterns of no more lengths than the limit, which start the LP off.
        should_stop: Asked after each better plan, which is how the caller learns of it.
        in_order: Puts runs in an order that keeps the limit, if it can.
    """
    order, rng = record.order, Random(seed)
    dives = Dives(record, limit, list(columns) if len(order.shop.size) <= _MAX_ITEMS else [], rng)
    if dives.offer(_in_blocks(order.firm, limit, first_fit)) and should_stop():
        return
    if len(order.shop.size) <= _MAX_ITEMS:
        # Dives follow the LP, which under tight rules can lead them all to the same dead end.
        if record.runs is None or len(order.shop.size) <= _FEW_ITEMS:
            for runs in plans_kept_apart(
                record, in_order, Budget(clock, _APART_WORK), Random(seed)
            ):
                if dives.offer(runs) and should_stop():
                    return
        _dive(dives, Budget(clock), _WORK, should_stop)
    elif not record.settled:

        def solve(block: Order) -> Runs:
            part = Dives(Record(block), limit, [], rng)
            part.offer(_in_blocks(block.firm, limit, first_fit))
            _dive(part, Budget(clock), 0, lambda: False)
            return part.record.runs or {}

        if not clock.expired() and dives.offer(_in_blocks(order, _MAX_ITEMS, solve)):
            should_stop()


def _dive(dives: Dives, budget: Budget, work: float, should_stop: Callable[[], bool]) -> None:
    """Dive at least once, and on for so much work; with no plan yet, for much longer."""
    record, count = dives.record, 0
    while not record.settled and not budget.exhausted():
        if dives.dive(budget.part(_WORK_UNTIL_FOUND)) and should_stop():
            return
        count += 1
        has_plan = record.runs is not None
        patience = 1 if has_plan else _WORK_UNTIL_FOUND / _WORK
        most_dives = patience * _DIVES_AN_ITEM * len(record.order.shop.size)
        if count >= most_dives or budget.spent >= (work if has_plan else _WORK_UNTIL_FOUND):
            return


def _in_blocks(order: Order, most: int, solve: Callable[[Order], Runs]) -> Runs:
    """Plans for blocks of at most so many items, in turn. Each has long and short ones."""
    items = np.flatnonzero(order.shop.demand)
    blocks, runs = -(-len(items) // most), {}
    shortfalls: dict[int, list[Shortfall]] = {}
    for each in order.shortfalls:
        shortfalls.setdefault(each.item, []).append(each)
    left = order  # Of this, only the stock counts.
    for first in range(blocks):
        block, shop = items[first::blocks].tolist(), order.shop
        shop = part_of(shop, items[first::blocks])._replace(available=left.shop.available)
        own = [s._replace(item=at) for at, n in enumerate(block) for s in shortfalls.get(n, ())]
        part = attrs.evolve(left, shop=shop, shortfalls=tuple(own))
        found = solve(part)
        for (stock, counts), frequency in found.items():
            runs[Column(stock, tuple((block[at], count) for at, count in counts))] = frequency
        left = part.after(found)
    return runs
