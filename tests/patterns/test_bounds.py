"""The bounds on patterns that need no search."""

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
)
from cutstock._core.instance import Instance
from cutstock._patterns.bounds import Goal, open_goal, pattern_bound
from cutstock._patterns.bounds_packing import packing_bound
from cutstock.testing import strategies
from tests import magnify, oracle


def once_each(*lengths):
    return [Item(length, 1) for length in lengths]


@given(strategies.plans(max_lengths=4, max_demand=3, max_stock=15), st.booleans(), st.booleans())
def test_never_above_the_truth(plan, same_output, out_of_time):
    context = SearchContext(0, same_output=same_output, time_limit=0 if out_of_time else None)
    for cost, patterns in oracle.frontier(plan.problem, output_of=plan if same_output else None):
        assert 1 <= pattern_bound(plan, context, cost) <= patterns


@pytest.mark.parametrize("steps", [10**4, 10**18])
@pytest.mark.parametrize(
    ("problem", "objects", "bound"),
    [
        pytest.param(Problem(once_each(51, 52, 53), 100), 9, 3, id="long pieces"),
        pytest.param(Problem(once_each(*range(10, 20)), 100), 9, 2, id="total length"),
        pytest.param(Problem(once_each(34, 35, 36, 37, 38), 100), 9, 3, id="two to an object"),
        pytest.param(Problem(once_each(80, 81, 21), 100), 9, 3, id="no room beside long ones"),
        pytest.param(Problem([Item(50, 7), Item(10, 1)], 100), 4, 2, id="few objects"),
        pytest.param(
            Problem(once_each(1, 2, 3), 9, machine=Machine(max_pieces=2)), 9, 2, id="knives"
        ),
        pytest.param(
            Problem(once_each(1, 2), 9, machine=Machine(max_distinct=1)), 9, 2, id="kinds"
        ),
        pytest.param(
            Problem([Item(5, 9)], [Stock(length, available=3) for length in (5, 6, 7)]),
            9,
            3,
            id="every stock is needed",
        ),
    ],
)
def test_each_argument_counts(problem, objects, bound, steps):
    instance = Instance(magnify.finer(problem, steps))
    max_cost = objects * max(instance.costs)
    assert packing_bound(instance.shop, instance.costs, max_cost, None) == bound


def test_bargain_remnants_take_a_pattern_each_until_there_is_money_to_spare():
    remnants = [Stock(length, cost=0, available=1) for length in (10, 11, 12)]
    plan = minimize_objects(Problem([Item(10, 20)], [*remnants, Stock(10, cost=1)])).plan
    bounds = [pattern_bound(plan, SearchContext(cost), cost) for cost in (17, 18, 20)]
    assert bounds == [4, 3, 1]


def test_same_output_needs_a_pattern_on_each_stock_cut():
    problem = Problem([Item(5, 2)], [10, 11, 12])
    plan = CuttingPlan(problem, [Run(Pattern(stock, {5: 1}), 1) for stock in (10, 11)])
    assert pattern_bound(plan, SearchContext(21, same_output=True), 21) == 2
    assert pattern_bound(plan, SearchContext(21), 21) == 1


def test_an_empty_plan_is_the_best():
    plan, context = CuttingPlan(Problem([], 10), []), SearchContext(0)
    assert pattern_bound(plan, context, 0) == 0
    assert open_goal(plan, context, 0) is None


@pytest.mark.parametrize(
    ("max_cost", "setup_cost", "goal"),
    [(20, None, None), (30, None, Goal(1, 3)), (30, 10, None), (30, 11, Goal(1, 3)), (30, 0, None)],
)
def test_open_goal_asks_only_for_what_would_be_better(max_cost, setup_cost, goal):
    runs = [Run(Pattern(10, {6: 1, 4: 1}), 1), Run(Pattern(10, {4: 2}), 1)]
    plan = CuttingPlan(Problem([Item(6, 1), Item(4, 3)], 10), runs)
    assert open_goal(plan, SearchContext(max_cost, setup_cost=setup_cost), 2) == goal
