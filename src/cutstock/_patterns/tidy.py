"""The last aims, once cost and patterns are settled: less surplus, less scrap, fewer offcuts."""

import numpy as np

from cutstock._core.instance import Column, Runs, pieces_made
from cutstock._core.order import joined
from cutstock._core.shop import Shop
from cutstock._model import CuttingPlan
from cutstock._patterns.archive import leftovers
from cutstock._patterns.walk.walker import SLICE, Walker
from cutstock._patterns.workspace import Workspace

_WORK_PER_RUN = 20_000
_MAX_WORK = 10_000_000


def drop_surplus(plan: CuttingPlan, space: Workspace) -> CuttingPlan:
    """The plan without the objects and the pieces that it can lose without adding a pattern."""
    if space.same_output or not plan.surplus:
        return plan
    instance = space.instance
    runs = given = instance.runs(plan)
    while (lighter := _lightened(runs, instance.shop)) != runs:
        runs = lighter
    return plan if runs is given else instance.plan(runs)


def _lightened(runs: Runs, shop: Shop) -> Runs:
    size = shop.size.tolist()
    made = pieces_made(runs, len(size))
    surplus = [each - demand for each, demand in zip(made, shop.demand.tolist(), strict=True)]

    shorter: Runs = {}
    for column, frequency in runs.items():
        spare = min(surplus[item] // count for item, count in column.counts)
        if spare < frequency:
            spare = min(spare - spare % shop.run_multiple, frequency - shop.min_run)
        spare = min(spare, frequency)
        for item, count in column.counts:
            surplus[item] -= spare * count
        if frequency > spare:
            shorter[column] = frequency - spare

    lighter = []
    for column, frequency in sorted(shorter.items(), key=lambda run: -run[1]):
        counts = dict(column.counts)
        above_least = sum((size[item] - shop.kerf) * n for item, n in column.counts) - shop.min_used
        for item, count in reversed(column.counts):
            dropped = min(
                count, surplus[item] // frequency, above_least // (size[item] - shop.kerf)
            )
            counts[item] -= dropped
            surplus[item] -= dropped * frequency
            above_least -= dropped * (size[item] - shop.kerf)
        kept = tuple(pair for pair in counts.items() if pair[1])
        lighter.append((Column(column.stock, kept), frequency))
    return joined(lighter)


def tidy(plan: CuttingPlan, space: Workspace) -> CuttingPlan:
    """The plan after a short walk for less surplus, less scrap and fewer offcuts.

    It depends on the plan alone, not on seed or effort, so a better search never ends worse.
    """
    plan = drop_surplus(plan, space)
    problem, machine = plan.problem, plan.problem.machine
    scrap_can_change = machine.min_offcut is not None or machine.kerf or len(problem.stocks) > 1
    surplus_can_change = plan.surplus and not space.same_output
    if not plan.runs or not (scrap_can_change or surplus_can_change) or space.clock.expired():
        return plan
    walker = Walker(space, space.instance.runs(plan), np.random.default_rng(0), tidy=True)
    work = min(_MAX_WORK, _WORK_PER_RUN * plan.pattern_count)
    while walker.work < work and not space.clock.expired():
        walker.advance(min(SLICE, work - walker.work))
    tidied = drop_surplus(space.instance.plan(walker.current()), space)
    ranks = [(each.cost, each.pattern_count, leftovers(each)) for each in (tidied, plan)]
    return tidied if ranks[0] < ranks[1] else plan
