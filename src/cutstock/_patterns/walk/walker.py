"""Drives the walk's kernel from Python."""

import math

import numpy as np

from cutstock._core.dice import new_dice
from cutstock._core.instance import Runs, ints, pieces_made
from cutstock._core.lines import FREQUENCY, columns_of, lines_of
from cutstock._core.order import joined
from cutstock._core.remainder import shop_after
from cutstock._model import Length
from cutstock._native.jit import Ints2
from cutstock._patterns.fill import new_group
from cutstock._patterns.walk.exchange import wander
from cutstock._patterns.walk.state import MAX_GROUP, TALLY, WalkState
from cutstock._patterns.workspace import Workspace

SLICE = 500_000
"""The nodes between two looks at the clock: some ten milliseconds."""

_WIDEST = 64  # different lengths in a new pattern; more would only cost memory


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
        group.allowed[:] -= ints(pieces_made(runs, len(shop.size)))
        cost = space.cost(runs)
        least_cost = cost
        if not tidy:
            group.price[:], group.worth[:] = space.prices.price, space.prices.worth
            least_cost = math.ceil(space.prices.bound)
        max_patterns = max(len(runs), space.most_patterns)
        machine, unit = space.problem.machine, space.unit
        rooms = [stock.length - machine.trim for stock in space.problem.stocks]
        spare_lines = max_patterns - len(runs) + MAX_GROUP + 3
        widest = min(len(shop.size), max(_WIDEST, *(len(column.counts) for column in runs)))
        lines = np.pad(lines_of(runs, widest), ((0, spare_lines), (0, 0)))
        self._walk = WalkState(
            least_cost=float(least_cost - cost),
            max_cost=float(max(0, max_cost - cost)),
            setup_cost=math.inf if setup_cost is None else float(setup_cost),
            max_patterns=max_patterns,
            keep_objects=space.same_output,
            tidy=tidy,
            now=lines,
            best=lines.copy(),
            tally=np.array([(len(runs), len(runs), 0, 0.0, 0.0)], TALLY),
            on_hand=shop_after(shop, runs).available,
            offcut_load=ints(_offcut_load(room, machine.min_offcut, unit) for room in rooms),
            room=np.array([float(max(room, 0) / unit) for room in rooms]),
            dice=new_dice(rng),
        )
        self._tally = self._walk.tally[0]

    @property
    def work(self) -> int:
        """The nodes visited so far."""
        return int(self._group.work[0])

    def advance(self, work: int) -> bool:
        """Walk on for so many nodes. Returns whether the best plan has changed."""
        before = self._tally["improvements"]
        wander(self._shop, self._walk, self._group, self.work + work)
        return bool(self._tally["improvements"] > before)

    def standing(self) -> tuple[float, float]:
        """How the best plan met ranks among those of walks from the same plan; lower is better."""
        runs, cost = int(self._tally["best_runs"]), float(self._tally["best_cost"])
        setup_cost = self._walk.setup_cost
        return (runs if setup_cost == math.inf else cost + setup_cost * runs), cost

    def follow(self, other: "Walker") -> None:
        """Go on from where another walk from the same plan is."""
        for field in ("now", "best", "tally", "on_hand"):
            getattr(self._walk, field)[:] = getattr(other._walk, field)
        self._group.allowed[:] = other._group.allowed

    def best(self) -> Runs:
        """The best plan met."""
        return _runs_of(self._walk.best[: self._tally["best_runs"]])

    def current(self) -> Runs:
        """The plan that the walk is at."""
        return _runs_of(self._walk.now[: self._tally["runs"]])


def _runs_of(lines: Ints2) -> Runs:
    return joined(zip(columns_of(lines), lines[:, FREQUENCY].tolist(), strict=True))


def _offcut_load(room: Length, min_offcut: Length | None, unit: Length) -> int:
    """The greatest total size that leaves an offcut; -1 if none does."""
    if min_offcut is None:
        return -1
    load = (room - min_offcut) // unit
    return max(-1, load - (load * unit == room))
