"""Step 1 on one problem: from values to an order in integers, and back to a solution."""

import math
from collections.abc import Callable
from typing import NamedTuple

import attrs

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock, EarlyClock, now
from cutstock._core.instance import Instance, Runs
from cutstock._core.prices import prices_by_size
from cutstock._core.relaxation import Relaxation, to_relaxation
from cutstock._core.rules.runs import batch_size, shortest_run
from cutstock._core.shop import part_of
from cutstock._material.faults import explain, item_faults
from cutstock._material.orders import Costing, lowered, partial_order, unbatched
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from cutstock._model import CuttingPlan, Item, Problem, Solution, SolverError
from cutstock._model.worth import has_values
from cutstock._patterns.bounds_packing import packing_bound

FOR_STEP_2 = 1 / 3
"""The share of the time that step 1 leaves, once it has a plan."""

_CLOSING = 2  # Building the plan and checking it takes up to so many times as long as first fit.
_QUICK_WORK = 0.2 * SECOND


class Start(NamedTuple):
    """A solution of step 1, with its problem in integers, and with its LP if step 2 can use it."""

    solution: Solution
    instance: Instance
    prices: Relaxation | None = None
    seconds: float = 0  # that it took to build the plan and check it

    def with_plan(self, plan: CuttingPlan) -> "Start":
        """The same bounds, for another plan."""
        return self._replace(solution=attrs.evolve(self.solution, plan=plan))


class LeastCost:
    """The stages of step 1 for one problem, and the solution that they have reached.

    Args:
        reserve: The share of the time that is left to later steps, once there is a plan.
        uncut: What has been left out of the problem.
    """

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        reserve: float = FOR_STEP_2,
        *,
        work: float = math.inf,
        uncut: tuple[Item, ...] = (),
    ) -> None:
        began, self._instance, self._clock, self._uncut = now(), instance, clock, uncut
        self._costing = Costing(instance)
        self.record = Record(self._costing.order)
        share = EarlyClock(clock, reserve, needed=lambda: self.record.runs is None)
        self.stages = MaterialSearch(self.record, Budget(share, work))
        self._seconds = now() - began
        share.keep_back(_CLOSING * self._seconds)

    def start(self, plan: CuttingPlan | None = None) -> Start:
        """A plan, by default the best found, with the bounds."""
        began, instance, record, root = now(), self._instance, self.record, self.stages.root
        shop = instance.shop
        ordered = part_of(shop, shop.demand.nonzero()[0])
        solution = Solution(
            plan or instance.plan(unbatched(instance, record.runs or {})),
            cost_bound=self._costing.cost(int(record.bound)),
            object_bound=self._least_objects() * batch_size(shop),
            # This one holds at any cost, so step 2 can keep it.
            pattern_bound=packing_bound(ordered, [0] * len(shop.cost), 0, None),
            proof=record.proof,
            timed_out=self._clock.timed_out,
            uncut=self._uncut,
        )
        # Step 2 would solve the same LP, unless runs have rules or leftovers have values.
        same_lp = root.optimum and shortest_run(shop) == 1 and not has_values(instance.problem)
        seconds = self._seconds if plan else now() - began
        return Start(solution, instance, to_relaxation(root) if same_lp else None, seconds)

    def _least_objects(self) -> int:
        order = self.record.order
        return max(
            0 if order.shortfalls else -(-int(self.record.bound) // max(order.costs)),
            self.stages.root.prices.least_objects(),
            prices_by_size(order).least_objects(),
            shortest_run(order.shop) if self._instance.problem.demand else 0,
        )


def least_cost(
    problem: Problem,
    clock: Clock,
    stages: Callable[[MaterialSearch, Callable[[], bool]], None] = MaterialSearch.run,
    *,
    partial: bool = False,
    on_plan: Callable[[Start], bool] | None = None,
    reserve: float = FOR_STEP_2,
) -> Start:
    """The plan of least cost; under `partial`, for as much of the order as can be cut.

    `on_plan` receives the best solution before each long stage, and stops the search with `True`.
    """

    def searched(work: LeastCost) -> LeastCost:
        def should_stop() -> bool:
            return on_plan is not None and work.record.runs is not None and on_plan(work.start())

        stages(work.stages, should_stop)
        return work

    instance = Instance(problem)
    if not instance.lengths:
        return _empty(instance, clock)
    if (error := item_faults(instance)) is None:
        time = EarlyClock(clock, 1 / 2) if partial else clock
        if (work := searched(LeastCost(instance, time, reserve))).record.runs is not None:
            return work.start()
    if not partial:
        raise error or (explain(instance, clock) if work.record.settled else not_found(clock))
    most = Record(partial_order(instance))
    most.offer({})
    MaterialSearch(most, Budget(EarlyClock(clock, 1 / 2))).run(lambda: False)
    smaller, uncut, known = cut_short(instance, most.runs or {})
    if not smaller.lengths:
        return _empty(smaller, clock, uncut)
    work = LeastCost(smaller, clock, reserve, uncut=uncut)
    work.record.offer(known)
    return searched(work).start()


def cut_short(instance: Instance, batches: Runs) -> tuple[Instance, tuple[Item, ...], Runs]:
    """The problem of only what some runs cut, the items that they leave, and the runs in it."""
    problem, uncut = lowered(instance, unbatched(instance, batches))
    smaller = Instance(problem)
    return smaller, uncut, {smaller.column(instance.pattern(at)): n for at, n in batches.items()}


def quick_plan(problem: Problem, clock: Clock) -> Start | None:
    """A plan for a small part of a problem, if a little work finds one. No process is started."""
    instance = Instance(problem)
    if not instance.lengths:
        return _empty(instance, clock)
    if item_faults(instance):
        return None
    work = LeastCost(instance, clock, work=_QUICK_WORK)
    work.stages.run_quickly()
    return None if work.record.runs is None else work.start()


def bounds_of(plan: CuttingPlan, clock: Clock, uncut: tuple[Item, ...] = ()) -> Start:
    """A plan made elsewhere, with the LP's bounds on cost and objects."""
    instance = Instance(plan.problem)
    if not instance.lengths:
        return _empty(instance, clock, uncut)
    work = LeastCost(instance, EarlyClock(clock, FOR_STEP_2), 0, uncut=uncut)
    work.stages.solve_lp()
    return work.start(plan)


def not_found(clock: Clock, what: str = "plan", more: str = "", **fields: object) -> SolverError:
    """The error for a search that has ended with no plan, and no proof that there is none."""
    when = "within the time limit" if clock.timed_out else "by any method at hand"
    return SolverError(f"no {what} was found {when}, though one may exist{more}", **fields)


def _empty(instance: Instance, clock: Clock, uncut: tuple[Item, ...] = ()) -> Start:
    plan, late = CuttingPlan(instance.problem, []), clock.timed_out
    solution = Solution(
        plan, cost_bound=0, object_bound=0, pattern_bound=0, timed_out=late, uncut=uncut
    )
    return Start(solution, instance)
