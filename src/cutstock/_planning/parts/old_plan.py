"""What of an old plan fits a problem that has changed."""

import attrs

from cutstock._model import CuttingPlan, Length, Pattern, Problem, Run, Stock
from cutstock._model.rules import pattern_faults


def usable_runs(old: CuttingPlan, problem: Problem) -> list[Run]:
    """The runs of an old plan whose patterns the problem allows, on the problem's own stocks."""
    on_hand: dict[Length, list[Stock]] = {}
    for each in problem.stocks:
        if each.available != 0:
            on_hand.setdefault(each.length, []).append(each)
    runs: dict[Pattern, Run] = {}
    for run in old.runs:
        was, counts = run.pattern.stock, run.pattern.counts
        alike = on_hand.get(was.length)
        if alike and all(each in problem.demand or problem.surplus_limit(each) for each in counts):
            # Its price or its label may have changed too.
            stock = max(alike, key=lambda at: (at.label == was.label, at.cost == was.cost))
            pattern = Pattern(stock, counts)
            if not any(pattern_faults(pattern, problem.machine)):
                runs.setdefault(
                    pattern, run if stock == was else attrs.evolve(run, pattern=pattern)
                )
    return list(runs.values())


def changed_lengths(old: Problem, new: Problem) -> set[Length]:
    """The lengths of which another number is ordered."""
    return {length for length, _ in set(old.demand.items()) ^ set(new.demand.items())}


def in_old_sequence(plan: CuttingPlan, old: list[Run]) -> CuttingPlan:
    """The plan with the runs that it keeps first, in their old sequence and layouts."""
    new = {run.pattern: run for run in plan.runs}
    kept = [
        run if now.frequency == run.frequency else attrs.evolve(run, frequency=now.frequency)
        for run in old
        if (now := new.pop(run.pattern, None))
    ]
    runs = *kept, *new.values()
    return plan if runs == plan.runs else attrs.evolve(plan, runs=runs)
