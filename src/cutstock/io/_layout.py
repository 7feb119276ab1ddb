"""Deciding which column holds what."""

from collections.abc import Sequence
from itertools import pairwise

import attrs

from cutstock._model import Length
from cutstock.io._columns import Columns
from cutstock.io._doubts import (
    check_length_is_whole,
    check_no_hidden_material,
    check_no_hidden_quantity,
    check_runs_down,
    doubts,
)
from cutstock.io._errors import Option
from cutstock.io._grid import Row, Table
from cutstock.io._headings import LAST_RESORT, SURE, Role
from cutstock.io._measures import count_in, is_number, length_in, unit_named
from cutstock.io._orders import Request

_SMALL_SHARE = 20
"""Pieces that are all shorter than this share of the stock are more likely quantities."""


@attrs.frozen(kw_only=True)
class Layout:
    """The columns of a cut list, counted from 0."""

    header: Row | None
    length: int
    quantity: int | None
    label: int | None
    materials: Sequence[int]
    surplus: int | None
    unit: int | None
    positions: Sequence[int]
    other_measures: Sequence[int]
    notes: Sequence[str]


def _by_headings(columns: Columns) -> None:
    def is_text(column: int) -> bool:
        return not columns.mostly(column, is_number)

    def holds_quantities(column: int) -> bool:
        counts = [count.value() for cell in columns.cells(column) if (count := count_in(cell))]
        may_number_rows = columns.ranks(column)[Role.QUANTITY] == LAST_RESORT and all(
            earlier < later for earlier, later in pairwise(counts)
        )
        return columns.mostly(column, count_in) and not may_number_rows

    def holds_materials(column: int) -> bool:
        rank = columns.ranks(column).get(Role.MATERIAL)
        if rank == LAST_RESORT:
            return columns.names_profiles(column)
        return rank is not None and (rank == SURE or is_text(column)) and columns.is_used(column)

    lengths = columns.suited(Role.LENGTH, lambda column: not is_text(column))
    columns.give(Role.LENGTH, lengths or columns.suited(Role.LENGTH)[:1])
    if Role.LENGTH not in columns.roles:
        raise columns.refusal(
            f"none of the headings {columns.header} is known to mean length; name the column with ",
            Option("length_column"),
            ", or if these are no headings, say ",
            Option("header", 0),
        )
    columns.give(Role.QUANTITY, columns.suited(Role.QUANTITY, holds_quantities))
    columns.give(Role.SURPLUS, columns.suited(Role.SURPLUS))
    if Role.MATERIAL not in columns.roles:
        columns.roles[Role.MATERIAL] = list(filter(holds_materials, columns.free()))
    labels = columns.suited(Role.LABEL, lambda column: not columns.counts_up(column))
    columns.give(Role.LABEL, labels[:1])


def _greatest(columns: Columns, column: int) -> Length:
    return max(measure.value() for cell in columns.cells(column) if (measure := length_in(cell)))


def _length_first(columns: Columns, first: int, second: int) -> list[int]:
    """Two columns of numbers as length and quantity."""
    whole = [columns.cells(column) for column in (first, second)]
    first_whole, second_whole = (all(map(count_in, filter(is_number, cells))) for cells in whole)
    if first_whole and (not second_whole or not columns.mostly(first, length_in)):
        return [second, first]
    if first_whole and columns.mostly(second, length_in):
        left, right = _greatest(columns, first), _greatest(columns, second)
        stock = columns.request.longest_stock(columns.request.settings.unit)
        if left < right and (not stock or (right <= stock and left * _SMALL_SHARE < stock)):
            raise columns.refusal(
                "there are no headings, and the quantities may come first; say ",
                Option("length_column", second + 1),
                " if they do, or ",
                Option("length_column", first + 1),
            )
    return [first, second]


def _by_contents(columns: Columns) -> None:
    numbers = [column for column in columns.free() if columns.mostly(column, is_number)]
    roles = [role for role in (Role.LENGTH, Role.QUANTITY) if role not in columns.roles]
    if len(numbers) > max(len(roles), 1) and columns.counts_up(numbers[0]):
        columns.roles[Role.POSITION] = [numbers.pop(0)]
    if roles and len(numbers) > len(roles):
        raise columns.refusal(
            f"there are no headings to tell {len(numbers)} columns of numbers apart; name them "
            "with ",
            Option("length_column"),
            " and ",
            Option("quantity_column"),
        )
    if len(numbers) == len(roles) == 2:
        numbers = _length_first(columns, *numbers)
    for role, column in zip(roles, numbers, strict=False):
        columns.give(role, [column])
    if Role.LENGTH not in columns.roles:
        raise columns.refusal(
            f"no column of lengths is found, beginning with {columns.table.rows[0]}; if this is a "
            "cut list, give ",
            Option("delimiter"),
            " and ",
            Option("length_column"),
        )


def _unit_column(columns: Columns, length: int) -> int | None:
    for column in [length + 1, *columns.suited(Role.UNIT)]:
        is_unnamed_or_unit = set(columns.ranks(column)) <= {Role.UNIT, Role.QUANTITY}
        if column in columns.free() and is_unnamed_or_unit and columns.mostly(column, unit_named):
            return column
    return None


def find_layout(table: Table, request: Request) -> Layout:
    """The columns of a table that has rows: as named, else by headings, else by what they hold."""
    columns = Columns(table, request)
    (_by_headings if columns.header else _by_contents)(columns)
    [length] = columns.roles[Role.LENGTH]
    if (unit := _unit_column(columns, length)) is not None:
        columns.roles[Role.UNIT] = [unit]
    if Role.QUANTITY not in columns.roles:
        check_no_hidden_quantity(columns)
    check_length_is_whole(columns, length)
    if not columns.header:
        check_runs_down(columns)
        if Role.MATERIAL not in columns.roles:
            check_no_hidden_material(columns)
        texts = [at for at in columns.free() if columns.mostly(at, lambda c: not is_number(c))]
        columns.give(Role.LABEL, texts[:1])
    sections = [at for at in columns.free() if Role.CROSS_SECTION in columns.ranks(at)]
    return Layout(
        header=columns.header,
        length=length,
        quantity=columns.one(Role.QUANTITY),
        label=columns.one(Role.LABEL),
        materials=columns.roles.get(Role.MATERIAL, ()),
        surplus=columns.one(Role.SURPLUS),
        unit=unit,
        positions=[
            column
            for column in range(columns.width)
            if Role.POSITION in columns.ranks(column) or column == columns.one(Role.POSITION)
        ],
        other_measures=sections + columns.suited(Role.OTHER_MEASURE),
        notes=list(doubts(columns, sections)),
    )
