"""The time limit of one call, and the shares of it that its steps get."""

import math
import time
from collections.abc import Callable
from numbers import Real

from cutstock._model import InvalidProblemError
from cutstock._model.numbers import refusal
from cutstock._native.jit import compile_seconds


def to_amount(value: object, name: str) -> float:
    """A time limit or an effort: a number from 0 to infinity."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise refusal(InvalidProblemError, name, "must be a number that is 0 or more", value)
    return float(value)


def now() -> float:
    """Seconds on a clock that stands still while kernels compile."""
    compiling = compile_seconds()
    return time.monotonic() - compiling


class Clock:
    """Counts down a time limit, and remembers whether it ever cut work short.

    No time is left once `should_stop` says so.
    """

    def __init__(
        self, time_limit: float | None = None, should_stop: Callable[[], bool] | None = None
    ) -> None:
        seconds = math.inf if time_limit is None else to_amount(time_limit, "time_limit")
        self._deadline, self._should_stop = now() + seconds, should_stop
        self._kept_back = 0.0
        self.timed_out = False

    def keep_back(self, seconds: float) -> None:
        """End so much earlier, to leave time for handing the result over."""
        self._kept_back = seconds

    def remaining(self) -> float:
        """The seconds left, which may be infinite."""
        if self._should_stop is not None and self._should_stop():
            return 0.0
        return max(0.0, self._deadline - self._kept_back - now())

    def expired(self) -> bool:
        """Whether time is up. Ask only when there is work left: a yes sets `timed_out`."""
        if self.remaining() > 0:
            return False
        self.timed_out = True
        return True


class EarlyClock(Clock):
    """Ends before another clock, and leaves it a share of its time unless that is `needed`."""

    def __init__(
        self, whole: Clock, share: float, needed: Callable[[], bool] = lambda: False
    ) -> None:
        self._whole, self._needed, self._kept_back = whole, needed, 0.0
        left = whole.remaining()
        self._reserve = 0.0 if math.isinf(left) else share * left

    def remaining(self) -> float:
        reserve = 0 if self._needed() else max(self._reserve, self._kept_back)
        return max(0.0, self._whole.remaining() - reserve)

    @property
    def timed_out(self) -> bool:
        return self._whole.timed_out

    @timed_out.setter
    def timed_out(self, value: bool) -> None:
        self._whole.timed_out = value
