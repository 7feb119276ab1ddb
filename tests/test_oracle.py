"""The brute force itself, on problems small enough to work out on paper."""

import attrs
import pytest

from cutstock import CuttingPlan, Item, Machine, Pattern, Problem, Run, Stock
from tests import oracle


@pytest.mark.parametrize(
    ("problem", "points"),
    [
        (Problem([], 10), [(0, 0)]),
        (Problem([Item(11, 1)], 10), []),
        (Problem([Item(11, 0), Item(5, 2)], 10), [(10, 1)]),
        (Problem([Item(6, 1), Item(4, 3)], 10), [(20, 2), (30, 1)]),
        (Problem([Item(6, 1), Item(4, 3)], 10).without_surplus(), [(20, 2)]),
        (Problem([Item(4, 2)], 10, machine=Machine(kerf=2)), [(10, 1)]),
        (Problem([Item(4, 2)], 10, machine=Machine(kerf=2, trim=1)), [(20, 1)]),
        (Problem([Item(3, 1)], 10, machine=Machine(min_used=9)), [(10, 1)]),
        (Problem([Item(3, 1, max_surplus=1)], 10, machine=Machine(min_used=9)), []),
        (Problem([Item(3, 1), Item(2, 1)], 10, machine=Machine(max_distinct=1)), [(20, 2)]),
        (Problem([Item(1, 5)], 10, machine=Machine(max_pieces=2)), [(30, 1)]),
        (Problem([Item(9, 1)], 10, machine=Machine(min_run=3, run_multiple=2)), [(40, 1)]),
        (Problem([Item(9, 3)], [Stock(9, available=2), Stock(10)]), [(28, 2), (30, 1)]),
        (Problem([Item(9, 1)], [Stock(9, cost=0), Stock(10, cost=0)]), [(9, 1)]),
    ],
)
def test_frontier(problem, points):
    assert oracle.frontier(problem) == points
    for plan, point in zip(oracle.frontier_plans(problem), points, strict=True):
        oracle.check(plan)
        assert (plan.cost, plan.pattern_count) == point


def test_fixed_output_cuts_every_object():
    problem = Problem([Item(3, 3)], 10)
    plan = CuttingPlan(problem, [Run(Pattern(10, {3: 2}), 1), Run(Pattern(10, {3: 1}), 1)])
    assert oracle.frontier(problem, output_of=plan) == [(20, 2)]


def test_fewest_objects_need_not_be_cheapest():
    problem = Problem([Item(5, 2)], [Stock(5, cost=1), Stock(10, cost=3)])
    assert (oracle.least_cost(problem), oracle.fewest_objects(problem)) == (2, 1)


def test_most_ordered_length():
    problem = Problem([Item(7, 3), Item(4, 2), Item(12, 1)], Stock(10, available=2))
    assert oracle.most_ordered_length(problem) == 15


@pytest.mark.parametrize(
    "change",
    [
        {"machine": Machine(kerf=1)},
        {"machine": Machine(min_run=2)},
        {"machine": Machine(run_multiple=2)},
        {"items": [Item(5, 3)]},
        {"items": [Item(5, 1, max_surplus=0)]},
        {"items": [Item(5, 2), Item(1, 1)]},
        {"stock": 11},
    ],
)
def test_check_rejects(change):
    plan = CuttingPlan(Problem([Item(5, 2)], 10), [Run(Pattern(10, {5: 2}), 1)])
    with pytest.raises(AssertionError):
        oracle.check(plan, attrs.evolve(plan.problem, **change))
