"""Step 1 for the caller: the plan of least cost, with its bounds."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import attrs

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock, now
from cutstock._core.instance import Instance, Runs
from cutstock._core.prices import prices_by_size
from cutstock._core.relaxation import Relaxation, to_relaxation
from cutstock._core.rules.runs import batch_size, shortest_run
from cutstock._core.shop import part_of
from cutstock._material.faults import explain, item_faults
from cutstock._material.orders import Costing, lowered, partial_order, unbatched
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from cutstock._model import (
    CuttingPlan,
    InfeasibleError,
    InvalidProblemError,
    Problem,
    Solution,
    SolverError,
)
from cutstock._model.numbers import brief_repr
from cutstock._model.values import checked_type
from cutstock._model.worth import has_values
from cutstock._patterns.bounds_packing import packing_bound

_METHODS = ("auto", "arc_flow")
_LEFT_FOR_STEP_2 = 1 / 3
_CLOSING = 2  # Building the plan and checking it takes up to so many times as long as first fit.
_QUICK_WORK = 0.2 * SECOND


class Start(NamedTuple):
    """Where step 2 starts: a solution, and its problem's LP, if at hand, and integers."""

    solution: Solution
    prices: Relaxation | None
    instance: Instance
    seconds: float = 0  # that it took to build the plan and check it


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
            only if that leaves a gap. With several prices, values or a `min_run` it gives up on a
            proof after a fixed amount of work. `"arc_flow"` always has CBC solve the arc-flow
            model, to the end or to the time limit.
        time_limit: Seconds after which the best plan so far comes back, with `timed_out` set.

    Returns:
        The best plan found. `cost_optimal` says whether it is proved that none costs less.

    Raises:
        InfeasibleError: It is proved that no plan exists. The message says why.
        SolverError: No plan was found in time, though one may exist.

    Examples:
        >>> from cutstock import Item, Problem, minimize_objects
        >>> solution = minimize_objects(Problem([Item(1380, 22), Item(2200, 20)], stock=5600))
        >>> solution.plan.object_count, solution.cost_optimal
        (16, True)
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
    quick: bool = False,
) -> Start:
    """Step 1. Once it has a plan, it leaves the share `reserve` of the time to its caller.

    `on_plan` receives the best solution before each long phase, and stops the search with `True`.
    A `quick` search is for small parts of a problem: it does little work and starts no process,
    and it does not say why there is no plan.
    """
    if not isinstance(method, str) or method not in _METHODS:
        raise InvalidProblemError(f"method must be 'auto' or 'arc_flow', got {brief_repr(method)}")
    instance, step = Instance(problem), _Step(clock, method, on_plan, reserve, quick)
    if not checked_type(bool, partial, "partial", InvalidProblemError):
        return step.whole(instance)
    return step.partial(instance)


def bounds_of(plan: CuttingPlan, clock: Clock) -> Start:
    """A plan made elsewhere, with the LP's bounds on cost and objects."""
    began, instance = now(), Instance(plan.problem)
    if not instance.lengths:
        return _empty(instance)
    costing = Costing(instance)
    search = MaterialSearch(Record(costing.order), Budget(_Share(clock, _LEFT_FOR_STEP_2)))
    seconds = now() - began  # Building a plan takes about as long.
    search.solve_lp()
    return _Work(instance, costing, search).start(clock, plan)._replace(seconds=seconds)


class _Share(Clock):
    """Keeps back a share of a clock's time, or some seconds if more, unless they are `needed`."""

    def __init__(
        self, whole: Clock, share: float, needed: Callable[[], bool] = lambda: False
    ) -> None:
        self._whole, self._needed = whole, needed
        left = whole.remaining()
        self._reserve = 0.0 if math.isinf(left) else share * left

    def keep_back(self, seconds: float) -> None:
        self._reserve = max(self._reserve, seconds)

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
    quick: bool

    def whole(self, instance: Instance) -> Start:
        if not instance.lengths:
            return _empty(instance)
        if error := item_faults(instance):
            raise error
        work = self._search(instance, self.clock)
        if math.isinf(work.search.record.bound):
            raise InfeasibleError("no plan exists") if self.quick else explain(instance, self.clock)
        if work.search.record.runs is None:
            when = "within the time limit" if self.clock.timed_out else "by any method at hand"
            raise SolverError(f"no plan was found {when}, though one may exist")
        return work.start(self.clock)

    def partial(self, instance: Instance) -> Start:
        if not instance.lengths:
            return _empty(instance)
        if not item_faults(instance):
            work = self._search(instance, _Share(self.clock, 1 / 2))
            if work.search.record.runs is not None:
                return work.start(self.clock)
        most = MaterialSearch(Record(partial_order(instance)), Budget(_Share(self.clock, 1 / 2)))
        most.record.offer({})
        most.run(lambda: False)
        batches = most.record.runs or {}
        problem, uncut = lowered(instance, unbatched(instance, batches))
        smaller = Instance(problem)
        known = {smaller.column(instance.pattern(each)): n for each, n in batches.items()}

        def with_uncut(solution: Solution) -> Solution:
            return attrs.evolve(solution, uncut=uncut)

        if smaller.lengths:
            on_plan = self.on_plan
            step = attrs.evolve(self, on_plan=on_plan and (lambda each: on_plan(with_uncut(each))))
            start = step._search(smaller, self.clock, known).start(self.clock)
        else:
            start = _empty(smaller, self.clock.timed_out)
        return start._replace(solution=with_uncut(start.solution))

    def _search(self, instance: Instance, clock: Clock, known: Runs | None = None) -> "_Work":
        began, costing = now(), Costing(instance)
        record = Record(costing.order)
        share = _Share(clock, self.reserve, needed=lambda: record.runs is None)
        search = MaterialSearch(record, Budget(share, _QUICK_WORK if self.quick else math.inf))
        share.keep_back(_CLOSING * (now() - began))
        work = _Work(instance, costing, search)
        if known:
            record.offer(known)

        def should_stop() -> bool:
            if self.on_plan is None or record.runs is None:
                return False
            return self.on_plan(work.start(self.clock).solution) is True

        if self.quick:
            search.run_quickly()
        elif self.method == "arc_flow":
            search.run_arc_flow(should_stop)
        else:
            search.run(should_stop)
        return work


class _Work(NamedTuple):
    """A search, and what it takes to read its record."""

    instance: Instance
    costing: Costing
    search: MaterialSearch

    def start(self, clock: Clock, plan: CuttingPlan | None = None) -> Start:
        """A plan, by default the best found, with the search's bounds."""
        instance, record, root = self.instance, self.search.record, self.search.root
        began = now()
        if plan is None:
            plan = instance.plan(unbatched(instance, record.runs or {}))
        solution = Solution(
            plan,
            cost_bound=self.costing.cost(int(record.bound)),
            object_bound=self._least_objects() * batch_size(instance.shop),
            pattern_bound=self._least_patterns(),
            proof=record.proof,
            timed_out=clock.timed_out,
        )
        # Step 2 would solve the same LP, unless runs have rules or leftovers have values.
        same_lp = (
            root.optimum and shortest_run(instance.shop) == 1 and not has_values(instance.problem)
        )
        return Start(solution, to_relaxation(root) if same_lp else None, instance, now() - began)

    def _least_objects(self) -> int:
        record, order = self.search.record, self.costing.order
        return max(
            0 if order.shortfalls else -(-int(record.bound) // max(order.costs)),
            self.search.root.prices.least_objects(),
            prices_by_size(order).least_objects(),
            shortest_run(order.shop) if self.instance.problem.demand else 0,
        )

    def _least_patterns(self) -> int:
        """A bound that holds at any cost, so that step 2 can keep it."""
        shop = self.instance.shop
        return packing_bound(part_of(shop, shop.demand.nonzero()[0]), [0] * len(shop.cost), 0, None)


def _empty(instance: Instance, timed_out: bool = False) -> Start:
    plan = CuttingPlan(instance.problem, [])
    solution = Solution(plan, cost_bound=0, object_bound=0, pattern_bound=0, timed_out=timed_out)
    return Start(solution, None, instance)
