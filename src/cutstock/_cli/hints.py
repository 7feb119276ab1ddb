"""Which flag would keep a length that a plan scraps."""

from collections.abc import Iterator, Sequence

from cutstock import CuttingPlan, Length, format_length

_STOCK_SHARE_WORTH_KEEPING = 10  # A tenth of the object, unless a piece of this order is shorter.


def scrap_hints(plans: Sequence[CuttingPlan]) -> Iterator[str]:
    """One hint for each flag, about the plan that has most to gain from it."""
    if long := [plan for plan in plans if _scraps_long_remainder(plan)]:
        plan = max(long, key=_longest_scrap)
        yield (
            f"{_about(plan)}a remainder of {_measure(plan, _longest_scrap(plan))} is "
            "scrapped. --min-offcut LENGTH keeps those of that length and more, and with "
            "--offcut-value 0.8 the plan is made to leave long ones"
        )
    if spread := [plan for plan in plans if _spreads_scrap(plan)]:
        plan = max(spread, key=lambda plan: plan.balance.scrap)
        yield (
            f"{_about(plan)}{_measure(plan, plan.balance.scrap)} is scrapped in short "
            "remainders. --offcut-value 0.8 gathers them, where it can, into offcuts to keep"
        )


def _about(plan: CuttingPlan) -> str:
    label, material = plan.problem.label, plan.problem.material
    name = label if material in label else ", ".join(filter(None, [label, material]))
    return f"{name}: " if name else ""


def _measure(plan: CuttingPlan, length: Length) -> str:
    notation, unit = plan.problem.notation, plan.problem.unit
    return f"{format_length(length, notation)} {'' if notation == 'feet' else unit}".rstrip()


def _longest_scrap(plan: CuttingPlan) -> Length:
    machine = plan.problem.machine
    remainders = (
        each.stock.length - machine.trim - each.used_length - each.piece_count * machine.kerf
        for each in (run.pattern for run in plan.runs)
    )
    least = machine.min_offcut
    return max([0, *(length for length in remainders if least is None or length < least)])


def _scraps_long_remainder(plan: CuttingPlan) -> bool:
    if plan.problem.machine.min_offcut is not None or not plan.runs:
        return False
    scrap, stock = _longest_scrap(plan), max(run.pattern.stock.length for run in plan.runs)
    return scrap >= min(plan.produced) or scrap * _STOCK_SHARE_WORTH_KEEPING >= stock


def _spreads_scrap(plan: CuttingPlan) -> bool:
    problem, least = plan.problem, plan.problem.machine.min_offcut
    if least is None or problem.offcut_value or not plan.balance.scrap:
        return False
    # Pieces of one length, on one stock, can only be moved into a remainder that holds one.
    can_move = len(plan.produced) > 1 or _longest_scrap(plan) >= min(plan.produced)
    return plan.balance.scrap >= least and (can_move or len(problem.stocks) > 1)
