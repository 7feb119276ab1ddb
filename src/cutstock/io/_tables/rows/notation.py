"""What a whole table says about its numbers: the decimal mark, and the unit of bare lengths."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cutstock._model import Length
from cutstock._model.numbers import brief_repr
from cutstock._model.units import MILLIMETRES
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.grid import Row, Table, cells_in
from cutstock.io._sources.measures import MARKS, Mark, Measure, Number, length_in, price_in
from cutstock.io._tables.headings import Role
from cutstock.io._tables.roles.columns import Columns

_GROUPED = re.compile(r"(?<![0-9])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9])")
_EIGHTHS = re.compile(r"\.(?:125|375|625|875)")
_NO_PADDING = re.compile(r"\.[0-9]{2}[1-9]")
_SHOWING_THE_MARK = {Role.OTHER_MEASURE, Role.SECTION, Role.COST}
_FAR = 200
"""A length this many times beyond all the others is more likely read wrongly than meant."""
_NEAR = 10
"""A bare length is taken to be in a unit only if it then lies this near to the others."""


class Numeral(NamedTuple):
    """A number in a table. For a length, the measure has any unit that its column gives."""

    row: Row
    column: int
    measure: Measure

    @property
    def cell(self) -> str:
        return self.row.cell(self.column)

    def refusal(self, table: Table, fault: str, *parts: str | Option) -> ReadError:
        """An error that begins by quoting it."""
        return table.refusal(self.row, brief_repr(self.cell) + fault, *parts, column=self.column)

    def ambiguity(self, table: Table) -> ReadError:
        """The error if it has two readings."""
        point, comma = map(brief_repr, self.measure[:2])
        return self.refusal(
            table,
            f" may be {point} or {comma}, and nothing in the table settles it; say ",
            Option("decimal", "."),
            f" for {point}, or ",
            Option("decimal", ","),
            f" for {comma}",
        )


def numerals_in(
    rows: Sequence[Row], column: int | None, measures: Sequence[Measure | None]
) -> list[Numeral]:
    """Each number where it first stands. Equal cells share one measure."""
    firsts = dict(zip(map(id, reversed(measures)), range(len(rows) - 1, -1, -1), strict=True))
    found = ((rows[at], measures[at]) for at in sorted(firsts.values()))
    return [Numeral(row, column, each) for row, each in found if each and column is not None]


def _other(mark: Mark) -> Mark:
    return "," if mark == "." else "."


def _size(length: Numeral, mark: Mark) -> Length:
    """For comparing lengths that all have a unit, or all have none."""
    return length.measure.value(mark) * MILLIMETRES.get(length.measure.unit, 1)


def _is_among_the_others(lengths: Sequence[Numeral], mark: Mark) -> bool:
    sure = [_size(each, mark) for each in lengths if not each.measure.is_ambiguous]
    if not sure or len({bool(each.measure.unit) for each in lengths}) > 1:
        return True
    least, most = min(sure), max(sure)
    doubtful = (_size(each, mark) for each in lengths if each.measure.is_ambiguous)
    return all(least <= size * _FAR and size <= most * _FAR for size in doubtful)


def _counts_agree(counts: Sequence[Numeral], mark: Mark) -> bool:
    """Beside a plain 14, a quantity of 1.000 is hardly one piece."""
    has_decimals = any(each.measure.is_ambiguous and mark in each.cell for each in counts)
    return not has_decimals or all(mark in each.cell for each in counts)


def _hinted_mark(lengths: Sequence[Numeral], delimiter: str, stock: Length | None) -> Mark | None:
    """The mark that the unit or the delimiter suggests, if the stock's length bears it out."""
    if not (doubtful := [each for each in lengths if each.measure.is_ambiguous]):
        return "." if delimiter == "," else None
    used: set[Mark] = {mark for mark in MARKS for each in doubtful if mark in each.cell}
    if len(used) != 1:
        return None
    [sign] = used
    hints = {"."} if delimiter == "," else {","} if (delimiter, sign) == (";", ",") else set()
    units = {each.measure.unit for each in doubtful}
    hints |= {_other(sign) if unit == "mm" else sign for unit in units - {"", "cm", "dm"}}
    if stock is not None:
        thousands_fit = all(_size(each, _other(sign)) <= stock for each in doubtful)
        if (mark := _other(sign) if thousands_fit else sign) in hints:
            return mark
    # Between commas, 21.125 is an ordinary decimal. With no stock to go by, so is 2.405.
    ordinary = _EIGHTHS if stock is not None else _NO_PADDING
    is_ordinary = all(ordinary.search(each.cell) for each in doubtful)
    return "." if delimiter == "," and hints == {"."} and is_ordinary else None


def _marks_elsewhere(columns: Columns, rows: Sequence[Row]) -> set[Mark | None]:
    """Weights, prices and the like show the mark as well as any."""
    showing = (col for col in columns.all if _SHOWING_THE_MARK & set(col.ranks))
    cells = (cell for col in showing if col != columns.length for cell in set(cells_in(rows, col)))
    return {each.only_mark for cell in cells if (each := length_in(cell) or price_in(cell))}


def decimal_mark(
    columns: Columns,
    rows: Sequence[Row],
    lengths: Sequence[Numeral],
    counts: Sequence[Numeral],
    longest_stock: Callable[[], Length | None],
) -> Mark | None:
    """The decimal mark of some lengths and quantities, or none if they show none and need none."""
    table = columns.table
    numbers = [*lengths, *counts]
    doubts = [each for each in numbers if each.measure.is_ambiguous]
    # We write a decimal point, and no 0 at the end.
    is_ours = all("," not in each.cell and each.cell[-1] != "0" for each in doubts)
    has_commas = any(each.measure.only_mark == "," for each in lengths)
    if columns.form and table.delimiter == "," and is_ours and not has_commas:
        return "."
    shown_by = {each.measure.only_mark: each for each in reversed(numbers)}
    if mark := columns.request.decimal:
        if wrong := shown_by.get(_other(mark)):
            raise wrong.refusal(table, " cannot be read with ", Option("decimal", mark))
        return mark
    stock = longest_stock()
    if "." in shown_by and "," in shown_by:
        if any(_GROUPED.search(each.cell) for each in numbers if not isinstance(each.cell, Number)):
            first, second = sorted((shown_by["."], shown_by[","]), key=lambda each: each.row.number)
            fault = f" and {brief_repr(first.cell)} in {table.place(first.row)} have different "
            raise second.refusal(table, fault + "decimal marks; write them the same way")
    else:
        marks = set(shown_by) - {None} or _marks_elsewhere(columns, rows) - {None}
        mark = marks.pop() if len(marks) == 1 else None
        if doubts:
            mark = mark or _hinted_mark(lengths, table.delimiter, stock)
            if not mark or not _is_among_the_others(lengths, mark):
                raise doubts[0].ambiguity(table)
            if not _counts_agree(counts, mark):
                raise next(each for each in counts if each.measure.is_ambiguous).ambiguity(table)
    for doubt in doubts[:1]:
        place, reading = table.place(doubt.row), brief_repr(doubt.measure.value(mark or "."))
        columns.notes.append(f"{place}: {brief_repr(doubt.cell)} is read as {reading}")
    return mark


def unit_of_bare(table: Table, lengths: Sequence[Numeral], mark: Mark) -> str:
    """The unit of the lengths that have none: of those in the table, the one that suits them."""
    bare = [each for each in lengths if not each.measure.unit]
    if len(bare) in (0, len(lengths)):
        return ""
    sizes = [_size(each, mark) for each in lengths if each.measure.unit]
    units = {each.measure.unit for each in lengths} - {""}
    units |= {"in"} if "ft" in units else set()
    least, most = min(sizes), max(sizes)
    for each in bare:
        sized = {unit: each.measure.value(mark) * MILLIMETRES[unit] for unit in units}
        units = {unit for unit, size in sized.items() if least <= size * _NEAR <= most * _NEAR**2}
        if not units:
            break
    if len(units) != 1:
        fault = " has no unit, though other lengths have one; add it, or name it with "
        raise each.refusal(table, fault, Option("unit"))
    return units.pop()
