"""Sorting rows into orders and the rest. A row that may be either is refused, never dropped."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from cutstock._model import CutstockError, Length, to_length
from cutstock._model.numbers import shown
from cutstock.io import _remarks as remarks
from cutstock.io._errors import Option, ReadError
from cutstock.io._grid import Row, Table
from cutstock.io._header import is_header
from cutstock.io._layout import Layout
from cutstock.io._measures import (
    MARKS,
    Measure,
    count_in,
    has_digit,
    is_number,
    length_in,
    plain,
    unit_named,
)
from cutstock.io._options import Settings

_ONE = Measure(1, 1)
_LISTED_LINES = 12
_SENTENCE_WORDS = 4


class Line(NamedTuple):
    """A row that orders pieces."""

    row: Row
    length: Measure
    quantity: Measure


@attrs.define
class Sorted:
    """What the rows of a table are."""

    lines: list[Line] = attrs.Factory(list)
    facts: list[tuple[Row, remarks.Fact]] = attrs.Factory(list)
    unit: str = ""
    notes: list[str] = attrs.Factory(list)


@attrs.define
class _Sums:
    """What a total of some lines could show, under each decimal mark."""

    lines: int = 0
    pieces: list[Length] = attrs.Factory(lambda: [0, 0])
    lengths: list[float] = attrs.Factory(lambda: [0.0] * 4)

    def add(self, line: Line) -> None:
        self.lines += 1
        for at, mark in enumerate(MARKS):
            length, count = float(line.length.value(mark)), line.quantity.value(mark)
            self.pieces[at] += count
            self.lengths[at] += length
            self.lengths[at + 2] += length * count

    def has_pieces(self, count: Measure | None) -> bool:
        return bool(self.lines and count and set(self.pieces).intersection(count[:2]))

    def has_length(self, length: Measure | None) -> bool:
        # In floats, since a spreadsheet rounds its sums.
        stated = [float(length.value(mark)) for mark in MARKS] if length and self.lines else []
        return any(abs(one - sum_) <= 1e-6 * sum_ for one in stated for sum_ in self.lengths)


def _length_fault(cell: str) -> str:
    if not cell:
        return "the length is missing"
    if cell.startswith("="):
        return f"the length is a formula, {shown(cell)}, that has no saved result"
    try:
        to_length(cell, "the length")
    except CutstockError as error:
        if "such as" not in str(error):
            return str(error)
    return f"""{shown(cell)} is not a length such as 2400, 2.4 m or 21 1/2\""""


def _count_fault(cell: str) -> str:
    if cell.startswith("="):
        return f"the quantity is a formula, {shown(cell)}, that has no saved result"
    return f"the quantity {shown(cell)} is not a whole number of pieces" if cell else ""


class _Sorter:
    def __init__(self, table: Table, layout: Layout, settings: Settings) -> None:
        self.table, self.layout, self.settings = table, layout, settings
        self.found = Sorted()
        self.seen: set[str] = set()
        """Titles and headings, which come again on each page of a report."""
        self.sums = _Sums(), _Sums()
        """Of all lines, and of those since the last total."""
        self.lone_texts: list[Row] = []

    def refuse(self, row: Row, fault: str, lines: Sequence[Row] = ()) -> ReadError:
        numbers = [each.number for each in lines[:_LISTED_LINES] or [row]]
        return self.table.refusal(
            row, f"{fault}; mend it, or if it is no order, say ", Option("skip_lines", numbers)
        )

    def set_aside(self, row: Row, what: str) -> None:
        self.found.notes.append(f"{self.table.place(row)}: {row} is left out as {what}")

    def title(self, row: Row) -> None:
        """A row above the header."""
        layout = self.layout
        length, count = length_in(row.cell(layout.length)), count_in(row.cell(layout.quantity))
        is_whole_order = count or (layout.quantity is None and all(map(is_number, row.filled)))
        if fact := remarks.fact_in(row):
            self.found.facts.append((row, fact))
        elif length and is_whole_order and not remarks.is_remark(row):
            raise self.refuse(row, f"{row} stands above the headings, but may be an order")
        self.found.unit = remarks.unit_in_title(row) or self.found.unit
        self.seen.add(_key(row))

    def body(self, row: Row) -> None:
        """A row below the header, or any row where there is none."""
        layout = self.layout
        length = length_in(row.cell(layout.length))
        count = _ONE if layout.quantity is None else count_in(row.cell(layout.quantity))
        if (fact := remarks.fact_in(row)) and not self.may_be_part(row):
            self.found.facts.append((row, fact))
        elif self.is_total(row, length, count):
            self.set_aside(row, "a total")
            self.sums = self.sums[0], _Sums()
        elif count and not count.value() and (length or not row.cell(layout.length)):
            self.set_aside(row, "an order for no pieces")
        elif length and length.value() and count:
            self.order(Line(row, length, count))
        elif not self.is_harmless(row):
            raise self.refuse(row, self.fault(row, length))

    def may_be_part(self, row: Row) -> bool:
        """Whether a row such as `Stock,450` or `Note,,3` stands just where a part would."""
        layout = self.layout
        label = row.cell(layout.label)
        has_number = is_number(row.cell(layout.length)) or is_number(row.cell(layout.quantity))
        return bool(layout.header) and len(label.split()) == 1 and has_number

    def order(self, line: Line) -> None:
        row = line.row
        if remarks.names_stock(row.filled[0]):
            raise self.refuse(row, f"{row} may be stock, and not an order")
        if self.layout.quantity is None and remarks.is_imprint(row):
            raise self.refuse(row, f"{row} may be a remark, and not an order")
        self.found.lines.append(line)
        for sums in self.sums:
            sums.add(line)

    def is_total(self, row: Row, length: Measure | None, count: Measure | None) -> bool:
        """Whether a row is a total. The more it looks like an order, the more must add up."""
        has_quantities = self.layout.quantity is not None
        is_named = remarks.speaks_of_total(row.filled)
        if not is_named and row is not self.table.rows[-1]:
            return False
        pieces = has_quantities and any(sums.has_pieces(count) for sums in self.sums)
        lengths = any(sums.has_length(length) for sums in self.sums)
        is_whole_order = bool(length and count)
        all_adds_up = lengths and (pieces or not has_quantities)
        if remarks.names_only_total(row.filled):
            rows = not has_quantities and any(sums.has_pieces(length) for sums in self.sums)
            if is_whole_order and not (lengths or ((pieces or rows) and len(self.found.lines) > 1)):
                raise self.refuse(row, f"{row} is called a total, but is not the sum of the rows")
            return True
        lacks_length = not has_digit(row.cell(self.layout.length))
        some_adds_up = lengths or (pieces and lacks_length)
        if is_named:  # A part may be called "Total station mount".
            return all_adds_up if is_whole_order else some_adds_up
        lines = self.found.lines
        if len(lines) < 2 or not all(map(is_number, row.filled)) or row.cell(self.layout.label):
            return False
        if all_adds_up and (len(lines) > 2 or lines[-1].row.cell(self.layout.label)):
            raise self.table.refusal(
                row,
                f"{row} is the sum of the rows above; if it is an order, move it up, and if it is "
                "a total, say ",
                Option("skip_lines", [row.number]),
            )
        return some_adds_up and not is_whole_order

    def is_harmless(self, row: Row) -> bool:
        """Whether a row that is no order can be left out. Lone texts are judged at the end."""
        layout, found = self.layout, self.found
        length, quantity = row.cell(layout.length), row.cell(layout.quantity)
        if _key(row) in self.seen:
            return True
        may_give_unit = not found.lines and not any(map(has_digit, row.cells))
        if may_give_unit and (unit := unit_named(length) or remarks.unit_in_title(row)):
            found.unit = unit
            return True
        if all(_is_blank_form(row, at, layout) for at, cell in enumerate(row.cells) if cell):
            return True
        is_remark = remarks.is_remark(row) or (remarks.is_imprint(row) and not quantity)
        if is_remark and not ((has_digit(length) and has_digit(quantity)) or self.may_be_part(row)):
            self.set_aside(row, "a remark")
            return True
        text = " | ".join(row.filled)
        if not layout.header and not found.lines:
            return not any(map(remarks.title_may_be_order, row.filled))
        if len(row.filled) > 1 and not remarks.is_decoration(text):
            return False
        if any(row.cell(column) for column in layout.materials) and len(row.filled) == 1:
            return True
        if remarks.may_be_order(text):
            return False
        if remarks.is_decoration(text):
            self.set_aside(row, "a remark")
        else:
            self.lone_texts.append(row)
        return True

    def fault(self, row: Row, length: Measure | None) -> str:
        layout = self.layout
        if is_header(row, self.settings):
            return f"{row} begins a second table, with other headings"
        if not length or not length.value():
            cell = row.cell(layout.length)
            return _length_fault(cell) + ("" if cell else f" in {row}")
        return _count_fault(row.cell(layout.quantity)) or f"the quantity is missing in {row}"

    def judge_lone_texts(self) -> None:
        """Text below the table is a footnote; inside it, a material or an order without numbers."""
        lines = self.found.lines
        last = lines[-1].row.number if lines else 0
        doubtful = []
        for row in self.lone_texts:
            is_sentence = len(row.filled[0].split()) >= _SENTENCE_WORDS
            if row.number < last or (row.number == last + 1 and not is_sentence):
                doubtful.append(row)
            else:
                self.set_aside(row, "a remark")
        if doubtful:
            fault = f"{doubtful[0]} may name a material, or an order that lacks its numbers"
            raise self.refuse(doubtful[0], fault, doubtful)


def _key(row: Row) -> str:
    return plain("|".join(row.filled))


def _is_blank_form(row: Row, column: int, layout: Layout) -> bool:
    """Whether a cell is as a form has it before it is filled in: a row number, a unit, a zero."""
    cell = row.cells[column]
    if measure := length_in(cell):
        return column in layout.positions or not measure.value()
    return column == layout.unit or not cell.strip("-\u2013\u2014_.")


def _check_no_split_numbers(table: Table, layout: Layout, lines: Sequence[Line]) -> None:
    """A delimiter inside a number or a text, as in 1187,5, pushes numbers into wrong columns."""
    if not layout.header or not table.delimiter or not lines:
        return
    width = len(layout.header.cells)
    narrowest = min(len(line.row.cells) for line in lines)
    after_numbers = max(layout.length, layout.quantity or 0) + 1
    for row, _, _ in lines:
        sticks_out = len(row.cells) > narrowest or (
            table.delimiter == "," and any(row.cells[width:])
        )
        if len(row.cells) > width and sticks_out and row.cell(after_numbers)[:1].isdigit():
            raise table.refusal(
                row,
                f"it has {len(row.cells)} cells under {width} headings; put any number or text "
                f"with {shown(table.delimiter)} in quotation marks, or give each column a heading",
            )


def sort_rows(table: Table, layout: Layout, settings: Settings) -> Sorted:
    """The orders in a table, and what its other rows say."""
    sorter = _Sorter(table, layout, settings)
    for row in table.rows:
        if row is layout.header:
            sorter.seen.add(_key(row))
        elif layout.header and row.number < layout.header.number:
            sorter.title(row)
        else:
            sorter.body(row)
    sorter.judge_lone_texts()
    _check_no_split_numbers(table, layout, sorter.found.lines)
    return sorter.found
