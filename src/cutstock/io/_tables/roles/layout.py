"""Deciding which column holds what, in a table of orders or of stock."""

import re
from collections.abc import Container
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
from cutstock.io._tables.roles.amounts import (
    check_no_hidden_quantity,
    check_total_length,
    choose_amounts,
)
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.roles.length import choose_length, sizes_in, unit_of
from cutstock.io._tables.roles.materials import choose_materials
from cutstock.io._tables.roles.unread import check_none_unread
from cutstock.io._words import Word, says

_FRACTION = re.compile(r"[0-9]+/[0-9]+")
_SMALL_SHARE = 20
"""Pieces that are all shorter than this share of the stock are more likely quantities."""
_LEAST_SERIAL = 100
"""Numbers that rise in ones from here are neither lengths nor quantities."""


def _length_first(columns: Columns, first: int, second: int) -> list[int]:
    """Two columns of numbers as length and quantity."""
    whole = [columns.cells(column) for column in (first, second)]
    first_whole, second_whole = (all(map(count_in, filter(is_number, cells))) for cells in whole)
    if first_whole and (not second_whole or not columns.mostly(first, length_in)):
        return [second, first]
    if first_whole and columns.mostly(second, length_in):
        left, right = columns.greatest(first), columns.greatest(second)
        stock = columns.request.longest_stock(columns.request.unit)
        if left < right and (not stock or (right <= stock and left * _SMALL_SHARE < stock)):
            raise columns.refusal(
                "there are no headings, and the quantities may come first; say ",
                Option("length_column", second + 1),
                " if they do, or ",
                Option("length_column", first + 1),
            )
    return [first, second]


def _numbers_as_labels(columns: Columns, numbers: list[int]) -> list[int]:
    """Of columns of numbers, those that are text beside true numbers, or else serial numbers."""
    typed = [at for at in numbers if columns.mostly(at, lambda cell: isinstance(cell, Number))]
    if len(typed) == len(numbers) - 1:
        return [column for column in numbers if column not in typed]
    count = len(columns.first)
    values = {at: [each or 0 for each in columns.numbers(at)[:count]] for at in numbers}
    return [
        column
        for column, own in values.items()
        if own[1:] and own[0] >= _LEAST_SERIAL and all(b == a + 1 for a, b in pairwise(own))
    ]


def _by_contents(columns: Columns) -> None:
    numbers = list(filter(columns.is_numeric, columns.free()))
    roles = [role for role in (Role.LENGTH, Role.QUANTITY) if role not in columns.roles]
    if len(numbers) > max(len(roles), 1) and columns.counts_up(numbers[0]):
        columns.roles[Role.POSITION] = [numbers.pop(0)]
    if (
        len(numbers) == len(roles) + 1 > 2
        and len(named := _numbers_as_labels(columns, numbers)) == 1
    ):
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


def _check_unit_of_quantity(columns: Columns, column: int) -> None:
    # Where no row says pieces, `M` and `X` may as well be the names of flats.
    words = [cell for cell in columns.cells(column) if len(cell) > 1 or not cell.isascii()]
    is_mixed = columns.one(Role.WEIGHT) is None and any(map(_says_pieces, words))

    def is_no_piece(cell: str) -> bool:
        return Word.SEVERAL in says(cell) or (is_mixed and bool(unit_named(cell)))

    name = columns.name(column)
    if unit := columns.find(column, is_no_piece):
        fault = f"{name} says that a quantity is in {unit!r}; give pieces"
        raise columns.refusal(fault, column=column)
    if is_mixed and (unit := columns.find(column, lambda cell: cell and not _says_pieces(cell))):
        columns.warnings.append(f"{name} has the unit {unit!r}, which is counted as pieces")


def _choose_unit(columns: Columns) -> None:
    free = columns.free()
    for column in (at for at in [columns.length + 1, *columns.suited(Role.UNIT)] if at in free):
        is_unnamed_or_unit = set(columns.ranks(column)) <= {Role.UNIT, Role.QUANTITY}
        if is_unnamed_or_unit and columns.mostly(column, unit_named):
            stated = columns.headings[columns.length].unit
            units = set(map(unit_named, columns.cells(column)))
            if column - 1 == columns.amount and stated and stated not in units:
                fault = f"{columns.name(column)} says that the quantities are lengths; give pieces"
                raise columns.refusal(fault, column=column)
            columns.give(Role.UNIT, [column])
    for column in columns.headed(Role.UNIT) if columns.amount is not None else ():
        _check_unit_of_quantity(columns, column)


def _choose_switches(columns: Columns) -> None:
    def switches(column: int) -> bool:
        if columns.headings[column].has(Word.STATUS):
            cells = set(cells_in(columns.below, column))
            return any(Word.CANCELLED in says(cell) for cell in cells)
        return columns.says_yes_or_no(column)

    headed = columns.headed(Role.SWITCH) + columns.headed(Role.ON_HAND) * columns.is_stock
    columns.roles[Role.SWITCH] = list(filter(switches, headed))


def _is_price_of_one(columns: Columns, column: int) -> bool:
    heading = columns.headings[column]
    is_of_many = heading.weighs or heading.has(Word.TOTAL, Word.MEASURE)
    is_sure = heading.ranks[Role.COST] == SURE and bool(columns.cells(column))
    return not is_of_many and (is_sure or columns.mostly(column, price_in))


def _has_counts(columns: Columns, column: int) -> bool:
    """A column of formulas that give nothing is one of counts too, or there would be no limits."""
    return any(map(count_in, columns.cells(column))) or any(
        type(row.cell(column)) is Blank for row in columns.data
    )


def _choose_counts_and_costs(columns: Columns, among: list[int]) -> None:
    """How many there are of a stock, and what one costs."""

    def counts(column: int) -> bool:
        is_length = columns.headings[column].unit  # As in `Stock (m)`.
        return column in among and not is_length and _has_counts(columns, column)

    on_hand = columns.best(Role.ON_HAND, filter(counts, columns.headed(Role.ON_HAND)))
    columns.give(Role.QUANTITY if columns.is_stock else Role.ON_HAND, on_hand)
    costs = [
        at for at in columns.headed(Role.COST) if at in among and _is_price_of_one(columns, at)
    ]
    columns.give(Role.COST, columns.best(Role.COST, costs))


def _choose_stock_amounts(columns: Columns) -> None:
    _choose_counts_and_costs(columns, columns.free())

    def holds_counts(column: int) -> bool:
        numbers_rows = Role.POSITION in columns.ranks(column) and columns.counts_up(column)
        return _has_counts(columns, column) and not numbers_rows

    counts = columns.suited(Role.QUANTITY, holds_counts)
    columns.give(Role.QUANTITY, [at for at in counts if not columns.headings[at].has(Word.EACH)])


def _choose_stock(columns: Columns) -> None:
    """The column of stock lengths in a cut list, and any count and cost that follow it."""
    unit = unit_of(columns, columns.length)
    shortest = min(filter(None, sizes_in(columns, columns.length, unit)), default=0)

    def holds_stock(column: int) -> bool:
        if columns.headings[column].has(Word.REMNANT, Word.NOT_ONE_PIECE):
            return False
        sizes = list(filter(None, sizes_in(columns, column, unit)))
        return bool(sizes) and min(sizes) >= shortest

    if columns.request.has_stock:
        columns.roles.pop(Role.STOCK, None)
        return
    columns.give(Role.STOCK, columns.suited(Role.STOCK, holds_stock))
    if (stock := columns.one(Role.STOCK)) is not None:
        after = [at for at in (stock + 1, stock + 2) if at < columns.width]
        of_stock = (Word.STOCK, Word.BAR, Word.ON_HAND)
        _choose_counts_and_costs(
            columns, [at for at in after if columns.headings[at].has(*of_stock)]
        )


def _check_shape(columns: Columns) -> None:
    after = columns.length + 1
    is_unnamed = columns.header and after in columns.free() and not columns.title(after)
    if is_unnamed and columns.mostly(after, _FRACTION.fullmatch):
        fault = f"the lengths seem to go on in column {after + 1}; write each in one cell"
        raise columns.refusal(fault, column=after)
    roles = {role for row in columns.data[:5] for role in heading_of(row.filled[0]).ranks}
    if not columns.header and {Role.LENGTH, Role.QUANTITY} <= roles:
        raise columns.refusal("the table runs across; give each order a row of its own")


def _choose_label(columns: Columns) -> None:
    if columns.header:
        labels = columns.suited(Role.LABEL, lambda column: not columns.counts_up(column))
    else:
        labels = [at for at in columns.free() if columns.mostly(at, lambda c: not is_number(c))]
    columns.give(Role.LABEL, labels[:1])


def find_columns(
    table: Table, request: Request, *, is_stock: bool = False, no_totals: Container[int] = ()
) -> Columns:
    """The columns of a table with their roles: as named, else by headings, else by their cells.

    `no_totals` has the numbers of the rows that only look like totals.
    """
    columns = Columns(table, request, is_stock=is_stock, no_totals=no_totals)
    if columns.form == "rack":
        if not is_stock and Role.QUANTITY not in columns.roles:
            raise columns.refusal(
                "these are the headings of a list of stock, and not of an order; give it as the "
                "inventory, or if it is an order, say ",
                Option("quantity_column", 3),
            )
        for column, role in enumerate([Role.LENGTH, Role.QUANTITY, Role.COST] * is_stock, 1):
            columns.give(role, [column])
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
    if columns.amount is None and Role.QUANTITY not in columns.roles:
        check_no_hidden_quantity(columns)
    check_total_length(columns)
    _check_shape(columns)
    return columns
