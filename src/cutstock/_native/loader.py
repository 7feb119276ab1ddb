"""Finds an entry's machine code: in the library that the build made, or else in the cache."""

import ctypes
import json
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from cutstock._model import CutstockError
from cutstock._native.signature import PROTOTYPE
from cutstock._native.source import Kernel

SUFFIXES = {"win32": ".dll", "darwin": ".dylib"}
LIBRARY = Path(__file__).with_name(f"libkernels{SUFFIXES.get(sys.platform, '.so')}")
INDEX = LIBRARY.with_name("libkernels.json")
"""Each entry's symbol. Only a wheel has it, since a symbol depends on the Python that asks.

In a checkout the symbol is worked out, so the library does not serve a kernel that was edited.
"""

_log = logging.getLogger("cutstock.compile")
_lock = threading.RLock()
_seconds = 0.0


def compile_seconds() -> float:
    """The time that this process has spent on compiling and loading. It waits for both."""
    with _lock:
        return _seconds


def load(entry: Kernel) -> Callable[..., int]:
    """An entry as a C function."""
    global _seconds
    with _lock:
        start = time.monotonic()
        try:
            return _from_library(entry) or _from_cache(entry)
        finally:
            _seconds += time.monotonic() - start


@cache
def _library() -> tuple[ctypes.CDLL | None, dict[str, str]]:
    try:
        return ctypes.CDLL(str(LIBRARY)), json.loads(INDEX.read_bytes()) if INDEX.exists() else {}
    except (OSError, ValueError) as error:
        if LIBRARY.exists():
            _log.warning("The solver's library cannot be loaded: %s", error)
        return None, {}


def _from_library(entry: Kernel) -> Callable[..., int] | None:
    library, symbols = _library()
    if library is None:
        return None
    symbol = symbols.get(entry.name) or entry.symbol
    return PROTOTYPE((symbol, library)) if hasattr(library, symbol) else None


def _from_cache(entry: Kernel) -> Callable[..., int]:
    if not find_spec("numba"):
        raise CutstockError(
            f"{LIBRARY} is missing or unusable, and numba is not there to compile {entry.name}. "
            "Install cutstock again."
        )
    from cutstock._native.cache import object_code
    from cutstock._native.machine import address, this_process

    return PROTOTYPE(address(object_code(entry, this_process(), _announce), entry.symbol))


@cache
def _announce() -> None:
    _log.info("Compiling the solver. This takes about a minute, once.")


def _after_fork() -> None:
    global _lock
    _lock = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork)
