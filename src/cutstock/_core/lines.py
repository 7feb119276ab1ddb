"""A pattern as kernels hold it: one line of an array. In Python it is a `Column`."""

from collections.abc import Mapping

import numpy as np

from cutstock._core.instance import Column
from cutstock._native.jit import Ints, Ints2, inlined

STOCK, FREQUENCY, MASK, END, PAIRS = range(5)
"""A line has these fields, and from PAIRS to its END `(item, count)` pairs, with items rising.

MASK has the bit `item % 64` of each item, which makes comparisons quick.
"""

PRICE = LOSS = FREQUENCY
"""A pattern that is not a run has one of these in the place of a frequency."""


def lines_of(columns: Mapping[Column, int], lengths: int) -> Ints2:
    """Columns, each with its frequency, price or loss, in lines with room for so many lengths."""
    lines = np.zeros((len(columns), PAIRS + 2 * lengths), np.int64)
    for line, ((stock, counts), number) in zip(lines, columns.items(), strict=True):
        mask = sum({1 << item % 64 if item % 64 < 63 else -(2**63) for item, _ in counts})
        pairs = [each for pair in counts for each in pair]
        line[: PAIRS + len(pairs)] = stock, number, mask, PAIRS + len(pairs), *pairs
    return lines


def columns_of(lines: Ints2) -> list[Column]:
    """The patterns of some lines."""
    columns = []
    for line in lines[:, : lines[:, END].max(initial=0)].tolist():
        pairs = zip(line[PAIRS : line[END] : 2], line[PAIRS + 1 : line[END] : 2], strict=False)
        columns.append(Column(line[STOCK], tuple(pairs)))
    return columns


@inlined
def start_line(line: Ints, stock: int, number: int) -> None:
    """Make a line empty, and give it a stock and a frequency, price or loss."""
    line[STOCK], line[FREQUENCY], line[MASK], line[END] = stock, number, 0, PAIRS


@inlined
def put_pieces(line: Ints, item: int, count: int) -> None:
    """Put pieces of an item into a line that lacks it, and has room for one more pair."""
    pair = line[END]
    while pair > PAIRS and line[pair - 2] > item:
        line[pair], line[pair + 1] = line[pair - 2], line[pair - 1]
        pair -= 2
    line[pair], line[pair + 1] = item, count
    line[MASK] |= 1 << (item & 63)
    line[END] += 2


@inlined
def copy_line(source: Ints, target: Ints) -> None:
    """Copy a line up to its end."""
    for field in range(source[END]):
        target[field] = source[field]


@inlined
def same_pattern(line: Ints, other: Ints) -> bool:
    """Whether two lines differ in their frequency at most."""
    if line[MASK] != other[MASK] or line[STOCK] != other[STOCK]:
        return False
    field = END
    while field < line[END] and line[field] == other[field]:
        field += 1
    return bool(field == line[END])


@inlined
def cuts(line: Ints, item: int) -> bool:
    """Whether a line has pieces of an item."""
    if not line[MASK] & 1 << (item & 63):
        return False
    field = PAIRS
    while field < line[END] and line[field] != item:
        field += 2
    return bool(field < line[END])
