"""What the sequence of runs costs at the machine: open stacks and knife moves."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from cutstock._model.machine import Machine
from cutstock._model.numbers import Length, simplest
from cutstock._model.pattern import Run


def stack_spans(runs: Sequence[Run]) -> dict[Length, tuple[int, int]]:
    """For each length, the places of the first and the last run that makes it."""
    spans: dict[Length, tuple[int, int]] = {}
    for at, run in enumerate(runs):
        for length in run.pattern.counts:
            spans[length] = spans.get(length, (at, at))[0], at
    return spans


def stacks_by_run(runs: Sequence[Run]) -> list[int]:
    """The stacks that are open during each run."""
    change = [0] * (len(runs) + 1)
    for first, last in stack_spans(runs).values():
        change[first] += 1
        change[last + 1] -= 1
    return list(accumulate(change[:-1]))


def piece_starts(run: Run, machine: Machine) -> Iterator[tuple[Length, Length]]:
    """The start and the length of each piece. The whole trim comes first, and a kerf after each."""
    start = machine.trim
    for length in run.layout:
        yield start, length
        start = simplest(start + length + machine.kerf)


def knife_positions(run: Run, machine: Machine) -> list[Length]:
    """Where each piece ends, from the left."""
    return [simplest(start + length) for start, length in piece_starts(run, machine)]


def moved_knives(runs: Sequence[Run], machine: Machine) -> Iterator[set[Length]]:
    """For each run, its knives at positions where the run before had none."""
    before: set[Length] = set()
    for run in runs:
        knives = set(knife_positions(run, machine))
        yield knives - before
        before = knives
