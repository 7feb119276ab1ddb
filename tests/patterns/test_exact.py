"""The exact search and the bounds on patterns, against brute force."""

from hypothesis import given
from hypothesis import strategies as st

from cutstock import ExactFinish, SearchContext
from cutstock._patterns.bounds import open_goal, pattern_bound
from cutstock.testing import strategies
from tests import oracle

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
