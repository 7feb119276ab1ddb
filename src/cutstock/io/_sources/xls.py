"""The sheets of a workbook in Excel's binary format."""

import io
import struct
from collections.abc import Iterator, Mapping
from typing import Any

from cutstock._model.numbers import brief_repr
from cutstock.io._errors import ReadError
from cutstock.io._sources.formats import DAYS_TO_1904, number_cell
from cutstock.io._sources.grid import Blank, NoValue, Span, cell_from
from cutstock.io._sources.sheet import Sheet

_TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR = range(1, 6)
_FORMULA_RECORD, _END_RECORD, _BEGIN_RECORD = 0x0006, 0x000A, 0x0809
_CALCULATOR_RECORD = 0x01C1
_TWO_NUMBERS = struct.Struct("<HH")


def _records(stream: bytes, start: int, wanted: int) -> Iterator[int]:
    """Where the data begins of each record of one kind, in a sheet or the workbook's own part."""
    depth = 0  # A chart's records stand inside those of its sheet.
    while start + _TWO_NUMBERS.size <= len(stream):
        kind, size = _TWO_NUMBERS.unpack_from(stream, start)
        if kind == wanted:
            yield start + _TWO_NUMBERS.size
        elif kind == _BEGIN_RECORD:
            depth += 1
        elif kind == _END_RECORD and not (depth := depth - 1):
            return
        start += _TWO_NUMBERS.size + size


def _without_results(book: Any) -> list[dict[tuple[int, int], str]]:
    """For each sheet, the cells whose formula gives nothing, or was never calculated.

    Programs that cannot calculate save 0, FALSE or no text for every formula. One that can leaves a
    record of it. It may keep a 0 that it has found, but it works out a formula that has no text.
    """
    stream, results = book.mem or b"", []
    for sheet, start in zip(book.sheets(), book._sh_abs_posn, strict=False):
        # xlrd gives only the results of formulas, and not where they are.
        records = _records(stream, start, _FORMULA_RECORD)
        places = (_TWO_NUMBERS.unpack_from(stream, at) for at in records)
        results.append({place: sheet.cell(*place) for place in places})
    if any(cell.value for own in results for cell in own.values()):
        return [{at: Blank() for at in own if not str(own[at].value).strip()} for own in results]
    can_calculate = any(results) and any(_records(stream, book.base, _CALCULATOR_RECORD))
    return [
        {
            place: Blank() if can_calculate and cell.ctype == _TEXT else NoValue("=formula")
            for place, cell in own.items()
            if cell.ctype != _BOOLEAN
        }
        for own in results
    ]


def _cell(book: Any, cell: Any) -> str:
    if cell.ctype in (_NUMBER, _DATE):
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number_format = "yyyy" if cell.ctype == _DATE else (shown and shown.format_str) or ""
        return number_cell(cell.value, number_format, DAYS_TO_1904 * book.datemode)
    if cell.ctype == _ERROR:
        return NoValue("#ERROR")
    return cell_from(bool(cell.value) if cell.ctype == _BOOLEAN else cell.value)


def _rows(
    book: Any, sheet: Any, formulas: Mapping[tuple[int, int], str]
) -> Iterator[tuple[int, list[str]]]:
    for down, row in enumerate(sheet.get_rows()):
        cells = [_cell(book, cell) for cell in row]
        if formulas:
            cells = [formulas.get((down, across), cell) for across, cell in enumerate(cells)]
        yield down + 1, cells


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    """The sheets in the bytes of an xls file."""
    try:
        import xlrd
    except ImportError:
        raise ReadError(
            "reading an xls workbook needs xlrd; install cutstock[excel], or save it as xlsx"
        ) from None
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,  # So that it keeps the records.
            logfile=io.StringIO(),
        )
        sheets = book.sheets()
    except Exception as error:
        raise ReadError(
            f"it has a password, is damaged, or is no xls workbook: {brief_repr(str(error))}"
        ) from error
    for sheet, formulas in zip(sheets, _without_results(book), strict=True):
        spans = [Span(left, end - 1, top + 1, last) for top, last, left, end in sheet.merged_cells]
        yield Sheet(sheet.name, bool(sheet.visibility), _rows(book, sheet, formulas), spans)
