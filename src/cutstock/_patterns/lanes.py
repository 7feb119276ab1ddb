"""Work on several threads whose result does not depend on how many there are.

A search splits its work into lanes by its effort alone. The threads only decide how many of the
lanes run at once.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeAlias, TypeVar

import numpy as np

from cutstock._patterns.context import SearchContext

_Result = TypeVar("_Result")
Stop: TypeAlias = Callable[[], bool]
"""Whether to return now."""

_LANES = ((16, 8), (4, 4), (1 / 4, 2), (0, 1))  # from so much effort, so many


def lanes_for(effort: float) -> int:
    """How many lanes to split so much effort among: more would make each too short."""
    return next(lanes for least, lanes in _LANES if effort >= least)


def generators(context: SearchContext, lanes: int) -> list[np.random.Generator]:
    """Random numbers for each of so many lanes."""
    return [np.random.default_rng(seed) for seed in context.rng.integers(2**63, size=lanes)]


def in_lanes(context: SearchContext, jobs: Sequence[Callable[[Stop], _Result]]) -> list[_Result]:
    """The result of each job.

    A job shares nothing that it writes to, reports nothing, and returns soon after the `Stop` that
    it is given is true. No thread outlives the call, whether it ends by an error or by Ctrl-C.
    """
    threads = min(context.threads, len(jobs))
    if threads < 2:
        return [job(context.should_stop) for job in jobs]
    abandoned = Event()

    def should_stop() -> bool:
        return abandoned.is_set() or context.should_stop()

    with ThreadPoolExecutor(threads, "cutstock") as pool:
        try:
            return list(pool.map(lambda job: job(should_stop), jobs))
        finally:
            abandoned.set()
