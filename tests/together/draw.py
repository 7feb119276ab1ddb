"""Seeded calls in which features meet, at sizes where every method has work to do.

A new feature joins here: a rule in `_machine`, stock in `_stocks`, an option in `_options`.
"""

import math
from fractions import Fraction
from random import Random
from typing import NamedTuple

import attrs

from cutstock import (
    DEFAULT_REDUCERS,
    BeamSearch,
    ExactFinish,
    ExchangeWalk,
    Item,
    Kombi,
    Machine,
    Problem,
    Rebuild,
    Stock,
)

BAR = 6000
_SEARCH = "max_open_stacks effort time_limit seed reducers threads should_stop"
TAKEN = {
    "solve": f"extra_objects setup_cost partial start {_SEARCH}",
    "tradeoff": f"max_extra_objects partial {_SEARCH}",
    "reduce_patterns": f"extra_objects setup_cost same_output {_SEARCH}",
    "solve_with_kombi": "partial time_limit should_stop",
    "minimize_objects": "partial effort time_limit should_stop",
}


class Call(NamedTuple):
    """One call. `start` is the problem of the old plan; `should_stop` is a number of polls."""

    function: str
    problem: Problem
    options: dict
    is_tiny: bool  # Brute force can solve it.
    haste: int  # Step 1 counts its work so many times over, and so gets through its stages sooner.


class _Dice(Random):
    def maybe(self, chance, value, otherwise=None):
        return value if self.random() < chance else otherwise


def draw(seed):
    """The call of a seed. Features are drawn apart, so some orders have no plan."""
    dice = _Dice(f"together {seed}")
    is_tiny = dice.random() < 0.25
    items = _items(dice, is_tiny)
    machine = _machine(dice, items, is_tiny)
    offcut_value = dice.maybe(0.3 + 0.3 * is_tiny, dice.choice([0.5, 0.8, 1]), 0)
    offcut_value *= machine.min_offcut is not None
    stocks = _stocks(dice, items, is_tiny)
    problem = Problem(items, stocks, machine=machine, offcut_value=offcut_value)
    function = dice.choices(list(TAKEN), [14, 2, 3, 0.4, 0.6])[0]
    options = _options(dice, problem, is_tiny)
    if function == "solve_with_kombi" and not is_tiny:  # CBC goes on until the time limit.
        options["time_limit"] = 2
    taken = TAKEN[function].split()
    options = {name: each for name, each in options.items() if name in taken and each is not None}
    return Call(function, problem, options, is_tiny, 1 if is_tiny else dice.maybe(0.9, 10, 1))


def _items(dice, is_tiny):
    if is_tiny:
        lengths, most = dice.sample(range(1100, 3500, 100), dice.choice([2, 3, 3, 4])), 4
    else:
        count = dice.choices([5, 8, 12, 18, 25, 40, 65, 135], [4, 6, 6, 6, 4, 2, 1, 0.3])[0]
        low, high = dice.choice([(150, 900), (200, 1500), (300, 3000), (900, 2400), (600, 4500)])
        lengths, most = dice.sample(range(low, high, 5), count), dice.choice([1, 2, 4, 10, 40, 300])
        most = dice.maybe(0.04, dice.choice([10**4, 10**9]), most)
    step = dice.maybe(0.1, Fraction(1, 16), 0)
    limited, valued = dice.choice([0, 0.5, 1, 1]), dice.maybe(0.25 + 0.2 * is_tiny, 0.3, 0)
    spare = dice.choice([0, 0, 1, 3, max(1, most // 10)])
    items = []
    for length in lengths:
        item = Item(length + step * dice.randrange(16), dice.randint(1, most))
        if dice.random() < valued:
            share = dice.choice([0.3, 0.6, 1])
            item = attrs.evolve(item, max_surplus=dice.randint(1, 2), surplus_value=share)
        elif dice.random() < limited:
            item = attrs.evolve(item, max_surplus=spare)
        items.append(item)
    if valued and dice.random() < 0.6:
        filler = dice.choice([lengths[0], 1000, 1500 if is_tiny else 400])
        limit = dice.randint(1, 2 if is_tiny else 3 * most)
        items.append(Item(filler, 0, max_surplus=limit, surplus_value=dice.choice([0.5, 1])))
    if dice.random() < 0.1:
        items.append(Item(items[0].length, 1, label="again", max_surplus=dice.choice([0, None])))
    return items + dice.maybe(0.05, [dice.choice([Item(9000, 2), Item(777, 0)])], [])


def _machine(dice, items, is_tiny):
    # Rules on runs leave few orders a plan, unless demands are large or surplus is free.
    is_roomy = is_tiny or all(item.demand > 5 or item.max_surplus is None for item in items)
    chance = 0.3 if is_roomy else 0.04
    return Machine(
        kerf=dice.maybe(0.5, dice.choice([3, 5, Fraction(25, 8)]), 0),
        trim=dice.maybe(0.3, dice.choice([20, 20, 600]), 0),
        min_offcut=dice.maybe(0.6, dice.choice([0, 500, 1200])),
        max_pieces=dice.maybe(0.2, dice.choice([2, 3, 5, 7])),
        max_distinct=dice.maybe(0.2, dice.randint(1, 4)),
        min_used=dice.maybe(0.15, dice.choice([1500, 3000, 5000]), 0),
        min_run=dice.maybe(chance, dice.randint(2, 4), 1),
        run_multiple=dice.maybe(chance / 2, dice.randint(2, 3), 1),
    )


def _stocks(dice, items, is_tiny):
    bars = math.ceil(sum(item.length * item.demand for item in items) / BAR)
    on_hand = dice.maybe(0.2, round(bars * dice.uniform(0.6, 1.5)))
    stocks = [Stock(BAR, cost=48, available=on_hand)]
    for length in dice.sample([4000, 5000, 7000, 8000], dice.maybe(0.3, 1 if is_tiny else 3, 0)):
        cost = round(length * dice.uniform(0.0075, 0.0085), dice.choice([0, 2]))
        stocks.append(Stock(length, cost=cost, available=dice.maybe(0.3, 1 + bars // 3)))
    size = dice.maybe(0.5, 1 if is_tiny else dice.choice([3, 9, 12, 20, 40, 100, 300]), 0)
    most, rate = dice.choice([1, 1, 1, 4]), dice.choice([0, 0, Fraction(1, 250)])
    for length in dice.sample(range(500, 5500), size):
        stocks.append(Stock(length, cost=length * rate, available=dice.randint(1, most)))
    if dice.random() < 0.1:  # A second lot of one stock, or one that has run out.
        twin = dice.choice(stocks)
        stocks.append(attrs.evolve(twin, available=dice.randint(0, 2), tags={"heat": "B"}))
    if dice.random() < 0.15:
        cost = dice.choice([None, None, 0])
        return [attrs.evolve(stock, cost=cost) for stock in stocks]
    return stocks


def _options(dice, problem, is_tiny):
    alone = [[BeamSearch()], [ExchangeWalk()], [Rebuild()], [ExactFinish()], [Kombi(1)]]
    stacks = 2 + min(6, len(problem.items) // 6)  # so few that the limit binds
    time_limit = dice.maybe(0.2, dice.choice([0, 0.02, 0.2, 1]))
    efforts = [0, 1 / 64, 1 / 64, 1 / 16, 1 / 16, 1 / 4, *[math.inf] * (time_limit is not None)]
    return {
        "extra_objects": dice.maybe(0.25, dice.randint(0, 3)),
        "max_extra_objects": dice.randint(0, 3),
        "setup_cost": dice.maybe(0.2, dice.choice([0, 0.5, 10, 150])),
        "partial": dice.maybe(0.35, True),
        "same_output": dice.maybe(0.4, True),
        "max_open_stacks": dice.maybe(
            0.3, dice.randint(1, 2) if is_tiny else dice.randint(2, stacks)
        ),
        "start": dice.maybe(0.25, _yesterdays(dice, problem)),
        "effort": 1 if is_tiny and dice.random() < 0.7 else dice.choice(efforts),
        "time_limit": time_limit,
        "should_stop": dice.maybe(0.1, round(10 ** dice.uniform(0, 3))),
        "seed": dice.randrange(100),
        "reducers": dice.maybe(0.2, dice.choice([*alone, [Kombi(), *DEFAULT_REDUCERS]])),
        "threads": dice.maybe(0.3, 2),
    }


def _yesterdays(dice, problem):
    """The problem before a change of its order, its rack or its rules, or before none."""
    first, *others = problem.items
    change = dice.choice(
        [
            {},
            {"items": others},
            {"items": [*others, attrs.evolve(first, demand=first.demand + 3)]},
            {"items": [*problem.items, Item(1234, 2)]},
            {"stock": [attrs.evolve(problem.stocks[0], available=None), *problem.stocks[2:]]},
            {"machine": Machine(min_offcut=problem.machine.min_offcut)},
        ]
    )
    return attrs.evolve(problem, **change)
