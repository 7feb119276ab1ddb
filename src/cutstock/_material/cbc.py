"""CBC in a child process, so that it can neither print, overrun the time limit nor crash us.

Where mip cannot be installed, or Python has no interpreter to start, HiGHS gets the same model.
"""

import contextlib
import json
import logging
import math
import os
import platform
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import IO, NamedTuple

from cutstock._core.child import interpreter, start
from cutstock._core.clock import Clock
from cutstock._material import cbc_child

_log = logging.getLogger("cutstock.cbc")

_MAX_BYTES = 640 * 2**20
_POLL_SECONDS = 0.05
_LEAST_SECONDS = 0.2  # the child takes about this long to start
_MAX_REPLY = 2**26
_WHOLE = 1e-3
_STOPPED = b'{"status": "time", "values": null}'
# Left alone, CBC and its BLAS choose their arithmetic by the processor, and plans would differ.
_SETTINGS = {"CBCBOX_BUILD": "generic", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_BLAS_KERNELS = {"x86_64": "Nehalem", "amd64": "Nehalem", "aarch64": "ARMV8", "arm64": "ARMV8"}


class Constraint(NamedTuple):
    """`least <= sum(coefficient * variable) <= most`, where `None` is no limit."""

    terms: dict[int, int]
    least: int | None
    most: int | None

    def holds(self, values: dict[int, int]) -> bool:
        """Whether these values keep the constraint, in exact arithmetic."""
        total = sum(self.terms[at] * values[at] for at in self.terms.keys() & values.keys())
        return (self.least is None or self.least <= total) and (
            self.most is None or total <= self.most
        )


class Program(NamedTuple):
    """Minimise `sum(cost * variable)` over whole numbers that are not negative."""

    costs: list[int]
    rows: list[Constraint]
    enough: list[int] | None = None  # by variable: some best solution has no greater value


class Answer(NamedTuple):
    """A checked solution, if one was found, and whether CBC says that its search was complete."""

    values: dict[int, int] | None = None
    complete: bool = False
    failed: bool = False


class _FaultError(Exception):
    """CBC did not give a sound answer."""


def solve_program(program: Program, clock: Clock, max_nodes: int | None = None) -> Answer:
    """CBC's answer within the time limit. A fault is logged as a warning, and answers nothing."""
    if not all(row.terms or row.holds({}) for row in program.rows):
        return Answer(complete=True)
    if (seconds := clock.remaining()) < _LEAST_SECONDS:
        clock.timed_out = True
        return Answer()
    request = {
        "path": [entry for entry in sys.path if isinstance(entry, str)],
        "parent": os.getpid(),
        "max_bytes": _MAX_BYTES,
        "max_nodes": max_nodes,
        # CBC stops a little early, so that it can still hand over what it has found.
        "seconds": None if math.isinf(seconds) else max(0.9 * seconds - 0.3, 0.5 * seconds),
        "costs": program.costs,
        "enough": program.enough,
        "rows": [
            ([*row.terms], [*row.terms.values()], *row[1:]) for row in program.rows if row.terms
        ],
    }
    try:
        return _checked(program, _ask(json.dumps(request).encode(), clock), clock)
    except (_FaultError, OSError) as fault:
        _log.warning("CBC %s. The best plan found without it stands, unproved.", fault)
        return Answer(failed=True)


def _command() -> list[str] | None:
    python, script = interpreter(), cbc_child.__file__
    return [python, "-P", script] if python and Path(script).is_file() else None


def _ask(request: bytes, clock: Clock) -> bytes:
    """The child's reply. However this ends, the child is gone afterwards."""
    if not (command := _command()):
        return _ask_in_thread(request, clock)
    due = time.monotonic() + clock.remaining() - _POLL_SECONDS
    kernel = _BLAS_KERNELS.get(platform.machine().lower())
    child = start(command, _SETTINGS | ({"OPENBLAS_CORETYPE": kernel} if kernel else {}))
    replies: list[bytes] = []
    talk = threading.Thread(target=_talk, args=(child.stdin, child.stdout, request, replies))
    try:
        talk.start()
        while talk.is_alive():
            if clock.expired():
                if time.monotonic() < due:  # The caller has asked for a stop.
                    return _STOPPED
                raise _FaultError("did not stop in time, and was killed")
            talk.join(_POLL_SECONDS)
    finally:
        child.kill()
        child.wait()
    if child.returncode == cbc_child.OUT_OF_MEMORY:
        raise _FaultError(f"needed more than {_MAX_BYTES >> 20} MB of memory")
    if not replies or not replies[0]:
        raise _FaultError(f"ended with status {child.returncode} and no answer")
    return replies[0]


def _ask_in_thread(request: bytes, clock: Clock) -> bytes:
    """HiGHS's reply, where no child can be started. Unlike CBC it is safe to run in the caller.

    A thread cannot be killed, and HiGHS can be deaf for many seconds. So one that is late is told
    to stop, and is left to do so.
    """
    cancelled, thread = threading.Event(), ThreadPoolExecutor(1, "cutstock-highs")
    work = cbc_child.solve_with_highs, json.loads(request), cancelled
    try:
        reply = thread.submit(cbc_child.reply_of, *work)
        while not wait([reply], _POLL_SECONDS).done:  # Windows interrupts no endless wait.
            if cancelled.is_set():
                return _STOPPED
            if clock.expired():
                cancelled.set()
        return reply.result()
    finally:
        cancelled.set()
        thread.shutdown(wait=False)


def _talk(inlet: IO[bytes], outlet: IO[bytes], request: bytes, replies: list[bytes]) -> None:
    # The inlet stays open meanwhile: the child takes its closing to mean that we have died.
    with contextlib.suppress(OSError), inlet, outlet:
        inlet.write(request + b"\n")
        inlet.flush()
        replies.append(outlet.read(_MAX_REPLY))


def _checked(program: Program, text: bytes, clock: Clock) -> Answer:
    try:
        reply = json.loads(text.splitlines()[-1])
        if "error" in reply:
            raise _FaultError(f"failed with {reply['error']}")
        status, found = reply["status"], reply["values"]
        values = None if found is None else {int(at): round(value) for at, value in found}
        whole = all(abs(value - round(value)) < _WHOLE for _, value in found or ())
    except (ValueError, TypeError, KeyError, OverflowError):
        raise _FaultError("gave an answer that cannot be read") from None
    proved = "infeasible" if values is None else "optimal"
    if status not in (proved, "nodes", "time"):
        raise _FaultError(f"gave an answer that makes no sense, with status {status!r}")
    if values is not None and not (
        whole
        and all(0 <= at < len(program.costs) and value >= 0 for at, value in values.items())
        and all(row.holds(values) for row in program.rows)
    ):
        raise _FaultError("gave a solution that breaks the model")
    clock.timed_out |= status == "time"
    return Answer(values, complete=status == proved)
