"""The arc-flow graph: every path is a valid pattern, and every pattern that matters is a path.

Nodes are partial patterns. Items are added longest first and no more often than they are needed,
only where the pattern can still reach a least price, and nodes that allow the same are merged.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import compress, islice
from operator import add, sub
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutstock._core.budget import Budget
from cutstock._core.instance import Column
from cutstock._core.order import Order
from cutstock._core.prices import DualPrices
from cutstock._core.pricing import FINEST, Knapsack
from cutstock._core.rules.asking import basic_frequencies
from cutstock._core.rules.sums import as_upper_limits, has_only_sums
from cutstock._core.rules.table import LENGTHS, OTHERS, PIECES, SIZE
from cutstock._native.jit import Ints

SOURCE, SINK = 0, -1
NO_STOCK = -1

_WORK_A_PASS, _WORK_A_STATE, _WORK_AN_ARC = 30_000, 60, 8_000
_ARCS_A_VARIABLE = 3  # merging nodes seldom shrinks a graph by more
_CUTS_A_LOOK = 10_000  # at the clock
_STATES_AN_ARC = 30  # partial patterns that one item may try, for each arc that is allowed

_Use: TypeAlias = tuple[int, ...]
"""What a partial pattern has used of each limit of `as_upper_limits`."""

_Cut: TypeAlias = tuple[_Use, _Use, int, int]  # an arc's tail, head, item and pieces


class Arc(NamedTuple):
    """Cuts some pieces, at a cost. An arc into the sink also names the stock."""

    tail: int
    head: int
    counts: tuple[tuple[int, int], ...] = ()
    stock: int = NO_STOCK
    cost: int = 0


class _OutOfTimeError(Exception):
    """The clock ran out while a graph was being merged."""


def reduced_graph(
    prices: DualPrices, target: int | float, max_variables: int, budget: Budget
) -> list[Arc] | None:
    """A graph that holds a best plan if that costs at most `target`; `None` if it is too large."""
    order, least = prices.order, prices.least_for(target)
    max_arcs = _ARCS_A_VARIABLE * max_variables
    arcs = build_graph(order, prices.price, least, max_arcs, budget)
    if arcs is not None and order.offcuts and (offcut := prices.offcut):
        # Merged nodes forget a pattern's size, so those that keep an offcut pay for it arc by arc.
        price, least = offcut.net(order, prices.price), least - offcut.whole(order)
        kept = build_graph(order.keeping, price, least, max_arcs, budget, order.offcuts.rate)
        arcs = None if kept is None else _side_by_side(arcs, kept)
    variables = math.inf if arcs is None else len(arcs) * len(basic_frequencies(order.shop))
    if order.has_run_rules or not has_only_sums(order.shop):
        most = int(min(variables, max_variables)) // 2
        if (columns := prices.patterns_within(target, most, budget)) is not None:
            return graph_of_columns(order, columns)
    return arcs if variables <= max_variables else None


def graph_of_columns(order: Order, columns: Iterable[Column]) -> list[Arc]:
    """The graph in which each pattern is a single arc."""
    return [
        Arc(SOURCE, SINK, each.counts, each.stock, order.stock_cost({each: 1})) for each in columns
    ]


def _side_by_side(first: list[Arc], second: list[Arc]) -> list[Arc]:
    """Two graphs as one, which share only their source and their sink."""
    shift = max((arc.tail for arc in first), default=0)

    def moved(node: int) -> int:
        return node if node in (SOURCE, SINK) else node + shift

    arcs = [arc._replace(tail=moved(arc.tail), head=moved(arc.head)) for arc in second]
    return sorted(first + arcs)


def build_graph(
    order: Order, price: Ints, least_price: Ints, max_arcs: int, budget: Budget, rate: int = 0
) -> list[Arc] | None:
    """The arcs, tails rising, of the patterns that reach their stock's least price.

    A path costs what its stock does, plus `rate` for each unit of size. Arcs are counted in arrays
    before any is built. `None` means too many, too little budget, or rules that are not sums.
    """
    if not order.available.any():
        return []
    if not has_only_sums(order.shop):
        return None
    builder = _GraphBuilder(order, price, least_price, budget)
    try:
        return builder.merged_arcs(rate) if builder.add_items(max_arcs) else None
    except _OutOfTimeError:
        return None


class _GraphBuilder:
    """Finds the partial patterns that can still reach a least price, one item after another."""

    def __init__(self, order: Order, price: Ints, least_price: Ints, budget: Budget) -> None:
        shop = order.shop
        self._order, self._budget, self._least_price = order, budget, least_price
        self._knapsack = knapsack = Knapsack(order, price, every_item=True)
        usable = np.flatnonzero(order.available)
        self._stocks: list[int] = usable[np.argsort(shop.capacity[usable], kind="stable")].tolist()
        self._weight, self._room = as_upper_limits(shop)
        room = self._room[self._stocks]
        self._takes_previous: list[bool] = [False, *(room[:-1] <= room[1:]).all(axis=1).tolist()]
        self._widest = room.max(axis=0).clip(0)  # A floor does not bind a partial pattern.
        # Paths can hold more of an item than is needed, so only size bounds their pieces.
        pieces = self._widest[SIZE] // shop.size[-1]
        has_others = shop.rules.least[:, OTHERS:].any()
        self._weight[:, PIECES] = room[:, PIECES].min() < pieces or has_others
        self._counts_lengths = bool(room[:, LENGTHS].min() < knapsack.lengths)
        self._states, self._prices = np.zeros_like(room[:1]), np.zeros(1, np.int64)
        self._arcs: list[tuple[int, int, Ints]] = []  # item, pieces, tails

    def _use(self, item: int, pieces: int) -> _Use:
        use = [pieces * each for each in self._weight[item].tolist()]
        use[LENGTHS] = int(self._counts_lengths)
        return tuple(use)

    def add_items(self, max_arcs: int) -> bool:
        """Walk through all the items. False if there are too many arcs, or too little budget."""
        if not (table := self._knapsack.table(int(self._widest[SIZE]), FINEST - 1, self._budget)):
            return False
        self._table = table
        for row in range(len(self._knapsack.items)):
            if not self._add_item(row, max_arcs * _STATES_AN_ARC):
                return False
            if sum(len(tails) for *_, tails in self._arcs) > max_arcs:
                return False
        return True

    def _add_item(self, row: int, max_states: int) -> bool:
        goods, item = self._knapsack.goods, int(self._knapsack.items[row])
        states, prices = self._states, self._prices
        if min(goods.limit[row], max_states) * max(len(states), 100) > max_states:
            return False
        kept = self._promising(row + 1, states, prices)
        reached, earned = [states[kept]], [prices[kept]]
        single, passing = [], np.zeros(len(states), bool)
        for pieces in range(int(goods.limit[row]), 0, -1):
            if self._budget.exhausted():
                return False
            heads = states + self._use(item, pieces)
            gains = prices + min(pieces, goods.useful[row]) * goods.price[row]
            good = np.asarray((heads <= self._widest).all(axis=1))
            good[good] = self._promising(row + 1, heads[good], gains[good])
            reached.append(heads[good])
            earned.append(gains[good])
            passing |= good
            if self._counts_lengths:  # One arc holds all the pieces, so that it counts as a length.
                self._arcs.append((item, pieces, states[good]))
            else:
                single.append(states[passing] + self._use(item, pieces - 1))
        if single:
            tails = np.concatenate(single)
            self._arcs.append((item, 1, tails[_distinct(tails, tails[:, 0])]))
        states, prices = np.concatenate(reached), np.concatenate(earned)
        best = _distinct(states, prices)
        self._states, self._prices = states[best], prices[best]
        return True

    def _reaches(self, stock: int, row: int, states: Ints, prices: Ints) -> NDArray[np.bool_]:
        """Which partial patterns may reach this stock's least price with the items from `row`."""
        self._budget.spend(_WORK_A_PASS + _WORK_A_STATE * len(states))
        cells, step = self._table.cells, self._table.step
        room, pieces, lengths = (self._room[stock, at] - states[:, at] for at in range(OTHERS))
        layer, kind = pieces.clip(0, cells.shape[1] - 1), lengths.clip(0, cells.shape[2] - 1)
        hope = prices + cells[row, layer, kind, np.maximum(room, 0) // step]
        reaches: NDArray[np.bool_] = (room >= 0) & (hope >= self._least_price[stock])
        return reaches

    def _promising(self, row: int, states: Ints, prices: Ints) -> NDArray[np.bool_]:
        promising = np.zeros(len(states), bool)
        for stock in reversed(self._stocks):
            promising |= self._reaches(stock, row, states, prices)
            if promising.all():
                break
        return promising

    def merged_arcs(self, rate: int) -> list[Arc] | None:
        """The arcs, once nodes that allow the same are merged; `None` if the budget runs out."""
        cuts, ends = sorted(self._in_time(self._cuts())), self._ends()
        self._budget.spend(_WORK_AN_ARC * len(cuts))
        for backwards in (True, False):
            if self._budget.exhausted():
                return None
            labels = self._latest(cuts, ends) if backwards else self._earliest(cuts)
            merged = ((labels[a], labels[b], i, n) for a, b, i, n in cuts if b in labels)
            cuts = sorted(dict.fromkeys(self._in_time(merged)))
            ends = sorted({(labels[node], rank) for node, rank in ends})
        nodes = sorted({node for cut in cuts for node in cut[:2]})
        number = {node: at for at, node in enumerate(nodes)}
        # A node for each stock, shortest first. It leads to the next if all that fits there too.
        rungs = range(len(nodes) + 1, len(nodes) + 1 + len(self._stocks))
        cost = [rate * size for size in self._order.shop.size.tolist()]
        timely = self._in_time(cuts)
        arcs = [Arc(number[a], number[b], ((i, n),), cost=n * cost[i]) for a, b, i, n in timely]
        arcs += [Arc(number[node], rungs[rank]) for node, rank in ends]
        arcs += [Arc(rung - 1, rung) for rung in compress(rungs, self._takes_previous)]
        for rung, stock in zip(rungs, self._stocks, strict=True):
            arcs.append(Arc(rung, SINK, (), stock, self._order.costs[stock]))
        return sorted(arcs)

    def _cuts(self) -> Iterator[_Cut]:
        for item, pieces, tails in self._arcs:
            heads = tails + self._use(item, pieces)
            for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
                yield tuple(tail), tuple(head), item, pieces

    def _ends(self) -> list[tuple[_Use, int]]:
        """Each whole pattern's node, with the rank of the first stock of a chain that it fits."""
        states, ends = self._states, []
        for rank, stock in enumerate(self._stocks):
            if not self._takes_previous[rank]:
                open_ = states[:, SIZE] > 0
            here = open_ & (states <= self._room[stock]).all(axis=1)
            here &= self._reaches(stock, len(self._knapsack.items), states, self._prices)
            ends += [(tuple(state), rank) for state in states[here].tolist()]
            open_ &= ~here
        return ends

    def _latest(self, cuts: list[_Cut], ends: list[tuple[_Use, int]]) -> dict[_Use, _Use]:
        """For each node that leads anywhere, the most that a path may have used on reaching it."""
        labels, rooms = dict[_Use, _Use](), self._room[self._stocks].tolist()
        for node, rank in ends:
            labels[node] = tuple(map(min, rooms[rank], labels.get(node, rooms[rank])))
        use = cache(self._use)
        for tail, head, item, pieces in self._in_time(cuts[::-1]):
            if head in labels:
                label = tuple(map(sub, labels[head], use(item, pieces)))
                labels[tail] = tuple(map(min, label, labels.get(tail, label)))
        return labels

    def _earliest(self, cuts: list[_Cut]) -> dict[_Use, _Use]:
        """For each node, the most that any path has used on reaching it."""
        labels: dict[_Use, _Use] = {tail: (0,) * len(tail) for tail, *_ in cuts[:1]}
        use = cache(self._use)
        for tail, head, item, pieces in self._in_time(cuts):
            label = tuple(map(add, labels[tail], use(item, pieces)))
            labels[head] = tuple(map(max, label, labels.get(head, label)))
        return labels

    def _in_time(self, cuts: Iterable[_Cut]) -> Iterator[_Cut]:
        """The cuts, with a look at the clock now and then."""
        rest = iter(cuts)
        while some := list(islice(rest, _CUTS_A_LOOK)):
            if self._budget.clock.expired():
                raise _OutOfTimeError
            yield from some


def _distinct(states: Ints, merit: Ints) -> NDArray[np.intp]:
    """The index of each different state where its merit is greatest."""
    ranked = np.lexsort((-merit, *states.T))
    first = np.ones(len(ranked), bool)
    first[1:] = (states[ranked[1:]] != states[ranked[:-1]]).any(axis=1)
    return ranked[first]
