"""Printing and writing what a command has made."""

import errno
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial as bind
from pathlib import Path
from typing import Any, Literal, NamedTuple

import attrs

from cutstock import FileFormatError, InvalidProblemError, Problem, RunOrder, io
from cutstock._cli.exits import Exit
from cutstock._cli.flags import Output, Paperwork, SequenceBy
from cutstock._cli.inputs import Inputs, Named
from cutstock._cli.terminal import complain, printable, say

_PLACEHOLDER = "{name}"


class _OutputFile(NamedTuple):
    """A file that a flag asks for."""

    flag: str
    path: Path
    content: Literal["results", "labels", "pieces", "uncut"]
    write: Callable[[Any, Path], None]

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
    """All that the flags ask to have printed and written.

    A file that cannot be written, is read, or is named twice is refused at once, before any work.
    """

    inputs: Inputs
    output: Output
    paperwork: Paperwork = attrs.Factory(Paperwork)
    rack_path: Path | None = None
    sequence_by: SequenceBy | None = None
    may_cut_less: bool = False

    def __attrs_post_init__(self) -> None:
        self.text([])  # This refuses a bad --object-name.
        jobs = [*self.inputs.jobs, *self.inputs.unstocked]
        users = dict.fromkeys(map(_identity, self.inputs.paths), "an input")

        def claim(flag: str, path: Path) -> None:
            user = users.setdefault(_identity(path), f"the file of {flag}")
            if user != f"the file of {flag}":
                raise InvalidProblemError(f"{flag} {path} would write over {user}")

        problems = [job.value for job in jobs if isinstance(job.value, Problem)]
        ordered = [sum(each.demand.values()) for each in problems if not self.may_cut_less] or [0]
        for target in self._targets():
            pieces = max(ordered) if target.is_one_each else sum(ordered)
            for path in map(target.path_for, jobs) if target.is_one_each else [target.path]:
                claim(target.flag, path)
                io.check_output(path, target.content, pieces=pieces, new_folder=target.is_one_each)
        if self.rack_path:
            if _PLACEHOLDER in str(self.rack_path):
                raise InvalidProblemError("--inventory-out is one file, and takes no {name}")
            claim("--inventory-out", self.rack_path)
            io.check_output(self.rack_path, "inventory")

    @property
    def expected(self) -> int:
        """How many results there would be if nothing failed."""
        return len(self.inputs.jobs) + len(self.inputs.failures)

    def text(self, value: Any, form: Any = "table", sequence: RunOrder | None = None) -> str:
        """`to_text`, in the words that the flags ask for."""
        return io.to_text(value, form, object_name=self.output.object_name, run_order=sequence)

    def write(self, results: Sequence[Named], missing: Sequence[Named] = ()) -> list[Exit]:
        """Write every file but the rack, whichever of them fail. Gives the codes of the failures.

        `missing` are the jobs that got no result.
        """
        unplanned = [job for job in missing if isinstance(job.value, Problem)]
        writes = [one for file in self._targets() for one in self._writes(file, results, unplanned)]
        return [failure for write in writes for failure in _attempt(write)]

    def write_rack(
        self, results: Sequence[Named], missing: Sequence[Named], *, is_delivered: bool
    ) -> list[Exit]:
        """Write the rack, if all else is delivered: it must not lose bars to a plan nobody has."""
        rack, path = self.inputs.inventory, self.rack_path
        if not path or rack is None:
            return []
        if not is_delivered:
            say("warning", f"{path} is not written, since another output failed")
            return []
        failures = _attempt(lambda: io.write(rack.after([each.value for each in results]), path))
        if missing and not failures:
            titles = "; ".join(job.title for job in missing)
            say("warning", f"{path} keeps whole the stock of what got no plan: {titles}")
        return failures

    def print(self, results: Sequence[Named], words: Callable[[], str]) -> list[Exit]:
        """Print the stored form, or else the words."""
        if results and self.output.as_json:
            return show(io.dumps(self._whole(results)))
        return show(words()) if results and not self.output.quiet else []

    def tables(self, results: Sequence[Named], sequences: Mapping[str, RunOrder]) -> str:
        """The table of each result. A summary of several comes last, to stay on the screen."""
        tables = [self.text(value, "table", sequences.get(stem)) for _, stem, value in results]
        if len(results) == 1:
            return tables[0]
        titles = (f"==> {printable(result.title)} <==\n" for result in results)
        parts = [title + table for title, table in zip(titles, tables, strict=True)]
        summary = self.text([result.value for result in results], "summary")
        return "\n\n".join(filter(None, [*parts, summary]))

    def _targets(self) -> Iterator[_OutputFile]:
        asked, job, name = self.paperwork, self.output.job or "", self.output.object_name
        knives = self.sequence_by == "knives"
        write = bind(io.write, job=job, object_name=name, knives=knives)
        for path in self.output.paths or ():
            yield _OutputFile("--output", path, "results", write)
        if asked.labels:
            write = bind(io.write_labels, job=job, object_name=name, paper=asked.label_paper)
            yield _OutputFile("--labels", asked.labels, "labels", write)
        if asked.pieces:
            yield _OutputFile("--pieces", asked.pieces, "pieces", io.write_pieces)
        if asked.uncut:
            yield _OutputFile("--uncut", asked.uncut, "uncut", io.write_uncut)

    def _whole(self, results: Sequence[Named]) -> Any:
        return [result.value for result in results] if self.expected > 1 else results[0].value

    def _writes(
        self, target: _OutputFile, results: Sequence[Named], unplanned: Sequence[Named]
    ) -> list[Callable[[], None]]:
        """What got no plan is on tomorrow's cut list, and on a sheet of all as not cut."""
        held = [*results, *unplanned] if target.flag == "--uncut" else results
        if target.is_one_each or not held:
            return [bind(_write_in_new_folder, target, job) for job in held]
        if len(held) < self.expected:
            say("warning", f"{target.path} holds only {len(held)} of {self.expected} results")
        if target.flag == "--output" and target.path.suffix.lower() == ".html":
            held = [*held, *unplanned]
        return [bind(target.write, self._whole(held), target.path)]


def _attempt(write: Callable[[], None]) -> list[Exit]:
    try:
        write()
    except Exception as error:  # Even a fault of ours in one file must not cost the others.
        return [complain(error)]
    return []


def _write_in_new_folder(target: _OutputFile, job: Named) -> None:
    path = target.path_for(job)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileFormatError(f"cannot write {path}: {error.strerror or error}") from error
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
