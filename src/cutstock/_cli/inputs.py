"""From files and flags to problems and plans."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from cutstock._cli.flags import Reading, Rules, given
from cutstock._cli.results import Named, with_own_stems
from cutstock._cli.running import Inputs
from cutstock._cli.terminal import complain, say
from cutstock._model import (
    CutstockError,
    CuttingPlan,
    Frontier,
    InvalidProblemError,
    Problem,
    Solution,
    printable,
    to_length,
)
from cutstock._model.limits import MAX_COUNT
from cutstock._model.numbers import shown
from cutstock._report.wording import plan_of
from cutstock.io._errors import ReadError, at
from cutstock.io._files import read_orders, read_stored
from cutstock.io._orders import Order, Request, draft_of
from cutstock.io._storage import describe

_Allowance: TypeAlias = Callable[[int], int | None]
"""The most surplus of an order line, from its demand."""

_WHOLE = re.compile(r"[0-9]{1,18}")
_STOCK_FORM = "LENGTH[:cost=COST][:count=N][:label=TEXT]"


def parse_stock(text: str) -> dict[str, Any]:
    """The arguments of a `Stock`. Its length stays text, since it may carry a unit."""

    def refusal(reason: str) -> InvalidProblemError:
        return InvalidProblemError(f"--stock {shown(text)}: {reason}. The form is {_STOCK_FORM}")

    length, *parts = (part.strip() for part in text.split(":"))
    stock: dict[str, Any] = {"length": length}
    for part in parts:
        name, equals, value = (each.strip() for each in part.partition("="))
        field = "available" if name == "count" else name
        if not equals or field not in ("cost", "available", "label"):
            raise refusal(f"{shown(part)} is not cost=, count= or label=")
        if field in stock:
            raise refusal(f"{name} is given twice")
        if field == "available" and not _WHOLE.fullmatch(value):
            raise refusal("the count must be a whole number")
        stock[field] = int(value) if field == "available" else value
    return stock


def parse_surplus(text: str) -> _Allowance:
    """`any`, a number of pieces, or a percentage that is rounded down."""
    word = text.strip().lower()
    if word == "any":
        return lambda _: None
    if word == "none" or _WHOLE.fullmatch(word):
        return lambda _: 0 if word == "none" else int(word)
    if not word.endswith("%"):
        raise InvalidProblemError(
            f"--surplus must be any, a whole number or a percentage, got {shown(text)}"
        )
    percent = to_length(word[:-1], "--surplus: the percentage", zero=True)
    return lambda demand: min(demand * percent // 100, MAX_COUNT)


def _with_surplus(order: Order, allowance: _Allowance | None) -> Problem:
    problem = order.problem
    if allowance is None:
        return problem if order.stores_surplus else problem.without_surplus()
    items = [attrs.evolve(item, max_surplus=allowance(item.demand)) for item in problem.items]
    return attrs.evolve(problem, items=items)


def _read_each(paths: Sequence[Path], read: Callable[[Path], list[Named]]) -> Inputs:
    """One bad file does not keep the others from being solved. A bad flag does."""
    jobs, failures = [], []
    for path in paths:
        try:
            jobs += read(path)
        except CutstockError as error:
            if type(error) is InvalidProblemError:
                raise
            failures.append(complain(error))
    return Inputs(paths, with_own_stems(jobs), failures)


def _named(path: Path, parts: Sequence[tuple[str, Any]]) -> list[Named]:
    """The values of one file; if there are several, each is known by its label or its number."""
    if len(parts) == 1:
        return [Named(str(path), path.stem, parts[0][1])]
    return [
        Named(f"{path}, {label or number}", f"{path.stem}-{label or number}", value)
        for number, (label, value) in enumerate(parts, 1)
    ]


def read_cut_lists(
    paths: Sequence[Path],
    stock: Sequence[str] | None,
    surplus: str | None,
    rules: Rules,
    reading: Reading,
    *,
    quiet: bool,
) -> Inputs:
    """A problem for each material in each file."""
    stocks = [parse_stock(text) for text in stock] if stock else None
    if stocks and len({"cost" in each for each in stocks}) > 1:
        raise InvalidProblemError("--stock: a cost must be given for every stock or for none")
    allowance = None if surplus is None else parse_surplus(surplus)

    def read(path: Path) -> list[Named]:
        orders = read_orders(path, stock=stocks, machine=given(rules), **given(reading))
        for note in dict.fromkeys(note for order in orders for note in order.notes):
            if not quiet:
                say("note", f"{path}: {note}")
        parts = []
        for order in orders:
            problem = _with_surplus(order, allowance)
            if len(paths) > 1 and not (order.stores_surplus and problem.label):
                label = f"{path.name}: {problem.label}" if problem.label else path.name
                problem = attrs.evolve(problem, label=label)  # Else the plans cannot be told apart.
            parts.append((order.problem.label, problem))
        return _named(path, parts)

    return _read_each(paths, read)


def read_plans(
    paths: Sequence[Path], surplus: str | None, rules: Rules, *, as_stored: bool = False
) -> Inputs:
    """The plans in some files, checked under the flags' rules.

    With `as_stored`, a solution or frontier is kept whole, unless the flags change its problem.
    """
    allowance = None if surplus is None else parse_surplus(surplus)
    request = Request(None, given(rules), {})

    def values_in(path: Path) -> Iterator[CuttingPlan | Solution | Frontier]:
        stored, is_json = read_stored(path)
        with at(printable(str(path))):
            if not (values := stored if isinstance(stored, list) else [stored]):
                raise ReadError("it stores an empty list")
            for value in values:
                if not isinstance(value, CuttingPlan | Solution | Frontier):
                    raise ReadError(f"it stores {describe(value)}, and no plan")
                plans = list(map(plan_of, value if isinstance(value, Frontier) else [value]))
                [order] = request.orders([draft_of(plans[0].problem, stores_surplus=is_json)])
                problem = _with_surplus(order, allowance)
                if as_stored and problem == plans[0].problem:
                    yield value
                    continue
                if isinstance(value, Solution) and value.uncut:
                    say("warning", f"{path}: the list of what was left uncut is not carried over")
                yield from [CuttingPlan(problem, plan.runs) for plan in plans]

    return _read_each(paths, lambda path: _named(path, [("", each) for each in values_in(path)]))
