"""Each stage on its own, with no plan at hand: a good plan would hide a bound that is too high."""

from random import Random

import pytest

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._core.prices import DualPrices
from cutstock._material import search
from cutstock._material.flow import solve_graph
from cutstock._material.graph import reduced_graph
from cutstock._material.listed.region import Region
from cutstock._material.orders import Costing, unbatched
from cutstock._material.record import Record
from tests import oracle
from tests.material.inline_cbc import inline_cbc
from tests.material.problems import tight_problem, valued_problem


@pytest.fixture(autouse=True)
def _no_heuristics(monkeypatch):
    monkeypatch.setattr(search, "first_fit", lambda *_, **__: {})
    monkeypatch.setattr(search.MaterialSearch, "_dive", lambda *_, **__: None)


def solved_lps(count, *always):
    """Feasible problems, each with its search after the LP, and the least cost in its units."""
    for seed in range(count):
        problem = (tight_problem, valued_problem)[seed % 2](seed, always=always)
        if (least := oracle.least_cost(problem)) is not None:
            instance = Instance(problem)
            costing = Costing(instance)
            if (instance.shop.size <= instance.shop.capacity.max()).any():
                lp = search.MaterialSearch(Record(costing.order), Budget(Clock()))
                lp.solve_lp()
                yield instance, lp, (least - costing.cost(0)) // (costing.cost(1) - costing.cost(0))


@pytest.mark.parametrize("always", [(), ("min_used",)])
def test_no_bound_exceeds_the_optimum(always):
    for instance, lp, least in solved_lps(250, *always):
        assert lp.record.bound <= least, instance.problem
        lp._branch_and_price(0.01 * SECOND, leaves=9)
        assert lp.record.bound <= least, instance.problem
        lp._branch_and_bound_at_leaves(0.01 * SECOND)
        assert lp.record.bound <= least <= lp.record.cost, instance.problem


@pytest.mark.parametrize("always", [(), ("min_used", "min_run")])
def test_the_search_of_a_list_finds_and_proves_the_optimum(always):
    for instance, lp, least in solved_lps(250, *always):
        region = Region(lp.record, lp.root.prices, lp.record.bound)
        region.search(1, SECOND, Budget(Clock()), Random(0))
        assert lp.record.cost == least <= max(region.bound, lp.record.bound), instance.problem
        oracle.check(instance.plan(unbatched(instance, lp.record.runs)))


@pytest.mark.parametrize(
    ("always", "lists_patterns"), [((), True), (("min_run",), True), (("min_run",), False)]
)
def test_the_graph_that_reduced_costs_leave_holds_an_optimum(always, lists_patterns, monkeypatch):
    if not lists_patterns:
        monkeypatch.setattr(DualPrices, "patterns_within", lambda *_: None)
    for instance, lp, least in solved_lps(80, *always):
        budget = Budget(Clock())
        arcs = reduced_graph(lp.root.prices, least, 10**5, budget)
        with inline_cbc:
            assert solve_graph(lp.record, arcs, least, budget, None)
        assert lp.record.cost == least, instance.problem
        oracle.check(instance.plan(unbatched(instance, lp.record.runs)))
