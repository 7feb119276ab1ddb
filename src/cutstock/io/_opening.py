"""Opening a file or a stream, telling its format, and handing it to the right reader."""

import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple, Protocol, TypeAlias

import attrs

from cutstock._model import CuttingPlan, Frontier, Inventory, Merge, Problem, RunOrder, Solution
from cutstock.io._errors import Option, ReadError, invalid, within
from cutstock.io._limits import MAX_BYTES, MIB
from cutstock.io._options import Format, Settings
from cutstock.io._reading import Reading, columns_in_words, with_notes, with_warnings
from cutstock.io._request import OrderFile, Request, draft_of
from cutstock.io._sources.grid import Table
from cutstock.io._sources.text import decode, with_plain_line_ends
from cutstock.io._stored import benchmarks
from cutstock.io._stored.document import describe, parse_stored
from cutstock.io._tables.finding.delimiter import table_in_text
from cutstock.io._tables.finding.sheets import left_out, only_sheet, skipping, stock_sheets
from cutstock.io._tables.orders import orders_in
from cutstock.io._tables.racks import inventory_in, joined_inventories


class BinaryStream(Protocol):
    """Anything that gives bytes: an open file, `io.BytesIO`, or a web framework's upload."""

    def read(self, size: int, /) -> bytes: ...


FilePath: TypeAlias = str | os.PathLike[str] | BinaryStream
"""A file's path, or a stream, which is read from where it stands and is left open."""

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{\]])')
_MARKUP_START = re.compile(r"\s*+<(?:\?xml|!doctype|html|table)", re.IGNORECASE)
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "compressed with gzip",
    b"{\\rtf": "rich text",
}


class _Content(NamedTuple):
    format: Format
    data: bytes
    text: str = ""
    notes: Sequence[str] = ()


def real_path(path: FilePath) -> Path | None:
    """What is the same for two spellings of a file's path. A stream has none."""
    return Path(os.path.realpath(path)) if isinstance(path, str | os.PathLike) else None


def name_of(path: FilePath) -> str | None:
    """What a file or a stream is called, if that is known."""
    if isinstance(path, str | os.PathLike):
        return os.fsdecode(path)
    if not callable(getattr(path, "read", None)):
        raise invalid("path", "must be a file's path or a binary stream", path)
    names = (getattr(path, name, None) for name in ("filename", "name"))
    return next((name for name in names if name and isinstance(name, str)), None)


def _bytes_of(stream: BinaryStream) -> bytes:
    data = bytearray()
    while len(data) <= MAX_BYTES and (more := stream.read(MAX_BYTES + 1 - len(data))):
        if not isinstance(more, bytes | bytearray):
            raise ReadError(f"it gives {type(more).__name__} and not bytes; open it with 'rb'")
        data += more
    if len(data) > MAX_BYTES:
        raise ReadError(f"it is larger than the limit of {MAX_BYTES // MIB} MiB")
    return bytes(data)


def _opened(path: FilePath, name: str | None, settings: Settings) -> _Content:
    try:
        if isinstance(path, str | os.PathLike):
            with Path(os.fsdecode(path)).open("rb") as file:
                data = _bytes_of(file)
        else:
            data = _bytes_of(path)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ReadError(f"it cannot be opened: {reason}") from error
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise ReadError(f"it is {kind}; save it as xlsx or CSV")
    suffix, stated = PurePath(name or "").suffix.lower(), settings.format
    if stated == "xlsx" or data.startswith(_XLS) or (not stated and data.startswith(_ZIP)):
        return _Content("xlsx", data)
    text, notes = decode(data, settings.encoding)
    if stated == "json" or (not stated and (suffix == ".json" or _JSON_START.match(text))):
        return _Content("json", data, text)
    text = with_plain_line_ends(text)
    if not stated and _MARKUP_START.match(text):
        raise ReadError("it is HTML or XML; save it as xlsx or CSV")
    return _Content(stated or benchmarks.text_format(text, suffix), data, text, notes)


def _stored(content: _Content) -> Any:
    if content.format == "json":
        return parse_stored(content.text)
    if content.format == "prx":
        return benchmarks.parse_prx(content.text)
    raise ReadError("it holds no plan: it is neither stored JSON nor PRX")


def stored_values(stored: object) -> list[object]:
    """The one value that a file stores, or those in its list."""
    if not (values := stored if isinstance(stored, list) else [stored]):
        raise ReadError("it stores an empty list")
    return values


def _problem_of(value: object) -> Problem:
    value = value[0] if isinstance(value, Frontier) else value
    if isinstance(value, Solution) and value.uncut:
        raise ReadError("it stores a partial solution, whose problem lacks what was left uncut")
    value = value.plan if isinstance(value, Solution | Merge | RunOrder) else value
    value = value.problem if isinstance(value, CuttingPlan) else value
    if not isinstance(value, Problem):
        raise ReadError(f"it stores {describe(value)}, and no problem")
    return value


def _bpplib(text: str, request: Request) -> Problem:
    problem = benchmarks.parse_bpplib(text)
    has_other_stock = request.stocks and request.longest_stock("") != problem.stocks[0].length
    if has_other_stock and not request.format and benchmarks.has_lone_numbers(text):
        raise ReadError(
            "its first two numbers may be a count and a stock length, or lengths like the rest; "
            "say ",
            Option("format", "bpplib"),
            " for the first, or ",
            Option("format", "csv"),
            " for the second",
        )
    return problem


def _stock_in(tables: list[Table], request: Request) -> tuple[Inventory, list[Reading]]:
    inventories, accounts = [], []
    for table in tables:
        with within(None, table.sheet):
            inventory, account = inventory_in(table, request)
        inventories.append(inventory)
        accounts.append(account)
    return joined_inventories(inventories), accounts


def _workbook_orders(data: bytes, request: Request, stem: str) -> OrderFile:
    from cutstock.io._sources.workbook import Workbook

    workbook = Workbook(data)
    tables = workbook.tables(request.sheet)
    table = only_sheet(tables, request, "orders")
    with within(None, table.sheet):
        source = orders_in(table, request, stem)
    racks = []
    if not request.has_stock and not source.drafts[0].stocks:
        others = [each for each in [*tables, *workbook.tables(None)] if each.sheet != table.sheet]
        racks = stock_sheets(others)
    reading = with_notes(source.reading, *left_out(tables, [table, *racks]))
    if racks:
        inventory, accounts = _stock_in(racks, request.for_stock())
        reading = attrs.evolve(reading, inventory=inventory)
        for each in accounts:
            [columns] = columns_in_words(each.columns, each.sheet)
            notes = [f"sheet {each.sheet!r}: {note}" for note in each.notes]
            warnings = [f"sheet {each.sheet!r}: {warning}" for warning in each.warnings]
            reading = with_notes(reading, f"the stock is taken from {columns}", *notes)
            reading = with_warnings(reading, *warnings)
    return attrs.evolve(source, reading=reading)


def read_source(path: FilePath, request: Request) -> OrderFile:
    """The orders in a file."""
    name = name_of(path)
    stem = PurePath(name or "").stem
    with within(name):
        content = _opened(path, name, request)
        if content.format == "xlsx":
            source = _workbook_orders(content.data, request, stem)
        elif content.format == "csv":
            source = orders_in(table_in_text(content.text, request, content.notes), request, stem)
        elif content.format == "bpplib":
            source = OrderFile([draft_of(_bpplib(content.text, request))])
        elif content.format == "fiber":
            source = OrderFile([draft_of(benchmarks.parse_fiber(content.text))])
        else:
            problems = map(_problem_of, stored_values(_stored(content)))
            is_json = content.format == "json"
            source = OrderFile([draft_of(each, stores_surplus=is_json) for each in problems])
    return attrs.evolve(source, path=name)


def _workbook_stock(data: bytes, request: Request) -> tuple[Inventory, list[Reading]]:
    from cutstock.io._sources.workbook import Workbook

    tables = Workbook(data).tables(request.sheet)
    racks = [skipping(table, request) for table in stock_sheets(tables)]
    racks = racks or [only_sheet(tables, request, "stock")]
    inventory, (first, *others) = _stock_in(racks, request)
    return inventory, [with_notes(first, *left_out(tables, racks)), *others]


def read_stock(path: FilePath, request: Request) -> tuple[Inventory, list[Reading]]:
    """The stock in a file, and an account of each table that it stood in."""
    with within(name := name_of(path)):
        content = _opened(path, name, request)
        if content.format == "xlsx":
            return _workbook_stock(content.data, request)
        if content.format != "json":
            return _stock_in([table_in_text(content.text, request, content.notes)], request)
        if not isinstance(stored := _stored(content), Inventory):
            raise ReadError(f"it stores {describe(stored)}, and no inventory")
        unit = request.unit or stored.unit
        named = attrs.evolve(stored, unit=stored.unit or unit)
        return joined_inventories([Inventory(unit=unit), named]), []


def read_stored(path: FilePath) -> tuple[Any, bool, str | None]:
    """Whatever value or list a JSON or PRX file holds, whether it is JSON, and the file's name."""
    with within(name := name_of(path)):
        content = _opened(path, name, Settings({}))
        return _stored(content), content.format == "json", name
