"""A plan whose runs are exchanged a part at a time."""

from collections import Counter

from cutstock._core.instance import Runs, pieces_made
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
        objects, change = self.objects - objects_of(old) + objects_of(new), pieces_of(new)
        change.subtract(pieces_of(old))
        made = {item: self.made[item] + more for item, more in change.items()}
        if (
            any(not shop.demand[item] <= count <= shop.most[item] for item, count in made.items())
            or any(count > shop.available[stock] for stock, count in objects.items())
            or (space.same_output and objects != self.objects)
        ):
            return False
        self.cost, self.objects = cost, objects
        for item, count in made.items():
            self.made[item] = count
        for column in old:
            del self.runs[column]
        for column, frequency in new.items():
            self.runs[column] = self.runs.get(column, 0) + frequency
        return True


def pieces_of(runs: Runs) -> Counter[int]:
    """The pieces that some runs make, by item."""
    pieces: Counter[int] = Counter()
    for column, frequency in runs.items():
        for item, count in column.counts:
            pieces[item] += count * frequency
    return pieces
