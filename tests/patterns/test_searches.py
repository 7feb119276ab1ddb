"""That the heuristics find what is there. The kit checks their contract."""

import random
import threading
from collections import Counter

import attrs
import numpy as np
import pytest

from cutstock import (
    BeamSearch,
    CuttingPlan,
    ExchangeWalk,
    Item,
    Machine,
    Pattern,
    Problem,
    Rebuild,
    Run,
    SearchContext,
    Stock,
    cutgen,
    minimize_objects,
)
from cutstock._core.instance import Instance
from cutstock._core.lines import columns_of
from cutstock._patterns.beam.expand import expand
from cutstock._patterns.beam.knapsack import new_expansion
from cutstock._patterns.beam.score import Scoring
from cutstock._patterns.beam.state import LEFT, new_beam
from cutstock._patterns.beam.variety import full_patterns
from cutstock._patterns.walk.reducer import _resumed
from tests import oracle

RULES = {
    "plain": Machine(),
    "kerf": Machine(kerf=2, trim=5),
    "knives": Machine(max_pieces=8, max_distinct=4),
    "min_used": Machine(min_used=900),
    "runs": Machine(min_run=3, run_multiple=2),
}


def ruled(class_number, machine, stock=1000):
    items = cutgen.instances(class_number, count=1, seed=11)[0].items
    return minimize_objects(Problem(items, stock, machine=machine), time_limit=None).plan


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("reducer", [BeamSearch(), ExchangeWalk()], ids=repr)
def test_each_search_saves_patterns_under_each_rule(reducer, rules):
    start = ruled(2, RULES[rules])
    plan = reducer(start, SearchContext(start.cost + 2000, effort=0.3))
    oracle.check(plan)
    assert plan.pattern_count <= start.pattern_count - 3
    assert plan.cost <= start.cost + 2000


@pytest.mark.parametrize("reducer", [BeamSearch(), ExchangeWalk()], ids=repr)
def test_each_search_keeps_the_output_of_several_stocks(reducer):
    start = ruled(2, Machine(), [Stock(1000, cost=9, available=40), Stock(800, cost=8)])
    plan = reducer(start, SearchContext(start.cost, same_output=True, effort=0.5))
    assert oracle.output(plan) == oracle.output(start)
    assert plan.pattern_count < start.pattern_count


def planted(seed, runs, stock):
    """An order that so many patterns cut with no waste at all."""
    rng, demand = random.Random(seed), Counter()
    for _ in range(runs):
        pieces, frequency = (
            [rng.randint(stock // 6, stock // 3) for _ in range(3)],
            rng.randint(3, 30),
        )
        for length in (*pieces, stock - sum(pieces)):
            demand[length] += frequency
    return Problem([Item(*pair) for pair in demand.items()], stock).without_surplus()


def test_the_beam_finds_planted_patterns_with_no_waste():
    problem = planted(1, 5, 120)
    start = minimize_objects(problem, time_limit=None).plan
    plan = BeamSearch()(start, SearchContext(start.cost))
    assert plan.pattern_count <= 5 < start.pattern_count
    assert plan.waste == 0


def test_the_beam_leaves_no_fewer_pieces_than_the_shortest_run_makes():
    problem = attrs.evolve(planted(4, 9, 120), machine=Machine(min_run=3))
    shop = Instance(problem).shop
    beam = new_beam(np.concatenate([shop.demand, [shop.demand.sum() // 4]]), 2, 500)
    share = shop.size / shop.capacity[0]
    scale = Scoring(share, np.ones(1), share, 0.35, 0.01, 1 / shop.capacity[0], 1.0)
    first = np.zeros(1, np.int64)
    scratch = new_expansion(shop, beam, scale)
    expand(shop, scratch, 0, first, 1)
    left = beam.states[1, : beam.filled[1], LEFT:-1]
    assert len(left) > 50
    assert not ((left > 0) & (left < 3)).any()


@pytest.mark.parametrize("reducer", [BeamSearch(), Rebuild()], ids=repr)
def test_the_runs_of_a_rack_stay_and_the_rest_are_cut_anew(reducer):
    order = planted(1, 5, 120)
    bars = minimize_objects(order, time_limit=None).plan.runs
    rack = [Stock(length, available=1) for length in range(200, 210)]
    items = [*order.items, *(Item(stock.length, 1, max_surplus=0) for stock in rack)]
    remnants = [Run(Pattern(stock, {stock.length: 1}), 1) for stock in rack]
    start = CuttingPlan(Problem(items, [*order.stocks, *rack]), [*bars, *remnants])
    plan = reducer(start, SearchContext(start.cost, same_output=True))
    assert plan.pattern_count <= 5 + len(rack) < start.pattern_count
    assert set(remnants) <= set(plan.runs)


@pytest.mark.parametrize("reducer", [BeamSearch(), ExchangeWalk(), Rebuild()], ids=repr)
def test_each_search_uses_threads_and_gives_the_same_plan_with_any_number(reducer):
    start = minimize_objects(planted(3, 12, 120), time_limit=None).plan
    plans = []
    for threads in (1, 2, 3):
        context, seen = SearchContext(start.cost, effort=0.5, threads=threads), set()
        threading.setprofile(lambda *_, seen=seen: seen.add(threading.current_thread().name))
        try:
            plans.append(reducer(start, context))
        finally:
            threading.setprofile(None)
        assert bool(seen) == (threads > 1)
    assert plans[0].runs == plans[1].runs == plans[2].runs
    assert plans[0].pattern_count < start.pattern_count


def test_the_list_of_full_patterns_is_complete():
    problem = Problem([Item(length, 9) for length in (11, 9, 7, 6, 4)], 25)
    instance = Instance(problem)
    pool = full_patterns(instance.shop, 1, 3.0)
    listed = [
        sorted((instance.lengths[item], count) for item, count in column.counts)
        for column in columns_of(pool)
    ]
    expected = [
        sorted(counts.items())
        for _, counts in oracle.patterns(problem)
        if sum(length * count for length, count in counts.items()) >= 24
    ]
    assert sorted(listed) == sorted(expected)


def test_the_walk_spends_an_object_only_where_setups_repay_it():
    problem = Problem([Item(5, 3), Item(4, 1)], 10)
    start = CuttingPlan(problem, [Run(Pattern(10, {5: 2}), 1), Run(Pattern(10, {5: 1, 4: 1}), 1)])
    cheap, dear = (ExchangeWalk()(start, SearchContext(99, setup_cost=price)) for price in (9, 11))
    assert (cheap.object_count, cheap.pattern_count) == (2, 2)
    assert (dear.object_count, dear.pattern_count) == (3, 1)


def test_a_walk_goes_on_from_where_the_last_ended_if_it_is_given_that_walks_plan():
    start = minimize_objects(cutgen.instances(11, count=1, seed=11)[0]).plan
    context = SearchContext(start.cost, effort=0.05)
    plan, space = ExchangeWalk()(start, context), context.workspace(start)
    end = space.plan(_resumed(space, plan, context))
    assert set(end.runs) != set(plan.runs)
    assert (end.cost, end.pattern_count) == (plan.cost, plan.pattern_count)
    assert _resumed(space, start, context) == space.runs(start)
