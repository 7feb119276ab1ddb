import contextlib
import errno
import logging
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import cutstock
from cutstock import (
    InfeasibleError,
    InvalidProblemError,
    Item,
    Problem,
    SolverError,
    cutgen,
    solve,
    solve_many,
)
from cutstock._planning import batch_pool
from cutstock._planning.batch_pool import Batch, usable_cores

GOOD = [*cutgen.instances(8, count=4), *cutgen.instances(3, count=2)]
MIXED = [GOOD[0], Problem([Item(11, 1)], 10), *GOOD[1:], "no problem"]
OPTIONS = {"effort": 0.05, "seed": 3, "extra_objects": 1}


@pytest.fixture(scope="module")
def alone():
    cutstock.warm_up()
    return [solve(problem, **OPTIONS) for problem in GOOD]


def assert_like_solve(outcomes, alone):
    first, infeasible, *others, wrong = outcomes
    assert [first, *others] == alone
    assert len({first, *others, *alone}) == len(alone)  # Hashes survive the trip too.
    assert isinstance(infeasible, InfeasibleError)
    assert isinstance(wrong, InvalidProblemError)


def gated(work, marker):
    """`work`, for which the caller waits until a worker has begun; else it would do it all."""
    caller = os.getpid()

    def gate(task, on_progress=None, should_stop=None):
        if os.getpid() != caller:
            marker.touch()
        deadline = time.monotonic() + 100
        while not marker.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        return work(task, on_progress or should_stop, os.getpid() != caller)

    return gate


@pytest.mark.parametrize("workers", [None, 1])
def test_the_default_gives_what_solve_gives(workers, alone):
    assert_like_solve(solve_many(iter(MIXED), workers=workers, **OPTIONS), alone)


@pytest.mark.parametrize(
    "executor",
    [
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
    ],
    ids=["threads", "processes"],
)
def test_an_executor_gives_what_solve_gives_and_is_left_running(executor, alone):
    with executor() as running:
        assert_like_solve(solve_many(MIXED, executor=running, **OPTIONS), alone)
        assert running.submit(abs, -1).result() == 1


def test_a_worker_gives_what_solve_gives_and_passes_on_progress_and_logs(alone, tmp_path, caplog):
    def work(problem, on_progress, in_worker):
        print("noise on the worker's standard output")
        logging.getLogger("cutstock.test").warning("in a worker: %s", in_worker)
        return solve(problem, on_progress=on_progress, **OPTIONS)

    reports = {}
    batch = Batch(gated(work, tmp_path / "begun"), MIXED, on_progress=reports.__setitem__)
    assert_like_solve(batch.run(2), alone)
    assert "in a worker: True" in caplog.messages
    assert {place: report.plan.problem for place, report in reports.items()} == {
        place: problem for place, problem in enumerate(MIXED) if problem in GOOD
    }


def test_what_on_progress_returns_or_raises_reaches_its_own_problem(tmp_path):
    def on_progress(_, number):
        return 1 / number == 1

    tasks = [0, 1, 2] * 200
    work = gated(lambda task, report, _: (time.sleep(0.001), report(task))[1], tmp_path / "begun")
    outcomes = Batch(work, tasks, on_progress=on_progress).run(2)
    assert set(outcomes[1::3]) == {True}
    assert set(outcomes[2::3]) == {False}
    assert {(type(error), "ZeroDivisionError" in str(error)) for error in outcomes[::3]} == {
        (SolverError, True)
    }


def test_a_stop_reaches_the_search_of_a_worker(tmp_path):
    def work(problem, should_stop, _):
        return solve(problem, effort=math.inf, time_limit=None, should_stop=should_stop)

    problems, begun = cutgen.instances(12, count=2), tmp_path / "begun"
    outcomes = cutstock.call_many(gated(work, begun), problems, workers=2, should_stop=begun.exists)
    assert [each.timed_out for each in outcomes] == [True, True]


@pytest.mark.parametrize("executor", [contextlib.nullcontext, ThreadPoolExecutor])
def test_after_a_stop_each_problem_gets_its_first_plan(executor):
    with executor() as running:
        stopped = solve_many(GOOD, executor=running, should_stop=lambda: True)
    assert stopped == [solve(problem, time_limit=0) for problem in GOOD]


def test_an_error_in_should_stop_is_not_lost():
    [outcome] = solve_many(GOOD[:1], should_stop=[].pop)
    assert isinstance(outcome, SolverError)
    assert "IndexError" in str(outcome)


def test_the_problem_of_a_killed_worker_is_solved_again(tmp_path, caplog):
    def work(number, _, in_worker):
        if in_worker:
            os.kill(os.getpid(), signal.SIGKILL)
        return -number

    assert Batch(gated(work, tmp_path / "begun"), [1, 2, 3]).run(2) == [-1, -2, -3]
    assert "lost a worker" in caplog.text


def test_a_batch_is_finished_when_no_worker_can_start(alone, monkeypatch, caplog):
    monkeypatch.setattr(batch_pool, "interpreter", lambda: "/no/such/python")
    assert Batch(lambda task: -task, [1, 2]).run(2) == [-1, -2]
    assert "without all its workers" in caplog.text


def test_a_closed_pipe_may_raise_what_it_does_on_windows(monkeypatch):
    class OnWindows(subprocess.Popen):
        def __exit__(self, *details):
            with contextlib.suppress(OSError):
                super().__exit__(*details)
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(subprocess, "Popen", OnWindows)
    assert Batch(lambda task: -task, [1, 2]).run(2) == [-1, -2]


def test_a_reducer_that_cannot_be_sent_runs_in_the_caller():
    lock, calls = threading.Lock(), []

    def counting(plan, context):
        with lock:
            calls.append(plan.problem)
        return plan

    outcomes = solve_many(GOOD[:2], reducers=iter([counting]), workers=2)
    assert [outcome.plan.problem for outcome in outcomes] == GOOD[:2]
    assert set(calls) == set(GOOD[:2])


def test_a_broken_executor_gives_an_error_for_each_problem():
    with ThreadPoolExecutor(1) as closed:
        pass
    outcomes = solve_many(GOOD[:2], executor=closed)
    assert [type(outcome) for outcome in outcomes] == [SolverError, SolverError]
    assert "shutdown" in str(outcomes[0])


@pytest.mark.parametrize(
    "options",
    [{"effort": -1}, {"seed": "a"}, {"reducers": [3]}, {"workers": 0}, {"executor": 4}],
    ids=str,
)
def test_a_wrong_option_is_raised_and_not_listed(options):
    with pytest.raises(InvalidProblemError, match=next(iter(options))):
        solve_many(GOOD, **options)


def test_no_problems_and_one_problem_not_in_a_list():
    assert solve_many([]) == []
    with pytest.raises(InvalidProblemError, match="iterable of Problem"):
        solve_many(GOOD[0])


def test_a_container_quota_limits_the_cores(tmp_path, monkeypatch):
    quota = tmp_path / "cpu.max"
    monkeypatch.setattr(batch_pool, "_CPU_QUOTA", quota)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for text, cores in ("250000 100000\n", 3), ("max 100000\n", 64):
        quota.write_text(text)
        assert usable_cores() == cores


def test_a_script_needs_no_main_guard_and_may_define_its_own_reducer(alone, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        """
import os, pathlib, time, cutstock
print("started")
caller, folder = os.getpid(), pathlib.Path(__file__).parent

def meet(plan, context):
    (folder / f"{os.getpid() == caller}.met").touch()
    while len(list(folder.glob("*.met"))) < 2 and not context.should_stop():
        time.sleep(0.02)
    return plan

problems = cutstock.cutgen.instances(10, count=2)
print([s.timed_out for s in cutstock.solve_many(problems, workers=2, reducers=[meet])])
"""
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert (ran.stdout, ran.stderr) == ("started\n[False, False]\n", "")
    assert len(list(tmp_path.glob("*.met"))) == 2


def test_dask_loses_no_result_when_a_worker_is_killed_midway(alone, tmp_path):
    import dask
    from distributed import Client, LocalCluster

    fatal, killed = GOOD[3], tmp_path / "killed"

    def kill_once(solution):
        if solution.plan.problem == fatal and not killed.exists():
            killed.touch()
            os.kill(os.getpid(), signal.SIGKILL)

    with (
        dask.config.set({"temporary-directory": str(tmp_path)}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):
        executor = client.get_executor()
        outcomes = solve_many(MIXED, executor=executor, on_progress=kill_once, **OPTIONS)
    assert killed.exists()
    assert_like_solve(outcomes, alone)


def test_a_batch_keeps_a_limit_on_open_stacks():
    outcomes = solve_many(GOOD[-2:], workers=1, max_open_stacks=2, effort=0.05)
    assert [outcome.plan.open_stacks for outcome in outcomes] == [2, 2]
