"""The columns of a table: what each holds, and the role that it is given."""

import re
from collections.abc import Callable

from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError
from cutstock.io._grid import Table
from cutstock.io._header import columns_named, find_header, holds_data
from cutstock.io._headings import POSSIBLE, SURE, Role, heading_of
from cutstock.io._measures import is_number, plain
from cutstock.io._options import COLUMN_OPTIONS, Column
from cutstock.io._orders import Request
from cutstock.io._remarks import names_only_total

_PROFILE = re.compile(r"[0-9] ?x ?[0-9]|\b(?:ipe|he[abm]|up[ne]|[rsc]hs) ?[0-9]")
_SAMPLED_CELLS = 10_000


class Columns:
    """The columns of a table, and the roles that they have been given so far."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.header = header = find_header(table.rows, request.settings)
        if request.settings.header and not header:
            raise ReadError(f"{table.noun} {request.settings.header}, the header, is empty")
        self.below = [row for row in table.rows if not header or row.number > header.number]
        self.width = max(len(row.cells) for row in table.rows)
        sample = self.below[: _SAMPLED_CELLS // self.width]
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

    def is_used(self, column: int) -> bool:
        """Whether any order has something in a column, also past the rows that are sampled."""
        return any(row.cell(column) and holds_data(row) for row in self.below)

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        cells = self.cells(column)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def counts_up(self, column: int) -> bool:
        """Whether a column numbers the rows, from 0 or from 1."""
        cells = self.cells(column)
        first = cells[0] != "0" if cells else 0
        return len(cells) > 1 and all(cell == str(at) for at, cell in enumerate(cells, int(first)))

    def names_profiles(self, column: int) -> bool:
        """Whether a column has different texts such as RHS 40x40 and IPE200."""
        texts = set(map(plain, self.cells(column)))
        return len(texts) > 1 and self.mostly(column, lambda cell: _PROFILE.search(plain(cell)))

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
