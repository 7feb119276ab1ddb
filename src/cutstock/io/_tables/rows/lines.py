"""The way from a table to its lines, which orders and stock share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from cutstock._model import Length, Notation
from cutstock._model.numbers import brief_repr
from cutstock._model.tags import NO_TAGS, Tags
from cutstock._model.units import convert
from cutstock.io._errors import ReadError
from cutstock.io._reading import ColumnUse, Reading
from cutstock.io._request import Request
from cutstock.io._sources.grid import (
    FixedRows,
    NoValue,
    Row,
    Table,
    as_codes,
    as_shown,
    texts_in,
    unread,
)
from cutstock.io._sources.measures import Measure, has_feet_and_inches, unit_named
from cutstock.io._tables.headings import Role
from cutstock.io._tables.names import Material
from cutstock.io._tables.own_form import own_unit
from cutstock.io._tables.roles.column import TableColumn
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.roles.layout import find_columns
from cutstock.io._tables.roles.unused import doubts_about
from cutstock.io._tables.rows.materials import materials_of
from cutstock.io._tables.rows.notation import Numeral, decimal_mark, numerals_in, unit_of_bare
from cutstock.io._tables.rows.sorting import SortedRows
from cutstock.io._words import plain

_MOST_NOTES = 20


def few(notes: Sequence[str]) -> list[str]:
    """Notes on rows, cut short if there are many."""
    more = len(notes) - _MOST_NOTES
    return [*notes[:_MOST_NOTES], *([f"{more} more rows are left out"] if more > 0 else [])]


class Lines:
    """The rows of a table that hold orders or stock, with their numbers read.

    Attributes:
        rows: The rows.
        sizes: The length in each, in `unit`.
        amounts: The quantity or weight in each, as it is written, if it has one.
        materials: The material of each.
        column_unit: The unit that the table gives its bare lengths.
        mark: The decimal mark, if the table shows or needs one.
    """

    def __init__(self, columns: Columns, found: SortedRows) -> None:
        self.columns, self.table, self.facts = columns, columns.table, found.facts
        if not found.lines.rows and not columns.header:
            raise ReadError(f"it has no {'stock' if columns.is_stock else 'orders'}")
        columns.notes += few(found.notes)
        is_all = len(found.lines.rows) == len(columns.below)
        self.rows = columns.below if is_all else FixedRows(found.lines.rows)
        self.amounts = found.lines.amounts
        # Our own tables are in their heading's unit, which in a rack may be any text.
        own = own_unit(columns.header) if columns.header and columns.form else ""
        stated = columns.length.heading.unit or found.unit
        self.column_unit = own if own and columns.form == "rack" else stated
        self.unit = columns.request.unit or (own and self.column_unit)
        self.sizes = self._sizes(self._with_units(found.lines.lengths))
        self.materials: list[Material] = materials_of(columns, self.rows, self.sizes)

    def _sizes(self, measures: list[Measure]) -> list[Length]:
        """Settle the unit and the decimal mark, and read the lengths under them."""
        columns = self.columns
        self._numerals = lengths = numerals_in(self.rows, columns.length, measures)
        if unit := self.column_unit or self.unit:
            lengths = [Numeral(row, at, each.or_in(unit)) for row, at, each in lengths]
        units = [each.measure.unit for each in lengths]
        self.unit = self.unit or next(filter(None, units), self.column_unit)
        counts = numerals_in(self.rows, columns.amount, self.amounts)
        self.mark = decimal_mark(columns, self.rows, lengths, counts, self._longest_stock)
        if bare_unit := unit_of_bare(self.table, lengths, self.mark or "."):
            columns.notes.append(f"the lengths that have no unit are taken to be in {bare_unit}")
            self.unit = units[0] or bare_unit
        sizes = {
            id(each.measure): convert(self.value(each.measure), unit or bare_unit, self.unit)
            for each, unit in zip(self._numerals, units, strict=True)
        }
        return list(map(sizes.__getitem__, map(id, measures)))

    def _with_units(self, lengths: list[Measure]) -> list[Measure]:
        if (column := self.columns.one(Role.UNIT)) is None:
            return lengths
        for at, (row, named) in enumerate(zip(self.rows, texts_in(self.rows, column), strict=True)):
            if named and not unit_named(named):
                fault = f"{brief_repr(named)} is not a unit such as mm, m or in"
                raise self.table.refusal(row, fault, column=column)
            lengths[at] = lengths[at].or_in(unit_named(named))
        return lengths

    def _longest_stock(self) -> Length | None:
        """In millimetres if the lengths have a unit, and else as a bare number."""
        request, unit = self.columns.request, self.unit
        longest = request.longest_stock(unit)
        stated = [measure for _, name, measure in self.facts if name == "stock"]
        for stock in [] if request.has_stock else stated[:1]:
            if not stock.is_ambiguous and (unit or not stock.unit):
                longest = convert(stock.value(), stock.unit, unit)
        return convert(longest, unit, "mm") if longest else longest

    def value(self, measure: Measure) -> Length:
        """A number under the table's decimal mark."""
        return measure.value(self.mark or ".")

    def number(
        self, row: Row, role: Role, read: Callable[[str], Measure | None], wanted: str
    ) -> Measure | None:
        """The number in one of a row's other cells, with one reading; nothing if it is blank."""
        column = self.columns.one(role)
        if column is None or not (cell := row.text(column)):
            return None
        name = "surplus limit" if role is Role.SURPLUS else str(role)
        if not (measure := read(cell)):
            fault = unread(name, cell) or f"the {name} {brief_repr(cell)} is not {wanted}"
            raise self.table.refusal(row, fault, column=column)
        if measure.is_ambiguous and not self.mark and self.table.delimiter != ",":
            raise Numeral(row, column, measure).ambiguity(self.table)
        return Measure(number := self.value(measure), number, measure.unit)

    @cached_property
    def counts(self) -> list[int | None]:
        """The quantity in each row, if it has one."""
        amounts = dict(zip(map(id, self.amounts), self.amounts, strict=True))
        counts = {key: int(self.value(each)) if each else None for key, each in amounts.items()}
        return list(map(counts.__getitem__, map(id, self.amounts)))

    @property
    def notation(self) -> Notation:
        """How the lengths are written."""
        cells = [each.cell for each in self._numerals if not each.cell.isdecimal()]
        if self.unit in ("in", "ft") and any(map(has_feet_and_inches, cells)):
            return "feet"
        return "fraction" if "/" in plain(" ".join(cells)) else "decimal"

    @cached_property
    def labels(self) -> list[str]:
        """A label in the last column gets back what a comma without quotation marks has cut off."""
        columns, column = self.columns, self.columns.one(Role.LABEL)
        if self._label_runs_on:
            return [columns.text(", ".join(filter(None, row.cells[column:]))) for row in self.rows]
        texts = as_shown(texts_in(self.rows, column))
        return list(map(columns.text if columns.form else str, texts))

    @property
    def _label_runs_on(self) -> bool:
        columns = self.columns
        last = len(columns.header.cells) - 1 if columns.header else columns.width
        return self.table.delimiter == "," and columns.one(Role.LABEL) == last < columns.width - 1

    def _unused(self) -> list[TableColumn]:
        """The columns that have no role, and are more than the numbers of the rows."""
        columns = self.columns
        last = columns.roles[Role.LABEL][0] if self._label_runs_on else columns.width
        filled = [col for col in columns.free() if col < last and any(texts_in(self.rows, col))]
        return [column for column in filled if column.title or not column.counts_up()]

    @cached_property
    def tags(self) -> list[Mapping[str, str]]:
        """For each row, its cells in the columns that have no role, by their headings."""
        columns = self.columns
        names: dict[str, int] = {}
        for column in self._unused():
            name = columns.text(column.title) if column.title else column.name
            name = name.removeprefix("tag_") if columns.form == "orders" else name
            names[name if name not in names else f"{name} ({column + 1})"] = column
        if not names:
            return [NO_TAGS] * len(self.rows)

        def tags_of(cells: Iterable[str]) -> Tags:
            pairs = zip(names, cells, strict=True)
            kept = ((name, cell) for name, cell in pairs if cell and type(cell) is not NoValue)
            return Tags({name: columns.text(cell) for name, cell in kept})

        texts = (as_codes(texts_in(self.rows, column)) for column in names.values())
        keys = list(zip(*texts, strict=True))
        return list(map({key: tags_of(key) for key in set(keys)}.__getitem__, keys))

    def account(self) -> Reading:
        """What each column was taken for, and what else there is to say."""
        columns = self.columns
        roles: dict[int, str] = {}
        for role, own in sorted(columns.roles.items(), key=lambda pair: pair[0].value):
            roles = dict.fromkeys(own, str(role)) | roles
        unused = self._unused()
        for column in unused:
            columns.warnings += doubts_about(columns, self.rows, column)
            if columns.header and not column.title and column.is_numeric:
                columns.notes.append(f"{column.name} has numbers and no heading, and is ignored")
        uses = tuple(
            ColumnUse(column + 1, str(column.title), roles.get(column))
            for column in columns.all
            if column in roles or column in unused or column.title
        )
        notes, warnings, sheet = tuple(columns.notes), tuple(columns.warnings), self.table.sheet
        return Reading(problems=(), columns=uses, sheet=sheet, notes=notes, warnings=warnings)


def lines_in(table: Table, request: Request, *, is_stock: bool = False) -> Lines:
    """The lines of a table, under columns that are judged by the orders of any name."""
    columns = find_columns(table, request, set(), is_stock=is_stock)
    before = len(columns.warnings)
    found = SortedRows(columns)
    if not found.no_totals:
        return Lines(columns, found)
    # Only the sums tell a customer called Total from a total, and they need the columns.
    again = find_columns(table, request, found.no_totals, is_stock=is_stock)
    if again.roles != columns.roles:
        return Lines(again, SortedRows(again))
    again.warnings += columns.warnings[before:]
    return Lines(again, found)
