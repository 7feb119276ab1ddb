"""Compiling ahead of time."""

from cutstock._model import CuttingPlan, Item, Pattern, Problem, Run
from cutstock._objects.warm import prepare_kernels
from cutstock._patterns.beam import BeamSearch
from cutstock._patterns.context import Reducer, SearchContext
from cutstock._patterns.exact import ExactFinish
from cutstock._patterns.kombi import Kombi
from cutstock._patterns.walk import ExchangeWalk


def warm_up() -> None:
    """Compile every kernel now, or load it from the cache, so that no later call has to.

    The first time after installing, this takes about 40 seconds. Later processes find the kernels
    on disk, beside the package or in `NUMBA_CACHE_DIR`, and load them in under a second.
    """
    prepare_kernels()
    # A plan with no waste and patterns to spare, on which every search has work to do.
    problem = Problem([Item(5, 8), Item(4, 7), Item(3, 6), Item(2, 6)], 14)
    counts = [{5: 2, 4: 1}, {4: 2, 3: 2}, {3: 2, 2: 4}, {5: 1, 4: 1, 3: 1, 2: 1}]
    runs = [Run(Pattern(14, each), n) for each, n in zip(counts, [3, 1, 1, 2], strict=True)]
    plan = CuttingPlan(problem, runs)
    reducers: list[Reducer] = [Kombi(), BeamSearch(), ExchangeWalk(), ExactFinish()]
    for reducer in reducers:
        reducer(plan, SearchContext(plan.cost, effort=0.01))
