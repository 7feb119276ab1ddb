"""Step 1 under a limit on open stacks, as a list of stages."""

from collections.abc import Callable, Iterable, Iterator
from random import Random

import attrs
import numpy as np

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Column, Runs
from cutstock._core.order import Order, Shortfall
from cutstock._core.remainder import renumbered
from cutstock._core.shop import part_of
from cutstock._material.record import Record
from cutstock._material.stacks.apart import Sequencer, plans_kept_apart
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
    in_sequence: Sequencer,
) -> None:
    """Give the record the best plan that can be found whose runs, as listed, keep the limit.

    Args:
        columns: Patterns of no more lengths than the limit, which start the LP off.
        should_stop: Asked after each better plan, which is how the caller learns of it.
        in_sequence: Puts runs in a sequence that keeps the limit, if it can.
    """
    order, rng = record.order, Random(seed)

    def stages() -> Iterator[Runs]:
        yield _in_blocks(order.firm, limit, first_fit)
        if len(order.shop.size) <= _MAX_ITEMS:
            # Dives follow the LP, which under tight rules can lead them all to the same dead end.
            if record.runs is None or len(order.shop.size) <= _FEW_ITEMS:
                budget = Budget(clock, _APART_WORK)
                yield from plans_kept_apart(record, in_sequence, budget, Random(seed))
            yield from _diving(record, Dives(order, limit, columns, rng), clock, _WORK)
        elif not record.settled and not clock.expired():
            yield _in_blocks(order, _MAX_ITEMS, dive_in_block)

    def dive_in_block(block: Order) -> Runs:
        part = Record(block)
        _offer(part, _in_blocks(block.firm, limit, first_fit))
        for runs in _diving(part, Dives(block, limit, [], rng), clock, 0):
            _offer(part, runs)
        return part.runs or {}

    for runs in stages():
        if _offer(record, runs) and should_stop():
            return


def _offer(record: Record, runs: Runs) -> bool:
    """Keep a sequence of runs if it is a better plan, and say whether it is."""
    cost = record.cost
    record.offer(runs)
    if record.runs is None or record.cost == cost:
        return False
    # The record drops pieces and sorts. Each run can be cut once all its items are open.
    opened = {item: -at for at, each in enumerate(reversed(runs)) for item, _ in each.counts}
    sequence = sorted(record.runs, key=lambda each: max(opened[n] for n, _ in each.counts))
    record.runs = {column: record.runs[column] for column in sequence}
    return True


def _diving(record: Record, dives: Dives, clock: Clock, work: float) -> Iterator[Runs]:
    """Dive at least once, and on for so much work; with no plan yet, for much longer."""
    budget, done = Budget(clock), 0
    while not record.settled and not budget.exhausted():
        if (runs := dives.dive(budget.part(_WORK_UNTIL_FOUND))) is not None:
            yield runs
        done, has_plan = done + 1, record.runs is not None
        patience = 1 if has_plan else _WORK_UNTIL_FOUND / _WORK
        most_dives = patience * _DIVES_AN_ITEM * len(record.order.shop.size)
        if done >= most_dives or budget.spent >= (work if has_plan else _WORK_UNTIL_FOUND):
            return


def _in_blocks(order: Order, most: int, solve: Callable[[Order], Runs]) -> Runs:
    """Plans for blocks of at most so many items, in turn. Each has long and short ones."""
    items = np.flatnonzero(order.shop.demand)
    blocks = -(-len(items) // most)
    runs: Runs = {}
    shortfalls: dict[int, list[Shortfall]] = {}
    for each in order.shortfalls:
        shortfalls.setdefault(each.item, []).append(each)
    left = order  # Of this, only the stock counts.
    for first in range(blocks):
        block = items[first::blocks].tolist()
        shop = part_of(order.shop, items[first::blocks])._replace(available=left.shop.available)
        own = [s._replace(item=at) for at, n in enumerate(block) for s in shortfalls.get(n, ())]
        part = attrs.evolve(left, shop=shop, shortfalls=tuple(own))
        found = solve(part)
        runs |= renumbered(found, block, range(len(shop.cost)))
        left = part.after(found)
    return runs
