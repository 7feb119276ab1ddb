"""A machine's rules in whole numbers. This is the one place that knows them by name."""

from typing import NamedTuple

from cutstock._core.rules.table import (
    LENGTHS,
    PIECES,
    SIZE,
    UNLIMITED,
    Rules,
    no_rules,
    with_frequencies,
    with_range,
    with_sum,
)
from cutstock._model import Length, Machine
from cutstock._native.jit import Floats, Ints


class Shop(NamedTuple):
    """A problem in whole numbers. Items are distinct lengths, longest first.

    A kerf is added to every piece and to every stock, so pieces fit when their sizes add up to at
    most the capacity. Sizes reach 1e18 and demands 1e12: their product does not fit in an int64.

    Attributes:
        size: By item, its length and a kerf.
        demand: By item, the least pieces to make.
        most: By item, the most pieces to make, or `UNLIMITED`.
        capacity: By stock, in the problem's order; 0 where the trim leaves nothing.
        available: By stock, the objects on hand, or `UNLIMITED`.
        cost: By stock, whole numbers held as floats, so that totals cannot overflow.
        kerf: The part of a size that is not used length; 0 unless `min_used` needs it.
        min_used: The least total of a pattern's sizes, each less `kerf`.
        max_pieces: The most pieces in a pattern, or `UNLIMITED`.
        max_distinct: The most items in a pattern, or `UNLIMITED`.
        min_run: The least frequency, which is a multiple of `run_multiple`.
        run_multiple: Every frequency is a multiple of this.

    Examples:
        >>> from cutstock import Item, Machine, Problem, SearchContext, minimize_objects
        >>> problem = Problem([Item(40, 3), Item(28, 6)], 100, machine=Machine(kerf=1))
        >>> plan = minimize_objects(problem).plan
        >>> shop = SearchContext(plan.cost).workspace(plan).shop
        >>> shop.size.tolist(), shop.demand.tolist(), shop.capacity.tolist()
        ([41, 29], [3, 6], [101])
    """

    size: Ints
    demand: Ints
    most: Ints
    capacity: Ints
    available: Ints
    cost: Floats
    kerf: int
    min_used: int
    max_pieces: int
    max_distinct: int
    min_run: int
    run_multiple: int


def limit(value: int | None) -> int:
    """A limit as kernels hold it."""
    return UNLIMITED if value is None else min(value, UNLIMITED)


def lengths_to_measure(machine: Machine) -> list[Length]:
    """What must be a whole number of units, beside each length with its kerf."""
    return [machine.kerf] if machine.min_used else []


def named_rules(machine: Machine, unit: Length, too_long: int) -> dict[str, int]:
    """The fields of `Shop` that are rules. No size is above `too_long`."""
    return {
        "kerf": min(machine.kerf // unit, too_long) if machine.min_used else 0,
        "min_used": min(-(-machine.min_used // unit), too_long),
        "max_pieces": limit(machine.max_pieces),
        "max_distinct": limit(machine.max_distinct),
        "min_run": -(-machine.min_run // machine.run_multiple) * machine.run_multiple,
        "run_multiple": machine.run_multiple,
    }


def rules_of(machine: Machine, size: Ints, capacity: Ints, unit: Length) -> Rules:
    """The machine's rules as a table, for pieces and stocks that are measured in `unit`."""
    named = named_rules(machine, unit, int(capacity.max()) + 1)
    rules = no_rules(size, len(capacity))
    rules = with_range(rules, PIECES, 0, named["max_pieces"])
    rules = with_range(rules, LENGTHS, 0, named["max_distinct"])
    kerf, used = named["kerf"], named["min_used"]
    if kerf and len(size):  # Kerfs take up room, but do not count as used.
        rules = with_sum(rules, (size - kerf).clip(0), used, UNLIMITED)
        used += -(-used // max(1, int(size.max()) - kerf)) * kerf
    rules = with_range(rules, SIZE, limit(used), UNLIMITED)
    return with_frequencies(rules, machine.min_run, machine.run_multiple)
