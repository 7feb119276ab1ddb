"""The kernels under tables of rules that no `Machine` gives, against a brute force."""

from collections import Counter
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from cutstock import (
    BeamSearch,
    ExactFinish,
    ExchangeWalk,
    Item,
    Kombi,
    Problem,
    Rebuild,
    SearchContext,
    Stock,
)
from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Column, Instance, ints
from cutstock._core.order import Order
from cutstock._core.pricing import best_patterns, list_patterns
from cutstock._core.relaxation import Relaxation
from cutstock._core.rules import asking, patterns, runs, table
from cutstock._core.shop import UNLIMITED
from cutstock._patterns.bounds import Goal
from cutstock._patterns.bounds_packing import packing_bound
from cutstock._patterns.exact.model import ExactModel
from cutstock._patterns.exact.outlines.search import OutlineSearch, work_to_list
from cutstock._patterns.exact.tree.search import TreeSearch
from cutstock._patterns.fill import IMPOSSIBLE, new_group
from cutstock._patterns.tidy import tidy
from tests.patterns.test_fill import call_fill

STOCKS = range(2)


class Case:
    """Random rules for two stocks, with arithmetic of its own, and a plan that keeps them.

    A pattern is a tuple of counts. Items 1 and 2 have one size, but not one length.
    """

    def __init__(self, seed, items, planted, longest_run):
        self.draw = draw = Random(seed)
        self.lengths = [*sorted(draw.sample(range(4, 6 + items), items - 1), reverse=True), 3]
        self.size = [self.lengths[1 if item == 2 else item] for item in range(items)]
        self.capacity = [3 * items + 6, 3 * items + draw.randint(2, 5)]
        self.costs = [3, draw.choice([2, 4])]
        steps = draw.choice([(1, 1), (1, 1), (1, 1), (2, 2), (1, 2), (2, 3)])
        self.frequencies = [(draw.choice([1, 1, 2, 3]), step) for step in steps]
        self._draw_rules(draw.random() < 0.5)
        while not all(self.valid):
            self._draw_rules(False)
        self.plan = {}
        while len(self.plan) < planted or not all(self.made(self.plan)):
            stock = draw.choice(STOCKS)
            counts = max(draw.choices(self.valid[stock], k=items - 2), key=sum)
            allowed = [n for n in range(1, 99) if self.allows(stock, n)]
            self.plan[stock, counts] = draw.choice(allowed[:longest_run])
        made = self.made(self.plan)
        self.demand = [max(1, n - draw.choice([0, 0, 1, 2])) for n in made]
        self.most = [draw.choice([n, n + 2, UNLIMITED]) for n in made]
        self.available = [UNLIMITED, draw.choice([UNLIMITED, self.objects(self.plan)[1] + 1])]

    def _draw_rules(self, floors):
        draw, items = self.draw, range(len(self.size))

        def ranges(lows, highs):
            return [(draw.choice(lows) * floors, draw.choice([*highs, 99])) for _ in STOCKS]

        self.ranges = {
            table.SIZE: [(draw.choice([0, room - 5]) * floors, 99) for room in self.capacity],
            table.PIECES: ranges([0, 0, 2], [3, 4, 5]),
            table.LENGTHS: ranges([0, 0, 0, 2], [2, 3]),
        }
        self.sums = [
            ([draw.choice([0, 1, 2, 9]) for _ in items], ranges([0, 1, 4], [8, 12, 20]))
            for _ in range(draw.randint(0, 2))
        ]
        self.counts = []
        for number in draw.choice([[], [3], [3], [70], [3, 70]]):
            groups = [draw.sample(items, draw.randint(1, 2)) for _ in range(number)]
            self.counts.append((groups, [draw.randint(-(-number // 2), number) for _ in STOCKS]))
        self.valid = [[c for c in self.fitting if self.holds(stock, c)] for stock in STOCKS]
        if not all(any(c[item] for each in self.valid for c in each) for item in items):
            self.valid = [[], []]

    @cached_property
    def fitting(self):
        found = [()]
        for size in self.size:
            rooms = [(each, self.capacity[0] - self.size_of(each)) for each in found]
            found = [(*each, n) for each, room in rooms for n in range(room // size + 1)]
        return found

    def size_of(self, counts):
        return sum(map(int.__mul__, self.size, counts))

    def holds(self, stock, counts, floors=True):
        own = [self.size_of(counts), sum(counts), sum(map(bool, counts))]
        totals = [*zip(own, self.ranges.values(), strict=True)]
        totals += [(sum(map(int.__mul__, weight, counts)), ends) for weight, ends in self.sums]
        return (
            floors <= own[0] <= self.capacity[stock]
            and all(ends[stock][0] * floors <= total <= ends[stock][1] for total, ends in totals)
            and all(
                sum(counts[group[0]] + counts[group[-1]] > 0 for group in groups) <= most[stock]
                for groups, most in self.counts
            )
        )

    def allows(self, stock, frequency):
        least, step = self.frequencies[stock]
        return frequency >= least and frequency % step == 0

    def made(self, plan):
        return [sum(c[item] * n for (_, c), n in plan.items()) for item in range(len(self.size))]

    def objects(self, plan):
        return [sum(n for (each, _), n in plan.items() if each == stock) for stock in STOCKS]

    def cost(self, plan):
        return sum(map(int.__mul__, self.costs, self.objects(plan)))

    def is_plan(self, plan):
        return (
            all(self.holds(*run) and self.allows(run[0], n) for run, n in plan.items())
            and all(map(int.__le__, self.demand, self.made(plan)))
            and all(map(int.__le__, self.made(plan), self.most))
            and all(map(int.__le__, self.objects(plan), self.available))
        )

    def dense(self, column):
        counts = dict(column.counts)
        return column.stock, tuple(counts.get(item, 0) for item in range(len(self.size)))

    def checked(self, found):
        plan = {self.dense(column): frequency for column, frequency in found.items()}
        assert self.is_plan(plan)
        return plan

    @cached_property
    def instance(self):
        """The problem without the rules, which every plan that keeps them is a plan of."""
        ends = zip(self.demand, self.most, strict=True)
        limits = [None if most == UNLIMITED else most - least for least, most in ends]
        lines = zip(self.lengths, self.demand, limits, strict=True)
        stocks = [
            Stock(length, cost=cost, available=None if count == UNLIMITED else count)
            for length, cost, count in zip(self.capacity, self.costs, self.available, strict=True)
        ]
        instance = Instance(Problem([Item(*line, max_surplus=n) for *line, n in lines], stocks))
        assert instance.shop.size.tolist() == self.lengths
        return instance

    @cached_property
    def shop(self):
        size = ints(self.size)
        rules = table.no_rules(size, len(STOCKS))
        for measure, ends in self.ranges.items():
            rules = table.with_range(rules, measure, *np.transpose(ends))
        for groups, most in self.counts:
            rules = table.with_count(rules, groups, ints(most))
        for weight, ends in self.sums:
            rules = table.with_sum(rules, ints(weight), *np.transpose(ends))
        rules = table.with_frequencies(rules, *np.transpose(self.frequencies))
        return self.instance.shop._replace(size=size, rules=rules)

    @cached_property
    def prices(self):
        worth = [max(map(self.size_of, each)) for each in self.valid]
        scale = max(map(Fraction, worth, self.costs))
        return Relaxation(ints(self.size), ints(worth), scale, Fraction(0), {})


def small(seed):
    for attempt in range(99):
        case = Case(f"{seed} {attempt}", items=4, planted=2, longest_run=1)
        if len(set(case.lengths)) == 4 and np.gcd.reduce(case.lengths) == 1:
            return case
    raise AssertionError


@pytest.mark.parametrize("seed", range(30))
def test_the_questions(seed):
    case = small(seed)
    shop, draw = case.shop, case.draw
    for stock in STOCKS:
        allowed = [n for n in range(1, 20) if case.allows(stock, n)]
        for n in range(12):
            assert runs.frequency_from(shop, stock, n) == min(f for f in allowed if f >= n)
            assert runs.frequency_up_to(shop, stock, n) == max(f * (f <= n) for f in allowed)
        for counts in draw.sample(case.fitting, 15):
            load, item = patterns.new_loads(shop), draw.randrange(len(counts))
            for each, count in enumerate(counts):
                patterns.add(shop, load, load, each, count, True)
            assert patterns.is_pattern(shop, stock, load) == case.holds(stock, counts)
            assert patterns.has_room(shop, stock, load) == case.holds(stock, counts, False)
            changed = {n: (*counts[:item], n, *counts[item + 1 :]) for n in range(9)}
            if case.holds(stock, counts, False):
                most = max(n for n in changed if case.holds(stock, changed[n], False))
                fits = patterns.fitting(shop, stock, load, item, not counts[item])
                assert fits == most - counts[item]
            if case.holds(stock, counts) and 0 < counts[item] < sum(counts):
                least = min(n for n in changed if case.holds(stock, changed[n]))
                spare = asking.spare_pieces(shop, stock, dict(enumerate(counts)), item)
                assert spare == counts[item] - least


@pytest.mark.parametrize("seed", range(60))
def test_the_knapsack_and_the_lister(seed):
    case = small(seed)
    order = Order(runs.at_any_frequency(case.shop), case.instance.costs)
    price = ints(case.draw.randint(-3, 9) for _ in case.size)
    priced = {
        (stock, counts): int(price @ np.minimum(counts, order.useful))
        for stock in STOCKS
        for counts in case.valid[stock]
        if (counts <= order.limit).all()
    }
    best = [max([0, *(p for (s, _), p in priced.items() if s == stock)]) for stock in STOCKS]
    offer = best_patterns(order, price, ints([0, 0]), Budget(Clock()))
    found = {column.stock: priced[case.dense(column)] for column in offer.columns}
    assert offer.worth.tolist() == [found.get(stock, 0) for stock in STOCKS] == best
    least = ints(each - 6 for each in best)
    listed = list_patterns(order, price, least, 999, Budget(Clock()))
    assert sorted(map(case.dense, listed)) == [r for r in priced if priced[r] >= least[r[0]]]


@pytest.mark.parametrize("seed", range(60))
def test_fill(seed):
    case = small(seed)
    draw, group = case.draw, new_group(case.shop, 2)
    for _ in range(5):
        slots = [(draw.choice(STOCKS), draw.randint(1, 2)) for _ in range(2)]
        needs = [
            n if n == m else draw.randint(0, min(n, 3))
            for n, m in zip(case.demand, case.most, strict=True)
        ]

        def supplies(pair, slots=slots, needs=needs):
            made = [a * slots[0][1] + b * slots[1][1] for a, b in zip(*pair, strict=True)]
            return all(map(int.__le__, needs, made)) and all(map(int.__le__, made, case.most))

        items = np.flatnonzero(needs)
        group.item[: len(items)], group.need[: len(items)] = items, ints(needs)[items]
        group.stock[:], group.frequency[:] = zip(*slots, strict=True)
        rows = call_fill(case.shop, group, len(items), 2, 10**6, 0)
        if rows == IMPOSSIBLE:
            assert not any(map(supplies, product(*(case.valid[stock] for stock, _ in slots))))
            continue
        counts = np.zeros((len(needs), 2), int)
        counts[group.item[:rows]] = group.counts[:rows]
        assert supplies(counts.T.tolist())
        assert all(map(case.holds, group.stock, counts.T.tolist()))


def least_costs(case, most_patterns):
    """By number of patterns, the least cost of a plan that has no more; `None` if there is none."""
    limited, ceiling = case.available[1] < UNLIMITED, case.cost(case.plan)
    enough = [n if m == UNLIMITED else m + 1 for n, m in zip(case.demand, case.most, strict=True)]
    choices = [
        ((*(n * each for each in counts), n * stock * limited), n * case.costs[stock])
        for stock, n in product(STOCKS, range(1, ceiling // 2 + 1))
        for counts in case.valid[stock]
        if case.allows(stock, n)
    ]
    gains, prices = map(np.array, zip(*choices, strict=True))
    states, costs, least = np.zeros((1, gains.shape[1]), int), np.zeros(1, int), [None]
    for _ in range(most_patterns):
        old, new = np.nonzero(costs[:, None] + prices <= ceiling)
        states = np.vstack([states, np.minimum(states[old] + gains[new], [*enough, 999])])
        costs = np.append(costs, costs[old] + prices[new])
        kept = np.flatnonzero((states <= [*case.most, case.available[1]]).all(axis=1))
        kept = kept[np.argsort(costs[kept], kind="stable")]
        kept = kept[np.unique(states[kept] @ 1000 ** np.arange(5), return_index=True)[1]]
        states, costs = states[kept], costs[kept]
        least.append(min(costs[(states[:, :-1] >= case.demand).all(axis=1)].tolist(), default=None))
    return least


def test_the_exact_searches_and_the_bound():
    answers = Counter()
    for seed in range(150):
        if (case := small(seed)).cost(case.plan) > 16:  # The brute force would take long.
            continue
        model = ExactModel(case.shop, case.costs, case.prices, False)
        least = least_costs(case, 3)
        for count in (1, 2, 3):
            cost = least[count] or case.cost(case.plan) + 1
            for goal in (Goal(count, cost - 1), Goal(count, cost))[: 2 if least[count] else 1]:
                exists = goal.cost == least[count]
                assert not exists or packing_bound(case.shop, case.costs, cost, None) <= count
                if not model.can_ask(goal):
                    assert case.frequencies[0][1] != case.frequencies[1][1]
                    continue
                searches = [TreeSearch(model, goal)]
                needs_all = least[count - 1] is None or least[count - 1] > goal.cost
                if needs_all and work_to_list(model, goal) is not None:
                    searches.append(OutlineSearch(model, goal))
                for search in searches:
                    found, _ = search.advance(10**9)
                    assert (found is not None, search.complete) == (exists, not exists), seed
                    if found:
                        assert case.cost(case.checked(found)) <= goal.cost
                        assert len(found) <= count
                    answers[type(search), exists] += 1
    assert len(answers) == 4
    assert min(answers.values()) >= 5, answers


def model_of(size, rules):
    """One piece of each size is wanted, from stock that is 10 long."""
    shop = Instance(Problem([Item(9 - at, 1) for at in range(len(size))], 10)).shop
    shop = shop._replace(size=ints(size), capacity=ints([10]), rules=rules)
    prices = Relaxation(shop.size, shop.capacity, Fraction(10), Fraction(0), {})
    return ExactModel(shop, [1], prices, False)


@pytest.mark.parametrize("shunned", [1, 2])
def test_slots_that_differ_only_in_their_groups_are_not_alike(shunned):
    size = [10, 6, 6, 4]
    rules = table.with_count(table.no_rules(ints(size), 1), [[shunned], [3]], 1)
    found, _ = OutlineSearch(model_of(size, rules), Goal(3, 3)).advance(10**9)
    assert Column(0, ((3 - shunned, 1), (3, 1))) in found


def test_surplus_that_lifts_any_sum_to_its_least_is_not_passed_over():
    rules = table.with_sum(table.no_rules(ints([3]), 1), 2, 5, UNLIMITED)
    found, _ = TreeSearch(model_of([3], rules), Goal(1, 1)).advance(10**9)
    assert found == {Column(0, ((0, 3),)): 1}


def reduced(case, reducer):
    """What a reducer makes of the case's plan. Every plan that it builds on the way is checked."""
    columns = (Column(s, tuple(p for p in enumerate(c) if p[1])) for s, c in case.plan)
    plan = case.instance.plan(dict(zip(columns, case.plan.values(), strict=True)))
    context = SearchContext(plan.cost, effort=0.02)
    space = context.workspace(plan)
    space._shop, space._prices = case.shop, lambda: case.prices
    space.plan = lambda found: case.checked(found) and case.instance.plan(found)
    return case.checked(space.runs(reducer(plan, context)))


@pytest.fixture(scope="module")
def larger():
    cases = [Case(seed, items=6, planted=7, longest_run=5) for seed in range(24)]
    return [case for case in cases if np.gcd.reduce(case.lengths) == 1]


@pytest.mark.parametrize(
    "reducer",
    [ExchangeWalk(), BeamSearch(), Rebuild(), ExactFinish(), Kombi(1), tidy],
    ids=lambda each: getattr(each, "__name__", type(each).__name__),
)
def test_reducers_keep_the_rules_and_still_gain(reducer, larger):
    cases = larger[:5] if reducer is tidy else larger  # It does much work, whatever the effort.
    assert sum(reduced(case, reducer) != case.plan for case in cases) >= 5


@pytest.mark.parametrize("seed", range(60))
def test_kombi_leaves_no_pair_that_could_be_merged(seed):
    case = small(seed)
    plan = reduced(case, Kombi(0, max_group=2))
    for pair in combinations(plan, 2):
        old, rest = {run: plan[run] for run in pair}, {r: plan[r] for r in plan if r not in pair}
        for stock in STOCKS:
            for counts in case.valid[stock]:
                new = {(stock, counts): sum(old.values())}
                assert not (
                    case.cost(new) <= case.cost(old)
                    and case.allows(stock, sum(old.values()))
                    and all(map(int.__ge__, case.made(new), case.made(old)))
                    and case.is_plan(Counter(rest) + Counter(new))
                )
