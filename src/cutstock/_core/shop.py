"""The problem as kernels see it, and the one definition of what a pattern may hold."""

from typing import NamedTuple

from cutstock._core.jit import Floats, Ints, inlined

UNLIMITED = 2**61
"""Stands for no limit. Two of them can be added without overflow."""


class Shop(NamedTuple):
    """A problem in whole numbers. Items are distinct lengths, longest first.

    A kerf is added to every piece and to every stock, so pieces fit when their sizes add up to at
    most the capacity. Sizes reach 1e18 and demands 1e12: their product does not fit in an int64.
    """

    size: Ints
    demand: Ints
    most: Ints  # demand plus the surplus limit, or UNLIMITED
    capacity: Ints  # by stock, in the problem's order; 0 where the trim leaves nothing
    available: Ints  # or UNLIMITED
    cost: Floats  # whole numbers, as floats so that totals cannot overflow
    kerf: int  # the part of a size that is not used length; 0 unless min_used needs it
    min_used: int
    max_pieces: int  # or UNLIMITED
    max_distinct: int  # or UNLIMITED
    min_run: int  # a multiple of run_multiple
    run_multiple: int


@inlined
def has_room(shop: Shop, stock: int, size: int, pieces: int, distinct: int) -> bool:
    """Whether pieces of this total size keep the rules that more pieces could only break."""
    return bool(
        size <= shop.capacity[stock] and pieces <= shop.max_pieces and distinct <= shop.max_distinct
    )


@inlined
def holds(shop: Shop, stock: int, size: int, pieces: int, distinct: int) -> bool:
    """Whether pieces of this total size are a valid pattern."""
    return (
        pieces > 0
        and has_room(shop, stock, size, pieces, distinct)
        and size - pieces * shop.kerf >= shop.min_used
    )


@inlined
def ceil_div(dividend: int, divisor: int) -> int:
    """The quotient, rounded up."""
    return -(-dividend // divisor)
