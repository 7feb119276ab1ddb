"""Step 1 for the caller: the plan of least cost, with its bounds."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import attrs

from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance, Runs
from cutstock._core.prices import prices_by_size
from cutstock._core.relaxation import Relaxation, to_relaxation
from cutstock._core.shop import Shop
from cutstock._model import (
    CuttingPlan,
    InfeasibleError,
    InvalidProblemError,
    Problem,
    Solution,
    SolverError,
)
from cutstock._model.numbers import shown
from cutstock._model.values import one_of
from cutstock._objects.faults import explain, item_faults
from cutstock._objects.orders import lowered, partial_order, unbatched, whole_order
from cutstock._objects.record import Record
from cutstock._objects.search import Search

_METHODS = ("auto", "arc_flow")
_LEFT_FOR_STEP_2 = 1 / 3
_CLOSING_SECONDS = 1e-4  # for each length: it takes time to build the plan and check it


class Start(NamedTuple):
    """Where step 2 starts: a solution, and its problem's LP if that is at hand."""

    solution: Solution
    prices: Relaxation | None


def minimize_objects(
    problem: Problem,
    *,
    method: Literal["auto", "arc_flow"] = "auto",
    time_limit: float | None = 60,
) -> Solution:
    """The plan of least cost; with one stock, of fewest objects. It may have many patterns.

    Args:
        problem: The order, the stock and the machine.
        method: `"auto"` rounds the LP found by column generation, and goes to the arc-flow model
            only if that leaves a gap. With several prices or a `min_run` it gives up on a proof
            after a fixed amount of work. `"arc_flow"` always has CBC solve the arc-flow model, to
            the end or to the time limit.
        time_limit: Seconds after which the best plan so far comes back, with `timed_out` set.

    Returns:
        The best plan found. `cost_optimal` says whether it is proved that none costs less.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.
    """
    return least_material(problem, Clock(time_limit), method=method, reserve=0).solution


def least_material(
    problem: Problem,
    clock: Clock,
    *,
    method: str = "auto",
    partial: bool = False,
    on_plan: Callable[[Solution], bool] | None = None,
    reserve: float = _LEFT_FOR_STEP_2,
) -> Start:
    """Step 1. Once it has a plan, it leaves the share `reserve` of the time to its caller.

    `on_plan` receives the best solution before each long phase, and stops the search with `True`.
    """
    if not isinstance(method, str) or method not in _METHODS:
        raise InvalidProblemError(f"method must be 'auto' or 'arc_flow', got {shown(method)}")
    instance, step = Instance(problem), _Step(clock, method, on_plan, reserve)
    if not one_of(bool, partial, "partial", InvalidProblemError):
        return step.whole(instance)
    return step.partial(instance)


def bounds_of(plan: CuttingPlan, clock: Clock) -> Start:
    """A plan made elsewhere, with the LP's bounds on cost and objects."""
    instance = Instance(plan.problem)
    if not instance.lengths:
        return _empty(plan.problem)
    search = Search(Record(whole_order(instance)), Budget(_Share(clock, _LEFT_FOR_STEP_2)))
    search.solve_lp()
    return Start(_solution(instance, search, plan, clock), _prices(instance, search))


class _Share(Clock):
    """Keeps back a share of a clock's time, or some seconds if more, unless they are `needed`."""

    def __init__(
        self,
        whole: Clock,
        share: float,
        seconds: float = 0,
        needed: Callable[[], bool] = lambda: False,
    ) -> None:
        self._whole, self._needed = whole, needed
        left = whole.remaining()
        self._reserve = 0.0 if math.isinf(left) else max(share * left, seconds)

    def remaining(self) -> float:
        return max(0.0, self._whole.remaining() - (0 if self._needed() else self._reserve))

    @property
    def timed_out(self) -> bool:
        return self._whole.timed_out

    @timed_out.setter
    def timed_out(self, value: bool) -> None:
        self._whole.timed_out = value


@attrs.frozen
class _Step:
    clock: Clock
    method: str
    on_plan: Callable[[Solution], bool] | None
    reserve: float

    def whole(self, instance: Instance) -> Start:
        if not instance.lengths:
            return _empty(instance.problem)
        if faults := item_faults(instance):
            raise InfeasibleError(faults)
        search = self._search(instance, self.clock)
        if math.isinf(search.record.bound):
            raise InfeasibleError(explain(instance, self.clock))
        if search.record.runs is None:
            when = "within the time limit" if self.clock.timed_out else "by any method at hand"
            raise SolverError(f"no plan was found {when}, though one may exist")
        return self._start(instance, search)

    def partial(self, instance: Instance) -> Start:
        if not instance.lengths:
            return _empty(instance.problem)
        if not item_faults(instance):
            search = self._search(instance, _Share(self.clock, 1 / 2))
            if search.record.runs is not None:
                return self._start(instance, search)
        most = Search(Record(partial_order(instance)), Budget(_Share(self.clock, 1 / 2)))
        most.record.offer({})
        most.run(lambda: False)
        batches = most.record.runs or {}
        problem, uncut = lowered(instance, unbatched(instance, batches))
        smaller = Instance(problem)
        known = {smaller.column(instance.pattern(each)): n for each, n in batches.items()}

        def with_uncut(solution: Solution) -> Solution:
            return attrs.evolve(solution, uncut=uncut)

        if not known:
            return Start(with_uncut(_empty(problem, self.clock.timed_out).solution), None)
        on_plan = self.on_plan
        step = attrs.evolve(self, on_plan=on_plan and (lambda each: on_plan(with_uncut(each))))
        start = step._start(smaller, step._search(smaller, self.clock, known))
        return start._replace(solution=with_uncut(start.solution))

    def _search(self, instance: Instance, clock: Clock, known: Runs | None = None) -> Search:
        record = Record(whole_order(instance))
        closing = _CLOSING_SECONDS * len(instance.lengths)
        share = _Share(clock, self.reserve, closing, lambda: record.runs is None)
        search = Search(record, Budget(share))
        if known:
            record.offer(known)

        def should_stop() -> bool:
            if self.on_plan is None or record.runs is None:
                return False
            return self.on_plan(self._start(instance, search).solution) is True

        if self.method == "arc_flow":
            search.run_arc_flow(should_stop)
        else:
            search.run(should_stop)
        return search

    def _start(self, instance: Instance, search: Search) -> Start:
        plan = instance.plan(unbatched(instance, search.record.runs or {}))
        return Start(_solution(instance, search, plan, self.clock), _prices(instance, search))


def _empty(problem: Problem, timed_out: bool = False) -> Start:
    plan = CuttingPlan(problem, [])
    solution = Solution(plan, cost_bound=0, object_bound=0, pattern_bound=0, timed_out=timed_out)
    return Start(solution, None)


def _solution(instance: Instance, search: Search, plan: CuttingPlan, clock: Clock) -> Solution:
    record, order, batch = search.record, search.record.order, instance.shop.run_multiple
    bound = int(record.bound)
    objects = max(
        -(-bound // max(order.costs)),
        search.root.prices.least_objects(),
        prices_by_size(order).least_objects(),
        order.shop.min_run,
    )
    return Solution(
        plan,
        cost_bound=bound * batch * instance.cost_unit,
        object_bound=objects * batch,
        pattern_bound=_least_patterns(instance.shop),
        proof=record.proof,
        timed_out=clock.timed_out,
    )


def _least_patterns(shop: Shop) -> int:
    """The patterns that it takes to hold one piece of each length."""
    sizes, capacity = shop.size.tolist(), int(shop.capacity.max())
    by_count = -(-len(sizes) // min(shop.max_pieces, shop.max_distinct))
    return max(-(-sum(sizes) // capacity), sum(2 * size > capacity for size in sizes), by_count)


def _prices(instance: Instance, search: Search) -> Relaxation | None:
    """The search's LP, if it was solved and is the one that step 2 would solve."""
    usable = instance.shop.min_run == 1 and search.root.optimum is not None
    return to_relaxation(search.root) if usable else None
