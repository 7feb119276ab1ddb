"""Least surplus, scrap and offcuts, against known answers and brute force."""

import math
from functools import cache
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutstock import (
    CuttingPlan,
    Item,
    Machine,
    Pattern,
    Problem,
    Run,
    SearchContext,
    Stock,
    minimize_objects,
    solve,
)
from cutstock._patterns.best import leftovers
from cutstock._patterns.exact.recut import Recutter
from cutstock._patterns.tidy import tidy
from cutstock.testing import strategies
from tests import cases, magnify, oracle


def least_leftovers(plan, same_output):
    """By brute force, among plans of this cost and so many patterns, when neither can be less."""
    problem, machine = plan.problem, plan.problem.machine
    limits, stocks = oracle.order(problem), problem.stocks
    on_hand = [math.inf if stock.available is None else stock.available for stock in stocks]
    if same_output:
        pieces, objects = oracle.output(plan)
        limits = {length: (pieces[length],) * 2 for length in limits}
        on_hand = [objects[stock] for stock in stocks]
    patterns = oracle.patterns(problem)
    longest = max(most for most, _ in limits.values()) + machine.min_run + machine.run_multiple
    frequencies = [n for n in range(machine.min_run, longest) if n % machine.run_multiple == 0]

    @cache
    def finish(made, left, runs, cost):
        lacking = [each for each, n in zip(limits, made, strict=True) if n < limits[each][0]]
        if not lacking or not runs:
            done = not lacking and not (same_output and any(left))
            return (sum(made) - sum(problem.demand.values()) if done else math.inf, 0, 0)
        best = (math.inf, 0, 0)
        for stock, counts in patterns:
            at = stocks.index(stock)
            taken = sum((length + machine.kerf) * n for length, n in counts.items())
            rest = max(0, stock.length - machine.trim - taken)
            kept = rest > 0 and machine.min_offcut is not None and rest >= machine.min_offcut
            for n in frequencies if lacking[0] in counts else ():
                after = {
                    each: m + n * counts.get(each, 0) for each, m in zip(limits, made, strict=True)
                }
                spare = cost - n * oracle.object_cost(problem, stock)
                if n > left[at] or spare < 0 or any(after[k] > limits[k][1] for k in limits):
                    break
                fewer = (*left[:at], left[at] - n, *left[at + 1 :])
                surplus, scrap, offcuts = finish(tuple(after.values()), fewer, runs - 1, spare)
                best = min(best, (surplus, scrap + n * rest * (not kept), offcuts + n * kept))
        return best

    return finish((0,) * len(limits), tuple(on_hand), plan.pattern_count, plan.cost)


def check_is_least(problem, same_output):
    plans = oracle.frontier_plans(problem)
    if same_output:
        plans = [oracle.frontier_plans(problem, output_of=plan)[0] for plan in plans]
    for plan in plans:
        least = (plan.cost, plan.pattern_count, least_leftovers(plan, same_output))
        context = SearchContext(plan.cost, same_output=same_output)
        space = context.workspace(plan)
        runs = space.runs(plan)
        # The walk settles most small problems by itself, so the search is also tried without it.
        recut = Recutter(space, lambda _: True, lambda: False).recut(runs, runs, 10**7)
        assert recut.complete
        for result in (space.plan(recut.runs), tidy(plan, context)):
            oracle.check(result)
            assert (result.cost, result.pattern_count, leftovers(result)) == least


@given(strategies.plans(max_lengths=3, max_demand=4, max_stock=15), st.booleans())
def test_least_leftovers_under_every_rule(plan, same_output):
    check_is_least(plan.problem, same_output)


def bars(seed, lengths, demand):
    """A job that has many plans of equal cost."""
    rng = Random(seed)
    items = [
        Item(length, rng.randint(1, demand), max_surplus=rng.choice([None, 0, 2]))
        for length in rng.sample(range(22, 60), lengths)
    ]
    stocks = [Stock(100, cost=5), Stock(rng.choice([90, 112.5]), cost=5, available=2)]
    machine = Machine(
        kerf=rng.choice([0, 0.5, 2]),
        trim=rng.choice([0, 1.25]),
        min_offcut=rng.choice([None, 10, 20]),
        min_used=rng.choice([0, 0, 45]),
    )
    return Problem(items, stocks[: rng.randint(1, 2)], machine=machine)


@pytest.mark.parametrize("seed", range(12))
def test_least_leftovers_where_many_plans_tie(seed):
    check_is_least(bars(seed, 4, 3), same_output=seed % 4 == 0)


@pytest.mark.parametrize("name", ["least_scrap", "least_scrap_small", "least_surplus"])
def test_hard_cases(name):
    case = cases.HARD_CASES[name]
    plan = solve(case.problem, time_limit=None).plan
    assert (plan.cost, plan.pattern_count) == (case.cost, case.patterns)
    assert sum(plan.surplus.values()) == case.surplus
    assert case.scrap in (None, plan.balance.scrap)


@pytest.mark.parametrize("name", ["least_scrap", "least_scrap_small"])
def test_huge_numbers_give_a_valid_plan_that_is_no_worse(name):
    problem = magnify.finer(cases.HARD_CASES[name].problem, 10**18)
    plan = minimize_objects(problem).plan
    result = tidy(plan, SearchContext(plan.cost))
    oracle.check(result)
    assert (result.cost, result.pattern_count, leftovers(result)) <= (
        plan.cost,
        plan.pattern_count,
        leftovers(plan),
    )


def test_a_part_is_recut_with_the_stock_and_surplus_that_the_rest_leaves():
    short, long = Stock(10, cost=1, available=3), Stock(11, cost=1)
    problem = Problem([Item(9, 2), Item(5, 4), Item(4, 2)], [short, long])
    kept, part = Run(Pattern(short, {9: 1}), 2), Run(Pattern(long, {5: 2}), 2)
    last = Run(Pattern(long, {4: 2}), 1)
    plan = CuttingPlan(problem, [kept, part, last])
    space = SearchContext(plan.cost).workspace(plan)
    runs = space.runs(plan)
    recut = Recutter(space, lambda _: True, lambda: False).recut(runs, list(runs)[1:], 10**6)
    assert space.plan(recut.runs).balance.scrap == plan.balance.scrap - 1
    refused = Recutter(space, lambda _: False, lambda: False).recut(runs, list(runs)[1:], 10**6)
    assert (refused.runs, refused.complete) == (runs, True)
