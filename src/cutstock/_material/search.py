"""Step 1 as a list of stages.

`MaterialSearch` reads from top to bottom: the searches that callers ask for, the lists of stages
that they follow, the one loop, and the stages themselves.
"""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import chain, count, product
from random import Random
from typing import NamedTuple

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.generation import Outcome, generate
from cutstock._core.greedy import MANY_LENGTHS, first_fit
from cutstock._core.instance import Column, Runs
from cutstock._core.master import Master, Optimum
from cutstock._core.order import Order
from cutstock._core.prices import prices_by_size
from cutstock._material.dive import Dive, DiveStyle, random_style
from cutstock._material.flow import MAX_VARIABLES, solve_graph
from cutstock._material.graph import reduced_graph
from cutstock._material.listed.program import suits
from cutstock._material.listed.region import Region
from cutstock._material.mix import Mixes
from cutstock._material.record import Record
from cutstock._material.split import try_split

_log = logging.getLogger("cutstock.objects")

_ROOT_WORK, _PART_WORK = 6 * SECOND, 0.3 * SECOND  # for the whole order's LP; for a part's search
_USUAL_WORK = 10 * SECOND  # an effort below 1 is a share of this, beyond the first dive
_ROUNDS = 0.01, 0.03, 0.1, 0.3, 0.6  # the seconds of work by which each round is measured
_SHORT_ROUNDS, _SLIVER = 4, 0.002  # the rounds that always run; a gap too small for any more
_LONG_SEARCHES, _SHORT_LIST = (1.5, 4), 5_000  # seconds of work; patterns
_MOST_DOUBLINGS = 10  # of the rounds that an effort above 1 adds
_WORK_A_VARIABLE = 1e-4 * SECOND  # for building a graph
_SMALL_MODEL, _FEW_NODES = 3_000 * _WORK_A_VARIABLE, 200
_LP_ERROR = 1e-2
_FROM_LEAVES = 0.75  # the share of dives that start with the objects of each stock fixed
_SHARES = 0.1, 1  # of the gap: a search that aims near the bound has fewer patterns to try


class _Stage(NamedTuple):
    """A method, and the counted work that it is given."""

    method: Callable[[float], None]
    work: float = 0
    even_if_late: bool = False  # whether it starts when the work or the time is used up


class MaterialSearch:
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
        self._first_columns: list[Column] = []
        self._mixes: Mixes | None = None
        self._cbc_works = True
        self._enough_work = math.inf  # after so much, any plan will do
        self._is_valued = self._order.has_fillers or self._order.offcuts is not None
        self._is_priced = self._is_valued or len(set(self._order.costs)) > 1
        self._first_fit()
        record.raise_bound(self.root.prices.whole_bound)

    def run(self, should_stop: Callable[[], bool], effort: float = 1) -> None:
        """Work until the record is settled, or more work is unlikely to pay.

        An `effort` below 1 does the first part of that work, and ends only once it has a plan or a
        proof that there is none. One above 1 adds rounds. So more effort is never worse.
        """
        is_large = len(self._order.shop.size) > MANY_LENGTHS
        if is_large and self._goes_on(self._budget) and should_stop():
            return
        self.round_lp()
        self._enough_work = self._budget.spent + effort * _USUAL_WORK if effort < 1 else math.inf
        self._follow(chain(self._gap_stages(), self._extra_stages(effort)), should_stop)

    def run_quickly(self) -> None:
        """Round the LP a few times, and leave it at that."""
        listing = _Stage(self._branch_and_bound, _ROUNDS[0] * SECOND)
        diving = _Stage(partial(self._random_dives, most=3), _PART_WORK)
        self._follow(chain(self._part_stages(), [listing, diving]))

    def find_any(self) -> None:
        """Work until there is a plan, or a proof that there is none."""
        if self.record.runs is None:
            self.round_lp()
            self._follow(self._gap_stages(), lambda: self.record.runs is not None)

    def run_arc_flow(self, should_stop: Callable[[], bool]) -> None:
        """Solve the arc-flow model, whether or not the LP leaves a gap."""
        record = self.record
        self.round_lp()
        if math.isinf(record.bound) or self._budget.exhausted() or should_stop():
            return
        if self.root.optimum is None:  # First fit settled it, but the LP makes the graph smaller.
            self._column_generation(_ROOT_WORK)
        arcs = reduced_graph(self.root.prices, record.cost, MAX_VARIABLES, self._budget)
        if arcs is not None:
            solve_graph(record, arcs, record.cost, self._budget, None)
        elif not self._budget.exhausted():
            _log.warning("The arc-flow graph is too large. Column generation takes its place.")
            self._follow(self._gap_stages(), should_stop)

    def solve_lp(self) -> None:
        """Solve the LP of the whole order, unless first fit settles it."""
        self._follow(self._lp_stages())

    def round_lp(self) -> None:
        """Solve the LP and dive once, which settles most orders."""
        self._follow(self._rounding_stages())

    # The lists of stages. A condition is tested only once the stages before it have run.

    def _lp_stages(self) -> Iterator[_Stage]:
        if len(self._order.shop.size) > MANY_LENGTHS:
            yield _Stage(lambda _: self._first_fit(tight=self._budget.clock))
        yield _Stage(self._column_generation, _ROOT_WORK)

    def _rounding_stages(self) -> Iterator[_Stage]:
        yield from self._lp_stages()
        yield _Stage(self._dive_once, _ROOT_WORK, even_if_late=True)

    def _part_stages(self) -> Iterator[_Stage]:
        """For a part of an order, which needs some plan soon."""
        yield from self._rounding_stages()
        if self.record.runs is None:
            yield _Stage(self._branch_and_price, _PART_WORK)

    def _gap_stages(self) -> Iterator[_Stage]:
        """For the gap that the first dive leaves: rounds of growing work, then long searches."""
        order, record = self._order, self.record
        arc_flow_round = self._arc_flow_round()
        for number, seconds in enumerate(_ROUNDS):
            if number == _SHORT_ROUNDS and not self._more_may_pay():
                break
            yield from self._round_stages(seconds * SECOND, leaves=2**number)
            if number == arc_flow_round:
                yield _Stage(partial(self._column_generation, to_the_end=True), 1 * SECOND)
                yield _Stage(partial(self._arc_flow, max_nodes=_FEW_NODES), _SMALL_MODEL)
        for seconds in _LONG_SEARCHES:
            if record.runs is None:
                yield from self._round_stages(seconds * SECOND / 2, leaves=2 ** len(_ROUNDS))
            elif order.has_run_rules and self._more_may_pay():
                yield _Stage(self._branch_and_bound_if_few, seconds * SECOND)
        if record.runs is not None and (self._is_priced or order.shortfalls or order.has_run_rules):
            return  # A long search for a plan that meets a loose bound is mostly in vain.
        if record.runs is not None and not self._lp_meets_bound():
            yield _Stage(self._column_generation, _ROOT_WORK)
            yield _Stage(self._dive_once, _ROOT_WORK)
            if not self._lp_meets_bound():
                return  # Rounding cannot do what the LP itself has not.
        yield _Stage(self._random_dives, 15 * SECOND)
        if record.runs is None or self._enough_work == math.inf:  # Only the clock ends this one.
            yield _Stage(self._arc_flow, MAX_VARIABLES * _WORK_A_VARIABLE)

    def _round_stages(self, work: float, leaves: int) -> Iterator[_Stage]:
        """A turn for each method that suits the order. None can be told in advance to be best."""
        order = self._order
        if suits(order):
            yield _Stage(partial(self._column_generation, to_the_end=True), 10 * work)
            yield _Stage(self._branch_and_bound, work)
        if self._is_priced or (order.shop.rules.has_floor and not order.shortfalls):
            yield _Stage(partial(self._branch_and_price, leaves=leaves), 3 * work)
        if self._is_priced:
            yield _Stage(self._branch_and_bound_at_leaves, work)
        if order.has_run_rules and (not order.shortfalls or self.record.runs is None):
            yield _Stage(self._split_by_frequency, 3 * work)
        yield _Stage(self._random_dives, 2 * work)

    def _extra_stages(self, effort: float) -> Iterator[_Stage]:
        """For each doubling of the effort beyond 1, a round that doubles the work."""
        for doublings in count():
            if 2**doublings >= effort:
                return
            scale = 2 << min(doublings, _MOST_DOUBLINGS)
            yield _Stage(self._column_generation, scale * SECOND)
            yield from self._round_stages(scale * _ROUNDS[-1] * SECOND, scale << len(_ROUNDS))
            arc_flow = partial(self._arc_flow, max_nodes=scale * _FEW_NODES)
            yield _Stage(arc_flow, scale * _SMALL_MODEL)

    def _arc_flow_round(self) -> int | None:
        """The round after which CBC gets a small model. It is slow on models with values."""
        order = self._order
        if not suits(order):
            return 1
        if not self._is_valued:
            return 2
        return None if order.offcuts or order.has_run_rules else 3

    def _more_may_pay(self) -> bool:
        """Not where more work could only dive, or only find a sliver of an offcut."""
        record = self.record
        is_sliver = self._is_valued and record.cost - record.bound < _SLIVER * record.cost
        return record.runs is None or (suits(self._order) and not is_sliver)

    def _lp_meets_bound(self) -> bool:
        optimum = self.root.optimum
        return optimum is not None and optimum.cost <= self.record.bound + _LP_ERROR

    # The loop.

    def _follow(
        self, stages: Iterable[_Stage], should_stop: Callable[[], bool] = lambda: False
    ) -> None:
        for method, work, even_if_late in stages:
            if not self._goes_on(None if even_if_late else self._budget) or should_stop():
                return
            method(work)

    def _goes_on(self, budget: Budget | None) -> bool:
        """Whether there is a gap, and the effort and this budget allow more work on it."""
        has_enough = self.record.runs is not None and self._budget.spent >= self._enough_work
        return not (self.record.settled or has_enough or (budget and budget.exhausted()))

    # The stages.

    def _first_fit(self, tight: Clock | None = None) -> None:
        runs = first_fit(self._order, tight=tight)
        self._first_columns += runs
        self.record.offer(runs)

    @cached_property
    def _master(self) -> Master:
        return Master(self._order, self._first_columns)

    def _column_generation(self, work: float, *, to_the_end: bool = False) -> None:
        goal = -math.inf if to_the_end else None
        prices, optimum = generate(self._master, self._budget.part(work), goal=goal)
        best = max(prices, self.root.prices, key=lambda each: each.bound)
        self.root = Outcome(best, optimum or self.root.optimum)
        self.record.raise_bound(best.whole_bound)

    def _dive(self, order: Order, lp: Optimum | None, style: DiveStyle, budget: Budget) -> None:
        if lp is not None:
            Dive(self.record, budget, style, self._rng).run(order, lp)

    def _dive_once(self, work: float) -> None:
        self._dive(self._order, self.root.optimum, DiveStyle(), self._budget.part(work))

    def _random_dives(self, work: float, most: int = 1_000) -> None:
        budget = self._budget.part(work)
        for _ in range(most):
            if not self._goes_on(budget):
                return
            order, optimum = self._order, self.root.optimum
            leaves = self._mixes and self._mixes.leaves
            if leaves and self._rng.random() < _FROM_LEAVES:
                _, order, optimum = leaves[min(int(self._rng.expovariate(0.7)), len(leaves) - 1)]
            self._dive(order, optimum, random_style(self._rng), budget)

    def _branch_and_bound(self, work: float) -> None:
        """Search the listed patterns of the whole order."""
        for share in _SHARES:
            whole = Region(self.record, self.root.prices, self.record.bound)
            whole.search(share, work, self._budget, self._rng)
            self.record.raise_bound(whole.bound)

    def _branch_and_bound_if_few(self, work: float) -> None:
        if self.root.prices.patterns_within(self.record.target, _SHORT_LIST, self._budget):
            self._branch_and_bound(work)

    def _branch_and_price(self, work: float, leaves: int = 1) -> None:
        """Branch on the objects of each stock, and dive at the leaves."""
        budget = self._budget.part(work)
        self._mixes = self._mixes or Mixes(self.record, Master(self._order, self._master.columns))
        self._mixes.grow(leaves, budget, partial(self._dive, style=DiveStyle(), budget=budget))

    def _branch_and_bound_at_leaves(self, work: float) -> None:
        assert self._mixes is not None
        budget = self._budget.part(2 * work)
        for leaf, share in product(self._mixes.leaves, _SHARES):
            if not budget.exhausted():
                leaf.region.search(share, work, budget, self._rng)
        self.record.raise_bound(self._mixes.bound)

    def _split_by_frequency(self, work: float) -> None:
        record, budget, (prices, optimum) = self.record, self._budget.part(work), self.root

        def solve(order: Order) -> Runs | None:
            part = MaterialSearch(Record(order), budget.part(_PART_WORK))
            part._follow(part._part_stages())
            return part.record.runs

        while optimum and self._goes_on(budget):
            try_split(record, prices, optimum.columns, solve, budget, self._rng)

    def _arc_flow(self, work: float, max_nodes: int | None = None) -> None:
        """Have CBC solve the arc-flow model, if so much work can build it."""
        if self._cbc_works:
            target, variables = self.record.aim, min(int(work / _WORK_A_VARIABLE), MAX_VARIABLES)
            arcs = reduced_graph(self.root.prices, target, variables, self._budget.part(work))
            if arcs is not None:
                self._cbc_works = solve_graph(self.record, arcs, target, self._budget, max_nodes)
