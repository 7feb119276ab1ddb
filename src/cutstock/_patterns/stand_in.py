"""Problems without values that stand in for one with them, so that step 2 need not know values."""

import copy
import math
from collections import Counter
from collections.abc import Container, Iterable

import attrs

from cutstock._model import (
    CuttingPlan,
    InvalidPlanError,
    Item,
    Length,
    Pattern,
    Problem,
    Run,
    Stock,
)
from cutstock._model.limits import MAX_COUNT, MAX_DEMAND, MAX_STOCKS
from cutstock._model.pattern import chosen_layout, losses_of
from cutstock._model.values import set_fields
from cutstock._model.worth import has_values, offcut_worth, stock_charge, valued_items
from cutstock._patterns.context import Control, SearchContext, with_control


@attrs.define(eq=False)
class StandIn:
    """A plan for a plain problem, and the way back from that problem to the real one.

    Attributes:
        real: The plan that it was made from.
        plain: That plan, in the plain problem.
        offset: What to add to a cap on the real cost to have one on the plain cost.
        origins: The real stock behind each plain one.
    """

    real: CuttingPlan
    plain: CuttingPlan
    offset: Length = 0
    origins: dict[Stock, Stock] = attrs.Factory(dict)
    # A plan is asked about several times on its way back, and is slow to build if it is large.
    _last: tuple[CuttingPlan, CuttingPlan | None] | None = None

    def lifted_runs(self, runs: Iterable[Run]) -> list[Run]:
        """Runs of the plain problem, cut from the real stocks."""
        if not self.origins:
            return list(runs)
        return [_cut_from(self.origins[run.pattern.stock], run) for run in runs]

    def lifted(self, plan: CuttingPlan) -> CuttingPlan | None:
        """A plain plan as a real one, if it is one, as it always is in a restriction."""
        if not self.origins:
            return plan
        if self._last is None or self._last[0] is not plan:
            try:
                self._last = plan, CuttingPlan(self.real.problem, self.lifted_runs(plan.runs))
            except InvalidPlanError:
                self._last = plan, None
        return self._last[1]

    def control(self, outer: Control, max_cost: Length | float = math.inf) -> Control:
        """For a search of the plain problem, which asks and tells `outer` of the real plans."""

        def accepts(plain: CuttingPlan) -> bool:
            plan = self.lifted(plain)
            return plan is not None and plan.cost <= max_cost and outer.accepts(plan)

        def on_report(plain: CuttingPlan) -> bool:
            if (plan := self.lifted(plain)) is not None and plan.cost <= max_cost:
                outer.report(plan)
            return outer.stopped

        return Control(outer.clock, on_report, outer.stopped, accepts=accepts, real=outer.real)

    def context(self, outer: SearchContext, max_cost: Length | float = math.inf) -> SearchContext:
        """The context of a reducer that is given the plain plan in place of the real one."""
        if not self.origins:
            return outer
        set_fields(inner := copy.copy(outer), max_cost=outer.max_cost + self.offset)
        return with_control(inner, self.control(outer._control, max_cost))


def restriction(plan: CuttingPlan) -> StandIn:
    """The plain problem in which all that has a value in this plan is fixed.

    Valued surplus becomes demand, and an object that leaves an offcut becomes a shorter and cheaper
    stock. Any plan for that is a real one, whose cost is at most its plain cost less the offset.
    """
    problem, machine = plan.problem, plan.problem.machine
    if not has_values(problem):
        return StandIn(plan, plan)
    kinds = [(run.pattern.stock, losses_of(run.pattern, machine).offcut) for run in plan.runs]
    valued = sorted({kind: 0 for kind in kinds if offcut_worth(problem, kind[1])}, key=_longest)
    # Past the limit on stocks the shortest offcuts go unfixed, and only the real cost tells.
    objects = Counter(dict.fromkeys(valued[: max(0, MAX_STOCKS - len(problem.stocks))], 0))
    shortened: Counter[Stock] = Counter()
    for run, kind in zip(plan.runs, kinds, strict=True):
        if kind in objects:
            objects[kind] += run.frequency
            shortened[run.pattern.stock] += run.frequency
    whole = {(stock, 0): (stock.available or 0) - shortened[stock] for stock in problem.stocks}
    stocks = {
        (stock, offcut): Stock(
            stock.length - offcut - machine.kerf if offcut else stock.length,
            cost=stock_charge(problem, stock) - offcut_worth(problem, offcut),
            available=None if stock.available is None else count,
            label=_label(stock, number),
        )
        for number, ((stock, offcut), count) in enumerate([*whole.items(), *objects.items()])
    }
    room, items = valued_room(plan), []
    for length, made in plan.produced.items():
        ordered = problem.demand.get(length, 0)
        demand = min(made + min(0, room.get(length, ordered - made)), MAX_DEMAND)
        items.append(Item(length, demand, max_surplus=_spare(problem, length, demand)))
    runs = [
        _cut_from(stocks.get(kind) or stocks[kind[0], 0], run)
        for run, kind in zip(plan.runs, kinds, strict=True)
    ]
    fixed = attrs.evolve(problem, items=items, stock=stocks.values(), offcut_value=0)
    plain = CuttingPlan(fixed, runs)
    origins = {each: stock for (stock, _), each in stocks.items()}
    return StandIn(plan, plain, plain.cost - plan.cost, origins)


def relaxation(plan: CuttingPlan, same_output: bool) -> StandIn:
    """The plain problem whose bounds on patterns are true of the real one.

    Fillers are left out, and all the length that is not ordered is credited as if it were kept as
    offcuts. So any real plan, less its fillers, is a plain one with no more patterns, whose cost is
    at most its real cost plus the offset.
    """
    problem, machine = plan.problem, plan.problem.machine
    rate, kerf = problem.offcut_value * problem.price, machine.kerf
    offset = -rate * sum((length + kerf) * pieces for length, pieces in problem.demand.items())
    for item in valued_items(problem):
        premium = item.surplus_value * problem.price * item.length - rate * (item.length + kerf)
        offset += max(0, premium) * (item.max_surplus or 0)
    costs = []
    for stock in problem.stocks:
        cost = stock_charge(problem, stock) - rate * max(0, stock.length - machine.trim + kerf)
        offset += max(0, -cost) * (MAX_COUNT if stock.available is None else stock.available)
        costs.append(max(0, cost))
    if not any(costs):  # Free stock would be counted by its length, so no cap may bind.
        offset += max(0, -offset) + MAX_COUNT * max(stock.length for stock in problem.stocks)
    stocks = {
        stock: Stock(stock.length, cost=cost, available=stock.available, label=_label(stock, at))
        for at, (stock, cost) in enumerate(zip(problem.stocks, costs, strict=True))
    }
    kept = plan.produced if same_output else problem.demand
    items = [
        Item(length, min(pieces, MAX_DEMAND))
        if same_output
        else Item(length, pieces, max_surplus=_spare(problem, length, pieces))
        for length, pieces in kept.items()
    ]
    if any(item.length not in kept for item in valued_items(problem)) and not same_output:
        machine = attrs.evolve(machine, min_used=0)
    runs = [_cut_from(stocks[run.pattern.stock], run) for run in _holding_only(kept, plan)]
    loose = attrs.evolve(
        problem, items=items, stock=stocks.values(), machine=machine, offcut_value=0
    )
    plain = CuttingPlan(loose, runs)
    if same_output:
        offset = plain.cost - plan.cost
    return StandIn(plan, plain, offset, {each: stock for stock, each in stocks.items()})


def without_values(plan: CuttingPlan) -> CuttingPlan:
    """The plan for the same stock and order if nothing had a value, and so without its fillers."""
    problem, machine = plan.problem, plan.problem.machine
    items = [
        Item(length, pieces, max_surplus=_spare(problem, length, pieces))
        for length, pieces in problem.demand.items()
    ]
    if len(plan.produced) > len(items):
        machine = attrs.evolve(machine, min_used=0)
    bare = attrs.evolve(problem, items=items, machine=machine, offcut_value=0)
    return CuttingPlan(bare, _holding_only(problem.demand, plan))


def _holding_only(lengths: Container[Length], plan: CuttingPlan) -> list[Run]:
    """The plan's runs, without the pieces of other lengths."""
    return [
        Run(Pattern(run.pattern.stock, counts), run.frequency)
        for run in plan.runs
        if (counts := {length: n for length, n in run.pattern.counts.items() if length in lengths})
    ]


def valued_room(plan: CuttingPlan) -> dict[Length, int]:
    """By length, how many more pieces would have a value; below 0 if some made have none."""
    room: dict[Length, int] = {}
    for item in valued_items(plan.problem):
        left = room.get(item.length, -plan.surplus.get(item.length, 0))
        room[item.length] = left + (item.max_surplus or 0)
    return room


def _spare(problem: Problem, length: Length, pieces: int) -> int | None:
    """How many may be made beyond so many pieces of a length."""
    if (limit := problem.surplus_limit(length)) is None:
        return None
    return min(problem.demand.get(length, 0) + limit - pieces, MAX_COUNT)


def _longest(kind: tuple[Stock, Length]) -> Length:
    return -kind[1]


def _label(stock: Stock, number: int) -> str:
    """Stocks equal in length, cost and label would be joined."""
    return f"{stock.label} #{number}".lstrip()


def _cut_from(stock: Stock, run: Run) -> Run:
    return Run(Pattern(stock, run.pattern.counts), run.frequency, layout=chosen_layout(run))
