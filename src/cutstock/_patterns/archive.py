"""The plans worth keeping, of all that a search meets."""

from collections.abc import Callable

from cutstock._model import CuttingPlan, Length
from cutstock._patterns.bounds import open_goal
from cutstock._patterns.context import SearchContext


def leftovers(plan: CuttingPlan) -> tuple[int, Length, int]:
    """What decides between plans of equal cost and patterns: surplus, scrap, number of offcuts."""
    return sum(plan.surplus.values()), plan.balance.scrap, sum(plan.offcuts.values())


def standing(patterns: int, cost: Length, setup_cost: Length | None) -> tuple[Length, Length]:
    """How a plan within the allowance ranks; lower is better."""
    return (patterns if setup_cost is None else cost + setup_cost * patterns), cost


class Archive:
    """For one problem, the plans that no other beats in both cost and patterns."""

    def __init__(
        self, *plans: CuttingPlan, tie: Callable[[CuttingPlan], tuple[Length, ...]] = leftovers
    ) -> None:
        self._tie = tie
        self._plans: dict[tuple[Length, int], CuttingPlan] = {}
        for plan in plans:
            self.add(plan)

    def add(self, plan: CuttingPlan) -> bool:
        """Keep a plan, unless one at hand is as good. Returns whether it is kept."""
        cost, patterns = point = plan.cost, plan.pattern_count
        if twin := self._plans.get(point):
            if plan.runs == twin.runs or self._tie(plan) >= self._tie(twin):
                return False
        elif any(other[0] <= cost and other[1] <= patterns for other in self._plans):
            return False
        kept = self._plans.items()
        self._plans = {at: each for at, each in kept if at[0] < cost or at[1] < patterns}
        self._plans[point] = plan
        return True

    @property
    def least_cost(self) -> Length:
        """The cost of the cheapest plan."""
        return min(self._plans)[0]

    def plans(self) -> list[CuttingPlan]:
        """The plans, cost rising and patterns falling."""
        return [self._plans[point] for point in sorted(self._plans)]

    def best(self, max_cost: Length, setup_cost: Length | None = None) -> CuttingPlan:
        """The best plan that costs at most `max_cost`, or else the cheapest."""
        within = [point for point in self._plans if point[0] <= max_cost] or [min(self._plans)]
        return self._plans[min(within, key=lambda at: standing(at[1], at[0], setup_cost))]


class Incumbent:
    """The best plan of one call to a reducer.

    Attributes:
        plan: What the reducer may return: the best with no more patterns than it was given.
    """

    def __init__(self, plan: CuttingPlan, context: SearchContext) -> None:
        self.plan = self._best = plan
        self._context, self._max_patterns = context, plan.pattern_count

    def offer(self, plan: CuttingPlan) -> None:
        """Keep and report a plan if it is the best so far and within the allowance."""
        context = self._context
        new, old = (
            standing(each.pattern_count, each.cost, context.setup_cost)
            for each in (plan, self._best)
        )
        # Kernels add costs as floats, which past 2**53 are not exact.
        if new < old and plan.cost <= context.max_cost and context.accepts(plan):
            self._best = plan
            if plan.pattern_count <= self._max_patterns:
                self.plan = plan
            context.report(plan)

    def is_settled(self) -> bool:
        """Whether it is proved that no plan is better."""
        most_patterns = self._context.workspace(self._best).most_patterns
        return open_goal(self._best, self._context, most_patterns) is None
