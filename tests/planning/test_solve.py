"""`solve`, `reduce_patterns` and `tradeoff` on known cases, and with other people's reducers."""

import math
import subprocess
import sys

import pytest

from cutstock import (
    DEFAULT_REDUCERS,
    CuttingPlan,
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
    tradeoff,
)
from tests import oracle
from tests.cases import FEASIBLE

ORDER = Problem([Item(1380, 22), Item(1520, 25), Item(2200, 20)], 5600)
LARGER = cutgen.instances(12, count=1, seed=3)[0]


def plan_of(problem, *runs):
    stock = problem.stocks[0]
    return CuttingPlan(problem, [Run(Pattern(stock, counts), times) for counts, times in runs])


@pytest.mark.parametrize("case", FEASIBLE, ids=lambda case: case.name)
def test_known_cases_get_their_cost_objects_and_patterns(case):
    plan = solve(case.problem).plan
    oracle.check(plan)
    assert (plan.cost, plan.object_count, plan.pattern_count) == case[2:]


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
def test_a_broken_contract_names_the_reducer_and_the_rule(reducer, cause, wrap):
    with pytest.raises(ReducerError, match=f"reducer {reducer.__name__} .*{cause}"):
        solve(LARGER, reducers=[wrap(reducer)])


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
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InvalidProblemError, match=next(iter(options))):
        solve(ORDER, **options)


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


def test_warm_up_prepares_every_kernel():
    program = (
        "import cutstock; cutstock.warm_up(); cutstock.solve, cutstock.heuristics;"
        "from cutstock._core.jit import unprepared_entries; print(unprepared_entries())"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("[]", "")
