"""Calling code that may never return."""

import ctypes
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import attrs
import numpy as np

from cutstock._core.clock import Clock

GRACE = 0.5
"""The seconds that a reducer has to return after it is told to stop."""

# Work that is done once, such as a user's own compile, is given this long to finish.
_FIRST_PATIENCE = 5.0
_GLANCE = 0.05


class PollClock(Clock):
    """A time limit that also ends after so many polls, so that a stop can be repeated exactly."""

    def __init__(self, time_limit: float, polls: float) -> None:
        super().__init__(time_limit)
        self._polls = polls

    def expired(self) -> bool:
        self._polls -= 1
        if self._polls < 0:
            self.timed_out = True
        return self._polls < 0 or super().expired()

    def ran_out_of_time(self) -> bool:
        """Whether real time, which cannot be repeated, cut the work short."""
        return self.timed_out and not self.remaining()


class _Abandoned(BaseException):
    """Raised inside a call that took too long, to end it."""


@attrs.define
class Ending:
    """How a call ended."""

    value: object = None
    error: BaseException | None = None
    late: bool = False


def watched(work: Callable[[], object], seconds: float, *, is_first: bool) -> Ending:
    """Do some work in a thread, which is abandoned if it does not end in time."""
    ending, patience = Ending(), _FIRST_PATIENCE if is_first else 0

    def run() -> None:
        with suppress(_Abandoned):  # It may come at any line. The call is late then, in any case.
            try:
                ending.value = work()
            except BaseException as error:
                ending.error = error

    due, given_up = Clock(seconds + GRACE), Clock(seconds + GRACE + patience)
    thread = threading.Thread(target=run, name="cutstock reducer check", daemon=True)
    thread.start()
    try:
        while thread.is_alive() and not given_up.expired():
            thread.join(_GLANCE)
        ending.late = due.expired()
    finally:
        if thread.is_alive() and thread.ident is not None:
            # Python has no other way to end a thread. It acts at the next line of Python code.
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread.ident), ctypes.py_object(_Abandoned)
            )
    if isinstance(ending.error, KeyboardInterrupt):
        raise ending.error
    return ending


@contextmanager
def global_seed(seed: int) -> Iterator[Callable[[], bool]]:
    """Seed the global generators for a while, and tell whether they have been drawn from."""

    def states() -> tuple[object, bytes, object]:
        _, keys, position, *_ = np.random.get_state()
        return random.getstate(), np.asarray(keys).tobytes(), position

    before = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    seeded = states()
    try:
        yield lambda: states() != seeded
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])
