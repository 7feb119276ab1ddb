"""`effort` picks a point on one fixed course of work."""

import math
from itertools import pairwise
from random import Random

import pytest

from benchmarks import shop_jobs
from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._material import search
from cutstock._material.orders import Costing
from cutstock._material.record import Record
from tests import oracle
from tests.material.inline_cbc import inline_cbc
from tests.material.problems import tight_problem

_TIMBER = shop_jobs.timber(Random(2))


def searched(problem, effort=None):
    """The record and the work of a search; with no effort, of the LP and one dive."""
    record, budget = Record(Costing(Instance(problem)).order), Budget(Clock())
    with inline_cbc:
        if effort is None:
            search.MaterialSearch(record, budget).round_lp()
        else:
            search.MaterialSearch(record, budget).run(lambda: False, effort)
    return record, budget.spent


@pytest.fixture
def _short_rounds(monkeypatch):
    monkeypatch.setattr(search, "_ROUNDS", (0.0001, 0.0002))
    monkeypatch.setattr(search, "_SMALL_MODEL", 1)


@pytest.mark.usefixtures("_short_rounds")
def test_more_effort_does_more_work_and_is_never_worse():
    results = [searched(_TIMBER, effort) for effort in (0, 0.0001, 1, 2, 4, 16)]
    for (less, little), (more, much) in pairwise(results):
        assert little < much
        assert less.bound <= more.bound <= more.cost <= less.cost
    assert results[-1][0].cost < results[0][0].cost
    for (record, work), effort in (results[0], None), (results[1], 0.0001):
        again, same_work = searched(_TIMBER, effort)
        assert (again.runs, again.bound, same_work) == (record.runs, record.bound, work)


def test_no_effort_still_ends_with_a_plan_or_a_proof_that_there_is_none():
    hard = 0
    for seed in range(200):
        problem = tight_problem(seed, always=("min_used", "min_run"))
        first, _ = searched(problem)
        if first.runs is None and not first.settled:
            record, _ = searched(problem, 0)
            has_plan, hard = oracle.least_cost(problem) is not None, hard + 1
            assert (record.runs is not None, record.bound < math.inf) == (has_plan, has_plan)
    assert hard


def test_endless_effort_goes_on_to_a_proof(monkeypatch):
    monkeypatch.setattr(search, "_ROUNDS", (0.0001,))
    assert not searched(_TIMBER, 1)[0].settled
    assert searched(_TIMBER, math.inf)[0].settled
