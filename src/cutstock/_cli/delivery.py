"""Printing and writing what a command has made."""

import errno
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial as bind
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from cutstock._cli.exits import Exit
from cutstock._cli.flags import OrderBy, Output, Paperwork
from cutstock._cli.terminal import complain, say
from cutstock._model import (
    FileFormatError,
    Frontier,
    InvalidProblemError,
    Inventory,
    Problem,
    RunOrder,
    printable,
)
from cutstock._report.pieces import MAX_LABELS, MAX_PIECES, check_size
from cutstock._report.tables import summary_text, table_of
from cutstock._report.wording import Style
from cutstock.io import dumps
from cutstock.io._output import write as writing
from cutstock.io._output.target import cannot_write, check_target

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


class _Target(NamedTuple):
    """A file that a flag asks for."""

    flag: str
    path: Path
    extensions: Sequence[str]
    write: Callable[[Any, Path], None]
    most_pieces: int | None = None

    @property
    def is_one_each(self) -> bool:
        return _PLACEHOLDER in str(self.path)

    def path_for(self, job: Named) -> Path:
        return Path(str(self.path).replace(_PLACEHOLDER, job.stem))


def _identity(path: Path) -> object:
    """The same for two names of one file: links, and other spellings."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


@attrs.frozen
class Delivery:
    """All that the flags ask to have printed and written."""

    output: Output
    paperwork: Paperwork = attrs.Factory(Paperwork)
    rack: Inventory | None = None
    rack_path: Path | None = None
    order: OrderBy | None = None
    may_cut_less: bool = False
    style: Style = attrs.field(init=False)

    @style.default
    def _style(self) -> Style:
        return Style(job=self.output.job or "", object_name=self.output.object_name)

    def check(self, jobs: Sequence[Named], inputs: Sequence[Path]) -> None:
        """Refuse, before any work, a file that cannot be written, is read, or is named twice."""
        users = dict.fromkeys(map(_identity, inputs), "an input")

        def claim(flag: str, path: Path) -> None:
            user = users.setdefault(_identity(path), f"the file of {flag}")
            if user != f"the file of {flag}":
                raise InvalidProblemError(f"{flag} {path} would write over {user}")

        problems = [job.value for job in jobs if isinstance(job.value, Problem)]
        ordered = [sum(problem.demand.values()) for problem in problems] or [0]
        for target in self._targets():
            for path in map(target.path_for, jobs) if target.is_one_each else [target.path]:
                claim(target.flag, path)
                check_target(path, target.extensions, new_folder=target.is_one_each)
            if target.most_pieces and not self.may_cut_less:
                pieces = max(ordered) if target.is_one_each else sum(ordered)
                check_size(pieces, target.most_pieces, target.flag)
        if self.rack_path:
            if _PLACEHOLDER in str(self.rack_path):
                raise InvalidProblemError("--inventory-out is one file, and takes no {name}")
            claim("--inventory-out", self.rack_path)
            check_target(self.rack_path, writing.RACK_EXTENSIONS)

    def write(
        self, results: Sequence[Named], missing: Sequence[Named], expected: int
    ) -> list[Exit]:
        """Write every file but the rack, whichever of them fail. Gives the codes of the failures.

        `missing` are the jobs that got no result.
        """
        unplanned = [job for job in missing if isinstance(job.value, Problem)]
        writes = [
            each
            for target in self._targets()
            for each in _writes(target, results, unplanned, expected)
        ]
        return [failure for write in writes for failure in _attempt(write)]

    def write_rack(
        self, results: Sequence[Named], missing: Sequence[Named], *, is_delivered: bool
    ) -> list[Exit]:
        """Write the rack, if all else is delivered: it must not lose bars to a plan nobody has."""
        plans, rack, path = [result.value for result in results], self.rack, self.rack_path
        if not path or rack is None:
            return []
        if not is_delivered:
            say("warning", f"{path} is not written, since another output failed")
            return []
        failures = _attempt(lambda: writing.write(rack.after(plans), path))
        if missing and not failures:
            titles = "; ".join(job.title for job in missing)
            say("warning", f"{path} keeps whole the stock of what got no plan: {titles}")
        return failures

    def print(
        self, results: Sequence[Named], expected: int, words: Callable[[], str]
    ) -> list[Exit]:
        """Print the stored form, or else the words."""
        if results and self.output.as_json:
            return show(dumps(_whole(results, expected)))
        return show(words()) if results and not self.output.quiet else []

    def tables(self, results: Sequence[Named], orders: Mapping[str, RunOrder]) -> str:
        """The table of each result. A summary of several comes last, to stay on the screen."""
        tables = [table_of(value, self.style, orders.get(stem)) for _, stem, value in results]
        if len(results) == 1:
            return tables[0]
        titles = (f"==> {printable(result.title)} <==\n" for result in results)
        parts = [title + table for title, table in zip(titles, tables, strict=True)]
        if not isinstance(results[0].value, Frontier):
            parts.append(summary_text([result.value for result in results], self.style))
        return "\n\n".join(parts)

    def _targets(self) -> Iterator[_Target]:
        wording: dict[str, Any] = {
            "job": self.output.job or "",
            "object_name": self.output.object_name,
        }
        write = bind(writing.write, **wording, knives=self.order is OrderBy.KNIVES)
        for path in self.output.paths or ():
            yield _Target("--output", path, writing.EXTENSIONS, write)
        asked, tables = self.paperwork, writing.TABLE_EXTENSIONS
        if asked.labels:
            paper: Any = asked.label_paper and asked.label_paper.value
            write = bind(writing.write_labels, **wording, paper=paper)
            yield _Target("--labels", asked.labels, writing.LABEL_EXTENSIONS, write, MAX_LABELS)
        if asked.pieces:
            yield _Target("--pieces", asked.pieces, tables, writing.write_pieces, MAX_PIECES)
        if asked.uncut:
            yield _Target("--uncut", asked.uncut, tables, writing.write_uncut)


def _attempt(write: Callable[[], None]) -> list[Exit]:
    try:
        write()
    except Exception as error:  # Even a fault of ours in one file must not cost the others.
        return [complain(error)]
    return []


def _whole(results: Sequence[Named], expected: int) -> Any:
    values = [result.value for result in results]
    return values if expected > 1 else values[0]


def _writes(
    target: _Target, results: Sequence[Named], unplanned: Sequence[Named], expected: int
) -> Iterator[Callable[[], None]]:
    """A problem that got no plan is on tomorrow's cut list, and on a sheet of all as not cut."""
    is_sheet = target.flag == "--output" and target.path.suffix.lower() == ".html"
    held = [*results, *unplanned] if target.flag == "--uncut" else results
    if target.is_one_each:
        for job in held:
            yield bind(_write_in_new_folder, target, job)
    elif held:
        if len(held) < expected:
            say("warning", f"{target.path} holds only {len(held)} of {expected} results")
        yield bind(
            target.write, _whole([*held, *unplanned] if is_sheet else held, expected), target.path
        )


def _write_in_new_folder(target: _Target, job: Named) -> None:
    path = target.path_for(job)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error
    target.write(job.value, path)


def show(text: str) -> list[Exit]:
    """Print on standard output. A reader that has seen enough, such as `head`, is no failure."""
    try:
        print(text, flush=True)
    except OSError as error:
        # Else Python would try to flush it again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is that of Windows.
            return [complain(FileFormatError(f"cannot write standard output: {error.strerror}"))]
    return []
