"""The options of a search, checked once, before any work."""

from collections.abc import Callable, Iterable
from threading import Lock

from cutstock._core.clock import Clock, to_amount
from cutstock._model import InvalidProblemError, LengthLike, Solution, to_count, to_length
from cutstock._model.numbers import refusal
from cutstock._model.values import checked_type
from cutstock._patterns.context import MAX_SEED, Reducer
from cutstock._patterns.contract import as_callers_error, to_reducers
from cutstock._planning.defaults import DEFAULT_REDUCERS


class Options:
    """The keywords that the public functions share, each as `solve` describes it.

    The clock starts here.
    """

    def __init__(
        self,
        *,
        extra_objects: int | None = None,
        setup_cost: LengthLike | None = None,
        partial: bool = False,
        same_output: bool = False,
        max_open_stacks: int | None = None,
        effort: float = 1.0,
        time_limit: float | None = 60,
        seed: int = 0,
        reducers: Iterable[Reducer] = DEFAULT_REDUCERS,
        on_progress: Callable[[Solution], object] | None = None,
        should_stop: Callable[[], object] | None = None,
        threads: int = 1,
    ) -> None:
        if extra_objects is not None:
            extra_objects = to_count(extra_objects, "extra_objects")
        if setup_cost is not None:
            setup_cost = to_length(setup_cost, "setup_cost", zero=True)
        for name, callback in ("on_progress", on_progress), ("should_stop", should_stop):
            if callback is not None and not callable(callback):
                raise refusal(InvalidProblemError, name, "must be callable", callback)
        if max_open_stacks is not None:
            max_open_stacks = to_count(max_open_stacks, "max_open_stacks", least=1)
        self.max_open_stacks = max_open_stacks
        self.extra_objects = extra_objects
        self.setup_cost = setup_cost
        self.partial = checked_type(bool, partial, "partial", InvalidProblemError)
        self.same_output = checked_type(bool, same_output, "same_output", InvalidProblemError)
        self.effort = to_amount(effort, "effort")
        self.seed = to_count(seed, "seed", most=MAX_SEED)
        self.threads = to_count(threads, "threads", least=1)
        self.reducers = to_reducers(reducers)
        self.on_progress = on_progress
        self.should_stop = None if should_stop is None else for_good(should_stop)
        self.time_limit, self.clock = time_limit, Clock(time_limit, self.should_stop)

    @property
    def runs_defaults(self) -> bool:
        """Whether the default reducers are among the caller's."""
        return all(each in self.reducers for each in DEFAULT_REDUCERS)


def for_good(should_stop: Callable[[], object]) -> Callable[[], bool]:
    """The caller's `should_stop`, asked by one thread at a time, and never again after a yes."""
    stopped, asking = False, Lock()

    def ask() -> bool:
        nonlocal stopped
        with asking, as_callers_error():
            if not stopped:
                stopped = True  # It stays so if the question raises.
                stopped = bool(should_stop())
            return stopped

    return ask
