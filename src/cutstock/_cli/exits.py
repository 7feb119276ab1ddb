"""The exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    """How the command ended. Scripts rely on these numbers."""

    OK = 0
    INVALID_PLAN = 1
    USAGE = 2
    FILE = 3
    INFEASIBLE = 4
    UNSOLVED = 5
    FAULT = 70
    INTERRUPTED = 130


EXIT_HELP = (
    "Exit codes: 0 done; 1 a plan breaks a rule; 2 a wrong option or value; 3 a file cannot be "
    "read or written; 4 no plan exists; 5 no plan was found; 70 a fault in cutstock; "
    "130 interrupted."
)
