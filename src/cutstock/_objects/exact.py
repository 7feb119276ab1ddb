"""Closing a gap: the arc-flow model over the patterns that a good enough plan could hold."""

import logging
import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.instance import Column
from cutstock._core.jit import Ints
from cutstock._core.prices import Prices
from cutstock._core.pricing import PRICE_RANGE
from cutstock._model import Proof
from cutstock._objects.cbc import solve_program
from cutstock._objects.flow import FlowModel
from cutstock._objects.graph import Arc, build_graph, graph_of_columns, list_columns
from cutstock._objects.record import Record

_log = logging.getLogger("cutstock.cbc")

MAX_VARIABLES = 120_000
"""The largest model that is handed to CBC, which keeps it within its memory."""

_ARCS_A_VARIABLE = 3  # merging nodes seldom shrinks a graph by more
_STEPS_A_COLUMN = 20
_MAX_TRUSTED = 10**9  # beyond this, CBC's tolerances amount to whole units


def least_prices(prices: Prices, target: int | float) -> Ints:
    """By stock, the least price of a pattern in a plan that costs at most `target`.

    What a pattern falls short of its stock's cost and worth, each of its objects adds to the bound.
    """
    order, scale = prices.order, prices.scale
    if scale is None or math.isinf(target):
        return np.full_like(prices.worth, -4 * PRICE_RANGE)
    slack = (Fraction(target) - Fraction(prices.bound)) * scale / order.shop.min_run
    least = [
        math.ceil(max(worth, cost * scale) - slack)
        for worth, cost in zip(prices.worth.tolist(), order.costs, strict=True)
    ]
    return np.array([min(max(each, -4 * PRICE_RANGE), 4 * PRICE_RANGE) for each in least])


def reduced_graph(
    prices: Prices, target: int | float, max_variables: int, budget: Budget
) -> list[Arc] | None:
    """A graph that holds a best plan if that costs at most `target`; `None` if it is too large."""
    order, least = prices.order, least_prices(prices, target)
    arcs = build_graph(order, prices.price, least, _ARCS_A_VARIABLE * max_variables, budget)
    if arcs is None:
        return None
    variables = len(arcs) * order.shop.min_run
    if order.shop.min_run > 1:
        most = min(variables, max_variables) // 2
        columns = list_columns(arcs, order, _STEPS_A_COLUMN * most)
        if columns is not None and len(columns) <= most:
            return graph_of_columns(columns)
    return arcs if variables <= max_variables else None


def solve_graph(
    record: Record, arcs: list[Arc], target: int | float, budget: Budget, max_nodes: int | None
) -> bool:
    """Have CBC search a reduced graph for a plan up to `target`. False if CBC is out of order."""
    order = record.order
    model = FlowModel(order, arcs, int(record.bound), None if math.isinf(target) else int(target))
    answer = solve_program(model.program, budget.clock, max_nodes)
    least = target + 1
    if answer.values is not None:
        least = sum(model.program.costs[at] * value for at, value in answer.values.items())
        record.offer(model.runs(answer.values), wins_ties=True)
    if answer.complete and record.cost < least:
        _log.warning("CBC called a search complete that missed a known plan. It is not believed.")
        return False
    sizes = [int(order.shop.demand.max()), max(order.costs), 0 if math.isinf(least) else least]
    if answer.complete and max(sizes) <= _MAX_TRUSTED:
        record.raise_bound(least, Proof.CBC)
    return not answer.failed


def combine(record: Record, columns: Iterable[Column], budget: Budget, max_nodes: int) -> bool:
    """Have CBC search some patterns only, which proves nothing. False if CBC is out of order."""
    most = None if record.runs is None else int(record.target)
    model = FlowModel(record.order, graph_of_columns(columns), int(record.bound), most)
    answer = solve_program(model.program, budget.clock, max_nodes)
    if answer.values is not None:
        record.offer(model.runs(answer.values))
    return not answer.failed
