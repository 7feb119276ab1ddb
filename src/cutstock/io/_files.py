"""Opening a file, telling its format, and handing it to the right reader."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, Unpack

from cutstock._model import (
    CuttingPlan,
    Frontier,
    InvalidProblemError,
    Merge,
    Problem,
    Solution,
    printable,
)
from cutstock._model.numbers import shown
from cutstock.io import _benchmarks as benchmarks
from cutstock.io._delimited import table_in_text
from cutstock.io._errors import Option, ReadError, at
from cutstock.io._limits import MAX_BYTES, MIB
from cutstock.io._options import Format, ReadOptions, Settings, settings_from
from cutstock.io._orders import (
    Draft,
    MachineArgument,
    Order,
    Request,
    StockArgument,
    draft_of,
    only_problem,
)
from cutstock.io._storage import describe, parse_stored
from cutstock.io._table import drafts_in
from cutstock.io._text import decode, with_plain_line_ends
from cutstock.io._workbook import table_in_workbook

FilePath: TypeAlias = str | os.PathLike[str]

_JSON_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{\]])')
_MARKUP_START = re.compile(r"\s*+<(?:\?xml|!doctype|html|table)", re.IGNORECASE)
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "compressed with gzip",
    b"{\\rtf": "rich text",
}


class _Content(NamedTuple):
    format: Format
    data: bytes
    text: str = ""
    guessed_encoding: str = ""


@contextmanager
def _opened(path: FilePath, settings: Settings) -> Iterator[_Content]:
    """What a file holds. Any fault that is found inside the block gets the file's name."""
    if not isinstance(path, str | os.PathLike):
        raise InvalidProblemError(f"path must be the path of a file, got {shown(path)}")
    name = os.fsdecode(path)
    with at(printable(name)):
        try:
            with Path(name).open("rb") as file:
                data = file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            raise ReadError(f"it cannot be opened: {getattr(error, 'strerror', error)}") from error
        if len(data) > MAX_BYTES:
            raise ReadError(f"it is larger than the limit of {MAX_BYTES // MIB} MiB")
        yield _content(data, Path(name).suffix.lower(), settings)


def _content(data: bytes, suffix: str, settings: Settings) -> _Content:
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise ReadError(f"it is {kind}; save it as plain xlsx or CSV")
    if settings.format == "xlsx" or (not settings.format and data.startswith(b"PK\x03\x04")):
        return _Content("xlsx", data)
    text, guess = decode(data, settings.encoding)
    if settings.format == "json" or (
        not settings.format and (suffix == ".json" or _JSON_START.match(text))
    ):
        return _Content("json", data, text, guess)
    text = with_plain_line_ends(text)
    return _Content(settings.format or _text_format(text, suffix), data, text, guess)


def _text_format(text: str, suffix: str) -> Format:
    if _MARKUP_START.match(text):
        raise ReadError("it is HTML or XML; save it as plain xlsx or CSV")
    if suffix == ".prx" or benchmarks.is_prx(text):
        return "prx"
    if benchmarks.is_fiber(text):
        return "fiber"
    return "bpplib" if suffix not in (".csv", ".tsv") and benchmarks.is_bpplib(text) else "csv"


def _stored(content: _Content) -> Any:
    if content.format == "json":
        return parse_stored(content.text)
    if content.format == "prx":
        return benchmarks.parse_prx(content.text)
    raise ReadError("it holds no plan: it is neither stored JSON nor PRX")


def _problem_of(value: object) -> Problem:
    if isinstance(value, Solution) and value.uncut:
        raise ReadError("it stores a partial solution, whose problem lacks what was left uncut")
    value = value[0] if isinstance(value, Frontier) else value
    value = value.plan if isinstance(value, Solution | Merge) else value
    value = value.problem if isinstance(value, CuttingPlan) else value
    if not isinstance(value, Problem):
        raise ReadError(f"it stores {describe(value)}, and no problem")
    return value


def _bpplib(text: str, request: Request) -> Problem:
    problem = benchmarks.parse_bpplib(text)
    has_other_stock = request.stocks and request.longest_stock("") != problem.stocks[0].length
    if has_other_stock and not request.settings.format and benchmarks.has_lone_numbers(text):
        raise ReadError(
            "its first two numbers may be a count and a stock length, or lengths like the rest; "
            "say ",
            Option("format", "bpplib"),
            " for the first, or ",
            Option("format", "csv"),
            " for the second",
        )
    return problem


def _drafts(content: _Content, request: Request) -> list[Draft]:
    if content.format == "xlsx":
        name, table = table_in_workbook(content.data, request.settings)
        with at(f"sheet {shown(name)}"):
            return drafts_in(table, request)
    if content.format == "csv":
        notes = [
            f"the text is taken to be in {page}" for page in [content.guessed_encoding] if page
        ]
        return drafts_in(table_in_text(content.text, request.settings, notes), request)
    if content.format == "bpplib":
        return [draft_of(_bpplib(content.text, request))]
    if content.format == "fiber":
        return [draft_of(benchmarks.parse_fiber(content.text))]
    stored = _stored(content)
    if not (values := stored if isinstance(stored, list) else [stored]):
        raise ReadError("it stores an empty list")
    return [draft_of(_problem_of(each), stores_surplus=content.format == "json") for each in values]


def read_orders(
    path: FilePath,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    **options: Unpack[ReadOptions],
) -> list[Order]:
    """As `read_problems`, with what else the command needs to know about each."""
    request = Request(stock, machine, options)
    with _opened(path, request.settings) as content:
        return request.orders(_drafts(content, request))


def read_stored(path: FilePath) -> tuple[Any, bool]:
    """Whatever value, or list of values, a JSON or PRX file holds, and whether it is JSON."""
    with _opened(path, settings_from({})) as content:
        return _stored(content), content.format == "json"


def read_problems(
    path: FilePath,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    **options: Unpack[ReadOptions],
) -> list[Problem]:
    """As `read_problem`, with one problem for each material, labelled with its name.

    They come in the order of the file, and each gets all of `stock`.
    """
    return [order.problem for order in read_orders(path, stock=stock, machine=machine, **options)]


def read_problem(
    path: FilePath,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    **options: Unpack[ReadOptions],
) -> Problem:
    """The problem in a file: CSV, TSV, xlsx, stored JSON, or the BPPLIB, fibre or PRX format.

    Rows that are left out, such as a total, are logged at level INFO under `cutstock.io`.

    Args:
        path: The file. Its format is told from what it holds.
        stock: A length such as `6000` or `"6 m"`, a `Stock`, a mapping of a stock's arguments, or
            several of these. It replaces any stock that the file names. A bare number is in the
            problem's unit.
        machine: A `Machine`, which replaces the file's; or a mapping of a machine's arguments,
            such as `{"kerf": "3 mm"}`, which changes only those.
        **options: What settles a doubt about the file; see `ReadOptions`.

    Raises:
        FileFormatError: The file cannot be opened or read, is ambiguous, or holds several
            materials. The message gives the line, the cause, and any option that settles it.
        InvalidProblemError: An argument makes no sense.
    """
    request = Request(stock, machine, options)
    with _opened(path, request.settings) as content:
        return only_problem(request.orders(_drafts(content, request)), "read_problems")


def read_plan(path: FilePath, *, machine: MachineArgument = None) -> CuttingPlan:
    """The plan in a file, checked again: a stored plan or solution, or the PRX format.

    Args:
        path: The file.
        machine: Other rules to hold the plan to, as for `read_problem`. PRX has no field for a
            least run; `{"min_run": 3}` adds one.

    Raises:
        FileFormatError: The file cannot be opened or read, or does not hold exactly one plan. If
            its plan breaks a rule, the error is an `InvalidPlanError` too.
    """
    request = Request(None, machine, {})
    with _opened(path, request.settings) as content:
        stored = _stored(content)
        value = stored[0] if isinstance(stored, list) and len(stored) == 1 else stored
        plan = value.plan if isinstance(value, Solution | Merge) else value
        if not isinstance(plan, CuttingPlan):
            raise ReadError(f"it stores {describe(stored)}, and not one plan")
        if machine is None:
            return plan
        [order] = request.orders([draft_of(plan.problem)])
        return CuttingPlan(order.problem, plan.runs)
