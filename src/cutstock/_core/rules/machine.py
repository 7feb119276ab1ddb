"""A machine's rules in whole numbers. This is the one place that knows them by name."""

from typing import NamedTuple

from cutstock._core.rules import table
from cutstock._core.rules.table import LENGTHS, PIECES, SIZE, UNLIMITED, Rules
from cutstock._core.shop import ShopData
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


def _kerf_and_least_used(machine: Machine, capacity: Ints, unit: Length) -> tuple[int, int]:
    too_long = int(capacity.max()) + 1
    kerf = machine.kerf // unit if machine.min_used else 0
    return min(kerf, too_long), min(-(-machine.min_used // unit), too_long)


def rules_of(machine: Machine, size: Ints, capacity: Ints, unit: Length) -> Rules:
    """The machine's rules as a table, for pieces and stocks that are measured in `unit`."""
    rules = table.no_rules(size, len(capacity))
    rules = table.with_range(rules, PIECES, 0, limit(machine.max_pieces))
    rules = table.with_range(rules, LENGTHS, 0, limit(machine.max_distinct))
    kerf, used = _kerf_and_least_used(machine, capacity, unit)
    if kerf and len(size):  # Kerfs take up room, but do not count as used.
        rules = table.with_sum(rules, (size - kerf).clip(0), used, UNLIMITED)
        used += -(-used // max(1, int(size.max()) - kerf)) * kerf
    rules = table.with_range(rules, SIZE, limit(used), UNLIMITED)
    return table.with_frequencies(rules, machine.min_run, machine.run_multiple)


def shop_view(shop: ShopData, machine: Machine, unit: Length) -> Shop:
    """What a user's reducer sees of a shop: the same arrays, and the rules by name."""
    kerf, min_used = _kerf_and_least_used(machine, shop.capacity, unit)
    most = shop.rules.most.min(axis=0).tolist()
    runs = int(shop.rules.shortest.max()), int(shop.rules.step.max())
    arrays = shop.size, shop.demand, shop.most, shop.capacity, shop.available, shop.cost
    return Shop(*arrays, kerf, min_used, most[PIECES], most[LENGTHS], *runs)
