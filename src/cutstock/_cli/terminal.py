"""What the command says on standard error: errors, notes and progress."""

import logging
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING

import cutstock
from cutstock import CutstockError, Solution
from cutstock._cli.exits import Exit
from cutstock.io import to_text

if TYPE_CHECKING:
    from rich.progress import Progress

# Control codes, line separators, lone surrogates, and the marks that reverse the text after them.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")

# In this order, since an error about a file may be of a second kind too.
_BY_ERROR = {
    cutstock.InvalidPlanError: Exit.INVALID_PLAN,
    cutstock.FileFormatError: Exit.FILE,
    cutstock.InvalidProblemError: Exit.USAGE,
    cutstock.InfeasibleError: Exit.INFEASIBLE,
    CutstockError: Exit.UNSOLVED,
}


def printable(text: str) -> str:
    """Text with all spelt out that could act on a terminal."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def as_flag(option: str, value: object) -> str:
    """An option of the library as a flag that can be pasted, with any value."""
    flag = "--" + option.replace("_", "-")
    if value is None:
        return flag
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag} {shlex.quote(printable(str(each)))}" for each in values)


def say(kind: str, message: str) -> None:
    """One message, in which nothing from a file can act on the terminal."""
    text = "\n".join(map(printable, message.split("\n")))
    with suppress(OSError):
        print(f"{kind}: {text}", file=sys.stderr, flush=True)


def complain(error: Exception, about: str = "") -> Exit:
    """Say what went wrong, and give its exit code."""
    code = next((code for kind, code in _BY_ERROR.items() if isinstance(error, kind)), Exit.FAULT)
    message = error.worded(as_flag) if isinstance(error, CutstockError) else str(error)
    if code is Exit.FAULT:
        message = f"a fault in cutstock, please report it: {type(error).__name__}: {message}"
    say("error", f"{about}: {message}" if about else message)
    return code


def _progress_line(total: int) -> "Progress":
    # Imported only for a terminal: rich takes longer to load than a small order takes to solve.
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    words = Column(no_wrap=True, overflow="ellipsis", max_width=60)
    count = [progress.BarColumn(bar_width=24), progress.MofNCompleteColumn()]
    line = progress.Progress(
        progress.SpinnerColumn(),
        *(count if total > 1 else []),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=words),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    line.add_task("Solving", total=total)
    return line


class Status(logging.Handler):
    """A line of progress on a terminal. It also passes on the library's warnings."""

    def __init__(self, total: int = 0, object_name: str = "", *, quiet: bool = True) -> None:
        super().__init__(logging.INFO)
        self._is_batch = total > 1
        self._object_name = object_name
        self._line = None if quiet or not sys.stderr.isatty() else _progress_line(total)

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Keep the line up to date, and then take it away."""
        library, compiler = logging.getLogger("cutstock"), logging.getLogger("cutstock.compile")
        level = compiler.level
        compiler.setLevel(logging.INFO)
        library.addHandler(self)
        try:
            with self._line or nullcontext():
                yield
        finally:
            library.removeHandler(self)
            compiler.setLevel(level)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            say("warning", record.getMessage().partition("\nTraceback")[0])
        elif record.name == "cutstock.compile" and self._line:
            # Not on the line itself, since kernels go on compiling after the first plan is found.
            say("note", record.getMessage())

    def found(self, name: str, solution: Solution) -> None:
        """Show a better solution."""
        if not self._line:
            return
        facts = to_text(solution, "brief", object_name=self._object_name)
        about = f"{printable(name)}: " if self._is_batch else "Best so far: "
        hint = "" if self._is_batch else ". Ctrl-C takes it."
        self._line.update(self._line.task_ids[0], description=about + facts + hint)

    def advance(self) -> None:
        """Count one problem as done."""
        if self._line:
            self._line.advance(self._line.task_ids[0])
