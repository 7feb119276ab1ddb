"""The problem as kernels see it."""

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
