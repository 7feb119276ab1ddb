"""The phrases that the drawing and the sheet share."""

from typing import TypeAlias

from cutstock._model import CuttingPlan, Item, Length, Solution, Stock, format_length

Planned: TypeAlias = CuttingPlan | Solution

TIMES = "\N{MULTIPLICATION SIGN}"


def plan_of(result: Planned) -> CuttingPlan:
    """A plan, or a solution's."""
    return result.plan if isinstance(result, Solution) else result


def uncut_of(result: Planned) -> tuple[Item, ...]:
    """What a partial solution leaves out of the order."""
    return result.uncut if isinstance(result, Solution) else ()


def counted(count: int, noun: str) -> str:
    """`1 object`, `2 objects`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def times(count: int, length: Length) -> str:
    """So many pieces of a length."""
    return f"{count} {TIMES} {format_length(length)}"


def stock_name(stock: Stock) -> str:
    """The length of a stock, and its label."""
    return f"{format_length(stock.length)} {stock.label}".rstrip()


def facts_of(result: Planned) -> list[str]:
    """The totals that head a drawing or a sheet."""
    plan = plan_of(result)
    problem = plan.problem
    facts = ["Nothing to cut"]
    if plan.runs:
        only_stock = f" of {stock_name(problem.stocks[0])}" if len(problem.stocks) == 1 else ""
        facts = [
            counted(plan.object_count, "object") + only_stock,
            counted(plan.pattern_count, "pattern"),
            f"waste {float(plan.waste / plan.balance.stock):.2%}",
        ]
    if any(stock.cost for stock in problem.stocks):
        facts.append(f"cost {format_length(plan.cost)}")
    if plan.surplus:
        facts.append(counted(sum(plan.surplus.values()), "surplus piece"))
    if uncut := uncut_of(result):
        facts.append(counted(sum(item.demand for item in uncut), "piece") + " not cut")
    for name, loss in ("kerf", problem.machine.kerf), ("trim", problem.machine.trim):
        if loss:
            facts.append(f"{name} {format_length(loss)}")
    return [*facts, f"lengths in {problem.unit}"] if problem.unit else facts
