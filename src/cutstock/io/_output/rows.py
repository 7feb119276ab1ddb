"""Problems and plans as rows of plain values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from cutstock._model import (
    CuttingPlan,
    InvalidProblemError,
    Item,
    Length,
    Problem,
    RunOrder,
    Solution,
    format_length,
    to_length,
)
from cutstock._report.pieces import MAX_PIECES, code_of, piece_count
from cutstock._report.wording import Planned, gap_of, names_of, plan_of, uncut_of, waste_share
from cutstock.io._errors import invalid
from cutstock.io._output.target import check_size

PIECE_COLUMNS = (
    *("problem", "material", "object", "pattern", "stock_length", "stock_label"),
    *("piece", "start", "length", "unit", "label", "is_surplus", "code"),
)


class OutputRow(NamedTuple):
    """Cells of ours, and the user's tags, which have yet to be given their columns."""

    cells: dict[str, Any]
    tags: Mapping[str, str]
    stock_tags: Mapping[str, str] = {}


def to_rows(value: Problem | CuttingPlan | Solution | RunOrder) -> list[dict[str, Any]]:
    """A problem's items or a plan's cut list as rows, for `csv.DictWriter` or a data frame.

    The lengths of a column are all `int`, or else all `float`, or else, where a float would not
    read back exactly, all text such as `"3 1/3"`. The items' tags follow as further columns; one
    that has the name of a column gets `tag_` before it.

    Args:
        value: A problem, a plan, or a result that holds a plan.

    Returns:
        For each item of a problem: `label`, `length`, `demand` and `max_surplus`. For each
            [`Cut`][cutstock.Cut] of a plan: `pattern` (counted from 1), `frequency`,
            `stock_length`, `stock_label`, `label`, `length`, `pieces` (over the whole run) and
            `surplus`.

    Raises:
        InvalidProblemError: The value is of another type.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> from cutstock.io import to_rows
        >>> problem = Problem([Item(2400, 4, label="post", tags={"order": "A7"})], stock=6000)
        >>> [row] = to_rows(solve(problem))
        >>> row["frequency"], row["label"], row["pieces"], row["order"]
        (2, 'post', 4, 'A7')
    """
    if isinstance(value, Problem):
        return _as_dicts(item_rows(value.items))
    return _as_dicts(cut_rows(plan_of(_planned(value, "a Problem, "))))


def piece_rows(value: CuttingPlan | Solution | RunOrder) -> list[dict[str, Any]]:
    """A row for every piece, in the sequence of cutting. Lengths and tags are as in `to_rows`.

    Args:
        value: A plan, or a result that holds one, of at most 200,000 pieces.

    Returns:
        For each piece: `problem` (its label), `material`, `object` (its number), `pattern`,
            `stock_length`, `stock_label`, `piece` (its place in the object, from 1), `start`,
            `length`, `unit`, `label`, `is_surplus` and `code` (what its label's QR code holds).
            Then come the items' tags, and the stock's with `stock_` before their names.

    Raises:
        InvalidProblemError: The value is of another type, or has too many pieces.

    Examples:
        >>> from cutstock import Item, Machine, Problem, solve
        >>> from cutstock.io import piece_rows
        >>> problem = Problem([Item(2400, 4)], stock=6000, machine=Machine(kerf=3))
        >>> [(row["object"], row["start"]) for row in piece_rows(solve(problem))]
        [(1, 0), (1, 2403), (2, 0), (2, 2403)]
    """
    return tabulated(PIECE_COLUMNS, rows_by_piece([_planned(value)]))[1]


def uncut_rows(solution: Solution) -> list[dict[str, Any]]:
    """What `partial=True` left uncut, in the rows that `to_rows` gives for a problem.

    Args:
        solution: The solution. A plan, which leaves nothing out, gives no rows.

    Returns:
        A row for each order line that is not met; its `demand` is what is still to be cut.

    Raises:
        InvalidProblemError: The value is of another type.

    Examples:
        >>> from cutstock import Item, Problem, Stock, solve
        >>> from cutstock.io import uncut_rows
        >>> problem = Problem([Item(2400, 5, label="post")], Stock(6000, available=1))
        >>> [(row["label"], row["demand"]) for row in uncut_rows(solve(problem, partial=True))]
        [('post', 3)]
    """
    return _as_dicts(item_rows(uncut_of(_planned(solution))))


def to_summary(value: CuttingPlan | Solution | RunOrder) -> dict[str, Any]:
    """The totals of a plan in plain numbers, for `json.dumps`, a database or a format string.

    A number is an `int` if it is whole, and else the nearest `float`.

    Args:
        value: A plan, or a result that holds one.

    Returns:
        `problem` (its label), `material` and `unit`. The counts `objects`, `patterns`, `pieces` and
            `uncut_pieces`. `cost` and `stock_cost`. The fields of the plan's
            [`Balance`][cutstock.Balance] as `stock_length`, `ordered_length` and so on, with
            `waste_length`. `yield`, the share of the stock that is not waste. Last, from a
            solution, and otherwise `None`: `cost_bound`, `object_bound`, `pattern_bound`, `gap`
            (the share of the cost that lies above its bound), `cost_optimal`, `patterns_optimal`,
            `proof` and `timed_out`.

    Raises:
        InvalidProblemError: The value is of another type.

    Examples:
        >>> from cutstock import Item, Problem, Stock, solve
        >>> from cutstock.io import to_summary
        >>> summary = to_summary(solve(Problem([Item(2400, 6)], Stock(6000, cost=41.5))))
        >>> f"{summary['objects']} bars cost {summary['cost']:.2f}, yield {summary['yield']:.0%}"
        '3 bars cost 124.50, yield 80%'
    """
    plan = plan_of(_planned(value))
    lengths = attrs.asdict(plan.balance) | {"waste": plan.waste}
    known = value if isinstance(value, Solution) else None
    return {
        "problem": plan.problem.label,
        "material": plan.problem.material,
        "unit": plan.problem.unit,
        "objects": plan.object_count,
        "patterns": plan.pattern_count,
        "pieces": piece_count([plan]),
        "uncut_pieces": sum(item.demand for item in uncut_of(value)),
        "cost": _plain(plan.cost),
        "stock_cost": _plain(plan.stock_cost),
        **{f"{name}_length": _plain(length) for name, length in lengths.items()},
        "yield": float(1 - waste_share([plan])),
        "cost_bound": known and _plain(known.cost_bound),
        "object_bound": known and known.object_bound,
        "pattern_bound": known and known.pattern_bound,
        "gap": known and float(gap_of(known)),
        "cost_optimal": known and known.cost_optimal,
        "patterns_optimal": known and known.patterns_optimal,
        "proof": known and known.proof.value,
        "timed_out": known and known.timed_out,
    }


def _planned(value: object, also: str = "") -> Planned:
    if not isinstance(value, Planned):
        raise invalid("value", f"must be {also}a CuttingPlan, a Solution or a RunOrder", value)
    return value


def _plain(number: Length) -> int | float:
    return int(number) if number.denominator == 1 else float(number)


def _is_float(length: Length) -> bool:
    try:
        return to_length(float(length), zero=True) == length
    except InvalidProblemError:
        return False


def with_plain_lengths(rows: list[OutputRow], *columns: str) -> list[OutputRow]:
    """Give each column one type, the plainest that holds it exactly, as data frames want it."""
    for column in columns:
        lengths = {row.cells[column] for row in rows}
        if all(length.denominator == 1 for length in lengths):
            plain: dict[Length, object] = {length: int(length) for length in lengths}
        elif all(map(_is_float, lengths)):
            plain = {length: float(length) for length in lengths}
        else:
            plain = {length: format_length(length) for length in lengths}
        for row in rows:
            row.cells[column] = plain[row.cells[column]]
    return rows


def tabulated(
    columns: Sequence[str], rows: Sequence[OutputRow], reserved: Sequence[str] = ()
) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns with those of the tags after them, and the rows with a cell for every tag."""
    ours = {column.casefold() for column in (*columns, *reserved)}
    tags = dict.fromkeys(name for row in rows for name in row.tags)
    stock_tags = dict.fromkeys(name for row in rows for name in row.stock_tags)
    wanted = [*tags, *(f"stock_{name}" for name in stock_tags)]
    headings: list[str] = []
    for name in wanted:
        heading = name
        while (
            heading.strip().casefold() in ours
            or heading in headings
            or (heading != name and heading in wanted)
        ):
            heading = f"tag_{heading}"
        headings.append(heading)

    def cells(row: OutputRow) -> dict[str, Any]:
        texts = [row.tags.get(name, "") for name in tags]
        texts += [row.stock_tags.get(name, "") for name in stock_tags]
        return row.cells | dict(zip(headings, texts, strict=True))

    return [*columns, *headings], list(map(cells, rows))


def _as_dicts(rows: Sequence[OutputRow]) -> list[dict[str, Any]]:
    return tabulated(list(rows[0].cells), rows)[1] if rows else []


def item_rows(items: Sequence[Item]) -> list[OutputRow]:
    """A row for each order line."""
    fields = "label", "length", "demand", "max_surplus"
    rows = [OutputRow({name: getattr(item, name) for name in fields}, item.tags) for item in items]
    return with_plain_lengths(rows, "length")


def cut_rows(plan: CuttingPlan) -> list[OutputRow]:
    """A row for the pieces that each run gives to each order line."""
    numbers = {run: number for number, run in enumerate(plan.runs, 1)}
    rows = []
    for cut in plan.cut_list():
        cells = {
            "pattern": numbers[cut.run],
            "frequency": cut.run.frequency,
            "stock_length": cut.run.pattern.stock.length,
            "stock_label": cut.run.pattern.stock.label,
            "label": cut.item.label,
            "length": cut.item.length,
            "pieces": cut.pieces,
            "surplus": cut.surplus,
        }
        rows.append(OutputRow(cells, cut.item.tags))
    return with_plain_lengths(rows, "stock_length", "length")


def rows_by_piece(results: Sequence[Planned]) -> list[OutputRow]:
    """A row for each piece of a job."""
    check_size(piece_count(results), MAX_PIECES, "rows by piece")
    named = zip(names_of(results), map(plan_of, results), strict=True)
    rows = [row for name, plan in named for row in _pieces_of(name, plan)]
    return with_plain_lengths(rows, "stock_length", "start", "length")


def _pieces_of(name: str, plan: CuttingPlan) -> Iterator[OutputRow]:
    problem, pattern, run = plan.problem, 0, None
    for cut in plan.objects():
        pattern, run = pattern + (cut.run is not run), cut.run
        source = problem.label, problem.material, cut.number, pattern
        for place, piece in enumerate(cut.pieces, 1):
            item = piece.item
            cells = (
                *(*source, cut.stock.length, cut.stock.label, place, piece.start, item.length),
                *(problem.unit, item.label, piece.is_surplus, code_of(name, cut, place)),
            )
            yield OutputRow(dict(zip(PIECE_COLUMNS, cells, strict=True)), item.tags, cut.stock.tags)
