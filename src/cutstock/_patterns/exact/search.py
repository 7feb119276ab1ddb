"""Drives the exact search for one goal, a slice at a time."""

import numpy as np

from cutstock._core.instance import Column, Runs
from cutstock._core.shop import UNLIMITED
from cutstock._patterns.bounds import Goal
from cutstock._patterns.exact.model import Model
from cutstock._patterns.exact.state import GROUP, NODE, PART, UNSEEN, Question, Tree
from cutstock._patterns.exact.tree import explore


def _new_tree(model: Model, question: Question) -> Tree:
    shop, patterns, items = model.shop, question.max_patterns, len(model.shop.size)
    affordable = np.where(question.cost > 0, question.max_cost // question.cost.clip(1), UNLIMITED)
    blanks = np.zeros(len(shop.capacity), GROUP)
    blanks["stock"] = np.arange(len(blanks))
    blanks["least"] = shop.min_run
    blanks["most"] = np.minimum(shop.available, affordable).clip(max=model.max_group)
    # A path has a node for each item. Halving starts only when no group will split again.
    depth = items + patterns * model.max_group.bit_length() + 1
    nodes = np.zeros(depth, NODE)
    nodes["cursor"][0], nodes["alive"][0], nodes["spare"][0] = UNSEEN, 1, question.max_cost
    return Tree(
        nodes=nodes,
        groups=np.zeros((depth, patterns), GROUP),
        parts=np.zeros((items, patterns + 2), PART),
        blanks=blanks,
        counts=np.zeros((items, patterns), dtype=np.int64),
        objects=np.zeros(len(blanks), dtype=np.int64),
        depth=np.zeros(1, dtype=np.int64),
    )


class Search:
    """The search for a plan that meets `goal`."""

    def __init__(self, model: Model, goal: Goal) -> None:
        self.goal = goal
        self._model = model
        self._question = model.question(goal)
        self._tree = _new_tree(model, self._question)

    @property
    def complete(self) -> bool:
        """Whether it is proved that no plan meets the goal."""
        return bool(self._tree.depth[0] < 0)

    def lower_cost(self, cost: int) -> None:
        """Go on with a lower cost. What was ruled out stays so."""
        self.goal = self.goal._replace(cost=cost)
        self._question = self._model.question(self.goal)

    def advance(self, max_work: int) -> tuple[Runs | None, int]:
        """A plan that meets the goal, if one turns up within about this work; and the work done."""
        found, work = explore(self._model.shop, self._question, self._tree, max_work)
        return self._runs() if found else None, work

    def _runs(self) -> Runs:
        tree, depth = self._tree, self._tree.depth[0]
        runs = {}
        for at, group in enumerate(tree.groups[depth, : tree.nodes["groups"][depth]]):
            counts = tuple(pair for pair in enumerate(tree.counts[:, at].tolist()) if pair[1])
            runs[Column(int(group["stock"]), counts)] = int(group["least"]) * self._model.batch
        return runs
