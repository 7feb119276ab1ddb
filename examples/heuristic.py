"""A sequential heuristic: again and again, the most frequent pattern that wastes little."""

# --8<-- [start:build]
from cutstock import CuttingPlan, Run, SearchContext
from cutstock.heuristics import best_pattern, demand_left, try_replace


def build_runs(plan: CuttingPlan, context: SearchContext) -> list[Run]:
    runs: list[Run] = []
    left = demand_left(plan, removed=plan.runs)
    frequency = max(left.values(), default=0)
    while left and frequency and not context.should_stop():
        most = {length: pieces // frequency for length, pieces in left.items()}
        pattern = best_pattern(plan.problem, {length: length for length in left}, most=most)
        if pattern and (frequency == 1 or pattern.used_length > 0.99 * pattern.stock.length):
            runs.append(Run(pattern, frequency))
            left = demand_left(plan, removed=plan.runs, added=runs)
        else:
            frequency = frequency * 9 // 10
    return runs
    # --8<-- [end:build]


# --8<-- [start:reducer]
def sequential(plan: CuttingPlan, context: SearchContext) -> CuttingPlan:
    return try_replace(plan, plan.runs, build_runs(plan, context), context) or plan
    # --8<-- [end:reducer]
