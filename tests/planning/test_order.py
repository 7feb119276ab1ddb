"""`order_runs`, against brute force and at the edges."""

import math
import tracemalloc
from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutstock import (
    CuttingPlan,
    InfeasibleError,
    InvalidPlanError,
    InvalidProblemError,
    Item,
    Pattern,
    Problem,
    Run,
    SolverError,
)
from cutstock._core.clock import Clock
from cutstock._planning.sequence import order_runs, sequenced_within
from cutstock.testing.strategies import ALL_RULES, plans
from tests.sequence.orders import fewest_moves, fewest_stacks, plan_of, random_runs

FIGURES = ["open_stacks", "knife_moves"]


def cut(plan):
    return plan.problem, Counter({run.pattern: run.frequency for run in plan.runs})


def grid(side):
    """A run for each edge of a square grid of lengths, which needs `side + 1` stacks."""
    cells = {cell: at for at, cell in enumerate(product(range(side), repeat=2), 1)}
    pairs = [((x, y), other) for x, y in cells for other in ((x + 1, y), (x, y + 1))]
    runs = [[cells[one], cells[other]] for one, other in pairs if other in cells]
    Random(0).shuffle(runs)
    return plan_of(runs)


@given(plans(rules=ALL_RULES), st.sampled_from(FIGURES), st.sampled_from([0, 0.02]))
def test_the_same_runs_come_back_and_are_no_worse(plan, by, effort):
    order = order_runs(plan, by=by, effort=effort)
    assert cut(order.plan) == cut(plan)
    assert order.bound <= getattr(order.plan, by) <= getattr(plan, by)
    if by == "open_stacks":
        assert set(order.plan.runs) == set(plan.runs)  # Layouts are kept.


def test_small_plans_get_the_fewest_stacks_with_a_proof():
    for seed in range(80):
        plan = plan_of(random_runs(seed, 4 + seed % 7, 5 + seed % 19, 2 + seed % 4))
        fewest = fewest_stacks([run.layout for run in plan.runs])
        order = order_runs(plan, seed=seed)
        assert (order.plan.open_stacks, order.bound, order.optimal) == (fewest, fewest, True)
        hasty = order_runs(plan, effort=0)
        assert hasty.plan is plan
        assert hasty.bound <= fewest
        assert order_runs(plan, max_open_stacks=fewest, effort=0).plan.open_stacks == fewest
        with pytest.raises(InfeasibleError, match=f"at least {fewest} stacks") as caught:
            order_runs(plan, max_open_stacks=fewest - 1)
        assert caught.value.rules == ("max_open_stacks",)


@pytest.mark.parametrize("kerf", [0, 1, Fraction(1, 3)])
@pytest.mark.parametrize("limited", [False, True])
def test_small_plans_get_the_fewest_knife_moves(kerf, limited):
    for seed in range(15):
        rng = Random(seed)
        lengths = [Fraction(n, 1 + seed % 2) for n in rng.sample(range(2, 14), 6)]
        plan = plan_of([rng.choices(lengths, k=rng.randint(1, 4)) for _ in range(4)], kerf)
        limit = fewest_stacks([run.layout for run in plan.runs]) if limited else None
        order = order_runs(plan, by="knife_moves", max_open_stacks=limit, effort=0.25)
        assert order.bound <= fewest_moves(plan, limit) == order.plan.knife_moves, seed
        assert order.plan.open_stacks <= (limit or math.inf)


def test_knife_moves_keep_a_limit_on_stacks_that_binds():
    plan = plan_of(random_runs(1, 25, 25, 4))
    limit = order_runs(plan).plan.open_stacks
    free = order_runs(plan, by="knife_moves", effort=0.02).plan
    held = order_runs(plan, by="knife_moves", effort=0.02, max_open_stacks=limit).plan
    assert free.open_stacks > held.open_stacks == limit
    assert held.knife_moves < plan.knife_moves


@pytest.mark.parametrize("side", [5, 9])
def test_a_grid_needs_one_stack_more_than_its_side(side):
    order = order_runs(grid(side))
    assert (order.plan.open_stacks, order.optimal) == (side + 1, True)


@pytest.mark.parametrize("by", FIGURES)
def test_it_is_repeatable_and_more_effort_is_no_worse(by):
    plan = plan_of(random_runs(2, 90, 90, 6))
    orders = [order_runs(plan, by=by, effort=each, seed=5) for each in (0.001, 0.005, 0.02, 0.02)]
    figures = [getattr(order.plan, by) for order in orders]
    assert figures == sorted(figures, reverse=True)
    assert orders[-1] == orders[-2]


@pytest.mark.parametrize("by", FIGURES)
def test_the_time_limit_ends_an_endless_effort(by):
    plan = plan_of(random_runs(3, 300, 300, 6))
    order = order_runs(plan, by=by, effort=math.inf, time_limit=0.1)
    assert order.timed_out
    assert cut(order.plan) == cut(plan)
    assert order_runs(plan, by=by, time_limit=0).plan is plan


def test_a_limit_that_is_neither_kept_nor_refuted_is_a_solver_error():
    with pytest.raises(SolverError, match="within the time limit"):
        order_runs(grid(5), max_open_stacks=6, time_limit=0)


@pytest.mark.parametrize("by", FIGURES)
def test_an_empty_plan_and_a_single_run_are_in_order(by):
    for plan in (CuttingPlan(Problem([], 10), []), plan_of([[5, 3, 3]])):
        order = order_runs(plan, by=by, max_open_stacks=2)
        assert (order.plan, order.optimal, order.timed_out) == (plan, True, False)


def test_one_pattern_on_two_stocks_moves_no_knife():
    runs = [Run(Pattern(10, {5: 1, 4: 1}), 1), Run(Pattern(10, {7: 1}), 1)]
    runs.append(Run(Pattern(11, {5: 1, 4: 1}), 1, layout=[4, 5]))
    plan = CuttingPlan(Problem([Item(7, 1), Item(5, 2), Item(4, 2)], [10, 11]), runs)
    order = order_runs(plan, by="knife_moves")
    assert (plan.knife_moves, order.plan.knife_moves, order.optimal) == (5, 3, True)


def test_lengths_too_fine_for_machine_integers():
    tiny = Fraction(1, 10**35)
    plan = plan_of([[7 + tiny, 2, 3], [9, 5], [8 + tiny, 2, 3]])
    assert order_runs(plan, by="knife_moves").plan.knife_moves == fewest_moves(plan) == 5


def many_pieces(count):
    runs = [Run(Pattern(4 * count, {n: 1, 2: count}), 1) for n in (5, 4 + Fraction(1, 3))]
    items = [Item(5, 1), Item(4 + Fraction(1, 3), 1), Item(2, 2 * count)]
    return CuttingPlan(Problem(items, 4 * count), runs)


def test_patterns_of_many_pieces():
    assert order_runs(many_pieces(10**4), by="knife_moves").plan.knife_moves == 10**4 + 2
    assert order_runs(many_pieces(10**11)).optimal
    with pytest.raises(InvalidPlanError, match="at most 10,000,000"):
        order_runs(many_pieces(10**11), by="knife_moves")


def test_a_chain_of_more_lengths_than_a_graph_holds_takes_little_memory():
    runs = [[at, at + 1, *range(10**4 + 10 * at, 10**4 + 10 * at + 8)] for at in range(1, 2001)]
    Random(0).shuffle(runs)
    plan = plan_of(runs)
    order_runs(grid(3))  # What is imported or compiled does not count.
    tracemalloc.start()
    order = order_runs(plan, effort=0.02)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert order.plan.open_stacks <= 12
    assert peak < 40e6


def test_a_plan_that_has_lost_pieces_is_ordered_like_the_old_one_without_a_search():
    old = order_runs(plan_of(random_runs(4, 30, 30, 4))).plan
    new = plan_of(sorted(run.layout[at % 3 == 0 :] for at, run in enumerate(old.runs)))
    assert sequenced_within(new, old.open_stacks, Clock(0)) is None
    ordered = sequenced_within(new, old.open_stacks, Clock(0), like=old)
    assert cut(ordered) == cut(new)
    assert ordered.open_stacks <= old.open_stacks


@pytest.mark.parametrize(
    ("field", "value"),
    [("by", "stacks"), ("max_open_stacks", 0), ("effort", -1), ("time_limit", "1"), ("seed", 0.5)],
)
def test_a_bad_option_is_named(field, value):
    with pytest.raises(InvalidProblemError) as caught:
        order_runs(grid(2), **{field: value})
    assert caught.value.field == field
