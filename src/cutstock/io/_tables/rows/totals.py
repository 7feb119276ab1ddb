"""Whether a row is a total. The more it looks like an order, the more of it must add up."""

import re
from collections.abc import Sequence

import attrs

from cutstock._model import Length
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.grid import Row
from cutstock.io._sources.measures import MARKS, Measure, has_digit, is_number
from cutstock.io._tables.finding.remarks import names_only_total, speaks_of_total
from cutstock.io._tables.headings import Role
from cutstock.io._tables.roles.column import TableColumn
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._words import Word, words_of

_CODE = re.compile(r"[^\s:]*[0-9]\S*")
_FOOT_OF_GROUP = re.compile(r"(.+): ?[0-9]+")
_NO_DIGITS = str.maketrans("", "", "0123456789")
_EXACT, _ROUNDED = 1e-6, 0.01
_COMPARED_LINES = 50


def is_of_party(column: TableColumn) -> bool:
    """Whether a column is one such as Customer, in which Total and Stock are names like others."""
    return Role.HARMLESS in column.ranks or column.heading.has(Word.NOTE)


@attrs.define
class _Sums:
    """What a total of some lines could show, under each decimal mark."""

    lines: int = 0
    pieces: list[Length] = attrs.Factory(lambda: [0, 0])
    lengths: list[float] = attrs.Factory(lambda: [0.0] * 4)

    def add(self, length: Measure, amount: Measure | None) -> None:
        self.lines += 1
        for at, mark in enumerate(MARKS):
            size, count = float(length.value(mark)), amount.value(mark) if amount else 0
            self.pieces[at] += count
            self.lengths[at] += size
            self.lengths[at + 2] += size * count

    def has_pieces(self, count: Measure | None) -> bool:
        return bool(self.lines and count and set(self.pieces).intersection(count[:2]))

    def has_length(self, length: Measure | None, within: float, scales: Sequence[float]) -> bool:
        # In floats, since a spreadsheet rounds its sums.
        stated = [float(length.value(mark)) for mark in MARKS] if length and self.lines else []
        sums = [sum_ * scale for sum_ in self.lengths for scale in scales]
        return any(abs(one - sum_) <= within * sum_ for one in stated for sum_ in sums)


class FoundLines:
    """The rows of orders or of stock so far, and the judge of rows that may be their total.

    Attributes:
        lengths: The length in each.
        amounts: The quantity or weight in each, if it has one.
    """

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self.rows: list[Row] = []
        self.lengths: list[Measure] = []
        self.amounts: list[Measure | None] = []
        self._all, self._recent = _Sums(), _Sums()
        self.listed = _Sums()
        """The lines, and the rows that are switched off, which a spreadsheet adds up too."""
        self._names: set[str] = set()
        labels = (col for col in columns.all if Role.LABEL in col.ranks and col != columns.amount)
        self._naming = [column for column in labels if not column.counts_up()]

    def is_total(self, row: Row, length: Measure | None, amount: Measure | None) -> bool:
        """Whether a row is certainly a total; one that may be is refused."""
        totals = (col for col in self._columns.all if speaks_of_total(row.cell(col)))
        ends_group = self._ends_group(row)
        if ends_group and not (length and amount and self._columns.amount is not None):
            is_total = True
        elif named := [column for column in totals if not _CODE.fullmatch(row.cells[column])]:
            is_total = self._is_named_total(row, named, length, amount)
        elif ends_group:
            is_total = self._adds_up(length, amount) == (True, True)
        else:
            is_total = self._is_bare_total(row, length, amount)
        if is_total:
            self._catch_up()
            self._recent = _Sums()
        return is_total

    def _catch_up(self) -> None:
        for at in range(self._all.lines, len(self.rows)):
            for sums in self._all, self._recent, self.listed:
                sums.add(self.lengths[at], self.amounts[at])
            self._names.update(map(self.rows[at].cell, self._naming))

    def _adds_up(
        self, length: Measure | None, amount: Measure | None, *, roughly: bool = False
    ) -> tuple[bool, bool]:
        """Whether the length is a sum, and whether the amount is. Rough sums may be in metres."""
        self._catch_up()
        sums = self._all, self._recent, self.listed
        within, scales = (_ROUNDED, (1, 1e-3, 1e-2, 1 / 12)) if roughly else (_EXACT, (1,))
        has_amounts = self._columns.amount is not None
        return (
            any(each.has_length(length, within, scales) for each in sums),
            has_amounts and any(each.has_pieces(amount) for each in sums),
        )

    def _ends_group(self, row: Row) -> bool:
        """Whether a row begins as `W12x26: 5` does below five of them, in a Revit schedule."""
        foot = _FOOT_OF_GROUP.fullmatch(row.filled[0])
        is_alone = all(map(is_number, row.filled[1:]))
        return bool(foot and is_alone and self.rows and foot[1] in self.rows[-1].cells)

    def _doubt(self, row: Row, fault: str) -> ReadError:
        return self._columns.table.refusal(
            row,
            f"{row} {fault}; if it is an order, rename or move it, and if it is a total, say ",
            Option("skip_lines", [row.number]),
        )

    def _is_named_total(
        self, row: Row, named: list[TableColumn], length: Measure | None, amount: Measure | None
    ) -> bool:
        columns = self._columns
        lengths, pieces = self._adds_up(length, amount)
        has_amounts = columns.amount is not None
        others = {row.cell(column) for column in self._naming if column < named[0]}
        has_own_name = bool(others - self._names - {""})
        says_no_more = any(names_only_total(row.cells[column]) for column in named)
        is_party = all(map(is_of_party, named))
        lacks_length = not has_digit(row.cell(columns.length))
        is_plain = says_no_more and not has_own_name
        if len(row.filled) == 1:
            return names_only_total(row.filled[0].translate(_NO_DIGITS))
        if not (length and amount):
            return lengths or (lacks_length and (pieces or is_plain)) or (is_plain and not is_party)
        all_adds_up = lengths and (pieces or not has_amounts)
        if is_plain and not is_party:
            counts_rows = not has_amounts and self._all.has_pieces(length) and self._all.lines > 1
            if lengths or counts_rows or (pieces and self._adds_up(length, None, roughly=True)[0]):
                return True
            raise self._doubt(row, "is called a total, but is not the sum of the rows")
        # The sum of one line is a copy of it, as another order may be.
        is_copy = self._recent.lines == 1 and not self._speaks_of_last_line(row, named[0])
        if all_adds_up and not has_own_name and not is_copy:
            return True
        if all_adds_up or (says_no_more and lengths and self._recent.lines > 1):
            raise self._doubt(row, "may be an order, or the sum of the rows above")
        return False

    def _speaks_of_last_line(self, row: Row, column: TableColumn) -> bool:
        above = {word for cell in self.rows[-1].cells for word in words_of(cell)}
        is_alone = self._all.lines > 1 and row.cell(column).lower().startswith("sub")
        return is_alone or not {*above, "for"}.isdisjoint(words_of(row.cell(column)))

    def _is_bare_total(self, row: Row, length: Measure | None, amount: Measure | None) -> bool:
        """A row with no word that is known for a total. One that is whole is never just dropped."""
        columns, lines = self._columns, self.rows
        label = columns.one(Role.LABEL)
        is_whole = bool(length and (amount or columns.is_stock))
        is_bare = all(map(is_number, row.filled)) and not row.cell(label)
        is_foot = is_bare and row is columns.table.rows[-1]
        if len(lines) < 2 or not (is_whole or is_foot):
            return False
        if is_whole and length and len(lines) > _COMPARED_LINES:
            recent = (above.value() for above in self.lengths[-_COMPARED_LINES:])
            if 2 * length.value() < sum(recent):  # It spares a long list the sums.
                return False
        lengths, pieces = self._adds_up(length, amount)
        is_copy = self._recent.lines == 1 and not is_foot
        if lengths and (pieces or (is_foot and columns.amount is None)) and not is_copy:
            # Two lines may add up to a third by chance, and so may lines of one piece each.
            stands_out = len(lines) > 2 or (is_bare and lines[-1].cell(label))
            are_single = 0 < self._recent.lines == self._recent.pieces[0]
            if stands_out and (is_foot or not are_single):
                raise self._doubt(row, "is the sum of the rows above")
            if is_whole and pieces:
                place = columns.table.place(row)
                columns.warnings.append(f"{place}: {row} is the sum of the rows above, but is cut")
        lacks_length = not has_digit(row.cell(columns.length))
        return (lengths or (pieces and lacks_length)) and not is_whole
