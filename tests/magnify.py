"""Problems with huge numbers, made from small ones so that brute force still speaks for them."""

import math

import attrs

from cutstock import Problem
from tests import oracle


def finer(problem, steps):
    """The same patterns at the same costs, on stock that is up to `steps` units long.

    Each piece grows by one unit, so that no common factor is left. The stock grows by more than
    all its pieces do, and by less than one old unit.
    """
    machine = problem.machine
    rules = {name: getattr(machine, name) for name in ("kerf", "trim", "min_used")}
    numbers = [each.length for each in (*problem.items, *problem.stocks)] + [*rules.values()]
    whole = math.lcm(*(number.denominator for number in numbers))
    old_unit = steps // ((max(numbers) + machine.kerf) * whole + 1)
    factor = whole * old_unit
    items = [attrs.evolve(item, length=item.length * factor + 1) for item in problem.items]
    stocks = [
        attrs.evolve(
            stock,
            length=stock.length * factor + old_unit // 2,
            cost=oracle.object_cost(problem, stock),
            label=str(number),
        )
        for number, stock in enumerate(problem.stocks)
    ]
    rules = {name: length * factor for name, length in rules.items()}
    return Problem(items, stocks, machine=attrs.evolve(machine, min_offcut=None, **rules))


def larger(problem, times, short=0):
    """A problem that every plan of `problem` solves when its frequencies are multiplied by `times`.

    Demands are `short` below their multiple, so that no common factor is left.
    """
    items = [
        attrs.evolve(
            item,
            demand=item.demand * times - short,
            max_surplus=None if item.max_surplus is None else item.max_surplus * times + short,
        )
        for item in problem.items
        if item.demand
    ]
    stocks = [
        attrs.evolve(stock, available=stock.available and stock.available * times)
        for stock in problem.stocks
    ]
    return Problem(items, stocks, machine=problem.machine)
