"""CBC in its real child process, and children that go wrong in its place."""

import _thread
import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from cutstock import Proof, minimize_objects
from cutstock._objects import cbc
from tests import oracle
from tests.objects.problems import WITH_GAP

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs signals, fork and /proc")

HANG = "import time; time.sleep(600)"


def replying(**reply):
    return f"input(); print({json.dumps(reply)!r})"


FAULTY_CHILDREN = {
    "killed": "import os; input(); os.kill(os.getpid(), 9)",
    "gone before reading": "pass",
    "not JSON": "input(); print('Coin0506I Presolve')",
    "not text": "import os; input(); os.write(1, bytes(range(128, 256)))",
    "not an object": "input(); print([1])",
    "an error": replying(error="MemoryError()"),
    "an unknown status": replying(status="UNBOUNDED", values=None),
    "optimal without values": replying(status="optimal", values=None),
    "infeasible with values": replying(status="infeasible", values=[]),
    "demand not met": replying(status="optimal", values=[]),
    "fractions": replying(status="optimal", values=[[0, 0.5]]),
    "not a number": replying(status="optimal", values=[[0, float("nan")]]),
    "an unknown variable": replying(status="optimal", values=[[10**9, 1]]),
}


@pytest.fixture
def children(monkeypatch):
    """The processes started during the test."""
    started = []

    class Recorded(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(cbc.subprocess, "Popen", Recorded)
    return started


def replace_child(monkeypatch, code):
    monkeypatch.setattr(cbc, "_command", lambda: [sys.executable, "-S", "-c", code])


def check_unproved(solution, caplog, children):
    oracle.check(solution.plan, WITH_GAP)
    assert solution.plan.object_count == 6
    assert not solution.cost_optimal
    assert [(each.name, each.levelname) for each in caplog.records] == [("cutstock.cbc", "WARNING")]
    assert all(child.poll() is not None for child in children)


@pytest.mark.parametrize("method", ["auto", "arc_flow"])
def test_cbc_closes_a_gap_in_silence(method, children, capfd, caplog):
    solution = minimize_objects(WITH_GAP, method=method)
    assert (solution.object_bound, solution.cost_optimal, solution.proof) == (6, True, Proof.CBC)
    assert [child.poll() is not None for child in children] == [True]
    assert capfd.readouterr() == ("", "")
    assert not caplog.records


@pytest.mark.parametrize("method", ["auto", "arc_flow"])
@pytest.mark.parametrize("fault", FAULTY_CHILDREN)
def test_a_faulty_child_leaves_the_best_plan_unproved(fault, method, monkeypatch, caplog, children):
    replace_child(monkeypatch, FAULTY_CHILDREN[fault])
    check_unproved(minimize_objects(WITH_GAP, method=method), caplog, children)


def test_a_claim_that_a_known_plan_refutes_is_not_believed(monkeypatch, caplog, children):
    replace_child(monkeypatch, replying(status="infeasible", values=None))
    check_unproved(minimize_objects(WITH_GAP, method="arc_flow"), caplog, children)


def test_a_child_that_cannot_start_is_a_fault_like_any_other(monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    check_unproved(minimize_objects(WITH_GAP), caplog, [])


def test_a_child_that_hangs_is_killed_at_the_time_limit(monkeypatch, caplog, children):
    replace_child(monkeypatch, HANG)
    solution = minimize_objects(WITH_GAP, method="arc_flow", time_limit=1.5)
    check_unproved(solution, caplog, children)
    assert solution.timed_out


@posix_only
def test_the_child_cannot_pass_its_memory_limit(monkeypatch, caplog, children):
    monkeypatch.setattr(cbc, "_MAX_BYTES", 2**20)
    check_unproved(minimize_objects(WITH_GAP, time_limit=20), caplog, children)
    assert "more than 1 MB" in caplog.text


def test_ctrl_c_passes_through_and_ends_the_child(monkeypatch, children, request):
    # A test run that is started in the background inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    replace_child(monkeypatch, HANG)
    talk = cbc._talk

    def interrupt_and_talk(*arguments):
        threading.Timer(0.1, _thread.interrupt_main).start()
        talk(*arguments)

    monkeypatch.setattr(cbc, "_talk", interrupt_and_talk)
    with pytest.raises(KeyboardInterrupt):
        minimize_objects(WITH_GAP)
    assert [child.poll() is not None for child in children] == [True]


# Market split: a tiny program that takes a branch and bound hours.
ENDLESS_PARENT = """
import random, subprocess
from cutstock._core.clock import Clock
from cutstock._objects import cbc

class Announced(subprocess.Popen):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        print(self.pid, flush=True)

subprocess.Popen = Announced
random.seed(1)
terms = [{at: random.randrange(100) for at in range(60)} for _ in range(7)]
rows = [cbc.Row(each, *[sum(each.values()) // 2] * 2) for each in terms]
rows += [cbc.Row({at: 1}, None, 1) for at in range(60)]
cbc.solve_program(cbc.Program([1] * 60, rows), Clock(120))
"""


def read_proc(pid, name):
    try:
        return Path(f"/proc/{pid}/{name}").read_text()
    except OSError:
        return ""


def comes_true(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@posix_only
def test_the_child_dies_with_its_parent():
    with subprocess.Popen([sys.executable, "-c", ENDLESS_PARENT], stdout=subprocess.PIPE) as parent:
        try:
            child = int(parent.stdout.readline())
            assert comes_true(lambda: "libCbc" in read_proc(child, "maps"))
        finally:
            parent.kill()
    ended = comes_true(lambda: not read_proc(child, "maps"))
    if not ended:
        os.kill(child, 9)
    assert ended


UNGUARDED_SCRIPT = f"""
import multiprocessing
from cutstock import Item, Machine, Problem, Stock, minimize_objects

def work():
    print(minimize_objects({WITH_GAP!r}).proof, flush=True)

print("once", flush=True)
worker = multiprocessing.get_context("fork").Process(target=work, daemon=True)
worker.start()
worker.join()
"""


@posix_only
def test_cbc_needs_no_main_guard_and_works_in_a_daemonic_worker(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("once\ncbc\n", "")
    assert [path.name for path in tmp_path.iterdir()] == ["script.py"]
