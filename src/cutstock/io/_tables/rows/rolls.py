"""What the rolls of one set must have in common, since they are wound side by side."""

from collections.abc import Iterator, Sequence

from cutstock.io._sources.grid import NoValue, Row, texts_in
from cutstock.io._sources.measures import length_in
from cutstock.io._tables.headings import Role, heading_of
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.roles.length import LONGEST_BAR_METRES, sizes_in, unit_of
from cutstock.io._windings import Winding
from cutstock.io._words import Word, words_of

_NO_SIZE = (Word.QUANTITY, Word.COST, Word.WEIGHT, Word.TOTAL, Word.LEAST, Word.MOST, Word.STOCK)
_NO_PIECE = (Word.NOT_ONE_PIECE, Word.REMNANT, Word.TOLERANCE, Word.DONE, Word.HARMLESS)
_OF_ONE = (Word.RUN, Word.ROLLS, Word.EACH)


def _is_core(columns: Columns, column: int) -> bool:
    heading = heading_of(columns.title(column))
    is_bore = words_of(columns.title(column)).count("id") and heading.unit  # As `Coil ID (mm)`.
    is_other = heading.has(*_NO_SIZE, Word.LENGTH, Word.WIDTH, Word.NUMBER)
    return bool(heading.has(Word.CORE) or is_bore) and not is_other


def _is_total(columns: Columns, rows: Sequence[Row], column: int) -> bool:
    """Whether lengths are the same once they are divided by the number of rolls."""
    pairs = set(zip(texts_in(rows, column), texts_in(rows, columns.amount), strict=True))
    measures = [(length_in(length), length_in(count)) for length, count in pairs]
    each = {a.value() / b.value() if a and b and b.value() else None for a, b in measures}
    return len(each) == 1 < len(pairs) and None not in each


def _is_roll_length(columns: Columns, rows: Sequence[Row], column: int, *, is_wound: bool) -> bool:
    heading = heading_of(columns.title(column))
    is_metres = heading.unit in ("m", "ft", "yd") and (not heading.terms or heading.only(*_OF_ONE))
    is_length = heading.has(Word.LENGTH, Word.FOOTAGE) or heading.only(Word.LENGTH_ALONE)
    if not (is_length or is_metres) or heading.has(*_NO_SIZE, *_NO_PIECE, Word.ASIDE):
        return False
    if heading.has(*_OF_ONE):
        return True
    is_weighed = columns.amount is None and columns.headed(Role.WEIGHT)
    if is_weighed or columns.one(Role.WEIGHT) is not None:
        return False  # It is that of the whole line.
    metres = filter(None, sizes_in(columns, column, "m")) if unit_of(columns, column) else ()
    is_long = min(metres, default=0) > LONGEST_BAR_METRES or heading.has(Word.FOOTAGE)
    return (is_wound or is_long) and not _is_total(columns, rows, column)


def winding_columns(columns: Columns, rows: Sequence[Row]) -> list[int]:
    """In an order for widths, the unused columns that give a roll's length or its core."""
    cut = columns.headings[columns.length]
    in_rolls = columns.amount is not None and columns.headings[columns.amount].has(Word.ROLLS)
    if not cut.has(Word.WIDTH) and (cut.has(Word.LENGTH, Word.LENGTH_ALONE) or not in_rolls):
        return []
    is_wound = in_rolls or cut.has(Word.SLIT, Word.RUN)
    return [
        column
        for column in sorted([*columns.free(), *columns.roles.get(Role.LABEL, ())])
        if _is_core(columns, column) or _is_roll_length(columns, rows, column, is_wound=is_wound)
    ]


def windings_of(columns: Columns, rows: Sequence[Row], places: Sequence[int]) -> Iterator[Winding]:
    """What the rolls in the rows of one material have in common."""
    for column in columns.winding:
        heading, is_core = heading_of(columns.title(column)), _is_core(columns, column)
        own = [rows[at] for at in places]
        texts = (text for text in texts_in(own, column) if not isinstance(text, NoValue))
        if text := next((text for text in texts if text not in ("", "-")), ""):
            is_of_one = is_core or heading.has(*_OF_ONE)
            counts = set() if is_of_one else set(texts_in(own, columns.amount))
            rolls = length_in(counts.pop()) if len(counts) == 1 else None
            yield Winding(is_core, columns.title(column), text, heading.unit, rolls)
