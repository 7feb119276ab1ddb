"""Tables whose headings or lengths are not each in one plain cell."""

import re
from collections.abc import Sequence

import attrs

from cutstock.io._options import Settings
from cutstock.io._request import Request
from cutstock.io._sources.grid import Row, Table, cells_in
from cutstock.io._sources.measures import has_digit, is_number, length_in, unit_named
from cutstock.io._tables.finding.header import data_test
from cutstock.io._tables.finding.remarks import is_remark
from cutstock.io._tables.headings import LIKELY, Role, heading_of
from cutstock.io._words import Word, mentions

_FRACTION = re.compile(r"[0-9]+/[0-9]+")
_DASHED = re.compile(r"([0-9]{1,3})-((?:0?[0-9]|1[01])(?: [0-9]+/[0-9]+)?)(?:-(0?[0-9]|1[0-5]))?")
_SAMPLED_ROWS = 200


def _data_below(table: Table, header: Row) -> list[Row]:
    start = table.rows.index(header) + 1
    holds_data = data_test(header, Settings({}))
    return list(filter(holds_data, table.rows[start : start + _SAMPLED_ROWS]))


def _stacked(upper: Row, lower: Row, width: int) -> list[str]:
    """Two rows of headings as one. A heading above holds for the cells to its right too."""
    cells, above = [], ""
    for column in range(width):
        own = lower.cell(column)
        above = upper.cell(column) or (above if own else "")
        heading = heading_of(above)
        adds = all(heading.terms) and Role.HARMLESS not in heading.ranks and not has_digit(above)
        cells.append(f"{above} {own}".strip() if adds or not heading_of(own).terms else own)
    return cells


def _with_stacked_headings(table: Table, header: Row) -> tuple[Table, Row]:
    """Join the headings with the row above or below, if that heads a column which they do not."""
    place, data = table.rows.index(header), _data_below(table, header)
    width = max(len(row.cells) for row in [header, *data])
    bare = [at for at in range(width) if not header.cell(at) and any(cells_in(data, at))]
    for first in (place, place - 1) if bare else ():
        if len(pair := table.rows[max(first, 0) : first + 2]) < 2:
            continue
        other = pair[first == place]
        is_text = not any(map(is_number, other.cells)) and not is_remark(other)
        known = [at for at, cell in enumerate(other.cells) if any(heading_of(cell).terms)]
        if is_text and len(known) > 1 and not set(bare).isdisjoint(known):
            whole = Row(pair[1].number, _stacked(pair[0], pair[1], width))
            rows = [*table.rows[:first], whole, *table.rows[first + 2 :]]
            return attrs.evolve(table, rows=rows), whole
    return table, header


def _with_dashes_as_feet(table: Table, header: Row, *, is_imperial: bool) -> Table:
    """In a job in feet, `10-06` is feet and inches, and `10-06-08` has sixteenths too."""
    rows, notes = list(table.rows), []
    for column, title in enumerate(header.cells):
        heading = heading_of(title)
        in_feet = is_imperial or {Word.FT, Word.IN} <= mentions(title)
        if not (in_feet and heading.has(Word.LENGTH, Word.LENGTH_ALONE)) or heading.unit == "in":
            continue
        for at, row in enumerate(rows):
            if parts := _DASHED.fullmatch(cell := row.cell(column)):
                whole = _one_length([part.lstrip("0") for part in parts.groups("")], True)
                cells = [*row.cells[:column], whole, *row.cells[column + 1 :]]
                rows[at] = row._replace(cells=cells)
                notes.append(f"{table.place(row)}: {cell!r} is read as {whole}")
    return attrs.evolve(table, rows=rows, notes=[*table.notes, *notes[:1]])


def _with_first_heading(table: Table, header: Row) -> tuple[Table, Row]:
    """Move the headings one to the right, if they leave out the column that numbers the rows."""
    ranks = [heading_of(cell).ranks.get(Role.LENGTH, LIKELY + 1) for cell in header.cells]
    length, rows = ranks.index(min(ranks)), _data_below(table, header)
    if min(ranks) > LIKELY or not rows or any(len(row.cells) <= len(ranks) for row in rows):
        return table, header
    if any(map(length_in, cells_in(rows, length))):
        return table, header
    if not all(length_in(row.cell(length + 1)) and row.cell(0).isdecimal() for row in rows):
        return table, header
    moved = Row(header.number, ["", *header.cells])
    note = "each row has a cell more than the headings, so the first column is taken to have none"
    rows = [moved if row is header else row for row in table.rows]
    return attrs.evolve(table, rows=rows, notes=[*table.notes, note]), moved


def _unit_above(table: Table, header: Row, column: int) -> str:
    """The unit of a column that may hold lengths, from its heading or the row below that."""
    heading = heading_of(header.cell(column))
    if heading.terms and (Role.LENGTH not in heading.ranks or Role.SECTION in heading.ranks):
        return ""
    start = table.rows.index(header) + 1
    below = "".join(cells_in(table.rows[start : start + 1], column))
    return heading.unit or unit_named(below)


def _inch_columns(table: Table, header: Row) -> list[int]:
    """The columns of feet, inches and perhaps a fraction, where they make one length."""
    for feet in range(len(header.cells)):
        if [_unit_above(table, header, at) for at in (feet, feet + 1)] != ["ft", "in"]:
            continue
        rows = _data_below(table, header)
        pairs = [(length_in(row.cell(feet)), length_in(row.cell(feet + 1))) for row in rows]
        both = [(a.value() if a else 0, b.value() if b else 0) for a, b in pairs]
        if all(-1 < 12 * a - b < 1 for a, b in both):  # The whole length, given twice.
            continue
        after = header.cell(feet + 2)
        fractions = any(map(_FRACTION.fullmatch, cells_in(rows, feet + 2))) and not after
        is_headed = mentions(after) & {Word.FRACTION, Word.SIXTEENTHS} or after == "1/16"
        return [feet, feet + 1, feet + 2] if fractions or is_headed else [feet, feet + 1]
    return []


def _one_length(cells: Sequence[str], in_sixteenths: bool) -> str:
    feet, inches, *rest = ("" if cell == "-" else cell for cell in cells)
    fraction = "".join(part for part in rest if part != "0")
    fraction += "/16" if in_sixteenths and fraction.isdecimal() else ""
    feet, inches = feet.rstrip("' ").removesuffix(" ft"), inches.rstrip('" ').removesuffix(" in")
    if not inches and not fraction and not feet.isdecimal():
        return f"{feet}'"
    return f"{feet or 0}' {inches or 0}{' ' * bool(fraction)}{fraction}\""


def _with_whole_lengths(table: Table, header: Row) -> tuple[Table, list[int]]:
    """Join columns of feet and of inches in the first of them. Gives those columns too."""
    if not (columns := _inch_columns(table, header)):
        return table, []
    in_sixteenths = Word.FRACTION not in mentions(header.cell(columns[-1]))
    rows = []
    for row in table.rows:
        parts = [row.cell(column) for column in columns]
        if row.number > header.number and any(map(has_digit, parts)) and any(map(is_number, parts)):
            whole = [_one_length(parts, in_sixteenths), *[""] * (len(parts) - 1)]
            cells = [*row.cells[: columns[0]], *whole, *row.cells[columns[-1] + 1 :]]
            row = row._replace(cells=cells[: len(row.cells)])
        rows.append(row)
    return attrs.evolve(table, rows=rows), columns


def mended(table: Table, header: Row, request: Request) -> tuple[Table, Row, list[int]]:
    """A table with one cell under each heading, its headings, and any columns joined as lengths."""
    table, header = _with_first_heading(table, header)
    if request.header is None:
        table, header = _with_stacked_headings(table, header)
    table = _with_dashes_as_feet(table, header, is_imperial="ft" in request.units)
    table, joined = _with_whole_lengths(table, header)
    return table, header, joined
