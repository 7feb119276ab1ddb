"""The order in which step 1 tries its methods, and how much work each of them gets."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from random import Random

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.generation import Outcome, generate
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Column
from cutstock._core.master import Master
from cutstock._core.order import Order
from cutstock._core.prices import prices_by_size
from cutstock._objects.dive import Dive, Style
from cutstock._objects.exact import MAX_VARIABLES, reduced_graph, solve_graph
from cutstock._objects.mix import branch_on_stocks
from cutstock._objects.record import Record

_log = logging.getLogger("cutstock.objects")


class Search:
    """One search for the least cost of an order.

    Attributes:
        record: The best plan and bound so far.
        root: The LP of the whole order, as far as it has been solved.
    """

    def __init__(self, record: Record, clock: Clock) -> None:
        self.record, self._order = record, record.order
        self._budget = Budget(clock)
        self._rng = Random(0)
        self._first = first_fit(self._order)
        self.root = Outcome(prices_by_size(self._order), None)
        self._cbc_works = True
        record.offer(self._first)
        record.raise_bound(self.root.prices.whole_bound)

    def run(self, should_stop: Callable[[], bool] = lambda: False) -> None:
        """Work until the record is settled, or more work is unlikely to pay."""
        self.round_lp()
        phases = self._phases()
        while not (self.record.settled or self._budget.exhausted() or should_stop()):
            if next(phases, True):
                break

    def solve_lp(self, work: float = math.inf) -> None:
        """Solve the LP of the whole order."""
        if self.record.settled or self._budget.exhausted():
            return
        self._master = Master(self._order, self._first)
        self.root = generate(self._master, self._budget.part(work), cutoff=self.record.target)
        self.record.raise_bound(self.root.prices.whole_bound)

    def round_lp(self, work: float = math.inf) -> None:
        """Solve the LP and dive once, which settles most orders."""
        self.solve_lp(work)
        self._dives(1, self._budget.part(work))

    def run_arc_flow(self) -> None:
        """Solve the arc-flow model, whether or not the LP leaves a gap."""
        record = self.record
        self.round_lp()
        if math.isinf(record.bound) or self._budget.exhausted():
            return
        arcs = reduced_graph(self.root.prices, record.cost, MAX_VARIABLES, self._budget)
        if arcs is not None:
            solve_graph(record, arcs, record.cost, self._budget, None)
        elif not self._budget.exhausted():
            _log.warning("The arc-flow graph is too large. Column generation takes its place.")
            for _ in self._phases():
                if record.settled or self._budget.exhausted():
                    break

    def _phases(self) -> Iterator[None]:
        order, budget = self._order, self._budget
        priced = len(set(order.costs)) > 1
        if priced:
            yield self._branch(budget.part(1.5 * SECOND))
        yield self._dives(30, budget.part(1 * SECOND))
        yield self._model(10_000, 200)
        if self.record.runs is None or not (priced or order.shortfalls or order.shop.min_run > 1):
            yield self._dives(1000, budget.part(15 * SECOND))
            yield self._model(MAX_VARIABLES, None)

    def _dives(self, count: int, budget: Budget) -> None:
        for _ in range(count):
            if self.record.settled or self.root.optimum is None or budget.exhausted():
                return
            Dive(self.record, budget, self._style(), self._rng).run(
                self._order, self.root.optimum.columns
            )

    def _style(self) -> Style:
        self._dived = getattr(self, "_dived", 0) + 1
        if self._dived == 1:
            return Style()
        rng = self._rng
        return Style(rng.choice((0, 0, 1, 2)), rng.choice((0.1, 0.3, 1.0)), 3, 10)

    def _branch(self, budget: Budget) -> None:
        def dive(order: Order, columns: Iterable[Column]) -> None:
            Dive(self.record, budget, Style(), self._rng).run(order, columns)

        branch_on_stocks(self.record, self._master, budget, dive)

    def _model(self, max_variables: int, max_nodes: int | None) -> None:
        record = self.record
        if self._cbc_works:
            target = record.target
            arcs = reduced_graph(self.root.prices, target, max_variables, self._budget)
            if arcs is not None:
                self._cbc_works = solve_graph(record, arcs, target, self._budget, max_nodes)
