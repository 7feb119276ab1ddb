"""Solving a command's problems, with progress, and with something to show after Ctrl-C."""

import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from operator import itemgetter
from typing import Any, NoReturn

import cutstock
from cutstock import CutstockError, Frontier, Solution
from cutstock._cli.delivery import Delivery
from cutstock._cli.exits import Exit
from cutstock._cli.hints import scrap_hints
from cutstock._cli.inputs import Named
from cutstock._cli.terminal import Status, complain, say
from cutstock._cli.work import Sequenced, Work

_WAKE_SECONDS = 0.1  # A signal that reaches another thread does not end a wait.


def frontier_of(found: list[Solution]) -> Frontier:
    """The solutions reported that no other beats in both cost and patterns; in a tie, the last."""
    by_point = {(each.plan.cost, each.plan.pattern_count): each for each in found}
    points: list[Solution] = []
    for cost, patterns in sorted(by_point):
        if not points or patterns < points[-1].plan.pattern_count:
            points.append(by_point[cost, patterns])
    return Frontier(points)


class _BackgroundBatch:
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
        self, choose_work: Callable[[], Work], salvage: Callable[[list[Solution]], Any], **pool: Any
    ) -> dict[int, Any]:
        """By each job's place, its result or error; after Ctrl-C, what `salvage` makes of it."""
        ended: Future[None] = Future()

        def run() -> None:
            try:
                work, tasks = choose_work(), [job.value for job in self._jobs]
                cutstock.call_many(work, tasks, on_progress=self._keep, on_done=self._end, **pool)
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
    choose_work: Callable[[], Work],
    delivery: Delivery,
    *,
    workers: int | None = None,
    share_cores: bool = False,
    salvage: Callable[[list[Solution]], Any] = itemgetter(-1),
    hints: bool = False,
) -> NoReturn:
    """Do the work for every job, deliver the results, and exit with the first failure's code.

    `choose_work` loads the solvers, so it is called only when there is work, and in its thread.
    After Ctrl-C, `salvage` makes a result of the solutions that were reported: by default the last.
    """
    inputs = delivery.inputs
    jobs, failures = inputs.jobs, list(inputs.failures)
    if not jobs and not inputs.unstocked:
        finish(failures)
    status = Status(len(jobs), delivery.output.object_name, quiet=delivery.output.quiet)
    batch = _BackgroundBatch(jobs, status)
    with status.shown():
        outcomes = batch.outcomes(choose_work, salvage, workers=workers, share_cores=share_cores)
    results, missing, sequences = [], [*inputs.unstocked], {}
    for place, job in enumerate(jobs):
        outcome = outcomes.get(place)
        if isinstance(outcome, CutstockError):
            failures.append(complain(outcome, job.title))
        if isinstance(outcome, CutstockError | None):
            missing.append(job)
            continue
        if isinstance(outcome, Sequenced):
            outcome, sequences[job.stem] = outcome
        results.append(job._replace(value=outcome))
    lost = delivery.write(results, missing)
    lost += delivery.print(results, lambda: delivery.tables(results, sequences))
    failures += [*lost, *delivery.write_rack(results, missing, is_delivered=not lost)]
    if batch.interrupted:
        say("interrupted", _after_interrupt(len(results), len(jobs)))
        if delivery.sequence_by and len(sequences) < len(results):
            say("warning", "the runs of an unfinished plan have not been put in sequence")
        finish([Exit.INTERRUPTED])
    if hints and not delivery.output.quiet:
        for hint in scrap_hints([result.value.plan for result in results]):
            say("hint", hint)
    finish(failures)


def _after_interrupt(results: int, jobs: int) -> str:
    if not results:
        return "no plan had been found yet"
    share = f", for {results} of {jobs} problems" if jobs > 1 else ""
    return f"this is the best found so far{share}"


def finish(failures: Sequence[Exit]) -> NoReturn:
    """Exit with the code of the first failure, if there is one."""
    sys.exit(int(failures[0] if failures else Exit.OK))
