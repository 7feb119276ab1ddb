"""Shares the work for one goal between the two exact searches, since either may be far quicker."""

from cutstock._core.instance import Runs
from cutstock._core.rules.patterns import most_of
from cutstock._core.rules.table import PIECES
from cutstock._core.shop import ShopData
from cutstock._patterns.bounds import Goal
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.outlines.search import OutlineSearch, work_to_list
from cutstock._patterns.exact.tree.search import TreeSearch

# Outlines get as much work as the tree for each piece that an object holds beyond these.
_FEW_PIECES = 2
_TREE_TURN = 20_000


def _pieces_per_object(shop: ShopData) -> int:
    demand = shop.demand.tolist()
    material = sum(size * pieces for size, pieces in zip(shop.size.tolist(), demand, strict=True))
    return int(min(int(shop.capacity.max()) * sum(demand) // material, most_of(shop, PIECES)))


class Race:
    """The search for a plan that meets `goal`, given that none with fewer patterns does."""

    def __init__(self, model: ExactModel, goal: Goal) -> None:
        self.goal, self._model = goal, model
        self._tree, self._tree_work = TreeSearch(model, goal), 0
        self._outlines: OutlineSearch | None = None
        self._outline_work = 0
        self._odds = _pieces_per_object(model.shop) - _FEW_PIECES
        self._listing = work_to_list(model, goal) if self._odds > 0 else None

    @property
    def complete(self) -> bool:
        """Whether it is proved that no plan meets the goal."""
        return self._tree.complete or bool(self._outlines and self._outlines.complete)

    def lower_cost(self, cost: int) -> None:
        """Go on with a lower cost. What was ruled out stays so."""
        self.goal = self.goal._replace(cost=cost)
        self._tree.lower_cost(cost)
        if self._outlines:
            self._outlines.lower_cost(cost)
        elif self._listing is not None:
            self._listing = work_to_list(self._model, self.goal)

    def advance(self, max_work: int) -> tuple[Runs | None, int]:
        """A plan that meets the goal, if one turns up within about this work; and the work done."""
        if self._listing is not None:
            # What the outlines are sure to take counts as taken, which gives the tree a start.
            due = max(self._listing, self._outline_work) // self._odds - self._tree_work
            if due < 0:
                self._outlines = self._outlines or OutlineSearch(self._model, self.goal)
                runs, work = self._outlines.advance(max_work)
                self._outline_work += work
                return runs, work
            max_work = min(max_work, due + _TREE_TURN)
        runs, work = self._tree.advance(max_work)
        self._tree_work += work
        return runs, work
