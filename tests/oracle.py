"""Brute force for small problems, under every shop rule.

It reads only the fields of the values and does its own arithmetic, so it shares no mistake with
the library. Four lengths with demands up to five take a few tenths of a second.
"""

import math
from collections import Counter
from fractions import Fraction
from functools import cache, lru_cache

from cutstock import CuttingPlan, Pattern, Run


def order(problem):
    """`{length: (least, most)}` pieces, longest first. Items of demand 0 play no part."""
    limits = {}
    for item in sorted(problem.items, key=lambda item: -item.length):
        if item.demand:
            least, most = limits.get(item.length, (0, 0))
            surplus = math.inf if item.max_surplus is None else item.max_surplus
            limits[item.length] = least + item.demand, most + item.demand + surplus
    return limits


def object_cost(problem, stock):
    """A stock's cost, or its length where it has none or all stock is free."""
    priced = any(each.cost for each in problem.stocks)
    return stock.cost if priced else stock.length


def has_room(machine, stock, counts):
    """Whether `{length: count}` keeps the rules that more pieces could only break."""
    pieces = sum(counts.values())
    used = sum(length * count for length, count in counts.items())
    return (
        stock.length - machine.trim - used - (pieces - 1) * machine.kerf >= 0
        and pieces <= (machine.max_pieces or math.inf)
        and len(counts) <= (machine.max_distinct or math.inf)
    )


def is_pattern(machine, stock, counts):
    """Whether the machine can cut `{length: count}` from the stock."""
    used = sum(length * count for length, count in counts.items())
    return used > 0 and used >= machine.min_used and has_room(machine, stock, counts)


def patterns(problem):
    """Every `(stock, {length: count})` that the machine can cut, whatever the quantities."""
    found = []
    for stock in problem.stocks:
        fills = [{}]
        for length in order(problem):
            for fill in list(fills):
                count = 1
                while has_room(problem.machine, stock, {**fill, length: count}):
                    fills.append({**fill, length: count})
                    count += 1
        found += [(stock, fill) for fill in fills if is_pattern(problem.machine, stock, fill)]
    return found


def output(plan):
    """The pieces made by length and the objects cut by stock: what `same_output` keeps."""
    made, objects = Counter(), Counter()
    for run in plan.runs:
        objects[run.pattern.stock] += run.frequency
        for length, count in run.pattern.counts.items():
            made[length] += count * run.frequency
    return made, objects


def cost(plan):
    """The cost of a plan's objects."""
    return sum(object_cost(plan.problem, stock) * cut for stock, cut in output(plan)[1].items())


def check(plan, problem=None):
    """Assert that the plan keeps every rule of `problem`, or else of its own."""
    problem = problem or plan.problem
    machine, limits = problem.machine, order(problem)
    made, objects = output(plan)
    seen = set()
    for run in plan.runs:
        stock, counts = run.pattern.stock, dict(run.pattern.counts.items())
        assert stock in problem.stocks, f"{run} is cut from an unknown stock"
        assert min(counts.values()) > 0, f"{run} has an empty count"
        assert is_pattern(machine, stock, counts), f"{run} cannot be cut"
        assert run.frequency >= machine.min_run, f"{run} is too short"
        assert run.frequency % machine.run_multiple == 0, f"{run} is not a whole multiple"
        seen.add((stock, frozenset(counts.items())))
    assert len(seen) == len(plan.runs) == plan.pattern_count, "patterns are miscounted"
    assert made.keys() == limits.keys(), f"{list(made)} are made, {list(limits)} are ordered"
    for length, (least, most) in limits.items():
        assert least <= made[length] <= most, f"{made[length]} of length {length} are made"
    for stock, cut in objects.items():
        assert stock.available is None or cut <= stock.available, f"{stock} runs out"
    assert plan.object_count == objects.total(), "objects are miscounted"
    assert plan.cost == cost(plan), "the cost is miscounted"


class _Search:
    """Every plan, run by run. A state is the pieces needed, the pieces allowed, the objects left.

    Some run makes the first length still needed, so that run can be the next. A pattern taken
    twice is one valid run counted twice, which never hides a better plan.
    """

    def __init__(self, problem, output_of=None):
        limits = order(problem)
        left = [math.inf if each.available is None else each.available for each in problem.stocks]
        self.all_objects = output_of is not None
        if output_of is not None:
            made, objects = output(output_of)
            limits = {length: (made[length], made[length]) for length in limits}
            left = [objects[stock] for stock in problem.stocks]
        self.problem = problem
        self.lengths = list(limits)
        self.start = (
            tuple(least for least, _ in limits.values()),
            tuple(most for _, most in limits.values()),
            tuple(left),
        )
        self.columns = [
            (problem.stocks.index(stock), tuple(counts.get(length, 0) for length in limits))
            for stock, counts in patterns(problem)
        ]

    def steps(self, state, item):
        """`{(next state, stock, frequency): counts}` for each useful run that makes `item`."""
        need, allowed, left = state
        machine, found = self.problem.machine, {}
        least = math.ceil(Fraction(machine.min_run, machine.run_multiple)) * machine.run_multiple
        for stock, counts in self.columns:
            frequency = least
            while counts[item] and frequency <= left[stock]:
                room = tuple(a - c * frequency for a, c in zip(allowed, counts, strict=True))
                if min(room) < 0:
                    break
                rest = tuple(max(0, n - c * frequency) for n, c in zip(need, counts, strict=True))
                objects = (*left[:stock], left[stock] - frequency, *left[stock + 1 :])
                found.setdefault(((rest, room, objects), stock, frequency), counts)
                if not any(n and c for n, c in zip(rest, counts, strict=True)):
                    break
                frequency += machine.run_multiple
        return found

    def cheapest(self, prices):
        """`{runs: (least price, those runs)}`, each entry cheaper than all with fewer runs."""

        @cache
        def finish(state):
            need, _, left = state
            if not any(need):
                return {} if self.all_objects and any(left) else {0: (0, ())}
            best = {}
            first = next(item for item, pieces in enumerate(need) if pieces)
            for (after, stock, frequency), counts in self.steps(state, first).items():
                for size, (price, runs) in finish(after).items():
                    price += prices[stock] * frequency
                    if size + 1 not in best or price < best[size + 1][0]:
                        best[size + 1] = price, (*runs, (stock, counts, frequency))
            return {
                size: entry
                for size, entry in best.items()
                if all(entry[0] < other[0] for fewer, other in best.items() if fewer < size)
            }

        return finish(self.start)

    def plan(self, runs):
        def pattern(stock, counts):
            pairs = [pair for pair in zip(self.lengths, counts, strict=True) if pair[1]]
            return Pattern(self.problem.stocks[stock], pairs)

        return CuttingPlan(self.problem, [Run(pattern(s, c), times) for s, c, times in runs])


@lru_cache(maxsize=64)
def _best(problem, output_of):
    search = _Search(problem, output_of)
    best = search.cheapest([object_cost(problem, stock) for stock in problem.stocks])
    return search, [(price, size, runs) for size, (price, runs) in sorted(best.items())][::-1]


def frontier(problem, *, output_of=None):
    """`[(cost, patterns)]`: cost strictly rising, patterns strictly falling; empty if infeasible.

    With `output_of`, only plans that make that plan's pieces from that plan's objects count.
    """
    return [(price, size) for price, size, _ in _best(problem, output_of)[1]]


def frontier_plans(problem, *, output_of=None):
    """A plan for each point of `frontier`."""
    search, points = _best(problem, output_of)
    return [search.plan(runs) for _, _, runs in points]


def feasible(problem):
    """Whether any valid plan exists."""
    return bool(frontier(problem))


def least_cost(problem):
    """The least cost of a valid plan, or `None` if there is none."""
    return min((price for price, _ in frontier(problem)), default=None)


def fewest_patterns(problem, max_cost=math.inf, *, output_of=None):
    """The fewest patterns of a valid plan that costs at most `max_cost`, or `None`."""
    points = frontier(problem, output_of=output_of)
    return min((size for price, size in points if price <= max_cost), default=None)


def fewest_objects(problem):
    """The fewest objects of a valid plan, whatever it costs, or `None`."""
    best = _Search(problem).cheapest([1] * len(problem.stocks))
    return min((objects for objects, _ in best.values()), default=None)


def most_ordered_length(problem):
    """The most ordered length that valid runs can cut when demand need not be met."""
    search = _Search(problem)
    seen, pending = {search.start}, [search.start]
    while pending:
        state = pending.pop()
        needed = [item for item, pieces in enumerate(state[0]) if pieces]
        reached = {after for item in needed for after, _, _ in search.steps(state, item)} - seen
        seen |= reached
        pending += reached

    def length_of(pieces):
        return sum(length * count for length, count in zip(search.lengths, pieces, strict=True))

    return length_of(search.start[0]) - min(length_of(need) for need, _, _ in seen)
