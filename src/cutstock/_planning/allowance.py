"""What a plan may spend to save setups."""

import attrs

from cutstock._model import CuttingPlan, Length, Problem
from cutstock._model.worth import has_values


def cost_of_objects(problem: Problem, count: int) -> Length:
    """The cost of so many objects of the dearest stock."""
    return count * max(map(problem.cost_of, problem.stocks))


@attrs.frozen(kw_only=True)
class Allowance:
    """How far above a base a plan may go.

    Attributes:
        extra_cost: The cost that it may add.
        extra_objects: The objects that it may add, where values can make them nearly free.
        setup_cost: What a pattern costs. Without it, the fewest patterns win.
        base: The plan that these are counted from. By default it is the cheapest found.
    """

    extra_cost: Length = 0
    extra_objects: int | None = None
    setup_cost: Length | None = None
    base: CuttingPlan | None = None

    @classmethod
    def of(
        cls,
        plan: CuttingPlan,
        extra_objects: int | None,
        setup_cost: Length | None = None,
        base: CuttingPlan | None = None,
    ) -> "Allowance":
        """What the caller's options allow a search from this plan: the less, if both are given."""
        caps = [] if extra_objects is None else [cost_of_objects(plan.problem, extra_objects)]
        if setup_cost is not None:
            caps.append(setup_cost * plan.pattern_count)  # No more could be repaid in setups.
        most = extra_objects if has_values(plan.problem) else None
        spend = min(caps, default=0)
        return cls(extra_cost=spend, extra_objects=most, setup_cost=setup_cost, base=base)

    def withheld(self) -> "Allowance":
        """No allowance, from the same base."""
        none = None if self.base is None or self.extra_objects is None else 0
        return Allowance(extra_objects=none, base=self.base)

    def max_cost(self, least_cost: Length) -> Length:
        """The most that a plan may cost, given the least cost found."""
        return (least_cost if self.base is None else self.base.cost) + self.extra_cost

    def has_objects_for(self, plan: CuttingPlan, cheapest: CuttingPlan) -> bool:
        """Whether a plan cuts few enough objects. One of least cost is a base itself."""
        if self.extra_objects is None or (self.base is None and plan.cost <= cheapest.cost):
            return True
        return plan.object_count <= (self.base or cheapest).object_count + self.extra_objects
