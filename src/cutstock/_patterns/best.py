"""How plans are ranked, and the best of those that a search meets."""

from collections.abc import Callable

from cutstock._model import CuttingPlan, Length
from cutstock._patterns.bounds import open_goal
from cutstock._patterns.context import SearchContext


def leftovers(plan: CuttingPlan) -> tuple[int, Length, int]:
    """What decides between plans of equal cost and patterns: surplus, scrap, number of offcuts."""
    return sum(plan.surplus.values()), plan.balance.scrap, sum(plan.offcuts.values())


def standing(plan: CuttingPlan, setup_cost: Length | None) -> tuple[Length, Length]:
    """How a plan within the allowance ranks; lower is better."""
    patterns = plan.pattern_count
    return (patterns if setup_cost is None else plan.cost + setup_cost * patterns), plan.cost


class BestPlans:
    """A Pareto front: the plans of one problem that no other beats in both cost and patterns.

    Attributes:
        first: The plan that it began with.
        plans: Cost rising, and patterns falling.
    """

    def __init__(
        self,
        first: CuttingPlan,
        *others: CuttingPlan,
        tie: Callable[[CuttingPlan], tuple[Length, ...]] = leftovers,
    ) -> None:
        self.first, self.plans, self._tie = first, [first], tie
        for plan in others:
            self.add(plan)

    def add(self, plan: CuttingPlan) -> bool:
        """Keep a plan, unless one at hand is as good. Returns whether it is kept."""
        cost, patterns = plan.cost, plan.pattern_count
        for other in self.plans:
            if other.cost <= cost and other.pattern_count <= patterns:
                is_twin = (other.cost, other.pattern_count) == (cost, patterns)
                if not is_twin or plan.runs == other.runs or self._tie(plan) >= self._tie(other):
                    return False
        kept = [each for each in self.plans if each.cost < cost or each.pattern_count < patterns]
        self.plans = sorted([*kept, plan], key=lambda each: each.cost)
        return True

    def best(
        self, max_cost: Length, setup_cost: Length | None, *, may_add_patterns: bool = True
    ) -> CuttingPlan:
        """The best plan that costs at most `max_cost`, or else the cheapest."""
        most = self.first.pattern_count
        plans = [each for each in self.plans if may_add_patterns or each.pattern_count <= most]
        within = [each for each in plans if each.cost <= max_cost] or plans[:1]
        return min(within, key=lambda each: standing(each, setup_cost))

    def offer(self, plan: CuttingPlan, context: SearchContext) -> None:
        """Keep a plan that a reducer has found, and report it, if it is its best so far."""
        setup_cost = context.setup_cost
        best = self.best(context.max_cost, setup_cost)
        is_better = standing(plan, setup_cost) < standing(best, setup_cost)
        # Kernels add costs as floats, which past 2**53 are not exact.
        if is_better and plan.cost <= context.max_cost and context.accepts(plan):
            self.add(plan)
            context.report(plan)

    def result(self, context: SearchContext) -> CuttingPlan:
        """What a reducer that was given the first plan may return."""
        return self.best(context.max_cost, context.setup_cost, may_add_patterns=False)

    def is_settled(self, context: SearchContext) -> bool:
        """Whether it is proved that no plan within the context's limits beats the best."""
        best = self.best(context.max_cost, context.setup_cost)
        return open_goal(best, context, context.workspace(best).most_patterns) is None
