"""The rules that the result of every reducer must keep."""

from collections.abc import Iterator

from cutstock._model import CuttingPlan
from cutstock._model.numbers import format_length, shown
from cutstock._patterns.context import SearchContext
from cutstock._patterns.workspace import output_key


def broken_rules(
    start: CuttingPlan, result: object, context: SearchContext
) -> Iterator[tuple[str, str]]:
    """The name of each rule that a reducer's result breaks, and how. A plan is valid in itself."""
    if not isinstance(result, CuttingPlan):
        yield "returns_plan", f"it must return a CuttingPlan, but returned {shown(result)}"
        return
    if result.problem is not start.problem and result.problem != start.problem:
        yield "same_problem", "it must return a plan for the same problem, but the problem differs"
        return
    if result.pattern_count > start.pattern_count:
        counts = f"{start.pattern_count} to {result.pattern_count}"
        yield "no_more_patterns", f"it must not add patterns, but went from {counts}"
    if result.cost > max(context.max_cost, start.cost):
        cap, cost = format_length(context.max_cost), format_length(result.cost)
        yield "within_cost", f"its plan may cost at most max_cost = {cap}, but costs {cost}"
    if context.same_output and output_key(result) != output_key(start):
        yield "same_output", "it must keep the objects cut and the pieces made, but changed them"


def name_of(reducer: object) -> str:
    """A reducer as its author would know it."""
    return getattr(reducer, "__name__", None) or repr(reducer)
