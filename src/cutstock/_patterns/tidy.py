"""The last aims, once cost and patterns are settled: less surplus, less scrap, fewer offcuts."""

import numpy as np

from cutstock._core.instance import Column, Runs, pieces_made
from cutstock._core.order import joined
from cutstock._core.rules.asking import spare_pieces
from cutstock._core.rules.runs import shortened
from cutstock._core.shop import ShopData
from cutstock._model import CuttingPlan
from cutstock._patterns.best import leftovers
from cutstock._patterns.context import SearchContext
from cutstock._patterns.exact.model import MAX_LENGTHS
from cutstock._patterns.exact.recut import Recutter
from cutstock._patterns.walk.walker import SLICE, Walker
from cutstock._patterns.workspace import Workspace

_WALK_PER_RUN, _MAX_WALK = 30_000, 10_000_000

# The rest is in the exact search's units of work. It first tries the whole plan, if the problem is
# so small that it is likely to finish, or has so few lengths that it might.
_SMALL_LENGTHS, _SMALL_PIECES, _SMALL_DEMAND, _SMALL_WORK = 12, 5, 1_000, 24_000_000
_FEW_LENGTHS, _FEW_LENGTHS_WORK = 8, 6_000_000
# Then it tries parts, and finds by trial how many runs it can settle with so much work for each.
_PART_WORK, _FIRST_PART = 300_000, 5
_WORK_PER_RUN, _MAX_WORK = 150_000, 20_000_000
# One run in so many is drawn from all, and the others from those that share a length.
_LINKED = 3


def drop_surplus(plan: CuttingPlan, space: Workspace) -> CuttingPlan:
    """The plan without the objects and the pieces that it can lose without adding a pattern."""
    if space.same_output or not plan.surplus:
        return plan
    runs = given = space.runs(plan)
    while (lighter := _lightened(runs, space._shop)) != runs:
        runs = lighter
    return plan if runs is given else space.plan(runs)


def _lightened(runs: Runs, shop: ShopData) -> Runs:
    made = pieces_made(runs, len(shop.size))
    surplus = [each - demand for each, demand in zip(made, shop.demand.tolist(), strict=True)]

    shorter: Runs = {}
    for column, frequency in runs.items():
        spare = min(surplus[item] // count for item, count in column.counts)
        lowered = shortened(shop, column.stock, frequency, spare) if spare else frequency
        for item, count in column.counts:
            surplus[item] -= (frequency - lowered) * count
        if lowered:
            shorter[column] = lowered

    lighter = []
    for column, frequency in sorted(shorter.items(), key=lambda run: -run[1]):
        counts = dict(column.counts)
        for item in reversed(counts):
            if most := surplus[item] // frequency:
                dropped = min(most, spare_pieces(shop, column.stock, counts, item))
                counts[item] -= dropped
                surplus[item] -= dropped * frequency
        kept = tuple(pair for pair in counts.items() if pair[1])
        lighter.append((Column(column.stock, kept), frequency))
    return joined(lighter)


def tidy(plan: CuttingPlan, context: SearchContext) -> CuttingPlan:
    """The plan with the least surplus, then scrap, then offcuts, that a fixed amount of work finds.

    It depends on the plan alone, not on seed or effort, so a better search never ends worse.
    """
    space = context.workspace(plan)
    if context.accepts(lighter := drop_surplus(plan, space)):
        plan = lighter
    for step in (_walked, _recut):
        if _can_be_tidier(plan, space) and not context.should_stop():
            tidied = drop_surplus(space.plan(step(space.runs(plan), space, context)), space)
            ranks = [(each.cost, each.pattern_count, leftovers(each)) for each in (tidied, plan)]
            plan = tidied if ranks[0] < ranks[1] and context.accepts(tidied) else plan
    return plan


def _can_be_tidier(plan: CuttingPlan, space: Workspace) -> bool:
    problem, machine = plan.problem, plan.problem.machine
    scrap_can_change = machine.min_offcut is not None or machine.kerf or len(problem.stocks) > 1
    surplus_can_change = plan.surplus and not space.same_output
    return bool(scrap_can_change or surplus_can_change) and any(leftovers(plan))


def _walked(runs: Runs, space: Workspace, context: SearchContext) -> Runs:
    """The runs after many small exchanges."""
    walker = Walker(space, runs, np.random.default_rng(0), tidy=True)
    work = min(_MAX_WALK, _WALK_PER_RUN * len(runs))
    while walker.work < work and not context.should_stop():
        walker.advance(min(SLICE, work - walker.work))
    return walker.current()


def _recut(runs: Runs, space: Workspace, context: SearchContext) -> Runs:
    """The runs after the exact search has cut them anew: all at once, or else a few at a time."""
    if len(space.lengths) > MAX_LENGTHS:
        return runs
    recutter = Recutter(space, lambda new: context.accepts(space.plan(new)), context.should_stop)
    if work := _work_for_whole(runs, len(space.lengths)):
        runs, _, complete = recutter.recut(runs, runs, work)
        if complete:
            return runs
    rng, size = np.random.default_rng(0), _FIRST_PART
    work = min(_MAX_WORK, _WORK_PER_RUN * len(runs))
    while work > 0 and not context.should_stop():
        size = min(max(size, 2), len(runs))
        if not (untidy := _untidy(runs, space, recutter)):
            break
        chosen = _around(untidy[rng.integers(len(untidy))], runs, size, rng)
        runs, done, complete = recutter.recut(runs, chosen, _PART_WORK)
        if complete and size == len(runs):
            break
        work, size = work - done, size + (1 if complete else -1)
    return runs


def _work_for_whole(runs: Runs, lengths: int) -> int:
    made = pieces_made(runs, lengths)
    few_pieces = sum(made) <= _SMALL_PIECES * sum(runs.values()) and max(made) <= _SMALL_DEMAND
    if lengths <= _SMALL_LENGTHS and few_pieces:
        return _SMALL_WORK
    return _FEW_LENGTHS_WORK if lengths <= _FEW_LENGTHS else 0


def _untidy(runs: Runs, space: Workspace, recutter: Recutter) -> list[Column]:
    """The runs that make a length in surplus; if none do, those that leave anything."""
    made, demand = pieces_made(runs, len(space.lengths)), space._shop.demand.tolist()
    surplus = [each for each in runs if any(made[item] > demand[item] for item, _ in each.counts)]
    return surplus or [each for each in runs if any(recutter.left_by(each))]


def _around(first: Column, runs: Runs, size: int, rng: np.random.Generator) -> list[Column]:
    """So many runs, drawn so that they tend to share lengths with one another."""
    chosen, others = [first], [each for each in runs if each != first]
    held, items = {each: dict(each.counts) for each in runs}, set[int]()
    while len(chosen) < size:
        items.update(held[chosen[-1]])
        linked = [each for each in others if not items.isdisjoint(held[each])]
        among = linked if linked and rng.integers(_LINKED) else others
        chosen.append(among[rng.integers(len(among))])
        others.remove(chosen[-1])
    return chosen
