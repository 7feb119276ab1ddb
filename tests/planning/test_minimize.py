import itertools
import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutstock import (
    InfeasibleError,
    InvalidProblemError,
    Item,
    Machine,
    Problem,
    Proof,
    SolverError,
    Stock,
    cutgen,
    minimize_objects,
)
from cutstock._core.clock import Clock
from cutstock._material import search
from cutstock._planning.least_cost import bounds_of
from cutstock.testing import strategies
from tests import oracle
from tests.cases import CASES, FEASIBLE, HARD_CASES, LEFTOVER_CASES
from tests.material.inline_cbc import inline_cbc
from tests.material.problems import ANY_SMALL, SMALL, VALUED, WITH_GAP

METHODS = pytest.mark.parametrize("method", ["auto", "arc_flow"])


@pytest.fixture(autouse=True, scope="module")
def _no_children():
    with inline_cbc:
        yield


@METHODS
@pytest.mark.parametrize("case", FEASIBLE, ids=lambda case: case.name)
def test_known_cases(case, method):
    solution = minimize_objects(case.problem, method=method)
    oracle.check(solution.plan, case.problem)
    assert solution.plan.cost == solution.cost_bound == case.cost
    if case.name != "one_setup_is_enough":  # There, plans of equal cost differ in their objects.
        assert solution.plan.object_count == case.objects


@pytest.mark.parametrize(
    "case",
    [case for case in [*LEFTOVER_CASES.values(), *HARD_CASES.values()] if case.cost is not None],
    ids=lambda case: case.name,
)
def test_values_and_least_runs_reach_their_least_cost(case):
    solution = minimize_objects(case.problem)
    oracle.check(solution.plan, case.problem)
    assert solution.plan.cost == solution.cost_bound == case.cost


@METHODS
@settings(max_examples=max(200, settings().max_examples))
@given(ANY_SMALL | VALUED)
def test_cost_feasibility_and_bounds_agree_with_brute_force(method, problem):
    least = oracle.least_cost(problem)
    if least is None:
        with pytest.raises(InfeasibleError):
            minimize_objects(problem, method=method)
        return
    solution = minimize_objects(problem, method=method)
    oracle.check(solution.plan, problem)
    assert solution.plan.cost == solution.cost_bound == least
    assert solution.object_bound <= oracle.fewest_objects(problem)
    assert solution.pattern_bound <= oracle.fewest_patterns(problem, least)
    assert not solution.timed_out


@given(ANY_SMALL | VALUED)
def test_partial_cuts_the_most_length_at_the_least_cost(problem):
    solution = minimize_objects(problem, partial=True)
    cut = solution.plan.problem
    oracle.check(solution.plan)
    assert sum(i.length * i.demand for i in cut.items) == oracle.most_ordered_length(problem)
    assert solution.plan.cost == solution.cost_bound == oracle.least_cost(cut)
    pairs = zip(problem.items, cut.items, strict=True)
    rest = [attrs.evolve(line, demand=line.demand - part.demand) for line, part in pairs]
    assert list(solution.uncut) == [line for line in rest if line.demand]


@given(strategies.plans(**SMALL))
def test_bounds_of_a_given_plan_are_true(plan):
    solution = bounds_of(plan, Clock()).solution
    assert solution.plan is plan
    assert solution.cost_bound <= oracle.least_cost(plan.problem)
    assert solution.object_bound <= oracle.fewest_objects(plan.problem)


def scaled(problem, factor):
    items = [attrs.evolve(item, length=item.length * factor) for item in problem.items]
    stocks = [attrs.evolve(stock, length=stock.length * factor) for stock in problem.stocks]
    lengths = {
        name: getattr(problem.machine, name) * factor for name in ("kerf", "trim", "min_used")
    }
    return Problem(items, stocks, machine=attrs.evolve(problem.machine, **lengths))


@METHODS
@settings(max_examples=30)
@given(
    strategies.problems(max_lengths=4, max_demand=12, max_stock=30),
    st.sampled_from([Fraction(1, 1000), Fraction(7, 3), 10**9]),
    st.randoms(),
)
def test_item_order_and_a_common_scale_do_not_change_the_plan(method, problem, factor, draw):
    shuffled = attrs.evolve(problem, items=draw.sample(problem.items, len(problem.items)))
    plans = [
        minimize_objects(each, method=method).plan for each in (problem, scaled(shuffled, factor))
    ]
    shapes = [
        [(run.frequency, *run.pattern.counts.values()) for run in plan.runs] for plan in plans
    ]
    assert shapes[0] == shapes[1]


@pytest.mark.parametrize("number", range(1, 19))
def test_cutgen_problems_are_proved_without_cbc(number):
    for problem in cutgen.instances(number, count=3, seed=5):
        solution = minimize_objects(problem)
        assert solution.object_bound == solution.plan.object_count
        assert solution.proof is Proof.EXACT


@pytest.mark.parametrize("factor", [10**6, 10**9])
@pytest.mark.parametrize("machine", [Machine(), Machine(min_used=5_000, max_pieces=4)])
def test_huge_demands_are_solved_exactly(factor, machine):
    # The LP of the paper mill's order takes 875/12 rolls, with or without these rules.
    items = [attrs.evolve(i, demand=i.demand * factor) for i in CASES["paper_mill"].problem.items]
    solution = minimize_objects(Problem(items, 5_600, machine=machine))
    assert (
        solution.plan.object_count == solution.object_bound == math.ceil(Fraction(875, 12) * factor)
    )


def test_finely_divided_lengths_are_solved_exactly():
    draw, stock = Random(1), 10**18
    cuts = [sorted(draw.sample(range(stock // 4, 3 * stock // 4), 2)) for _ in range(8)]
    items = [Item(length, 3) for a, b in cuts for length in (a, b - a, stock - b)]
    solution = minimize_objects(Problem(items, stock))
    assert (solution.plan.object_count, solution.plan.waste) == (24, 0)


def test_several_prices_are_proved_without_cbc():
    stocks = [Stock(850, cost=81, available=6), Stock(1000, cost=100), Stock(1200, cost=126)]
    for plain in cutgen.instances(9, count=3, seed=5):
        solution = minimize_objects(Problem(plain.items, stocks, machine=Machine(kerf=3)))
        assert (solution.cost_optimal, solution.proof) == (True, Proof.EXACT)


def test_200_free_remnants_save_new_stock():
    plain = cutgen.instances(11, count=1, seed=5)[0].without_surplus()
    remnants = [Stock(n, cost=0, available=1) for n in Random(1).sample(range(100, 900), 200)]
    solution = minimize_objects(attrs.evolve(plain, stock=[Stock(1000, cost=1), *remnants]))
    assert solution.cost_optimal
    assert solution.plan.cost < minimize_objects(plain).plan.object_count - 50


@pytest.mark.parametrize("machine", [Machine(min_used=950, max_distinct=4), Machine(min_run=3)])
def test_rules_that_strand_the_last_pieces_still_end_within_a_run_of_the_bound(machine):
    plain = cutgen.instances(2, count=1, seed=5)[0].without_surplus()
    solution = minimize_objects(attrs.evolve(plain, machine=machine))
    assert solution.plan.object_count <= solution.object_bound + machine.min_run


@pytest.mark.parametrize("seed", [1, 2])
def test_a_least_run_and_a_least_width_with_no_surplus_get_a_plan(seed):
    draw, made = Random(seed), Counter()
    widths, objects = draw.sample(range(400, 2_200, 5), 15), 0
    while objects < 120:
        pieces, frequency = draw.choices(widths, k=draw.randint(3, 6)), draw.randint(3, 15)
        if 5_200 <= sum(pieces) <= 5_400:
            made.update(pieces * frequency)
            objects += frequency
    machine = Machine(min_used=5_200, max_pieces=6, min_run=3)
    problem = Problem(itertools.starmap(Item, made.items()), 5_400, machine=machine)
    solution = minimize_objects(problem.without_surplus(), on_progress=lambda _: True)
    oracle.check(solution.plan, problem.without_surplus())


def test_threads_get_the_plans_that_they_get_alone():
    problems = cutgen.instances(6, count=4, seed=5) + cutgen.instances(11, count=4, seed=5)
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(minimize_objects, problems)) == list(
            map(minimize_objects, problems)
        )


@METHODS
def test_the_plain_problem_has_a_plan_with_no_time_at_all(method):
    problem = cutgen.instances(6, count=1, seed=5)[0]
    hasty, best = minimize_objects(problem, method=method, time_limit=0), minimize_objects(problem)
    assert hasty.timed_out
    assert hasty.object_bound <= best.plan.object_count < hasty.plan.object_count


def test_finding_nothing_in_time_is_not_called_infeasible():
    problem = Problem([Item(5, 1), Item(4, 1), Item(3, 3), Item(2, 1)], Stock(10, available=2))
    with pytest.raises(SolverError, match="within the time limit"):
        minimize_objects(problem, time_limit=0)
    assert minimize_objects(problem).plan.object_count == 2


@METHODS
def test_an_empty_order_gives_an_empty_plan(method):
    solution = minimize_objects(Problem([Item(20, 0)], 10), method=method)
    assert (solution.plan.runs, solution.cost_optimal) == ((), True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "method must be 'auto' or 'arc_flow', got 'fast'"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"problem": [Item(1, 1)]}, "problem must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InvalidProblemError, match=message):
        minimize_objects(**{"problem": WITH_GAP} | options)


@METHODS
def test_the_caller_can_stop_before_a_long_phase(method):
    seen = []
    solution = minimize_objects(WITH_GAP, method=method, on_progress=lambda s: not seen.append(s))
    assert seen == [solution]
    assert not solution.cost_optimal


def test_a_graph_that_is_too_large_gives_way_to_column_generation(monkeypatch, caplog):
    monkeypatch.setattr(search, "MAX_VARIABLES", 10)
    assert minimize_objects(CASES["paper_mill"].problem, method="arc_flow").cost_optimal
    assert "too large" in caplog.text
