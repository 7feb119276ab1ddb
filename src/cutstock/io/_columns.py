"""Deciding which column holds what."""

import re
from collections.abc import Callable, Sequence

import attrs

from cutstock._model import Length
from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError
from cutstock.io._grid import Row, Table
from cutstock.io._header import columns_named, find_header, holds_data
from cutstock.io._headings import POSSIBLE, SURE, Role, heading_of
from cutstock.io._measures import count_in, is_number, length_in, plain, unit_named
from cutstock.io._options import COLUMN_OPTIONS, Column
from cutstock.io._orders import Request
from cutstock.io._remarks import names_only_total

_PROFILE = re.compile(r"[0-9] ?x ?[0-9]|\b(?:ipe|he[abm]|up[ne]|[rsc]hs) ?[0-9]")
_SAMPLED_CELLS = 100_000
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


class _Columns:
    """The columns of a table, and the roles that they have been given so far."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.header = header = find_header(table.rows, request.settings)
        if request.settings.header and not header:
            raise ReadError(f"{table.noun} {request.settings.header}, the header, is empty")
        below = [row for row in table.rows if not header or row.number > header.number]
        self.width = max(len(row.cells) for row in table.rows)
        sample = below[: _SAMPLED_CELLS // self.width]
        data = [row for row in sample if holds_data(row) and not names_only_total(row.cells)]
        self.data = data or [row for row in sample if any(map(is_number, row.cells))]
        self.roles: dict[Role, list[int]] = {}
        for role, names in request.settings.columns.items():
            self.roles[role] = [self._named(name, COLUMN_OPTIONS[role]) for name in names]
        if set(self.roles.get(Role.LENGTH, ())) & set(self.roles.get(Role.QUANTITY, ())):
            raise ReadError("one column cannot hold both the lengths and the quantities")

    def _named(self, name: Column, option: str) -> int:
        found = columns_named(self.header, name) if self.header else []
        if not found and re.fullmatch("[0-9]{1,9}", str(name)) and 0 < int(name) <= self.width:
            found = [int(name) - 1]
        if len(found) != 1:
            known = f"the headings are {self.header}" if self.header else "there are no headings"
            fault = f"{len(found)} columns are called" if found else "there is no column"
            raise self.refusal(f"{fault} {shown(name)}; {known}; mend ", Option(option))
        return found[0]

    def refusal(self, *parts: str | Option) -> ReadError:
        return self.table.refusal(self.header or (self.data or self.table.rows)[0], *parts)

    def name(self, column: int) -> str:
        heading = self.header.cell(column) if self.header else ""
        return f"column {column + 1}" + (f" ({shown(heading)})" if heading else "")

    def ranks(self, column: int) -> dict[Role, int]:
        return heading_of(self.header.cell(column)).ranks if self.header else {}

    def cells(self, column: int) -> list[str]:
        return [cell for row in self.data if (cell := row.cell(column))]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        cells = self.cells(column)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def counts_up(self, column: int) -> bool:
        """Whether a column numbers the rows, from 0 or from 1."""
        cells = self.cells(column)
        first = cells[0] != "0" if cells else 0
        return len(cells) > 1 and all(cell == str(at) for at, cell in enumerate(cells, int(first)))

    def free(self) -> list[int]:
        taken = {column for columns in self.roles.values() for column in columns}
        return [column for column in range(self.width) if column not in taken]

    def suited(self, role: Role, test: Callable[[int], bool] = lambda column: True) -> list[int]:
        """The free columns whose heading suits a role best; a doubtful one must pass a test."""
        ranks = {at: self.ranks(at)[role] for at in self.free() if role in self.ranks(at)}
        ranks = {at: rank for at, rank in ranks.items() if rank < POSSIBLE or test(at)}
        best = min(ranks.values(), default=SURE)
        return [column for column, rank in ranks.items() if rank == best]

    def give(self, role: Role, columns: list[int]) -> None:
        """Give a role to the one column that suits it, unless the caller has named one."""
        if role in self.roles or not columns:
            return
        if len(columns) > 1:
            first, second = map(self.name, columns[:2])
            raise self.refusal(
                f"both {first} and {second} may hold the {role.name.lower()}; choose with ",
                Option(COLUMN_OPTIONS[role]),
            )
        self.roles[role] = columns

    def one(self, role: Role) -> int | None:
        return next(iter(self.roles.get(role, ())), None)


def _by_headings(columns: _Columns) -> None:
    def is_text(column: int) -> bool:
        return not columns.mostly(column, is_number)

    lengths = columns.suited(Role.LENGTH, lambda column: not is_text(column))
    columns.give(Role.LENGTH, lengths or columns.suited(Role.LENGTH)[:1])
    if Role.LENGTH not in columns.roles:
        raise columns.refusal(
            f"none of the headings {columns.header} is known to mean length; name the column with ",
            Option("length_column"),
            ", or if these are no headings, say ",
            Option("header", 0),
        )
    quantities = columns.suited(Role.QUANTITY, lambda column: columns.mostly(column, count_in))
    columns.give(Role.QUANTITY, quantities)
    columns.give(Role.SURPLUS, columns.suited(Role.SURPLUS))
    if Role.MATERIAL not in columns.roles:
        columns.roles[Role.MATERIAL] = [
            column
            for column in columns.free()
            if (rank := columns.ranks(column).get(Role.MATERIAL)) is not None
            if columns.cells(column) and (rank == SURE or is_text(column))
        ]
    labels = columns.suited(Role.LABEL, lambda column: not columns.counts_up(column))
    columns.give(Role.LABEL, labels[:1])


def _greatest(columns: _Columns, column: int) -> Length:
    return max(measure.value() for cell in columns.cells(column) if (measure := length_in(cell)))


def _length_first(columns: _Columns, first: int, second: int) -> list[int]:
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


def _by_contents(columns: _Columns) -> None:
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


def _unit_column(columns: _Columns, length: int) -> int | None:
    for column in [length + 1, *columns.suited(Role.UNIT)]:
        is_unnamed_or_unit = set(columns.ranks(column)) <= {Role.UNIT, Role.QUANTITY}
        if column in columns.free() and is_unnamed_or_unit and columns.mostly(column, unit_named):
            return column
    return None


def _check_no_hidden_quantity(columns: _Columns) -> None:
    """Before each row is taken for one piece, make sure that no column could say otherwise."""
    for column in [*columns.free(), *columns.roles.get(Role.LABEL, ())]:
        ranks = columns.ranks(column)
        is_unknown = not ranks or ranks.get(Role.POSITION) == POSSIBLE or Role.UNIT in ranks
        is_given = column not in columns.free() and Role.LABEL in columns.request.settings.columns
        if is_given or not is_unknown or columns.counts_up(column):
            continue
        like_counts = columns.mostly(column, lambda cell: count_in(cell.split()[0]))
        if like_counts or (not columns.header and any(map(count_in, columns.cells(column)))):
            raise columns.refusal(
                f"{columns.name(column)} may hold the quantities; say ",
                Option("quantity_column", column + 1),
                ", or if each row is one piece, ",
                Option("quantity_column", 0),
            )


def _check_no_hidden_material(columns: _Columns) -> None:
    for column in columns.free():
        kinds = set(map(plain, columns.cells(column)))
        if len(kinds) > 1 and columns.mostly(column, lambda cell: _PROFILE.search(plain(cell))):
            raise columns.refusal(
                f"{columns.name(column)} may name different materials; say ",
                Option("material_column", column + 1),
                ", or if all may share stock, ",
                Option("material_column", 0),
            )


def find_layout(table: Table, request: Request) -> Layout:
    """The columns of a table that has rows: as named, else by headings, else by what they hold."""
    columns = _Columns(table, request)
    (_by_headings if columns.header else _by_contents)(columns)
    [length] = columns.roles[Role.LENGTH]
    if (unit := _unit_column(columns, length)) is not None:
        columns.roles[Role.UNIT] = [unit]
    if Role.QUANTITY not in columns.roles:
        _check_no_hidden_quantity(columns)
    if not columns.header:
        if Role.MATERIAL not in columns.roles:
            _check_no_hidden_material(columns)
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
        notes=[
            f"{columns.name(column)} varies, but is not taken to name different materials"
            for column in sections
            if len(set(columns.cells(column))) > 1
        ],
    )
