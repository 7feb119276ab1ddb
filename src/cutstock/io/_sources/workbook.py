"""A workbook of any kind as tables, one for each sheet."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from xml.parsers import expat

from cutstock._model import CutstockError
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import ReadError, within
from cutstock.io._limits import MAX_BYTES, MAX_ELEMENTS, MAX_LINES, MAX_ROWS, MAX_SHEETS, MIB
from cutstock.io._sources.grid import ReadSoFar, Row, Span, Table
from cutstock.io._sources.ods import ods_sheets
from cutstock.io._sources.sheet import Sheet
from cutstock.io._sources.xls import xls_sheets
from cutstock.io._sources.xlsx import xlsx_sheets
from cutstock.io._words import plain

_PARSED_WHOLE = ("styles.xml", "workbook.xml", ".rels")
_MOST_PARTS = 5_000


def _refuse_entities(*_: object) -> None:
    raise ReadError("its XML declares a document type, which no workbook needs")


def _unpacked(data: bytes) -> dict[str, bytes]:
    """The parts of a package, held against the limits before any is parsed."""
    contents = {}
    tags = 0
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > MAX_BYTES:
            raise ReadError(
                f"it unpacks to more than {MAX_BYTES // MIB} MiB or {_MOST_PARTS:,} parts"
            )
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
                name = brief_repr(part.filename)
                raise ReadError(f"its part {name} has more than {MAX_ELEMENTS // 10:,} elements")
            if part.filename.startswith("META-INF"):
                continue  # No reader needs it, and an old manifest declares a document type.
            contents[part.filename.replace("\\", "/").lower()] = content
            parser = expat.ParserCreate()
            parser.StartDoctypeDeclHandler = _refuse_entities
            with suppress(expat.ExpatError):  # A picture, or damage that shows if it is needed.
                parser.Parse(content)
    return contents


def _sheets(data: bytes) -> Iterator[Sheet]:
    if not data.startswith(b"PK"):
        return xls_sheets(data)
    parts = _unpacked(data)
    if b"opendocument.spreadsheet" in parts.get("mimetype", b""):
        return ods_sheets(parts["content.xml"], parts.get("styles.xml", b""))
    if "[content_types].xml" not in parts or "xl/workbook.bin" in parts:
        raise ReadError("this archive is not an xlsx workbook; save it as xlsx, ods or CSV")
    return xlsx_sheets(parts)


def _with_merged_texts(rows: list[Row], spans: Iterable[Span]) -> list[Row]:
    """Give each row the text of the cells that are merged down into it."""
    places = {row.number: index for index, row in enumerate(rows)}
    merged: dict[int, dict[int, str]] = {}
    left = 4 * MAX_ROWS
    for column, _, top, bottom in spans:
        first = places.get(top, len(rows))
        for index in range(first + 1, len(rows)):
            if rows[index].number > bottom or (left := left - 1) < 0:
                break
            merged.setdefault(index, {})[column] = rows[first].cell(column)
    return [row._replace(merged=merged[at]) if at in merged else row for at, row in enumerate(rows)]


def _table(sheet: Sheet, budget: ReadSoFar) -> Table:
    rows = []
    with within(None, sheet.name):
        for number, cells in sheet.rows:
            if number > MAX_LINES:
                raise ReadError(f"it has more than {MAX_LINES:,} rows")
            if row := budget.row(number, cells):
                rows.append(row)
    tops = {row.number: row for row in rows} if sheet.spans else {}
    spans = [span for span in sheet.spans if span.top in tops and tops[span.top].cell(span.left)]
    rows = _with_merged_texts(rows, spans)
    return Table(rows, sheet=sheet.name, is_hidden=sheet.is_hidden, spans=spans)


def _wanted(sheets: list[Sheet], wanted: str | int) -> Sheet:
    named = [sheet for sheet in sheets if plain(sheet.name) == plain(str(wanted))]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    if chosen := numbered if isinstance(wanted, int) else named or numbered:
        return chosen[0]
    names = ", ".join(brief_repr(sheet.name) for sheet in sheets)
    raise ReadError(f"it has no sheet {brief_repr(wanted)}; it has {names}")


class Workbook:
    """The sheets of an xlsx, ods or xls file. Each is read when it is asked for."""

    def __init__(self, data: bytes) -> None:
        self._budget = ReadSoFar()
        with _as_damage():
            self._unread = list(_sheets(data))
        if len(self._unread) > MAX_SHEETS:
            raise ReadError(f"it has more than {MAX_SHEETS} sheets")

    def tables(self, wanted: str | int | None) -> list[Table]:
        """One sheet by its name or number, or else all that have not been read yet."""
        sheets = self._unread if wanted is None else [_wanted(self._unread, wanted)]
        self._unread = [] if wanted is None else [s for s in self._unread if s is not sheets[0]]
        with _as_damage():
            return [_table(sheet, self._budget) for sheet in sheets]


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (CutstockError, MemoryError):
        raise
    except Exception as error:  # A damaged file makes the parsers raise almost anything.
        raise ReadError(f"the workbook is damaged: {brief_repr(str(error))}") from error
