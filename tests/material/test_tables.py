"""Tables of rules that no `Machine` gives yet, against a brute force that does not read them."""

import math
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest

from cutstock import Item, Problem, Stock
from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.greedy import first_fit
from cutstock._core.instance import Column, Instance, pieces_made
from cutstock._core.order import Order
from cutstock._core.prices import prices_by_size
from cutstock._core.rules import table
from cutstock._core.rules.table import LENGTHS, PIECES, SIZE, UNLIMITED
from cutstock._material.cbc import solve_program
from cutstock._material.flow import FlowModel
from cutstock._material.graph import build_graph, graph_of_columns
from cutstock._material.listed.program import search_patterns
from cutstock._material.record import Record
from cutstock._material.search import MaterialSearch
from tests.material.inline_cbc import inline_cbc
from tests.material.test_graph import paths


class Drawn:
    """An order under random rules, each of which is also kept as a test on plain counts."""

    def __init__(self, seed, items=3):
        self.draw = draw = Random(seed)
        self.stocks = stocks = draw.randint(1, 3)
        size = np.array(sorted((draw.randint(2, 7) for _ in range(items)), reverse=True))
        capacity, costs = self.by_stock(range(7, 15)), self.by_stock(range(1, 6))
        self.rules, self.tests = table.no_rules(size, stocks), []
        self.tests.append(lambda stock, counts: 0 < size @ counts <= capacity[stock])
        self.has_only_sums = True
        self.draw_ranges(size)
        for _ in range(draw.choice([0, 1, 1, 2])):
            self.draw_sum(items)
        if draw.random() < 0.3:
            self.draw_count(items)
        self.least, self.step = self.by_stock([1, 1, 2, 3]), self.by_stock([1, 1, 1, 2, 3])
        if draw.random() < 0.4 or items > 3:
            self.least = self.step = self.by_stock([1])
        demand = np.array([draw.randint(1, 5) for _ in size])
        plain = Problem([Item(n + 1, 1) for n in range(items)], [Stock(99)])
        shop = Instance(plain).shop._replace(
            size=size,
            demand=demand,
            most=np.array([draw.choice([UNLIMITED, UNLIMITED, n, n + 2]) for n in demand]),
            capacity=capacity,
            available=np.full(stocks, UNLIMITED),
            cost=costs.astype(float),
            rules=table.with_frequencies(self.rules, self.least, self.step),
        )
        self.order = Order(shop, tuple(costs.tolist()))

    def by_stock(self, values):
        return np.array([self.draw.choice(values) for _ in range(self.stocks)])

    def keep(self, measure, least, most):
        self.tests.append(lambda stock, counts: least[stock] <= measure(counts) <= most[stock])

    def draw_ranges(self, size):
        for measure, of_counts, lows, highs in [
            (SIZE, size.dot, [0, 5, 8], [UNLIMITED]),
            (PIECES, np.sum, [0, 0, 0, 2], [2, 3, UNLIMITED]),
            (LENGTHS, np.count_nonzero, [0] * 9 + [2], [1, 2, UNLIMITED]),
        ]:
            if self.draw.random() < 0.3:
                least, most = self.by_stock(lows), self.by_stock(highs)
                self.rules = table.with_range(self.rules, measure, least, most)
                self.keep(of_counts, least, most)
                self.has_only_sums &= measure != LENGTHS or not least.any()

    def draw_sum(self, items):
        weight = np.array([self.draw.randint(0, 3) for _ in range(items)])
        least, most = self.by_stock([0, 0, 0, 2]), self.by_stock([0, 3, 4, 6, UNLIMITED])
        self.rules = table.with_sum(self.rules, weight, least, most)
        self.keep(weight.dot, least, most)

    def draw_count(self, items):
        groups = [self.draw.sample(range(items), self.draw.randint(1, 2)) for _ in range(3)]
        most, self.has_only_sums = self.by_stock([1, 2]), False
        self.rules = table.with_count(self.rules, groups, most)
        self.keep(lambda counts: sum(counts[each].any() for each in groups), 0 * most, most)

    def is_pattern(self, column):
        counts = np.array(pieces_made({column: 1}, len(self.order.shop.size)))
        return all(test(column.stock, counts) for test in self.tests)

    def is_frequency(self, stock, frequency):
        return frequency >= self.least[stock] and frequency % self.step[stock] == 0

    def patterns(self):
        counts = product(*(range(14 // size + 1) for size in self.order.shop.size))
        pieces = [tuple(pair for pair in enumerate(each) if pair[1]) for each in counts]
        return set(filter(self.is_pattern, map(Column._make, product(range(self.stocks), pieces))))

    def check(self, runs, most):
        for column, frequency in runs.items():
            assert self.is_pattern(column)
            assert self.is_frequency(column.stock, frequency)
        assert (pieces_made(runs, len(most)) <= most).all()

    def least_cost(self, patterns):
        shop = self.order.shop
        demand, most = shop.demand.tolist(), shop.most.tolist()
        runs = {
            (tuple(pieces_made({each: n}, len(demand))), n * self.order.costs[each.stock])
            for each, n in product(patterns, range(1, 8))
            if self.is_frequency(each.stock, n)
        }

        @cache
        def rest(made):
            short = next((item for item, n in enumerate(made) if n < demand[item]), None)
            best = 0 if short is None else math.inf
            for pieces, cost in runs if short is not None else ():
                total = [a + b for a, b in zip(made, pieces, strict=True)]
                if pieces[short] and all(a <= b for a, b in zip(total, most, strict=True)):
                    capped = zip(total, demand, most, strict=True)
                    after = tuple(min(n, d) if m == UNLIMITED else n for n, d, m in capped)
                    best = min(best, cost + rest(after))
            return best

        return rest((0,) * len(demand))


@pytest.mark.parametrize("items", [3, 14])
def test_first_fit_keeps_any_table_and_so_does_the_move_to_cheaper_stock(items):
    plans = 0
    for seed in range(300):
        drawn = Drawn(seed, items)
        runs, record = first_fit(drawn.order, tight=Clock()), Record(drawn.order)
        drawn.check(runs, drawn.order.shop.most)
        record.offer(runs)
        drawn.check(record.runs or {}, drawn.order.shop.most)
        plans += record.runs is not None
    assert plans > 75


def test_the_graph_and_the_listed_search_keep_any_table():
    plans = 0
    for seed in range(150):
        drawn, budget = Drawn(seed), Budget(Clock())
        order, valid = drawn.order, drawn.patterns()
        needed = sorted(each for each in valid if order.fitted(each) == each)
        least, prices = drawn.least_cost(valid), prices_by_size(order)
        arcs = build_graph(order, prices.price, prices.least_for(math.inf), 10**4, budget)
        assert (arcs is not None) == drawn.has_only_sums, seed
        assert arcs is None or set(needed) <= set(paths(arcs)) <= valid, seed
        runs, complete = search_patterns(
            order, needed, (0, math.inf), budget, Random(0), exactly=False
        )
        assert complete, seed
        found = [runs]
        for graph in (arcs, graph_of_columns(order, needed)) if seed < 40 else ():
            if graph:
                model = FlowModel(order, graph, 0, None)
                with inline_cbc:
                    values = solve_program(model.program, Clock()).values
                found.append(values and model.runs(values))
        for runs in found:
            assert (order.cost(runs) if runs else math.inf) == least, seed
            drawn.check(runs or {}, order.most)
        plans += least < math.inf
    assert plans > 60


@pytest.mark.parametrize("stages", [MaterialSearch.run, MaterialSearch.run_arc_flow])
def test_all_of_step_1_finds_and_proves_the_least_cost_under_any_table(stages):
    for seed in range(40):
        drawn = Drawn(seed)
        record = Record(drawn.order)
        with inline_cbc:
            stages(MaterialSearch(record, Budget(Clock())), lambda: False)
        drawn.check(record.runs or {}, drawn.order.shop.most)
        assert record.bound == record.cost == drawn.least_cost(drawn.patterns()), seed
