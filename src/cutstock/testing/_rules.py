"""The whole contract of a reducer, checked on one example."""

import math
import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Final, NamedTuple

import attrs

from cutstock._model import CuttingPlan, InvalidPlanError, InvalidProblemError, Merge, Pattern, Run
from cutstock._model.numbers import Length, brief_repr, refusal
from cutstock._patterns.context import Control, MergingReducer, Reducer, SearchContext, with_control
from cutstock._patterns.contract import broken_rules
from cutstock.testing._watch import GRACE, PollClock, global_seed, watched

REDUCER_RULES: Final = (
    "no_errors",
    "returns_plan",
    "same_problem",
    "demand_met",
    "patterns_fit",
    "rules_kept",
    "no_more_patterns",
    "within_cost",
    "same_output",
    "input_unchanged",
    "repeatable",
    "deadline",
)
MERGE_RULES: Final = ("flexibility", "merge_steps")

_BY_RULE_OF_PLAN = {"demand": "demand_met", "fit": "patterns_fit"}
# A reducer that works until it is stopped gets this many polls, or else this many seconds.
_POLLS = 100
_SECONDS = 1.0
# With endless effort, only real time stops it.
_ENDLESS_SECONDS = 0.05
# Drawing from a global generator need not change the plan each time, so that is tried more often.
_SUSPECT_REPEATS = 8
# Machines stall, so a call is late only if it is so this many times.
_ATTEMPTS = 3


def contract_of(reducer: Reducer) -> tuple[str, ...]:
    """The rules that a reducer has to keep."""
    if isinstance(reducer, type) or not callable(reducer):
        rule = "must be a function or an instance that can be called"
        raise refusal(InvalidProblemError, "reducer", rule, reducer)
    return REDUCER_RULES + MERGE_RULES if isinstance(reducer, MergingReducer) else REDUCER_RULES


@attrs.frozen
class Example:
    """A start plan and the settings of a context."""

    plan: CuttingPlan
    max_cost: Length
    setup_cost: Length | None = None
    same_output: bool = False
    seed: int = 0
    effort: float = 1.0
    rules: frozenset[str] = attrs.field(default=frozenset(), eq=False, repr=False)

    def context(self) -> SearchContext:
        return SearchContext(
            self.max_cost,
            setup_cost=self.setup_cost,
            same_output=self.same_output,
            rng=self.seed,
            effort=self.effort,
        )


class Breach(NamedTuple):
    """A broken rule, how it is broken, and the exception that showed it, if any."""

    rule: str
    message: str
    cause: BaseException | None = None


class _Call:
    """One call of a reducer, on its own copy of an example."""

    def __init__(
        self,
        call: Callable[[CuttingPlan, SearchContext], object],
        example: Example,
        global_state: int = 0,
    ) -> None:
        self._example = example
        endless = example.effort == math.inf
        seconds, polls = (_ENDLESS_SECONDS, math.inf) if endless else (_SECONDS, _POLLS)
        with global_seed(global_state) as drawn_from:
            for attempt in range(_ATTEMPTS):
                self._plan = pickle.loads(pickle.dumps(example.plan))
                self.reported: list[CuttingPlan] = []
                self.clock = PollClock(seconds, polls)
                control = Control(self.clock, self.reported.append)
                self._context = with_control(example.context(), control)
                work = partial(call, self._plan, self._context)
                self.ending = watched(work, seconds, is_first=not attempt)
                if not self.ending.late:
                    break
            self.used_global_state = drawn_from()
        self.returned = not self.ending.late and self.ending.error is None

    def faults(self) -> Iterator[Breach]:
        """What the call did wrong, apart from what it returned."""
        if self.ending.late:
            yield Breach("deadline", f"it must return within {GRACE} s of being told to stop")
            return
        if self.ending.error is not None:
            yield from _error_faults(self.ending.error)
        if _inputs(self._plan, self._context) != _inputs(self._example.plan, self._example):
            yield Breach(
                "input_unchanged", "it must not change the plan or context that it is given"
            )
        for plan in {id(plan): plan for plan in self.reported}.values():
            for fault in _plan_faults(self._example, plan):
                if fault.rule != "no_more_patterns":  # As in `solve`, a report may have more.
                    yield fault._replace(message=f"{fault.message} (in a plan that it reported)")


def _inputs(plan: CuttingPlan, limits: SearchContext | Example) -> tuple[object, ...]:
    cached = repr((plan.produced, plan.problem.demand))
    return repr(plan), cached, limits.max_cost, limits.setup_cost, limits.same_output, limits.effort


def _error_faults(error: BaseException) -> Iterator[Breach]:
    if not isinstance(error, InvalidPlanError):
        yield Breach("no_errors", f"it must not raise, but raised {error!r}", error)
        return
    for rule, why in [(each.rule, each.message) for each in error.faults] or [("", str(error))]:
        broken = _BY_RULE_OF_PLAN.get(rule, "rules_kept")
        yield Breach(broken, f"its plan must be valid, but {why}", error)


def _plan_faults(example: Example, result: object) -> Iterator[Breach]:
    if isinstance(result, CuttingPlan):
        try:  # Built again, in case the reducer got round the constructor.
            result = CuttingPlan(result.problem, result.runs)
        except InvalidPlanError as error:
            yield from _error_faults(error)
            return
    for rule, message in broken_rules(example.plan, result, example.context()):
        yield Breach(rule, message)


def _repeat_faults(reducer: Reducer, example: Example, first: _Call) -> Iterator[Breach]:
    for global_state in range(1, 1 + (_SUSPECT_REPEATS if first.used_global_state else 1)):
        again = _Call(reducer, example, global_state)
        yield from again.faults()
        if not again.returned or again.clock.ran_out_of_time():
            return
        if again.ending.value != first.ending.value:
            hint = "; it draws from a global generator" if first.used_global_state else ""
            yield Breach("repeatable", f"the same seed must give the same plan, but did not{hint}")
            return


def _frequencies(runs: Iterable[Run]) -> Counter[Pattern]:
    frequencies: Counter[Pattern] = Counter()
    for run in runs:
        frequencies[run.pattern] += run.frequency
    return frequencies


def _step_faults(before: CuttingPlan, merge: Merge, flexibility: int) -> Iterator[Breach]:
    after = merge.plan
    if (extra := max(after.object_count - before.object_count, merge.extra_objects)) > flexibility:
        yield Breach("flexibility", f"a merge may add {flexibility} objects, but one adds {extra}")
    if after.pattern_count >= before.pattern_count:
        yield Breach("merge_steps", "each merge must save a pattern, but one does not")
    had, removed = _frequencies(before.runs), _frequencies(merge.removed)
    if removed - had or had - removed + _frequencies(merge.added) != _frequencies(after.runs):
        yield Breach(
            "merge_steps", "a merge's removed and added runs must be what changes the plan"
        )


def _merge_faults(
    reducer: MergingReducer, example: Example, first: _Call | None
) -> Iterator[Breach]:
    """The faults of `merges`: in the context of the call `first`, or else with no context."""

    def merges(plan: CuttingPlan, context: SearchContext) -> list[Merge]:
        steps = reducer.merges(plan, context) if first else reducer.merges(plan)
        return list(islice(steps, plan.pattern_count + 1))  # More cannot all save a pattern.

    trial = _Call(merges, example)
    # With no context there is no deadline to heed.
    yield from (fault for fault in trial.faults() if first or fault.rule != "deadline")
    if not trial.returned or not isinstance(trial.ending.value, list):
        return
    plan = example.plan
    for merge in trial.ending.value:
        if not isinstance(merge, Merge):
            yield Breach(
                "merge_steps", f"merges must yield Merge values, but gave {brief_repr(merge)}"
            )
            return
        yield from _step_faults(plan, merge, reducer.flexibility)
        plan = merge.plan
        if first:
            yield from _plan_faults(example, plan)
    if first and not (first.clock.timed_out or trial.clock.timed_out):
        result = first.ending.value
        if isinstance(result, CuttingPlan) and set(result.runs) != set(plan.runs):
            yield Breach("merge_steps", "the last merge must give the plan that a call returns")


def faults_of(
    reducer: Reducer, example: Example, on_plan: Callable[[CuttingPlan], None] = lambda _: None
) -> Iterator[Breach]:
    """Every way in which a reducer breaks its contract on one example.

    `on_plan` receives what it returns and reports, if that is all in order.
    """
    first = _Call(reducer, example)
    faults = list(first.faults())
    if first.returned:
        faults += _plan_faults(example, first.ending.value)
    yield from faults
    if not first.returned:
        return
    if not faults and isinstance(first.ending.value, CuttingPlan):
        for plan in first.ending.value, *first.reported:
            on_plan(plan)
    if example.effort == math.inf:
        return
    if not first.clock.ran_out_of_time():
        yield from _repeat_faults(reducer, example, first)
    if isinstance(reducer, MergingReducer):
        yield from _merge_faults(reducer, example, first)
        yield from _merge_faults(reducer, example, None)
