"""What one function takes, its siblings take, and it means the same there."""

import inspect

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutstock
from cutstock import (
    CuttingPlan,
    InfeasibleError,
    InvalidProblemError,
    Item,
    Kombi,
    Pattern,
    Problem,
    Run,
    SolverError,
    Stock,
    cutgen,
    minimize_objects,
    order_runs,
    reduce_patterns,
    solve,
    solve_with_kombi,
    tradeoff,
)
from cutstock.heuristics import compare
from cutstock.testing import strategies
from tests import oracle
from tests.material.problems import SMALL

LARGER = cutgen.instances(12, count=1, seed=3)[0]
SHORT = Problem([Item(500, 4), Item(200, 5), Item(2000, 1)], Stock(1000, available=4))


def plan_of(problem, *runs):
    stock = problem.stocks[0]
    return CuttingPlan(problem, [Run(Pattern(stock, counts), times) for counts, times in runs])


def test_every_function_with_a_time_limit_can_be_stopped():
    functions = filter(inspect.isfunction, (getattr(cutstock, name) for name in cutstock.__all__))
    taken = [inspect.signature(each).parameters for each in [*functions, compare]]
    timed = [each for each in taken if "time_limit" in each]
    assert len(timed) == 8
    assert all("should_stop" in each for each in timed)


CALLS = {
    "minimize_objects": lambda **stop: minimize_objects(LARGER, **stop),
    "arc_flow": lambda **stop: minimize_objects(LARGER, method="arc_flow", **stop),
    "solve_with_kombi": lambda **stop: solve_with_kombi(LARGER, **stop),
    "order_runs": lambda **stop: order_runs(minimize_objects(LARGER).plan, **stop),
    "knives": lambda **stop: order_runs(minimize_objects(LARGER).plan, by="knife_moves", **stop),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_stop_is_as_the_time_limit(call):
    answers = iter([True])  # Asking once more would raise.
    stopped = CALLS[call](time_limit=None, should_stop=answers.__next__)
    assert stopped.timed_out
    assert stopped == CALLS[call](time_limit=0)


@pytest.mark.parametrize("call", CALLS)
def test_a_bad_should_stop_is_the_callers(call):
    with pytest.raises(IndexError):
        CALLS[call](should_stop=[].pop)
    with pytest.raises(InvalidProblemError, match="should_stop"):
        CALLS[call](should_stop=True)


def test_a_comparison_can_be_stopped():
    start = minimize_objects(LARGER).plan
    rivals = {"KOMBI": Kombi()}
    assert compare(rivals, [start], should_stop=lambda: True)["KOMBI"].plans == (start,)
    assert compare(rivals, [start])["KOMBI"].plans != (start,)


def test_partial_leaves_out_the_same_everywhere():
    frontier = tradeoff(SHORT, partial=True)
    assert [(at.plan.object_count, at.plan.pattern_count) for at in frontier] == [(3, 2), (4, 1)]
    for solution in *frontier, minimize_objects(SHORT, partial=True), solve(SHORT, partial=True):
        assert solution.uncut == (Item(2000, 1),)
    [nothing] = tradeoff(attrs.evolve(SHORT, stock=100), partial=True)
    assert (nothing.plan.runs, nothing.uncut) == ((), SHORT.items)


def test_no_form_of_a_partial_frontier_hides_what_is_not_cut(tmp_path):
    frontier = tradeoff(SHORT, partial=True)
    assert str(frontier).endswith("Not cut: 1 x 2000")
    assert "1 piece not cut" in frontier.to_svg()
    assert "1 piece not cut" in cutstock.io.to_text(frontier, "line")
    cutstock.io.write(frontier, stored := tmp_path / "frontier.json")
    with pytest.raises(cutstock.FileFormatError, match="partial solution"):
        cutstock.io.read_problem(stored)


def test_the_last_progress_of_step_1_is_its_result():
    seen = []
    assert minimize_objects(LARGER, on_progress=seen.append).plan == seen[-1].plan


def test_a_setup_cost_buys_the_objects_that_pay():
    problem = Problem([Item(500, 4), Item(200, 5)], 1000)
    plan = plan_of(problem, ({500: 2}, 2), ({200: 5}, 1))
    assert reduce_patterns(plan, setup_cost=999).plan.pattern_count == 2
    assert reduce_patterns(plan, setup_cost=1001).plan.pattern_count == 1
    assert reduce_patterns(plan, setup_cost=1001, extra_objects=0).plan.pattern_count == 2
    assert reduce_patterns(plan, setup_cost=1001, same_output=True).plan.pattern_count == 2


@given(strategies.plans(**SMALL), st.integers(0, 40))
def test_a_reduction_with_a_setup_cost_is_the_best_with_no_more_patterns(plan, setup_cost):
    reduced = reduce_patterns(plan, setup_cost=setup_cost).plan
    oracle.check(reduced, plan.problem)
    points = [at for at in oracle.frontier(plan.problem) if at[1] <= plan.pattern_count]
    least = min(cost + setup_cost * patterns for cost, patterns in points)
    assert reduced.pattern_count <= plan.pattern_count
    assert reduced.cost + setup_cost * reduced.pattern_count == least


def test_a_reduction_keeps_a_limit_on_stacks_that_only_another_sequence_meets():
    plan = solve(cutgen.instances(10, count=1, seed=3)[0], max_open_stacks=4, effort=0).plan
    shuffled = attrs.evolve(plan, runs=[*plan.runs[::2], *plan.runs[1::2]])
    seen = []
    reduce_patterns(shuffled, max_open_stacks=4, effort=1 / 8, on_progress=seen.append)
    assert shuffled.open_stacks > 4 >= max(each.plan.open_stacks for each in seen)
    assert seen[-1].plan.cost <= plan.cost
    assert seen[-1].plan.pattern_count < plan.pattern_count


def test_a_plan_that_no_sequence_suits_is_cut_anew_or_refused():
    ring = Problem([Item(length, 2) for length in (3, 4, 5)], 10)
    plan = plan_of(ring, ({3: 1, 4: 1}, 1), ({4: 1, 5: 1}, 1), ({5: 1, 3: 1}, 1))
    for same_output in False, True:
        reduced = reduce_patterns(plan, max_open_stacks=2, same_output=same_output).plan
        assert (reduced.open_stacks, reduced.object_count, reduced.pattern_count) == (2, 3, 2)

    pairs = plan_of(Problem([Item(6, 2), Item(4, 2)], 10), ({6: 1, 4: 1}, 2))
    with pytest.raises(InfeasibleError, match="at least 30, but at most 20") as caught:
        reduce_patterns(pairs, max_open_stacks=1)
    assert caught.value.rules == ("max_open_stacks",)
    with pytest.raises(SolverError, match="max_open_stacks = 1"):  # It would take two patterns.
        reduce_patterns(pairs, max_open_stacks=1, extra_objects=1)
