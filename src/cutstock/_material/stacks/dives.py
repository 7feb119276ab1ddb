"""Diving under a limit on open stacks: runs are chosen in the sequence in which they are cut."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from random import Random
from typing import NamedTuple

from cutstock._core.budget import SECOND, Budget
from cutstock._core.generation import generate
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Column, Runs
from cutstock._core.master import Master
from cutstock._core.order import Order, joined
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from cutstock._material.stacks.window import Rest, Window, items_of, without

_LP_WORK, _END_WORK = 2 * SECOND, 0.05 * SECOND
_TRIES = 3  # the windows compared at one step, unless one loses next to nothing
_TRIES_UNTIL_FOUND = 8
_SMALL_LOSS = 0.1  # of the dearest object
_ROUNDING = 1e-9
_NEW_STACK = 0.2  # in choosing a window, it weighs as much as so many objects spoiled


class _StackNode(NamedTuple):
    runs: Runs  # in sequence
    stacks: frozenset[int]  # the items that are open
    rest: Rest

    @property
    def cost(self) -> float:
        return self.rest.order.stock_cost(self.runs) + self.rest.optimum.cost


class Dives:
    """Repeated dives for an order, each of which keeps a part of the best one before it."""

    def __init__(self, order: Order, limit: int, columns: Iterable[Column], rng: Random) -> None:
        self._order, self._limit, self._rng = order, limit, rng
        self._columns = tuple(columns)
        self._latest: Runs = {}
        self._cost = math.inf  # of the latest runs, if they are a whole plan

    def dive(self, budget: Budget) -> Runs | None:
        """Keep some runs from one end of the latest sequence, and plan the others anew."""
        listed = list(self._latest.items())
        is_whole = self._cost < math.inf
        if is_whole and self._rng.random() < 0.5:
            listed.reverse()
        share = self._rng.random()
        kept = dict(listed[: int(len(listed) * (share if is_whole else 1 - share**2))])
        node = self._start(kept, budget)
        while node and not budget.exhausted():
            if not is_whole and len(node.runs) >= len(kept):
                self._latest = node.runs
            if (last := self._last_runs(node, budget)) is not None:
                runs = joined([*node.runs.items(), *last.items()])
                cost = self._order.cost(runs)
                if cost is not None and cost <= self._cost:
                    self._latest, self._cost = runs, cost
                return runs
            node = self._child(node, budget)
        return None

    def _start(self, runs: Runs, budget: Budget) -> _StackNode | None:
        order = self._order.after(runs)
        begun = {item for column in runs for item, _ in column.counts}
        later = {n for column in self._latest if column not in runs for n, _ in column.counts}
        needed = order.required()
        stacks = frozenset(item for item in begun if item in later or needed[item])
        order = without(order, begun - stacks)
        master = Master(order, [*self._columns, *self._latest, *first_fit(order)])
        optimum = generate(master, budget.part(_LP_WORK)).optimum
        if optimum is None or optimum.unmet:
            return None
        if not runs:
            self._columns = master.columns
        return _StackNode(runs, stacks, Rest(order, optimum, master.columns))

    def _last_runs(self, node: _StackNode, budget: Budget) -> Runs | None:
        """The runs for all that is left, if it fits one window."""
        order = node.rest.order
        items = node.stacks.union(*map(items_of, node.rest.amounts()))
        items |= {item for item, pieces in enumerate(order.required()) if pieces}
        if len(items) > self._limit:
            return None
        order = without(order, set(range(len(order.shop.size))) - items)
        if not order.shop.demand.any():
            return {}
        search = MaterialSearch(Record(order), budget.part(_END_WORK))
        search.run_quickly()
        return search.record.runs

    def _child(self, node: _StackNode, budget: Budget) -> _StackNode | None:
        """The best of a few ways to finish one more item, if it may lead to as good a plan."""
        children, small_loss = [], _SMALL_LOSS * max(self._order.costs)
        for item, items in islice(self._windows(node), _TRIES_UNTIL_FOUND):
            if finished := Window(node.rest, item, items, budget).finish():
                step, rest = finished
                runs = joined([*node.runs.items(), *step.items()])
                stacks = node.stacks.union(*map(items_of, step)) - {item}
                children.append(_without_idle_stacks(_StackNode(runs, stacks, rest)))
                if children[-1].cost <= node.cost + small_loss or len(children) == _TRIES:
                    break
        best = min(children, key=lambda child: child.cost, default=None)
        return best if best and best.cost <= self._cost * (1 + _ROUNDING) else None

    def _windows(self, node: _StackNode) -> Iterator[tuple[int, frozenset[int]]]:
        """Items to finish next with their windows, first those that spoil least of the LP."""
        uses: dict[int, list[tuple[frozenset[int], float]]] = {n: [] for n in sorted(node.stacks)}
        for column, amount in node.rest.amounts().items():
            for item, _ in column.counts:
                uses.setdefault(item, []).append((items_of(column), amount))
        ranked = []
        for item, patterns in uses.items():
            items = self._window(node.stacks | {item}, patterns)
            if len(items) <= self._limit:
                spoiled = sum([amount for held, amount in patterns if not held <= items])
                score = spoiled + _NEW_STACK * len(items - node.stacks)
                ranked.append((score * (1 + self._rng.random()), item, items))
        for _, item, items in sorted(ranked, key=lambda each: each[:2]):
            yield item, items

    def _window(
        self, items: frozenset[int], patterns: list[tuple[frozenset[int], float]]
    ) -> frozenset[int]:
        """The items with those of the most used patterns that fit, and then with any of theirs."""
        ranked = sorted(patterns, key=lambda each: -each[1] * (1 + self._rng.random()))
        for held, _ in ranked:
            if len(items | held) <= self._limit:
                items |= held
        for held, _ in ranked:
            spare = sorted(held - items)
            items = items.union(
                self._rng.sample(spare, min(len(spare), max(0, self._limit - len(items))))
            )
        return items


def _without_idle_stacks(node: _StackNode) -> _StackNode:
    """The node with the stacks closed that neither the order nor its LP has a use for."""
    rest = node.rest
    needed = rest.order.required()
    idle = {item for item in node.stacks if not needed[item]}
    if idle := idle and idle.difference(*map(items_of, rest.amounts())):
        rest = rest._replace(order=without(rest.order, idle))
        return _StackNode(node.runs, node.stacks - idle, rest)
    return node
