"""Drives the search by outlines for one goal, a slice at a time."""

import heapq
import math
from typing import NamedTuple

from cutstock._core.instance import Runs, ints
from cutstock._patterns.bounds import Goal
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.outlines import weights
from cutstock._patterns.exact.outlines.packing import Packing, new_packing, pack
from cutstock._patterns.exact.outlines.scan import new_scan, next_outline
from cutstock._patterns.exact.outlines.weights import CELLS_A_WORK, REFUTED, Outline

# The tables have a cell for each number of pieces up to the greatest demand.
_MAX_DEMAND = 2_000
# Weights coarser than this refute too little.
_MIN_WEIGHT = 2**20

# An outline that is hard to pack waits its turn, and then gets so many times more work.
_FIRST_TRY, _GROWTH = 50_000, 4
_CALL_WORK = 5_000


class _Try(NamedTuple):
    """An outline to pack. The least is the next."""

    work: int
    tightness: float
    frequency: list[int]
    stock: list[int]


def _terms(model: ExactModel, goal: Goal) -> tuple[list[int], int, int]:
    """The cost of each stock, and the least and the most that an outline may cost."""
    if model.same_output:  # Every object must be cut, so objects are what counts.
        objects = sum(model.shop.available.tolist())
        return [1] * len(model.costs), objects, objects
    most = model.max_cost(goal)
    return [min(cost, most + 1) for cost in model.costs], min(model.least_cost, most + 1), most


def work_to_list(model: ExactModel, goal: Goal) -> int | None:
    """Roughly the work of trying each of a goal's outlines once; `None` if they do not apply."""
    shop, slots, longest = model.shop, goal.patterns, model.longest_run
    costs, least, most = _terms(model, goal)
    too_great = longest > _MAX_DEMAND or weights.max_weight(shop, slots) < _MIN_WEIGHT
    if slots < 3 or shop.rules.has_floor or too_great or max(costs) * longest * slots >= 2**61:
        return None
    dearest = max(1, *costs)
    objects = max(0, most // dearest - slots * (min(model.lowest) - 1))
    ways = (objects + slots * (slots - 3) // 4 + 1) ** (slots - 1) // math.factorial(slots - 1)
    # A stock with few objects on hand offers few of the frequencies.
    hundredths = sum(min(100, 100 * slots * n // (objects + 1)) for n in shop.available.tolist())
    totals = 1 + min(objects // slots, max(0, most - least) // dearest)
    stocks = max(100, hundredths) ** slots // 100**slots
    each = (longest + 2 * len(shop.size)) // CELLS_A_WORK + 1
    return int(each * ways * totals * stocks // math.factorial(slots))


class OutlineSearch:
    """The search for a plan that meets `goal`, given that none with fewer patterns does."""

    def __init__(self, model: ExactModel, goal: Goal) -> None:
        self.goal = goal
        self._model, self._shop = model, model.shop
        costs, least, most = _terms(model, goal)
        self._scan = new_scan(model, ints(costs), goal.patterns, least, most)
        self._scales = weights.new_scales(model.shop, goal.patterns)
        self._tries: list[_Try] = []
        self._packing: Packing | None = None  # of the least try
        self._give_up_at = 0

    @property
    def complete(self) -> bool:
        """Whether it is proved that no plan meets the goal."""
        return bool(self._scan.cursor[0] < 0 and not self._tries)

    def lower_cost(self, cost: int) -> None:
        """Go on with a lower cost. What was ruled out stays so."""
        self.goal = self.goal._replace(cost=cost)
        self._scan = self._scan._replace(max_cost=_terms(self._model, self.goal)[2])

    def advance(self, max_work: int) -> tuple[Runs | None, int]:
        """A plan that meets the goal, if one turns up within about this work; and the work done."""
        work, runs = self._scales.work, None
        start = int(work[0])
        while runs is None and not self.complete and work[0] < start + max_work:
            work[0] += _CALL_WORK
            until = start + max_work + _CALL_WORK
            if self._scan.cursor[0] < 0 or (self._tries and self._tries[0].work == _FIRST_TRY):
                runs = self._pack(until)
            elif (promise := next_outline(self._shop, self._scan, self._scales, until)) != REFUTED:
                frequency, stock = self._scan.outline
                first = _Try(_FIRST_TRY, -promise, frequency.tolist(), stock.tolist())
                heapq.heappush(self._tries, first)
        return runs, int(work[0]) - start

    def _pack(self, until: int) -> Runs | None:
        """Work on the least try. One that gives a plan stays, until its cost is too high."""
        turn, work = self._tries[0], self._scales.work
        outline = Outline(ints(turn.frequency), ints(turn.stock))
        if self._packing is None:
            self._packing = new_packing(self._shop, len(turn.stock))
            self._give_up_at = int(work[0]) + turn.work
        if len(self._tries) > 1 or self._scan.cursor[0] >= 0:
            until = min(until, self._give_up_at)
        cost = sum((self._scan.cost[outline.stock] * outline.frequency).tolist())
        too_dear = cost > self._scan.max_cost
        if not too_dear and pack(self._shop, outline, self._packing, self._scales, until):
            self._give_up_at += turn.work
            counts = self._packing.taken[:-1].T.tolist()
            return self._model.runs(zip(turn.stock, turn.frequency, counts, strict=True))
        if too_dear or self._packing.cursor[0] < 0:
            heapq.heappop(self._tries)
            self._packing = None
        elif until == self._give_up_at:
            heapq.heapreplace(self._tries, turn._replace(work=turn.work * _GROWTH))
            self._packing = None
        return None
