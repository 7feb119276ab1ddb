"""The rows by which the columns of a table are judged, since to judge by all is slow."""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import cache
from itertools import compress, islice
from operator import ne

from cutstock.io._sources.grid import FixedRows, Row, cells_in
from cutstock.io._sources.measures import is_number
from cutstock.io._tables.finding.remarks import names_only_total

_SAMPLED_CELLS = 4_000
_FEWEST_SAMPLED_ROWS = 20
_FEW_VALUES = 10


def order_test(
    holds_data: Callable[[Row], bool], no_totals: Container[int]
) -> Callable[[Row], bool]:
    """Whether a row may hold an order, or stock. Those with some numbers are known to."""

    def is_order(row: Row) -> bool:
        if row.number in no_totals:
            return True
        return holds_data(row) and not any(map(names_only_total, row.filled))

    return is_order


def _new_values(cells: Sequence[str], start: int) -> Iterator[int]:
    """Where each value first stands that does not come before a start."""
    known, at = set(cells[:start]), start
    for cell in dict.fromkeys(cells):
        if cell not in known:
            yield (at := cells.index(cell, at))


def _surprises(rows: FixedRows, width: int, start: int) -> Iterator[Iterator[int]]:
    """For each column that begins with few values, or as a copy of another, where that changes."""
    originals: dict[tuple[str, ...], int] = {}
    for column in range(width):
        beginning = tuple(cells_in(rows[:start], column))
        original = originals.setdefault(beginning, column)
        if len(set(beginning)) <= _FEW_VALUES:
            yield _new_values(cells_in(rows, column), start)
        elif original != column:
            differ = map(ne, cells_in(rows, original), cells_in(rows, column))
            yield compress(range(len(rows)), differ)


def sample_of(
    rows: FixedRows, width: int, is_order: Callable[[Row], bool]
) -> tuple[list[Row], list[Row]]:
    """The first orders, and some later ones that are unlike them."""
    count = max(_SAMPLED_CELLS // width, _FEWEST_SAMPLED_ROWS)
    first = list(filter(is_order, rows[:count]))
    first = first or [row for row in rows[:count] if any(map(is_number, row.cells))]
    is_order_at = cache(lambda at: is_order(rows[at]))
    later: set[int] = set()
    for places in _surprises(rows, width, count):
        later.update(islice(filter(is_order_at, places), max(count // width, 1)))
    return first, [rows[at] for at in sorted(later)]
