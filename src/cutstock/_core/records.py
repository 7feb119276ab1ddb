"""Arrays of records, whose fields kernels read by name."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[Any]


def record(*whole: str, floats: tuple[str, ...] = ()) -> np.dtype[Any]:
    """The type of a record with these fields."""
    fields = [(name, "i8") for name in whole] + [(name, "f8") for name in floats]
    return np.dtype(fields, align=True)
