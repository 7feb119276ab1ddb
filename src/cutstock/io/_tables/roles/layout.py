"""Deciding which column holds what, in a table of orders or of stock."""

import re
from collections.abc import Set
from itertools import pairwise

from cutstock.io._errors import Option
from cutstock.io._request import Request
from cutstock.io._sources.grid import Blank, Table, cells_in
from cutstock.io._sources.measures import (
    Number,
    count_in,
    is_number,
    length_in,
    price_in,
    unit_named,
)
from cutstock.io._tables.headings import SURE, Role, heading_of
from cutstock.io._tables.roles.amounts import check_amounts, choose_amounts
from cutstock.io._tables.roles.column import TableColumn, numeric
from cutstock.io._tables.roles.columns import Columns, best_for
from cutstock.io._tables.roles.length import choose_length
from cutstock.io._tables.roles.materials import choose_materials
from cutstock.io._tables.roles.unused import check_none_unread
from cutstock.io._words import Word, says

_FRACTION = re.compile(r"[0-9]+/[0-9]+")
_SMALL_SHARE = 20
"""Pieces that are all shorter than this share of the stock are more likely quantities."""
_LEAST_SERIAL = 100
"""Numbers that rise in ones from here are neither lengths nor quantities."""


def _length_first(columns: Columns, first: TableColumn, second: TableColumn) -> list[TableColumn]:
    """Two columns of numbers as length and quantity."""
    whole = [column.cells for column in (first, second)]
    first_whole, second_whole = (all(map(count_in, filter(is_number, cells))) for cells in whole)
    if first_whole and (not second_whole or not first.mostly(length_in)):
        return [second, first]
    if first_whole and second.mostly(length_in):
        left, right = first.greatest(), second.greatest()
        stock = columns.request.longest_stock(columns.request.unit)
        if left < right and (not stock or (right <= stock and left * _SMALL_SHARE < stock)):
            raise columns.refusal(
                "there are no headings, and the quantities may come first; say ",
                Option("length_column", second + 1),
                " if they do, or ",
                Option("length_column", first + 1),
            )
    return [first, second]


def _numbers_as_labels(columns: Columns, numbers: list[TableColumn]) -> list[TableColumn]:
    """Of columns of numbers, those that are text beside true numbers, or else serial numbers."""
    typed = [col for col in numbers if col.mostly(lambda cell: isinstance(cell, Number))]
    if len(typed) == len(numbers) - 1:
        return [column for column in numbers if column not in typed]
    count = len(columns.sample.first)
    values = {col: [each or 0 for each in col.numbers[:count]] for col in numbers}
    return [
        column
        for column, own in values.items()
        if own[1:] and own[0] >= _LEAST_SERIAL and all(b == a + 1 for a, b in pairwise(own))
    ]


def _by_contents(columns: Columns) -> None:
    numbers = numeric(columns.free())
    roles = [role for role in (Role.LENGTH, Role.QUANTITY) if role not in columns.roles]
    if len(numbers) > max(len(roles), 1) and numbers[0].counts_up():
        columns.roles[Role.POSITION] = [numbers.pop(0)]
    named = _numbers_as_labels(columns, numbers) if len(numbers) == len(roles) + 1 > 2 else []
    if len(named) == 1:
        numbers.remove(named[0])
        columns.give(Role.LABEL, named)
    if roles and len(numbers) > len(roles):
        raise columns.refusal(
            f"there are no headings to tell {len(numbers)} columns of numbers apart; name them "
            "with ",
            Option("length_column"),
            " and ",
            Option("quantity_column"),
            ", and any that are labels with ",
            Option("label_column"),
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


def _says_pieces(cell: str) -> bool:
    return not says(cell).isdisjoint((Word.AFTER_COUNT, Word.COUNTED, Word.PIECE, Word.BAR))


def _check_unit_of_quantity(columns: Columns, column: TableColumn) -> None:
    # Where no row says pieces, `M` and `X` may as well be the names of flats.
    words = [cell for cell in column.cells if len(cell) > 1 or not cell.isascii()]
    is_mixed = not columns.of(Role.WEIGHT) and any(map(_says_pieces, words))

    def is_no_piece(cell: str) -> bool:
        return Word.SEVERAL in says(cell) or (is_mixed and bool(unit_named(cell)))

    if unit := column.find(is_no_piece):
        fault = f"{column.name} says that a quantity is in {unit!r}; give pieces"
        raise columns.refusal(fault, column=column)
    if is_mixed and (unit := column.find(lambda cell: cell and not _says_pieces(cell))):
        columns.warnings.append(f"{column.name} has the unit {unit!r}, which is counted as pieces")


def _after_length(columns: Columns) -> list[TableColumn]:
    return [column for column in columns.free() if column == columns.length + 1]


def _choose_unit(columns: Columns) -> None:
    for column in [*_after_length(columns), *columns.suited(Role.UNIT)]:
        is_unnamed_or_unit = set(column.ranks) <= {Role.UNIT, Role.QUANTITY}
        if is_unnamed_or_unit and column.mostly(unit_named):
            stated = columns.length.heading.unit
            units = set(map(unit_named, column.cells))
            if column - 1 == columns.amount and stated and stated not in units:
                fault = f"{column.name} says that the quantities are lengths; give pieces"
                raise columns.refusal(fault, column=column)
            columns.give(Role.UNIT, [column])
    for column in columns.headed(Role.UNIT) if columns.amount is not None else ():
        _check_unit_of_quantity(columns, column)


def _choose_switches(columns: Columns) -> None:
    def switches(column: TableColumn) -> bool:
        if column.heading.has(Word.STATUS):
            return any(Word.CANCELLED in says(cell) for cell in column.different_cells())
        return column.says_yes_or_no()

    headed = columns.headed(Role.SWITCH) + columns.headed(Role.ON_HAND) * columns.is_stock
    columns.roles[Role.SWITCH] = list(filter(switches, headed))


def _is_price_of_one(column: TableColumn) -> bool:
    heading = column.heading
    is_of_many = heading.weighs or heading.has(Word.TOTAL, Word.MEASURE)
    is_sure = heading.ranks[Role.COST] == SURE and bool(column.cells)
    return not is_of_many and (is_sure or column.mostly(price_in))


def _has_counts(columns: Columns, column: TableColumn) -> bool:
    """A column of formulas that give nothing is one of counts too, or there would be no limits."""
    has_blanks = Blank in map(type, cells_in(columns.sample.rows, column))
    return has_blanks or any(map(count_in, column.cells))


def _choose_counts_and_costs(columns: Columns, among: list[TableColumn]) -> None:
    """How many there are of a stock, and what one costs."""
    bare = [col for col in among if not col.heading.unit]  # `Stock (m)` is a length.
    counts = (
        col for col in columns.headed(Role.ON_HAND) if col in bare and _has_counts(columns, col)
    )
    role = Role.QUANTITY if columns.is_stock else Role.ON_HAND
    columns.give(role, best_for(Role.ON_HAND, counts))
    costs = [col for col in columns.headed(Role.COST) if col in among and _is_price_of_one(col)]
    columns.give(Role.COST, best_for(Role.COST, costs))


def _choose_stock_amounts(columns: Columns) -> None:
    _choose_counts_and_costs(columns, columns.free())

    def holds_counts(column: TableColumn) -> bool:
        numbers_rows = Role.POSITION in column.ranks and column.counts_up()
        return _has_counts(columns, column) and not numbers_rows

    counts = columns.suited(Role.QUANTITY, holds_counts)
    columns.give(Role.QUANTITY, [col for col in counts if not col.heading.has(Word.EACH)])


def _choose_stock(columns: Columns) -> None:
    """The column of stock lengths in a cut list, and any count and cost that follow it."""
    unit = columns.length.unit
    shortest = min(filter(None, columns.length.sizes(unit)), default=0)

    def holds_stock(column: TableColumn) -> bool:
        if column.heading.has(Word.REMNANT, Word.NOT_ONE_PIECE):
            return False
        sizes = list(filter(None, column.sizes(unit)))
        return bool(sizes) and min(sizes) >= shortest

    if columns.request.has_stock:
        columns.roles.pop(Role.STOCK, None)
        return
    columns.give(Role.STOCK, columns.suited(Role.STOCK, holds_stock))
    if (stock := columns.one(Role.STOCK)) is not None:
        after = columns.all[stock + 1 : stock + 3]
        of_stock = [col for col in after if col.heading.has(Word.STOCK, Word.BAR, Word.ON_HAND)]
        _choose_counts_and_costs(columns, of_stock)


def _check_shape(columns: Columns) -> None:
    for after in _after_length(columns):
        if columns.header and not after.title and after.mostly(_FRACTION.fullmatch):
            fault = f"the lengths seem to go on in column {after + 1}; write each in one cell"
            raise columns.refusal(fault, column=after)
    roles = {role for row in columns.sample.rows[:5] for role in heading_of(row.filled[0]).ranks}
    if not columns.header and {Role.LENGTH, Role.QUANTITY} <= roles:
        raise columns.refusal("the table runs across; give each order a row of its own")


def _choose_label(columns: Columns) -> None:
    if columns.header:
        labels = columns.suited(Role.LABEL, lambda column: not column.counts_up())
    else:
        labels = [col for col in columns.free() if col.mostly(lambda cell: not is_number(cell))]
    columns.give(Role.LABEL, labels[:1])


def find_columns(table: Table, request: Request, no_totals: Set[int], *, is_stock: bool) -> Columns:
    """The columns of a table with their roles: as named, else by headings, else by their cells.

    `no_totals` has the numbers of the rows that only look like totals.
    """
    columns = Columns(table, request, no_totals, is_stock=is_stock)
    if columns.form == "rack":
        if not is_stock and Role.QUANTITY not in columns.roles:
            raise columns.refusal(
                "these are the headings of a list of stock, and not of an order; give it as the "
                "inventory, or if it is an order, say ",
                Option("quantity_column", 3),
            )
        for column, role in enumerate([Role.LENGTH, Role.QUANTITY, Role.COST] * is_stock, 1):
            columns.give(role, [columns.all[column]])
    if columns.header:
        choose_length(columns)
        (_choose_stock_amounts if is_stock else choose_amounts)(columns)
        _choose_switches(columns)
    else:
        _by_contents(columns)
    if not is_stock:
        _choose_stock(columns)
    _choose_unit(columns)
    choose_materials(columns)
    _choose_label(columns)
    check_none_unread(columns)
    check_amounts(columns)
    _check_shape(columns)
    return columns
