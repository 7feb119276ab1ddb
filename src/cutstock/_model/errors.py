"""The errors that the library raises."""


class CutstockError(Exception):
    """The base of every error that cutstock raises on purpose."""


class InvalidProblemError(CutstockError, ValueError):
    """An item, stock, machine, problem or option has a value that makes no sense."""


class InvalidPlanError(CutstockError, ValueError):
    """A pattern, run or plan breaks a rule. The message names every broken rule."""


class InfeasibleError(CutstockError):
    """It is proved that no plan exists. The message says which item or rule is at fault."""


class SolverError(CutstockError):
    """No plan was found in time, though one may exist."""


class ReducerError(CutstockError):
    """A reducer broke its contract. The message names the reducer and the rule."""


class FileFormatError(CutstockError):
    """A file cannot be read. The message says which line, and why."""
