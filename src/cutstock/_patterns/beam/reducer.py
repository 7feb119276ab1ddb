"""The beam search as a reducer: what it may spend, and how wide it can be."""

from typing import final

import attrs
import numpy as np

from cutstock._core.instance import Instance, Runs
from cutstock._core.jit import Ints
from cutstock._model import CuttingPlan
from cutstock._patterns.archive import standing
from cutstock._patterns.beam.search import build
from cutstock._patterns.context import SearchContext, workspace


@final
@attrs.frozen
class BeamSearch:
    """Builds the plan afresh, one run at a time, keeping the most promising partial plans.

    It takes the objects of the plan that it is given, and any more that the context allows. It
    does best where patterns hold many pieces, and returns at once where they hold few. The width
    of the beam is set by `context.effort` and the size of the problem.
    """

    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The new plan if it is better, and otherwise `plan` itself."""
        if plan.pattern_count < 2 or context.effort == 0:
            return plan
        space = workspace(plan, context)
        instance, shop = space.instance, space.instance.shop
        runs = instance.runs(plan)
        spare = 0 if space.same_output else space.cost_cap(context.max_cost) - instance.cost(runs)
        if context.setup_cost is not None:
            spare = min(spare, context.setup_cost // instance.cost_unit)
        objects = _objects(instance, runs, spare)
        longest = shop.capacity[objects > 0].max()
        price = shop.size / longest
        width = int(min(context.effort, 16) * 500_000 / (len(shop.size) * plan.pattern_count))
        if width < 1 or price @ shop.demand / shop.demand.sum() > 0.3:
            return plan
        found = build(
            shop,
            objects,
            price,
            shop.capacity / longest,
            price,
            width=min(width, 2000),
            max_runs=plan.pattern_count,
            keep_objects=space.same_output,
            should_stop=context.should_stop,
        )
        if found is None:
            return plan
        new = instance.plan(found)
        ranks = [
            standing(each.pattern_count, each.cost, context.setup_cost) for each in (new, plan)
        ]
        if ranks[0] >= ranks[1]:
            return plan
        context.report(new)
        return new


def _objects(instance: Instance, runs: Runs, spare_cost: int) -> Ints:
    """The objects of each stock that the runs cut, and as many more as `spare_cost` buys."""
    objects = np.zeros(len(instance.costs), np.int64)
    for column, frequency in runs.items():
        objects[column.stock] += frequency
    for stock in np.argsort(-objects, kind="stable")[: np.count_nonzero(objects)].tolist():
        cost, on_hand = instance.costs[stock], int(instance.shop.available[stock] - objects[stock])
        more = max(0, min(on_hand, int(objects[stock]) * 100, spare_cost // cost if cost else 0))
        objects[stock] += more
        spare_cost -= more * cost
    return objects
