"""The rules that the result of every reducer must keep."""

from collections.abc import Iterable, Iterator

from cutstock._model import CuttingPlan, InvalidPlanError, InvalidProblemError, ReducerError
from cutstock._model.numbers import format_length, shown
from cutstock._patterns.context import Reducer, SearchContext, listening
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


class CallerError(BaseException):
    """Carries an exception of the caller's own code up through reducers, which are not at fault."""

    def __init__(self, error: Exception) -> None:
        self.error = error


def to_reducers(reducers: Iterable[Reducer]) -> tuple[Reducer, ...]:
    """The reducers as a tuple, each known to be callable."""
    if not isinstance(reducers, Iterable) or isinstance(reducers, str):
        raise InvalidProblemError(f"reducers must be a list of reducers, got {shown(reducers)}")
    listed = tuple(reducers)
    for at, reducer in enumerate(listed):
        if isinstance(reducer, type) or not callable(reducer):
            hint = "; call the class to make one" if isinstance(reducer, type) else ""
            raise InvalidProblemError(
                f"reducers[{at}] must be callable as reducer(plan, context), "
                f"got {shown(reducer)}{hint}"
            )
    return listed


def call_checked(reducer: Reducer, plan: CuttingPlan, context: SearchContext) -> CuttingPlan:
    """A reducer's result. Raises `ReducerError` if that, or a plan it reports, breaks a rule."""

    def check(result: object, waived: str = "") -> None:
        for rule, message in broken_rules(plan, result, context):
            if rule != waived:
                raise ReducerError(f"reducer {name_of(reducer)} broke the rule {rule}: {message}")

    try:
        # A reported plan with more patterns may be the better one, where setups have a price.
        with listening(context, lambda reported: check(reported, waived="no_more_patterns")):
            result = reducer(plan, context)
    except (ReducerError, MemoryError):
        raise
    except InvalidPlanError as error:
        raise ReducerError(
            f"reducer {name_of(reducer)} broke the rule valid_plan: {error}"
        ) from error
    except Exception as error:
        raise ReducerError(f"reducer {name_of(reducer)} raised {error!r}") from error
    check(result)
    return result
