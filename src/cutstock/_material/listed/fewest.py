"""The fewest runs within a cost, among the listed patterns of a small order."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from cutstock._core.budget import Budget
from cutstock._core.generation import generate
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Runs
from cutstock._core.master import Master
from cutstock._core.order import Order
from cutstock._material.listed.program import search_patterns, suits

_MOST_PATTERNS = 500


class Step(NamedTuple):
    """The answer for one limit on runs: the cheapest plan found, and whether none is cheaper."""

    max_runs: int
    runs: Runs | None
    complete: bool


def ever_fewer_runs(
    order: Order, max_runs: int, costs: tuple[int, int], budget: Budget
) -> Iterator[Step]:
    """Search within so many runs, then within fewer than were found, until a search fails.

    Args:
        costs: A cost that is low enough, and the most that a plan may cost.
    """
    if not suits(order):
        return
    prices = generate(Master(order, first_fit(order)), budget).prices
    columns, rng = prices.patterns_within(costs[1], _MOST_PATTERNS, budget), Random(0)
    while columns is not None and max_runs > 0 and not budget.exhausted():
        runs, complete = search_patterns(
            order, columns, costs, budget, rng, exactly=False, max_runs=max_runs
        )
        yield Step(max_runs, runs, complete)
        max_runs = len(runs) - 1 if runs else 0
