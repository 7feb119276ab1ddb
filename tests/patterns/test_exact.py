"""The exact search, against brute force and against plans that are known to exist."""

import math

import attrs
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from cutstock import (
    CuttingPlan,
    ExactFinish,
    ExchangeWalk,
    Item,
    Pattern,
    Problem,
    Run,
    SearchContext,
    cutgen,
    minimize_objects,
)
from cutstock._patterns.bounds import Goal, open_goal, pattern_bound
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.tree.search import TreeSearch
from cutstock.testing import strategies
from tests import cases, oracle

SMALL = {"max_lengths": 3, "max_demand": 5, "max_stock": 15}
plans = strategies.plans(**SMALL)


@given(plans, st.integers(0, 40))
def test_fewest_patterns_then_least_cost(plan, extra):
    context = SearchContext(plan.cost + extra)
    result = ExactFinish()(plan, context)
    oracle.check(result)
    points = oracle.frontier(plan.problem)
    assert (result.cost, result.pattern_count) == max(p for p in points if p[0] <= context.max_cost)
    assert pattern_bound(result, context, context.max_cost) == result.pattern_count
    assert open_goal(result, context, plan.pattern_count) is None
    for cost, patterns in points:
        assert pattern_bound(result, context, cost) <= patterns


@given(plans, st.integers(0, 40), st.fractions(0, 30, max_denominator=3))
def test_least_total_with_setup_cost(plan, extra, setup_cost):
    context = SearchContext(plan.cost + extra, setup_cost=setup_cost)
    result = ExactFinish()(plan, context)
    oracle.check(result)
    assert result.cost <= context.max_cost
    assert result.pattern_count <= plan.pattern_count
    assert result.cost + setup_cost * result.pattern_count == min(
        cost + setup_cost * patterns
        for cost, patterns in oracle.frontier(plan.problem)
        if cost <= context.max_cost and patterns <= plan.pattern_count
    )
    fewest = oracle.fewest_patterns(plan.problem, result.cost)
    assert pattern_bound(result, context, result.cost) == result.pattern_count == fewest


@given(plans)
def test_same_output(plan):
    context = SearchContext(plan.cost, same_output=True)
    result = ExactFinish()(plan, context)
    oracle.check(result)
    assert oracle.output(result) == oracle.output(plan)
    fewest = oracle.fewest_patterns(plan.problem, output_of=plan)
    assert pattern_bound(result, context, plan.cost) == result.pattern_count == fewest


def model_of(space):
    return ExactModel(space._shop, space.costs, space.prices, space.same_output)


def one_length_to_a_run(problem):
    (stock,) = problem.stocks
    runs = [Run(Pattern(stock, {item.length: 1}), item.demand) for item in problem.items]
    return CuttingPlan(problem, runs)


@given(st.dictionaries(st.integers(26, 65), st.integers(1, 7), min_size=3, max_size=4))
@example({48: 14, 42: 10, 34: 5})  # More objects hold the 48 than any demand asks for.
def test_whole_frontier_where_little_material_is_spare(order):
    problem = Problem([Item(*line) for line in order.items()], 100)
    model = model_of(SearchContext(0).workspace(one_length_to_a_run(problem)))
    for cost, patterns in oracle.frontier(problem):
        objects = cost // 100
        assert TreeSearch(model, Goal(patterns, objects)).advance(10**7)[0] is not None
        too_cheap = TreeSearch(model, Goal(patterns, objects - 1))
        too_cheap.advance(10**7)
        assert too_cheap.complete


def scaled(plan, times):
    """The plan with every frequency multiplied, for an order of exactly what it then makes."""
    items = [Item(length, made * times, max_surplus=0) for length, made in plan.produced.items()]
    stocks = [attrs.evolve(each, available=None) for each in plan.problem.stocks]
    problem = Problem(items, stocks, machine=plan.problem.machine)
    return CuttingPlan(problem, [Run(run.pattern, run.frequency * times) for run in plan.runs])


@given(
    strategies.plans(max_lengths=7, max_demand=60, max_stock=100),
    st.sampled_from([1, 1, 1, 997, 10**9 + 7]),
    st.booleans(),
)
def test_a_plan_that_exists_is_never_ruled_out(plan, times, same_output):
    plan = plan if times == 1 else scaled(plan, times)
    context = SearchContext(plan.cost, same_output=same_output, effort=0.002)
    plan = ExchangeWalk()(plan, context)
    assert pattern_bound(plan, context, plan.cost) <= plan.pattern_count
    space = context.workspace(plan)
    search = TreeSearch(model_of(space), Goal(plan.pattern_count, space.cost_cap(plan.cost)))
    runs, _ = search.advance(1_000_000)
    assert not search.complete
    if runs is not None:
        found = space.plan(runs)
        oracle.check(found)
        assert found.cost <= plan.cost
        assert found.pattern_count <= plan.pattern_count


def finished(plan, effort):
    """The patterns that the search ends with at the plan's cost, and its bound on them."""
    context = SearchContext(plan.cost, effort=effort)
    result = ExactFinish()(plan, context)
    return result.pattern_count, pattern_bound(result, context, plan.cost)


@pytest.mark.parametrize("case", cases.FEASIBLE, ids=lambda case: case.name)
def test_proves_the_patterns_of_each_case(case):
    plan = minimize_objects(case.problem).plan
    assert finished(plan, math.inf) == (case.patterns, case.patterns)


@pytest.mark.parametrize(("class_number", "total"), [(13, 751), (14, 808)])
def test_proves_the_optima_of_ten_long_lengths(class_number, total):
    plans = [minimize_objects(problem).plan for problem in cutgen.instances(class_number)]
    counts, bounds = zip(*(finished(plan, math.inf) for plan in plans), strict=True)
    assert counts == bounds
    assert sum(counts) == total


def test_small_calls_add_up_to_a_proof():
    plan = minimize_objects(cases.CASES["paper_mill"].problem).plan
    assert finished(plan, 0.05)[1] < 10
    context = SearchContext(plan.cost, effort=0.05)
    for _ in range(40):
        plan = ExactFinish()(plan, context)
    assert plan.pattern_count == pattern_bound(plan, context, plan.cost) == 10


def test_huge_demands_take_no_more_effort():
    items = [Item(7, 10**12), Item(6, 10**12 - 11), Item(4, 10**12 - 11), Item(3, 10**12)]
    plan = one_length_to_a_run(Problem(items, 10))
    result = ExactFinish()(plan, SearchContext(plan.cost, effort=0.1))
    assert (result.object_count, result.pattern_count) == (2 * 10**12 - 11, 2)


def test_a_better_plan_with_more_patterns_is_reported_but_not_returned():
    problem = Problem([Item(6, 1), Item(4, 3)], 10)
    plan, reported = CuttingPlan(problem, [Run(Pattern(10, {6: 1, 4: 1}), 3)]), []
    assert ExactFinish()(plan, SearchContext(30, setup_cost=1, on_report=reported.append)) is plan
    assert [(each.cost, each.pattern_count) for each in reported] == [(20, 2)]


@pytest.mark.parametrize("limit", [{"effort": 0}, {"time_limit": 0, "effort": math.inf}])
def test_does_nothing_without_effort_or_time(limit):
    plan = one_length_to_a_run(Problem([Item(6, 1), Item(4, 1)], 10))
    assert ExactFinish()(plan, SearchContext(plan.cost, **limit)) is plan


def test_claims_nothing_where_its_sums_could_overflow():
    plan = one_length_to_a_run(Problem([Item(2, 10**12), Item(1, 10**12)], 10**18))
    context = SearchContext(plan.cost)
    assert ExactFinish()(plan, context) is plan
    assert pattern_bound(plan, context, plan.cost) == 1
