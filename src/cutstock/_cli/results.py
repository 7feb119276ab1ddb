"""Printing and writing what a command has made."""

import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from cutstock._cli.exits import Exit
from cutstock._cli.flags import Output
from cutstock._cli.terminal import complain, say
from cutstock._model import CutstockError, FileFormatError, InvalidProblemError, printable
from cutstock.io import dumps, write
from cutstock.io._write import check_target

_PLACEHOLDER = "{name}"
_LONGEST_NAME = 60  # In UTF-8 at most 240 bytes, and a file's name may have 255.


class Named(NamedTuple):
    """A value, with its name in messages and its name in `--output`."""

    title: str
    stem: str
    value: Any


def with_own_stems(jobs: Iterable[Named]) -> list[Named]:
    """The same, each with a stem that is fit for a file's name and that no other has."""
    taken: Counter[str] = Counter()
    renamed = []
    for job in jobs:
        stem = base = re.sub(r"[^\w.+-]+", "_", job.stem).strip("._-")[:_LONGEST_NAME] or "plan"
        while taken[stem.casefold()]:
            taken[base.casefold()] += 1
            stem = f"{base}-{taken[base.casefold()]}"
        taken[stem.casefold()] += 1
        renamed.append(job._replace(stem=stem))
    return renamed


def _is_one_each(path: Path) -> bool:
    return _PLACEHOLDER in str(path)


def _filled(path: Path, stem: str) -> Path:
    return Path(str(path).replace(_PLACEHOLDER, stem))


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for two names of one file: links, and other spellings."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None


def check_outputs(output: Output, jobs: Sequence[Named], inputs: Sequence[Path]) -> None:
    """Refuse, before any work, a file that cannot be written or that is also read."""
    read = set(map(_identity, inputs)) - {None}
    for path in output.paths or ():
        for target in [_filled(path, job.stem) for job in jobs] if _is_one_each(path) else [path]:
            if _identity(target) in read:
                raise InvalidProblemError(f"--output {target} would write over an input")
            check_target(target)


def _tables(results: list[Named]) -> str:
    if len(results) == 1:
        return str(results[0].value)
    return "\n\n".join(f"==> {printable(title)} <==\n{value}" for title, _, value in results)


def deliver(
    results: list[Named],
    expected: int,
    output: Output,
    in_words: Callable[[list[Named]], str] = _tables,
) -> list[Exit]:
    """Write every file and then print, whichever of them fail. Gives the codes of the failures."""
    if not results:
        return []
    values = [result.value for result in results]
    whole = values if expected > 1 else values[0]
    files: list[tuple[Path, Any]] = []
    for path in output.paths or ():
        if _is_one_each(path):
            files += [(_filled(path, result.stem), result.value) for result in results]
            continue
        files.append((path, whole))
        if len(results) < expected:
            say("warning", f"{path} holds only {len(results)} of {expected} results")
    failures = []
    for path, value in files:
        try:
            write(value, path)
        except CutstockError as error:
            failures.append(complain(error))
    if output.as_json:
        failures += show(dumps(whole))
    elif not output.quiet:
        failures += show(in_words(results))
    return failures


def show(text: str) -> list[Exit]:
    """Print on standard output. A reader that has seen enough, such as `head`, is no failure."""
    try:
        print(text, flush=True)
    except OSError as error:
        # Else Python would try to flush it again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            return [complain(FileFormatError(f"cannot write standard output: {error.strerror}"))]
    return []
