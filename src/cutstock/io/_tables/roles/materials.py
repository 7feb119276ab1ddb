"""Which columns name a material, and which tell sections of it apart."""

import re

from cutstock.io._errors import Option
from cutstock.io._sources.measures import has_digit, length_in
from cutstock.io._tables.headings import LAST_RESORT, POSSIBLE, SURE, Role
from cutstock.io._tables.roles.column import TableColumn
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.roles.length import allowances_in
from cutstock.io._tables.sections import NARROWEST_OPENING, has_section, is_bar_size
from cutstock.io._words import Word, meaning_of, mentions, plain, says, words_of

_LONGEST_CODE = 3
_SIDES = (Word.WIDTH, Word.HEIGHT, Word.LETTER)
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}.*|[0-9]{1,2}([./])[0-9]{1,2}\1(?:20)?[0-9]{2}")
_FIRST_LEG = re.compile(r"a\b")
"""A bending schedule calls a bar's legs A, B, C and so on."""


def _names_sections(column: TableColumn) -> bool:
    """Whether a column has different texts such as RHS 40x40 and IPE200."""
    return len(set(map(plain, column.cells))) > 1 and column.mostly(has_section)


def _bar_sizes(columns: Columns) -> list[TableColumn]:
    """The columns that give the diameter of a round bar."""
    names, sections = columns.headed(Role.MATERIAL), columns.headed(Role.SECTION)
    headed = [col for col in names + sections if col.heading.has(Word.DIAMETER)]
    sizes = [col for col in headed if col.mostly(has_digit)]
    return sizes + [col for col in names if col.mostly(is_bar_size)]


def _is_shape_of_section(columns: Columns, column: TableColumn) -> bool:
    """Whether a column of shapes says what the section is, and not how a bar is bent."""
    cells = set(column.cells)
    if any(Word.BEND in says(cell) | mentions(cell) for cell in cells):
        return False
    named = [has_section(cell) or Word.PROFILE in mentions(cell) for cell in cells]
    are_codes = column.mostly(lambda cell: has_digit(cell) or len(cell) <= _LONGEST_CODE)
    return all(named) or ((any(named) or are_codes) and not _bar_sizes(columns))


def _names_materials(columns: Columns, column: TableColumn) -> bool:
    heading, rank = column.heading, column.ranks[Role.MATERIAL]
    if rank == LAST_RESORT:
        return _names_sections(column)
    if heading.has(Word.SHAPE) and not _is_shape_of_section(columns, column):
        return False
    if heading.only(Word.DIAMETER) and column.cells:
        return column.mostly(has_digit)
    return (rank == SURE or not column.is_numeric) and column.is_used()


def _tells_sections(columns: Columns, column: TableColumn, bar_sizes: list[TableColumn]) -> bool:
    heading, rank, cells = column.heading, column.ranks[Role.SECTION], set(column.cells)
    if rank >= POSSIBLE and column.mostly(length_in) != (rank == POSSIBLE):
        return False
    if column.mostly(_DATE.fullmatch):  # As under `Finish`, beside `Start`.
        return False
    if heading.has(Word.SIZE) and allowances_in(column, columns.length):
        return False  # The length again, as finished or as seen.
    if columns.is_stock and heading.has(Word.NUMBER, Word.CODE) and columns.roles[Role.MATERIAL]:
        if len(cells) == len(columns.sample.rows):
            return False  # Each bar's own number.
    elif heading.only(Word.LETTER):
        if any(_FIRST_LEG.match(plain(col.title)) for col in columns.all):
            return False
    elif heading.only(Word.WALL) and cells == {str(number + 1) for number in range(len(cells))}:
        return False  # The walls of a house, by number.
    if heading.has(Word.WIDTH, Word.HEIGHT) and bar_sizes:
        # A round bar has neither: they are those of a stirrup, or of the member that it is for.
        rows = [row for row in columns.sample.rows if row.cell(column)]
        if all(any(map(row.cell, bar_sizes)) for row in rows):
            return False
    return column.is_used()


def _without_finished(sections: list[TableColumn]) -> list[TableColumn]:
    """Beside a raw width, the finished one says nothing of the stock."""
    raw = [col for col in sections if col.heading.has(Word.RAW, Word.CUT)]
    words = {word for column in raw for word in words_of(column.title)}
    measures = {word for word in words if meaning_of(word) & {*_SIDES, Word.SECTION}}
    return [col for col in sections if col in raw or measures.isdisjoint(words_of(col.title))]


def _without_openings(sections: list[TableColumn]) -> list[TableColumn]:
    """Sides that are all large, one of them a height, are those of a window and not of a bar."""
    sides = [col for col in sections if col.heading.has(*_SIDES) and col.is_numeric]
    sizes = [size for col in sides for size in col.sizes("mm") if size]
    has_height = any(col.heading.has(Word.HEIGHT, Word.LETTER) for col in sides)
    is_large = min(sizes, default=0) >= NARROWEST_OPENING and max(sizes) >= 3 * NARROWEST_OPENING
    return [col for col in sections if col not in sides] if has_height and is_large else sections


def _bores(columns: Columns, names: list[TableColumn]) -> list[TableColumn]:
    """After a tube's OD, ID is its bore and WT its wall, not a code and a weight."""
    outer = [col for col in names if words_of(col.title)[:1] == ["od"]]
    after = [col for col in columns.free() if col - 1 in outer and col.is_numeric]
    return [col for col in after if words_of(col.title)[:1] in (["id"], ["wt"])]


def choose_materials(columns: Columns) -> None:
    """Give the roles of material and section by the headings, unless the caller names columns."""
    if Role.MATERIAL in columns.roles:
        return
    if not columns.header:
        if named := [column for column in columns.free() if _names_sections(column)]:
            raise columns.refusal(
                f"{named[0].name} may name different materials; say ",
                Option("material_column", named[0] + 1),
                ", or if all may share stock, ",
                Option("material_column", 0),
                column=named[0],
            )
        return
    bar_sizes = _bar_sizes(columns)
    names = [col for col in columns.headed(Role.MATERIAL) if _names_materials(columns, col)]
    columns.roles[Role.MATERIAL] = sorted({columns.all[0], *names}) if columns.form else names
    headed = columns.headed(Role.SECTION)
    sections = [col for col in headed if _tells_sections(columns, col, bar_sizes)]
    columns.roles[Role.SECTION] = _without_openings(_without_finished(sections))
    columns.roles[Role.SECTION] += _bores(columns, names)
