"""Keeps object code on disk under the digest of its source, so that checkouts can share it."""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

import llvmlite

from cutstock._native.machine import Target, emit
from cutstock._native.source import Kernel

_CHECK = hashlib.sha256().digest_size


def object_code(entry: Kernel, target: Target, on_compile: Callable[[], None]) -> bytes:
    """An entry's code from the cache. What is missing or damaged is compiled, and stored."""
    name = f"{entry.symbol}-{target}-{llvmlite.__version__}.o"
    paths = [folder / name for folder in _folders()]
    for path in paths:
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            if stored[:_CHECK] == _check(name, stored[_CHECK:]):
                return stored[_CHECK:]
    on_compile()
    from cutstock._native.lowering import lower

    code = emit(lower(entry), entry.symbol, target)
    for path in paths:
        with contextlib.suppress(OSError):  # A full or read-only disk only costs time.
            _write(path, _check(name, code) + code)
    return code


def _check(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "cutstock")]
    folders = [Path(__file__).with_name("__pycache__")]
    with contextlib.suppress(RuntimeError):  # There is no home.
        caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folders.append(Path(caches or Path.home() / ".cache", "cutstock"))
    return folders


def _write(path: Path, content: bytes) -> None:
    # Not with tempfile, which on Windows tries two billion names in a folder that it may not write.
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
