"""The kit for verifying a heuristic. It needs the `testing` extra."""

from importlib.util import find_spec

if find_spec("hypothesis") is None:
    raise ImportError(
        "cutstock.testing needs Hypothesis: install cutstock with its 'testing' extra, "
        "or run: pip install hypothesis pytest",
        name="hypothesis",
    )

from cutstock.testing import strategies

__all__ = ["strategies"]
