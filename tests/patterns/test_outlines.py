"""The search by outlines, against brute force and against the tree."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutstock import (
    ExactFinish,
    Item,
    Machine,
    Problem,
    SearchContext,
    Stock,
    cutgen,
    minimize_objects,
)
from cutstock._patterns.bounds import Goal, pattern_bound
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.outlines.search import OutlineSearch, work_to_list
from cutstock._patterns.exact.tree.search import TreeSearch
from cutstock.testing import strategies
from tests import oracle


def model_of(space):
    return ExactModel(space._shop, space.costs, space.prices, space.same_output)


def least_cost(search, space, work=10**6):
    """The cost of the cheapest plan that meets the search's goal, or `None`."""
    cost = None
    while not search.complete:
        runs, _ = search.advance(work)
        if runs is not None:
            oracle.check(space.plan(runs))
            assert len(runs) == search.goal.patterns
            cost = space.cost(runs)
            assert cost <= search.goal.cost
            if space.same_output or cost == 0:
                break
            search.lower_cost(cost - 1)
    return cost


RULES = [rule for rule in strategies.SHOP_RULES if rule != "min_used"]


@given(strategies.plans(rules=RULES, max_lengths=4, max_demand=3, max_stock=12), st.booleans())
def test_each_point_of_the_frontier(plan, same_output):
    space = SearchContext(plan.cost, same_output=same_output).workspace(plan)
    points = oracle.frontier(plan.problem, output_of=plan if same_output else None)
    for cost, patterns in points:
        if patterns >= 3:
            search = OutlineSearch(model_of(space), Goal(patterns, space.cost_cap(cost)))
            assert least_cost(search, space) == space.cost_cap(cost)


def short_pieces(seed):
    """A job of several patterns with many pieces each, under any rule but `min_used`."""
    rng = Random(seed)
    batch, least = rng.choice([(1, 1), (1, 1), (2, 1), (1, 2)])
    surplus = [None, None, 1, 3] if rng.random() < 0.6 else [rng.choice([0, 1])]
    items = [
        Item(length, batch * rng.randint(least, 14), max_surplus=rng.choice(surplus))
        for length in rng.sample(range(8, 36), rng.randint(5, 7))
    ]
    stocks = [
        Stock(100, cost=10),
        Stock(80, cost=rng.choice([0, 7, 8]), available=rng.randint(1, 6)),
    ]
    machine = Machine(
        kerf=rng.choice([0, 1]),
        max_pieces=rng.choice([None, None, 5]),
        max_distinct=rng.choice([None, None, 3]),
        min_run=least,
        run_multiple=batch,
    )
    return Problem(items, stocks[: rng.randint(1, 2)], machine=machine)


def check_agrees_with_the_tree(seed):
    plan = minimize_objects(short_pieces(seed)).plan
    space = SearchContext(plan.cost, same_output=seed % 4 == 0).workspace(plan)
    model, cap = model_of(space), space.cost_cap(plan.cost)
    cap += 0 if space.same_output else max(space.costs)
    for patterns in range(1, plan.pattern_count + 1):
        goal = Goal(patterns, cap)
        cost = least_cost(TreeSearch(model, goal), space)
        if patterns >= 3:
            assert work_to_list(model, goal) is not None
            assert least_cost(OutlineSearch(model, goal), space, 10 ** (3 + seed % 4)) == cost
        if cost == space.cost_cap(plan.cost):
            return
        cap = cap if cost is None else cost - 1
    pytest.fail("the plan itself was ruled out")


@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_the_tree(seed):
    check_agrees_with_the_tree(seed)


@pytest.mark.parametrize(("class_number", "at", "fewest"), [(2, 9, 4), (5, 16, 6)])
def test_proves_problems_that_are_beyond_the_tree(class_number, at, fewest):
    plan = minimize_objects(cutgen.instances(class_number, count=at + 1, seed=77)[at]).plan
    context = SearchContext(plan.cost, effort=100)
    result = ExactFinish()(plan, context)
    assert result.pattern_count == pattern_bound(result, context, plan.cost) == fewest
