"""The decorators that mark kernels, and the types of an entry's arguments.

Kernels are written in the Python that numba compiles, but they neither allocate nor raise. Their
drivers hand them arrays, so the machine code needs nothing but the C library.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from cutstock._native.loader import compile_seconds as compile_seconds
from cutstock._native.loader import load
from cutstock._native.source import Kernel

# What an entry's annotations say of a C-contiguous array: its dtype, and its number of dimensions.
Ints: TypeAlias = Annotated[NDArray[np.int64], np.int64, 1]
Ints2: TypeAlias = Annotated[NDArray[np.int64], np.int64, 2]
Ints3: TypeAlias = Annotated[NDArray[np.int64], np.int64, 3]
Ints4: TypeAlias = Annotated[NDArray[np.int64], np.int64, 4]
Floats: TypeAlias = Annotated[NDArray[np.float64], np.float64, 1]
Floats2: TypeAlias = Annotated[NDArray[np.float64], np.float64, 2]
Floats3: TypeAlias = Annotated[NDArray[np.float64], np.float64, 3]

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Entry(Kernel):
    """A kernel that Python calls. Its machine code is found, or made, at the first call."""

    machine_code: Callable[..., int] | None = None

    def prepare(self) -> Callable[..., int]:
        self.machine_code = self.machine_code or load(self)
        return self.machine_code

    def __call__(self, *arguments: Any) -> Any:
        return self.signature.call(self.machine_code or self.prepare(), arguments)


def kernel(function: _Function) -> _Function:
    """Mark a function that other kernels call. Its types are inferred from each call."""
    return cast(_Function, Kernel(function))


def inlined(function: _Function) -> _Function:
    """A kernel that is compiled into each caller: for small or hot ones with large arguments."""
    return cast(_Function, Kernel(function, inline=True))


def entry(function: _Function) -> _Function:
    """Mark a function that Python calls, with positional arguments. It runs without the GIL.

    Its annotations fix its types: `int`, `float`, `bool`, arrays annotated like those above, and
    named tuples of all these. It returns nothing, a number, or a tuple of numbers.
    """
    return cast(_Function, Entry(function))
