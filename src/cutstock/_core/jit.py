"""How kernels are compiled: on first use, cached on disk, and releasing the GIL.

Kernels cannot allocate. Their drivers hand them arrays, which spares every inner call numba's
reference counting and keeps the first compile short.
"""

import hashlib
import logging
import sys
import threading
import time
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from cutstock._core.by_reference import pass_by_reference
from cutstock._core.link_only import PIPELINE

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, object] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}

_log = logging.getLogger("cutstock.compile")


class _Compiler(event.Listener):  # type: ignore[misc]
    """Prepares one entry at a time, says so once, and knows how long it has taken."""

    def __init__(self) -> None:
        self.entries: list[Any] = []
        self.seconds = 0.0
        self.lock = threading.Lock()
        self._announced = False

    def prepare(self, dispatcher: Any, arguments: tuple[Any, ...]) -> None:
        with self.lock, event.install_listener("numba:compile", self):
            start = time.monotonic()
            for argument in arguments:
                pass_by_reference(argument)
            signature = tuple(map(numba.typeof, arguments))
            try:
                dispatcher.compile(signature)
            except OSError:
                # A full or read-only disk fails the cache's write, after the compile has worked.
                if not dispatcher.signatures:
                    raise
            finally:
                self.seconds += time.monotonic() - start

    def on_start(self, _: object) -> None:
        if not self._announced:
            self._announced = True
            _log.info("Compiling the solver. This takes about 40 seconds, once.")

    def on_end(self, _: object) -> None:
        pass


_compiler = _Compiler()


def compile_seconds() -> float:
    """The time that this process has spent compiling kernels, or loading them from the cache."""
    with _compiler.lock:
        return _compiler.seconds


def unprepared_entries() -> list[str]:
    """The names of the imported entries that have yet to be called."""
    return [entry.py_func.__name__ for entry in _compiler.entries if not entry.signatures]


@cache
def _source_digest(module_name: str) -> str:
    """A digest of a module, and of the modules whose kernels and named tuples it imports."""
    module = sys.modules[module_name]
    homes = {
        getattr(value, "py_func", value).__module__
        for value in vars(module).values()
        if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple))
    }
    digest = hashlib.sha256()
    if module.__file__ and Path(module.__file__).is_file():
        digest.update(Path(module.__file__).read_bytes())
    for home in sorted(homes - {module_name}):
        digest.update(_source_digest(home).encode())
    return digest.hexdigest()[:12]


def _inner(function: _Function, **options: object) -> _Function:
    options = {**options, **_OPTIONS, "no_cpython_wrapper": True}
    dispatcher = numba.njit(pipeline_class=PIPELINE, **options)(function)
    resolve = dispatcher.get_call_template
    # numba would compile the function once more for each constant that it is called with.
    dispatcher.get_call_template = lambda arguments, keywords: resolve(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call."""
    return _inner(function)


def inlined(function: _Function) -> _Function:
    """A kernel that is compiled into each caller: for small or hot ones with large arguments."""
    return _inner(function, forceinline=True)


def entry(function: _Function) -> _Function:
    """Compile a function that Python calls, always with the same types. Kernels cannot call it."""
    assert isinstance(function, FunctionType)
    # numba notices a change to the entry's own file only; a new name covers what it imports.
    name = function.__qualname__
    function.__qualname__ = f"{name}_{_source_digest(function.__module__)}"
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # There is no writable folder for the cache.
        dispatcher = numba.njit(**_OPTIONS)(function)
    function.__qualname__ = name
    _compiler.entries.append(dispatcher)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not dispatcher.overloads:
            _compiler.prepare(dispatcher, arguments)
        return dispatcher(*arguments)

    return cast(_Function, call)
