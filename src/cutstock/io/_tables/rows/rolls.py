"""What the rolls of one set must have in common, since they are wound side by side."""

from collections.abc import Iterator, Sequence

from cutstock.io._roll_checks import Winding
from cutstock.io._sources.grid import NoValue, Row, texts_in
from cutstock.io._sources.measures import length_in
from cutstock.io._tables.headings import Role
from cutstock.io._tables.roles.column import TableColumn
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.roles.length import is_longer_than_bars
from cutstock.io._words import Word, words_of

_NO_SIZE = (Word.QUANTITY, Word.COST, Word.WEIGHT, Word.TOTAL, Word.LEAST, Word.MOST, Word.STOCK)
_NO_PIECE = (Word.NOT_ONE_PIECE, Word.REMNANT, Word.TOLERANCE, Word.DONE, Word.HARMLESS)
_OF_ONE = (Word.RUN, Word.ROLLS, Word.EACH)


def _is_in_rolls(columns: Columns) -> bool:
    return columns.amount is not None and columns.amount.heading.has(Word.ROLLS)


def _is_core(column: TableColumn) -> bool:
    heading = column.heading
    is_bore = words_of(column.title).count("id") and heading.unit  # As `Coil ID (mm)`.
    is_other = heading.has(*_NO_SIZE, Word.LENGTH, Word.WIDTH, Word.NUMBER)
    return bool(heading.has(Word.CORE) or is_bore) and not is_other


def _is_total(columns: Columns, rows: Sequence[Row], column: TableColumn) -> bool:
    """Whether lengths are the same once they are divided by the number of rolls."""
    pairs = set(zip(texts_in(rows, column), texts_in(rows, columns.amount), strict=True))
    measures = [(length_in(length), length_in(count)) for length, count in pairs]
    each = {a.value() / b.value() if a and b and b.value() else None for a, b in measures}
    return len(each) == 1 < len(pairs) and None not in each


def _is_roll_length(columns: Columns, rows: Sequence[Row], column: TableColumn) -> bool:
    heading = column.heading
    is_metres = heading.unit in ("m", "ft", "yd") and (not heading.terms or heading.only(*_OF_ONE))
    is_length = heading.has(Word.LENGTH, Word.FOOTAGE) or heading.only(Word.LENGTH_ALONE)
    if not (is_length or is_metres) or heading.has(*_NO_SIZE, *_NO_PIECE, Word.ASIDE):
        return False
    if heading.has(*_OF_ONE):
        return True
    is_weighed = columns.amount is None and columns.headed(Role.WEIGHT)
    if is_weighed or columns.of(Role.WEIGHT):
        return False  # It is that of the whole line.
    is_wound = _is_in_rolls(columns) or columns.length.heading.has(Word.SLIT, Word.RUN)
    is_long = is_longer_than_bars(column) or heading.has(Word.FOOTAGE)
    return (is_wound or is_long) and not _is_total(columns, rows, column)


def winding_columns(columns: Columns, rows: Sequence[Row]) -> list[TableColumn]:
    """In an order for widths, the unused columns that give a roll's length or its core."""
    cut = columns.length.heading
    is_length = cut.has(Word.LENGTH, Word.LENGTH_ALONE) or not _is_in_rolls(columns)
    unused = columns.free(Role.LABEL) if cut.has(Word.WIDTH) or not is_length else []
    return [col for col in unused if _is_core(col) or _is_roll_length(columns, rows, col)]


def windings_of(columns: Columns, rows: Sequence[Row], places: Sequence[int]) -> Iterator[Winding]:
    """What the rolls in the rows of one material have in common."""
    for column in columns.winding:
        heading, is_core = column.heading, _is_core(column)
        own = [rows[at] for at in places]
        texts = (text for text in texts_in(own, column) if not isinstance(text, NoValue))
        if text := next((text for text in texts if text not in ("", "-")), ""):
            is_of_one = is_core or heading.has(*_OF_ONE)
            counts = set() if is_of_one else set(texts_in(own, columns.amount))
            rolls = length_in(counts.pop()) if len(counts) == 1 else None
            yield Winding(is_core, column.title, text, heading.unit, rolls)
