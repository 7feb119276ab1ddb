"""The fewest runs within a cost, by branch and bound over the listed patterns of a small order."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from cutstock._core.budget import Budget
from cutstock._core.instance import Runs
from cutstock._core.order import Order
from cutstock._material.listed.program import few_patterns, search_patterns

_MOST_PATTERNS = 500


class FewerRuns(NamedTuple):
    """The answer for one limit on runs: the cheapest plan found, and whether none is cheaper."""

    max_runs: int
    runs: Runs | None
    complete: bool


def ever_fewer_runs(
    order: Order, max_runs: int, costs: tuple[int, int], budget: Budget
) -> Iterator[FewerRuns]:
    """Search within so many runs, then within fewer than were found, until a search fails.

    Args:
        costs: A cost that is low enough, and the most that a plan may cost.
    """
    columns, rng = few_patterns(order, costs[1], _MOST_PATTERNS, budget), Random(0)
    while columns is not None and max_runs > 0 and not budget.exhausted():
        runs, complete = search_patterns(
            order, columns, costs, budget, rng, exactly=False, max_runs=max_runs
        )
        yield FewerRuns(max_runs, runs, complete)
        max_runs = len(runs) - 1 if runs else 0
