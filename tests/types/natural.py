"""Calls that users make. Type checkers must accept them, and infer these types."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import assert_type

import attrs
from hypothesis.strategies import SearchStrategy

import cutstock
from cutstock import (
    DEFAULT_REDUCERS,
    CutstockError,
    CuttingPlan,
    Frontier,
    Item,
    Kombi,
    Length,
    Machine,
    Merge,
    MergingReducer,
    Pattern,
    Problem,
    Reducer,
    Run,
    SearchContext,
    Solution,
    Stock,
    cutgen,
    heuristics,
    minimize_objects,
    reduce_patterns,
    solve,
    solve_many,
    tradeoff,
)
from cutstock.io import dumps, loads, read_plan, read_problem
from cutstock.testing import check_reducer, strategies

items = [Item(1380, 22), Item(2.4, 1), Item("21 1/2", 3), Item(Decimal("0.1"), 1, max_surplus=0)]
stock = Stock(Fraction(56000, 10), cost=12.5, available=3, label="reel")
problem = Problem(items, stock=5600, machine=Machine(kerf=3.2, trim="1/8", min_offcut=None))
Problem((item for item in items), [stock, 6000, "21 1/2"])
Problem(set(items), stock)
assert_type(problem.items, tuple[Item, ...])
assert_type(problem.stocks[0].unit_cost, Length)
assert_type(problem.without_surplus(), Problem)
assert_type(attrs.evolve(items[0], demand=3), Item)
assert_type(attrs.evolve(problem, items=items[:1], stock=6000), Problem)

whole: dict[int, int] = {1380: 2}
decimal: dict[float, int] = {2.4: 2}
exact: dict[Length, int] = {Fraction(1, 3): 2}
patterns = [Pattern(stock, whole), Pattern(stock, decimal), Pattern(stock, exact)]
patterns += [Pattern(5600, {1380: 1, 2.4: 2}), Pattern(stock, [(1380, 2), ("21 1/2", 1)])]
assert_type(Pattern(stock, patterns[0].counts).counts[0.1], int)
assert_type(patterns[0].counts.get(0.1, 0), int)
plan = CuttingPlan(problem, (Run(pattern, 1) for pattern in patterns))
assert_type(plan.cost, Length)
assert_type(plan.runs, tuple[Run, ...])
assert_type(plan.cut_list()[0].item, Item)


def keep(start: CuttingPlan, limits: SearchContext) -> CuttingPlan:
    assert_type(limits.rng.random(), float)
    limits.report(start)
    return start if limits.should_stop() or start.cost <= limits.max_cost else Kombi()(start)


def show(solution: Solution) -> None:
    print(solution)


mine: Reducer = keep
merging: MergingReducer = Kombi(flexibility=3)
assert_type(Kombi(1, max_group=3).merges(plan), Iterator[Merge])
assert_type(keep(plan, SearchContext(max_cost=12.5, rng=1)), CuttingPlan)
assert_type(solve(problem, setup_cost=0.5, reducers=[keep, Kombi(), *DEFAULT_REDUCERS]), Solution)
assert_type(cutstock.solve(problem, on_progress=show, time_limit=0.5).plan, CuttingPlan)
solve(problem, on_progress=lambda solution: solution.cost_optimal)
assert_type(minimize_objects(problem, method="arc_flow").cost_optimal, bool)
assert_type(reduce_patterns(plan, same_output=True), Solution)
assert_type(tradeoff(problem, max_extra_objects=5), Frontier)
assert_type(tradeoff(problem)[-1], Solution)
assert_type(solve_many(cutgen.instances(1), effort=2), list[Solution | CutstockError])

assert_type(read_problem(Path("orders.csv"), stock=6000), Problem)
assert_type(read_plan("plan.json"), CuttingPlan)
assert_type(loads(dumps(problem), Problem), Problem)

assert_type(heuristics.best_pattern(problem, decimal, most=whole), Pattern | None)
assert_type(heuristics.best_pattern(problem, {1380: 0.5, "21 1/2": 1}), Pattern | None)
assert_type(heuristics.compare({"mine": keep, "KOMBI": Kombi()}, [problem])["mine"].wins, int)
assert_type(strategies.plans(rules=["kerf", "trim"]), SearchStrategy[CuttingPlan])
check_reducer(keep, rules=())
