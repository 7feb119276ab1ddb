"""CBC in its real child process, and children that go wrong in its place."""

import _thread
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import highspy
import pytest

from cutstock import Item, Problem, Proof, Stock, minimize_objects
from cutstock._core.clock import Clock
from cutstock._material import cbc, cbc_child
from tests import oracle
from tests.material.problems import WITH_GAP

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

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    return started


def replace_child(monkeypatch, code):
    monkeypatch.setattr(cbc, "_command", lambda: [sys.executable, "-S", "-c", code])


def check_unproved(solution, caplog, children):
    oracle.check(solution.plan, WITH_GAP)
    assert solution.plan.object_count == 1_000_006
    assert not solution.cost_optimal
    assert [(each.name, each.levelname) for each in caplog.records] == [("cutstock.cbc", "WARNING")]
    assert all(child.poll() is not None for child in children)


@pytest.mark.parametrize("method", ["auto", "arc_flow"])
def test_cbc_closes_a_gap_in_silence(method, children, capfd, caplog):
    solution = minimize_objects(WITH_GAP, method=method)
    assert (solution.object_bound, solution.cost_optimal, solution.proof) == (
        1_000_006,
        True,
        Proof.CBC,
    )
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
    monkeypatch.setattr(cbc, "_command", lambda: [str(tmp_path / "missing")])
    check_unproved(minimize_objects(WITH_GAP), caplog, [])


def test_a_child_that_hangs_is_killed_at_the_time_limit(monkeypatch, caplog, children):
    replace_child(monkeypatch, HANG)
    solution = minimize_objects(WITH_GAP, method="arc_flow", time_limit=1.5)
    check_unproved(solution, caplog, children)
    assert solution.timed_out


def test_a_child_that_the_caller_stops_is_not_at_fault(monkeypatch, caplog, children):
    replace_child(monkeypatch, HANG)
    clock = Clock()
    monkeypatch.setattr(clock, "remaining", lambda: 0 if children else 60)
    assert (
        cbc.solve_program(cbc.Program([1], [cbc.Constraint({0: 1}, 1, None)]), clock)
        == cbc.Answer()
    )
    assert (clock.timed_out, children[0].poll() is None, caplog.records) == (True, False, [])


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
from cutstock._material import cbc

class Announced(subprocess.Popen):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        print(self.pid, flush=True)

subprocess.Popen = Announced
random.seed(1)
terms = [{at: random.randrange(100) for at in range(60)} for _ in range(7)]
rows = [cbc.Constraint(each, *[sum(each.values()) // 2] * 2) for each in terms]
rows += [cbc.Constraint({at: 1}, None, 1) for at in range(60)]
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


def priced(seed):
    """Large costs that nearly follow the length, on which CBC's bounds creep for many rounds."""
    draw = Random(seed)
    lengths = draw.sample(range(900, 3500, 5), draw.randint(3, 5))
    stocks = draw.sample([4000, 4500, 5000, 6000], draw.randint(2, 3))
    return Problem(
        [Item(length, draw.randint(1, 25)) for length in lengths],
        [Stock(length, cost=length + draw.randint(-40, 40)) for length in stocks],
    )


CALLED_INFEASIBLE = Problem(
    [Item(2935, 24), Item(3170, 15), Item(3070, 24), Item(2445, 1)],
    [Stock(4500, cost=4517), Stock(5000, cost=4978)],
)


def verdict(request, reply):
    costs = [request["costs"][at] * round(value) for at, value in reply["values"] or ()]
    return reply["status"], sum(costs)


@pytest.mark.parametrize("problem", [CALLED_INFEASIBLE, *map(priced, range(20))])
def test_cbc_and_highs_give_the_same_verdicts(problem, monkeypatch, caplog):
    pytest.importorskip("mip")
    verdicts = []

    def ask_both(text, clock):
        request = json.loads(text)
        with ThreadPoolExecutor(1) as thread:
            second = thread.submit(cbc_child.solve_with_highs, request).result()
        reply = cbc_child.solve_with_cbc(request)
        verdicts.append(verdict(request, reply))
        assert verdicts[-1] == verdict(request, second)
        return json.dumps(reply).encode()

    monkeypatch.setattr(cbc, "_ask", ask_both)
    assert minimize_objects(problem, method="arc_flow").cost_optimal
    assert verdicts
    assert not caplog.records


def without_mip(monkeypatch):
    child = f"runpy.run_path({cbc_child.__file__!r}, run_name='__main__')"
    replace_child(monkeypatch, f"import runpy, sys; sys.modules['mip'] = None; {child}")


def frozen(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)


@pytest.mark.parametrize(("lack", "processes"), [(without_mip, 1), (frozen, 0)])
def test_highs_stands_in_for_cbc(lack, processes, monkeypatch, children, capfd, caplog):
    lack(monkeypatch)
    solution = minimize_objects(WITH_GAP, method="arc_flow")
    assert (solution.object_bound, solution.cost_optimal, solution.proof) == (
        1_000_006,
        True,
        Proof.CBC,
    )
    assert (len(children), capfd.readouterr(), caplog.records) == (processes, ("", ""), [])


def test_highs_keeps_the_limits_and_passes_ctrl_c_on(monkeypatch, request):
    frozen(monkeypatch)
    draw = Random(1)
    terms = [{at: draw.randrange(1, 100) for at in range(60)} for _ in range(7)]
    rows = [cbc.Constraint(each, *[sum(each.values()) // 2] * 2) for each in terms]
    endless = cbc.Program([1] * 60, rows + [cbc.Constraint({at: 1}, None, 1) for at in range(60)])
    assert cbc.solve_program(endless, roomy := Clock(), max_nodes=5) == cbc.Answer()
    assert cbc.solve_program(endless, short := Clock(0.4)) == cbc.Answer()
    assert (roomy.timed_out, short.timed_out) == (False, True)
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        cbc.solve_program(endless, Clock())


def test_highs_is_not_waited_for_past_the_limit(monkeypatch):
    frozen(monkeypatch)
    returned, told = threading.Event(), []

    def deaf(request, cancelled):
        told.append(returned.wait(60) and cancelled.is_set())

    monkeypatch.setattr(cbc_child, "solve_with_highs", deaf)
    answer = cbc.solve_program(
        cbc.Program([1], [cbc.Constraint({0: 1}, 1, None)]), clock := Clock(0.3)
    )
    returned.set()
    assert (answer, clock.timed_out) == (cbc.Answer(), True)
    assert comes_true(lambda: told) == [True]


def test_highs_gets_a_bound_for_each_variable(monkeypatch):
    frozen(monkeypatch)
    bounds, add = [], highspy.Highs.addCols

    def spy(highs, count, costs, least, most, *entries):
        bounds.append(max(most))
        return add(highs, count, costs, least, most, *entries)

    monkeypatch.setattr(highspy.Highs, "addCols", spy)
    plan = minimize_objects(CALLED_INFEASIBLE, method="arc_flow").plan
    assert bounds[-1] <= 2 * plan.object_count + 10


def test_nothing_reads_standard_input_while_the_solver_loads(monkeypatch, tmp_path, caplog):
    # On Windows, a library that looked at it then would wait for ever.
    probe = "import os; raise OSError(os.path.samestat(os.fstat(0), os.stat(os.devnull)))"
    (tmp_path / "mip.py").write_text(probe)
    monkeypatch.syspath_prepend(tmp_path)
    minimize_objects(WITH_GAP, method="arc_flow")
    assert "OSError(True)" in caplog.text
