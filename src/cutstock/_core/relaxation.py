"""The LP relaxation, in the form in which step 2 uses it."""

from fractions import Fraction

import attrs

from cutstock._core.budget import SECOND, Budget
from cutstock._core.clock import Clock
from cutstock._core.generation import Outcome, solved_lp
from cutstock._core.instance import Column, Instance
from cutstock._core.order import Order
from cutstock._core.prices import prices_by_size
from cutstock._core.rules.runs import at_any_frequency
from cutstock._native.jit import Ints

_WORK = 5 * SECOND


@attrs.frozen(eq=False)
class Relaxation:
    """The prices of the LP relaxation, in exact integers.

    They reach 1e18, so a price times a demand overflows an int64.

    Attributes:
        price: By item; negative only where `most` is limited.
        worth: By stock. No pattern of a valid plan has a greater total price, where pieces of a
            positively priced item beyond its demand count for nothing.
        scale: The price that one of the workspace's `cost_unit`s buys.
        bound: No plan costs less, in those units.
        columns: The LP's solution; empty if there was no time for one.

    Examples:
        >>> from cutstock import Item, Problem, SearchContext, minimize_objects
        >>> plan = minimize_objects(Problem([Item(4, 5), Item(7, 1)], 10)).plan
        >>> prices = SearchContext(plan.cost).workspace(plan).prices
        >>> round(float(prices.bound), 6), plan.object_count
        (3.5, 4)
    """

    price: Ints
    worth: Ints
    scale: Fraction
    bound: Fraction
    columns: dict[Column, float]


def to_relaxation(outcome: Outcome) -> Relaxation:
    """The outcome of column generation, for an order that has a plan and no rules on runs."""
    prices, optimum = outcome
    scale = prices.scale or Fraction(int(prices.worth.max()) + 1)
    columns = optimum.columns if optimum else {}
    return Relaxation(prices.price, prices.worth, scale, Fraction(prices.bound), columns)


def relax(instance: Instance, clock: Clock) -> Relaxation:
    """Solve the LP of a problem that has a plan. If time runs out the prices are weaker."""
    order = Order(at_any_frequency(instance.shop), instance.costs)
    if not instance.lengths or clock.expired():
        return to_relaxation(Outcome(prices_by_size(order), None))
    return to_relaxation(solved_lp(order, Budget(clock, _WORK)))
