"""Rows in memory and data frames as tables."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache
from itertools import chain, islice
from typing import Any, Protocol, TypeAlias

from cutstock.io._errors import ReadError, invalid
from cutstock.io._limits import MAX_COLUMNS, MAX_LINES
from cutstock.io._sources.grid import ReadSoFar, Row, Table, cell_from

_PLAIN_HEADINGS = ("length", "quantity")
_PLAIN_NUMBERS = (int, float)
_MOST_CELLS_IN_ROW = 16 * MAX_COLUMNS


class _Frame(Protocol):
    @property
    def columns(self) -> Any: ...


Rows: TypeAlias = Iterable[Any] | _Frame
"""A data frame, mappings, named tuples or sequences, or a mapping of columns."""


def _frame_columns(frame: Any) -> tuple[list[object], list[Any]]:
    """The names and columns of a pandas or polars frame. By way of numpy, a float32 stays one."""
    if hasattr(frame, "iloc"):
        if any(name is not None for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        return list(frame.columns), [column.to_numpy() for _, column in frame.items()]
    columns = frame.get_columns()
    values = [each.to_numpy() if each.dtype.is_float() else each.to_list() for each in columns]
    return list(frame.columns), values


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _listed(rows: Iterable[Any]) -> list[Any]:
    if len(listed := list(islice(rows, MAX_LINES + 1))) > MAX_LINES:
        raise ReadError(f"there are more than {MAX_LINES:,} rows")
    return listed


def _records(rows: Iterable[Any]) -> tuple[list[object], Iterable[Any]]:
    """Rows as sequences, and the names of their columns if they are mappings or named tuples."""
    if set(map(type, listed := _listed(rows))) <= {tuple, list}:
        return [], listed
    listed = [row._asdict() if hasattr(row, "_asdict") else row for row in listed]
    named = [isinstance(row, Mapping) for row in listed]
    if not any(named):
        return [], (row if _is_sequence(row) else [row] for row in listed)
    if not all(named):
        line = named.index(False) + 1
        raise ReadError(f"row {line}: it is not a mapping, as other rows are", line=line)
    names = list(dict.fromkeys(chain.from_iterable(listed)))
    return names, (map(row.get, names) for row in listed)


def _names_and_rows(rows: Any) -> tuple[list[object], Iterable[Any]]:
    if hasattr(type(rows), "to_frame"):
        rows = rows.to_frame()
    if hasattr(type(rows), "iloc") or hasattr(type(rows), "get_columns"):
        names, columns = _frame_columns(rows)
        return names, zip(*columns, strict=True)
    if not _is_sequence(rows):
        raise invalid("rows", "must be an iterable or a data frame", rows)
    if not isinstance(rows, Mapping):
        return _records(rows)
    if not all(map(_is_sequence, rows.values())):
        return list(_PLAIN_HEADINGS), rows.items()
    columns = list(map(_listed, rows.values()))
    if not any(isinstance(name, str) for name in rows) and list(rows) != list(range(len(rows))):
        return [], ([str(label), *row] for label, row in zip(rows, columns, strict=True))
    if len(set(map(len, columns))) > 1:
        raise ReadError("the columns have different numbers of rows")
    return list(rows), zip(*columns, strict=True)


def table_in_rows(rows: Rows, skipped: Collection[int]) -> Table:
    """The table in some rows, whose names, if they have any, are row 0."""
    names, records = _names_and_rows(rows)
    headings = [(0, names)] if any(isinstance(name, str) for name in names) else []
    budget = ReadSoFar()
    found = []
    number_cell = cache(cell_from)  # Equal numbers share a cell, which is then read once.
    for number, values in chain(headings, enumerate(records, 1)):
        cells = [
            number_cell(value) if type(value) in _PLAIN_NUMBERS else cell_from(value)
            for value in islice(values, _MOST_CELLS_IN_ROW)
        ]
        if number not in skipped and (row := budget.row(number, cells)):
            found.append(row)
    return Table(found or [Row(0, _PLAIN_HEADINGS)])
