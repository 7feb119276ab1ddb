"""`solve(start=...)`: planning a changed order again."""

import math

import attrs
import pytest

from cutstock import (
    CuttingPlan,
    InvalidProblemError,
    Item,
    Machine,
    Pattern,
    Problem,
    Run,
    SolverError,
    Stock,
    cutgen,
    minimize_objects,
    solve,
)
from cutstock._planning import given_plan
from cutstock._planning.least_cost import bounds_of
from cutstock._planning.parts.replan import Replanning
from tests import oracle

# Each way to pair the lengths takes two bars and two patterns.
PAIRS = Problem([Item(length, 1) for length in (40, 41, 42, 43)], 100)


def plan_of(problem, *runs):
    stock = problem.stocks[0]
    return CuttingPlan(problem, [Run(Pattern(stock, counts), times) for counts, times in runs])


def kept(plan, old):
    cuts = [
        {(run.pattern.stock.length, run.pattern.counts) for run in at.runs} for at in (plan, old)
    ]
    return len(cuts[0] & cuts[1])


def paired(partner):
    others = dict.fromkeys({41, 42, 43} - {partner}, 1)
    return plan_of(PAIRS, ({40: 1, partner: 1}, 1), (others, 1))


@pytest.mark.parametrize("partner", [41, 42, 43])
@pytest.mark.parametrize(
    "options", [{}, {"effort": 0}, {"time_limit": 0}, {"on_progress": lambda _: True}]
)
def test_a_plan_as_good_as_any_comes_back_as_it_is(partner, options):
    assert solve(PAIRS, start=paired(partner), **options).plan == paired(partner)


@pytest.mark.parametrize("partner", [41, 42, 43])
@pytest.mark.parametrize(
    "change",
    [
        {"items": [Item(length, 7) for length in (40, 41, 42, 43)]},
        {"items": [*PAIRS.items, Item(90, 2)]},
        {"stock": Stock(100, cost=12, available=5, label="new")},
        {"machine": Machine(kerf=2, min_run=3)},
    ],
)
def test_patterns_outlive_a_change_of_order_stock_or_rules(partner, change):
    old, problem = paired(partner), attrs.evolve(PAIRS, **change)
    plan = solve(problem, start=old).plan
    oracle.check(plan, problem)
    assert [run.pattern.counts for run in plan.runs[:2]] == [run.pattern.counts for run in old.runs]


def test_patterns_that_no_longer_do_are_replaced():
    old = paired(41)
    shorter = attrs.evolve(PAIRS, machine=Machine(trim=17))
    assert (kept(plan := solve(shorter, start=old).plan, old), plan.object_count) == (0, 2)
    fewer = attrs.evolve(PAIRS, items=PAIRS.items[:3])
    assert kept(solve(fewer, start=old).plan, old) == 1
    assert solve(Problem([Item(7, 1)], 9), start=old).plan.object_count == 1
    assert solve(Problem([], 100), start=old).plan.runs == ()


def test_kept_runs_keep_their_order_and_layouts():
    last = Run(Pattern(100, {43: 1, 40: 1}), 1, layout=[40, 43])
    old = CuttingPlan(PAIRS, [Run(Pattern(100, {42: 1, 41: 1}), 1), last])
    more = attrs.evolve(PAIRS, items=[*PAIRS.items, Item(40, 2), Item(43, 2)])
    assert solve(more, start=old).plan.runs == (old.runs[0], attrs.evolve(last, frequency=3))


def test_cost_and_patterns_come_before_old_patterns():
    problem = Problem([Item(6, 2), Item(4, 2)], 10)
    old = plan_of(problem, ({6: 1}, 2), ({4: 2}, 1))
    assert solve(problem, start=old).plan == plan_of(problem, ({6: 1, 4: 1}, 2))


def test_most_patterns_stay_when_one_line_of_a_larger_order_changes():
    gained = 0
    for problem in cutgen.instances(16, count=10, seed=4):
        old = solve(problem, effort=0.25, seed=1)
        first, *others = problem.items
        changed = attrs.evolve(
            problem, items=[attrs.evolve(first, demand=first.demand + 9), *others]
        )
        fresh, again = (solve(changed, effort=0.25, start=each).plan for each in (None, old))
        assert (again.cost, again.pattern_count) <= (fresh.cost, fresh.pattern_count)
        assert kept(again, old.plan) > old.plan.pattern_count / 2
        gained += kept(again, old.plan) - kept(fresh, old.plan)
    assert gained >= 3


def test_endless_effort_goes_to_the_fresh_search_first(monkeypatch):
    [problem] = cutgen.instances(12, count=1)
    old, fresh = minimize_objects(problem).plan, solve(problem, effort=0.07).plan
    draws, seen = [], []
    monkeypatch.setattr(Replanning, "_giving_up", lambda *_: draws.append(1) or {})
    again = solve(
        problem,
        start=old,
        effort=math.inf,
        time_limit=None,
        on_progress=seen.append,
        should_stop=lambda: (
            draws or any(at.plan.pattern_count <= fresh.pattern_count for at in seen)
        ),
    )
    assert not draws
    assert again.plan.pattern_count <= fresh.pattern_count < old.pattern_count


@pytest.mark.parametrize(("gains_at", "left"), [(40, 30), (60, 40)])
def test_only_a_search_that_has_stopped_gaining_leaves_time_for_old_patterns(
    gains_at, left, monkeypatch
):
    problem, time, seen = Problem([Item(6, 2), Item(2, 4)], 10), [0.0], []
    for module in "_core.clock", "_planning.search", "_planning.least_cost":
        monkeypatch.setattr(f"cutstock.{module}.now", lambda: time[0])
    worse = plan_of(problem, ({6: 1, 2: 1}, 1), ({6: 1, 2: 2}, 1), ({2: 1}, 1))
    monkeypatch.setattr(given_plan, "first_step", lambda at: at.take(bounds_of(worse, at.clock)))

    def gains_once(plan, context):
        time[0] = gains_at
        context.report(plan_of(problem, ({6: 1, 2: 2}, 2)))
        time[0] = 60
        seen.append(context.time_left())
        return plan

    solve(problem, start=worse, time_limit=100, reducers=[gains_once])
    assert seen == [left]


def test_the_old_plan_serves_when_no_other_is_found(monkeypatch):
    def fails(*_):
        raise SolverError("no plan was found")

    monkeypatch.setattr(given_plan, "first_step", fails)
    assert solve(PAIRS, start=paired(42)).plan == paired(42)
    with pytest.raises(SolverError):
        solve(attrs.evolve(PAIRS, items=[Item(40, 9)]), start=paired(42))


def test_a_start_that_is_no_plan_is_named():
    with pytest.raises(InvalidProblemError, match="start") as caught:
        solve(PAIRS, start=PAIRS)
    assert caught.value.field == "start"
