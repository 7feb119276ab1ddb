"""The arc-flow model of a graph, and the way back from its flow to runs."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cutstock._core.instance import Column, Runs
from cutstock._core.order import Order, joined
from cutstock._core.shop import UNLIMITED
from cutstock._material.cbc import Program, Row
from cutstock._material.graph import NO_STOCK, SINK, SOURCE, Arc


class FlowModel:
    """Whole flows through a graph that meet an order, at a cost in a given range.

    A flow cannot see how often one path is used. So under `min_run` there is a copy of the graph
    for each frequency from the least to just under twice it, whose sums give every allowed one.
    Where each pattern is a single arc, a flow of least runs and one of objects added to them do.
    """

    def __init__(self, order: Order, arcs: list[Arc], least: int, most: int | None) -> None:
        self._order, self._arcs = order, arcs
        run = order.shop.min_run
        self._direct = all(arc.tail == SOURCE for arc in arcs)
        self._weights = [run, 1] if self._direct and run > 1 else list(range(run, 2 * run))
        costs = [weight * arc.cost for weight in self._weights for arc in arcs]
        omissions = [
            Row({len(costs) + at: 1}, None, each.most) for at, each in enumerate(order.shortfalls)
        ]
        costs += [each.cost for each in order.shortfalls]
        total = Row({at: cost for at, cost in enumerate(costs) if cost}, least, most)
        objects = _most_objects(order, most)
        enough = [objects // weight for weight in self._weights for _ in arcs]
        enough += [each.most for each in order.shortfalls]
        rows = [*self._balances(), *self._quantities(), *omissions, total]
        self.program = Program(costs, rows, enough)

    def _variables(self) -> Iterator[tuple[int, int, Arc]]:
        for copy, weight in enumerate(self._weights):
            for variable, arc in enumerate(self._arcs, copy * len(self._arcs)):
                yield variable, weight, arc

    def _balances(self) -> list[Row]:
        count, run = len(self._arcs), self._order.shop.min_run
        if self._direct:
            return [Row({at: run - 1, count + at: -1}, 0, None) for at in range(count) if run > 1]
        terms: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for variable, weight, arc in self._variables():
            terms[weight, arc.tail][variable] = -1
            terms[weight, arc.head][variable] = 1
        return [Row(each, 0, 0) for (_, node), each in terms.items() if node not in (SOURCE, SINK)]

    def _quantities(self) -> Iterator[Row]:
        order, shop = self._order, self._order.shop
        made: list[dict[int, int]] = [{} for _ in shop.size]
        cut: list[dict[int, int]] = [{} for _ in shop.capacity]
        for variable, weight, arc in self._variables():
            for item, count in arc.counts:
                made[item][variable] = weight * count
            if arc.stock != NO_STOCK:
                cut[arc.stock][variable] = weight
        for variable, each in enumerate(order.shortfalls, len(self._weights) * len(self._arcs)):
            made[each.item][variable] = 1
        for terms, demand, most in zip(
            made, shop.demand.tolist(), order.most.tolist(), strict=True
        ):
            yield Row(terms, demand, most if most < UNLIMITED else None)
        for terms, available in zip(cut, shop.available.tolist(), strict=True):
            if available < UNLIMITED:
                yield Row(terms, None, available)

    def runs(self, values: dict[int, int]) -> Runs:
        """The runs that a solution of the program stands for."""
        flows: dict[int, dict[Arc, int]] = defaultdict(dict)
        for variable, weight, arc in self._variables():
            if values.get(variable):
                flows[weight][arc] = values[variable]
        return joined(
            (column, weight * width)
            for weight, flow in flows.items()
            for column, width in widest_paths(flow)
        )


def _most_objects(order: Order, max_cost: int | None) -> int:
    """No plan within the cost, and without a needless run, cuts more objects."""
    costs = order.keeping.costs if order.offcuts else order.costs
    affordable = [
        min(on_hand, max_cost // cost) if max_cost is not None and cost > 0 else on_hand
        for cost, on_hand in zip(costs, order.available.tolist(), strict=True)
    ]
    return int(min(sum(affordable), 2 * order.shop.min_run * sum(order.shop.demand.tolist())))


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
