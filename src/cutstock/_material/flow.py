"""The arc-flow model of a graph, and the way back from its flow to runs."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from cutstock._core.budget import Budget
from cutstock._core.instance import Column, Runs
from cutstock._core.order import Order, joined
from cutstock._core.rules.asking import basic_frequencies, most_objects, stocks_allowing
from cutstock._core.shop import UNLIMITED
from cutstock._material.cbc import Constraint, Program, solve_program
from cutstock._material.graph import NO_STOCK, SINK, SOURCE, Arc
from cutstock._material.record import Record
from cutstock._model import Proof

_log = logging.getLogger("cutstock.cbc")

MAX_VARIABLES = 120_000
"""The largest model that is handed to CBC, which keeps it within its memory."""

_MAX_TRUSTED = 10**9  # beyond this, CBC's tolerances amount to whole units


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


class FlowModel:
    """Whole flows through a graph that meet an order, at a cost in a given range.

    A flow cannot see how often one path is used. So under rules on runs there is a copy of the
    graph for each basic frequency, whose sums give every allowed one. Where each pattern is a
    single arc, a flow of shortest runs and one of steps added to them do.
    """

    def __init__(self, order: Order, arcs: list[Arc], least: int, most: int | None) -> None:
        self._order = order
        # Each variable is the flow on an arc, a unit of which stands for `weight` objects.
        self._variables: list[tuple[int, Arc]] = []
        is_direct = all(arc.tail == SOURCE for arc in arcs)
        links = self._add_patterns(arcs) if is_direct else self._add_copies(arcs)
        costs = [weight * arc.cost for weight, arc in self._variables]
        costs += [each.cost for each in order.shortfalls]
        total = Constraint({at: cost for at, cost in enumerate(costs) if cost}, least, most)
        objects = _affordable_objects(order, most)
        enough = [objects // weight for weight, _ in self._variables]
        enough += [each.most for each in order.shortfalls]
        self.program = Program(costs, [*links, *self._quantities(), total], enough)

    def _add_patterns(self, arcs: list[Arc]) -> list[Constraint]:
        """Add variables for whole patterns. Returns the rows that allow steps only on a run."""
        shortest, step = self._order.shortest, self._order.lists.rules.step
        self._variables += [(shortest[arc.stock], arc) for arc in arcs]
        if not self._order.has_run_rules:
            return []
        self._variables += [(step[arc.stock], arc) for arc in arcs]
        steps = (shortest[arc.stock] // step[arc.stock] - 1 for arc in arcs)
        return [Constraint({at: n, len(arcs) + at: -1}, 0, None) for at, n in enumerate(steps)]

    def _add_copies(self, arcs: list[Arc]) -> list[Constraint]:
        """Add variables for the copies of a graph. Returns the rows that balance their nodes."""
        for weight in basic_frequencies(self._order.shop):
            if stocks := np.flatnonzero(stocks_allowing(self._order.shop, weight)).tolist():
                allowed = {NO_STOCK, *stocks}
                self._variables += [(weight, arc) for arc in arcs if arc.stock in allowed]
        terms: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for variable, (weight, arc) in enumerate(self._variables):
            terms[weight, arc.tail][variable] = -1
            terms[weight, arc.head][variable] = 1
        inner = (each for (_, node), each in terms.items() if node not in (SOURCE, SINK))
        return [Constraint(each, 0, 0) for each in inner]

    def _quantities(self) -> Iterator[Constraint]:
        order, shop = self._order, self._order.shop
        made: list[dict[int, int]] = [{} for _ in shop.size]
        cut: list[dict[int, int]] = [{} for _ in shop.capacity]
        for variable, (weight, arc) in enumerate(self._variables):
            for item, count in arc.counts:
                made[item][variable] = weight * count
            if arc.stock != NO_STOCK:
                cut[arc.stock][variable] = weight
        for variable, each in enumerate(order.shortfalls, len(self._variables)):
            made[each.item][variable] = 1
        for terms, need, most in zip(made, shop.demand.tolist(), order.most.tolist(), strict=True):
            yield Constraint(terms, need, most if most < UNLIMITED else None)
        for terms, available in zip(cut, shop.available.tolist(), strict=True):
            if available < UNLIMITED:
                yield Constraint(terms, None, available)
        for variable, each in enumerate(order.shortfalls, len(self._variables)):
            yield Constraint({variable: 1}, None, each.most)

    def runs(self, values: dict[int, int]) -> Runs:
        """The runs that a solution of the program stands for."""
        flows: dict[int, dict[Arc, int]] = defaultdict(dict)
        for variable, (weight, arc) in enumerate(self._variables):
            if values.get(variable):
                flows[weight][arc] = values[variable]
        return joined(
            (column, weight * width)
            for weight, flow in flows.items()
            for column, width in widest_paths(flow)
        )


def _affordable_objects(order: Order, max_cost: int | None) -> int:
    """No plan within the cost, and without a needless run, cuts more objects."""
    costs = order.keeping.costs if order.offcuts else order.costs
    affordable = [
        min(on_hand, max_cost // cost) if max_cost is not None and cost > 0 else on_hand
        for cost, on_hand in zip(costs, order.available.tolist(), strict=True)
    ]
    return int(min(sum(affordable), most_objects(order.shop)))


def widest_paths(flow: dict[Arc, int]) -> Iterator[tuple[Column, int]]:
    """Use up a balanced flow, whose arcs have rising tails. Widest first makes few patterns."""
    while flow:
        width: dict[int, int] = {SOURCE: UNLIMITED}
        entry: dict[int, Arc] = {}
        for arc, amount in flow.items():
            if (through := min(width[arc.tail], amount)) > width.get(arc.head, 0):
                width[arc.head], entry[arc.head] = through, arc
        counts: Counter[int] = Counter()
        node = SINK
        while node != SOURCE:
            arc = entry[node]
            counts.update(dict(arc.counts))
            flow[arc] -= width[SINK]
            if not flow[arc]:
                del flow[arc]
            node = arc.tail
        yield Column(entry[SINK].stock, tuple(sorted(counts.items()))), width[SINK]
