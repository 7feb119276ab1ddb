"""Cutting a part of a plan anew, while the other runs stay as they are."""

from collections.abc import Callable, Sequence

import attrs

from cutstock._model import CuttingPlan, Item, Length, Problem, Run
from cutstock._model.limits import MAX_COUNT
from cutstock._model.rules import objects_by_stock, output_of
from cutstock._model.worth import has_values, valued_items
from cutstock._patterns.context import Reducer
from cutstock._patterns.contract import is_built_in
from cutstock._patterns.rounds import Rounds
from cutstock._patterns.stand_in import restriction
from cutstock._patterns.workspace import Workspace
from cutstock._planning.allowance import Allowance
from cutstock._planning.least_cost import Start
from cutstock._planning.line import SearchLine
from cutstock._planning.search import Search
from cutstock._planning.stacks import narrowed


class PlanPart:
    """What is left of a search's problem once some runs are cut.

    Args:
        before: Runs that stay, and come first. With `after`, they keep every limit of the problem.
        after: Runs that stay, and come last.
        wanted: Runs that have to be a plan for what is left.

    Attributes:
        problem: The pieces still needed, and the stock and surplus still allowed.
    """

    def __init__(
        self,
        search: Search,
        before: Sequence[Run],
        after: Sequence[Run] = (),
        wanted: Sequence[Run] = (),
    ) -> None:
        self._search, self._before, self._after = search, before, after
        whole, staying = search.problem, [*before, *after]
        cut, machine = objects_by_stock(staying), whole.machine
        stocks = [
            stock
            if stock.available is None or not cut[stock]
            else attrs.evolve(stock, available=stock.available - cut[stock])
            for stock in whole.stocks
        ]
        if limit := search.options.max_open_stacks:
            machine = narrowed(machine, limit)
        items = _items_left(whole, staying, wanted)
        self.problem = Problem(items, stocks, machine=machine, offcut_value=whole.offcut_value)

    def whole(self, plan: CuttingPlan) -> CuttingPlan:
        """A plan for the part, with the runs that stay."""
        return CuttingPlan(self._search.problem, [*self._before, *plan.runs, *self._after])

    def line(self, plan: CuttingPlan, start: Start | None = None) -> SearchLine:
        """A line of search from a plan for the part."""
        search, stand_in = self._search, restriction(plan)
        known = (start.prices, start.instance) if start and stand_in.plain is plan else ()
        space = Workspace(stand_in.plain, False, search.clock, *known)
        return SearchLine(stand_in, space, search.options, self._accepts)

    def reduce(
        self,
        line: SearchLine,
        allowance: Allowance,
        effort: float,
        found: Callable[[CuttingPlan], object] = lambda _: None,
    ) -> None:
        """Run the built-in reducers. The search keeps each whole plan, and `found` gets it too."""

        def keep(plan: CuttingPlan) -> bool:
            if kept := self._search.keep(self.whole(plan)):
                found(kept)
            return self._search.stopped

        if not line.is_settled(allowance):
            line.run(
                filter(_is_all_built_in, self._search.options.reducers), allowance, effort, keep
            )

    def _accepts(self, plan: CuttingPlan) -> bool:
        search = self._search
        has_limits = search.options.max_open_stacks or has_values(search.problem)
        return not has_limits or search.accepts(self.whole(plan))


def _is_all_built_in(reducer: Reducer) -> bool:
    """A caller's own reducer may be slow to start, or expect the whole order."""
    if isinstance(reducer, Rounds):
        return all(map(_is_all_built_in, reducer.reducers))
    return is_built_in(reducer)


def _items_left(problem: Problem, staying: Sequence[Run], wanted: Sequence[Run]) -> list[Item]:
    made, also = dict(output_of(staying).items()), output_of(wanted)
    surplus = {length: max(0, n - problem.demand.get(length, 0)) for length, n in made.items()}
    items: list[Item] = []
    valued: dict[Length, int] = {}
    for item in valued_items(problem):
        taken = min(surplus.get(item.length, 0), item.max_surplus or 0)
        surplus[item.length] = surplus.get(item.length, 0) - taken
        if room := (item.max_surplus or 0) - taken:
            items.append(Item(item.length, 0, max_surplus=room, surplus_value=item.surplus_value))
            valued[item.length] = valued.get(item.length, 0) + room
    for length in dict.fromkeys([*problem.demand, *also]):
        ordered, limit = problem.demand.get(length, 0), problem.surplus_limit(length)
        spare = None if limit is None else ordered + limit - made.get(length, 0)
        spare = None if spare is None else spare - valued.get(length, 0)
        need = max(0, ordered - made.get(length, 0))
        if not need and length in also and spare != 0:
            need = 1  # Only what is ordered may be cut.
        if need:
            most = None if spare is None else min(spare - need, MAX_COUNT)
            items.append(Item(length, need, max_surplus=most))
    return items
