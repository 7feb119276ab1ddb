"""Drives the walk's kernel from Python."""

import math

import numpy as np

from cutstock._core.dice import new_dice
from cutstock._core.instance import Runs, ints, pieces_made
from cutstock._model import Length
from cutstock._patterns.fill import new_group
from cutstock._patterns.walk.exchange import wander
from cutstock._patterns.walk.state import (
    BEST_COST,
    BEST_RUNS,
    IMPROVEMENTS,
    MAX_GROUP,
    RUNS,
    Aim,
    Walk,
)
from cutstock._patterns.walk.table import new_tables, runs_of
from cutstock._patterns.workspace import Workspace

SLICE = 500_000
"""The nodes between two looks at the clock: some ten milliseconds."""


class Walker:
    """One walk from a plan. Costs are in the instance's units."""

    def __init__(
        self,
        space: Workspace,
        runs: Runs,
        rng: np.random.Generator,
        *,
        max_cost: int = 0,
        setup_cost: Length | None = None,
        tidy: bool = False,
    ) -> None:
        shop = space._shop
        if space.same_output:  # Every object must be cut, so the budget counts objects.
            shop = shop._replace(cost=np.ones(len(shop.cost)))
        self._shop = shop
        self._group = group = new_group(shop, MAX_GROUP + 1)
        on_hand = shop.available.copy()
        for column, frequency in runs.items():
            on_hand[column.stock] -= frequency
        group.allowed[:] -= ints(pieces_made(runs, len(shop.size)))
        cost = space.cost(runs)
        least_cost = cost
        if not tidy:
            group.price[:], group.worth[:] = space.prices.price, space.prices.worth
            least_cost = math.ceil(space.prices.bound)
        self._aim = Aim(
            least_cost=float(least_cost - cost),
            max_cost=float(max(0, max_cost - cost)),
            setup_cost=math.inf if setup_cost is None else float(setup_cost),
            max_patterns=max(len(runs), space.most_patterns),
            keep_objects=space.same_output,
            tidy=tidy,
        )
        machine, unit = space.problem.machine, space.unit
        rooms = [stock.length - machine.trim for stock in space.problem.stocks]
        spare_lines = self._aim.max_patterns - len(runs) + MAX_GROUP + 3
        tables = new_tables(runs, len(shop.size), spare_lines)
        self._walk = Walk(
            now=tables.now,
            best=tables.best,
            tally=ints([len(runs), len(runs), 0]),
            costs=np.zeros(2),
            on_hand=on_hand,
            offcut_load=ints(_offcut_load(room, machine.min_offcut, unit) for room in rooms),
            room=np.array([float(max(room, 0) / unit) for room in rooms]),
            dice=new_dice(rng),
        )

    @property
    def work(self) -> int:
        """The nodes visited so far."""
        return int(self._group.work[0])

    def advance(self, work: int) -> bool:
        """Walk on for so many nodes. Returns whether the best plan has changed."""
        before = self._walk.tally[IMPROVEMENTS]
        wander(self._shop, self._walk, self._aim, self._group, self.work + work)
        return bool(self._walk.tally[IMPROVEMENTS] > before)

    def standing(self) -> tuple[float, float]:
        """How the best plan met ranks among those of walks from the same plan; lower is better."""
        runs, cost = int(self._walk.tally[BEST_RUNS]), float(self._walk.costs[BEST_COST])
        setup_cost = self._aim.setup_cost
        return (runs if setup_cost == math.inf else cost + setup_cost * runs), cost

    def follow(self, other: "Walker") -> None:
        """Go on from where another walk from the same plan is."""
        for field in ("now", "best", "tally", "costs", "on_hand"):
            getattr(self._walk, field)[:] = getattr(other._walk, field)
        self._group.allowed[:] = other._group.allowed

    def best(self) -> Runs:
        """The best plan met."""
        return runs_of(self._walk.best, self._walk.tally[BEST_RUNS])

    def current(self) -> Runs:
        """The plan that the walk is at."""
        return runs_of(self._walk.now, self._walk.tally[RUNS])


def _offcut_load(room: Length, min_offcut: Length | None, unit: Length) -> int:
    """The greatest total size that leaves an offcut; -1 if none does."""
    if min_offcut is None:
        return -1
    load = (room - min_offcut) // unit
    return max(-1, load - (load * unit == room))
