
import attrs
import pytest
from hypothesis import given

from cutstock import InfeasibleError, minimize_objects
from cutstock._core.clock import Clock
from cutstock._planning.minimize import bounds_of, least_material
from cutstock.testing import strategies
from tests import oracle
from tests.cases import FEASIBLE
from tests.objects.inline_cbc import inline_cbc

SMALL = {"max_lengths": 3, "max_demand": 4, "max_stock": 15}
ANY_SMALL = strategies.problems(allow_infeasible=True, **SMALL)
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


@METHODS
@given(ANY_SMALL)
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


@given(ANY_SMALL)
def test_partial_cuts_the_most_length_at_the_least_cost(problem):
    solution = least_material(problem, Clock(), partial=True).solution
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
