"""From files and flags to named problems and plans."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from cutstock import (
    CuttingPlan,
    FileFormatError,
    Frontier,
    InvalidProblemError,
    Inventory,
    Problem,
    Solution,
)
from cutstock._cli.exits import Exit
from cutstock._cli.flags import MachineFlags, Output, ReadingFlags, StockFlags, given
from cutstock._cli.terminal import Status, complain, say
from cutstock.io import Reading, read_job, read_results

_STOCK_FORM = "LENGTH[:cost=COST][:count=N][:label=TEXT]"
_LIKE_TWO_LENGTHS = re.compile(r"[1-9][0-9]+,[1-9][0-9]")
_ABOVE_ZERO = re.compile(r"[^eE/]*[1-9]")  # Of a share that the library accepts, in any notation.
_OFFCUT_VALUE_ON_A_RACK = "0.8"
_LONGEST_NAME = 60  # In UTF-8 at most 240 bytes, and a file's name may have 255.


class Named(NamedTuple):
    """A value, with its name in messages and its name in `--output`."""

    title: str
    stem: str
    value: Any


class Inputs(NamedTuple):
    """What was read from some files, and the exit code of each part that could not be.

    `unstocked` are the problems of the failures for which the inventory has no stock.
    """

    paths: Sequence[Path]
    jobs: list[Named]
    failures: list[Exit]
    inventory: Inventory | None = None
    unstocked: Sequence[Named] = ()


def _parse_stock(text: str) -> dict[str, Any]:
    """The arguments of a `Stock`. Its length stays text, since it may carry a unit."""

    def refusal(reason: str) -> InvalidProblemError:
        return InvalidProblemError(f"--stock {text!r}: {reason}. The form is {_STOCK_FORM}")

    length, *parts = (part.strip() for part in text.split(":"))
    stock: dict[str, Any] = {"length": length}
    for part in parts:
        name, equals, value = (each.strip() for each in part.partition("="))
        field = "available" if name == "count" else name
        if not equals or field not in ("cost", "available", "label"):
            raise refusal(f"{part!r} is not cost=, count= or label=")
        if field in stock:
            raise refusal(f"{name} is given twice")
        if field == "available" and not re.fullmatch("[0-9]{1,18}", value):
            raise refusal("the count must be a whole number")
        stock[field] = int(value) if field == "available" else value
    return stock


def read_jobs(
    paths: Sequence[Path],
    shop: StockFlags,
    rules: MachineFlags,
    reading: ReadingFlags,
    output: Output,
    *,
    keeps_rack: bool = False,
) -> Inputs:
    """The problems in some cut lists. With `keeps_rack` their inventory is to be written later."""

    def tell(name: str, read: Reading) -> None:
        account = str(attrs.evolve(read, notes=(), warnings=())).splitlines()
        told = {
            "read": () if output.quiet or output.as_json else account,
            "note": () if output.quiet else read.notes,
            "warning": read.warnings,
        }
        for kind, lines in told.items():
            for line in lines:
                say(kind, f"{name}: {line}")

    stocks = [_parse_stock(text) for text in shop.stock or ()]
    if len({"cost" in each for each in stocks}) > 1:
        raise InvalidProblemError("--stock: a cost must be given for every stock or for none")
    for text in (each["length"] for each in stocks if not reading.decimal):
        if _LIKE_TWO_LENGTHS.fullmatch(text):
            say("warning", f"--stock {text} is one length; for two, give --stock twice")
    failures: list[Exit] = []
    job = read_job(
        paths,
        stock=stocks,
        inventory=shop.inventory,
        one_inventory=keeps_rack,
        machine=given(**attrs.asdict(rules)),
        surplus=shop.surplus,
        surplus_value=shop.surplus_value or 0,
        offcut_value=shop.offcut_value,
        on_read=tell,
        on_error=lambda error: failures.append(complain(error)),
        **given(**attrs.asdict(reading)),
    )
    for warning in job.warnings:
        say("warning", warning.replace("an inventory", "--inventory"))
    problems = job.problems
    if keeps_rack and shop.offcut_value is None:
        problems = tuple(map(_valuing_offcuts, problems))
    valued = (item.surplus_value for problem in problems for item in problem.items)
    if _ABOVE_ZERO.match(shop.surplus_value or "") and problems and not any(valued):
        say("warning", "--surplus-value has no effect without a limit, such as --surplus 2")
    several = len(paths) > 1
    unstocked = [(None if several else str(paths[0]), problem) for problem in job.unstocked]
    jobs = [*_named(list(zip(job.files, problems, strict=True)), several)]
    named = _with_own_stems([*jobs, *_named(unstocked, several)])
    read = [*paths, *filter(None, [shop.inventory])]
    return Inputs(read, named[: len(jobs)], failures, job.inventory, named[len(jobs) :])


def _valuing_offcuts(problem: Problem) -> Problem:
    if problem.offcut_value or problem.machine.min_offcut is None:
        return problem
    return attrs.evolve(problem, offcut_value=_OFFCUT_VALUE_ON_A_RACK)


def _named(problems: Sequence[tuple[str | None, Problem]], several: bool) -> Iterator[Named]:
    """Each problem by its file and its label, or by its material if it joins several files."""
    for file, pairs in groupby(problems, lambda pair: pair[0]):
        own = [problem for _, problem in pairs]
        if file is None:
            yield from (Named(p.label or "all files", p.label or "plan", p) for p in own)
            continue
        # Among several files, a label begins with its file's name already.
        prefix = f"^{re.escape(Path(file).name)}(: |$)" if several else "^"
        yield from _named_in_file(Path(file), own, [re.sub(prefix, "", p.label) for p in own])


def read_plans(
    paths: Sequence[Path], surplus: str | None, rules: MachineFlags, *, as_stored: bool = False
) -> Inputs:
    """The plans in some files, checked under the flags' rules.

    With `as_stored`, a solution or frontier is kept whole, unless the flags change its problem.
    """
    jobs, failures = [], []
    for path in paths:
        try:
            with Status().shown():
                values = read_results(path, machine=given(**attrs.asdict(rules)), surplus=surplus)
        except FileFormatError as error:
            failures.append(complain(error))
            continue
        if not as_stored:
            points = [p for each in values for p in (each if type(each) is Frontier else [each])]
            if any(isinstance(each, Solution) and each.uncut for each in points):
                say("warning", f"{path}: the list of what was left uncut is not carried over")
            values = [each if isinstance(each, CuttingPlan) else each.plan for each in points]
        jobs += _named_in_file(path, values, [""] * len(values))
    return Inputs(paths, _with_own_stems(jobs), failures)


def _named_in_file(path: Path, values: Sequence[object], labels: Sequence[str]) -> list[Named]:
    """The values of one file; if there are several, each is known by its label or its number."""
    if len(values) == 1:
        return [Named(str(path), path.stem, values[0])]
    return [
        Named(f"{path}, {label or number}", f"{path.stem}-{label or number}", value)
        for number, (label, value) in enumerate(zip(labels, values, strict=True), 1)
    ]


def _with_own_stems(jobs: Iterable[Named]) -> list[Named]:
    """The same, each with a stem that is fit for a file's name and that no other has."""
    taken: Counter[str] = Counter()
    renamed = []
    for job in jobs:
        stem = base = re.sub(r"[^\w.+-]+", "_", job.stem).strip("._-")[:_LONGEST_NAME] or "plan"
        while taken[stem.casefold()]:
            taken[base.casefold()] += 1
            stem = f"{base}-{taken[base.casefold()]}"
        taken[stem.casefold()] += 1
        renamed.append(job._replace(stem=stem))
    return renamed
