"""The problem as kernels see it, and as a user's reducer does."""

from typing import NamedTuple

from cutstock._core.rules.table import UNLIMITED as UNLIMITED
from cutstock._core.rules.table import Rules, rules_of_part
from cutstock._native.jit import Floats, Ints, inlined

_ALL = slice(None)


class ShopData(NamedTuple):
    """A problem in whole numbers. Items are indices, longest first; two may be equal in size.

    A kerf is added to every piece and to every stock, so pieces fit when their sizes add up to at
    most the capacity. Sizes reach 1e18 and demands 1e12: their product does not fit in an int64.
    """

    size: Ints  # by item
    demand: Ints  # by item: the least pieces to make
    most: Ints  # by item: the most pieces to make, or UNLIMITED
    capacity: Ints  # by stock
    available: Ints  # by stock: the objects on hand, or UNLIMITED
    cost: Floats  # by stock: whole numbers held as floats, so that totals cannot overflow
    rules: Rules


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


def part_of(shop: ShopData, items: Ints | slice = _ALL, stocks: Ints | slice = _ALL) -> ShopData:
    """The shop with only some of its items and stocks, which are numbered anew."""
    return shop._replace(
        size=shop.size[items],
        demand=shop.demand[items],
        most=shop.most[items],
        capacity=shop.capacity[stocks],
        available=shop.available[stocks],
        cost=shop.cost[stocks],
        rules=rules_of_part(shop.rules, items, stocks),
    )


@inlined
def ceil_div(dividend: int, divisor: int) -> int:
    """The quotient, rounded up."""
    return -(-dividend // divisor)


@inlined
def natural(number: int) -> int:
    """The same number, which is not negative. Told so, the compiler indexes and divides faster."""
    return number & (2**62 - 1)
