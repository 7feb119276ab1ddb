"""How a file was read, as a value."""

import logging
from collections.abc import Sequence
from typing import final

import attrs

from cutstock._model import Inventory, Length, Problem, format_length, printable, stock_name
from cutstock._model.numbers import simplest

LOGGER = logging.getLogger("cutstock.io")
_MOST_LISTED = 12


@final
@attrs.frozen
class ColumnUse:
    """What one column of a table was taken for.

    Attributes:
        number: Its place, from 1.
        heading: Its heading, if it has one.
        role: One of `"length"`, `"unit"`, `"quantity"`, `"sets"`, `"weight"`, `"least"`,
            `"most"`, `"tolerance"`, `"surplus"`, `"surplus value"`, `"filler"`, `"material"`,
            `"section"`, `"label"`, `"switch"`, `"position"`, `"stock"`, `"on hand"` and `"cost"`;
            or `None` if it is unused. More roles may be added.

    Examples:
        >>> from cutstock.io import explain_rows
        >>> explain_rows([{"Length": 1200, "Room": "hall"}], stock=6000).columns[1]
        ColumnUse(number=2, heading='Room', role=None)
    """

    number: int
    heading: str
    role: str | None


def _counted(count: int, noun: str) -> str:
    """As in `1 piece` and `1,200 pieces`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _unit_in_words(unit: str) -> str:
    """As in `in mm`."""
    return f"in {'inches' if unit == 'in' else unit}" if unit else "with no unit"


def _listed(texts: Sequence[str]) -> str:
    """Texts with commas between them, cut short if there are many."""
    more = [f"{len(texts) - _MOST_LISTED} more"] if len(texts) > _MOST_LISTED else []
    return ", ".join([*texts[:_MOST_LISTED], *more])


def first_of(texts: Sequence[str], most: int) -> str:
    """The first texts with commas between them, and dots for any others."""
    return ", ".join(texts[:most]) + ", ..." * (len(texts) > most)


def columns_in_words(columns: Sequence[ColumnUse], sheet: str | None) -> list[str]:
    """A line that says which column is what, if there are columns."""
    names: dict[str | None, list[str]] = {}
    for each in sorted(columns, key=lambda each: each.role is None):
        name = repr(each.heading) if each.heading else f"column {each.number}"
        names.setdefault(each.role, []).append(name)
    uses = [
        f"{role} from {_listed(own)}" if role else f"unused: {_listed(own)}"
        for role, own in names.items()
    ]
    return [("" if sheet is None else f"sheet {sheet!r}: ") + "; ".join(uses)] if uses else []


@final
@attrs.frozen(kw_only=True)
class Reading:
    """The problems in a file, and how it was read. `print` gives what the command shows.

    Attributes:
        problems: One for each material.
        columns: What each column was taken for; none if the file is no table.
        sheet: The sheet of a workbook that held the orders.
        inventory: The stock that the file lists, on another sheet or in a column, if it was used.
        notes: What was left out or inferred.
        warnings: What suggests that the file or the stock is not as it was meant.

    Examples:
        >>> from cutstock.io import explain_rows
        >>> rows = [("Part", "Length (mm)", "Qty", "Room"), ("rail", 1200, 14, "hall")]
        >>> reading = explain_rows(rows, stock=6000)
        >>> print(reading)
        label from 'Part'; length from 'Length (mm)'; quantity from 'Qty'; unused: 'Room'
        1 material, in mm: 14 pieces, total length 16800, from stock 6000
        >>> reading.pieces, reading.total_length, reading.unit
        (14, 16800, 'mm')
    """

    problems: tuple[Problem, ...]
    columns: tuple[ColumnUse, ...] = ()
    sheet: str | None = None
    inventory: Inventory | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        """The unit of the lengths, if it is known."""
        return self.problems[0].unit if self.problems else ""

    @property
    def pieces(self) -> int:
        """The pieces ordered, of all materials."""
        return sum(sum(problem.demand.values()) for problem in self.problems)

    @property
    def total_length(self) -> Length:
        """The length of all those pieces."""
        demands = (problem.demand.items() for problem in self.problems)
        return simplest(sum(length * count for each in demands for length, count in each))

    def _amounts(self) -> list[str]:
        if not self.problems:
            if self.inventory is None or self.columns:
                return []
            stocks = _counted(sum(map(len, self.inventory.values())), "stock")
            materials = _counted(len(self.inventory), "material")
            return [f"{stocks} of {materials}, {_unit_in_words(self.inventory.unit)}"]
        first = self.problems[0]
        head = (
            f"{_counted(len(self.problems), 'material')}, {_unit_in_words(self.unit)}: "
            f"{_counted(self.pieces, 'piece')}, "
            f"total length {format_length(self.total_length, first.notation)}"
        )
        if all(problem.stocks == first.stocks for problem in self.problems):
            head += f", from stock {_listed([stock_name(s, first.notation) for s in first.stocks])}"
        if len(self.problems) == 1 and not first.label:
            return [head]
        each = [
            f"{problem.label!r} ({_counted(sum(problem.demand.values()), 'piece')})"
            for problem in self.problems
        ]
        return [head, _listed(each)]

    def __str__(self) -> str:
        lines = [*columns_in_words(self.columns, self.sheet), *self._amounts()]
        lines += [f"note: {note}" for note in self.notes]
        lines += [f"warning: {warning}" for warning in self.warnings]
        return "\n".join(map(printable, lines))


def with_notes(reading: Reading, *notes: str) -> Reading:
    """The same with more notes, each said once."""
    return attrs.evolve(reading, notes=tuple(dict.fromkeys((*reading.notes, *notes))))


def with_warnings(reading: Reading, *warnings: str) -> Reading:
    """The same with more warnings."""
    return attrs.evolve(reading, warnings=(*reading.warnings, *warnings))


def log(reading: Reading) -> None:
    """Pass a reading's notes and warnings on to whoever listens."""
    for note in reading.notes:
        LOGGER.info("%s", note)
    for warning in reading.warnings:
        LOGGER.warning("%s", warning)
