"""Kernels as Python holds them, and the digest of all that an entry's machine code depends on."""

import contextlib
import hashlib
import sys
from collections.abc import Callable, Iterator
from enum import Enum, EnumMeta
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from cutstock._native.signature import Array, Fields, Signature

_COMPILER = ("by_reference", "jit", "lowering", "machine", "signature", "source")


class Kernel:
    """A function to be compiled. Called from Python, as a test may do, it runs as Python.

    Only an entry is asked for its signature and symbol. It is compiled with all that it calls.
    """

    def __init__(self, function: Callable[..., Any], *, inline: bool = False) -> None:
        update_wrapper(self, function)
        self.function, self.inline = function, inline

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__qualname__}"

    @cached_property
    def signature(self) -> Signature:
        return Signature(self.function)

    @cached_property
    def symbol(self) -> str:
        """The name of the machine code, which changes with whatever could change that code."""
        kinds = *self.signature.arguments.kinds.values(), self.signature.results
        return f"{self.function.__name__}_{digest((self, kinds))}"


def digest(value: object) -> str:
    """A digest of kernels, with all the kernels and constants that they mention, and the compiler.

    It is taken from them as they were imported, and not from their files. So comments do not count,
    and an edit in the meantime cannot put code under the wrong name.
    """
    facts = ";".join(map(repr, _facts(value, (), [])))
    return hashlib.sha256(_compiler_digest() + facts.encode()).hexdigest()[:24]


@cache
def _compiler_digest() -> bytes:
    whole = hashlib.sha256(str(sys.implementation.cache_tag).encode())
    for module in _COMPILER:
        with contextlib.suppress(OSError):  # A frozen program has no sources, and edits none.
            whole.update(Path(__file__).with_name(f"{module}.py").read_bytes())
    return whole.digest()


def _facts(value: Any, names: tuple[str, ...], seen: list[Kernel]) -> Iterator[object]:
    """What the compiler can learn of a value, from a function that mentions these names."""
    if isinstance(value, Kernel):
        if value not in seen:
            seen.append(value)
            yield from _function_facts(value.function, seen)
        yield seen.index(value), value.inline
    elif isinstance(value, ModuleType):
        if value.__name__.partition(".")[0] not in {"numpy", *sys.stdlib_module_names}:
            for name in (name for name in names if name in vars(value)):
                others = tuple(other for other in names if other != name)
                yield from _facts(vars(value)[name], others, seen)
        yield value.__name__
    elif isinstance(value, Fields):
        yield from _facts((value.holder, *value.kinds.values()), names, seen)
    elif isinstance(value, Array):
        yield value.dtype.descr, value.dimensions
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for part in value:
            yield from _facts(part, names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _facts(value.co_consts, names, seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield value.dtype.descr, value.shape, value.tobytes()
    elif isinstance(value, EnumMeta):
        yield dict(value.__members__)
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield value._fields, getattr(value, "_field_defaults", None)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, int | float | complex | str | bytes | Enum | range | slice | np.dtype):
        yield value
    else:
        yield getattr(value, "__name__", type(value).__name__)


def _function_facts(function: Any, seen: list[Kernel]) -> Iterator[object]:
    code = function.__code__
    if function.__doc__ and code.co_consts[:1] == (function.__doc__,):
        code = code.replace(co_consts=("", *code.co_consts[1:]))
    names = tuple(dict.fromkeys(_names(code)))
    mentioned = {name: function.__globals__[name] for name in names if name in function.__globals__}
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield [*mentioned]
    yield from _facts((code, function.__defaults__, enclosed, *mentioned.values()), names, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
