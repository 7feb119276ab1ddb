"""The order in which step 1 tries its methods, and how much work each of them gets."""

import logging
import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from cutstock._core.budget import SECOND, Budget
from cutstock._core.generation import Outcome, generate
from cutstock._core.greedy import MANY_LENGTHS, first_fit
from cutstock._core.instance import Column, Runs
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order
from cutstock._core.prices import prices_by_size
from cutstock._objects.dive import Dive, Style, random_style
from cutstock._objects.exact import MAX_VARIABLES, combine, reduced_graph, solve_graph
from cutstock._objects.mix import Leaf, branch_on_stocks
from cutstock._objects.record import Record
from cutstock._objects.split import try_split

_log = logging.getLogger("cutstock.objects")

_ROOT_WORK = 6 * SECOND
_LP_ERROR = 1e-2
_PART_WORK = 0.3 * SECOND
_WORK_A_VARIABLE = 1e-4 * SECOND  # for building a graph
_FROM_LEAVES = 0.75  # the share of dives that start with the objects of each stock fixed
_SMALL_MODEL, _FEW_NODES = 3_000, 200
_COMBINED = 1_000  # the latest columns, which CBC tries to combine


class Search:
    """One search for the least cost of an order.

    Attributes:
        record: The best plan and bound so far.
        root: The LP of the whole order, as far as it has been solved.
    """

    def __init__(self, record: Record, budget: Budget) -> None:
        self.record, self._order = record, record.order
        self.root = Outcome(prices_by_size(self._order), None)
        self._budget = budget
        self._rng = Random(0)
        self._master: Master | None = None
        self._met: dict[Column, None] = {}
        self._leaves: list[Leaf] = []
        self._cbc_works = True
        self._offer_first_fit(tight=False)
        record.raise_bound(self.root.prices.whole_bound)

    def run(self, should_stop: Callable[[], bool]) -> None:
        """Work until the record is settled, or more work is unlikely to pay."""
        if len(self._order.shop.size) > MANY_LENGTHS and not self._over() and should_stop():
            return
        self.round_lp()
        self._close_gap(should_stop)

    def run_arc_flow(self, should_stop: Callable[[], bool]) -> None:
        """Solve the arc-flow model, whether or not the LP leaves a gap."""
        record = self.record
        self.round_lp()
        if math.isinf(record.bound) or self._budget.exhausted() or should_stop():
            return
        if self.root.optimum is None:  # First fit settled it, but the LP makes the graph smaller.
            self._generate(_ROOT_WORK)
        arcs = reduced_graph(self.root.prices, record.cost, MAX_VARIABLES, self._budget)
        if arcs is not None:
            solve_graph(record, arcs, record.cost, self._budget, None)
        elif not self._budget.exhausted():
            _log.warning("The arc-flow graph is too large. Column generation takes its place.")
            self._close_gap(should_stop)

    def solve_lp(self) -> None:
        """Solve the LP of the whole order, unless first fit settles it."""
        if len(self._order.shop.size) > MANY_LENGTHS and not self._over():
            self._offer_first_fit(tight=True)
        if not self._over():
            self._generate(_ROOT_WORK)

    def round_lp(self) -> None:
        """Solve the LP and dive once, which settles most orders."""
        self.solve_lp()
        self._dive_from_root(Style(), self._budget.part(_ROOT_WORK))

    def _over(self) -> bool:
        return self.record.settled or self._budget.exhausted()

    def _close_gap(self, should_stop: Callable[[], bool]) -> None:
        for phase in self._phases():
            if self._over() or should_stop():
                return
            phase()

    def _phases(self) -> Iterator[Callable[[], None]]:
        order, record = self._order, self.record
        priced = len(set(order.costs)) > 1
        if priced or (order.shop.min_used and not order.shortfalls):
            yield partial(self._branch, 1 * SECOND)
        splits = order.shop.min_run > 1 and not order.shortfalls
        if splits:
            yield partial(self._splits, 10 * len(order.shop.size), 1 * SECOND)
        yield partial(self._dives, 30, 0.5 * SECOND)
        yield partial(self._generate, 1 * SECOND, goal=-math.inf)
        yield partial(self._model, _SMALL_MODEL, _FEW_NODES)
        if splits:
            yield partial(self._splits, 3_000, 1.5 * SECOND)
        if splits and record.runs is None:
            yield partial(self._splits, 10_000, 10 * SECOND, until_found=True)
        loose_bound = priced or order.shortfalls or order.shop.min_run > 1
        if loose_bound or record.runs is None:
            yield self._combine
        if loose_bound and record.runs is not None:
            return  # A long search for a plan that meets the bound would mostly be in vain.
        if record.runs is not None and not self._lp_meets_bound():
            yield partial(self._generate, _ROOT_WORK)
            yield partial(self._dive_from_root, Style(), self._budget.part(_ROOT_WORK))
            if not self._lp_meets_bound():
                return  # Rounding cannot do what the LP itself has not.
        yield partial(self._dives, 1_000, 15 * SECOND)
        yield partial(self._model, MAX_VARIABLES, None)
        if record.runs is None:
            yield self._combine

    def _lp_meets_bound(self) -> bool:
        optimum = self.root.optimum
        return optimum is not None and optimum.cost <= self.record.bound + _LP_ERROR

    def _offer_first_fit(self, *, tight: bool) -> None:
        runs = first_fit(self._order, tight=self._budget.clock if tight else None)
        self._met |= dict.fromkeys(runs)
        self.record.offer(runs)

    def _generate(self, work: float, goal: float | None = None) -> None:
        self._master = self._master or Master(self._order, self._met)
        prices, optimum = generate(self._master, self._budget.part(work), goal=goal)
        best = max(prices, self.root.prices, key=lambda each: each.bound)
        self.root = Outcome(best, optimum or self.root.optimum)
        self.record.raise_bound(best.whole_bound)

    def _dive(self, order: Order, optimum: Optimum, style: Style, budget: Budget) -> None:
        self._met |= Dive(self.record, budget, style, self._rng).run(order, optimum)

    def _dive_from_root(self, style: Style, budget: Budget) -> None:
        if self.root.optimum is not None and not self.record.settled:
            self._dive(self._order, self.root.optimum, style, budget)

    def _dives(self, count: int, work: float) -> None:
        budget = self._budget.part(work)
        for _ in range(count):
            if self.record.settled or budget.exhausted():
                return
            leaves = [leaf for leaf in self._leaves if leaf.bound <= self.record.target]
            if leaves and self._rng.random() < _FROM_LEAVES:
                _, order, optimum = self._rng.choice(leaves)
                self._dive(order, optimum, random_style(self._rng), budget)
            else:
                self._dive_from_root(random_style(self._rng), budget)

    def _splits(self, count: int, work: float, *, until_found: bool = False) -> None:
        record, budget, (prices, optimum) = self.record, self._budget.part(work), self.root

        def solve(order: Order) -> Runs | None:
            part = Search(Record(order), budget.part(_PART_WORK))
            part.round_lp()
            if part.record.runs is None and not part._over():
                part._branch(_PART_WORK)
            return part.record.runs

        for _ in range(count):
            if not optimum or record.settled or (until_found and record.runs) or budget.exhausted():
                return
            try_split(record, prices, optimum.columns, solve, budget, self._rng)

    def _branch(self, work: float) -> None:
        budget = self._budget.part(work)
        master = Master(self._order, self._master.columns if self._master else self._met)
        dive = partial(self._dive, style=Style(), budget=budget)
        self._leaves = branch_on_stocks(self.record, master, budget, dive)

    def _model(self, max_variables: int, max_nodes: int | None) -> None:
        if self._cbc_works:
            target, budget = self.record.target, self._budget.part(_WORK_A_VARIABLE * max_variables)
            arcs = reduced_graph(self.root.prices, target, max_variables, budget)
            if arcs is not None:
                self._cbc_works = solve_graph(self.record, arcs, target, self._budget, max_nodes)

    def _combine(self) -> None:
        if self._cbc_works:
            columns = list(self._met)[-_COMBINED:]
            self._cbc_works = combine(self.record, columns, self._budget, _FEW_NODES // 4)
