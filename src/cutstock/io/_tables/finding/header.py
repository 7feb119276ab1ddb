"""Finding the row of headings."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cutstock.io._options import ColumnName, Settings
from cutstock.io._sources.grid import Row
from cutstock.io._sources.measures import has_digit, is_number, length_in
from cutstock.io._tables.finding.remarks import fact_in, is_remark
from cutstock.io._tables.headings import FIRST, LAST_RESORT, Role, heading_of
from cutstock.io._tables.own_form import own_form
from cutstock.io._words import plain

SEARCHED_ROWS = 100


class _Candidate(NamedTuple):
    row: Row
    length_column: int
    headings: int
    is_named: bool
    """Whether the lengths have a word above them, and not just a unit or a word for stock."""
    heads_stock: bool


def columns_named(row: Row, name: ColumnName) -> list[int]:
    """The columns whose heading is a caller's name for them, in any case."""
    key = plain(name) if isinstance(name, str) else ""
    return [column for column, cell in enumerate(row.cells) if key and plain(cell) == key]


def heading_count(row: Row, settings: Settings) -> int:
    """The cells of a row that are known or named as headings."""
    names = {name for names in settings.columns.values() for name in names}
    named = {column for name in names for column in columns_named(row, name)}
    return sum(bool(heading_of(cell).ranks) or at in named for at, cell in enumerate(row.cells))


def _candidate(row: Row, settings: Settings) -> _Candidate | None:
    ranks = [heading_of(cell).ranks for cell in row.cells]
    lengths = [(rank[Role.LENGTH], at) for at, rank in enumerate(ranks) if Role.LENGTH in rank]
    for name in settings.columns.get(Role.LENGTH, ()):
        lengths += [(FIRST - 1, column) for column in columns_named(row, name)]
    if not lengths:
        return None
    rank, column = min(lengths)
    # `Length;6000` states a length; beside a heading for quantities, a number is a heading too.
    names_quantity = any(Role.QUANTITY in rank for rank in ranks) and rank < LAST_RESORT
    numbers = sum(map(is_number, row.cells))
    if numbers and not (names_quantity and 2 * numbers < len(row.filled)):
        return None
    if len(row.filled) == 1 and has_digit(row.filled[0]) and rank >= FIRST:
        return None
    headings = heading_count(row, settings)
    return _Candidate(row, column, headings, rank < LAST_RESORT, Role.STOCK in ranks[column])


def is_header(row: Row, settings: Settings) -> bool:
    """Whether a row has a heading for lengths, and another heading beside it."""
    candidate = _candidate(row, settings)
    return candidate is not None and candidate.headings > 1


def holds_data(row: Row) -> bool:
    """Whether a row has a number that is not just part of a remark."""
    return any(map(is_number, row.cells)) and not is_remark(row) and not fact_in(row)


def data_test(header: Row | None, settings: Settings) -> Callable[[Row], bool]:
    """`holds_data` for the rows below some headings.

    A row that has its length and its quantity in their columns is data however it begins, since a
    project may be called Page.
    """
    if header is None:
        return holds_data

    def places(role: Role) -> list[int]:
        names = settings.columns.get(role)
        if names is None:
            return [at for at, cell in enumerate(header.cells) if role in heading_of(cell).ranks]
        numbered = [int(name) - 1 for name in names if re.fullmatch("[0-9]{1,9}", str(name))]
        return [at for name in names for at in columns_named(header, name)] or numbered

    lengths, counts = places(Role.LENGTH), places(Role.QUANTITY)

    def is_whole(row: Row) -> bool:
        has_count = not counts or any(is_number(row.cell(at)) for at in counts)
        return has_count and len(row.filled) > 2 and any(length_in(row.cell(at)) for at in lengths)

    return lambda row: holds_data(row) or is_whole(row)


def known_header(rows: Sequence[Row], settings: Settings) -> Row | None:
    """The best row with a heading for lengths, above the first of its lengths."""
    if rows and own_form(rows[0]):
        return rows[0]
    best: _Candidate | None = None
    for row in rows[:SEARCHED_ROWS]:
        # A table of stock may stand above the orders.
        is_final = best and (best.is_named or not best.heads_stock)
        if best and is_final and length_in(row.cell(best.length_column)) and holds_data(row):
            return best.row
        if found := _candidate(row, settings):
            best = max(best or found, found, key=lambda each: (each.is_named, each.headings))
    return best.row if best else None


def _unknown_header(rows: Sequence[Row]) -> Row | None:
    """The row before the first numbers, if it has words above each of them."""
    first = next((index for index, row in enumerate(rows) if holds_data(row)), 0)
    if not first or is_remark(above := rows[first - 1]) or fact_in(above):
        return None
    over = [above.cell(at) for at, cell in enumerate(rows[first].cells) if is_number(cell)]
    words = [cell for cell in over if cell[:1].isalpha()]
    return above if len(words) >= min(len(over), 2) else None


def find_header(rows: Sequence[Row], settings: Settings) -> Row | None:
    """The row of headings, as the caller gives it or as it is found."""
    if settings.header is None:
        return known_header(rows, settings) or _unknown_header(rows)
    return next((row for row in rows if row.number == settings.header > 0), None)
