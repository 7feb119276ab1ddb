"""`solve`, `reduce_patterns` and `tradeoff` against brute force, under all the shop's rules."""

import math
from collections import Counter
from itertools import pairwise

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import (
    BeamSearch,
    ExchangeWalk,
    InfeasibleError,
    Item,
    Kombi,
    Machine,
    Problem,
    SolverError,
    Stock,
    cutgen,
    reduce_patterns,
    solve,
    tradeoff,
)
from cutstock.testing import strategies
from tests import magnify, oracle
from tests.material.inline_cbc import inline_cbc
from tests.material.problems import VALUED_PLANS, valued_problem
from tests.sequence.orders import least_cost_within, tight_problem

SMALL = {"max_lengths": 3, "max_demand": 5, "max_stock": 15}
small_problems = strategies.problems(**SMALL)
doubtful_problems = strategies.problems(**SMALL, allow_infeasible=True)
small_plans = strategies.plans(**SMALL)

valued_problems = VALUED_PLANS.map(lambda plan: plan.problem) | st.integers(0, 10**6).map(
    valued_problem
).filter(oracle.feasible)

# The search proves most drawn problems at once. On the generated ones seed and effort matter.
# At this size min_run can keep CBC busy for seconds, so only the small problems have it.
QUICK_RULES = [rule for rule in strategies.SHOP_RULES if rule != "min_run"]
problems = strategies.problems(
    rules=QUICK_RULES, max_lengths=6, max_demand=20, max_stock=40
) | st.builds(
    lambda class_number, seed: cutgen.instances(class_number, count=1, seed=seed)[0],
    st.sampled_from([10, 16]),
    st.integers(1, 10**9),
)

extras = st.integers(0, 4)
setup_costs = st.fractions(0, 40, max_denominator=3)
seeds = st.integers(0, 2**64)
allowances = st.fixed_dictionaries(
    {}, optional={"extra_objects": extras, "setup_cost": setup_costs}
)
weak_searches = st.sampled_from(
    [
        {"effort": 0},
        {"reducers": []},
        {"reducers": [Kombi(2)]},
        {"reducers": [BeamSearch(), ExchangeWalk()], "effort": 0.001},
    ]
)
fewer = settings(max_examples=settings().max_examples // 3)


@pytest.fixture(autouse=True, scope="module")
def _no_child_processes():
    with inline_cbc:
        yield


def point(solution):
    return solution.plan.cost, solution.plan.pattern_count


def allowance(problem, extra_objects):
    return extra_objects * max(oracle.object_cost(problem, stock) for stock in problem.stocks)


def points_within(problem, max_cost):
    return [(cost, patterns) for cost, patterns in oracle.frontier(problem) if cost <= max_cost]


def rank(solution, options):
    """What `solve` minimises with these options."""
    cost, patterns = point(solution)
    if "setup_cost" in options:
        return cost + options["setup_cost"] * patterns, cost
    return (patterns, cost) if options.get("extra_objects") else (cost, patterns)


def check_claims(solution, problem, output_of=None):
    """The plan is valid, no bound is above the truth, and so no claim is false."""
    plan = solution.plan
    oracle.check(plan, problem)
    least_cost = oracle.least_cost(problem)
    fewest = oracle.fewest_patterns(problem, plan.cost, output_of=output_of)
    assert solution.cost_bound <= least_cost
    assert solution.object_bound <= oracle.fewest_objects(problem)
    assert solution.pattern_bound <= fewest
    assert not solution.cost_optimal or plan.cost == least_cost
    assert not solution.patterns_optimal or plan.pattern_count == fewest
    assert not solution.timed_out


@given(doubtful_problems, seeds)
def test_solve_proves_least_cost_then_fewest_patterns(problem, seed):
    if not oracle.feasible(problem):
        with pytest.raises(InfeasibleError):
            solve(problem, seed=seed)
        return
    solution = solve(problem, seed=seed)
    check_claims(solution, problem)
    assert point(solution) == oracle.frontier(problem)[0]
    assert solution.cost_optimal
    assert solution.patterns_optimal
    assert solution.uncut == ()


@given(small_problems, allowances, weak_searches)
def test_bounds_stay_true_when_the_search_is_weak(problem, options, search):
    check_claims(solve(problem, **options, **search), problem)


@given(small_problems, extras)
def test_extra_objects_are_spent_only_to_save_patterns(problem, extra):
    solution = solve(problem, extra_objects=extra)
    check_claims(solution, problem)
    max_cost = oracle.least_cost(problem) + allowance(problem, extra)
    assert point(solution) == points_within(problem, max_cost)[-1]
    assert solution.patterns_optimal


@given(small_problems, setup_costs, st.none() | extras)
def test_setup_cost_gives_the_least_total(problem, setup_cost, extra):
    solution = solve(problem, setup_cost=setup_cost, extra_objects=extra)
    check_claims(solution, problem)
    max_cost = math.inf if extra is None else oracle.least_cost(problem) + allowance(problem, extra)
    totals = {at: at[0] + setup_cost * at[1] for at in points_within(problem, max_cost)}
    assert totals.get(point(solution)) == min(totals.values())
    assert solution.patterns_optimal


@given(small_problems, st.none() | extras)
def test_tradeoff_is_the_true_frontier(problem, extra):
    frontier = tradeoff(problem, max_extra_objects=extra)
    if extra is None:
        extra = max(5, math.ceil(frontier[0].plan.object_count / 10))
    max_cost = oracle.least_cost(problem) + allowance(problem, extra)
    assert [point(solution) for solution in frontier] == points_within(problem, max_cost)
    for solution in frontier:
        check_claims(solution, problem)
        assert solution.patterns_optimal


@given(small_plans, extras)
def test_reduce_patterns_finds_the_best_within_the_allowance(plan, extra):
    solution = reduce_patterns(plan, extra_objects=extra)
    check_claims(solution, plan.problem)
    max_cost = plan.cost + allowance(plan.problem, extra)
    assert point(solution) == points_within(plan.problem, max_cost)[-1]
    assert solution.patterns_optimal


@given(small_plans, extras, st.just({}) | weak_searches)
def test_same_output_keeps_pieces_and_objects(plan, extra, search):
    solution = reduce_patterns(plan, same_output=True, extra_objects=extra, **search)
    check_claims(solution, plan.problem, output_of=plan)
    assert oracle.output(solution.plan) == oracle.output(plan)
    assert solution.plan.pattern_count <= plan.pattern_count
    assert solution.patterns_optimal or search


@given(doubtful_problems)
def test_partial_cuts_the_most_ordered_length(problem):
    solution = solve(problem, partial=True)
    lowered = solution.plan.problem
    check_claims(solution, lowered)
    assert point(solution) == oracle.frontier(lowered)[0]
    assert (lowered.stocks, lowered.machine) == (problem.stocks, problem.machine)
    lines = Counter()
    for item in (*lowered.items, *solution.uncut):
        lines[item.length, item.label] += item.demand
    lines.subtract({(item.length, item.label): item.demand for item in problem.items})
    assert not any(lines.values())
    cut = sum(item.length * item.demand for item in lowered.items)
    assert cut == oracle.most_ordered_length(problem)


@fewer
@given(valued_problems, allowances, st.just({}) | weak_searches)
def test_solve_with_values_keeps_its_allowance_and_true_bounds(problem, options, search):
    seen = []
    solution = solve(problem, **options, **search, on_progress=seen.append)
    for each in (*seen, solution):
        check_claims(each, problem)
    cheapest = solve(problem, **search)
    assert cheapest.cost_optimal
    assert rank(solution, options) <= rank(cheapest, options)
    if (extra := options.get("extra_objects")) is not None:
        assert solution.plan.cost <= cheapest.plan.cost + allowance(problem, extra)
        added = solution.plan.object_count - cheapest.plan.object_count
        assert solution.cost_optimal or added <= extra


@given(valued_problems, st.none() | setup_costs)
def test_solve_with_values_finds_and_proves_the_best_plan(problem, setup_cost):
    solution = solve(problem, setup_cost=setup_cost)
    check_claims(solution, problem)
    assert solution.patterns_optimal
    if setup_cost is None:
        assert point(solution) == oracle.frontier(problem)[0]
    else:
        totals = {at: at[0] + setup_cost * at[1] for at in oracle.frontier(problem)}
        assert totals.get(point(solution)) == min(totals.values())


@fewer
@given(valued_problems, extras)
def test_tradeoff_with_values_starts_at_the_least_cost(problem, extra):
    first, *others = frontier = tradeoff(problem, max_extra_objects=extra)
    for solution in frontier:
        check_claims(solution, problem)
        assert solution.plan.cost <= first.plan.cost + allowance(problem, extra)
    assert point(first) <= point(solve(problem))
    assert all(each.plan.object_count <= first.plan.object_count + extra for each in others)


@given(VALUED_PLANS, extras, st.booleans(), st.just({}) | weak_searches)
def test_reduce_patterns_with_values_never_does_harm(plan, extra, same_output, search):
    solution = reduce_patterns(plan, extra_objects=extra, same_output=same_output, **search)
    check_claims(solution, plan.problem, output_of=plan if same_output else None)
    assert point(solution)[::-1] <= (plan.pattern_count, plan.cost)
    assert solution.plan.cost <= plan.cost + allowance(plan.problem, extra * (not same_output))
    assert not same_output or oracle.output(solution.plan) == oracle.output(plan)
    if plan.problem.offcut_value:
        assert solution.plan.object_count <= plan.object_count + extra


@fewer
@given(st.integers(0, 10**6).map(valued_problem), allowances)
def test_partial_with_values_has_true_bounds(problem, options):
    solution = solve(problem, partial=True, **options)
    check_claims(solution, solution.plan.problem)
    assert bool(solution.uncut) != oracle.feasible(problem)


@fewer
@given(small_plans | VALUED_PLANS, allowances, st.integers(-3, 3), st.booleans())
def test_a_start_never_does_harm(old, options, change, partial):
    first, *others = old.problem.items
    items = [attrs.evolve(first, demand=max(0, first.demand + change)), *others]
    problem = attrs.evolve(old.problem, items=items)
    options = options | {"effort": 0.25, "partial": partial or not oracle.feasible(problem)}
    fresh, again = (solve(problem, **options, start=each) for each in (None, old))
    check_claims(again, fresh.plan.problem)
    assert again.uncut == fresh.uncut
    assert rank(again, options) <= rank(fresh, options)
    if point(again) == point(fresh):
        was = {run.pattern for run in old.runs}
        kept = [len(was & {run.pattern for run in each.plan.runs}) for each in (again, fresh)]
        assert kept[0] >= kept[1]


@fewer
@given(seeds.map(tight_problem), st.integers(1, 3), allowances, st.booleans())
def test_every_plan_shown_keeps_the_limit_on_stacks(problem, limit, options, with_start):
    least, seen = least_cost_within(problem, limit), []
    start = oracle.frontier_plans(problem)[-1] if with_start and least is not None else None
    options = options | {"max_open_stacks": limit, "effort": 0.25, "start": start}
    if least is None:
        with pytest.raises((InfeasibleError, SolverError)):
            solve(problem, **options)
    solution = solve(problem, **options, partial=least is None, on_progress=seen.append)
    for each in (*seen, solution):
        oracle.check(each.plan, each.plan.problem if least is None else problem)
        assert each.plan.open_stacks <= limit
        assert least is None or each.cost_bound <= least <= each.plan.cost
    for plan in oracle.frontier_plans(solution.plan.problem):
        if plan.open_stacks <= limit and plan.cost <= solution.plan.cost:
            assert solution.pattern_bound <= plan.pattern_count


@given(seeds.map(tight_problem), st.integers(1, 3))
def test_a_small_problem_gets_the_least_cost_within_a_limit_on_stacks(problem, limit):
    if (least := least_cost_within(problem, limit)) is not None:
        assert solve(problem, max_open_stacks=limit, effort=0).plan.cost == least


def test_a_plan_within_two_stacks_that_no_rounding_of_the_lp_leads_to():
    lines = (30, 2), (40, 3), (14, 1), (26, 4), (25, 2)
    items = [Item(*line, max_surplus=0) for line in lines]
    problem = Problem(
        [*items, Item(30, 1, max_surplus=2, surplus_value=0.6)],
        [Stock(60, available=8), Stock(33)],
        machine=Machine(kerf=1, min_used=36, min_offcut=20),
        offcut_value=0.5,
    )
    plan = solve(problem, max_open_stacks=2).plan
    assert (plan.cost, plan.open_stacks) == (least_cost_within(problem, 2), 2)


@fewer
@given(small_problems, extras, st.sampled_from([10**6, 10**12, 10**18]))
def test_finely_measured_lengths_change_nothing(problem, extra, steps):
    solution = solve(magnify.finer(problem, steps), extra_objects=extra)
    oracle.check(solution.plan)
    max_cost = oracle.least_cost(problem) + allowance(problem, extra)
    assert point(solution) == points_within(problem, max_cost)[-1]
    assert solution.patterns_optimal


@fewer
@given(
    small_problems,
    st.sampled_from([10**3, 10**7, 2 * 10**11]),
    st.sampled_from([10**4, 10**18]),
    st.integers(0, 2),
    st.booleans(),
)
def test_bounds_stay_true_for_huge_demands(problem, times, steps, short, generous):
    huge = magnify.larger(magnify.finer(problem, steps), times, short)
    solution = solve(huge, extra_objects=generous * times, effort=0.1)
    oracle.check(solution.plan)
    assert solution.cost_bound <= oracle.least_cost(problem) * times
    assert solution.object_bound <= oracle.fewest_objects(problem) * times
    for cost, patterns in oracle.frontier(problem):
        assert solution.pattern_bound <= patterns or cost * times > solution.plan.cost


@fewer
@given(problems, allowances, seeds)
def test_equal_arguments_give_equal_solutions(problem, options, seed):
    first = solve(problem, **options, seed=seed, effort=0.05)
    oracle.check(first.plan, problem)
    assert solve(problem, **options, seed=seed, effort=0.05) == first
    watched = solve(problem, **options, seed=seed, effort=0.05, on_progress=lambda _: None)
    assert watched == first


@fewer
@given(problems, allowances, seeds)
def test_more_effort_is_never_worse(problem, options, seed):
    solutions = [
        solve(problem, **options, seed=seed, effort=each) for each in (0, 0.02, 0.07, 0.13)
    ]
    for less, more in pairwise(solutions):
        assert rank(more, options) <= rank(less, options)


@fewer
@given(problems, extras, seeds)
def test_an_allowance_never_does_harm(problem, extra, seed):
    plain = solve(problem, seed=seed, effort=0.02)
    spent = solve(problem, seed=seed, effort=0.02, extra_objects=extra)
    assert spent.plan.cost <= plain.plan.cost + allowance(problem, extra)
    assert point(spent)[::-1] <= point(plain)[::-1]


@given(small_problems, allowances)
def test_progress_shows_true_solutions_and_ends_with_the_result(problem, options):
    seen = []
    solution = solve(problem, **options, on_progress=seen.append)
    for each in seen:
        check_claims(each, problem)
    assert seen[-1].plan == solution.plan
    assert all(before.plan != after.plan for before, after in pairwise(seen))
    least = [each for each in seen if each.plan.cost == oracle.least_cost(problem)]
    for before, after in pairwise(seen[seen.index(least[0]) :]):
        assert rank(after, options) <= rank(before, options)


@given(small_problems, allowances, st.integers(1, 3))
def test_progress_can_stop_the_search(problem, options, calls):
    seen = []
    solution = solve(problem, **options, on_progress=lambda s: seen.append(s) or len(seen) == calls)
    check_claims(solution, problem)
    assert len(seen) <= calls
    assert rank(solution, options) <= rank(seen[-1], options)
