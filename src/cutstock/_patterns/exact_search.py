"""Puts one question at a time to the exact search, in numbers that cannot overflow."""

import numpy as np

from cutstock._core.instance import Column, Runs, ints
from cutstock._core.jit import Ints
from cutstock._core.shop import UNLIMITED, Shop
from cutstock._patterns.bounds import Goal
from cutstock._patterns.bounds_packing import Pricing
from cutstock._patterns.exact_state import GROUP, NODE, PART, Question, Tree
from cutstock._patterns.exact_tree import explore
from cutstock._patterns.workspace import Workspace

MAX_PATTERNS = 64
"""No search for more patterns could finish, and its path would take much memory."""

# The knapsack table has at most this many bits of room; longer stock is measured more coarsely.
_TABLE_BITS = 11

# With this many pieces in an object, their counts are too many to try on unknown frequencies.
_MANY_PIECES = 5


def _in_batches(shop: Shop) -> Shop:
    """The shop in which one object stands for `run_multiple` of them, so that rule is gone."""
    batch = shop.run_multiple
    return shop._replace(
        demand=-(-shop.demand // batch),
        most=np.where(shop.most < UNLIMITED, shop.most // batch, UNLIMITED),
        available=np.where(shop.available < UNLIMITED, shop.available // batch, UNLIMITED),
        min_run=shop.min_run // batch,
        run_multiple=1,
    )


def _best_prices(shop: Shop, price: Ints, shift: int) -> Ints:
    """The table `Question.best`. Rounding sizes down only makes more fit, so it stays a bound."""
    capacity = int(shop.capacity.max())
    width = (capacity >> shift) + 1
    best = np.zeros((len(price) + 1, width), dtype=np.int64)
    for item in reversed(range(len(price))):
        row, size = best[item], int(shop.size[item])
        row[:] = best[item + 1]
        left, bundle = min(capacity // size, int(shop.demand[item]), shop.max_pieces), 1
        while left > 0 and price[item] > 0:
            count = min(bundle, left)
            cells = count * size >> shift
            row[cells:] = np.maximum(row[cells:], row[: width - cells] + count * price[item])
            left, bundle = left - count, 2 * bundle
    return best


class Model:
    """What all the questions about one problem share."""

    def __init__(self, space: Workspace) -> None:
        self.shop = shop = _in_batches(space.instance.shop)
        self.batch = space.instance.shop.run_multiple
        self.costs = space.instance.costs
        self.all_objects = space.same_output
        self.lean = shop.min_used == 0
        # A longer run than this meets all its demands and could be shortened.
        self.max_frequency = max(shop.min_run, int(shop.demand.max()))
        useful = shop.demand if self.lean else shop.most
        counts = np.minimum(shop.capacity.max() // shop.size, useful).tolist()
        self._max_output = sum(counts) * self.max_frequency

        prices = space.prices
        priced = zip(prices.price.tolist(), counts, strict=True)
        greatest = int(prices.worth.max()) + sum(abs(price) * count for price, count in priced)
        # Rounding prices and worths down keeps every pattern within its stock's worth.
        drop = (4 * greatest * self.max_frequency * MAX_PATTERNS // UNLIMITED).bit_length()
        self.pricing = Pricing(
            [price >> drop for price in prices.price.tolist()],
            [worth >> drop for worth in prices.worth.tolist()],
            prices.scale / 2**drop,
        )
        self.shift = max(0, int(shop.capacity.max()).bit_length() - _TABLE_BITS)
        self.best = _best_prices(shop, ints(self.pricing.price), self.shift)

    def max_cost(self, goal: Goal) -> int:
        """The goal's cost for one object in each batch, or what it could ever spend if less."""
        return min(goal.cost // self.batch, max(self.costs) * self.max_frequency * goal.patterns)

    def can_ask(self, goal: Goal) -> bool:
        """Whether the search for a goal is small enough to hold, and its sums fit in an int64."""
        greatest = max(self.max_cost(goal), self._max_output * goal.patterns)
        return goal.patterns <= MAX_PATTERNS and greatest * goal.patterns < UNLIMITED

    def question(self, goal: Goal, eager: bool) -> Question:
        """A goal as the kernel reads it."""
        max_cost = self.max_cost(goal)
        slack = self.pricing.slack(self.shop, self.costs, max_cost)
        return Question(
            max_patterns=goal.patterns,
            max_cost=max_cost,
            cost=ints(min(cost, max_cost + 1) for cost in self.costs),
            price=ints(self.pricing.price),
            worth=ints(self.pricing.worth),
            slack=max(-1, min(slack, UNLIMITED)),
            best=self.best,
            shift=self.shift,
            lean=self.lean,
            all_objects=self.all_objects,
            eager=eager,
        )


def _new_tree(model: Model, question: Question) -> Tree:
    shop, patterns, items = model.shop, question.max_patterns, len(model.shop.size)
    blanks = np.zeros(len(model.costs), GROUP)
    affordable = np.where(question.cost > 0, question.max_cost // question.cost.clip(1), UNLIMITED)
    most = np.minimum(shop.available, affordable).clip(max=model.max_frequency)
    blanks["stock"] = np.arange(len(blanks))
    blanks["least"] = shop.min_run
    blanks["most"] = np.where(most < shop.min_run, 0, most)
    # A path holds a node for each item, and the halvings of each group that it ever makes.
    depth = items + 2 * patterns * model.max_frequency.bit_length() + 2
    nodes = np.zeros(depth, NODE)
    nodes["cursor"][0], nodes["spare"][0] = -1, question.max_cost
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
    """The search for one goal, done a slice at a time."""

    def __init__(self, model: Model, goal: Goal, objects: int) -> None:
        self.goal = goal
        self._model = model
        pieces = sum(model.shop.demand.tolist()) * model.batch
        self._question = model.question(goal, eager=pieces >= _MANY_PIECES * objects)
        self._tree = _new_tree(model, self._question)

    @property
    def complete(self) -> bool:
        """Whether it is proved that no plan meets the goal."""
        return bool(self._tree.depth[0] < 0)

    def lower_cost(self, cost: int) -> None:
        """Go on with a lower cost. What was ruled out stays so."""
        self.goal = self.goal._replace(cost=cost)
        self._question = self._model.question(self.goal, self._question.eager)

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
