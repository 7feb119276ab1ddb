"""Solving a command's problems, with progress, and with something to show after Ctrl-C."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import typer

from cutstock._cli.exits import Exit
from cutstock._cli.flags import Output
from cutstock._cli.results import Named, check_outputs, deliver
from cutstock._cli.terminal import Status, complain, say
from cutstock._model import CutstockError, Frontier, Solution

_WAKE_SECONDS = 0.1  # A signal that reaches another thread does not end a wait.


class Inputs(NamedTuple):
    """What was read from some files, and the exit code of each that could not be."""

    paths: Sequence[Path]
    jobs: list[Named]
    failures: list[Exit]


def latest(found: list[Solution]) -> Solution:
    """The best of the solutions that a search has reported."""
    return found[-1]


def undominated(found: list[Solution]) -> Frontier:
    """The frontier of the solutions that a search has reported."""
    points: list[Solution] = []
    latest_of_each = {(each.plan.cost, each.plan.pattern_count): each for each in found}
    for _, point in sorted(latest_of_each.items()):
        if not points or point.plan.pattern_count < points[-1].plan.pattern_count:
            points.append(point)
    return Frontier(points)


class _Run:
    """A batch in a thread of its own.

    Ctrl-C then finds the main thread idle. In the compiler, it would be swallowed or break it.
    """

    def __init__(self, jobs: Sequence[Named], status: Status) -> None:
        self._jobs = jobs
        self._status = status
        self._found: dict[int, list[Solution]] = {}
        self._outcomes: dict[int, Any] = {}
        self.interrupted = False

    def outcomes(
        self,
        choose_work: Callable[[], Callable[..., Any]],
        workers: int | None,
        salvage: Callable[[list[Solution]], Any],
    ) -> dict[int, Any]:
        ended: Future[None] = Future()

        def run() -> None:
            try:
                from cutstock._planning.batch_pool import Batch

                tasks = [job.value for job in self._jobs]
                Batch(choose_work(), tasks, on_progress=self._keep, on_done=self._end).run(workers)
                ended.set_result(None)
            except BaseException as error:
                ended.set_exception(error)

        try:
            threading.Thread(target=run, daemon=True).start()
            while not wait([ended], _WAKE_SECONDS).done:
                pass
            ended.result()
        except KeyboardInterrupt:
            self.interrupted = True
        unfinished = {place: salvage(found) for place, found in self._found.copy().items()}
        return unfinished | self._outcomes

    def _keep(self, place: int, solution: Solution) -> bool:
        self._found[place] = [*self._found.get(place, ()), solution]
        self._status.found(self._jobs[place].title, solution)
        return self.interrupted

    def _end(self, place: int, outcome: object) -> None:
        self._outcomes[place] = outcome
        self._found.pop(place, None)
        self._status.advance()


def run_jobs(
    inputs: Inputs,
    choose_work: Callable[[], Callable[..., Any]],
    *,
    workers: int | None,
    output: Output,
    salvage: Callable[[list[Solution]], Any] = latest,
) -> NoReturn:
    """Do the work for every job, deliver the results, and exit with the first failure's code."""
    jobs, failures = inputs.jobs, list(inputs.failures)
    expected = len(jobs) + len(failures)
    check_outputs(output, jobs, inputs.paths)
    if not jobs:
        finish(failures)
    status = Status(len(jobs), quiet=output.quiet)
    run = _Run(jobs, status)
    with status.shown():
        outcomes = run.outcomes(choose_work, workers, salvage)
    results = []
    for place in sorted(outcomes):
        if isinstance(outcome := outcomes[place], CutstockError):
            failures.append(complain(outcome, jobs[place].title))
        else:
            results.append(jobs[place]._replace(value=outcome))
    failures += deliver(results, expected, output)
    if run.interrupted:
        say("interrupted", _after_interrupt(len(results), len(jobs)))
        finish([Exit.INTERRUPTED])
    finish(failures)


def _after_interrupt(results: int, jobs: int) -> str:
    if not results:
        return "no plan had been found yet"
    share = f", for {results} of {jobs} problems" if jobs > 1 else ""
    return f"this is the best found so far{share}"


def finish(failures: Sequence[Exit]) -> NoReturn:
    """Exit with the code of the first failure, if there is one."""
    raise typer.Exit(int(failures[0] if failures else Exit.OK))
