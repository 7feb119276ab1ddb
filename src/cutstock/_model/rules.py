"""The rules of a valid plan, checked in exact arithmetic and independently of every solver."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, final

import attrs

from cutstock._model.length_map import LengthMap
from cutstock._model.machine import Machine
from cutstock._model.numbers import Length, format_length
from cutstock._model.pattern import Pattern, Run, describe_counts, rest_of
from cutstock._model.problem import Problem
from cutstock._model.stock import Stock


@final
@attrs.frozen
class Fault:
    """A rule that a plan breaks, as an `InvalidPlanError` lists it.

    Attributes:
        rule: `"fit"`, `"demand"`, `"max_surplus"`, `"ordered"` (a length that is not), `"stock"`
            (one that the problem lacks), `"available"`, or the name of a field of `Machine`.
        message: The fault in words.
        run: The number of the run at fault, from 1.
        length: The length of which too few or too many pieces are made.
        stock: The stock that is unknown or runs out.

    Examples:
        >>> from cutstock import CuttingPlan, InvalidPlanError, Item, Pattern, Problem, Run
        >>> try:
        ...     CuttingPlan(Problem([Item(4, 3)], 10), [Run(Pattern(10, {4: 3}), 1)])
        ... except InvalidPlanError as error:
        ...     [fault] = error.faults
        >>> fault.rule, fault.run
        ('fit', 1)
    """

    rule: str
    message: str
    run: int | None = attrs.field(default=None, kw_only=True)
    length: Length | None = attrs.field(default=None, kw_only=True)
    stock: Stock | None = attrs.field(default=None, kw_only=True)


def output_of(runs: Iterable[Run]) -> LengthMap:
    """The pieces that some runs make."""
    made: dict[tuple[int, int], list[Any]] = {}  # by ratio, since fractions are slow to hash
    for run in runs:
        for length, count in run.pattern.counts.items():
            made.setdefault(length.as_integer_ratio(), [length, 0])[1] += count * run.frequency
    return LengthMap([(length, count) for length, count in made.values()])


def objects_by_stock(runs: Iterable[Run]) -> Counter[Stock]:
    """The objects that some runs cut from each stock."""
    objects: Counter[Stock] = Counter()
    for run in runs:
        objects[run.pattern.stock] += run.frequency
    return objects


def pattern_faults(pattern: Pattern, machine: Machine) -> Iterator[tuple[str, str]]:
    """Each rule under which the machine cannot cut a pattern, and why."""
    if (rest := rest_of(pattern, machine)) < 0:
        over, stock = format_length(-rest), format_length(pattern.stock.length)
        losses = " with kerf and trim" if machine.kerf or machine.trim else ""
        yield "fit", f"does not fit: it is {over} too long for stock {stock}{losses}"
    if machine.max_pieces is not None and pattern.piece_count > machine.max_pieces:
        yield _broken("max_pieces", f"has {pattern.piece_count} pieces", machine)
    if machine.max_distinct is not None and len(pattern.counts) > machine.max_distinct:
        yield _broken("max_distinct", f"has {len(pattern.counts)} lengths", machine)
    if machine.min_used and pattern.used_length < machine.min_used:
        yield _broken("min_used", f"uses a length of {format_length(pattern.used_length)}", machine)


def _broken(rule: str, fact: str, machine: Machine) -> tuple[str, str]:
    return rule, f"{fact}, but {rule} is {format_length(getattr(machine, rule))}"


def _run_faults(run: Run, machine: Machine) -> Iterator[tuple[str, str]]:
    yield from pattern_faults(run.pattern, machine)
    if run.frequency < machine.min_run:
        yield _broken("min_run", f"has frequency {run.frequency}", machine)
    if run.frequency % machine.run_multiple:
        yield _broken("run_multiple", f"has frequency {run.frequency}", machine)


def _stock_faults(problem: Problem, runs: Sequence[Run]) -> Iterator[Fault]:
    known = set(problem.stocks)
    for stock, objects in objects_by_stock(runs).items():
        if stock not in known:
            yield Fault("stock", f"{stock!r} is not a stock of the problem", stock=stock)
        elif stock.available is not None and objects > stock.available:
            why = f"{objects} objects are cut from {stock!r}, but {stock.available} are available"
            yield Fault("available", why, stock=stock)


def _output_faults(problem: Problem, produced: LengthMap) -> Iterator[Fault]:
    if produced == problem.demand:
        return
    made, ordered = dict(produced.items()), dict(problem.demand.items())
    for length in ordered | made:
        demand = ordered.get(length, 0)
        surplus = made.get(length, 0) - demand
        if surplus < 0:
            why = f"demand for length {format_length(length)} is {demand}"
            yield Fault("demand", f"{why}, but {demand + surplus} are made", length=length)
        elif surplus and (limit := problem.surplus_limit(length)) is not None and surplus > limit:
            name = f"length {format_length(length)}"
            if demand or limit:
                why = f"{name} has a surplus of {surplus}, but max_surplus is {limit}"
                yield Fault("max_surplus", why, length=length)
            else:
                yield Fault("ordered", f"{name} is cut, but it is not ordered", length=length)


def plan_faults(problem: Problem, runs: Sequence[Run], produced: LengthMap) -> tuple[Fault, ...]:
    """Every rule that the runs break; none if they are a valid plan."""
    faults = [
        Fault(rule, f"run {number} ({describe_counts(run.pattern.counts)}) {why}", run=number)
        for number, run in enumerate(runs, 1)
        for rule, why in _run_faults(run, problem.machine)
    ]
    return *faults, *_stock_faults(problem, runs), *_output_faults(problem, produced)
