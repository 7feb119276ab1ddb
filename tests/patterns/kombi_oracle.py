"""What a merge is, under every shop rule, and a search for one by brute force."""

import math
import operator
from collections import Counter, defaultdict
from itertools import combinations

import attrs
from hypothesis import assume
from hypothesis import strategies as st

from cutstock import CuttingPlan, Item, Machine, Pattern, Problem, Run, Stock
from tests import oracle


def made_by(runs):
    made = Counter()
    for run in runs:
        for length, count in run.pattern.counts.items():
            made[length] += count * run.frequency
    return made


def objects_of(runs):
    return sum(run.frequency for run in runs)


def cost_of(problem, runs):
    return sum(oracle.object_cost(problem, run.pattern.stock) * run.frequency for run in runs)


def dearest(problem):
    return max(oracle.object_cost(problem, stock) for stock in problem.stocks)


def least_extra(plan, group, kombi, max_cost=math.inf, same_output=False):
    """The least t with which fewer runs can replace `group`; `None` if there is none."""
    problem, machine = plan.problem, plan.problem.machine
    limits, stocks = oracle.order(problem), problem.stocks
    made, cut = oracle.output(plan)
    if same_output:
        limits = {length: (made[length], made[length]) for length in limits}
    supply, rest = made_by(group), made - made_by(group)
    needs = [
        least - rest[length] if kombi.reuse_surplus else supply[length]
        for length, (least, _) in limits.items()
    ]
    rooms = [most - rest[length] for length, (_, most) in limits.items()]
    for stock in stocks:
        on_hand = cut[stock] if same_output else stock.available
        taken = cut[stock] - objects_of(run for run in group if run.pattern.stock == stock)
        needs.append(0)
        rooms.append(math.inf if on_hand is None else on_hand - taken)
    old, longest = objects_of(group), max(stock.length for stock in stocks)
    most = old + (0 if same_output else kombi.flexibility)

    # A state is the pieces made of each length, then the objects cut from each stock.
    tops = [
        max(0, need) if room == math.inf else math.inf
        for need, room in zip(needs, rooms, strict=True)
    ]
    tops[len(limits) :] = [math.inf] * len(stocks)

    def added(state, run):
        total = tuple(map(min, tops, map(operator.add, state, run)))
        to_make = sum(length * max(0, needs[at] - total[at]) for at, length in enumerate(limits))
        if to_make > longest * (most - sum(total[len(limits) :])):
            return None
        return total if all(map(operator.le, total, rooms)) else None

    nothing = (0,) * len(needs)
    runs = {
        added(nothing, [frequency * count for count in one_object])
        for stock, counts in oracle.patterns(problem)
        for one_object in [
            [*(counts.get(length, 0) for length in limits), *(each == stock for each in stocks)]
        ]
        for frequency in range(machine.min_run, most + 1)
        if frequency % machine.run_multiple == 0
    } - {None}
    # Runs are added least frequent first; the last must bring the objects up to the old count.
    by_frequency = defaultdict(list)
    for run in runs:
        by_frequency[sum(run[len(limits) :])].append(run)
    states = set(runs)
    for parts in range(2, len(group)):
        is_last = parts == len(group) - 1
        states |= {
            added(state, run)
            for state in states
            for cut in [sum(state[len(limits) :])]
            for frequency in range(-(-cut // (parts - 1)), most - cut + 1)
            if cut + frequency >= old or not is_last
            for run in by_frequency[frequency]
        } - {None}

    extras = []
    for state in states:
        objects = dict(zip(stocks, state[len(limits) :], strict=True))
        extra = sum(objects.values()) - old
        rise = sum(oracle.object_cost(problem, each) * objects[each] for each in stocks)
        rise -= cost_of(problem, group)
        affordable = rise <= min(extra * dearest(problem), max_cost - oracle.cost(plan))
        if extra >= 0 and affordable and all(a >= b for a, b in zip(state, needs, strict=True)):
            extras.append(extra)
    return min(extras, default=None)


def next_merge(plan, kombi, **limits):
    """The size of the smallest group that can be merged, and its least t; or `None`."""
    for size in range(2, kombi.max_group + 1):
        groups = combinations(plan.runs, size)
        if extras := {least_extra(plan, group, kombi, **limits) for group in groups} - {None}:
            return size, min(extras)
    return None


@st.composite
def full_plans(draw, rules=True):
    """Small plans of well-filled patterns, in which a merge often takes three or four runs."""
    random = draw(st.randoms(use_true_random=True))

    def sometimes(value, otherwise):
        return value if rules and random.random() < 0.25 else otherwise

    longest = random.randint(12, 24)
    lengths = random.sample(range(longest // 5 + 1, 2 * longest // 3), random.randint(3, 4))
    priced = sometimes(True, False)
    stocks = [
        Stock(length, cost=random.randint(0, 4) if priced else None)
        for length in {longest, sometimes(longest - random.randint(1, 5), longest)}
    ]
    machine = Machine(
        kerf=sometimes(1, 0),
        trim=sometimes(1, 0),
        max_pieces=sometimes(random.randint(2, 3), None),
        max_distinct=sometimes(random.randint(1, 2), None),
        min_used=sometimes(longest - random.randint(2, 6), 0),
        min_run=sometimes(2, 1),
        run_multiple=sometimes(2, 1),
    )
    patterns = oracle.patterns(
        Problem([Item(each, 1) for each in lengths], stocks, machine=machine)
    )
    assume(patterns)
    patterns.sort(key=lambda each: each[0].length - sum(a * b for a, b in each[1].items()))
    fullest = patterns[: random.choice([6, 9, 30])]
    runs = [
        Run(Pattern(*pattern), max(machine.min_run, machine.run_multiple * random.randint(1, 3)))
        for pattern in random.sample(fullest, min(len(fullest), random.choice([3, 4, 4, 5])))
    ]
    limited, counted, items = sometimes(True, False), sometimes(True, False), []
    for length, made in made_by(runs).items():
        surplus = min(made - 1, random.choice([0, 0, 1, 3]))
        limit = surplus + random.choice([0, 0, 1, 2]) if limited else None
        items.append(Item(length, made - surplus, max_surplus=limit))
    if counted:
        cut = [objects_of(run for run in runs if run.pattern.stock == each) for each in stocks]
        stocks = [
            attrs.evolve(stock, available=count + random.randint(0, 2))
            for stock, count in zip(stocks, cut, strict=True)
        ]
    return CuttingPlan(Problem(items, stocks, machine=machine), runs)
