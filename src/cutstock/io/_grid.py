"""A table as rows of cells, whether it came from text, a workbook or a data frame."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from types import MappingProxyType
from typing import NamedTuple
from unicodedata import normalize

import attrs

from cutstock._model import CutstockError, to_length
from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError
from cutstock.io._limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MIB
from cutstock.io._measures import Number

_MOST_PASSED = 5 * MAX_CELLS
_NO_VALUE = ("nan", "NaN", "<NA>", "NaT")
_INVISIBLE = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\ufeff"
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")


class Row(NamedTuple):
    """A row that is not empty.

    Attributes:
        number: Its line in the file; 0 for the names of a data frame's columns.
        cells: Its cells, trimmed, with any empty ones at the end that the file has.
        merged: By column, the text of a merged cell that reaches down into this row.
    """

    number: int
    cells: Sequence[str]
    merged: Mapping[int, str] = MappingProxyType({})

    def cell(self, column: int | None) -> str:
        """The cell in a column; empty where there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def text(self, column: int | None) -> str:
        """As `cell`, but a merged cell counts in each row that it covers."""
        return "" if column is None else str(self.cell(column) or self.merged.get(column, ""))

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    def __str__(self) -> str:
        return shown(" | ".join(self.filled))


@attrs.frozen
class Table:
    """Rows, what they are called in messages, and the delimiter if they were text."""

    rows: Sequence[Row]
    noun: str = "row"
    delimiter: str = ""
    notes: Sequence[str] = ()

    def place(self, row: Row) -> str:
        """Where a row is, for a message."""
        return f"{self.noun} {row.number}" if row.number else "the headings"

    def refusal(self, row: Row, *parts: str | Option) -> ReadError:
        """An error about one row."""
        return ReadError(f"{self.place(row)}: ", *parts)


def cell_from(value: object, unit: str = "") -> str:
    """Any value as a cell. A number that is no length stays text, to be refused if it is used."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return Number(to_length(value, zero=True), unit)
        except CutstockError:
            if isinstance(value, int):
                return shown(value)
    text = str(value)
    return "" if text in _NO_VALUE else text


@attrs.define
class Budget:
    """What has been read of one file so far, held against the limits."""

    rows: int = 0
    cells: int = 0
    letters: int = 0
    passed: int = 0

    def pass_over(self, cells: int) -> None:
        """Count a row and its cells, empty or not. Formatting alone can make a great many."""
        self.passed += cells + 1
        if self.passed > _MOST_PASSED:
            raise ReadError(f"it has more than {_MOST_PASSED:,} cells, counting empty ones")

    def row(self, number: int, cells: Iterable[str]) -> Row | None:
        """A row of trimmed cells, or nothing if it is empty or only a rule such as `---`."""
        kept = [
            cell if isinstance(cell, Number) else normalize("NFC", cell.strip(_INVISIBLE))
            for cell in cells
        ]
        if any(kept[MAX_COLUMNS:]):
            raise ReadError(f"line {number}: it has more than {MAX_COLUMNS:,} columns")
        del kept[MAX_COLUMNS:]
        text = "".join(kept)
        self.letters += len(text)
        if self.letters > MAX_BYTES:
            raise ReadError(f"it has more than {MAX_BYTES // MIB} MiB of text")
        if not _LETTER_OR_DIGIT.search(text):
            return None
        self.rows += 1
        self.cells += len(kept)
        if self.rows > MAX_ROWS or self.cells > MAX_CELLS:
            raise ReadError(f"it has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        return Row(number, kept)
