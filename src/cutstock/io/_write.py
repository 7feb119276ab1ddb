"""Writing values to files, in the form that the extension names."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias

from cutstock._model import (
    CuttingPlan,
    FileFormatError,
    Frontier,
    InvalidProblemError,
    Problem,
    Solution,
    printable,
)
from cutstock._model.numbers import shown
from cutstock._report import csv_bytes, sheets_html, stacked_svg, xlsx_bytes
from cutstock._report.wording import plan_of, uncut_of
from cutstock.io._rows import to_rows
from cutstock.io._storage import dumps

Result: TypeAlias = CuttingPlan | Solution | Frontier
Writable: TypeAlias = Problem | Result

EXTENSIONS = (".csv", ".html", ".json", ".svg", ".txt", ".xlsx")

_COLUMNS = (
    *("problem", "pattern", "frequency", "stock_length", "stock_label"),
    *("label", "length", "unit", "pieces", "surplus"),
)


def write(value: Writable | Iterable[Writable], path: str | os.PathLike[str]) -> None:
    """Write a plan, solution or frontier, or several, in the form that the extension names.

    | Extension | Content |
    | --- | --- |
    | `.json` | The stored form, as from `dumps`. It is the one form for a `Problem`. |
    | `.txt` | The table that `print` gives. |
    | `.svg` | The drawing of a plan, or the chart of a frontier. |
    | `.html` | A self-contained sheet to print for the operator. |
    | `.csv`, `.xlsx` | The cut list by label. A workbook needs the `excel` extra. |

    The file is replaced in one step: whatever goes wrong, it is either complete or as it was.

    Raises:
        FileFormatError: The extension is unknown, or the file cannot be written.
        InvalidProblemError: The value is of another type.
    """
    target = check_target(path)
    is_several = isinstance(value, Iterable) and not isinstance(value, Frontier | str | bytes)
    values: list[Any] = list(value) if is_several else [value]  # type: ignore[arg-type]
    for each in values:
        if not isinstance(each, Writable):
            wanted = "a Problem, CuttingPlan, Solution or Frontier"
            raise InvalidProblemError(f"value must be {wanted}, got {shown(each)}")
    extension = target.suffix.lower()
    if extension == ".json":
        content: str | bytes = dumps(values if is_several else values[0]) + "\n"
    elif not values or any(isinstance(each, Problem) for each in values):
        raise _refusal(target, "only .json can hold a problem without a plan, or nothing at all")
    else:
        content = _RENDERERS[extension](values)
    try:
        _replace(target, content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise _refusal(target, error.strerror or str(error)) from error


def check_target(path: str | os.PathLike[str]) -> Path:
    """The path, unless it is plain already that `write` would fail on it."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InvalidProblemError(f"path must be the name of a file, got {shown(path)}")
    target = Path(os.fsdecode(path))
    if target.suffix.lower() not in EXTENSIONS:
        raise _refusal(target, f"the name must end in one of {', '.join(EXTENSIONS)}")
    if target.suffix.lower() == ".xlsx" and not find_spec("openpyxl"):
        raise _refusal(target, "it needs openpyxl. Install cutstock's excel extra, or write .csv")
    try:
        if not target.parent.is_dir():
            raise _refusal(target, "its folder does not exist")
        if target.exists() and not target.is_file():
            raise _refusal(target, "something that is not a file has that name")
        if target.exists() and not os.access(target, os.W_OK):
            raise _refusal(target, "it is read-only")
    except OSError as error:
        raise _refusal(target, error.strerror or str(error)) from error
    return target


def _refusal(target: Path, reason: str) -> FileFormatError:
    return FileFormatError(f"cannot write {printable(str(target))}: {reason}")


def _replace(target: Path, content: bytes) -> None:
    target = Path(os.path.realpath(target))  # A link stays a link.
    draft = target.with_name(f".cutstock-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # The file is new, or its disk knows no permissions.
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _cut_rows(result: Result) -> Iterator[dict[str, object]]:
    if isinstance(result, Frontier):
        for number, point in enumerate(result, 1):
            yield from ({**row, "point": number} for row in _cut_rows(point))
        return
    problem = plan_of(result).problem
    about = {"problem": problem.label, "unit": problem.unit}
    yield from ({**row, **about} for row in to_rows(plan_of(result)))
    for row in to_rows(Problem(uncut_of(result), problem.stocks)):
        yield {**row, **about, "pieces": 0, "surplus": 0, "uncut": row["demand"]}


def _cut_table(results: Sequence[Result]) -> tuple[list[str], list[dict[str, object]]]:
    """The same columns for every plan, and two more where the rows call for them."""
    rows = [row for result in results for row in _cut_rows(result)]
    more = [column for column in ("point", "uncut") if any(column in row for row in rows)]
    return [*_COLUMNS, *more], rows


_RENDERERS: dict[str, Callable[[Sequence[Result]], str | bytes]] = {
    ".csv": lambda results: csv_bytes(*_cut_table(results)),
    ".html": sheets_html,
    ".svg": stacked_svg,
    ".txt": lambda results: "\n\n".join(map(str, results)) + "\n",
    ".xlsx": lambda results: xlsx_bytes(*_cut_table(results), "Cut list"),
}
