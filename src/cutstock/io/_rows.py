"""Problems from rows and data frames, and rows from problems and plans."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, Protocol, TypeAlias, Unpack

from cutstock._model import (
    CuttingPlan,
    InvalidProblemError,
    Length,
    Problem,
    Solution,
    format_length,
    to_length,
)
from cutstock._model.numbers import shown
from cutstock.io._errors import ReadError
from cutstock.io._grid import Budget, Row, Table, cell_from
from cutstock.io._limits import MAX_COLUMNS, MAX_LINES
from cutstock.io._options import ReadOptions, Settings
from cutstock.io._orders import MachineArgument, Order, Request, StockArgument, only_problem
from cutstock.io._table import drafts_in

_PLAIN_HEADINGS = ("length", "quantity")
_MOST_CELLS_IN_ROW = 16 * MAX_COLUMNS


class _Frame(Protocol):
    @property
    def columns(self) -> Any: ...


Rows: TypeAlias = Iterable[Any] | _Frame


def _frame_columns(frame: Any) -> tuple[list[object], list[Any]]:
    """The names and columns of a pandas or polars frame. By way of numpy, a float32 stays one."""
    if hasattr(frame, "iloc"):
        if any(name is not None for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        return list(frame.columns), [column.to_numpy() for _, column in frame.items()]
    columns = frame.get_columns()
    values = [each.to_numpy() if each.dtype.is_float() else each.to_list() for each in columns]
    return list(frame.columns), values


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _listed(rows: Iterable[Any]) -> list[Any]:
    if len(listed := list(islice(rows, MAX_LINES + 1))) > MAX_LINES:
        raise ReadError(f"there are more than {MAX_LINES:,} rows")
    return listed


def _records(rows: Iterable[Any]) -> tuple[list[object], Iterable[Any]]:
    """Rows as sequences, and the names of their columns if they are mappings or named tuples."""
    listed = [row._asdict() if hasattr(row, "_asdict") else row for row in _listed(rows)]
    named = [isinstance(row, Mapping) for row in listed]
    if not any(named):
        return [], (row if _is_sequence(row) else [row] for row in listed)
    if not all(named):
        raise ReadError(f"row {named.index(False) + 1}: it is not a mapping, as other rows are")
    names = list(dict.fromkeys(chain.from_iterable(listed)))
    return names, ([row.get(name) for name in names] for row in listed)


def _names_and_rows(rows: Any) -> tuple[list[object], Iterable[Any]]:
    if hasattr(type(rows), "to_frame"):
        rows = rows.to_frame()
    if hasattr(type(rows), "iloc") or hasattr(type(rows), "get_columns"):
        names, columns = _frame_columns(rows)
        return names, zip(*columns, strict=True)
    if not _is_sequence(rows):
        raise InvalidProblemError(f"rows must be an iterable or a data frame, got {shown(rows)}")
    if not isinstance(rows, Mapping):
        return _records(rows)
    if not all(map(_is_sequence, rows.values())):
        return list(_PLAIN_HEADINGS), rows.items()
    columns = list(map(_listed, rows.values()))
    if len(set(map(len, columns))) > 1:
        raise ReadError("the columns have different numbers of rows")
    return list(rows), zip(*columns, strict=True)


def _numbered(rows: Rows) -> Iterator[tuple[int, Iterable[object]]]:
    names, records = _names_and_rows(rows)
    if any(isinstance(name, str) for name in names):
        yield 0, names
    yield from enumerate(records, 1)


def _table(rows: Rows, settings: Settings) -> Table:
    budget = Budget()
    found = []
    for number, values in _numbered(rows):
        cells = [cell_from(value) for value in islice(values, _MOST_CELLS_IN_ROW)]
        budget.pass_over(len(cells))
        if number not in settings.skip_lines and (row := budget.row(number, cells)):
            found.append(row)
    return Table(found or [Row(0, _PLAIN_HEADINGS)])


def _orders(rows: Rows, request: Request) -> list[Order]:
    return request.orders(drafts_in(_table(rows, request.settings), request))


def problems_from_rows(
    rows: Rows,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    **options: Unpack[ReadOptions],
) -> list[Problem]:
    """As `problem_from_rows`, with one labelled problem for each material."""
    return [order.problem for order in _orders(rows, Request(stock, machine, options))]


def problem_from_rows(
    rows: Rows,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    **options: Unpack[ReadOptions],
) -> Problem:
    """The problem in a table that is already in memory, read as `read_problem` reads a file.

    Args:
        rows: A pandas or polars frame; mappings, named tuples or sequences, one a row; a mapping
            of columns; or a mapping from length to demand. Messages count rows from 1.
        stock: As for `read_problem`.
        machine: As for `read_problem`.
        **options: As for `read_problem`.

    Raises:
        FileFormatError: A row cannot be read or is ambiguous, or there are several materials.
    """
    return only_problem(_orders(rows, Request(stock, machine, options)), "problems_from_rows")


def _exact_column(lengths: Sequence[Length]) -> Sequence[int | float | str]:
    """Lengths in one type, the plainest that holds them all exactly, as data frames want it."""
    if all(isinstance(length, int) for length in lengths):
        return [int(length) for length in lengths]
    if all(_is_float(length) for length in set(lengths)):
        return [float(length) for length in lengths]
    return [format_length(length) for length in lengths]


def _is_float(length: Length) -> bool:
    try:
        return to_length(float(length)) == length
    except InvalidProblemError:
        return False


def to_rows(value: Problem | CuttingPlan | Solution) -> list[dict[str, Any]]:
    """A problem's items or a plan's cut list as rows, for `csv.DictWriter` or a data frame.

    A problem gives `label`, `length`, `demand` and `max_surplus`. A plan or a solution gives, for
    each `Cut`: `pattern` (counted from 1), `frequency`, `stock_length`, `stock_label`, `label`,
    `length`, `pieces` (over the whole run) and `surplus`.

    The lengths of a column are all `int`, or else all `float`, or else, where a float would not
    read back exactly, all text such as `"3 1/3"`.
    """
    if isinstance(value, Problem):
        lengths = _exact_column([item.length for item in value.items])
        return [
            {
                "label": item.label,
                "length": length,
                "demand": item.demand,
                "max_surplus": item.max_surplus,
            }
            for item, length in zip(value.items, lengths, strict=True)
        ]
    plan = value.plan if isinstance(value, Solution) else value
    if not isinstance(plan, CuttingPlan):
        wanted = "a Problem, a CuttingPlan or a Solution"
        raise InvalidProblemError(f"value must be {wanted}, got {shown(value)}")
    cuts = plan.cut_list()
    numbers = {run: number for number, run in enumerate(plan.runs, 1)}
    stocks = _exact_column([cut.run.pattern.stock.length for cut in cuts])
    lengths = _exact_column([cut.item.length for cut in cuts])
    return [
        {
            "pattern": numbers[cut.run],
            "frequency": cut.run.frequency,
            "stock_length": stock,
            "stock_label": cut.run.pattern.stock.label,
            "label": cut.item.label,
            "length": length,
            "pieces": cut.pieces,
            "surplus": cut.surplus,
        }
        for cut, stock, length in zip(cuts, stocks, lengths, strict=True)
    ]
