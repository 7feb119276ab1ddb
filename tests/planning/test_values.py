"""Step 2 where offcuts and surplus have a value."""

import logging
from itertools import pairwise

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutstock import (
    DEFAULT_REDUCERS,
    BeamSearch,
    CuttingPlan,
    ExactFinish,
    ExchangeWalk,
    InvalidPlanError,
    Item,
    Kombi,
    Machine,
    Pattern,
    Problem,
    Rebuild,
    Run,
    SearchContext,
    Stock,
    cutgen,
    minimize_objects,
    reduce_patterns,
    solve,
    solve_with_kombi,
    tradeoff,
)
from cutstock._patterns import stand_in
from cutstock._patterns.values import topped_up
from cutstock.heuristics import values_fixed
from tests import oracle
from tests.material.inline_cbc import inline_cbc
from tests.material.problems import VALUED_PLANS

FILLED = Problem([Item(7, 4), Item(6, 4), Item(3, 0, max_surplus=99, surplus_value=1)], 10)
KEPT = Problem([Item(7, 2), Item(2, 2)], 12, machine=Machine(min_offcut=1), offcut_value=0.5)


@pytest.fixture(autouse=True, scope="module")
def _no_child_processes():
    with inline_cbc:
        yield


@given(VALUED_PLANS)
def test_every_plan_of_the_restriction_is_real_and_no_dearer(plan):
    fixed = stand_in.restriction(plan)
    assert fixed.plain.cost - fixed.offset == plan.cost
    assert fixed.plain.pattern_count == plan.pattern_count
    for each in oracle.frontier_plans(fixed.plain.problem):
        oracle.check(real := fixed.lifted(each), plan.problem)
        assert real.cost <= each.cost - fixed.offset


@given(VALUED_PLANS)
def test_the_relaxation_has_a_plan_for_every_real_one(plan):
    loose = stand_in.relaxation(plan, same_output=False)
    for cost, patterns in oracle.frontier(plan.problem):
        assert oracle.fewest_patterns(loose.plain.problem, cost + loose.offset) <= patterns


@given(VALUED_PLANS)
def test_topping_up_only_gains(plan):
    oracle.check(fuller := topped_up(plan), plan.problem)
    assert fuller is plan or fuller.cost < plan.cost
    assert fuller.pattern_count <= plan.pattern_count


@given(VALUED_PLANS, st.integers(0, 3), st.booleans())
def test_kombi_keeps_its_invariants(plan, flexibility, reuse_surplus):
    kombi, problem = Kombi(flexibility, reuse_surplus=reuse_surplus), plan.problem
    merges = list(kombi.merges(plan))
    dearest = max(each.cost for each in stand_in.restriction(plan).plain.problem.stocks)
    steps = [plan, *(merge.plan for merge in merges)]
    for merge, (before, after) in zip(merges, pairwise(steps), strict=True):
        oracle.check(after, problem)
        assert after.pattern_count < before.pattern_count
        assert 0 <= after.object_count - before.object_count == merge.extra_objects <= flexibility
        assert after.cost - before.cost <= merge.extra_objects * dearest
        assert {run.pattern for run in merge.removed} <= {run.pattern for run in before.runs}
    assert kombi(plan) == steps[-1]


def test_extra_objects_are_counted_though_fillers_make_them_free():
    items = [Item(5, 9), Item(4, 2), Item(1, 0, max_surplus=999, surplus_value=1)]
    items[:2] = [attrs.evolve(item, max_surplus=99, surplus_value=1) for item in items[:2]]
    problem = Problem(items, 10)
    least = solve(problem).plan
    assert solve(problem, extra_objects=1).plan.object_count <= least.object_count + 1
    assert tradeoff(problem, max_extra_objects=1)[-1].plan.object_count <= least.object_count + 1


def test_a_filler_is_given_up_for_a_dear_setup():
    problem = Problem([Item(7, 4), Item(3, 0, max_surplus=2, surplus_value=1)], 10)
    assert [(at.plan.cost, at.plan.pattern_count) for at in tradeoff(problem)] == [(34, 2), (40, 1)]
    assert solve(problem, setup_cost=5).plan.pattern_count == 2
    assert solve(problem, setup_cost=7).plan.pattern_count == 1


def test_costs_below_zero_are_capped_like_any():
    stocks = [Stock(10, cost=0, available=3), Stock(20, cost=20)]
    problem = Problem([Item(4, 2), Item(6, 0, max_surplus=3, surplus_value=1)], stocks)
    solution = solve(problem)
    assert (solution.plan.cost, solution.cost_bound) == (-18, -18)
    assert reduce_patterns(solution.plan).plan.cost == -18
    assert solve_with_kombi(problem).plan.cost == -18


def test_a_reducer_sees_no_fillers_and_no_values():
    def by_demand(plan, context):
        assert plan.cost == plan.stock_cost <= context.max_cost
        assert list(plan.produced) == list(plan.problem.demand)
        return plan

    for problem in (FILLED, KEPT):
        least = solve(problem, reducers=[by_demand], extra_objects=1)
        assert least.cost_bound == oracle.least_cost(problem)


def test_a_reducer_for_one_stock_is_passed_over(caplog):
    def on_first_stock(plan, context):
        stock = plan.problem.stocks[0]
        runs = [Run(Pattern(stock, run.pattern.counts), run.frequency) for run in plan.runs]
        return CuttingPlan(plan.problem, runs)

    with caplog.at_level(logging.INFO, "cutstock.reducers"):
        assert solve(KEPT, reducers=[on_first_stock]).cost_optimal
    assert "within_cost" in caplog.text


def test_a_reducer_that_names_the_callers_problem_is_passed_over():
    def for_this_problem(plan, context):
        runs = [Run(Pattern(12, run.pattern.counts), run.frequency) for run in plan.runs]
        context.report(real := CuttingPlan(KEPT, runs))
        return real

    assert solve(KEPT, reducers=[for_this_problem]).cost_optimal


# In each, the plan of fewest patterns has other offcuts or other surplus than step 1's.
OTHER_LEFTOVERS = [
    Problem(
        [Item(14, 6), Item(9, 6), Item(14, 1, max_surplus=1, surplus_value=0.6)],
        Stock(30, available=12),
        machine=Machine(max_pieces=2, min_offcut=0),
        offcut_value=1,
    ),
    Problem(
        [
            Item(34, 3, max_surplus=1),
            Item(20, 4, max_surplus=3),
            Item(22, 1, max_surplus=0),
            Item(27, 2),
        ],
        [Stock(60, cost=43), Stock(76, cost=0, available=1)],
        machine=Machine(min_offcut=0),
        offcut_value=0.5,
    ),
    Problem(
        [
            Item(16, 17, max_surplus=2, surplus_value=1),
            Item(14, 5),
            Item(15, 20, max_surplus=2, surplus_value=0.3),
            Item(25, 12, max_surplus=0),
            Item(24, 0, max_surplus=2, surplus_value=1),
        ],
        [
            Stock(60, cost=68, available=29),
            Stock(24, cost=20, available=1),
            Stock(70, cost=85),
            Stock(26, cost=25, available=1),
        ],
        machine=Machine(max_pieces=2, min_offcut=0),
        offcut_value=0.5,
    ),
]


@pytest.mark.parametrize(("problem", "fewest"), [*zip(OTHER_LEFTOVERS, [2, 3, 5], strict=True)])
def test_fewest_patterns_may_take_other_offcuts_and_fillers(problem, fewest):
    for solution in solve(problem), tradeoff(problem, max_extra_objects=0)[0]:
        assert (solution.plan.pattern_count, solution.cost_optimal) == (fewest, True)


def test_the_workspace_names_the_way_to_take_values():
    def on_arrays(plan, context):
        space = context.workspace(plan)
        context.report(same := space.plan(space.runs(plan)))
        return same

    plan, reported = solve(KEPT).plan, []
    context = SearchContext(plan.cost, on_report=reported.append)
    with pytest.raises(InvalidPlanError, match="values_fixed"):
        on_arrays(plan, context)
    assert [values_fixed(on_arrays)(plan, context)] == reported
    assert (reported[0].problem, reported[0].cost) == (KEPT, plan.cost)


@pytest.mark.parametrize(
    "reducer", [BeamSearch(), ExchangeWalk(), Rebuild(), ExactFinish(), Kombi(), *DEFAULT_REDUCERS]
)
def test_a_built_in_reducer_takes_values_when_called_directly(reducer):
    [problem] = cutgen.instances(1, count=1)
    problem = attrs.evolve(problem, machine=Machine(min_offcut=100), offcut_value=0.5)
    plan = minimize_objects(problem).plan
    reduced = reducer(plan, SearchContext(plan.cost, effort=0.1))
    assert reduced.problem == problem
    assert reduced.cost <= plan.cost
    assert reduced.pattern_count <= plan.pattern_count


def test_more_kinds_of_offcut_than_stocks_allowed(monkeypatch):
    monkeypatch.setattr(stand_in, "MAX_STOCKS", 2)
    items = [Item(length, 2) for length in (60, 70, 80, 5)]
    problem = Problem(items, 100, machine=Machine(min_offcut=5), offcut_value=0.5)
    plan = solve(problem).plan
    assert len(stand_in.restriction(plan).plain.problem.stocks) == 2
    assert plan.cost == Kombi()(plan).cost == oracle.least_cost(problem)
