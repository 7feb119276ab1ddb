"""Writing values to files, in the form that the extension names."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from cutstock._model import (
    CuttingPlan,
    FileFormatError,
    Frontier,
    InvalidProblemError,
    Inventory,
    Problem,
    RunOrder,
    Solution,
)
from cutstock._model.values import checked_type
from cutstock._report.drawing import stacked_svg
from cutstock._report.labels import PAPERS, labels_html
from cutstock._report.pieces import MAX_LABELS, piece_count
from cutstock._report.sheet import sheets_html
from cutstock._report.spreadsheet import TableRows, csv_bytes, xlsx_bytes
from cutstock._report.tables import text_of
from cutstock._report.wording import Style, plan_of, unplanned
from cutstock.io._errors import invalid
from cutstock.io._output.rows import PIECE_COLUMNS, rows_by_piece, tabulated
from cutstock.io._output.tables import cut_table, order_table, rack_table
from cutstock.io._output.target import cannot_write, check_output, check_size, replace
from cutstock.io._stored.document import dumps

_PLANNED = CuttingPlan, Solution, RunOrder


def write(
    value: Problem
    | CuttingPlan
    | Solution
    | RunOrder
    | Frontier
    | Inventory
    | Iterable[Problem | CuttingPlan | Solution | RunOrder | Frontier],
    path: str | os.PathLike[str],
    *,
    job: str = "",
    object_name: str = "object",
    knives: bool = False,
) -> None:
    """Write a result, several results or an inventory, in the form that the extension names.

    | Extension | Content |
    | --- | --- |
    | `.json` | The stored form, as from `dumps`. |
    | `.txt` | The table that `print` gives. Several plans begin with a summary. |
    | `.svg` | The drawing of a plan, or the chart of a frontier. |
    | `.html` | A self-contained sheet to print. Several plans begin with a summary. |
    | `.csv`, `.xlsx` | The cut list by label, or the table that `read_inventory` reads. |

    The file is replaced in one step: whatever goes wrong, it is either complete or as it was.

    Args:
        value: What to write. A `Problem` needs `.json`; but beside plans on a `.html` sheet, it
            stands for a material that got no plan, and is listed as not cut.
        path: The file. A workbook needs the `excel` extra.
        job: The name at the head of each printed page.
        object_name: What to call objects: `"bar"`, `"roll"`, or a pair such as `"Stange/Stangen"`.
        knives: Whether the sheet marks the knives that move. It always does for a `RunOrder` by
            `"knife_moves"`, and for a plan that has layouts of its own.

    Raises:
        FileFormatError: The extension does not suit the value, or the file cannot be written.
        InvalidProblemError: The value is of another type.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> from cutstock.io import write
        >>> solution = solve(Problem([Item(2400, 4, label="post")], stock=6000))
        >>> write(solution, "sheet.html", job="Gates", object_name="bar")
        >>> write(solution, "cuts.csv")
    """
    style = Style(job=job, object_name=object_name, knives=knives)
    if isinstance(value, Inventory):
        target = check_output(path, "inventory")
        if target.suffix.lower() == ".json":
            return replace(target, dumps(value) + "\n")
        return _write_table(target, "Stock", *rack_table(value))
    target = check_output(path)
    values = _listed(value, Problem, *_PLANNED, Frontier)
    extension = target.suffix.lower()
    if extension == ".json":
        return replace(target, dumps(values if _is_several(value) else values[0]) + "\n")
    problems = sum(isinstance(each, Problem) for each in values)
    if problems == len(values) or (problems and extension != ".html"):
        raise cannot_write(
            target, "only .json can hold a problem without a plan, or nothing at all"
        )
    if extension in (".csv", ".xlsx"):
        return _write_table(target, "Cut list", *cut_table(values))
    if extension == ".txt":
        return replace(target, text_of(values, "table", style) + "\n")
    render = sheets_html if extension == ".html" else stacked_svg
    return replace(target, render(_with_unplanned(values), style))


def write_pieces(
    value: CuttingPlan | Solution | RunOrder | Iterable[CuttingPlan | Solution | RunOrder],
    path: str | os.PathLike[str],
) -> None:
    """Write the rows of `piece_rows`, for a saw's own software. The file is replaced in one step.

    Args:
        value: A plan or a result, or several, of at most 200,000 pieces in all.
        path: A `.csv` or `.xlsx` file.

    Raises:
        FileFormatError: The extension is another, or the file cannot be written.
        InvalidProblemError: The value is of another type, or has too many pieces.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> from cutstock.io import write_pieces
        >>> write_pieces(solve(Problem([Item(2400, 4)], stock=6000)), "pieces.csv")
    """
    target = check_output(path, "pieces")
    table = tabulated(PIECE_COLUMNS, rows_by_piece(_listed(value, *_PLANNED)))
    _write_table(target, "Pieces", *table, bare_signs=True)


def write_labels(
    value: CuttingPlan | Solution | RunOrder | Iterable[CuttingPlan | Solution | RunOrder],
    path: str | os.PathLike[str],
    *,
    job: str = "",
    object_name: str = "object",
    paper: Literal["a4", "letter"] | None = None,
) -> None:
    """Write a page of labels, with a QR code for each piece and offcut, as they are cut.

    A code holds `object|piece|length|problem|label`, as the `code` of `piece_rows` does. For an
    offcut, `piece` is the word `offcut`. The file is replaced in one step.

    Args:
        value: A plan or a result, or several, of at most 10,000 pieces in all.
        path: A `.html` file, to print without scaling.
        job: A name for each page and label.
        object_name: What to call objects, as in `write`.
        paper: `"a4"` holds 21 labels of 63.5 x 38.1 mm, and `"letter"` 14 of 4 x 1 1/3 in. The
            default is `"letter"` for a job in inches, feet or yards, and else `"a4"`.

    Raises:
        FileFormatError: The extension is another, or the file cannot be written.
        InvalidProblemError: An argument makes no sense, or there are too many pieces.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> from cutstock.io import write_labels
        >>> solution = solve(Problem([Item(2400, 4, label="post")], stock=6000))
        >>> write_labels(solution, "labels.html", job="Gates", object_name="bar")
    """
    target = check_output(path, "labels")
    results = _listed(value, *_PLANNED)
    if paper is None:
        problems = [plan_of(result).problem for result in results]
        imperial = any(p.unit in ("in", "ft", "yd") or p.notation == "feet" for p in problems)
        paper = "letter" if imperial else "a4"
    if paper not in tuple(PAPERS):
        raise invalid("paper", "must be 'a4' or 'letter'", paper)
    check_size(piece_count(results), MAX_LABELS, "labels")
    replace(target, labels_html(results, Style(job=job, object_name=object_name), paper))


def write_uncut(
    value: Problem | Solution | Iterable[Problem | Solution], path: str | os.PathLike[str]
) -> None:
    """Write what is left uncut as a cut list, which `read_problems` reads for the next job.

    If nothing is left, the file has only its headings. It is replaced in one step.

    Args:
        value: A solution from `partial=True`, or several. A `Problem` stands for a material that
            got no plan: all its order is written.
        path: A `.csv` or `.xlsx` file.

    Raises:
        FileFormatError: The extension is another, or the file cannot be written.
        InvalidProblemError: The value is of another type, or the units cannot be made one.

    Examples:
        >>> from cutstock import Item, Problem, Stock, solve
        >>> from cutstock.io import read_problem, write_uncut
        >>> problem = Problem([Item(2400, 5, label="post")], Stock(6000, available=1))
        >>> write_uncut(solve(problem, partial=True), "tomorrow.csv")
        >>> [(item.label, item.demand) for item in read_problem("tomorrow.csv", stock=6000).items]
        [('post', 3)]
    """
    target = check_output(path, "uncut")
    results = _with_unplanned(_listed(value, Problem, *_PLANNED))
    _write_table(target, "Cut list", *order_table(results))


def to_text(
    value: CuttingPlan
    | Solution
    | RunOrder
    | Frontier
    | Iterable[CuttingPlan | Solution | RunOrder | Frontier],
    form: Literal["table", "summary", "line", "brief"] = "table",
    *,
    object_name: str = "object",
    run_order: RunOrder | None = None,
) -> str:
    """A result, or several, as plain text for people. Its wording may change between releases.

    Args:
        value: What to show.
        form: `"table"` is what `write` puts in a `.txt` file. `"summary"` is the totals of each
            material, with what to buy, fetch and keep. `"line"` is a line of totals for each
            result, and `"brief"` only its objects, patterns and, where it matters, cost.
        object_name: What to call objects, as in `write`.
        run_order: What `order_runs` found for the plan of a solution. Its table then shows both.

    Raises:
        InvalidProblemError: An argument makes no sense.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> from cutstock.io import to_text
        >>> to_text(solve(Problem([Item(2400, 4)], stock=6000)), "line", object_name="bar")
        '2 bars of 6000, 1 pattern, waste 20.00%'
    """
    style, results = Style(object_name=object_name), _listed(value, *_PLANNED, Frontier)
    if form not in ("table", "summary", "line", "brief"):
        raise invalid("form", "must be table, summary, line or brief", form)
    if run_order is not None:
        checked_type(RunOrder, run_order, "run_order", InvalidProblemError)
        if any(isinstance(r, Frontier) or plan_of(r) != run_order.plan for r in results):
            raise InvalidProblemError("run_order must be for the same plan", field="run_order")
    return text_of(results, form, style, run_order)


def _is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, Frontier | Inventory | str | bytes)


def _listed(value: Any, *kinds: type) -> list[Any]:
    values = list(value) if _is_several(value) else [value]
    for each in values:
        if not isinstance(each, kinds):
            *names, last = (kind.__name__ for kind in kinds)
            raise invalid("value", f"must be a {', '.join(names)} or {last}", each)
    return values


def _with_unplanned(values: Sequence[Any]) -> list[Any]:
    return [unplanned(each) if isinstance(each, Problem) else each for each in values]


def _write_table(
    target: Path, title: str, columns: Sequence[str], rows: TableRows, *, bare_signs: bool = False
) -> None:
    if target.suffix.lower() != ".xlsx":
        return replace(target, csv_bytes(columns, rows, bare_signs=bare_signs))
    try:
        content = xlsx_bytes(columns, rows, title)
    except FileFormatError as error:
        raise cannot_write(target, str(error)) from error
    return replace(target, content)
