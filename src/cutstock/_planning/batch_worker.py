"""One problem of a batch, and the process that solves one after another for its parent."""

import logging
import os
import pickle
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO, TypeVar

from cutstock._core.clock import now
from cutstock._model import CutstockError, SolverError
from cutstock._planning.warm import warm_up

Result = TypeVar("Result")

# A worker sends pairs of a kind and its content, and waits for an answer to all but a LOG.
READY = "ready"
CALLBACK = "callback"
DONE = "done"
LOG = "log"

_SECONDS_A_QUESTION = 0.02  # A search asks whether to stop more often than a pipe can answer.

_log = logging.getLogger("cutstock.batch")


def attempt(work: Callable[..., Result], *arguments: Any, **options: Any) -> Result | CutstockError:
    """The result of some work, or its error as a value, so that it spoils no other work."""
    try:
        return work(*arguments, **options)
    except CutstockError as error:
        return error.with_traceback(None)  # Its frames would keep the solver's arrays alive.
    except Exception as error:
        _log.warning("One problem of a batch failed", exc_info=True)
        return SolverError(f"solving failed with {type(error).__name__}: {error}")


def send(pipe: BinaryIO, message: object) -> None:
    """Write a whole message, or nothing if it cannot be pickled."""
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


class _Parent:
    """The worker's end of the pipes. When the parent's end closes, the worker ends at once."""

    def __init__(self) -> None:
        # Private copies: a reducer that prints, or starts a process, must not reach the pipes.
        self._incoming = os.fdopen(os.dup(0), "rb")
        self._outgoing = os.fdopen(os.dup(1), "wb")
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._sending, self._next_question = threading.Lock(), 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with suppress(Exception):
            while True:
                self._answers.put(pickle.load(self._incoming))
        os._exit(0)

    def tell(self, kind: str, content: object) -> None:
        with self._sending:
            send(self._outgoing, (kind, content))

    def ask(self, kind: str, content: object = None) -> Any:
        self.tell(kind, content)
        return self._answers.get()

    def call(self, name: str, *arguments: object) -> object:
        """Stands in for one of the caller's callbacks, which runs in the parent."""
        if name == "should_stop":
            if now() < self._next_question:
                return False
            self._next_question = now() + _SECONDS_A_QUESTION
        answer = self.ask(CALLBACK, (name, arguments))
        if isinstance(answer, CutstockError):
            raise answer
        return answer

    def put_nowait(self, record: logging.LogRecord) -> None:
        """Lets a `QueueHandler` pass log records on to the parent."""
        self.tell(LOG, record)


def serve() -> None:
    """The whole life of a worker. It asks for a problem only once it can start on it at once."""
    from logging.handlers import QueueHandler  # It is slow to import, and the caller needs none.

    parent = _Parent()
    warm_up()
    pickled_work, names, log_level = parent.ask(READY)
    work = pickle.loads(pickled_work)
    library_log = logging.getLogger("cutstock")
    library_log.setLevel(log_level)
    library_log.addHandler(QueueHandler(parent))  # type: ignore[arg-type]
    callbacks = {name: partial(parent.call, name) for name in names}
    outcome = None
    while True:
        outcome = attempt(work, parent.ask(DONE, outcome), **callbacks)
