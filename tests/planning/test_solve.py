"""`solve`, `reduce_patterns` and `tradeoff` on known cases, and with other people's reducers."""

import math

import attrs
import pytest

from cutstock import (
    DEFAULT_REDUCERS,
    BeamSearch,
    CuttingPlan,
    ExchangeWalk,
    InvalidProblemError,
    Item,
    Kombi,
    Machine,
    Pattern,
    Problem,
    ReducerError,
    Rounds,
    Run,
    Stock,
    cutgen,
    minimize_objects,
    reduce_patterns,
    solve,
    solve_with_kombi,
    tradeoff,
)
from cutstock._planning.parts import stretches
from cutstock._planning.steps import first_step
from tests import oracle
from tests.cases import FEASIBLE
from tests.material.inline_cbc import inline_cbc

ORDER = Problem([Item(1380, 22), Item(1520, 25), Item(2200, 20)], 5600)
LARGER = cutgen.instances(12, count=1, seed=3)[0]


def plan_of(problem, *runs):
    stock = problem.stocks[0]
    return CuttingPlan(problem, [Run(Pattern(stock, counts), times) for counts, times in runs])


@pytest.mark.parametrize("case", FEASIBLE, ids=lambda case: case.name)
def test_known_cases_get_their_cost_objects_and_patterns(case):
    plan = solve(case.problem).plan
    oracle.check(plan)
    assert (plan.cost, plan.object_count, plan.pattern_count) == case[2:5]


def test_an_empty_order_gives_an_empty_plan_and_one_point():
    empty = Problem([Item(5, 0)], 10)
    solution = solve(empty, extra_objects=2, setup_cost=3)
    assert solution.plan.runs == ()
    assert solution.cost_optimal
    assert solution.patterns_optimal
    assert list(tradeoff(empty)) == [solution]
    assert reduce_patterns(solution.plan) == solution


def test_surplus_that_needs_no_pattern_is_dropped():
    problem = Problem([Item(4, 3), Item(1, 3)], 10)
    padded = plan_of(problem, ({4: 1, 1: 6}, 5))
    assert reduce_patterns(padded, reducers=[]).plan == plan_of(problem, ({4: 1, 1: 1}, 3))
    assert reduce_patterns(padded, same_output=True).plan == padded


def test_surplus_that_min_used_needs_is_kept():
    problem = Problem([Item(3, 1)], 10, machine=Machine(min_used=9))
    assert solve(problem).plan.surplus == {3: 2}


def test_of_equal_plans_the_one_with_least_scrap_wins():
    items = [Item(length, 1) for length in (50, 40, 30, 20)]
    problem = Problem(items, 100, machine=Machine(min_offcut=45))
    even = plan_of(problem, ({50: 1, 20: 1}, 1), ({40: 1, 30: 1}, 1))
    for plan in (solve(problem).plan, reduce_patterns(even, same_output=True).plan):
        assert plan.offcuts == {60: 1}
        assert plan.balance.scrap == 0


def test_one_long_offcut_beats_two_short_ones():
    items = [Item(length, 1) for length in (50, 40, 30, 20)]
    assert solve(Problem(items, 100, machine=Machine(min_offcut=5))).plan.offcuts == {60: 1}


def test_a_cheaper_plan_from_step_2_lowers_the_cap():
    problem = Problem([Item(5, 4)], [Stock(10, cost=3), Stock(20, cost=5)])
    dear = plan_of(problem, ({5: 2}, 2))
    assert reduce_patterns(dear).plan.cost == 5


def test_totals_may_have_more_digits_than_inputs():
    problem = Problem([Item(5, 10**12), Item(3, 7)], Stock(10, cost=10**30))
    assert solve(problem, extra_objects=10**15).plan.cost > 10**41


def test_reducers_run_once_each_in_order_with_the_options():
    seen = []

    def spy(name):
        def reducer(plan, context):
            seen.append((name, context.max_cost, context.effort, context.setup_cost))
            return plan

        return reducer

    least = minimize_objects(LARGER).plan.cost
    solve(LARGER, extra_objects=2, effort=3, reducers=[spy("first"), spy("second")])
    assert seen == [("first", least + 2000, 3, None), ("second", least + 2000, 3, None)]


def test_the_papers_method_can_be_chosen():
    start = minimize_objects(LARGER).plan
    plan = solve(LARGER, extra_objects=50, reducers=[Kombi(5)]).plan
    assert plan.pattern_count < start.pattern_count
    assert plan.object_count <= start.object_count + 50


VALUED = [
    attrs.evolve(LARGER, machine=Machine(min_offcut=50), offcut_value=0.5),
    attrs.evolve(LARGER, items=[*LARGER.items, Item(9, 0, max_surplus=20, surplus_value=0.5)]),
]


def overspends(plan, context):
    first, *others = plan.runs
    return CuttingPlan(plan.problem, [Run(first.pattern, first.frequency + 1), *others])


def loses_a_run(plan, context):
    return CuttingPlan(plan.problem, plan.runs[1:])


def forgets_to_return(plan, context):
    pass


def reports_too_dear(plan, context):
    context.report(overspends(plan, context))
    return plan


def divides_by_zero(plan, context):
    return 1 / 0


@pytest.mark.parametrize("wrap", [lambda reducer: reducer, lambda reducer: Rounds([reducer])])
@pytest.mark.parametrize(
    ("reducer", "cause"),
    [
        (overspends, "within_cost"),
        (loses_a_run, "valid_plan"),
        (forgets_to_return, "returns_plan"),
        (reports_too_dear, "within_cost"),
        (divides_by_zero, "ZeroDivisionError"),
    ],
)
@pytest.mark.parametrize("problem", [LARGER, *VALUED], ids=["plain", "offcuts", "filler"])
def test_a_broken_contract_names_the_reducer_and_the_rule(reducer, cause, wrap, problem):
    with pytest.raises(ReducerError, match=f"reducer {reducer.__name__} .*{cause}") as caught:
        solve(problem, reducers=[wrap(reducer)])
    rule = None if reducer is divides_by_zero else cause
    assert (caught.value.reducer, caught.value.rule) == (reducer.__name__, rule)


@pytest.mark.parametrize("fault", [divides_by_zero, overspends, loses_a_run, forgets_to_return])
@pytest.mark.parametrize("problem", [LARGER, VALUED[0]], ids=["plain", "offcuts"])
def test_a_fault_in_a_built_in_reducer_costs_no_plan(fault, problem, monkeypatch, survived_faults):
    others = solve(problem, reducers=[Rounds([ExchangeWalk()])], effort=0.07).plan
    monkeypatch.setattr(BeamSearch, "__call__", lambda _, plan, context: fault(plan, context))
    plan = solve(problem, reducers=[Rounds([BeamSearch(), ExchangeWalk()])], effort=0.07).plan
    assert plan == others
    assert {each.getMessage().split()[0] for each in survived_faults} == {"BeamSearch()"}
    assert len(survived_faults) == 1 or problem is not LARGER
    survived_faults.clear()


def test_a_fault_in_tidying_costs_no_plan(monkeypatch, survived_faults):
    tidied = solve(LARGER, effort=0.02).plan
    monkeypatch.setattr("cutstock._planning.search.tidy", divides_by_zero)
    plan = solve(LARGER, effort=0.02).plan
    assert (plan.cost, plan.pattern_count) == (tidied.cost, tidied.pattern_count)
    assert "Tidying failed with ZeroDivisionError" in survived_faults.pop().getMessage()


@pytest.mark.parametrize("stocks", [9, 12])
@pytest.mark.parametrize("each", [1, 2])
def test_a_plan_of_many_stocks_that_are_cut_equally_often(stocks, each):
    rack = [Stock(3000 + 10 * at, cost=0, available=each) for at in range(stocks)]
    items = [Item(900 + at, 3 * each, max_surplus=0) for at in range(stocks)]
    plan = solve(Problem(items, [Stock(6000, cost=48), *rack]), effort=0.1).plan
    assert (plan.cost, plan.pattern_count) == (0, stocks)


def test_nine_remnants():
    lengths = 2158, 4957, 2056, 1788, 2018, 3110, 3515, 3026, 1913
    rack = [Stock(length, cost=0, available=1) for length in lengths]
    items = [Item(n, demand, max_surplus=0) for n, demand in ((1535, 7), (2590, 3), (2240, 1))]
    solution = solve(Problem(items, [Stock(6000, cost=48), *rack]))
    assert (solution.plan.cost, solution.plan.pattern_count) == (0, 9)


@pytest.mark.parametrize("polls", [0, 3, 60])
def test_should_stop_acts_like_the_time_limit(polls):
    endless = {"effort": math.inf, "time_limit": None}
    start = minimize_objects(LARGER).plan
    for call, given in (solve, LARGER), (reduce_patterns, start), (tradeoff, LARGER):
        answers = iter([False] * polls + [True])  # Asking once more would raise.
        result = call(given, **endless, should_stop=answers.__next__)
        assert (result[0] if call is tradeoff else result).timed_out


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("polls", [0, 60])
def test_an_error_in_should_stop_is_the_callers_own(polls, threads):
    answers = [False] * polls
    with pytest.raises(IndexError):
        solve(LARGER, effort=math.inf, time_limit=None, should_stop=answers.pop, threads=threads)


def test_reducers_share_a_workspace_and_get_the_threads():
    seen = []

    def counts_calls(plan, context):
        space = context.workspace(plan)
        space.notes[counts_calls] = space.notes.get(counts_calls, 0) + 1
        seen.append((space.notes[counts_calls], context.narrowed().threads, context.time_left()))
        assert space.prices.bound <= space.cost(space.runs(plan)) == plan.object_count
        return plan

    solve(LARGER, reducers=[counts_calls] * 2, threads=3, time_limit=None)
    assert seen == [(1, 3, math.inf), (2, 3, math.inf)]


def test_a_plan_that_cannot_keep_the_limit_on_stacks_is_passed_over():
    problem = Problem([Item(6, 2), Item(4, 2)], 10)
    mixed = plan_of(problem, ({6: 1, 4: 1}, 2))

    def mixes(plan, context):
        assert not context.accepts(mixed)
        context.report(mixed)
        return mixed

    solution = solve(problem, max_open_stacks=1, reducers=[mixes])
    assert (solution.plan.open_stacks, solution.plan.object_count) == (1, 3)
    assert solution.cost_optimal


def test_patterns_are_saved_under_a_tight_limit_on_stacks():
    problem = cutgen.instances(10, count=1, seed=3)[0]
    plans = [solve(problem, max_open_stacks=3, effort=each).plan for each in (0, 1 / 8, 1 / 4)]
    ranks = [(plan.cost, plan.pattern_count) for plan in plans]
    assert ranks[0] > ranks[1] >= ranks[2]
    assert max(plan.open_stacks for plan in plans) <= 3


def test_an_order_that_is_planned_in_blocks_wastes_little_under_a_limit_on_stacks(monkeypatch):
    monkeypatch.setattr("cutstock._material.stacks.search._MAX_ITEMS", 20)
    solution = solve(cutgen.instances(12, count=1, seed=7)[0], max_open_stacks=3, effort=0)
    assert solution.plan.open_stacks <= 3
    assert solution.plan.object_count <= 1.05 * solution.object_bound


def test_a_frontier_keeps_a_limit_on_stacks_and_begins_no_worse_than_solve():
    problem = cutgen.instances(9, count=1, seed=3)[0]
    first, *others = (each.plan for each in tradeoff(problem, max_open_stacks=3, effort=1 / 8))
    solved = solve(problem, max_open_stacks=3, effort=1 / 8).plan
    assert (first.cost, first.pattern_count) <= (solved.cost, solved.pattern_count)
    assert others
    assert max(plan.open_stacks for plan in (first, *others)) <= 3


def test_the_frontier_is_searched_though_step_1_was_cut_short(monkeypatch):
    def cut_short(search):
        first_step(search)
        search.clock.timed_out = True

    whole = tradeoff(ORDER)
    monkeypatch.setattr("cutstock._planning.frontier.first_step", cut_short)
    frontier = tradeoff(ORDER)
    assert [each.plan for each in frontier] == [each.plan for each in whole]
    assert len(frontier) > 1
    assert frontier[0].timed_out


def test_the_papers_two_steps_are_the_arc_flow_model_and_kombi():
    seen = []
    with inline_cbc:
        start = minimize_objects(ORDER, method="arc_flow").plan
        solution = solve_with_kombi(ORDER, Kombi(3), on_progress=seen.append)
        assert solve_with_kombi(ORDER, Kombi(3), on_progress=lambda _: True).plan.problem == ORDER
    assert solution.plan == seen[-1].plan == Kombi(3)(start) != start


def test_an_error_in_on_progress_is_the_callers_own():
    calls = []

    def fails_later(solution):
        calls.append(solution)
        if len(calls) == 2:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        solve(LARGER, on_progress=fails_later)


@pytest.mark.parametrize(
    "options",
    [
        {"effort": -1},
        {"effort": math.nan},
        {"time_limit": "soon"},
        {"seed": -1},
        {"extra_objects": 1.5},
        {"setup_cost": -3},
        {"partial": "yes"},
        {"reducers": Kombi()},
        {"reducers": [Kombi]},
        {"on_progress": 3},
        {"should_stop": True},
        {"threads": 0},
        {"max_open_stacks": 0},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InvalidProblemError, match=next(iter(options))) as caught:
        solve(ORDER, **options)
    assert caught.value.field in options


def test_endless_effort_ends_at_a_proof_or_at_the_limit():
    proved = solve(ORDER, effort=math.inf, time_limit=None)
    assert proved.patterns_optimal
    assert not proved.timed_out
    assert not any(point.timed_out for point in tradeoff(ORDER, effort=math.inf, time_limit=None))
    assert solve(LARGER, effort=math.inf, time_limit=0.2).timed_out


@pytest.mark.parametrize("options", [{}, {"extra_objects": 5}, {"setup_cost": 2500}])
def test_more_effort_is_never_worse_on_a_larger_order(options):
    plans = [solve(LARGER, effort=effort, **options).plan for effort in (0, 0.02, 0.1, 0.2)]
    weight = options.get("setup_cost", 10**9)
    totals = [plan.cost + weight * plan.pattern_count for plan in plans]
    assert totals == sorted(totals, reverse=True)
    assert totals[-1] < totals[0]


def test_the_frontier_starts_where_solve_ends():
    frontier = tradeoff(LARGER, effort=1 / 16)
    plan = solve(LARGER, effort=1 / 16).plan
    assert frontier[0].plan.cost == plan.cost
    assert frontier[0].plan.pattern_count <= plan.pattern_count
    assert len(frontier) > 3
    assert frontier[-1].plan.object_count <= plan.object_count + math.ceil(plan.object_count / 10)


def test_the_defaults_are_values():
    assert hash(DEFAULT_REDUCERS) == hash((Rounds(list(DEFAULT_REDUCERS[0].reducers)),))


def test_short_pieces_are_reduced_from_a_plan_with_stacks_to_spare(monkeypatch):
    problem = cutgen.instances(4, count=2, seed=7)[1]
    spare = solve(problem, max_open_stacks=8, effort=0.25).plan
    monkeypatch.setattr(stretches, "_with_stacks_to_spare", lambda search: search.first)
    full = solve(problem, max_open_stacks=8, effort=0.25).plan
    assert spare.open_stacks <= 8
    assert spare.cost == full.cost
    assert spare.pattern_count < full.pattern_count
