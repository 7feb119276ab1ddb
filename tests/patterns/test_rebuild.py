"""The parts of `Rebuild` against brute force, and that the whole finds what is there."""

import math

import numpy as np
import pytest

from cutstock import (
    CuttingPlan,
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
from cutstock._core.instance import Column, Instance, ints
from cutstock._core.lines import END, LOSS, PAIRS
from cutstock._core.rules.runs import batch_size
from cutstock._patterns.rebuild.attempt import attempt
from cutstock._patterns.rebuild.parts import Opening, ScaledPrices, exchanged, related_runs
from cutstock._patterns.rebuild.pool import NOISE, Subproblem, list_patterns, shortlist
from tests import oracle
from tests.patterns.test_searches import RULES as SEARCH_RULES
from tests.patterns.test_searches import planted

RULES = SEARCH_RULES | {"knives": Machine(max_pieces=4, max_distinct=3)}


def mill_plan(machine, stocks=1000):
    lengths = np.random.default_rng(3).permutation(np.arange(150, 450, 5))[:16].tolist()
    items = [Item(length, 12 + 2 * (length % 13), max_surplus=2) for length in lengths]
    return minimize_objects(Problem(items, stocks, machine=machine), time_limit=None).plan


def priced_by_size(problem, max_waste):
    shop = Instance(problem).shop
    others = np.zeros(1, np.int64)
    return Subproblem(
        shop,
        start=ints([*shop.demand, max_waste * 2 * NOISE]),
        spare=np.zeros(len(shop.size) + 1, np.int64),
        price=np.append(shop.size * 2 * NOISE, others),
        worth=shop.capacity * 2 * NOISE,
        stock_row=others - 1,
    )


def wastes(problem, pool):
    lengths = Instance(problem).lengths
    return {
        frozenset((lengths[line[at]], line[at + 1]) for at in range(PAIRS, line[END], 2)): (
            line[LOSS] // (2 * NOISE)
        )
        for line in pool.tolist()
    }


def all_wastes(problem, most):
    found = {}
    for stock, counts in oracle.patterns(problem):
        waste = stock.length - sum(length * count for length, count in counts.items())
        if waste <= most and all(count <= problem.demand[at] for at, count in counts.items()):
            found[frozenset(counts.items())] = waste
    return found


@pytest.mark.parametrize(
    "machine", [Machine(), Machine(max_pieces=4, max_distinct=2), Machine(min_used=29)], ids=repr
)
def test_the_list_holds_every_pattern_within_the_slack(machine):
    items = [Item(length, demand) for length, demand in {11: 9, 9: 1, 7: 9, 6: 2, 4: 9}.items()]
    problem = Problem(items, 30, machine=machine)
    pool, _, _ = list_patterns(priced_by_size(problem, 3), 100)
    assert len(pool) == len(wastes(problem, pool)) > 2
    assert wastes(problem, pool) == all_wastes(problem, 3)


def test_a_list_that_would_be_too_long_keeps_the_patterns_of_least_loss():
    problem = Problem([Item(length, 9) for length in (23, 19, 17, 13, 11, 7)], 60)
    pool, max_loss, _ = list_patterns(priced_by_size(problem, 30), 25)
    assert 0 < len(pool) <= 25 < len(all_wastes(problem, 30))
    assert wastes(problem, pool) == all_wastes(problem, max_loss // (2 * NOISE))


def test_a_shortlist_passes_over_patterns_of_pieces_that_are_scarce():
    demands = {50: 200, 49: 100, 51: 100, 12: 8, 11: 8, 10: 8, 9: 8, 8: 8}
    problem = Problem([Item(*line) for line in demands.items()], 100)
    part = priced_by_size(problem, 0)
    pool, _, _ = list_patterns(part, 1000)
    kept = [dict(each) for each in wastes(problem, shortlist(part, pool, 20, 204, 6)[0])]
    assert len(kept) == 20 < len(pool) / 5
    assert {50: 2} in kept
    assert {49: 1, 51: 1} in kept
    assert all(max(pattern) > 12 for pattern in kept)


def test_a_part_is_of_runs_that_share_lengths_and_make_few_enough_pieces():
    family = {Column(0, ((0, 1), (1, 1), (2, 1), (3, 1), (4 + at, 1))): 1 for at in range(3)}
    others = {Column(0, tuple((item + 10, n) for item, n in each.counts)): 1 for each in family}
    long_run = {Column(0, ((0, 1),)): 1000}
    parts = [
        related_runs(family | others | long_run, 3, 1, np.random.default_rng(seed))
        for seed in range(20)
    ]
    assert {frozenset(part) for part in parts} == {frozenset(family), frozenset(others)}


def test_a_plan_takes_only_exchanges_that_keep_it_valid_and_no_dearer():
    problem = Problem([Item(6, 2, max_surplus=1), Item(4, 2, max_surplus=0)], 10)
    start = CuttingPlan(problem, [Run(Pattern(10, {6: 1}), 2), Run(Pattern(10, {4: 2}), 1)])
    space = SearchContext(start.cost).workspace(start)
    old, mixed, single = space.runs(start), Column(0, ((0, 1), (1, 1))), Column(0, ((1, 1),))
    too_few, too_many, dearer = {mixed: 1}, {mixed: 3}, {Column(0, ((0, 1),)): 2, single: 2}
    assert all(exchanged(space, old, old, new) is old for new in (too_few, too_many, dearer))
    assert old == space.runs(start)
    after = exchanged(space, old, old, {mixed: 2})
    assert after == {mixed: 2}
    assert exchanged(space, after, old, {mixed: 2}) is after


@pytest.mark.parametrize("rules", RULES)
def test_what_a_try_finds_fits_the_plan(rules):
    start = mill_plan(RULES[rules])
    space, rng = SearchContext(start.cost).workspace(start), np.random.default_rng(0)
    prices, runs, found = ScaledPrices(space), space.runs(start), 0
    for _ in range(20):
        old = related_runs(runs, 7, batch_size(space._shop), rng)
        new = attempt(Opening(space, prices, runs, old), len(old), 1e7, rng, bool).runs
        found += bool(new)
        if new:
            before, runs = runs, exchanged(space, runs, old, new)
            assert runs is not before
            assert len(new) <= len(old)
    assert found >= 10
    oracle.check(space.plan(runs))


@pytest.mark.parametrize("rules", RULES)
def test_it_saves_patterns_under_each_rule(rules):
    start = mill_plan(RULES[rules])
    plan = Rebuild()(start, SearchContext(start.cost + 2000, effort=0.3))
    oracle.check(plan)
    assert plan.pattern_count <= start.pattern_count - 3
    assert plan.cost <= start.cost


def test_it_keeps_the_output_of_several_stocks():
    start = mill_plan(Machine(), [Stock(1000, cost=9, available=40), Stock(800, cost=8)])
    plan = Rebuild()(start, SearchContext(start.cost, same_output=True, effort=0.3))
    assert oracle.output(plan) == oracle.output(start)
    assert plan.pattern_count < start.pattern_count


def test_it_finds_planted_patterns_with_no_waste():
    start = minimize_objects(planted(2, 9, 400), time_limit=None).plan
    plan = Rebuild()(start, SearchContext(start.cost))
    assert plan.pattern_count <= 9 < start.pattern_count
    assert plan.waste == 0


@pytest.mark.parametrize("class_number", [4, 16])
def test_it_leaves_very_short_and_very_long_pieces_to_the_others(class_number):
    start = minimize_objects(cutgen.instances(class_number, count=1)[0]).plan
    assert Rebuild()(start, SearchContext(start.cost, effort=math.inf)) is start
