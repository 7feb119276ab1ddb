"""One line of search: the reducers, called in turn on a plain problem."""

from collections.abc import Callable, Iterable

import numpy as np

from cutstock._model import CuttingPlan, Length, Stock
from cutstock._patterns.archive import Archive
from cutstock._patterns.bounds import open_goal, pattern_bound
from cutstock._patterns.context import Control, Reducer, SearchContext, with_control
from cutstock._patterns.contract import CallerError, call_checked
from cutstock._patterns.plain import StandIn
from cutstock._patterns.workspace import Workspace
from cutstock._planning.allowance import Allowance, cost_of_objects
from cutstock._planning.options import Options


class SearchLine:
    """A search with its own plans, random numbers and proofs, which no other line can sway.

    It takes and gives real plans and costs. Those of its archive and its reducers are plain.

    Args:
        accepts: Whether a plan keeps the caller's limits.
    """

    def __init__(
        self,
        stand_in: StandIn,
        space: Workspace,
        options: Options,
        accepts: Callable[[CuttingPlan], bool] | None,
    ) -> None:
        self.stand_in, self._space, self._options = stand_in, space, options
        self._accepts = accepts
        self._rng = np.random.default_rng(options.seed)
        self._archive = Archive(stand_in.plain)
        self._last_lifted: tuple[CuttingPlan | None, CuttingPlan | None] = None, None
        self.cost_unit = space.cost_unit

    @property
    def least_cost(self) -> Length:
        """The least cost that the line knows of."""
        return self._archive.least_cost - self.stand_in.offset

    def best_cost(self, max_cost: Length) -> Length:
        """The cost of the line's plan of fewest patterns within `max_cost`."""
        return self._archive.best(max_cost + self.stand_in.offset).cost - self.stand_in.offset

    def run(
        self,
        reducers: Iterable[Reducer],
        allowance: Allowance,
        effort: float,
        keep: Callable[[CuttingPlan], bool],
    ) -> None:
        """Call each reducer once, on the line's best plan within the allowance.

        `keep` receives each better plan, and ends the line by returning `True`.
        """
        control, ended = self._control(), False

        def on_report(plain: CuttingPlan) -> bool:
            nonlocal ended
            if ended or not self._archive.add(plain):
                return ended
            try:
                ended |= (plan := self._lifted(plain)) is not None and keep(plan)
            except Exception as error:
                raise CallerError(error) from None
            control.max_cost = self._cap(allowance)
            return ended or self.is_settled(allowance)

        control.on_report = on_report
        for reducer in reducers:
            if ended or control.clock.expired():
                return
            context = self._context(self._cap(allowance), allowance.setup_cost, control, effort)
            plan = self._archive.best(context.max_cost, allowance.setup_cost)
            context.report(call_checked(reducer, plan, context))

    def is_settled(self, allowance: Allowance) -> bool:
        """Whether it is proved that no plan within the allowance beats the line's best."""
        context = self._context(self._cap(allowance), allowance.setup_cost)
        best = self._archive.best(context.max_cost, allowance.setup_cost)
        return open_goal(best, context, self.stand_in.plain.pattern_count) is None

    def pattern_bound(self, max_cost: Length) -> int:
        """What the line has proved of the plans that cost no more than this."""
        cap = max_cost + self.stand_in.offset
        return pattern_bound(self.stand_in.plain, self._context(cap), cap)

    def prices(self) -> tuple[dict[Length, int], dict[Stock, int]]:
        """The LP's price of each length, and the most that one object of each stock can hold."""
        space, stocks = self._space, self.stand_in.real.problem.stocks
        price, worth = space.prices.price.tolist(), space.prices.worth.tolist()
        return dict(zip(space.lengths, price, strict=True)), dict(zip(stocks, worth, strict=True))

    def slack(self, max_cost: Length) -> int:
        """The most price that a plan within this cost can lose in waste and surplus."""
        space = self._space
        spare = space.cost_cap(max_cost + self.stand_in.offset) - space.prices.bound
        return int(spare * space.prices.scale)

    def finished(self, finish: Callable[[CuttingPlan, SearchContext], CuttingPlan]) -> CuttingPlan:
        """The line's first plan, after a last touch."""
        plain = self.stand_in.plain
        return self.stand_in.lifted(finish(plain, self._context(plain.cost))) or self.stand_in.real

    def _lifted(self, plain: CuttingPlan) -> CuttingPlan | None:
        """A plan is asked about several times on its way up, and is slow to build if large."""
        if self._last_lifted[0] is not plain:
            self._last_lifted = plain, self.stand_in.lifted(plain)
        return self._last_lifted[1]

    def _cap(self, allowance: Allowance) -> Length:
        cap, plain = allowance.max_cost(self.least_cost) + self.stand_in.offset, self.stand_in.plain
        if allowance.extra_objects is None or allowance.base is None:
            return cap
        objects = allowance.base.object_count + allowance.extra_objects - plain.object_count
        return min(cap, plain.cost + cost_of_objects(plain.problem, max(0, objects)))

    def _control(self) -> Control:
        stand_in, accepts = self.stand_in, self._accepts

        def accepts_plain(plain: CuttingPlan) -> bool:
            plan = self._lifted(plain)
            return plan is not None and (accepts is None or accepts(plan))

        return Control(
            self._options.clock,
            workspace=self._space,
            accepts=accepts and accepts_plain,
            real=None if stand_in.plain is stand_in.real else stand_in.real,
        )

    def _context(
        self,
        max_cost: Length,
        setup_cost: Length | None = None,
        control: Control | None = None,
        effort: float = 0,
    ) -> SearchContext:
        context = SearchContext(
            max_cost,
            setup_cost=setup_cost,
            same_output=self._options.same_output,
            rng=self._rng,
            effort=effort,
            threads=self._options.threads,
        )
        return with_control(context, control or self._control())
