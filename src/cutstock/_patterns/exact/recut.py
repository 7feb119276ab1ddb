"""Cuts some runs of a plan anew, at the same cost and patterns, with the least left over."""

from collections.abc import Callable, Collection
from fractions import Fraction
from typing import NamedTuple

import attrs
import numpy as np

from cutstock._core.instance import Column, Runs, common_unit
from cutstock._core.order import joined
from cutstock._core.remainder import renumbered, shop_after
from cutstock._core.shop import UNLIMITED, part_of
from cutstock._patterns.bounds import Goal
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.tree.search import TreeSearch
from cutstock._patterns.workspace import Workspace

# In the tree's units of work: a look at the clock, setting up for a length and for a stock, and
# checking a run.
_SLICE = 1_000_000
_LENGTH_WORK, _STOCK_WORK, _RUN_WORK = 10_000, 2_000, 3_000

# The leftovers that just the plans with no surplus beat.
_NO_SURPLUS = (1, 0, 0)


class Recut(NamedTuple):
    """The plan after a search, the work that it took, and whether the search came to its end."""

    runs: Runs
    work: int
    complete: bool


class Recutter:
    """Searches the tree for tidier runs.

    Args:
        space: The problem.
        accepts: Whether a plan may be taken.
        should_stop: Whether to return at once.
    """

    def __init__(
        self, space: Workspace, accepts: Callable[[Runs], bool], should_stop: Callable[[], bool]
    ) -> None:
        self._space, self._accepts, self._should_stop = space, accepts, should_stop
        machine = space.problem.machine
        rooms = [max(0, stock.length - machine.trim) for stock in space.problem.stocks]
        unit = common_unit([space.unit, *rooms])
        self._remainder, self._grain = [room // unit for room in rooms], space.unit // unit
        least = machine.min_offcut
        self._min_offcut = UNLIMITED if least is None else max(1, -(-least // unit))
        self._size = space._shop.size.tolist()

    def left_by(self, column: Column) -> tuple[int, int]:
        """The scrap and the offcuts that one object leaves."""
        size = sum(self._size[item] * count for item, count in column.counts)
        left = max(0, self._remainder[column.stock] - size * self._grain)
        return (0, 1) if left >= self._min_offcut else (left, 0)

    def recut(self, runs: Runs, chosen: Collection[Column], max_work: int) -> Recut:
        """The plan with the best that about this much work finds in place of the chosen runs."""
        space, part = self._space, {column: runs[column] for column in chosen}
        rest = {column: frequency for column, frequency in runs.items() if column not in part}
        shop = shop_after(space._shop, rest)
        if not len(items := np.flatnonzero(shop.demand)):
            return Recut(runs, _LENGTH_WORK, True)
        prices = attrs.evolve(space.prices, price=space.prices.price[items], bound=Fraction(0))
        model = ExactModel(part_of(shop, items), space.costs, prices, space.same_output)
        goal = Goal(len(part), space.cost(part))
        work = _LENGTH_WORK * len(items) + _STOCK_WORK * len(space.costs)
        aims = model.aims(self._remainder, self._grain, self._min_offcut)
        if aims is None or not model.can_ask(goal):
            return Recut(runs, work, False)

        def explore(to_beat: tuple[int, int, int], until: int) -> bool:
            nonlocal runs, work
            search = TreeSearch(model, goal, aims)
            search.beat(to_beat)
            while work < until and not search.complete and not self._should_stop():
                found, done = search.advance(min(_SLICE, until - work))
                work += done
                if found is not None:
                    new = renumbered(found, items.tolist(), range(len(space.costs)))
                    whole = joined([*rest.items(), *new.items()])
                    work += _RUN_WORK * len(whole)
                    if self._accepts(whole):
                        runs, until = whole, max_work
                        search.beat(self._leftovers(new, model))
                    search.pass_over()
            return search.complete

        given, leftovers, complete = runs, self._leftovers(part, model), False
        # Plans with no surplus are the quickest to search, and one of them beats all others.
        if leftovers > _NO_SURPLUS:
            complete = explore(_NO_SURPLUS, max_work // 2)
        if runs is given:
            complete = explore(leftovers, max_work)
        return Recut(runs, work, complete)

    def _leftovers(self, runs: Runs, model: ExactModel) -> tuple[int, int, int]:
        """Surplus, scrap and offcuts, as the tree counts them."""
        pieces = scrap = offcuts = 0
        for column, frequency in runs.items():
            batches, (wasted, kept) = frequency // model.batch, self.left_by(column)
            pieces += batches * sum(count for _, count in column.counts)
            scrap, offcuts = scrap + batches * wasted, offcuts + batches * kept
        return pieces - sum(model.shop.demand.tolist()), scrap, offcuts
