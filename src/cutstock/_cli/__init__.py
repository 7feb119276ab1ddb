"""The `cutstock` command. The solvers are imported only once there is something to solve."""

import io
import os
import sys
from typing import NoReturn

from cutstock._cli.exits import Exit


def main() -> NoReturn:
    """Run the command, and end the process with its exit code."""
    sys.stderr = sys.stderr or io.StringIO()  # It is None if it was closed.
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # A label may not fit the terminal's encoding.
            stream.reconfigure(errors="backslashreplace")
    code: int | str | None = Exit.OK
    try:
        from cutstock._cli.commands import app

        app(prog_name="cutstock")
    except SystemExit as ending:
        code = ending.code
    except KeyboardInterrupt:
        code = Exit.INTERRUPTED
    except Exception as error:
        from cutstock._cli.terminal import complain

        code = complain(error)
    if code == Exit.INTERRUPTED:
        # A solver may still be running in its thread, and Python cannot be shut down around it.
        # All output is flushed already, and child processes end when their pipes close.
        os._exit(Exit.INTERRUPTED)
    sys.exit(code)
