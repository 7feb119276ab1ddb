"""The columns of a table: what each holds, and the role that it is given."""

import re
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import chain

from cutstock._model import Length
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError
from cutstock.io._options import COLUMN_OPTIONS, ColumnName
from cutstock.io._request import Request
from cutstock.io._sources.grid import FixedRows, Table, cells_in
from cutstock.io._sources.measures import count_in, is_number, length_in
from cutstock.io._tables.finding.header import columns_named, data_test, find_header
from cutstock.io._tables.finding.mending import mended
from cutstock.io._tables.headings import POSSIBLE, SURE, Heading, Role, heading_of
from cutstock.io._tables.own_form import own_form, unescaped
from cutstock.io._tables.roles.sample import order_test, sample_of
from cutstock.io._words import Word, says

_TICKS = {**dict.fromkeys("1\u2713\u2714\u2611", True), **dict.fromkeys("0\u2717\u2610", False)}


def truth_in(cell: str) -> bool | None:
    """Whether a cell says yes or no, if it says either."""
    meaning = says(cell) if cell.isalpha() else frozenset()
    return True if Word.YES in meaning else False if Word.NO in meaning else _TICKS.get(cell)


def is_unlimited(cell: str) -> bool:
    """Whether a cell sets no limit."""
    return cell in ("", "\u221e") or (cell.isalpha() and Word.UNLIMITED in says(cell))


class Columns:
    """The columns of a table that has rows, counted from 0, and the roles that they are given.

    Attributes:
        below: The rows below the headings.
        first: The first of them that hold numbers, with none missed out.
        data: The sample by which a column is judged: those, and some later ones.
        form: Which of cutstock's own tables this is, if it is one.
        winding: The columns that give the length or the core of a roll.
        notes: What the user may want to know about the reading.
        warnings: What suggests that it is wrong.
    """

    def __init__(
        self, table: Table, request: Request, *, is_stock: bool, no_totals: Container[int] = ()
    ) -> None:
        if not table.rows:
            raise ReadError("it is empty")
        header = find_header(table.rows, request)
        if request.header and not header:
            raise ReadError(
                f"{table.noun} {request.header}, the header, is empty", line=request.header
            )
        self.form = own_form(header) if header else ""
        joined: list[int] = []
        if header and not self.form:
            table, header, joined = mended(table, header, request)
        self.table, self.header, self.request, self.is_stock = table, header, request, is_stock
        self.below = FixedRows(table.rows[table.rows.index(header) + 1 if header else 0 :])
        self.width = max([len(row.cells) for row in table.rows])
        self.headings = [self._heading(column) for column in range(self.width)]
        self._holds_data = data_test(header, request)
        self._is_order = order_test(self._holds_data, no_totals)
        self.first, later = sample_of(self.below, self.width, self._is_order)
        self.data = self.first + later
        self._numbers: dict[int, list[Length | None]] = {}
        self.notes, self.warnings = list(table.notes), list[str]()
        self.roles: dict[Role, list[int]] = {}
        self.winding: list[int] = []
        for role, names in request.columns.items():
            self.roles[role] = [self._named(name, COLUMN_OPTIONS[role]) for name in names]
        if joined and self.roles.get(Role.LENGTH, joined)[0] == joined[0]:
            self.roles[Role.LENGTH] = joined
        elif joined and self.one(Role.LENGTH) in joined:
            raise self.refusal(f"the lengths begin in {self.name(joined[0])}, with their feet")
        if set(self.roles.get(Role.LENGTH, ())) & set(self.roles.get(Role.QUANTITY, ())):
            raise ReadError("one column cannot hold both the lengths and the quantities")

    def _heading(self, column: int) -> Heading:
        cell = self.title(column)
        is_tag = self.form and cell.startswith(('"', "tag_"))
        return Heading({Role.HARMLESS: SURE}) if is_tag else heading_of(cell)

    def _named(self, name: ColumnName, option: str) -> int:
        found = columns_named(self.header, name) if self.header else []
        if not found and re.fullmatch("[0-9]{1,9}", str(name)) and 0 < int(name) <= self.width:
            found = [int(name) - 1]
        if len(found) != 1:
            known = f"the headings are {self.header}" if self.header else "there are no headings"
            fault = f"{len(found)} columns are called" if found else "there is no column"
            raise self.refusal(f"{fault} {brief_repr(name)}; {known}; mend ", Option(option))
        return found[0]

    def refusal(self, *parts: str | Option, column: int | None = None) -> ReadError:
        """An error about the headings."""
        row = self.header or (self.data or self.table.rows)[0]
        return self.table.refusal(row, *parts, column=column)

    def title(self, column: int) -> str:
        """A column's heading as it is written."""
        return self.header.cell(column) if self.header else ""

    def text(self, cell: str) -> str:
        """The text that a cell stands for."""
        return unescaped(cell) if self.form else str(cell)

    def name(self, column: int) -> str:
        """A column, for a message."""
        title = self.title(column)
        return f"column {column + 1}" + (f" ({brief_repr(title)})" if title else "")

    def names(self, columns: Sequence[int]) -> str:
        *others, last = map(self.name, columns)
        return f"{', '.join(others)} and {last}" if others else last

    def ranks(self, column: int) -> dict[Role, int]:
        return self.headings[column].ranks

    def cells(self, column: int) -> list[str]:
        """The filled cells of the sample."""
        return [cell for row in self.data if (cell := row.cell(column))]

    def numbers(self, column: int) -> list[Length | None]:
        """The number in each row of the sample, whatever its unit."""
        if column not in self._numbers:  # Each is compared with many others.
            found = (length_in(cell := row.cell(column)) or count_in(cell) for row in self.data)
            self._numbers[column] = [measure.value() if measure else None for measure in found]
        return self._numbers[column]

    def greatest(self, column: int) -> Length:
        return max(filter(None, self.numbers(column)), default=0)

    def is_used(self, column: int) -> bool:
        """Whether any order has something in a column, also past the rows that are sampled."""
        return any(row.cell(column) and self._holds_data(row) for row in self.below)

    def find(self, column: int, test: Callable[[str], object]) -> str | None:
        """The first order's cell that passes a test, also past the rows that are sampled."""
        if not (passing := set(filter(test, set(cells_in(self.below, column))))):
            return None
        orders = filter(self._is_order, self.below)
        cells = (row.cell(column) for row in chain(self.data, orders))
        return next((cell for cell in cells if cell in passing), None)

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        cells = self.cells(column)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def is_numeric(self, column: int) -> bool:
        return self.mostly(column, is_number)

    def says_yes_or_no(self, column: int) -> bool:
        """Whether most of a column's different cells do, also past the rows that are sampled."""
        cells = set(cells_in(self.below, column)) - {"", self.title(column)}
        return 2 * sum(truth_in(cell) is not None for cell in cells) >= len(cells) > 0

    def counts_up(self, column: int) -> bool:
        """Whether a column numbers the rows, from 0 or from 1."""
        cells = list(filter(None, cells_in(self.first, column)))
        start = cells[0] != "0" if cells else 0
        return len(cells) > 1 and all(cell == str(at) for at, cell in enumerate(cells, int(start)))

    def free(self) -> list[int]:
        """The columns that have no role yet."""
        taken = {column for columns in self.roles.values() for column in columns}
        return [column for column in range(self.width) if column not in taken]

    def headed(self, role: Role) -> list[int]:
        """The free columns whose heading suits a role at all."""
        return [column for column in self.free() if role in self.ranks(column)]

    def best(self, role: Role, columns: Iterable[int]) -> list[int]:
        ranks = {column: self.ranks(column)[role] for column in columns}
        return [column for column, rank in ranks.items() if rank == min(ranks.values())]

    def suited(self, role: Role, test: Callable[[int], bool] = lambda column: True) -> list[int]:
        """The free columns whose heading suits a role best; a doubtful one must pass a test."""
        headed = self.headed(role)
        return self.best(role, (at for at in headed if self.ranks(at)[role] < POSSIBLE or test(at)))

    def tie(self, role: Role, columns: Sequence[int]) -> ReadError:
        """The error for columns that all suit a role."""
        fault = f"{'both ' * (len(columns) == 2)}{self.names(columns)} may hold the {role}; "
        if role in COLUMN_OPTIONS:
            return self.refusal(fault, "choose with ", Option(COLUMN_OPTIONS[role]))
        return self.refusal(fault, "change the heading of the one that does not")

    def give(self, role: Role, columns: list[int]) -> None:
        """Give a role to the one column that suits it, unless the caller has named one."""
        if role not in self.roles and columns:
            if len(columns) > 1:
                raise self.tie(role, columns)
            self.roles[role] = columns

    def one(self, role: Role) -> int | None:
        return next(iter(self.roles.get(role, ())), None)

    @property
    def length(self) -> int:
        return self.roles[Role.LENGTH][0]

    @property
    def amount(self) -> int | None:
        """The column that says how much of a length there is."""
        roles = (Role.WEIGHT, Role.QUANTITY, Role.LEAST)
        return next((column for role in roles if (column := self.one(role)) is not None), None)
