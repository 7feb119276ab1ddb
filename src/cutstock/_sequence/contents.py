"""Which lengths each run makes, and the stacks that a sequence of the runs keeps open."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutstock._native.jit import Ints, entry, kernel


class Contents(NamedTuple):
    """Run r makes the lengths `length[start[r] : start[r + 1]]`, which are numbered from 0."""

    start: Ints
    length: Ints
    uses: Ints  # by length, the runs that make it


def contents_of(runs: Iterable[Iterable[object]]) -> Contents:
    """The contents of runs, each given as its distinct lengths."""
    numbers: dict[object, int] = {}
    start: list[int] = [0]
    listed: list[int] = []
    for run in runs:
        listed += [numbers.setdefault(each, len(numbers)) for each in run]
        start.append(len(listed))
    length = np.array(listed, np.int64)
    return Contents(np.array(start, np.int64), length, np.bincount(length).astype(np.int64))


@kernel
def most_open(contents: Contents, sequence: Ints, met: Ints) -> int:
    """The most stacks open in a sequence of all the runs. `met` holds zeros, before and after."""
    stacks = most = 0
    for run in sequence:
        finished = 0
        for length in contents.length[contents.start[run] : contents.start[run + 1]]:
            stacks += met[length] == 0
            is_last = met[length] + 1 == contents.uses[length]
            met[length] = 0 if is_last else met[length] + 1
            finished += is_last
        most = max(most, stacks)
        stacks -= finished
    return most


@entry
def _most_open(contents: Contents, sequence: Ints, met: Ints) -> int:
    return most_open(contents, sequence, met)


def open_stacks(contents: Contents, sequence: Ints) -> int:
    """The most stacks that are open when the runs are cut in this sequence."""
    return _most_open(contents, sequence, np.zeros_like(contents.uses))
