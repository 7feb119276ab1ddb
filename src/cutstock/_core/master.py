"""The LP over the patterns met so far, kept warm in HiGHS."""

from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.highs import highspy, new_highs, run_highs
from cutstock._core.instance import Column
from cutstock._core.order import Order
from cutstock._core.shop import UNLIMITED
from cutstock._native.jit import Floats, Ints

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_OPTIONS = {
    "presolve": "off",
    "solver": "simplex",
    "large_matrix_value": highspy.kHighsInf,  # or it would refuse some columns
    "dual_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-8,
}
_LARGEST_DEMAND = 2**20  # greater demands are scaled down to this, to suit the tolerances
_WORK_A_TURN = 25_000_000  # HiGHS hands back control this often, for the deadline and Ctrl-C
_WORK_A_CALL, _WORK_A_COLUMN = 250_000, 800
_COLUMNS_A_ROW = 5


class Duals(NamedTuple):
    """The LP's prices, in the order's own units of cost."""

    items: Floats
    floors: Floats  # a pattern priced above its stock's floor would improve the solution
    offcuts: Floats  # by stock, for keeping one, on top of its worth


class Optimum(NamedTuple):
    """The LP's solution, in the order's own units of cost."""

    cost: float
    columns: dict[Column, float]
    offcuts: Floats  # by stock, the objects that earn from one
    unmet: bool  # whether some demand is left that may not be
    duals: Duals


class Master:
    """Minimises cost over known columns. Demand that they cannot meet is bought at a penalty.

    The rows count the pieces of each item, the objects of each stock and, if they have a value,
    the offcuts of each stock. A pattern that earns from its offcut is also held as one that does
    not, so that the LP stays a relaxation which the knapsack can price.
    """

    def __init__(self, order: Order, columns: Iterable[Column] = ()) -> None:
        self._highs = highs = new_highs(_OPTIONS)
        self._items, self._stocks = items, stocks = len(order.shop.size), len(order.costs)
        self._rows = rows = items + stocks * (2 if order.offcuts else 1)
        self._dearest = order.dearest
        self._costs = np.array([cost / self._dearest for cost in order.costs])
        self.columns: tuple[Column, ...] = ()  # the second of an equal pair earns from its offcut
        self._known: set[Column] = set()
        self._entries = 0.0
        highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, [], [], [])
        # One column for each row: unmet demand, or an object that is committed but not cut.
        # Only a floor can keep an object from being cut; otherwise that carries no penalty.
        has_floor = order.shop.rules.has_floor
        self._penalised = np.r_[: items + stocks * has_floor, items + stocks : rows]
        single = [*range(rows), *(each.item for each in order.shortfalls)]
        self._fixed = len(single)
        omissions = [each.cost / self._dearest for each in order.shortfalls]
        costs = np.concatenate(
            [np.zeros(items), self._costs, np.zeros(rows - items - stocks), omissions]
        )
        self._append(costs, list(range(len(single))), single, [1] * len(single))
        self.set_penalty(10.0 if order.droppable and len(order.costs) == 1 else 100.0)
        self.order = order
        self.restrict(order, columns)

    def set_penalty(self, penalty: float) -> None:
        """Set the cost of an unmet piece, in dearest objects."""
        self.penalty = penalty
        columns = self._penalised.astype(np.int32)
        self._highs.changeColsCost(len(columns), columns, np.full(len(columns), penalty))

    def restrict(self, order: Order, columns: Iterable[Column] = ()) -> None:
        """Turn to another part of the same problem, keeping the columns that still suit it."""
        before, self.order = self.order, order
        self._useful = order.useful.tolist()
        changed = (order.limit < before.limit) | (order.useful != before.useful)
        # A row with no demand and no limit cannot be wronged by its old entries.
        changed &= (order.shop.demand > 0) | (order.most < UNLIMITED)
        has_floor = order.shop.rules.has_floor
        counted = np.minimum(order.useful, before.useful) if has_floor else order.useful
        kept = np.where(changed, counted, UNLIMITED).tolist()
        if changed.any():
            self._keep([_is_within(each, kept) for each in self.columns])
        self._set_bounds(order)
        self.add(columns)
        self._strategy = _DUAL_SIMPLEX

    def _set_bounds(self, order: Order) -> None:
        self._unit = max(1.0, 2.0 ** int(order.shop.demand.max()).bit_length() / _LARGEST_DEMAND)
        ranges = [(order.shop.demand, order.most), (order.committed, order.on_hand)]
        if offcuts := order.offcuts:  # A limit of 0 from below would only attract a dual.
            ranges.append((np.where(offcuts.least > 0, offcuts.least, -1), offcuts.most))
        least, most = (self._scaled(np.concatenate(side)) for side in zip(*ranges, strict=True))
        self._highs.changeRowsBounds(self._rows, np.arange(self._rows, dtype=np.int32), least, most)
        if order.shortfalls:
            at = np.arange(self._rows, self._fixed, dtype=np.int32)
            most = self._scaled(np.array([each.most for each in order.shortfalls]))
            self._highs.changeColsBounds(len(at), at, np.zeros(len(at)), most)

    def _scaled(self, limits: Ints) -> Floats:
        return np.where(limits < UNLIMITED, limits / self._unit, highspy.kHighsInf)

    def add(self, columns: Iterable[Column]) -> int:
        """Add those columns that are new, cut down to the order's limits. Returns their number."""
        rows: list[int] = []
        added, starts, values, costs = [], [], [], []
        order, counted = self.order, self._useful
        for column in filter(None, map(order.fitted, columns)):
            if column in self._known:
                continue
            self._known.add(column)
            earned = order.offcuts and order.credit(column)
            for credit in (0, earned) if earned else (0,):
                added.append(column)
                starts.append(len(rows))
                costs.append((order.costs[column.stock] - credit) / self._dearest)
                for item, count in column.counts:
                    if useful := counted[item]:
                        rows.append(item)
                        values.append(count if count < useful else useful)
                rows.append(self._items + column.stock)
                values.append(1)
                if credit:
                    rows.append(self._items + self._stocks + column.stock)
                    values.append(1)
        if added:
            self.columns += tuple(added)
            self._append(np.array(costs), starts, rows, values)
            self._entries = len(rows) / len(added)
            self._strategy = _PRIMAL_SIMPLEX
        return len(added)

    def _append(self, costs: Floats, starts: list[int], rows: list[int], values: list[int]) -> None:
        count = len(starts)
        bounds = np.zeros(count), np.full(count, highspy.kHighsInf)
        matrix = np.array(starts, np.int32), np.array(rows, np.int32), np.array(values, float)
        self._highs.addCols(count, costs, *bounds, len(rows), *matrix)

    def _keep(self, keep: list[bool]) -> None:
        if self.order.offcuts:  # The two forms of a pattern stay or go together.
            kept = set(compress(self.columns, keep))
            keep = [column in kept for column in self.columns]
        gone = (np.flatnonzero(~np.array(keep, bool)) + self._fixed).astype(np.int32)
        if len(gone):
            self._highs.deleteCols(len(gone), gone)
            self.columns = tuple(compress(self.columns, keep))
            self._known = set(self.columns)

    def solve(self, budget: Budget) -> Optimum | None:
        """The optimum over the known columns; `None` if the budget runs out or HiGHS fails."""
        if not self._run(budget):
            return None
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        duals = np.array(solution.row_dual) * float(self._dearest)
        used = np.flatnonzero(values[self._fixed :] > 1e-9 / self._unit)
        amounts = (values[self._fixed + used] * self._unit).tolist()
        columns: dict[Column, float] = {}
        offcuts = np.zeros(self._stocks)
        for at, amount in zip(used.tolist(), amounts, strict=True):
            column = self.columns[at]
            columns[column] = columns.get(column, 0.0) + amount
            if at and self.columns[at - 1] is column:
                offcuts[column.stock] += amount
        first, last = self._items, self._items + self._stocks
        floors = self._costs * float(self._dearest) - duals[first:last]
        optimum = Optimum(
            cost=self._highs.getObjectiveValue() * self._unit * self._dearest,
            columns=columns,
            offcuts=offcuts,
            unmet=bool(values[self._penalised].max() > 1e-7),
            duals=Duals(duals[:first], floors, duals[last:] if self.order.offcuts else offcuts),
        )
        if len(self.columns) > (roomy := _COLUMNS_A_ROW * self._rows + 100):
            reduced = np.array(solution.col_dual)[self._fixed :]
            self._keep(
                (reduced <= max(1e-7, np.partition(reduced, roomy // 2)[roomy // 2])).tolist()
            )
        return optimum

    def _run(self, budget: Budget) -> bool:
        highs, statuses, restarted = self._highs, highspy.HighsModelStatus, False
        work_a_pivot = 2_000 + self._entries * (15 * self._rows + 2 * len(self.columns))
        highs.setOptionValue("simplex_strategy", self._strategy)
        highs.setOptionValue("simplex_iteration_limit", int(_WORK_A_TURN / work_a_pivot) + 100)
        while not budget.exhausted():
            run_highs(highs)
            known, pivots = highs.getInfoValue("simplex_iteration_count")
            pivots = pivots if known == highspy.HighsStatus.kOk else 0
            budget.spend(_WORK_A_CALL + _WORK_A_COLUMN * len(self.columns) + pivots * work_a_pivot)
            status = highs.getModelStatus()
            if status == statuses.kOptimal:
                return True
            if status != statuses.kIterationLimit:
                if restarted:
                    break
                restarted = True
                highs.clearSolver()
                highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        return False


def _is_within(column: Column, most: list[int]) -> bool:
    for item, count in column.counts:  # noqa: SIM110 (twice as fast as `all`)
        if count > most[item]:
            return False
    return True
