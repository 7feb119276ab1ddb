"""Turns faults that the library survives, or would never notice, into failures."""

import logging
from contextlib import contextmanager
from logging.handlers import BufferingHandler


@contextmanager
def no_survived_faults():
    """Fail if a built-in reducer fails within the block, though the caller gets a plan."""
    logger, handler = logging.getLogger("cutstock.reducers"), BufferingHandler(1_000)
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
    assert not handler.buffer, handler.format(handler.buffer[0])


def check_array_bounds():
    """From now on, compile kernels that raise at an index out of bounds. Call it before any runs.

    Their symbols differ, so they do not come from the library, and are cached apart.
    """
    from cutstock._native import lowering, source

    plain = source._compiler_digest()
    source._compiler_digest = lambda: plain + b"with bounds checks"
    lowering._OPTIONS["boundscheck"] = True
