"""Sorting rows into lines and the rest. A row that may be either is refused, never dropped."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from cutstock._model import CutstockError, Length, to_length
from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, ReadError
from cutstock.io._sources.grid import NoValue, Row, cells_in, read_cells, texts_in, unread
from cutstock.io._sources.measures import (
    Measure,
    count_in,
    has_digit,
    is_number,
    length_in,
    unit_named,
    weight_in,
)
from cutstock.io._tables.finding import remarks
from cutstock.io._tables.finding.header import is_header
from cutstock.io._tables.headings import Role
from cutstock.io._tables.roles.column import TableColumn, is_unlimited, truth_in
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.rows.totals import FoundLines, is_of_party
from cutstock.io._words import Word, mentioning, plain, says

_ONE = Measure(1, 1)
_LISTED_LINES = 12
_SENTENCE_WORDS = 4
_TELLING = {Word.TOTAL, Word.STOCK, Word.LENGTH, Word.KERF, Word.IMPRINT}
"""A row that has its numbers and none of these words is a line, with no more ado."""


def _length_fault(cell: str) -> str:
    if fault := unread("length", cell):
        return fault
    try:
        to_length(cell, "the length")
    except CutstockError as error:
        if "such as" not in str(error):
            return str(error)
    return f"""{brief_repr(cell)} is not a length such as 2400, 2.4 m or 21 1/2\""""


def _switch(column: TableColumn) -> Callable[[str], bool | None]:
    """Whether a cell of a column leaves its row on. A blank does only where off is written out."""
    if column.heading.has(Word.STATUS):
        return lambda cell: Word.CANCELLED not in says(cell)
    off = column.heading.has(Word.DISABLED, Word.CANCELLED)
    blank = off or False in map(truth_in, column.different_cells()) or None
    states = {True: not off, False: off, None: None}
    return lambda cell: states[truth_in(cell)] if cell else blank


class SortedRows:
    """The lines of a table, and what its other rows say.

    Attributes:
        facts: Each row that states the stock length or the kerf, with what `fact_in` finds there.
        unit: The one that a title gives to all lengths.
        no_totals: The numbers of the lines that have a cell such as `Total`.
    """

    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self.length, self.amount = columns.length, columns.amount
        self.label = columns.one(Role.LABEL)
        self.by_weight = bool(columns.of(Role.WEIGHT))
        self.lengths = read_cells(cells_in(columns.below, self.length), length_in)
        self.amounts: list[Measure | None] = [_ONE] * len(self.lengths)
        if self.amount is not None:
            cells = cells_in(columns.below, self.amount)
            self.amounts = read_cells(cells, weight_in if self.by_weight else count_in)
        self.switches = {column: _switch(column) for column in columns.of(Role.SWITCH)}
        self.lines, self.unit = FoundLines(columns), ""
        self.facts: list[tuple[Row, str, Measure]] = []
        self.notes: list[str] = []
        self.seen: set[str] = set()
        """Titles and headings, which come again on each page of a report."""
        self.lone_texts: list[Row] = []
        self.total_names: set[str] = set()
        for row in columns.above:
            self.title(row)
        if columns.header:
            self.seen.add(_key(columns.header))
        self.body()
        self.judge_lone_texts()
        _check_no_split_numbers(columns, self.lines.rows)
        rows = self.lines.rows if self.total_names else ()
        self.no_totals = {row.number for row in rows if not self.total_names.isdisjoint(row.cells)}

    def refuse(
        self, row: Row, fault: str, column: int | None = None, lines: Sequence[Row] = ()
    ) -> ReadError:
        numbers = [each.number for each in lines[:_LISTED_LINES] or [row]]
        noun = "stock" if self.columns.is_stock else "order"
        advice = f"; mend it, or if it is no {noun}, say "
        return self.table.refusal(row, fault + advice, Option("skip_lines", numbers), column=column)

    def set_aside(self, row: Row, what: str) -> None:
        self.notes.append(f"{self.table.place(row)}: {row} is left out as {what}")

    def title(self, row: Row) -> None:
        """A row above the header."""
        length, count = length_in(row.cell(self.length)), count_in(row.cell(self.amount))
        is_whole_order = count or (self.amount is None and all(map(is_number, row.filled)))
        if fact := remarks.fact_in(row):
            self.facts.append((row, *fact))
        elif length and is_whole_order and not remarks.is_remark(row):
            raise self.refuse(row, f"{row} stands above the headings, but may be an order")
        self.unit = remarks.unit_in_title(row) or self.unit
        self.seen.add(_key(row))

    def doubtful_rows(self) -> Iterator[int]:
        """The places of the rows that are not plainly lines."""
        rows = self.columns.below
        whole = (at for at in reversed(range(len(rows))) if self.lengths[at] and self.amounts[at])
        yield from [len(rows) - 1, *islice(whole, 1)] if rows else []  # Either may be a total.
        labels = cells_in(rows, self.label)
        if "" in labels:  # So may a row without a label, below one that has it.
            yield from (at for at in range(1, len(rows)) if labels[at - 1] and not labels[at])
        for measures in self.lengths, self.amounts:
            own = dict(zip(map(id, measures), measures, strict=True))
            if lacking := {key for key, each in own.items() if not (each and each.value())}:
                yield from (at for at, each in enumerate(measures) if id(each) in lacking)
        for column, switch in self.switches.items():
            states = read_cells(texts_in(rows, column), switch)
            yield from (at for at, is_on in enumerate(states) if not is_on)
        for column in set(self.columns.all) - {self.length, self.amount}:
            cells = cells_in(rows, column)
            if telling := mentioning(set(cells), _TELLING):
                self.total_names.update(filter(remarks.names_only_total, telling))
                yield from (at for at, cell in enumerate(cells) if cell in telling)

    def body(self) -> None:
        """The rows below the header, or all where there is none."""
        start = 0
        for at in sorted(set(self.doubtful_rows())):
            self.keep(start, at)
            self.judge(at)
            start = at + 1

    def keep(self, start: int, end: int) -> None:
        """Take some of the rows as lines."""
        self.lines.rows += self.columns.below[start:end]
        self.lines.lengths += filter(None, self.lengths[start:end])
        self.lines.amounts += self.amounts[start:end]

    def judge(self, at: int) -> None:
        row, length, amount = self.columns.below[at], self.lengths[at], self.amounts[at]
        has_amount = (amount and amount.value()) or self.needs_no_amount(row, amount)
        is_whole = length and length.value() and has_amount
        states = [switch(row.text(column)) for column, switch in self.switches.items()]
        is_fact = not (is_whole and self.columns.is_stock) and not self.may_be_part(row)
        if False in states:
            self.set_aside(row, "switched off")
            if length:
                self.lines.listed.add(length, amount)
        elif is_whole and self.columns.form and not remarks.is_added_total(row.cell(0)):
            self.keep(at, at + 1)
        elif is_fact and (fact := remarks.fact_in(row)):
            self.facts.append((row, *fact))
        elif self.lines.is_total(row, length, amount):
            self.set_aside(row, "a total")
        elif length and is_whole:
            self.check_is_line(row, length, states)
            self.keep(at, at + 1)
        elif amount and not amount.value() and (length or not row.cell(self.length)):
            self.set_aside(row, "an order for no pieces")
        elif not self.heads_group(at) and not self.is_harmless(row):
            raise self.fault(row, length)

    def needs_no_amount(self, row: Row, amount: Measure | None) -> bool:
        """Whether a row counts with an amount of 0 or none: any stock does, and a filler."""
        columns, cell = self.columns, row.cell(self.amount)
        if columns.is_stock:
            return bool(amount) or is_unlimited(cell)
        if cell and not amount:
            return False

        def says_some(role: Role) -> bool:
            return row.text(columns.one(role)).strip("0.,% ") != ""

        is_valued = says_some(Role.SURPLUS_VALUE) or bool(columns.request.surplus_value)
        is_filler = truth_in(row.text(columns.one(Role.FILLER)))
        return bool(is_filler) or says_some(Role.MOST) or (is_valued and says_some(Role.SURPLUS))

    def may_be_part(self, row: Row) -> bool:
        """Whether a row such as `Stock,450` or `Note,,3` stands just where a part would."""
        has_number = is_number(row.cell(self.length)) or is_number(row.cell(self.amount))
        is_named = len(row.cell(self.label).split()) == 1 or self.begins_with_party(row)
        return bool(self.columns.header) and is_named and has_number

    def begins_with_party(self, row: Row) -> bool:
        """Whether a row's first cell is one word, such as a customer's name or a note."""
        first = row.filled[0]
        return is_of_party(self.columns.all[row.cells.index(first)]) and len(first.split()) == 1

    @cached_property
    def beginnings(self) -> set[str]:
        """The first cells of whole orders, such as a project that is called `Page`."""
        rows = zip(self.columns.below, self.lengths, self.amounts, strict=True)
        return {row.cell(0) for row, length, amount in rows if length and amount} - {""}

    def check_is_line(self, row: Row, length: Measure, states: list[bool | None]) -> None:
        if None in states:
            column = list(self.switches)[states.index(None)]
            raise self.refuse(row, f"{column.name} says neither yes nor no in {row}", column)
        if self.begins_with_party(row):
            return
        if not self.columns.is_stock and self.may_be_stock(row, length.value()):
            raise self.refuse(row, f"{row} may be stock, and not an order")
        if self.amount is None and remarks.is_imprint(row):
            raise self.refuse(row, f"{row} may be a remark, and not an order")

    def may_be_stock(self, row: Row, length: Length) -> bool:
        """A part may be called Stock; a bar is longer than what is cut from it."""
        first = row.filled[0]
        if not remarks.names_stock(first):
            return False
        if Word.STOCK not in says(first):
            return True
        stock = self.columns.request.longest_stock(self.length.unit)
        longest = self.longest_part
        return length >= longest and (not stock or length >= stock or length >= 2 * longest > 0)

    @cached_property
    def longest_part(self) -> Length:
        pairs = zip(self.columns.below, self.lengths, strict=True)
        parts = (each for row, each in pairs if each and not remarks.names_stock(row.filled[0]))
        return max((each.value() for each in parts), default=0)

    def heads_group(self, at: int) -> bool:
        """Whether a lone text says only what the row below it says too, as in a Revit schedule."""
        row, *following = self.columns.below[at : at + 2]
        others = (column for column in self.columns.all if column != self.label)
        below = (each.cell(col) for each in following for col in others)
        return len(row.filled) == 1 and not is_number(row.filled[0]) and row.filled[0] in below

    def is_harmless(self, row: Row) -> bool:
        """Whether a row that is no order can be left out. Lone texts are judged at the end."""
        columns = self.columns
        length, quantity = row.cell(self.length), row.cell(self.amount)
        if _key(row) in self.seen:
            return True
        may_give_unit = not self.lines.rows and not any(map(has_digit, row.cells))
        if may_give_unit and (unit := unit_named(length) or remarks.unit_in_title(row)):
            self.unit = unit
            return True
        if all(self.is_unfilled(row, column) for column in columns.all if row.cell(column)):
            return True
        is_remark = remarks.is_remark(row) or (remarks.is_imprint(row) and not quantity)
        if is_remark and columns.header and len(row.filled) > 1:
            is_remark = row.cell(0) not in self.beginnings
        if is_remark and not ((has_digit(length) and has_digit(quantity)) or self.may_be_part(row)):
            self.set_aside(row, "a remark")
            return True
        text = " | ".join(row.filled)
        if not columns.header and not self.lines.rows:
            return not any(map(remarks.title_may_be_order, row.filled))
        if len(row.filled) > 1 and not remarks.is_decoration(text):
            return False
        if any(map(row.cell, columns.of(Role.MATERIAL))) and len(row.filled) == 1:
            return True
        if remarks.may_be_order(text):
            return False
        if remarks.is_decoration(text):
            self.set_aside(row, "a remark")
        else:
            self.lone_texts.append(row)
        return True

    def is_unfilled(self, row: Row, column: TableColumn) -> bool:
        """Whether a cell is as a form has it before it is filled in: a number, a unit, a zero."""
        columns, cell = self.columns, row.cells[column]
        if measure := length_in(cell):
            numbers_rows = Role.POSITION in column.ranks and column != self.amount
            return numbers_rows or column == columns.one(Role.POSITION) or not measure.value()
        is_preset = column in columns.of(Role.UNIT, Role.SWITCH)
        is_idle = isinstance(cell, NoValue) and column not in (self.length, self.amount)
        return is_preset or is_idle or not cell.strip("-\u2013\u2014_.")

    def fault(self, row: Row, length: Measure | None) -> ReadError:
        if is_header(row, self.columns.request):
            return self.refuse(row, f"{row} begins a second table, with other headings")
        if not length or not length.value():
            cell = row.cell(self.length)
            fault = _length_fault(cell) if cell else f"the length is missing in {row}"
            return self.refuse(row, fault, self.length)
        name, cell = "weight" if self.by_weight else "quantity", row.cell(self.amount)
        wanted = "a number of kg, t or lb" if self.by_weight else "a whole number of pieces"
        fault = unread(name, cell) or f"the {name} {brief_repr(cell)} is not {wanted}"
        if not cell:
            is_priced = bool(self.columns.headed(Role.COST))
            fault = f"the {name} is missing in {row}" + ", as in a list of stock" * is_priced
        return self.refuse(row, fault, self.amount)

    def judge_lone_texts(self) -> None:
        """Text below the table is a footnote; inside it, a material or an order without numbers."""
        last = self.lines.rows[-1].number if self.lines.rows else 0
        doubtful = []
        for row in self.lone_texts:
            is_sentence = len(row.filled[0].split()) >= _SENTENCE_WORDS
            if row.number < last or (row.number == last + 1 and not is_sentence):
                doubtful.append(row)
            else:
                self.set_aside(row, "a remark")
        if doubtful:
            fault = f"{doubtful[0]} may name a material, or an order that lacks its numbers"
            advice = " (a material belongs in a column of its own)"
            raise self.refuse(doubtful[0], fault + advice, lines=doubtful)


def _key(row: Row) -> str:
    return plain("|".join(row.filled))


def _check_no_split_numbers(columns: Columns, rows: Sequence[Row]) -> None:
    """A delimiter inside a number or a text, as in 1187,5, pushes numbers into wrong columns."""
    table = columns.table
    if not columns.header or not table.delimiter or columns.width == len(columns.header.cells):
        return
    width = len(columns.header.cells)
    narrowest = min((len(row.cells) for row in rows), default=0)
    after_numbers = max(*columns.roles[Role.LENGTH], columns.amount or 0) + 1
    for row in rows:
        has_more = table.delimiter == "," and any(row.cells[width:])
        sticks_out = len(row.cells) > narrowest or has_more
        if len(row.cells) > width and sticks_out and row.cell(after_numbers)[:1].isdigit():
            raise table.refusal(
                row,
                f"it has {len(row.cells)} cells under {width} headings; put any number or text "
                f"with {brief_repr(table.delimiter)} in quotation marks, "
                "or give each column a heading",
            )
