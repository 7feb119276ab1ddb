"""The rules of a valid plan, checked in exact arithmetic and independently of every solver."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from cutstock._model.length_map import LengthMap
from cutstock._model.numbers import Length, format_length
from cutstock._model.pattern import Pattern, Run, describe_counts, rest_of
from cutstock._model.problem import Machine, Problem, Stock


def output_of(runs: Iterable[Run]) -> LengthMap:
    """The pieces that some runs make."""
    made: Counter[Length] = Counter()
    for run in runs:
        for length, count in run.pattern.counts.items():
            made[length] += count * run.frequency
    return LengthMap(made)


def objects_by_stock(runs: Iterable[Run]) -> Counter[Stock]:
    """The objects that some runs cut from each stock."""
    objects: Counter[Stock] = Counter()
    for run in runs:
        objects[run.pattern.stock] += run.frequency
    return objects


def pattern_faults(pattern: Pattern, machine: Machine) -> Iterator[str]:
    """Each way in which the machine cannot cut a pattern."""
    if (rest := rest_of(pattern, machine)) < 0:
        stock = format_length(pattern.stock.length)
        losses = " with kerf and trim" if machine.kerf or machine.trim else ""
        yield f"does not fit: it is {format_length(-rest)} too long for stock {stock}{losses}"
    if machine.max_pieces is not None and pattern.piece_count > machine.max_pieces:
        yield f"has {pattern.piece_count} pieces, but max_pieces is {machine.max_pieces}"
    if machine.max_distinct is not None and len(pattern.counts) > machine.max_distinct:
        yield f"has {len(pattern.counts)} lengths, but max_distinct is {machine.max_distinct}"
    if machine.min_used and pattern.used_length < machine.min_used:
        used, least = format_length(pattern.used_length), format_length(machine.min_used)
        yield f"uses a length of {used}, but min_used is {least}"


def _run_faults(run: Run, machine: Machine) -> Iterator[str]:
    yield from pattern_faults(run.pattern, machine)
    if run.frequency < machine.min_run:
        yield f"has frequency {run.frequency}, but min_run is {machine.min_run}"
    if run.frequency % machine.run_multiple:
        yield f"has frequency {run.frequency}, but run_multiple is {machine.run_multiple}"


def _stock_faults(problem: Problem, runs: Sequence[Run]) -> Iterator[str]:
    known = set(problem.stocks)
    for stock, objects in objects_by_stock(runs).items():
        if stock not in known:
            yield f"{stock!r} is not a stock of the problem"
        elif stock.available is not None and objects > stock.available:
            yield f"{objects} objects are cut from {stock!r}, but {stock.available} are available"


def _output_faults(problem: Problem, produced: LengthMap) -> Iterator[str]:
    made, ordered = dict(produced.items()), dict(problem.demand.items())
    for length, demand in ordered.items():
        surplus = made.get(length, 0) - demand
        if surplus < 0:
            name = format_length(length)
            yield f"demand for length {name} is {demand}, but {demand + surplus} are made"
        elif surplus and (limit := problem.surplus_limit(length)) is not None and surplus > limit:
            name = format_length(length)
            yield f"length {name} has a surplus of {surplus}, but max_surplus is {limit}"
    for length in made:
        if length not in ordered:
            yield f"length {format_length(length)} is cut, but it is not ordered"


def plan_faults(problem: Problem, runs: Sequence[Run], produced: LengthMap) -> list[str]:
    """Every rule that the runs break; none if they are a valid plan."""
    faults = [
        f"run {number} ({describe_counts(run.pattern.counts)}) {fault}"
        for number, run in enumerate(runs, 1)
        for fault in _run_faults(run, problem.machine)
    ]
    return [*faults, *_stock_faults(problem, runs), *_output_faults(problem, produced)]
