"""Which sheets of a workbook hold the orders, and which the stock."""

from collections.abc import Sequence

import attrs

from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError
from cutstock.io._options import Settings
from cutstock.io._sources.grid import Table
from cutstock.io._sources.measures import is_number
from cutstock.io._tables.finding.header import data_test, holds_data, known_header
from cutstock.io._tables.headings import LAST_RESORT, Role, heading_of
from cutstock.io._tables.own_form import own_form
from cutstock.io._words import Word

_STOCK = (Word.STOCK, Word.STOCK_LIST, Word.REMNANT, Word.ON_HAND)


def names_stock_list(name: str) -> bool:
    """Whether a sheet, a title or a file is called no more than `Stock` or `Offcuts on hand`."""
    heading = heading_of(name)
    beside = (Word.LENGTH, Word.BAR, Word.MATERIAL, Word.RAW, Word.SUBSTANCE, Word.MATERIAL_IF_TEXT)
    return heading.has(*_STOCK) and heading.only(*_STOCK, *beside)


def _holds_stock(table: Table) -> bool:
    if names_stock_list(table.sheet or ""):
        return True
    if not (header := known_header(table.rows, Settings({}))):
        return False
    ranks = [heading_of(cell).ranks for cell in header.cells]
    roles = {role for each in ranks for role in each}
    has_pieces = any(each.get(Role.LENGTH, LAST_RESORT) < LAST_RESORT for each in ranks)
    is_counted = Role.ON_HAND in roles and Role.QUANTITY not in roles
    return own_form(header) == "rack" or is_counted or (Role.STOCK in roles and not has_pieces)


def _may_hold_lengths(table: Table, settings: Settings) -> bool:
    """Whether a sheet has numbers below a heading for lengths, alone in a row, or side by side."""
    if header := known_header(table.rows, settings):
        return any(map(data_test(header, settings), table.rows))
    data = (row for row in table.rows if holds_data(row))
    return any(sum(map(is_number, row.cells)) >= min(2, len(row.filled)) for row in data)


def _visible(tables: Sequence[Table]) -> list[Table]:
    used = [table for table in tables if table.rows]
    return [table for table in used if not table.is_hidden] or used


def stock_sheets(tables: Sequence[Table]) -> list[Table]:
    """The visible sheets whose name or headings say that they list stock."""
    lists = (table for table in _visible(tables) if _may_hold_lengths(table, Settings({})))
    return list(filter(_holds_stock, lists))


def skipping(table: Table, settings: Settings) -> Table:
    """A sheet without the rows that the caller leaves out."""
    return attrs.evolve(table, rows=[r for r in table.rows if r.number not in settings.skip_lines])


def only_sheet(tables: Sequence[Table], settings: Settings, content: str) -> Table:
    """The one sheet that may hold a list. A list of stock counts only if there is no other."""
    visible = _visible([skipping(table, settings) for table in tables])
    lists = [table for table in visible if _may_hold_lengths(table, settings)]
    lists = [table for table in lists if len(lists) > 1 and not _holds_stock(table)] or lists
    lists = lists or [table for table in visible if any(map(holds_data, table.rows))] or visible[:1]
    if not lists:
        raise ReadError("it is empty")
    if len(lists) > 1:
        names = ", ".join(brief_repr(table.sheet) for table in lists)
        raise ReadError(
            f"the sheets {names} may each hold {content}; read one at a time, as with ",
            Option("sheet", lists[0].sheet),
        )
    return lists[0]


def left_out(tables: Sequence[Table], read: Sequence[Table]) -> list[str]:
    """Notes on the sheets that are not read."""
    names = {table.sheet for table in read}
    unread = (table for table in tables if table.rows and table.sheet not in names)
    return [f"sheet {brief_repr(table.sheet)} is left out" for table in unread]
