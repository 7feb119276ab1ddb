"""The integer program of an order over some patterns, and the arrays of its search."""

import math
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.generation import solved_lp
from cutstock._core.instance import Column, Runs, ints
from cutstock._core.order import Order
from cutstock._core.rules.asking import most_objects
from cutstock._core.rules.runs import frequency_from
from cutstock._material.listed.simplex import Lp, Matrix
from cutstock._material.listed.tree import DEPTH, DOUBTS, TARGET, Domain, ListTree, search
from cutstock._native.jit import Floats, Ints

_MAX_ROWS = 250  # beyond this a dense inverse is too slow
_MAX_OBJECTS, _MAX_PIECES, _MAX_COST = 10**6, 10**9, 2**50  # floats tell whole numbers up to these
_MAX_DEPTH, _MAX_STACK = 400, 2**22  # the inverses on the way down take up to 32 MB
_TRAIL_A_VARIABLE = 20
_STEPS_A_TURN, _WORK_A_STEP = 1_000_000, 1.3
_WORK_A_PROGRAM, _WORK_A_PATTERN = 300_000, 2_500
_TASTE = 0.3  # how far the choice of a branch strays, so that no two searches are the same
_FIRST_EFFECT = 0.4


def _most_units(order: Order) -> int:
    """No plan without a needless run cuts more objects, or omits more pieces."""
    return most_objects(order.shop) + int(order.committed.sum()) + 1


def suits(order: Order) -> bool:
    """Whether an order is small enough for this search."""
    stocks, objects = np.count_nonzero(order.available), _most_units(order)
    return bool(
        np.count_nonzero(order.limit) + stocks * (2 if order.offcuts else 1) <= _MAX_ROWS
        and objects <= _MAX_OBJECTS
        and objects * int(order.limit.max()) <= _MAX_PIECES
        and objects * order.dearest <= _MAX_COST
    )


def few_patterns(
    order: Order, max_cost: int | float, most: int, budget: Budget
) -> list[Column] | None:
    """The patterns that plans up to a cost can hold, if the order suits and they are few enough."""
    if not suits(order):
        return None
    return solved_lp(order, budget).prices.patterns_within(max_cost, most, budget)


def search_patterns(
    order: Order,
    columns: Sequence[Column],
    costs: tuple[int | float, int | float],
    budget: Budget,
    rng: Random,
    *,
    exactly: bool,
    max_runs: int | None = None,
) -> tuple[Runs | None, bool]:
    """The best runs found of these patterns, and whether it is proved that none are better.

    Args:
        order: An order that `suits`.
        columns: The patterns.
        costs: A bound on cost, at which the search can end, and the most that is of interest.
        budget: The work to spend.
        rng: The source of the search's choices.
        exactly: Whether to make no piece above demand, where such pieces can be dropped. That
            narrows the search, and loses nothing if the patterns without them are listed too.
        max_runs: The most patterns to cut.
    """
    budget.spend(_WORK_A_PROGRAM + _WORK_A_PATTERN * len(columns))
    most = order.shop.demand if exactly and order.droppable else order.most
    if max_runs is not None:  # Dropping pieces from some objects of a run would add a pattern.
        most = order.shop.most
    if (program := _program(order, columns, most)) is None:
        return None, True
    matrix, lp, items = program
    unit = math.gcd(*matrix.cost.tolist()) or 1
    matrix.cost[:] //= unit
    objects, dearest = _most_units(order), max(1, order.dearest // unit)
    reach = 4.0 * (objects + int(order.limit.sum()) + 2)
    max_runs = len(columns) if max_runs is None else max_runs
    stocks, rules = ints(column.stock for column in columns), order.shop.rules
    frequencies = rules.shortest[stocks], rules.step[stocks]
    domain = Domain(len(columns), *frequencies, max_runs, items, float(dearest), reach)
    draw, variables = np.random.default_rng(rng.getrandbits(64)), len(matrix.cost) - len(lp.basis)
    # All the shading together stays well below a step of cost, so it loses no proof.
    matrix.shaded[:variables] -= min(0.4 / objects, 1e-4 * dearest) * draw.random(variables)
    matrix.shaded[:] += matrix.cost
    aim = min(int(min(costs[1], _MAX_COST)) // unit, objects * dearest)
    tree = _root(lp, aim, 1 + _TASTE * draw.random(len(matrix.cost)))
    state = tree.state
    while state[DEPTH] >= 0 and (int(state[TARGET]) + 1) * unit > costs[0]:
        if budget.exhausted():
            break
        budget.spend(_WORK_A_STEP * search(matrix, domain, lp, tree, _STEPS_A_TURN))
    runs = {column: n for column, n in zip(columns, tree.best.tolist(), strict=False) if n}
    complete = bool(state[DEPTH] < 0 and not state[DOUBTS])
    return (runs if state[TARGET] < aim else None), complete


def _variables(
    order: Order, columns: Sequence[Column]
) -> Iterator[tuple[list[tuple[int, int]], int, int]]:
    """The entries, cost and greatest value of each pattern, and then of each shortfall."""
    useful, demand = order.useful.tolist(), order.shop.demand.tolist()
    items, stocks = len(useful), len(order.costs)
    for column in columns:
        entries = [(item, min(n, useful[item])) for item, n in column.counts if useful[item]]
        times = max([1, *(-(-demand[item] // count) for item, count in entries)])
        if order.has_run_rules:
            times = frequency_from(order.lists, column.stock, times)
        entries.append((items + column.stock, 1))
        if credit := order.credit(column):
            entries.append((items + stocks + column.stock, 1))
        yield entries, order.costs[column.stock] - credit, times
    for item, cost, most in order.shortfalls:
        yield [(item, 1)], cost, min(most, demand[item])


def _program(
    order: Order, columns: Sequence[Column], most_pieces: Ints
) -> tuple[Matrix, Lp, int] | None:
    """The matrix, its LP with the totals as the basis, and its rows of items.

    Rows are as in `Master`, less the empty ones. `None` means that some row cannot be met.
    """
    shop, offcuts, variables = order.shop, order.offcuts, list(_variables(order, columns))
    ranges = [
        (shop.demand, most_pieces),
        (order.committed, order.available),
        *([(offcuts.least, offcuts.most)] if offcuts else []),
    ]
    low, high = (np.concatenate(side) for side in zip(*ranges, strict=True))
    row = ints(row for entries, _, _ in variables for row, _ in entries)
    count = ints(count for entries, _, _ in variables for _, count in entries)
    lengths, most = ints(len(each[0]) for each in variables), ints(each[2] for each in variables)
    reached = np.zeros_like(high)
    np.add.at(reached, row, count * np.repeat(most, lengths))
    high, used = np.minimum(high, reached), np.flatnonzero(reached)
    if (low > high).any():
        return None
    rows, size, ones = len(used), len(variables) + len(used), np.ones_like(used)
    matrix = Matrix(
        start=np.concatenate([[0], lengths, ones]).cumsum(),
        row=np.concatenate([np.searchsorted(used, row), np.arange(rows)]),
        amount=np.concatenate([count, -ones]),
        cost=np.concatenate([ints(each[1] for each in variables), 0 * ones]),
        shaded=np.zeros(size),
    )
    lp = _lp(np.concatenate([0 * most, low[used]]), np.concatenate([most, high[used]]), rows)
    return matrix, lp, int(np.count_nonzero(used < len(shop.size)))


def _lp(least: Ints, most: Ints, rows: int) -> Lp:
    size = len(least)
    return Lp(
        least=least,
        most=most,
        live=np.arange(size),
        value=np.zeros(size),
        reduced=np.zeros(size),
        slope=np.zeros(size),
        exact=np.zeros(size, np.int64),
        place=np.maximum(np.arange(size) - (size - rows), -1),
        basis=np.arange(size - rows, size),
        inverse=-np.eye(rows),
        dual=np.zeros(rows),
        scratch=np.zeros(rows),
        whole_dual=np.zeros(rows, np.int64),
    )


def _root(lp: Lp, target: int, taste: Floats) -> ListTree:
    size, rows = len(lp.least), len(lp.basis)
    depth = min(_MAX_DEPTH, _MAX_STACK // max(1, rows**2))
    return ListTree(
        state=ints([0, size, 0, target, 0, -1, 0]),
        branches=np.empty((depth, 5), np.int64),
        bases=np.empty((depth, rows), np.int64),
        inverses=np.empty((depth, rows, rows)),
        trail=np.empty((_TRAIL_A_VARIABLE * (size + depth), 3), np.int64),
        room=np.zeros(rows, np.int64),
        slacks=np.zeros(depth),
        effects=np.full((size, 2), _FIRST_EFFECT),
        taste=taste,
        best=np.zeros(size, np.int64),
    )
