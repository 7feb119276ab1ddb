"""Mistakes that users make. Type checkers must reject each line that is marked, and no other."""

import cutstock
from cutstock import CuttingPlan, Item, Kombi, Machine, Pattern, Problem, Run, SearchContext, solve
from cutstock.io import loads
from cutstock.testing import check_reducer, strategies

item = Item(1380, 22)
problem = Problem([item], 5600)
pattern = Pattern(5600, {1380: 4})
plan = CuttingPlan(problem, [Run(pattern, 6)])


def takes_no_context(plan: CuttingPlan) -> CuttingPlan:
    return plan


def may_return_nothing(plan: CuttingPlan, context: SearchContext) -> CuttingPlan | None:
    return None if context.should_stop() else plan


Item(1380, 2.5)  # rejected
Item(None, 1)  # rejected
Item(1380, 22, "label")  # rejected
Machine(3)  # rejected
Machine(max_pieces="3")  # rejected
Problem([(1380, 22)], 5600)  # rejected
Problem([item])  # rejected
Pattern(5600, {1380: 0.5})  # rejected
CuttingPlan(problem, [pattern])  # rejected
Kombi(flexibility=0.5)  # rejected
Kombi()(problem)  # rejected

item.demand = 3  # rejected
problem.items = ()  # rejected
problem.machine.kerf = 3  # rejected
plan.runs[0].frequency = 1  # rejected
plan.cost = 0  # rejected
pattern.counts[1380] = 3  # rejected
solve(problem).timed_out = True  # rejected
SearchContext(1).max_cost = 2  # rejected

cutstock.slove(problem)  # rejected
solve(plan)  # rejected
solve(problem, 2)  # rejected
solve(problem, extra_object=2)  # rejected
solve(problem, reducers=Kombi())  # rejected
solve(problem, reducers=[takes_no_context])  # rejected
solve(problem, reducers=[may_return_nothing])  # rejected
cutstock.minimize_objects(problem, method="arcflow")  # rejected
cutstock.solve_many([problem], efort=2)  # rejected
print(cutstock.solve_many([problem])[0].plan)  # rejected
stored: CuttingPlan = loads("{}", Problem)  # rejected
check_reducer(takes_no_context)  # rejected
strategies.plans(rules=["saw"])  # rejected
