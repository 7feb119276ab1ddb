"""That the walk and the beam find what is there. The kit checks their contract."""

import random
from collections import Counter

import pytest

from cutstock import (
    BeamSearch,
    CuttingPlan,
    ExchangeWalk,
    Item,
    Machine,
    Pattern,
    Problem,
    Run,
    SearchContext,
    Stock,
    cutgen,
    minimize_objects,
)
from cutstock._core.instance import Instance
from cutstock._patterns.beam.variety import full_patterns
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


def test_the_list_of_full_patterns_is_complete():
    problem = Problem([Item(length, 9) for length in (11, 9, 7, 6, 4)], 25)
    instance = Instance(problem)
    pool = full_patterns(instance.shop, 1, 3.0)
    listed = [
        sorted(Counter(instance.lengths[item] for item in row if item >= 0).items())
        for row in pool.pieces.tolist()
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
