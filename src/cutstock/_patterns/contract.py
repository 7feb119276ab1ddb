"""The rules that the result of every reducer must keep."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    InvalidProblemError,
    Length,
    ReducerError,
)
from cutstock._model.numbers import brief_repr, format_length, refusal
from cutstock._patterns.context import Control, Reducer, SearchContext, listening, with_control
from cutstock._patterns.stand_in import without_values
from cutstock._patterns.workspace import output_key

# What a reducer that was written for the caller's stock and order may break in a stand-in.
_FORGIVEN = ("same_problem", "valid_plan", "within_cost", "same_output")

_log = logging.getLogger("cutstock.reducers")


def broken_rules(
    start: CuttingPlan, result: object, context: SearchContext
) -> Iterator[tuple[str, str]]:
    """The name of each rule that a reducer's result breaks, and how. A plan is valid in itself."""
    if not isinstance(result, CuttingPlan):
        yield "returns_plan", f"it must return a CuttingPlan, but returned {brief_repr(result)}"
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


@contextmanager
def as_callers_error() -> Iterator[None]:
    """Carry an exception from within the block past the reducers."""
    try:
        yield
    except Exception as error:
        raise CallerError(error) from None


@contextmanager
def callers_errors() -> Iterator[None]:
    """Raise what a `CallerError` from within the block carries."""
    try:
        yield
    except CallerError as carried:
        raise carried.error from carried.error.__cause__


def to_reducers(reducers: Iterable[Reducer]) -> tuple[Reducer, ...]:
    """The reducers as a tuple, each known to be callable."""
    if not isinstance(reducers, Iterable) or isinstance(reducers, str):
        raise refusal(InvalidProblemError, "reducers", "must be a list of reducers", reducers)
    listed = tuple(reducers)
    for at, reducer in enumerate(listed):
        if isinstance(reducer, type) or not callable(reducer):
            hint = "; call the class to make one" if isinstance(reducer, type) else ""
            raise InvalidProblemError(
                f"reducers[{at}] must be callable as reducer(plan, context), "
                f"got {brief_repr(reducer)}{hint}",
                field="reducers",
                value=reducer,
            )
    return listed


def is_built_in(reducer: Reducer) -> bool:
    """Whether the library itself wrote a reducer."""
    return type(reducer).__module__.startswith("cutstock.")


@contextmanager
def surviving(name: str) -> Iterator[None]:
    """Log a fault of the library's own within the block, so that it costs the caller no plan."""
    try:
        yield
    except Exception as error:
        if isinstance(error, ReducerError) and error.reducer != name:
            raise  # A reducer of the caller's has failed within it.
        _log.warning(
            "%s failed with %r, which is a fault in cutstock. The plans found without it stand.",
            name,
            error.__cause__ or error,
            exc_info=True,
        )


def call_checked(reducer: Reducer, plan: CuttingPlan, context: SearchContext) -> CuttingPlan:
    """A reducer's result, or `plan` if that is passed over.

    Raises `ReducerError` if a reducer of the caller's raises, or if its result or a plan that it
    reports breaks a rule. A built-in one is logged instead, and is not called again on this line.
    """
    if not is_built_in(reducer):
        return _call(reducer, plan, context, context._control.real)
    failed, name = context._control.failed, name_of(reducer)
    if name not in failed:
        with surviving(name):
            return _call(reducer, plan, context)
        failed.add(name)
    return plan


def _call(
    reducer: Reducer, plan: CuttingPlan, context: SearchContext, real: CuttingPlan | None = None
) -> CuttingPlan:
    """`real` is the plan with values that `plan` stands in for, if it does."""
    name = name_of(reducer)

    def refuse(rule: str, message: object, cause: Exception | None = None) -> None:
        text = f"reducer {name} broke the rule {rule}: {message}"
        if real is None or rule not in _FORGIVEN:
            raise ReducerError(text, reducer=name, rule=rule) from cause
        if name not in context._control.excused:
            _try_without_values(reducer, real, context, context.max_cost - plan.cost)
            context._control.excused.add(name)
        _log.info("passed over, in a problem that stands in for one with values: %s", text)

    def passed_over(result: CuttingPlan, waived: str = "") -> bool:
        broken = [each for each in broken_rules(plan, result, context) if each[0] != waived]
        for rule, message in broken:
            refuse(rule, message)
        return bool(broken) or not (result is plan or context.accepts(result))

    try:
        # A reported plan with more patterns may be the better one, where setups have a price.
        with listening(context, lambda reported: passed_over(reported, "no_more_patterns")):
            result = reducer(plan, context)
    except (ReducerError, MemoryError):
        raise
    except InvalidPlanError as error:
        refuse("valid_plan", error, error)
        return plan
    except Exception as error:
        raise ReducerError(f"reducer {name} raised {error!r}", reducer=name) from error
    return plan if passed_over(result) else result


def _try_without_values(
    reducer: Reducer, real: CuttingPlan, context: SearchContext, spare: Length
) -> None:
    """Raise `ReducerError` if a reducer breaks a rule on the caller's own stock and order too.

    That tells one that is broken from one that merely does not expect a stand-in.
    """
    plan = without_values(real)
    trial = SearchContext(
        plan.cost + max(0, spare),
        setup_cost=context.setup_cost,
        same_output=context.same_output,
        effort=context.effort,
        threads=context.threads,
    )

    def is_real(result: object) -> bool:
        """A reducer that was written for this very problem may name it."""
        return isinstance(result, CuttingPlan) and result.problem == real.problem

    def tried(plan: CuttingPlan, inner: SearchContext) -> CuttingPlan:
        with listening(inner, is_real):
            result = reducer(plan, inner)
        return plan if is_real(result) else result

    tried.__name__ = name_of(reducer)
    if plan.runs:
        _call(tried, plan, with_control(trial, Control(context._control.clock)))
