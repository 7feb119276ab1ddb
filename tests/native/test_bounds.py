"""The mode in which kernels check each index."""

import subprocess
import sys

PROGRAM = """
import numpy as np
from tests import guards
guards.check_array_bounds()
from cutstock._native.jit import Ints, entry, inlined

@inlined
def put(numbers, at):
    numbers[at] = 1

@entry
def mark(numbers: Ints, at: int) -> None:
    put(numbers, at)

for at in 2, 3, -4:
    try:
        print(mark(np.zeros(9, np.int64)[4:7], at))
    except RuntimeError as error:
        print(error)
"""


def test_an_index_out_of_bounds_raises(pytestconfig):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=pytestconfig.rootpath, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == ["None", *["the kernel mark raised an exception"] * 2]
