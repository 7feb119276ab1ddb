"""The columns of a table, and the roles that they are given."""

import re
from collections.abc import Callable, Iterable, Sequence, Set

from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError
from cutstock.io._options import COLUMN_OPTIONS, ColumnName
from cutstock.io._request import Request
from cutstock.io._sources.grid import FixedRows, Table
from cutstock.io._tables.finding.header import columns_named, data_test, find_header
from cutstock.io._tables.finding.mending import mended
from cutstock.io._tables.headings import POSSIBLE, SURE, Heading, Role, heading_of
from cutstock.io._tables.own_form import own_form, unescaped
from cutstock.io._tables.roles.column import RowSample, TableColumn


class Columns:
    """The columns of a table that has rows, and the roles that they are given.

    Attributes:
        all: The columns, from the left.
        above: The rows above the headings.
        below: The rows below them.
        form: Which of cutstock's own tables this is, if it is one.
        winding: The columns that give the length or the core of a roll.
        notes: What the user may want to know about the reading.
        warnings: What suggests that it is wrong.
    """

    def __init__(
        self, table: Table, request: Request, no_totals: Set[int], *, is_stock: bool
    ) -> None:
        if not table.rows:
            raise ReadError("it is empty")
        header = find_header(table.rows, request)
        if request.header and not header:
            fault = f"{table.noun} {request.header}, the header, is empty"
            raise ReadError(fault, line=request.header)
        self.form = own_form(header) if header else ""
        joined: list[int] = []
        if header and not self.form:
            table, header, joined = mended(table, header, request)
        self.table, self.header, self.request, self.is_stock = table, header, request, is_stock
        place = table.rows.index(header) if header else 0
        self.above, self.below = table.rows[:place], FixedRows(table.rows[place + bool(header) :])
        self.width = max([len(row.cells) for row in table.rows])
        self.sample = RowSample(self.below, self.width, data_test(header, request), no_totals)
        self.all = [self._column(at) for at in range(self.width)]
        self.notes, self.warnings = list(table.notes), list[str]()
        self.roles: dict[Role, list[TableColumn]] = {}
        self.winding: list[TableColumn] = []
        for role, names in request.columns.items():
            self.roles[role] = [self._named(name, COLUMN_OPTIONS[role]) for name in names]
        if joined and self.roles.get(Role.LENGTH, joined)[0] == joined[0]:
            self.roles[Role.LENGTH] = [self.all[at] for at in joined]
        elif joined and self.one(Role.LENGTH) in joined:
            raise self.refusal(f"the lengths begin in {self.all[joined[0]].name}, with their feet")
        if set(self.of(Role.LENGTH)) & set(self.of(Role.QUANTITY)):
            raise ReadError("one column cannot hold both the lengths and the quantities")

    def _column(self, at: int) -> TableColumn:
        title = self.header.cell(at) if self.header else ""
        is_tag = self.form and title.startswith(('"', "tag_"))
        heading = Heading({Role.HARMLESS: SURE}) if is_tag else heading_of(title)
        return TableColumn(at, title, heading, self.sample, self.request.unit)

    def _named(self, name: ColumnName, option: str) -> TableColumn:
        found = columns_named(self.header, name) if self.header else []
        if not found and re.fullmatch("[0-9]{1,9}", str(name)) and 0 < int(name) <= self.width:
            found = [int(name) - 1]
        if len(found) != 1:
            known = f"the headings are {self.header}" if self.header else "there are no headings"
            fault = f"{len(found)} columns are called" if found else "there is no column"
            raise self.refusal(f"{fault} {brief_repr(name)}; {known}; mend ", Option(option))
        return self.all[found[0]]

    def refusal(self, *parts: str | Option, column: int | None = None) -> ReadError:
        """An error about the headings."""
        row = self.header or (self.sample.rows or self.table.rows)[0]
        return self.table.refusal(row, *parts, column=column)

    def text(self, cell: str) -> str:
        """The text that a cell stands for."""
        return unescaped(cell) if self.form else str(cell)

    def of(self, *roles: Role) -> list[TableColumn]:
        """The columns that have some roles."""
        return [column for role in roles for column in self.roles.get(role, ())]

    def one(self, *roles: Role) -> TableColumn | None:
        """The first of them, if there is one."""
        for role in roles:
            if columns := self.roles.get(role):
                return columns[0]
        return None

    @property
    def length(self) -> TableColumn:
        return self.roles[Role.LENGTH][0]

    @property
    def amount(self) -> TableColumn | None:
        """The column that says how much of a length there is."""
        return self.one(Role.WEIGHT, Role.QUANTITY, Role.LEAST)

    def free(self, *roles: Role) -> list[TableColumn]:
        """The columns that have no role yet, and those that have one of these."""
        taken = set().union(*self.roles.values()).difference(self.of(*roles))
        return [column for column in self.all if column not in taken]

    def headed(self, role: Role) -> list[TableColumn]:
        """The free columns whose heading suits a role at all."""
        return [column for column in self.free() if role in column.ranks]

    def suited(
        self, role: Role, test: Callable[[TableColumn], bool] = lambda column: True
    ) -> list[TableColumn]:
        """The free columns whose heading suits a role best; a doubtful one must pass a test."""
        fit = (col for col in self.headed(role) if col.ranks[role] < POSSIBLE or test(col))
        return best_for(role, fit)

    def tie(self, role: Role, columns: Sequence[TableColumn]) -> ReadError:
        """The error for columns that all suit a role."""
        fault = f"{'both ' * (len(columns) == 2)}{names_of(sorted(columns))} may hold the {role}; "
        if role in COLUMN_OPTIONS:
            return self.refusal(fault, "choose with ", Option(COLUMN_OPTIONS[role]))
        return self.refusal(fault, "change the heading of the one that does not")

    def give(self, role: Role, columns: list[TableColumn]) -> None:
        """Give a role to the one column that suits it, unless the caller has named one."""
        if role not in self.roles and columns:
            if len(columns) > 1:
                raise self.tie(role, columns)
            self.roles[role] = columns


def best_for(role: Role, columns: Iterable[TableColumn]) -> list[TableColumn]:
    """Of columns whose heading suits a role, those that it suits best."""
    ranks = {column: column.ranks[role] for column in columns}
    return [column for column, rank in ranks.items() if rank == min(ranks.values())]


def names_of(columns: Sequence[TableColumn]) -> str:
    """Some columns, for a message."""
    *others, last = (column.name for column in columns)
    return f"{', '.join(others)} and {last}" if others else last
