"""Drives the tree for one goal, a slice at a time."""

import numpy as np

from cutstock._core.instance import Runs
from cutstock._core.rules.patterns import new_loads
from cutstock._core.shop import UNLIMITED
from cutstock._patterns.bounds import Goal
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.tree import state
from cutstock._patterns.exact.tree.explore import explore
from cutstock._patterns.exact.tree.state import UNSEEN, Question, TidyAims, TreePath


def _new_tree(model: ExactModel, question: Question) -> TreePath:
    shop = model.shop
    patterns, items = question.max_patterns, len(shop.size)
    affordable = np.where(question.cost > 0, question.max_cost // question.cost.clip(1), UNLIMITED)
    blanks = np.zeros(len(shop.capacity), state.GROUP)
    blanks["stock"] = np.arange(len(blanks))
    blanks["least"] = blanks["lowest"] = model.lowest
    blanks["most"] = np.minimum(shop.available, affordable).clip(max=model.max_group)
    # A path has a node for each item. Halving starts after the last.
    depth = items + patterns * model.max_group.bit_length() + 1
    nodes = np.zeros(depth, state.NODE)
    nodes["cursor"][0], nodes["alive"][0], nodes["spare"][0] = UNSEEN, 1, question.max_cost
    return TreePath(
        nodes=nodes,
        groups=np.zeros((depth, patterns), state.GROUP),
        parts=np.zeros((items, patterns + 2), state.PART),
        blanks=blanks,
        counts=np.zeros((items, patterns), dtype=np.int64),
        loads=new_loads(shop, items + 1, patterns + 1),
        trial=new_loads(shop),
        objects=np.zeros(len(blanks), dtype=np.int64),
        depth=np.zeros(1, dtype=np.int64),
    )


class TreeSearch:
    """The search for a plan that meets `goal`; with `aims`, exactly, and with less left over."""

    def __init__(self, model: ExactModel, goal: Goal, aims: TidyAims | None = None) -> None:
        self.goal = goal
        self._model, self._shop = model, model.shop
        self._question = model.question(goal, aims)
        self._tree = _new_tree(model, self._question)

    @property
    def complete(self) -> bool:
        """Whether it is proved that no plan meets the goal."""
        return bool(self._tree.depth[0] < 0)

    def lower_cost(self, cost: int) -> None:
        """Go on with a lower cost. What was ruled out stays so."""
        self.goal = self.goal._replace(cost=cost)
        self._question = self._model.question(self.goal, self._question.aims)

    def beat(self, leftovers: tuple[int, int, int]) -> None:
        """Go on with less surplus, scrap and offcuts to beat."""
        to_beat = self._question.aims.to_beat
        to_beat[:] = [min(each, UNLIMITED) for each in leftovers]
        most = self._shop.demand + max(0, to_beat[0] - (not to_beat[1:].any()))
        self._shop = self._shop._replace(most=np.minimum(self._shop.most, most))

    def pass_over(self) -> None:
        """Go on past the plan just found, which would else be found again."""
        self._tree.depth[0] -= 1

    def advance(self, max_work: int) -> tuple[Runs | None, int]:
        """A plan that meets the goal, if one turns up within about this work; and the work done."""
        found, work = explore(self._shop, self._question, self._tree, max_work)
        if not found:
            return None, work
        tree, depth = self._tree, self._tree.depth[0]
        groups = tree.groups[depth, : tree.nodes["groups"][depth]]
        stocks, batches = groups["stock"].tolist(), groups["least"].tolist()
        counts = tree.counts.T.tolist()
        return self._model.runs(zip(stocks, batches, counts, strict=False)), work
