"""What a plan costs, once its offcuts and its surplus are given their value."""

from collections.abc import Sequence

from cutstock._model.item import Item
from cutstock._model.length_map import LengthMap
from cutstock._model.numbers import Length, simplest, sum_of_multiples
from cutstock._model.pattern import Pattern, Run, losses_of
from cutstock._model.problem import Problem
from cutstock._model.rules import objects_by_stock
from cutstock._model.stock import Stock


def valued_items(problem: Problem) -> tuple[Item, ...]:
    """The items whose surplus is worth something, fillers among them, greatest value first."""
    return problem._valued_items


def has_values(problem: Problem) -> bool:
    """Whether a plan's cost can differ from that of its stock."""
    return bool(problem.offcut_value or valued_items(problem))


def offcut_worth(problem: Problem, length: Length) -> Length:
    """What a remainder is worth. Only what lies beyond `min_offcut` counts.

    Credit for the whole length would fill the rack with short pieces that no job takes.
    """
    if not problem.offcut_value:
        return 0
    return simplest(problem.offcut_value * problem.price * _valued_part(problem, length))


def _valued_part(problem: Problem, length: Length) -> Length:
    return max(0, length - (problem.machine.min_offcut or 0))


def stock_charge(problem: Problem, stock: Stock) -> Length:
    """What taking an object counts as. A free remnant is charged what it is worth on the rack."""
    return max(problem.cost_of(stock), offcut_worth(problem, stock.length))


def pattern_cost(problem: Problem, pattern: Pattern) -> Length:
    """What cutting one object counts as, less the worth of its offcut."""
    return _cost_of_objects(problem, [Run(pattern, 1)])


def _cost_of_objects(problem: Problem, runs: Sequence[Run]) -> Length:
    cut = objects_by_stock(runs).items()
    charge = sum_of_multiples((stock_charge(problem, stock), objects) for stock, objects in cut)
    if not problem.offcut_value:
        return charge
    kept = sum_of_multiples(
        (_valued_part(problem, losses_of(run.pattern, problem.machine).offcut), run.frequency)
        for run in runs
    )
    return simplest(charge - problem.offcut_value * problem.price * kept)


def surplus_worth(problem: Problem, surplus: LengthMap) -> Length:
    """What some surplus is worth. Within a length it goes first to the item of greatest value."""
    left, lengths = dict(surplus.items()), 0
    for item in valued_items(problem):
        if taken := min(left.get(item.length, 0), item.max_surplus or 0):
            left[item.length] -= taken
            lengths += item.surplus_value * item.length * taken  # type: ignore[assignment]
    return lengths * problem.price


def cost_of_runs(problem: Problem, runs: Sequence[Run], surplus: LengthMap) -> Length:
    """The cost of runs that make this surplus."""
    cost = _cost_of_objects(problem, runs)
    return simplest(cost - surplus_worth(problem, surplus) if valued_items(problem) else cost)
