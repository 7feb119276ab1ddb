"""Closing a gap: the arc-flow model over the patterns that a good enough plan could hold."""

import logging
import math

from cutstock._core.budget import Budget
from cutstock._core.prices import DualPrices
from cutstock._core.rules.asking import basic_frequencies
from cutstock._core.rules.sums import has_only_sums
from cutstock._material.cbc import solve_program
from cutstock._material.flow import FlowModel
from cutstock._material.graph import Arc, build_graph, graph_of_columns, side_by_side
from cutstock._material.record import Record
from cutstock._model import Proof

_log = logging.getLogger("cutstock.cbc")

MAX_VARIABLES = 120_000
"""The largest model that is handed to CBC, which keeps it within its memory."""

_ARCS_A_VARIABLE = 3  # merging nodes seldom shrinks a graph by more
_MAX_TRUSTED = 10**9  # beyond this, CBC's tolerances amount to whole units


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
        arcs = None if kept is None else side_by_side(arcs, kept)
    variables = math.inf if arcs is None else len(arcs) * len(basic_frequencies(order.shop))
    if order.has_run_rules or not has_only_sums(order.shop):
        most = int(min(variables, max_variables)) // 2
        if (columns := prices.patterns_within(target, most, budget)) is not None:
            return graph_of_columns(order, columns)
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
