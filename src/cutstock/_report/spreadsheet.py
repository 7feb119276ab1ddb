"""Rows as CSV and xlsx, in which a label is never a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from cutstock._model import FileFormatError
from cutstock._report.markup import plain

TableRows: TypeAlias = Sequence[Mapping[str, object]]

FORMULA_AHEAD = r"""(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])"""
# Where the semicolon is the separator, a spreadsheet starts a new cell at one, even inside quotes.
_FORMULA_START = re.compile(f"(^|;){FORMULA_AHEAD}")
_SIGNED = re.compile(r"[+-][0-9]+([.,][0-9]+)?°?")
_WIDEST_COLUMN = 50
_LONGEST_CELL = 32_767
_MOST_ROWS = 1_048_576


def csv_bytes(columns: Sequence[str], rows: TableRows, *, bare_signs: bool = False) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that would start a formula gets an apostrophe.

    With `bare_signs` a number such as the mitre -45 gets none, since a machine will read it.
    """

    def defused(cell: object) -> object:
        if not isinstance(cell, str) or (bare_signs and _SIGNED.fullmatch(cell)):
            return cell
        return _FORMULA_START.sub(r"\1'", plain(cell))

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(defused, columns))
    writer.writerows([defused(row.get(column)) for column in columns] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(columns: Sequence[str], rows: TableRows, title: str) -> bytes:
    """A workbook of one sheet, in which all text is stored as text."""
    import openpyxl
    from openpyxl.styles import Font

    if len(rows) >= _MOST_ROWS:
        raise FileFormatError(f"a sheet holds under {_MOST_ROWS:,} rows, got {len(rows):,}")
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.title = title
    sheet.freeze_panes = "A2"
    for across, column in enumerate(columns, 1):
        heading = sheet.cell(1, across)
        _put_text(heading, column)
        heading.font = Font(bold=True)
        width = len(column)
        for down, row in enumerate(rows, 2):
            value = row.get(column)
            if isinstance(value, str) and value:
                _put_text(sheet.cell(down, across), value)
            elif value not in (None, ""):
                sheet.cell(down, across, value)
            width = max(width, len(str(value)))
        sheet.column_dimensions[heading.column_letter].width = min(width + 4, _WIDEST_COLUMN)
    sheet.auto_filter.ref = sheet.dimensions
    content = io.BytesIO()
    try:
        workbook.save(content)
    except Exception as error:  # Where openpyxl uses lxml, a full disk is no `OSError`.
        reason = getattr(error, "strerror", None) or error
        raise FileFormatError(f"its sheet cannot be put in a temporary file: {reason}") from error
    return content.getvalue()


def _put_text(cell: Any, label: str) -> None:
    text = plain(label)
    if len(text) > _LONGEST_CELL:
        raise FileFormatError(f"a cell holds {_LONGEST_CELL:,} characters, got {len(text):,}")
    cell.value = text
    cell.data_type = "s"  # openpyxl takes `=...` for a formula, and `#N/A` for an error.
    cell.quotePrefix = True  # So that it stays text when someone edits the cell.
