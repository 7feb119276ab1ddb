"""Which lengths each run makes, and the stacks that a sequence of the runs keeps open."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutstock._native.jit import Ints, entry


class Contents(NamedTuple):
    """Run r makes the lengths `length[start[r] : start[r + 1]]`, which are numbered from 0.

    Length n is made by the runs `run[first_run[n] : first_run[n + 1]]`.
    """

    start: Ints
    length: Ints
    first_run: Ints
    run: Ints
    uses: Ints  # by length, the runs that make it
    met: Ints  # by length, room for `open_stacks` to count in; zeros before and after


def contents_of(runs: Iterable[Iterable[object]], *, only_shared: bool = False) -> Contents:
    """The contents of runs, each given as its distinct lengths; or only those that several make."""
    numbers: dict[object, int] = {}
    start: list[int] = [0]
    listed: list[int] = []
    for run in runs:
        listed += [numbers.setdefault(each, len(numbers)) for each in run]
        start.append(len(listed))
    starts, length = np.array(start, np.int64), np.array(listed, np.int64)
    if only_shared:
        shared = np.flatnonzero(np.bincount(length)[length] > 1)
        starts, length = shared.searchsorted(starts), length[shared]
    uses = np.bincount(length).astype(np.int64)
    makers = np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])
    first_run, by_length = np.concatenate([[0], uses.cumsum()]), length.argsort(kind="stable")
    return Contents(starts, length, first_run, makers[by_length], uses, np.zeros_like(uses))


@entry
def open_stacks(contents: Contents, sequence: Ints) -> int:
    """The most stacks that are open when all the runs are cut in this sequence."""
    stacks = most = 0
    for run in sequence:
        finished = 0
        for length in contents.length[contents.start[run] : contents.start[run + 1]]:
            stacks += contents.met[length] == 0
            is_last = contents.met[length] + 1 == contents.uses[length]
            contents.met[length] = 0 if is_last else contents.met[length] + 1
            finished += is_last
        most = max(most, stacks)
        stacks -= finished
    return most
