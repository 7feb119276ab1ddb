"""A table to the items of each material."""

from collections import Counter
from collections.abc import Sequence

from cutstock._model import Item, Length
from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError, at
from cutstock.io._grid import Row, Table
from cutstock.io._headings import heading_of
from cutstock.io._layout import Layout, find_layout
from cutstock.io._lines import Line, Sorted, sort_rows
from cutstock.io._measures import Mark, Measure, convert, count_in, length_in, unit_named
from cutstock.io._notation import Written, check_mark, find_mark, unit_of_bare
from cutstock.io._orders import Draft, Fields, Request, material_key

_MOST_NOTES = 20
_DITTO = ('"', "''", "\u3003", "-", "ditto", "idem", "dito", "do.")


def _written_length(table: Table, layout: Layout, line: Line, column_unit: str) -> Written:
    row = line.row
    if (named := row.text(layout.unit)) and not unit_named(named):
        raise table.refusal(row, f"{shown(named)} is not a unit such as mm, m or in")
    unit = line.length.unit or (unit_named(named) if named else column_unit)
    return Written(row, row.cell(layout.length), line.length._replace(unit=unit))


def _longest_stock(request: Request, found: Sorted, unit: str) -> Length | None:
    """In millimetres if the lengths have a unit, and else as a bare number."""
    longest = request.longest_stock(unit)
    stated = [fact.measure for _, fact in found.facts if fact.name == "stock"]
    if (
        not request.stocks
        and stated
        and not stated[0].is_ambiguous
        and (unit or not stated[0].unit)
    ):
        longest = convert(stated[0].value(), stated[0].unit or unit, unit)
    return convert(longest, unit, "mm") if longest and unit else longest


def _material(table: Table, layout: Layout, row: Row) -> str:
    names = [row.text(column) for column in layout.materials]
    for column, name in zip(layout.materials, names, strict=True):
        if not name or name.lower() in _DITTO:
            others = [each + 1 for each in layout.materials if each != column]
            raise table.refusal(
                row,
                f"column {column + 1} names no material here, though it does in other rows; fill "
                "it in, or to ignore that column say ",
                Option("material_column", others or 0),
            )
    return " ".join(" ".join(names).split())


def _label(table: Table, layout: Layout, row: Row) -> str:
    """A label in the last column gets back what a comma without quotation marks has cut off."""
    if table.delimiter == "," and layout.header and layout.label == len(layout.header.cells) - 1:
        return ", ".join(filter(None, row.cells[layout.label :]))
    return row.text(layout.label)


def _surplus(table: Table, layout: Layout, row: Row, mark: Mark) -> int | None:
    if not (cell := row.cell(layout.surplus)):
        return None
    if not (limit := count_in(cell)):
        raise table.refusal(row, f"the surplus limit {shown(cell)} is not a whole number of pieces")
    return int(limit.value(mark))


def _stated(
    table: Table, found: Sorted, request: Request, mark: Mark | None, bare_unit: str
) -> tuple[list[Fields], Fields, list[str]]:
    """The stocks and the kerf that the file states and the caller does not, with notes on them."""
    stocks: list[Fields] = []
    machine: Fields = {}
    notes = []
    for row, (name, measure) in found.facts:
        is_replaced = request.stocks if name == "stock" else name in request.machine
        number = measure.value(mark or ".")
        if is_replaced or (measure.is_ambiguous and not mark) or (name == "stock" and not number):
            reason = "another is given" if is_replaced else "its number is in doubt"
            notes.append(f"{table.place(row)}: the {name} in {row} is not used, since {reason}")
            continue
        unit = measure.unit or bare_unit
        length = Measure(number, number, unit) if unit else number
        if name == "stock":
            stocks.append({"length": length})
        else:
            machine[name] = length
        notes.append(f"{table.place(row)}: the {name} is taken from {row}")
    return stocks, machine, notes


def _joined(pieces: Sequence[Item]) -> list[Item]:
    """Rows of one piece each, as one item for each length and label."""
    return [
        Item(
            piece.length,
            count,
            label=piece.label,
            max_surplus=piece.max_surplus and piece.max_surplus * count,
        )
        for piece, count in Counter(pieces).items()
    ]


def _few(notes: Sequence[str]) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return [*notes[:_MOST_NOTES], *([f"{more} more rows are left out"] if more > 0 else [])]


def drafts_in(table: Table, request: Request) -> list[Draft]:
    """One draft for each material in a table, in the order in which they first come."""
    if not table.rows:
        raise ReadError("it is empty")
    settings = request.settings
    layout = find_layout(table, request)
    found = sort_rows(table, layout, settings)
    if not found.lines and not layout.header:
        raise ReadError("it has no orders")
    heading = layout.header.cell(layout.length) if layout.header else ""
    column_unit = heading_of(heading).unit or found.unit
    lengths = [
        _written_length(table, layout, line, column_unit or settings.unit) for line in found.lines
    ]
    counts = [
        Written(line.row, line.row.cell(layout.quantity), line.quantity) for line in found.lines
    ]
    units = [each.measure.unit for each in lengths]
    unit = settings.unit or next(filter(None, units), column_unit)
    notes = [*table.notes, *layout.notes, *_few(found.notes)]
    if not found.lines:
        notes.append("it has headings, but no orders")

    if mark := settings.decimal:
        check_mark(table, [*lengths, *counts], mark)
    else:
        cells = (line.row.cell(column) for line in found.lines for column in layout.other_measures)
        others = [measure for cell in cells if (measure := length_in(cell))]
        mark = find_mark(table, lengths, counts, others, _longest_stock(request, found, unit))
        if doubt := next((each for each in lengths + counts if each.measure.is_ambiguous), None):
            reading = shown(doubt.measure.value(mark or "."))
            notes.append(f"{table.place(doubt.row)}: {shown(doubt.cell)} is read as {reading}")
    if bare_unit := unit_of_bare(table, lengths, mark or "."):
        notes.append(f"the lengths that have no unit are taken to be in {bare_unit}")
        unit = units[0] or bare_unit

    names: dict[str, str] = {}
    items: dict[str, list[Item]] = {}
    for (row, _, length), count in zip(lengths, counts, strict=True):
        material = _material(table, layout, row)
        name = names.setdefault(material_key(material), material)
        limit = _surplus(table, layout, row, mark or ".")
        size = convert(length.value(mark or "."), length.unit or bare_unit, unit)
        demand = int(count.measure.value(mark or "."))
        with at(table.place(row)):
            item = Item(size, demand, label=_label(table, layout, row), max_surplus=limit)
        items.setdefault(name, []).append(item)

    stocks, machine, used = _stated(table, found, request, mark, column_unit or unit)
    return [
        Draft(
            items=_joined(listed) if layout.quantity is None else listed,
            stocks=stocks,
            machine=machine,
            label=name,
            unit=unit,
            stores_surplus=layout.surplus is not None,
            notes=[*notes, *_few(used)],
        )
        for name, listed in (items or {"": []}).items()
    ]
