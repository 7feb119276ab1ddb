"""A table as rows of cells, whether it came from text, a workbook or a data frame."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from types import MappingProxyType
from typing import NamedTuple, TypeVar
from unicodedata import normalize

import attrs

from cutstock._model import CutstockError, to_length
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError, line_error
from cutstock.io._limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MIB
from cutstock.io._sources.measures import Number

_MOST_PASSED = 5 * MAX_CELLS
_NO_VALUE = ("nan", "NaN", "<NA>", "NaT")
_INVISIBLE = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\ufeff"
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")
_CODE = re.compile(r"[\w/#-]*[0-9]")

_Value = TypeVar("_Value")


class NoValue(str):
    """A cell of a workbook that holds an error, or a formula that was never calculated."""


class Blank(str):
    """A cell of a workbook whose formula gives no text. It looks empty, but is not."""


class ScaledCell(str):
    """A cell of a workbook that shows its number in thousands, so that either may be meant."""


def unread(name: str, cell: str) -> str:
    """Why a cell has no value, if that is because of a formula or a number format."""
    if isinstance(cell, ScaledCell):
        return f"the {name} is {cell}, and either may be meant (take that number format off)"
    if not cell.startswith("="):
        return ""
    return (
        f"the {name} is a formula, {brief_repr(cell)}, that has no saved result (recalculate the "
        "workbook, with Ctrl+Alt+F9 in Excel or Ctrl+Shift+F9 in LibreOffice, and then save it; "
        "if the result is 0 or nothing, type that in its place)"
    )


class Span(NamedTuple):
    """A merged cell: its first and last columns from 0, and its first and last rows from 1."""

    left: int
    right: int
    top: int
    bottom: int


_UNMERGED: Mapping[int, str] = MappingProxyType({})


class Row(NamedTuple):
    """A row that is not empty.

    Attributes:
        number: Its line in the file; 0 for the names of a data frame's columns.
        cells: Its cells, trimmed, with any empty ones at the end that the file has.
        merged: By column, the text of a merged cell that reaches down into this row.
    """

    number: int
    cells: Sequence[str]
    merged: Mapping[int, str] = _UNMERGED

    def cell(self, column: int | None) -> str:
        """The cell in a column; empty where there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def text(self, column: int | None) -> str:
        """As `cell`, but a merged cell counts in each row that it covers."""
        return "" if column is None else self.cell(column) or self.merged.get(column, "")

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    def __str__(self) -> str:
        return brief_repr(" | ".join(self.filled))


class FixedRows(tuple[Row, ...]):
    """Rows whose columns are each gathered once, which in a long table is slow."""

    @cached_property
    def columns(self) -> dict[int, Sequence[str]]:
        return {}


def cells_in(rows: Sequence[Row], column: int | None) -> Sequence[str]:
    """The cell of each row in a column."""
    if column is None:
        return [""] * len(rows)
    gathered = rows.columns if isinstance(rows, FixedRows) else {}
    if column not in gathered:
        try:
            gathered[column] = [row.cells[column] for row in rows]
        except IndexError:
            gathered[column] = [row.cell(column) for row in rows]
    return gathered[column]


def texts_in(rows: Sequence[Row], column: int | None) -> Sequence[str]:
    """As `cells_in`, but a merged cell counts in each row that it covers."""
    cells = cells_in(rows, column)
    if column is None or all(cells):
        return cells
    return [cell or row.merged.get(column, "") for cell, row in zip(cells, rows, strict=True)]


def as_shown(cells: Sequence[str]) -> Sequence[str]:
    """Cells as names, in which a workbook's 7 is 0007 if it is shown so."""
    if Number not in set(map(type, cells)):
        return cells
    return [(cell.shown or cell) if isinstance(cell, Number) else cell for cell in cells]


def as_codes(cells: Sequence[str]) -> Sequence[str]:
    """As `as_shown`, for a column that may hold measures, which stay bare numbers."""
    if (shown := as_shown(cells)) is cells:
        return cells
    pairs = zip(cells, shown, strict=True)
    return [text if text is cell or _CODE.fullmatch(text) else cell for cell, text in pairs]


def read_cells(cells: Sequence[str], read: Callable[[str], _Value]) -> list[_Value]:
    """What each cell gives. A long list has few different cells, and each is read once."""
    # A number equals its text, which may read otherwise.
    keys: Sequence[object] = list(map(id, cells)) if Number in set(map(type, cells)) else cells
    values = {key: read(cell) for key, cell in dict(zip(keys, cells, strict=True)).items()}
    return list(map(values.__getitem__, keys))


@attrs.frozen
class Table:
    """Rows, what they are called in messages, and the delimiter or the sheet that they had.

    `spans` are the merged cells that hold something.
    """

    rows: Sequence[Row]
    noun: str = "row"
    delimiter: str = ""
    notes: Sequence[str] = ()
    sheet: str | None = None
    is_hidden: bool = False
    spans: Sequence[Span] = ()

    def place(self, row: Row) -> str:
        """Where a row is, for a message."""
        return f"{self.noun} {row.number}" if row.number else "the headings"

    def refusal(self, row: Row, *parts: str | Option, column: int | None = None) -> ReadError:
        """An error about one row, or about one cell of it."""
        cell = {} if column is None else {"column": column + 1, "value": str(row.cell(column))}
        return ReadError(f"{self.place(row)}: ", *parts, line=row.number or None, **cell)


def trimmed(text: str) -> str:
    """Text without what is invisible at its ends, and with its accents in one form."""
    return normalize("NFC", text.strip(_INVISIBLE))


def cell_from(value: object, unit: str = "", *, as_fraction: bool = False) -> str:
    """Any value as a cell. A number that is no length stays text, to be refused if it is used."""
    if isinstance(value, str):
        return value.strip() if type(value) is str and value.isascii() else trimmed(value)
    if isinstance(value, float | Real | Decimal) and not isinstance(value, bool):
        try:
            return Number(to_length(value, zero=True), unit, as_fraction=as_fraction)
        except CutstockError:
            value = brief_repr(value) if isinstance(value, int) else value
    return "" if value is None or str(value) in _NO_VALUE else trimmed(str(value))


@attrs.define(on_setattr=attrs.setters.NO_OP)
class ReadSoFar:
    """What has been read of one file so far, held against the limits."""

    rows: int = 0
    cells: int = 0
    letters: int = 0
    passed: int = 0

    def row(self, number: int, cells: list[str]) -> Row | None:
        """A row of trimmed cells, or nothing if it is empty or only a rule such as `---`."""
        self.passed += len(cells) + 1  # Formatting alone can make a great many empty cells.
        if self.passed > _MOST_PASSED:
            raise ReadError(f"it has more than {_MOST_PASSED:,} cells, counting empty ones")
        if len(cells) > MAX_COLUMNS:
            if any(cells[MAX_COLUMNS:]):
                raise line_error(number, f"it has more than {MAX_COLUMNS:,} columns")
            del cells[MAX_COLUMNS:]
        text = "".join(cells)
        self.letters += len(text)
        if self.letters > MAX_BYTES:
            raise ReadError(f"it has more than {MAX_BYTES // MIB} MiB of text")
        if not text[:1].isalnum() and not _LETTER_OR_DIGIT.search(text):
            return None
        self.rows += 1
        self.cells += len(cells)
        if self.rows > MAX_ROWS or self.cells > MAX_CELLS:
            raise ReadError(f"it has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
        # The collector passes over a tuple of texts, but not a list; and `Row()` is slow.
        return tuple.__new__(Row, (number, tuple(cells), _UNMERGED))
