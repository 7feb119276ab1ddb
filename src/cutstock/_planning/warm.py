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

    The first time after installing, this takes about 30 seconds. Later processes find the kernels
    on disk, beside the package or in `NUMBA_CACHE_DIR`, and load them in under a second.
    """
    prepare_kernels()
    problem = Problem([Item(5, 9), Item(4, 7), Item(3, 11), Item(2, 5)], 23)
    runs = [Run(Pattern(23, {item.length: 1}), item.demand) for item in problem.items]
    plan = CuttingPlan(problem, runs)
    reducers: list[Reducer] = [Kombi(), BeamSearch(), ExchangeWalk(), ExactFinish()]
    for reducer in reducers:
        reducer(plan, SearchContext(plan.cost, effort=0.01))
