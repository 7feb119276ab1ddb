"""Sharing problems between the calling thread and worker processes.

The workers are plain subprocesses, not those of `multiprocessing`: they never import the caller's
main module, can be started from a daemonic process, and end by themselves if the caller is killed.
The caller solves too, and takes back the problem of a worker that is lost. So a batch never waits
for a worker to start, and is finished even if none does. loky would not do: it cannot start from a
daemonic process, leaves helpers running after a call, and its workers outlive a killed caller.
"""

import logging
import math
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, Generic, cast

import numpy as np

from cutstock._core.child import interpreter, start
from cutstock._model import CutstockError, Solution
from cutstock._planning.batch_worker import CALLBACK, DONE, LOG, Result, attempt, send
from cutstock._planning.warm import warm_up

_START_WORKER = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from cutstock._planning.batch_worker import serve; serve()"
)
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")

_log = logging.getLogger("cutstock.batch")


def usable_cores() -> int:
    """The cores that this process may use. A container may show many more than its quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # There is no such file, or its quota is "max".
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


class Batch(Generic[Result]):
    """Calls `work(task)` for each task, with `on_progress=` and `should_stop=` if it has them."""

    def __init__(
        self,
        work: Callable[..., Result],
        tasks: Sequence[Any],
        on_progress: Callable[[int, Solution], object] | None = None,
        on_done: Callable[[int, Result | CutstockError], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self._work, self._tasks, self._on_done = work, tasks, on_done
        self._on_progress, self._should_stop = on_progress, should_stop
        self._waiting = deque(range(len(tasks)))
        self._outcomes: dict[int, Result | CutstockError] = {}
        self._changed = threading.Condition()
        self._calling_back = threading.Lock()
        self._is_over = False

    def run(self, workers: int | None = None) -> list[Result | CutstockError]:
        """The outcomes in order, made by so many processes, this one among them."""
        processes = min(workers or usable_cores(), len(self._tasks))
        with ExitStack() as cleanup:
            if processes > 1:
                warm_up()  # If anything must be compiled, the workers then need not each do so.
                self._start_workers(processes - 1, cleanup)
            while (place := self._take(wait=True)) is not None:
                self._finish(
                    place, attempt(self._work, self._tasks[place], **self._callbacks(place))
                )
        return [self._outcomes[place] for place in range(len(self._tasks))]

    def _take(self, *, wait: bool) -> int | None:
        with self._changed:
            if wait:
                self._changed.wait_for(lambda: self._waiting or self._is_complete())
            return self._waiting.popleft() if self._waiting else None

    def _is_complete(self) -> bool:
        return len(self._outcomes) == len(self._tasks)

    def _callbacks(self, place: int) -> dict[str, Callable[..., bool]]:
        given = {"on_progress": partial(self._report, place)} if self._on_progress else {}
        return {**given, "should_stop": self._should_stop} if self._should_stop else {**given}

    def _report(self, place: int, solution: Solution) -> bool:
        with self._calling_back:
            answer = self._on_progress and self._on_progress(place, solution)
        return isinstance(answer, bool | np.bool_) and bool(answer)  # Others may not pickle.

    def _finish(self, place: int, outcome: Result | CutstockError) -> None:
        if self._on_done:
            with self._calling_back:
                self._on_done(place, outcome)
        with self._changed:
            self._outcomes[place] = outcome
            self._changed.notify()

    def _start_workers(self, count: int, cleanup: ExitStack) -> None:
        if not (python := interpreter()):
            return
        import cloudpickle

        try:
            log_level = logging.getLogger("cutstock").getEffectiveLevel()
            briefing = (cloudpickle.dumps(self._work), [*self._callbacks(0)], log_level)
            for _ in range(count):
                cleanup.enter_context(self._worker(python, briefing))
        except Exception as error:
            _log.warning("A batch goes on without all its workers: %s", error)

    @contextmanager
    def _worker(self, python: str, briefing: object) -> Iterator[None]:
        process = start([python, "-P", "-c", _START_WORKER, *map(str, sys.path)], {})
        feeder = threading.Thread(target=self._feed, args=(process, briefing), daemon=True)
        try:
            feeder.start()
            yield
        finally:
            self._is_over = True
            process.kill()
            if feeder.is_alive():
                feeder.join()
            # This closes the pipes, and waits. On Windows a closed pipe is not a BrokenPipeError.
            with suppress(OSError), process:
                pass

    def _feed(self, process: "subprocess.Popen[bytes]", briefing: object) -> None:
        """Answer one worker until there is nothing left for it, or it is lost."""
        incoming, outgoing = cast(BinaryIO, process.stdout), cast(BinaryIO, process.stdin)
        place = None
        try:
            pickle.load(incoming)
            send(outgoing, briefing)
            while True:
                kind, content = pickle.load(incoming)
                if kind == LOG:
                    logging.getLogger(content.name).handle(content)
                elif kind == CALLBACK and place is not None:
                    name, arguments = content
                    send(outgoing, attempt(self._callbacks(place)[name], *arguments))
                elif kind == DONE:
                    if place is not None:
                        self._finish(place, content)
                    if (place := self._take(wait=False)) is None:
                        return
                    send(outgoing, self._tasks[place])
        except BaseException as error:  # Whatever it is, the caller's thread can do the work.
            if not self._is_over:
                _log.warning("A batch lost a worker, and goes on without it: %r", error)
        finally:
            process.kill()
            if place is not None:
                with self._changed:
                    self._waiting.appendleft(place)
                    self._changed.notify()
