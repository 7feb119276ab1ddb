"""The sheets of an xlsx workbook as tables."""

import io
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator
from itertools import pairwise, repeat
from typing import Any, NamedTuple
from xml.parsers import expat

from cutstock._model import CutstockError
from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError, at
from cutstock.io._grid import Budget, Row, Table, cell_from
from cutstock.io._header import holds_data, known_header
from cutstock.io._limits import MAX_BYTES, MAX_ELEMENTS, MAX_LINES, MAX_ROWS, MAX_SHEETS, MIB
from cutstock.io._measures import is_number, plain, unit_named
from cutstock.io._options import Settings

_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ >/]")
_MERGED_DOWN = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})""")
_ROW_NUMBER = re.compile(rb"""row r=["']([0-9]{1,20})""")
_LITERAL = re.compile(r'\\(.)|"([^"]*)"')
_PARSED_WHOLE = ("styles.xml", "workbook.xml", "custom.xml", "].xml", ".rels")
_MOST_PARTS = 5_000
_MOST_PASSES = 8
"""Each part is read a few times at most, unless many sheets point at the same one."""

# Silencing warnings changes the whole process, so no two threads may do it at once.
_silence = threading.Lock()


class _Sheet(NamedTuple):
    name: str
    is_hidden: bool
    rows: list[Row]


class _Metered(io.BytesIO):
    """A file that can be read only so often."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.left = _MOST_PASSES * len(data) + MIB // 16

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        self.left -= len(data)
        if self.left < 0:
            raise ReadError("its sheets repeat the same data too often")
        return data


def _refuse_entities(*_: object) -> None:
    raise ReadError("its XML declares a document type, which no workbook needs")


def _check_package(data: bytes) -> bool:
    """Hold a workbook against the limits before it is parsed. Tell whether it has formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        if not any(part.filename == "[Content_Types].xml" for part in parts):
            raise ReadError("this archive is not an xlsx workbook; save it as xlsx or CSV")
        if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > MAX_BYTES:
            raise ReadError(
                f"it unpacks to more than {MAX_BYTES // MIB} MiB or {_MOST_PARTS:,} parts"
            )
        tags, has_formulas = 0, False
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ReadError("it is packed in a way that no spreadsheet uses")
            with package.open(part) as stream:
                # In steps, since a part may hold far more than it claims to.
                content = b"".join(iter(lambda: stream.read(MIB), b""))
            tags += (own := content.count(b"<") - content.count(b"</"))
            if tags > MAX_ELEMENTS:
                raise ReadError(f"its XML has more than {MAX_ELEMENTS:,} elements")
            if own > MAX_ELEMENTS // 10 and part.filename.endswith(_PARSED_WHOLE):
                name = shown(part.filename)
                raise ReadError(f"its part {name} has more than {MAX_ELEMENTS // 10:,} elements")
            has_formulas = has_formulas or bool(_FORMULA.search(content))
            parser = expat.ParserCreate()
            parser.StartDoctypeDeclHandler = _refuse_entities
            try:
                parser.Parse(content)
            except expat.ExpatError:
                continue  # A picture, or damage that will show if the part is needed.
    return has_formulas


def _cell(cell: Any, formula: object) -> str:
    if cell.value is None:
        # A formula has no result until a spreadsheet has opened and saved the file.
        is_pending = formula is not None and cell.data_type == "n"
        return (formula if isinstance(formula, str) else "=") if is_pending else ""
    if cell.data_type != "n":
        return cell_from(cell.value)
    shown_text = "".join(map("".join, _LITERAL.findall(cell.number_format.split(";")[0][:100])))
    return cell_from(cell.value, unit_named(shown_text) if shown_text else "")


def _source(sheet: Any) -> bytes:
    """A sheet's XML, for what openpyxl does not tell of a sheet that it reads as a stream."""
    with sheet._get_source() as stream:
        source: bytes = stream.read()
    numbers = (int(row[1]) for row in _ROW_NUMBER.finditer(source))
    if any(later <= earlier for earlier, later in pairwise(numbers)):
        raise ReadError("it is damaged: its rows are out of order")  # They would be passed over.
    return source


def _with_merged_texts(source: bytes, rows: list[Row]) -> list[Row]:
    """Give each row the text of the cells that are merged down into it."""
    from openpyxl.utils import column_index_from_string

    places = {row.number: index for index, row in enumerate(rows)}
    merged: dict[int, dict[int, str]] = {}
    left = 4 * MAX_ROWS
    for letters, top, bottom in _MERGED_DOWN.findall(source):
        if (first := places.get(int(top))) is None:
            continue
        column = column_index_from_string(letters.decode()) - 1
        for index in range(first + 1, len(rows)):
            if rows[index].number > int(bottom) or (left := left - 1) < 0:
                break
            merged.setdefault(index, {})[column] = rows[first].cell(column)
    return [row._replace(merged=merged[at]) if at in merged else row for at, row in enumerate(rows)]


def _rows(sheet: Any, formulas: Any, budget: Budget, settings: Settings) -> Iterator[Row]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # Some programs state too few rows, and the rest would be lost.
    written = formulas.iter_rows(values_only=True) if formulas else repeat(repeat(None))
    for number, (cells, sources) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
        budget.pass_over(len(cells))
        if number > MAX_LINES:
            raise ReadError(f"it has more than {MAX_LINES:,} rows")
        if cells and number not in settings.skip_lines:
            texts = list(map(_cell, cells, sources))
            while texts and not texts[-1]:
                texts.pop()
            if row := budget.row(number, texts):
                yield row


def _wanted(names: list[str], wanted: str | int | None) -> list[int]:
    if wanted is None:
        return list(range(len(names)))
    found = [index for index, name in enumerate(names) if plain(name) == plain(str(wanted))]
    numbered = [index for index in range(len(names)) if str(index + 1) == str(wanted)]
    if chosen := numbered if isinstance(wanted, int) else found or numbered:
        return chosen[:1]
    raise ReadError(f"it has no sheet {shown(wanted)}; it has {', '.join(map(shown, names))}")


def _sheets(data: bytes, settings: Settings) -> list[_Sheet]:
    has_formulas = _check_package(data)
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ReadError("reading xlsx needs openpyxl; install cutstock[excel]") from None

    def load(data_only: bool) -> list[Any]:
        book = load_workbook(_Metered(data), read_only=True, data_only=data_only, keep_links=False)
        return list(book.worksheets)

    if len(sheets := load(data_only=True)) > MAX_SHEETS:
        raise ReadError(f"it has more than {MAX_SHEETS} sheets")
    formulas = load(data_only=False) if has_formulas else [None] * len(sheets)
    budget = Budget()
    found = []
    for index in _wanted([sheet.title for sheet in sheets], settings.sheet):
        sheet = sheets[index]
        with at(f"sheet {shown(sheet.title)}"):
            rows = list(_rows(sheet, formulas[index], budget, settings))
            rows = _with_merged_texts(_source(sheet), rows)
        found.append(_Sheet(sheet.title, sheet.sheet_state != "visible", rows))
    return found


def _may_hold_orders(sheet: _Sheet, settings: Settings) -> bool:
    """Whether a sheet has numbers below a heading for lengths, alone in a row, or side by side."""
    data = [row for row in sheet.rows if holds_data(row)]
    if known_header(sheet.rows, settings):
        return bool(data)
    return any(sum(map(is_number, row.cells)) >= min(2, len(row.filled)) for row in data)


def table_in_workbook(data: bytes, settings: Settings) -> tuple[str, Table]:
    """The name and the table of the one sheet that has the cut list."""
    try:
        with _silence, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _sheets(data, settings)
    except (CutstockError, MemoryError):
        raise
    except Exception as error:  # A damaged file makes zipfile and openpyxl raise almost anything.
        raise ReadError(f"the workbook is damaged: {shown(str(error))}") from error
    used = [sheet for sheet in sheets if sheet.rows]
    visible = [sheet for sheet in used if not sheet.is_hidden] or used
    lists = [sheet for sheet in visible if _may_hold_orders(sheet, settings)]
    lists = lists or [sheet for sheet in visible if any(map(holds_data, sheet.rows))] or visible[:1]
    if not lists:
        raise ReadError("it is empty")
    if len(lists) > 1:
        names = ", ".join(shown(sheet.name) for sheet in lists)
        raise ReadError(
            f"the sheets {names} may each hold orders; choose one with ",
            Option("sheet", lists[0].name),
        )
    [chosen] = lists
    notes = [f"sheet {shown(sheet.name)} is left out" for sheet in used if sheet is not chosen]
    return chosen.name, Table(chosen.rows, notes=notes)
