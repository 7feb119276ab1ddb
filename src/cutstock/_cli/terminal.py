"""What the command says on standard error: errors, notes and progress."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)
from rich.table import Column

from cutstock._cli.exits import Exit, exit_for
from cutstock._model import Solution, format_length, printable
from cutstock._report.wording import counted
from cutstock.io._errors import with_flags


def say(kind: str, message: str) -> None:
    """One message, in which nothing from a file can act on the terminal."""
    text = "\n".join(map(printable, message.split("\n")))
    with suppress(OSError):
        print(f"{kind}: {text}", file=sys.stderr, flush=True)


def complain(error: Exception, about: str = "") -> Exit:
    """Say what went wrong, and give its exit code."""
    code = exit_for(error)
    message = with_flags(error)
    if code is Exit.FAULT:
        message = f"a fault in cutstock, please report it: {type(error).__name__}: {message}"
    say("error", f"{about}: {message}" if about else message)
    return code


class Status(logging.Handler):
    """A line of progress on a terminal. It also passes on the library's warnings."""

    def __init__(self, total: int, *, quiet: bool) -> None:
        super().__init__(logging.INFO)
        words = Column(no_wrap=True, overflow="ellipsis", max_width=60)
        self._is_batch = total > 1
        self._progress = Progress(
            SpinnerColumn(),
            *([BarColumn(bar_width=24), MofNCompleteColumn()] if self._is_batch else []),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False, table_column=words),
            console=Console(stderr=True),
            disable=quiet or not sys.stderr.isatty(),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._progress.add_task("Solving", total=total)

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Keep the line up to date, and then take it away."""
        library, compiler = logging.getLogger("cutstock"), logging.getLogger("cutstock.compile")
        level = compiler.level
        compiler.setLevel(logging.INFO)
        library.addHandler(self)
        try:
            with self._progress:
                yield
        finally:
            library.removeHandler(self)
            compiler.setLevel(level)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            say("warning", record.getMessage().partition("\nTraceback")[0])
        elif record.name == "cutstock.compile" and not self._progress.disable:
            # Not on the line itself, since kernels go on compiling after the first plan is found.
            say("note", record.getMessage())

    def found(self, name: str, solution: Solution) -> None:
        """Show a better solution."""
        plan = solution.plan
        facts = [counted(plan.object_count, "object"), counted(plan.pattern_count, "pattern")]
        if len(plan.problem.stocks) > 1:
            facts.append(f"cost {format_length(plan.cost)}")
        about = f"{printable(name)}: " if self._is_batch else "Best so far: "
        hint = "" if self._is_batch else ". Ctrl-C takes it."
        self._progress.update(self._task, description=about + ", ".join(facts) + hint)

    def advance(self) -> None:
        """Count one problem as done."""
        self._progress.advance(self._task)
