"""One column of a table, and the sample of rows by which it is judged."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import cache, cached_property
from itertools import chain, compress, islice
from operator import ne
from typing import Self

from cutstock._model import Length
from cutstock._model.numbers import brief_repr
from cutstock._model.units import convert
from cutstock.io._sources.grid import FixedRows, Row, cells_in
from cutstock.io._sources.measures import count_in, is_number, length_in
from cutstock.io._tables.finding.remarks import names_only_total
from cutstock.io._tables.headings import Heading, Ranks
from cutstock.io._words import Word, says

_SAMPLED_CELLS = 4_000
_FEWEST_SAMPLED_ROWS = 20
_FEW_VALUES = 10
_TICKS = {**dict.fromkeys("1\u2713\u2714\u2611", True), **dict.fromkeys("0\u2717\u2610", False)}


def truth_in(cell: str) -> bool | None:
    """Whether a cell says yes or no, if it says either."""
    meaning = says(cell) if cell.isalpha() else frozenset()
    return True if Word.YES in meaning else False if Word.NO in meaning else _TICKS.get(cell)


def is_unlimited(cell: str) -> bool:
    """Whether a cell sets no limit."""
    return cell in ("", "\u221e") or (cell.isalpha() and Word.UNLIMITED in says(cell))


def _new_values(cells: Sequence[str], start: int) -> Iterator[int]:
    """Where each value first stands that does not come before a start."""
    known, at = set(cells[:start]), start
    for cell in dict.fromkeys(cells):
        if cell not in known:
            yield (at := cells.index(cell, at))


def _surprises(rows: FixedRows, width: int, start: int) -> Iterator[Iterator[int]]:
    """For each column that begins with few values, or as a copy of another, where that changes."""
    originals: dict[tuple[str, ...], int] = {}
    for column in range(width):
        beginning = tuple(cells_in(rows[:start], column))
        original = originals.setdefault(beginning, column)
        if len(set(beginning)) <= _FEW_VALUES:
            yield _new_values(cells_in(rows, column), start)
        elif original != column:
            differ = map(ne, cells_in(rows, original), cells_in(rows, column))
            yield compress(range(len(rows)), differ)


class RowSample:
    """The rows by which the columns are judged, since to judge by all is slow.

    Attributes:
        below: All the rows below the headings.
        no_totals: The numbers of those that only look like totals.
        first: The first orders, with none missed out.
        rows: Those, and some later ones that are unlike them.
    """

    def __init__(
        self, below: FixedRows, width: int, holds_data: Callable[[Row], bool], no_totals: Set[int]
    ) -> None:
        self.below, self.holds_data, self.no_totals = below, holds_data, no_totals
        count = max(_SAMPLED_CELLS // width, _FEWEST_SAMPLED_ROWS)
        first = list(filter(self.is_order, below[:count]))
        self.first = first or [row for row in below[:count] if any(map(is_number, row.cells))]
        is_order_at = cache(lambda at: self.is_order(below[at]))
        later: set[int] = set()
        for places in _surprises(below, width, count):
            later.update(islice(filter(is_order_at, places), max(count // width, 1)))
        self.rows = self.first + [below[at] for at in sorted(later)]

    def is_order(self, row: Row) -> bool:
        """Whether a row may hold an order, or stock."""
        if row.number in self.no_totals:
            return True
        return self.holds_data(row) and not any(map(names_only_total, row.filled))


class TableColumn(int):
    """A column's place from 0, which also knows its heading and its cells in the sample.

    Attributes:
        title: Its heading as it is written.
        heading: What that means.
        cells: Its cells in the sample, without the empty ones.
    """

    def __new__(cls, place: int, *_: object) -> Self:
        return super().__new__(cls, place)

    def __init__(
        self, place: int, title: str, heading: Heading, sample: RowSample, unit: str
    ) -> None:
        self.title, self.heading, self._sample = title, heading, sample
        self.cells = list(filter(None, cells_in(sample.rows, place)))
        self._stated_unit = heading.unit or unit

    @property
    def name(self) -> str:
        """As a message has it."""
        return f"column {self + 1}" + (f" ({brief_repr(self.title)})" if self.title else "")

    @property
    def ranks(self) -> Ranks:
        return self.heading.ranks

    @cached_property
    def numbers(self) -> list[Length | None]:
        """The number in each row of the sample, whatever its unit."""
        found = (length_in(cell) or count_in(cell) for cell in cells_in(self._sample.rows, self))
        return [measure.value() if measure else None for measure in found]

    @cached_property
    def unit(self) -> str:
        """That of its lengths, as far as it can be told before all rows are read."""
        units = (measure.unit for measure in map(length_in, self.cells) if measure)
        return next(filter(None, units), self._stated_unit)

    def sizes(self, unit: str) -> list[Length | None]:
        """The length in each row of the sample, in a unit."""
        found = map(length_in, cells_in(self._sample.rows, self))
        return [convert(m.value(), m.unit or self.unit, unit) if m else None for m in found]

    def greatest(self) -> Length:
        return max(filter(None, self.numbers), default=0)

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in self.cells) >= len(self.cells) > 0

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(is_number)

    def stays_within(self, other: "TableColumn") -> bool:
        """Whether it has numbers, and none is above that of another column."""
        pairs = zip(self.numbers, other.numbers, strict=True)
        return self.is_numeric and all(a <= b for a, b in pairs if a and b)

    def counts_up(self) -> bool:
        """Whether it numbers the rows, from 0 or from 1."""
        cells = list(filter(None, cells_in(self._sample.first, self)))
        start = 0 if cells[:1] == ["0"] else 1
        return len(cells) > 1 and all(cell == str(at) for at, cell in enumerate(cells, start))

    def different_cells(self) -> set[str]:
        """Those of all rows, and not only of the sample. The tests below look at all rows too."""
        return set(cells_in(self._sample.below, self))

    def is_used(self) -> bool:
        """Whether any order has something in it."""
        return any(row.cell(self) and self._sample.holds_data(row) for row in self._sample.below)

    def find(self, test: Callable[[str], object]) -> str | None:
        """The first order's cell that passes a test."""
        if not (passing := set(filter(test, self.different_cells()))):
            return None
        orders = chain(self._sample.rows, filter(self._sample.is_order, self._sample.below))
        return next((row.cell(self) for row in orders if row.cell(self) in passing), None)

    def says_yes_or_no(self) -> bool:
        """Whether most of its different cells do."""
        cells = self.different_cells() - {"", self.title}
        return 2 * sum(truth_in(cell) is not None for cell in cells) >= len(cells) > 0


def numeric(columns: Iterable[TableColumn]) -> list[TableColumn]:
    """Those that hold mostly numbers."""
    return [column for column in columns if column.is_numeric]
