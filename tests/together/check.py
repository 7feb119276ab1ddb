"""Makes a drawn call, and holds the result to every promise that can be checked at its size."""

import math
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import count
from unittest import mock

import cutstock
from cutstock import InfeasibleError, SolverError, order_runs, solve
from cutstock._core.budget import Budget
from cutstock.io import dumps, loads
from tests import oracle
from tests.sequence.orders import least_cost_within

_PATIENCE = 15  # seconds, where none are drawn: CBC may go on until the time limit


def check(call):
    """Assert all that is promised of a call. Returns how it ended, in a word."""
    spend = Budget.spend

    def spend_in_haste(budget, work):
        while budget:
            budget.spent, budget = budget.spent + work * call.haste, budget._whole

    with mock.patch.object(Budget, "spend", spend_in_haste if call.haste > 1 else spend):
        return _check(call)


def _check(call):
    problem, options = call.problem, {"time_limit": _PATIENCE} | call.options
    given = _first_plan(problem) if call.function == "reduce_patterns" else problem
    if given is None:
        return "no plan to reduce"
    if "start" in options:
        options["start"] = _first_plan(options["start"])
    if polls := options.get("should_stop"):
        asked = count()
        options["should_stop"] = lambda: next(asked) >= polls
    seen = []
    try:
        results = _results(call.function, given, options | {"on_progress": seen.append})
    except (InfeasibleError, SolverError) as error:
        if call.function == "reduce_patterns":
            return _check_refused_reduction(call, given, error)
        return _check_refusal(call, error)
    for solution in {each.plan: each for each in [*seen[:3], *seen[-3:], *results]}.values():
        _check_plan(call, solution)
    _check_bounds([*seen, *results], call.options.get("same_output"))
    if call.is_tiny:
        _check_by_brute_force(call, results)
    if call.function == "reduce_patterns":
        _check_reduction(call, given, results[0].plan)
    _check_uses(results[0], by=("open_stacks", "knife_moves")[len(seen) % 2])
    if results[-1].timed_out:
        return "timed out"
    if not polls and (options.get("start") or options.get("threads")):
        _check_twin(call, given, options, results)
    return "partial plan" if results[0].uncut else "plan"


def _results(function, given, options):
    result = getattr(cutstock, function)(given, **options)
    return list(result) if function == "tradeoff" else [result]


def _first_plan(problem):
    """A plan as another program might have made it, for as much of the order as can be cut."""
    plan = solve(problem, partial=True, effort=0, on_progress=lambda _: True).plan
    return plan if plan.runs else None


def _is_cut_short(call):
    return "time_limit" in call.options or "should_stop" in call.options


def _check_refusal(call, error):
    assert not call.options.get("partial"), "with partial there is always a plan"
    is_proved = isinstance(error, InfeasibleError)
    if call.is_tiny and (is_proved or not _is_cut_short(call)):
        assert _least_cost(call, call.problem) is None, "a plan exists"
    return (
        "infeasible"
        if is_proved
        else "no plan in time"
        if "time limit" in str(error)
        else "no plan"
    )


def _check_refused_reduction(call, given, error):
    assert given.open_stacks > call.options["max_open_stacks"], "the plan given would do"
    if call.is_tiny and isinstance(error, InfeasibleError):
        least = _least_cost(call, given.problem)
        assert least is None or least > _max_cost(call, given)
    return "too many stacks"


def _max_cost(call, given):
    options, dearest = call.options, max(map(given.problem.cost_of, given.problem.stocks))
    caps = [options["extra_objects"] * dearest] if "extra_objects" in options else []
    if "setup_cost" in options:
        caps.append(Fraction(options["setup_cost"]) * given.pattern_count)
    return given.cost + (0 if options.get("same_output") else min(caps, default=0))


def _least_cost(call, problem):
    limit = call.options.get("max_open_stacks")
    return oracle.least_cost(problem) if limit is None else least_cost_within(problem, limit)


def _check_plan(call, solution):
    plan, problem = solution.plan, call.problem
    oracle.check(plan)
    assert plan.open_stacks <= call.options.get("max_open_stacks", math.inf)
    assert (plan.problem.stocks, plan.problem.machine) == (problem.stocks, problem.machine)
    if call.function != "reduce_patterns":
        assert call.options.get("partial") or not solution.uncut
        assert _lines([*plan.problem.items, *solution.uncut]) == _lines(problem.items)


def _lines(items):
    lines = Counter()
    for item in items:
        lines[item.length, item.label] += item.demand
    return +lines


def _check_bounds(solutions, same_output):
    """No plan that was met may beat a bound that was claimed."""
    for claim in solutions:
        for plan in (each.plan for each in solutions if each.uncut == claim.uncut):
            assert claim.cost_bound <= plan.cost
            assert claim.object_bound <= plan.object_count
            assert claim.pattern_bound <= plan.pattern_count or plan.cost > claim.plan.cost


def _check_by_brute_force(call, results):
    options, plan = call.options, results[0].plan
    least = _least_cost(call, plan.problem) if plan.runs else None
    assert least is None or results[0].cost_bound <= least
    if "max_open_stacks" in options or not plan.runs:
        return
    output_of = plan if options.get("same_output") else None
    searched = options.get("effort") == 1 and "reducers" not in options and not _is_cut_short(call)
    for each in results:
        fewest = oracle.fewest_patterns(plan.problem, each.plan.cost, output_of=output_of)
        assert each.pattern_bound <= fewest
        if searched and each.plan.cost == least and call.function in ("solve", "tradeoff"):
            assert each.plan.pattern_count == fewest


def _check_uses(solution, by):
    """What a shop goes on to do with a plan."""
    plan = solution.plan
    ordered = order_runs(plan, by=by, effort=0.01).plan
    assert oracle.output(ordered) == oracle.output(plan)
    assert {run.pattern for run in ordered.runs} == {run.pattern for run in plan.runs}
    assert getattr(ordered, by) <= getattr(plan, by)
    assert loads(dumps(solution)) == solution
    assert str(plan.object_count) in str(solution).replace(",", "")
    assert sum(plan.stock_used.values()) == plan.object_count
    offcuts = [stock for stock in plan.stock_left() if stock.length in plan.offcuts]
    assert {stock.length for stock in offcuts} == set(plan.offcuts)


def _check_reduction(call, given, plan):
    assert plan.problem == given.problem
    assert plan.pattern_count <= given.pattern_count
    assert plan.cost <= _max_cost(call, given)
    if given.open_stacks <= call.options.get("max_open_stacks", math.inf):
        assert _rank(plan, call.options) <= _rank(given, call.options)
    assert not call.options.get("same_output") or oracle.output(plan) == oracle.output(given)


def _check_twin(call, given, options, results):
    """Threads and progress change no plan, and a start makes none worse."""
    plain = {name: each for name, each in options.items() if name not in ("start", "threads")}
    with suppress(SolverError):  # The start may have been the only plan.
        twins = _results(call.function, given, plain)
        _check_bounds([*results, *twins], options.get("same_output"))
        if twins[-1].timed_out:
            return
        if options.get("start") is None:
            assert twins == results
        elif twins[0].plan.cost <= results[0].plan.cost:  # A cheaper plan has less to spend.
            assert _rank(results[0].plan, options) <= _rank(twins[0].plan, options)


def _rank(plan, options):
    if "setup_cost" in options:
        return plan.cost + options["setup_cost"] * plan.pattern_count, plan.cost
    return plan.pattern_count, plan.cost
