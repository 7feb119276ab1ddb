"""One line of search: the reducers, called in turn on a problem without values."""

from collections.abc import Callable, Iterable

import numpy as np

from cutstock._model import CuttingPlan, Length
from cutstock._patterns.best import BestPlans
from cutstock._patterns.bounds import open_goal, pattern_bound
from cutstock._patterns.context import Control, Reducer, SearchContext, with_control
from cutstock._patterns.contract import as_callers_error, call_checked
from cutstock._patterns.stand_in import StandIn
from cutstock._patterns.workspace import Workspace
from cutstock._planning.allowance import Allowance, cost_of_objects
from cutstock._planning.options import Options


class SearchLine:
    """Reducers with their own random numbers, notes and plans to go on from.

    No other line can sway it, which is why more effort or an allowance never makes a result worse.
    It takes and gives real plans and costs, and its reducers get those of its stand-in.

    Args:
        accepts: Whether a plan keeps the caller's limits.
    """

    def __init__(
        self,
        stand_in: StandIn,
        space: Workspace,
        options: Options,
        accepts: Callable[[CuttingPlan], bool],
    ) -> None:
        self.stand_in, self.space, self._options = stand_in, space, options
        self._accepts = accepts
        self._rng = np.random.default_rng(options.seed)
        self._met = BestPlans(stand_in.plain)

    @property
    def least_cost(self) -> Length:
        """The least cost that the line has met."""
        return self._met.plans[0].cost - self.stand_in.offset

    def best_cost(self, max_cost: Length) -> Length:
        """The cost of the line's plan of fewest patterns within `max_cost`."""
        return self._met.best(max_cost + self.stand_in.offset, None).cost - self.stand_in.offset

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
            if ended or not self._met.add(plain):
                return ended
            with as_callers_error():
                ended = (plan := self.stand_in.lifted(plain)) is not None and keep(plan)
            control.max_cost = self._cap(allowance)
            return ended or self.is_settled(allowance)

        control.on_report = on_report
        for reducer in reducers:
            if ended or control.clock.expired():
                return
            context = self.context(self._cap(allowance), allowance.setup_cost, control, effort)
            plan = self._met.best(context.max_cost, allowance.setup_cost)
            context.report(call_checked(reducer, plan, context))

    def is_settled(self, allowance: Allowance) -> bool:
        """Whether it is proved that no plan within the allowance beats the line's best."""
        context = self.context(self._cap(allowance), allowance.setup_cost)
        best = self._met.best(context.max_cost, allowance.setup_cost)
        return open_goal(best, context, self.stand_in.plain.pattern_count) is None

    def pattern_bound(self, max_cost: Length) -> int:
        """What the line has proved of the plans that cost no more than this."""
        cap = max_cost + self.stand_in.offset
        return pattern_bound(self.stand_in.plain, self.context(cap), cap)

    def context(
        self,
        max_cost: Length,
        setup_cost: Length | None = None,
        control: Control | None = None,
        effort: float = 0,
    ) -> SearchContext:
        """The context of a call on the stand-in, whose cost `max_cost` limits."""
        context = SearchContext(
            max_cost,
            setup_cost=setup_cost,
            same_output=self._options.same_output,
            rng=self._rng,
            effort=effort,
            threads=self._options.threads,
        )
        return with_control(context, control or self._control())

    def _cap(self, allowance: Allowance) -> Length:
        cap, plain = allowance.max_cost(self.least_cost) + self.stand_in.offset, self.stand_in.plain
        if allowance.extra_objects is None or allowance.base is None:
            return cap
        objects = allowance.base.object_count + allowance.extra_objects - plain.object_count
        return min(cap, plain.cost + cost_of_objects(plain.problem, max(0, objects)))

    def _control(self) -> Control:
        real = self.stand_in.real if self.stand_in.origins else None
        control = self.stand_in.control(Control(self._options.clock, accepts=self._accepts))
        control.workspace, control.real = self.space, real
        return control
