"""Each stage on its own, with no plan at hand: a good plan would hide a bound that is too high."""

import pytest

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._objects import exact, search
from cutstock._objects.orders import unbatched, whole_order
from cutstock._objects.record import Record
from tests import oracle
from tests.objects.inline_cbc import inline_cbc
from tests.objects.problems import tight_problem


@pytest.fixture(autouse=True)
def _no_heuristics(monkeypatch):
    monkeypatch.setattr(search, "first_fit", lambda *_, **__: {})
    monkeypatch.setattr(search.Search, "_dive", lambda *_, **__: None)


def solved_lps(count, *always):
    """Feasible problems, each with its search after the LP, and the least cost in its units."""
    for seed in range(count):
        problem = tight_problem(seed, always=always)
        if (least := oracle.least_cost(problem)) is not None:
            instance = Instance(problem)
            lp = search.Search(Record(whole_order(instance)), Budget(Clock()))
            lp.solve_lp()
            yield instance, lp, least // (instance.cost_unit * problem.machine.run_multiple)


@pytest.mark.parametrize("always", [(), ("min_used",)])
def test_no_bound_exceeds_the_optimum(always):
    for instance, lp, least in solved_lps(250, *always):
        assert lp.record.bound <= least, instance.problem
        lp._branch(0.01 * SECOND)
        assert lp.record.bound <= least, instance.problem


@pytest.mark.parametrize(
    ("always", "lists_patterns"), [((), True), (("min_run",), True), (("min_run",), False)]
)
def test_the_graph_that_reduced_costs_leave_holds_an_optimum(always, lists_patterns, monkeypatch):
    if not lists_patterns:
        monkeypatch.setattr(exact, "list_columns", lambda *_: None)
    for instance, lp, least in solved_lps(80, *always):
        budget = Budget(Clock())
        arcs = exact.reduced_graph(lp.root.prices, least, 10**5, budget)
        with inline_cbc:
            assert exact.solve_graph(lp.record, arcs, least, budget, None)
        assert lp.record.cost == least, instance.problem
        oracle.check(instance.plan(unbatched(instance, lp.record.runs)))
