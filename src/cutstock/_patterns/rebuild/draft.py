"""A plan whose runs are exchanged a part at a time."""

from cutstock._core.instance import Runs, pieces_made
from cutstock._core.order import joined
from cutstock._patterns.stocks import objects_of
from cutstock._patterns.workspace import Workspace


class PlanDraft:
    """A valid plan in indices, with its totals.

    Attributes:
        runs: The plan.
        made: The pieces of each item.
        objects: The objects of each stock.
        cost: In the workspace's units.
    """

    def __init__(self, space: Workspace, runs: Runs) -> None:
        self._space = space
        self.runs, self.cost = dict(runs), space.cost(runs)
        self.made, self.objects = pieces_made(runs, len(space.lengths)), objects_of(runs)

    def exchange(self, old: Runs, new: Runs) -> bool:
        """Replace old runs, if they are still there and the plan stays valid and no dearer."""
        space, shop = self._space, self._space._shop
        cost = self.cost + space.cost(new) - space.cost(old)
        if cost > self.cost or not old.items() <= self.runs.items():
            return False
        runs = joined([*(run for run in self.runs.items() if run[0] not in old), *new.items()])
        made, objects = pieces_made(runs, len(shop.size)), objects_of(runs)
        if (
            ((shop.demand > made) | (shop.most < made)).any()
            or any(count > shop.available[stock] for stock, count in objects.items())
            or (space.same_output and objects != self.objects)
        ):
            return False
        self.runs, self.cost, self.made, self.objects = runs, cost, made, objects
        return True
