"""The `BeamSearch` reducer: the objects and the work that each beam gets, and its score."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import final

import attrs
import numpy as np

from cutstock._core.instance import Runs, ints
from cutstock._core.order import joined
from cutstock._core.remainder import renumbered, shop_after
from cutstock._core.rules.patterns import most_of
from cutstock._core.rules.table import PIECES
from cutstock._core.shop import ShopData, part_of
from cutstock._model import CuttingPlan
from cutstock._native.jit import Ints, Ints2
from cutstock._patterns.beam.score import Scoring
from cutstock._patterns.beam.search import build, mean_pieces
from cutstock._patterns.beam.variety import full_patterns
from cutstock._patterns.best import BestPlans
from cutstock._patterns.context import SearchContext
from cutstock._patterns.lanes import in_lanes, lanes_for
from cutstock._patterns.stocks import objects_of, of_main_stocks
from cutstock._patterns.values import values_fixed
from cutstock._patterns.workspace import Workspace

# Nodes, of about 5 ns, at an effort of 1.
_WORK_PER_LENGTH, _SMALL_PROBLEM = 2_200_000, 40
_MIN_WORK, _MAX_WORK = 8_000_000, 600_000_000
_POOL_FACTOR = 1.5  # Judging variety takes a wider beam.

_MIN_MEAN_PIECES = 2.8
_SUITED_PIECES = 5  # with fewer, the walk makes better use of the time
_MANY_PIECES = 6  # with more, the full patterns are too many to list
_FULL = 0.01  # the most mean waste, as a share of the stock, at which patterns count as full
_MAX_GROWTH = 100  # times the objects of the plan; more buys nothing

_SLACK_WEIGHT, _VARIETY_WEIGHT = 0.35, 1.0
# Each call weighs things a little differently, so that a second call is a second chance.
_ITEM_NOISE, _TERM_NOISE = 0.05, 0.3
# A beam that finds nothing even in many runs has spent its slack too early; the next saves more.
_CAUTION, _MAX_CAUTION_STEPS = 1.6, 3


@final
@attrs.frozen
class BeamSearch:
    """Builds the plan afresh, one run at a time, keeping the most promising partial plans.

    It takes the objects of the plan that it is given, and any more that the context allows. It
    does best where patterns hold many pieces or must be nearly full, and returns at once where
    they hold fewer than about three. Its width is set by `context.effort` and the problem's size.

    Examples:
        >>> from cutstock import BeamSearch, SearchContext, cutgen, minimize_objects
        >>> plan = minimize_objects(cutgen.instances(3, count=1)[0]).plan
        >>> BeamSearch()(plan, SearchContext(plan.cost)).pattern_count < plan.pattern_count
        True
    """

    @values_fixed
    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan built: `plan` itself unless there is a better one."""
        pieces = sum(plan.problem.demand.values())
        if plan.pattern_count < 2 or pieces < _MIN_MEAN_PIECES * plan.object_count:
            return plan
        space, found = context.workspace(plan), BestPlans(plan)
        lengths = len(space.lengths)
        work = _WORK_PER_LENGTH * lengths * min(1, lengths / _SMALL_PROBLEM)
        work = min(max(work, _MIN_WORK), _MAX_WORK)
        # Endless effort is spent on beams of the default width, each with other random weights.
        endless = math.isinf(context.effort)
        work *= 1 if endless else context.effort
        while work and not found.is_settled(context) and not context.should_stop():
            best = found.result(context)
            runs = space.runs(best)
            cut = objects_of(of_main_stocks(runs))
            kept = {column: runs[column] for column in runs if column.stock not in cut}
            budgets = [
                (shop_after(space._shop, kept)._replace(available=objects), max_runs - len(kept))
                for objects, max_runs in _budgets(space, best, cut, context)
                if objects.any() and max_runs > len(kept)
            ]
            for shop, max_runs in budgets:
                for new in _built(space, shop, max_runs, work / len(budgets), context):
                    found.offer(space.plan(joined([*new.items(), *kept.items()])), context)
            if not (endless and budgets):
                break
        return found.result(context)


def _budgets(
    space: Workspace, plan: CuttingPlan, cut: Counter[int], context: SearchContext
) -> Iterator[tuple[Ints, int]]:
    """Objects by stock in place of those `cut`, and the runs within which they beat the plan."""
    runs, objects = plan.pattern_count, ints(cut[stock] for stock in range(len(space.costs)))
    if not objects.any():
        return
    main = int(objects.argmax())
    price, cost = space.costs[main], space.cost_cap(plan.cost)
    if space.same_output or price == 0:
        yield objects, runs - 1
        return

    def with_more(count: int) -> Ints:
        changed = objects.copy()
        most = min(int(space._shop.available[main]), _MAX_GROWTH * int(objects[main]), 10**18)
        changed[main] = min(int(objects[main]) + count, most)
        return changed

    spare = max(0, space.cost_cap(context.max_cost) - cost) // price
    excess = min((cost - math.ceil(space.prices.bound)) // price, int(objects[main]))
    if context.setup_cost is not None:
        per_setup = space.cost_cap(context.setup_cost) // price
        spare = min(spare, per_setup)
        if excess > per_setup and runs < space.most_patterns:
            yield with_more(-per_setup - 1), runs + 1
    yield with_more(spare), runs - 1
    if excess > 0:
        yield with_more(-1 - int(context.rng.random() ** 2 * excess)), runs


def _built(
    space: Workspace, whole: ShopData, max_runs: int, work: float, context: SearchContext
) -> list[Runs]:
    """The plans that beams find, a lane each, within the objects of a shop and so many runs."""
    stocks = np.flatnonzero(whole.available)
    shop = part_of(whole, stocks=stocks)
    pool = _pool(space, shop, int(stocks[0]))
    work *= min(1, mean_pieces(shop) / _SUITED_PIECES) ** 2 if pool is None else _POOL_FACTOR
    lanes = lanes_for(1 if math.isinf(context.effort) else context.effort)
    beams = []
    for _ in range(lanes):
        scale = _scoring(space, shop, stocks, pool is not None, context.rng)
        beams.append(partial(build, shop, scale, pool, max_runs, space.same_output, work / lanes))
    found = in_lanes(context, beams)
    failures: int = space.notes.get(Scoring, 0)
    if any(found):
        space.notes[Scoring] = max(0, failures - 1)
    elif max_runs >= len(shop.size) * 3 // 4:
        space.notes[Scoring] = failures + 1
    return [renumbered(runs, range(len(shop.size)), stocks.tolist()) for runs in found if runs]


def _scoring(
    space: Workspace, shop: ShopData, stocks: Ints, has_pool: bool, rng: np.random.Generator
) -> Scoring:
    """The weights of one beam, for a shop of some of the stocks."""
    share = shop.size / shop.capacity.max()
    price, worth = share, shop.capacity / shop.capacity.max()
    if not has_pool and space.prices.price.min() >= 0 and space.prices.worth[stocks].max() > 0:
        unit = space.prices.worth[stocks].max()
        price, worth = space.prices.price / unit, space.prices.worth[stocks] / unit
    # Where the knives are nearly all in use, a short piece takes up as much as a long one.
    knives = most_of(shop, PIECES)
    weight = np.maximum(share, (mean_pieces(shop) / knives) ** 2 / knives)
    caution = _CAUTION ** min(space.notes.get(Scoring, 0), _MAX_CAUTION_STEPS)
    return Scoring(
        price=price,
        worth=worth,
        weight=weight * rng.lognormal(0, _ITEM_NOISE, len(share)),
        slack_weight=_SLACK_WEIGHT
        * max(1, len(share) / _SMALL_PROBLEM) ** 0.5
        * caution
        * rng.lognormal(0, _TERM_NOISE),
        slack_floor=0.001 if has_pool else 0.01,
        density=max(1e-300, float((price / shop.size).max())),
        variety_weight=_VARIETY_WEIGHT * rng.lognormal(0, _TERM_NOISE),
    )


def _pool(space: Workspace, shop: ShopData, stock: int) -> Ints2 | None:
    """The full patterns, if the objects leave so little slack that nearly all must be full."""
    if len(shop.capacity) > 1:
        return None
    objects, capacity = int(shop.available[0]), int(shop.capacity[0])
    sizes, demands = shop.size.tolist(), shop.demand.tolist()
    slack = objects * capacity - sum(map(int.__mul__, sizes, demands))
    pieces = sum(demands) / objects
    if not 0 <= slack <= _FULL * objects * capacity or pieces > _MANY_PIECES:
        return None
    key = stock, objects
    if space.notes.get(full_patterns, (None,))[0] != key:
        max_waste = min(slack, 2 + 8 * slack // objects)
        space.notes[full_patterns] = key, full_patterns(shop, max_waste, pieces)
    pool: Ints2 | None = space.notes[full_patterns][1]
    return pool
