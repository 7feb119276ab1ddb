"""The one door through which every heuristic is called."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol, final, runtime_checkable

import attrs
import numpy as np

from cutstock._core.clock import Clock, to_amount
from cutstock._model import (
    CuttingPlan,
    InvalidProblemError,
    Length,
    LengthLike,
    Merge,
    to_count,
    to_length,
)
from cutstock._model.numbers import to_total
from cutstock._model.values import one_of, set_fields
from cutstock._patterns.workspace import Workspace

MAX_SEED = 2**128


def to_generator(seed: object, name: str) -> np.random.Generator:
    """A generator from a seed, or the generator itself."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(to_count(seed, name, most=MAX_SEED))


@attrs.define
class Control:
    """The changing state of one search, which all its contexts share."""

    clock: Clock
    on_report: Callable[[CuttingPlan], object] | None = None
    stopped: bool = False
    workspace: Workspace | None = None
    max_cost: Length | None = None  # falls below the contexts' own when a cheaper plan turns up


@final
@attrs.frozen(init=False, eq=False)
class SearchContext:
    """What a reducer may spend, and its line to the caller.

    Args:
        max_cost: The most that the returned plan may cost.
        setup_cost: If given, the aim is the least `cost + setup_cost * pattern_count`. Otherwise
            it is the fewest patterns, and then the least cost.
        same_output: Whether the objects cut and the pieces made must stay exactly as they are.
        rng: The only source of randomness: a generator, or a seed for one.
        effort: How much work to do. 1 is the default amount, and `math.inf` is until told to stop.
        time_limit: Seconds from now after which `should_stop` is true.
        on_report: Receives each plan given to `report`, and stops the search by returning `True`.
    """

    max_cost: Length
    setup_cost: Length | None
    same_output: bool
    rng: np.random.Generator
    effort: float
    _control: Control = attrs.field(repr=False)

    def __init__(
        self,
        max_cost: LengthLike,
        *,
        setup_cost: LengthLike | None = None,
        same_output: bool = False,
        rng: np.random.Generator | int = 0,
        effort: float = 1.0,
        time_limit: float | None = None,
        on_report: Callable[[CuttingPlan], object] | None = None,
    ) -> None:
        set_fields(
            self,
            max_cost=to_total(max_cost, "max_cost"),
            setup_cost=None
            if setup_cost is None
            else to_length(setup_cost, "setup_cost", zero=True),
            same_output=one_of(bool, same_output, "same_output", InvalidProblemError),
            rng=to_generator(rng, "rng"),
            effort=to_amount(effort, "effort"),
            _control=Control(Clock(time_limit), on_report),
        )

    def should_stop(self) -> bool:
        """Whether to return now: time is up, the caller has had enough, or the best is proved."""
        return self._control.stopped or self._control.clock.expired()

    def report(self, plan: CuttingPlan) -> None:
        """Hand over a good plan at once, so that it is shown as progress and cannot be lost."""
        if self._control.on_report is not None and self._control.on_report(plan) is True:
            self._control.stopped = True

    def narrowed(
        self, *, max_cost: LengthLike | None = None, effort: float | None = None
    ) -> "SearchContext":
        """A context for a reducer that this one calls. Deadline, reports and `rng` are shared."""
        asked = None if max_cost is None else to_total(max_cost, "max_cost")
        inner = SearchContext(
            min(cap for cap in (self.max_cost, asked, self._control.max_cost) if cap is not None),
            setup_cost=self.setup_cost,
            same_output=self.same_output,
            rng=self.rng,
            effort=self.effort if effort is None else effort,
        )
        return with_control(inner, self._control)


def with_control(context: SearchContext, control: Control) -> SearchContext:
    """Make a new context part of a search that is under way."""
    set_fields(context, _control=control)
    return context


@contextmanager
def listening(context: SearchContext, listener: Callable[[CuttingPlan], None]) -> Iterator[None]:
    """Within the block, `listener` gets each reported plan before those that got it so far."""
    control = context._control
    outer = control.on_report

    def both(plan: CuttingPlan) -> object:
        listener(plan)
        return outer and outer(plan)

    control.on_report = both
    try:
        yield
    finally:
        control.on_report = outer


def workspace(plan: CuttingPlan, context: SearchContext) -> Workspace:
    """What the built-in reducers have worked out about this plan's problem so far."""
    control = context._control
    if control.workspace is None or not control.workspace.serves(plan, context.same_output):
        control.workspace = Workspace(plan, context.same_output, control.clock)
    control.workspace.most_patterns = max(control.workspace.most_patterns, plan.pattern_count)
    return control.workspace


@runtime_checkable
class Reducer(Protocol):
    """A heuristic: any callable that takes a plan and a context and returns a plan.

    The result is a valid plan for the same problem, with no more patterns, that costs at most
    `context.max_cost` and keeps the output if `context.same_output` is set. The same seed gives the
    same result, and the reducer returns soon after `context.should_stop()` is true.
    """

    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan that the reducer can make of `plan`."""
        ...


@runtime_checkable
class MergingReducer(Reducer, Protocol):
    """A reducer that works in steps, each of which saves a pattern and adds few objects."""

    @property
    def flexibility(self) -> int:
        """The most objects that one merge adds."""
        ...

    def merges(self, plan: CuttingPlan, context: SearchContext | None = None, /) -> Iterator[Merge]:
        """Each step from `plan` to the result."""
        ...
