"""The options of a search, checked once, before any work."""

from collections.abc import Callable, Iterable

from cutstock._core.clock import Clock, to_amount
from cutstock._model import InvalidProblemError, LengthLike, Solution, to_count, to_length
from cutstock._model.numbers import shown
from cutstock._model.values import one_of
from cutstock._patterns.context import MAX_SEED, Reducer
from cutstock._patterns.contract import to_reducers
from cutstock._planning.defaults import DEFAULT_REDUCERS


class Options:
    """The keywords of `solve`, `reduce_patterns` and `tradeoff`. The clock starts here."""

    def __init__(
        self,
        *,
        extra_objects: int | None = None,
        setup_cost: LengthLike | None = None,
        partial: bool = False,
        same_output: bool = False,
        effort: float = 1.0,
        time_limit: float | None = 60,
        seed: int = 0,
        reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
        on_progress: Callable[[Solution], object] | None = None,
    ) -> None:
        if extra_objects is not None:
            extra_objects = to_count(extra_objects, "extra_objects")
        if setup_cost is not None:
            setup_cost = to_length(setup_cost, "setup_cost", zero=True)
        if on_progress is not None and not callable(on_progress):
            raise InvalidProblemError(f"on_progress must be callable, got {shown(on_progress)}")
        self.extra_objects = extra_objects
        self.setup_cost = setup_cost
        self.partial = one_of(bool, partial, "partial", InvalidProblemError)
        self.same_output = one_of(bool, same_output, "same_output", InvalidProblemError)
        self.effort = to_amount(effort, "effort")
        self.seed = to_count(seed, "seed", most=MAX_SEED)
        self.reducers = to_reducers(reducers)
        self.on_progress = on_progress
        self.clock = Clock(time_limit)
