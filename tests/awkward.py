"""Accepted problems at the edges of what the library is built for, for tests and benchmarks."""

import random
from fractions import Fraction

from cutstock import CuttingPlan, Item, Machine, Pattern, Problem, Run, Stock


def _items(count, shortest, longest, most_demand=100, **options):
    draw = random.Random(count + shortest)
    lengths = draw.sample(range(shortest, longest + 1), count)
    return [Item(length, draw.randint(1, most_demand), **options) for length in lengths]


def _remnants(count):
    lengths = random.Random(count).sample(range(1_000, 6_000), count - 1)
    return [Stock(6_000, cost=60), *(Stock(n, cost=n // 200, available=1) for n in lengths)]


def _odd_fractions():
    items = [Item(Fraction(500 + 37 * at, 3 + at % 23), 10 + at) for at in range(60)]
    return Problem(items, 1_000, machine=Machine(kerf="1/8"))


def _in_tenths():
    items = [Item(Fraction(each.length, 10), each.demand) for each in _items(5_000, 2_000, 40_000)]
    return Problem(items, 6_000, machine=Machine(kerf=3.2))


def _many_lines():
    items = [Item(200 + 7 * (at % 300), 1, label=f"part {at}") for at in range(50_000)]
    return Problem(items, 6_000).without_surplus()


_EVERY_RULE = Machine(
    kerf=3, trim=20, max_pieces=7, max_distinct=3, min_used=3_900, min_run=4, run_multiple=2
)

PROBLEMS = {
    "40 lengths": lambda: Problem(_items(40, 10, 800), 1_000),
    "400 short lengths": lambda: Problem(_items(400, 100, 2_000), 10_000),
    "2,000 lengths": lambda: Problem(_items(2_000, 1_000, 70_000), 100_000),
    "5,000 lengths": lambda: Problem(_items(5_000, 1_000, 700_000), 1_000_000),
    "5,000 lengths in tenths": _in_tenths,
    "5,000 lengths with values": lambda: Problem(
        _items(5_000, 1_000, 700_000, max_surplus=0),
        1_000_000,
        machine=Machine(kerf=3, min_offcut=500),
        offcut_value=0.5,
    ),
    "near thirds, one each": lambda: Problem(_items(300, 25_001, 40_000, 1), 100_000),
    "stock of 10^18": lambda: Problem(_items(100, 10**16, 4 * 10**17), 10**18),
    "demands of 10^12": lambda: Problem(_items(100, 50, 4_000, 10**12, max_surplus=0), 10_000),
    "a million pieces a pattern": lambda: Problem(_items(40, 1, 2_000, 10**9), 10**9),
    "odd fractions": _odd_fractions,
    "2,000 stocks": lambda: Problem(_items(200, 200, 3_000, 30, max_surplus=0), _remnants(2_000)),
    "every machine rule": lambda: Problem(_items(200, 600, 2_900), 6_000, machine=_EVERY_RULE),
    "50,000 order lines": _many_lines,
}


def one_length_a_pattern(problem):
    """A poor plan with many patterns, for problems whose first stock is unlimited."""
    stock, machine, runs = problem.stocks[0], problem.machine, []
    for length, demand in problem.demand.items():
        fitting = (stock.length - machine.trim + machine.kerf) // (length + machine.kerf)
        count = min(fitting, machine.max_pieces or fitting)
        full, rest = divmod(demand, count)
        if machine.min_used:
            objects = max(machine.min_run, full + 1)
            runs.append(
                Run(Pattern(stock, {length: count}), objects + -objects % machine.run_multiple)
            )
        else:
            shares = [(count, full), (rest, 1)]
            runs += [Run(Pattern(stock, {length: n}), times) for n, times in shares if n and times]
    return CuttingPlan(problem, runs)
