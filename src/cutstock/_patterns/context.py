"""The one door through which every heuristic is called."""

import copy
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
from cutstock._model.values import checked_type, set_fields
from cutstock._patterns.workspace import Workspace, serves

MAX_SEED = 2**128


def to_generator(seed: object, name: str) -> np.random.Generator:
    """A generator from a seed, or the generator itself."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(to_count(seed, name, most=MAX_SEED))


def _any_plan(_: CuttingPlan) -> bool:
    return True


@attrs.define
class Control:
    """The changing state of one search, which all its contexts share."""

    clock: Clock
    on_report: Callable[[CuttingPlan], object] | None = None
    stopped: bool = False
    workspace: Workspace | None = None
    max_cost: Length | None = None  # falls below the contexts' own when a cheaper plan turns up
    accepts: Callable[[CuttingPlan], bool] = _any_plan
    real: CuttingPlan | None = None  # with values, if the reducers get a plan that stands in for it
    excused: set[str] = attrs.Factory(set)  # reducers known to break rules only in a stand-in
    failed: set[str] = attrs.Factory(set)  # built-in reducers whose notes cannot be trusted

    def report(self, plan: CuttingPlan) -> None:
        """Pass on a plan, and stop if the answer says so."""
        if self.on_report is not None and self.on_report(plan) is True:
            self.stopped = True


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
        threads: How many threads the reducer may keep busy. Its result must not depend on this.

    Raises:
        InvalidProblemError: An argument makes no sense.

    Examples:
        >>> from cutstock import ExchangeWalk, Item, Problem, SearchContext, minimize_objects
        >>> plan = minimize_objects(Problem([Item(4, 6), Item(3, 12)], 10)).plan
        >>> context = SearchContext(plan.cost, effort=0.1, time_limit=5)
        >>> ExchangeWalk()(plan, context).pattern_count
        1
    """

    max_cost: Length
    setup_cost: Length | None
    same_output: bool
    rng: np.random.Generator
    effort: float
    threads: int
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
        threads: int = 1,
    ) -> None:
        set_fields(
            self,
            max_cost=to_total(max_cost, "max_cost"),
            setup_cost=None
            if setup_cost is None
            else to_length(setup_cost, "setup_cost", zero=True),
            same_output=checked_type(bool, same_output, "same_output", InvalidProblemError),
            rng=to_generator(rng, "rng"),
            effort=to_amount(effort, "effort"),
            threads=to_count(threads, "threads", least=1),
            _control=Control(Clock(time_limit), on_report),
        )

    def should_stop(self) -> bool:
        """Whether to return now: time is up, the caller has had enough, or the best is proved."""
        return self._control.stopped or self._control.clock.expired()

    def time_left(self) -> float:
        """The seconds to the time limit, perhaps infinite: for a solver that cannot be polled."""
        return self._control.clock.remaining()

    def accepts(self, plan: CuttingPlan) -> bool:
        """Whether a plan keeps the caller's limits that are no rules of the problem.

        `max_open_stacks` is one. A plan that does not is passed over with no error, so a reducer
        need ask only to spend its effort better.
        """
        return self._control.accepts(plan)

    def workspace(self, plan: CuttingPlan) -> Workspace:
        """The plan's problem in whole numbers, with its LP prices and the reducers' notes.

        Raises:
            InvalidPlanError: Offcuts or surplus have a value. Within `solve` and its siblings they
                never do; a reducer that is called directly needs `values_fixed`.
        """
        control = self._control
        if control.workspace is None or not serves(control.workspace, plan, self.same_output):
            control.workspace = Workspace(plan, self.same_output, control.clock)
        control.workspace.most_patterns = max(control.workspace.most_patterns, plan.pattern_count)
        return control.workspace

    def report(self, plan: CuttingPlan) -> None:
        """Hand over a good plan at once, so that it is shown as progress and cannot be lost."""
        self._control.report(plan)

    def narrowed(
        self, *, max_cost: LengthLike | None = None, effort: float | None = None
    ) -> "SearchContext":
        """A context for a reducer that this one calls. Deadline, reports and `rng` are shared."""
        asked = None if max_cost is None else to_total(max_cost, "max_cost")
        caps = (cap for cap in (self.max_cost, asked, self._control.max_cost) if cap is not None)
        work = self.effort if effort is None else to_amount(effort, "effort")
        set_fields(inner := copy.copy(self), max_cost=min(caps), effort=work)
        return inner


def with_control(context: SearchContext, control: Control) -> SearchContext:
    """Make a new context part of a search that is under way."""
    set_fields(context, _control=control)
    return context


@contextmanager
def listening(context: SearchContext, listener: Callable[[CuttingPlan], object]) -> Iterator[None]:
    """Within the block, `listener` gets each reported plan first, and holds it back with `True`."""
    control = context._control
    outer = control.on_report
    control.on_report = lambda plan: listener(plan) is not True and outer and outer(plan)
    try:
        yield
    finally:
        control.on_report = outer


@runtime_checkable
class Reducer(Protocol):
    """A heuristic: any callable that takes a plan and a context and returns a plan.

    The result is a valid plan for the same problem, with no more patterns, that costs at most
    `context.max_cost` and keeps the output if `context.same_output` is set. The same seed gives the
    same result, and the reducer returns soon after `context.should_stop()` is true.

    Examples:
        >>> from cutstock import Item, Kombi, Problem, solve
        >>> def pairs_only(plan, context):
        ...     return Kombi(max_group=2)(plan, context)
        >>> solve(Problem([Item(4, 6), Item(3, 12)], 10), reducers=[pairs_only]).plan.object_count
        6
    """

    def __call__(self, plan: CuttingPlan, context: SearchContext, /) -> CuttingPlan:
        """The best plan that the reducer can make of `plan`."""
        ...


@runtime_checkable
class MergingReducer(Reducer, Protocol):
    """A reducer that works in steps, each of which saves a pattern and adds few objects.

    Examples:
        >>> from cutstock import ExchangeWalk, Kombi, MergingReducer
        >>> isinstance(Kombi(), MergingReducer), isinstance(ExchangeWalk(), MergingReducer)
        (True, False)
    """

    @property
    def flexibility(self) -> int:
        """The most objects that one merge adds."""
        ...

    def merges(self, plan: CuttingPlan, context: SearchContext | None = None, /) -> Iterator[Merge]:
        """Each step from `plan` to the result."""
        ...
