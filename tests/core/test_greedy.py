from random import Random

import pytest
from hypothesis import given

from cutstock import Item, Machine, Problem
from cutstock._core.clock import Clock
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Instance
from cutstock._material.orders import Costing, unbatched
from cutstock.testing import strategies
from tests import oracle


def plan_of(problem, **options):
    instance = Instance(problem)
    return instance.plan(unbatched(instance, first_fit(Costing(instance).order, **options)))


@given(strategies.problems(rules=set(strategies.SHOP_RULES) - {"available", "min_used"}))
def test_first_fit_places_everything_unless_stock_is_limited_or_has_to_be_filled(problem):
    oracle.check(plan_of(problem), problem)


def test_first_fit_pads_with_surplus_to_meet_min_used():
    plan = plan_of(Problem([Item(3, 1)], 10, machine=Machine(min_used=9)))
    assert plan.produced == {3: 3}


def test_a_pattern_that_falls_back_on_one_item_takes_its_frequency_from_that_item():
    # 60 + 35 cannot be padded to 100, and 60 + 20 + 20 can.
    items = [Item(60, 10**12), Item(35, 1, max_surplus=0), Item(20, 1)]
    runs = first_fit(Costing(Instance(Problem(items, 100, machine=Machine(min_used=100)))).order)
    assert max(runs.values()) == 10**12


@pytest.mark.parametrize("machine", [Machine(), Machine(max_pieces=6), Machine(max_distinct=3)])
def test_a_tight_fit_keeps_the_rules_and_wastes_less(machine):
    draw = Random(1)
    items = [Item(length, draw.randint(1, 400)) for length in draw.sample(range(500, 2000), 150)]
    problem = Problem(items, 7_000, machine=machine).without_surplus()
    tight = plan_of(problem, tight=Clock())
    oracle.check(tight, problem)
    assert tight.object_count < plan_of(problem).object_count
