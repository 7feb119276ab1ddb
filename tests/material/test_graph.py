import math
from collections import Counter
from functools import partial

from hypothesis import example, given, settings

from cutstock import Item, Machine, Problem, cutgen
from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Column, Instance
from cutstock._core.prices import prices_by_size
from cutstock._material.flow import widest_paths
from cutstock._material.graph import SINK, SOURCE, Arc, build_graph, reduced_graph
from cutstock._material.orders import Costing
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from tests import oracle
from tests.material.problems import TIGHT


def paths(arcs, node=SOURCE, counts=()):
    for arc in (arc for arc in arcs if arc.tail == node):
        total = Counter(dict(counts)) + Counter(dict(arc.counts))
        if arc.head == SINK:
            yield Column(arc.stock, tuple(sorted(total.items())))
        else:
            yield from paths(arcs, arc.head, total.items())


@settings(max_examples=300)
@given(TIGHT)
@example(Problem([Item(4, 1), Item(3, 1), Item(2, 1)], 10, machine=Machine(max_pieces=3)))
@example(
    Problem([Item(6, 1), Item(4, 1), Item(3, 1), Item(2, 1)], 11, machine=Machine(max_pieces=3))
)
def test_every_path_is_a_pattern_and_every_needed_pattern_is_a_path(problem):
    instance = Instance(problem)
    order = Costing(instance).order
    if not order.available.any():
        return
    prices = prices_by_size(order)
    arcs = build_graph(order, prices.price, prices.least_for(math.inf), 10**4, Budget(Clock()))
    valid = {
        Column(
            problem.stocks.index(stock),
            tuple((instance.lengths.index(length), count) for length, count in counts.items()),
        )
        for stock, counts in oracle.patterns(problem)
    }
    needed = {each for each in valid if order.fitted(each) == each and order.available[each.stock]}
    assert needed <= set(paths(arcs)) <= valid
    assert needed == set(prices.patterns_within(math.inf, 10**4, Budget(Clock())))


def test_reduced_costs_leave_a_small_part_of_the_graph():
    search = MaterialSearch(
        Record(Costing(Instance(cutgen.instances(4, count=1)[0])).order), Budget(Clock())
    )
    search.solve_lp()
    prices, budget = search.root.prices, Budget(Clock())
    whole = reduced_graph(prices, math.inf, 10**5, budget)
    assert len(reduced_graph(prices, prices.bound, 10**5, budget)) < len(whole)
    assert reduced_graph(prices, math.inf, len(whole) - 1, budget) is None


def test_a_huge_graph_is_refused_before_it_is_built():
    items = [Item(10**7 + 7**at % 10**7, 100) for at in range(20, 60)]
    order, budget = Costing(Instance(Problem(items, 10**9))).order, Budget(Clock())
    assert reduced_graph(prices_by_size(order), math.inf, 1_000, budget) is None


def test_flow_is_decomposed_widest_first():
    one, two, three, four = (((item, 1),) for item in range(4))
    flow = {
        Arc(0, 1, one): 1,
        Arc(0, 1, two): 9,
        Arc(1, 2, three): 9,
        Arc(1, 2, four): 1,
        Arc(2, SINK, (), 0): 10,
    }
    assert list(widest_paths(flow)) == [(Column(0, two + three), 9), (Column(0, one + four), 1)]


def test_a_graph_that_the_clock_cuts_short_is_never_handed_on(monkeypatch):
    monkeypatch.setattr("cutstock._material.graph._CUTS_A_LOOK", 3)
    order = Costing(Instance(Problem([Item(n, 3) for n in (9, 7, 5, 4, 3)], 20))).order
    prices, graphs = prices_by_size(order), []
    for looks in range(100):
        clock, left = Clock(), iter([1] * looks)
        clock.remaining = partial(next, left, 0)
        arcs = build_graph(order, prices.price, prices.least_for(math.inf), 10**4, Budget(clock))
        assert (arcs is None) == clock.timed_out
        graphs.append(arcs)
    assert graphs[0] is None
    assert graphs[-1]
    assert all(each in (None, graphs[-1]) for each in graphs)
