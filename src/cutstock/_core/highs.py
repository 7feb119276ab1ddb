"""Making and running HiGHS models, without disturbing a calling program that uses it too."""

from collections.abc import Mapping
from typing import Any

import highspy

__all__ = ["highspy", "new_highs", "run_highs"]


def new_highs(options: Mapping[str, object]) -> Any:
    """An empty, silent model with these options."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run_highs(highs: Any) -> None:
    """Solve a model, and leave this thread's scheduler as it was.

    The first run in a thread gives it a scheduler, and HiGHS then refuses any model that asks for
    another number of threads.
    """
    threads = highs.getThreadSchedulerNumThreads()
    highs.setOptionValue("threads", threads or 1)
    try:
        highs.run()
    finally:
        if not threads:
            highs.resetThreadScheduler(True)
