"""What cutstock costs the program that it runs in: import time, memory, overruns and Ctrl-C."""

import gc
import math
import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import partial

import psutil

import cutstock
from benchmarks.harness import Row, Store, parser, table
from cutstock import CuttingPlan, SolverError, cutgen
from tests.awkward import PROBLEMS, one_length_a_pattern

ENTRY_POINTS: dict[str, Callable[..., object]] = {
    "minimize_objects": lambda plan, **cap: cutstock.minimize_objects(plan.problem, **cap),
    "arc_flow": lambda plan, **cap: cutstock.minimize_objects(
        plan.problem, method="arc_flow", **cap
    ),
    "solve": lambda plan, **cap: cutstock.solve(plan.problem, effort=math.inf, **cap),
    "start": lambda plan, **cap: cutstock.solve(plan.problem, start=plan, effort=math.inf, **cap),
    "stacks": lambda plan, **cap: cutstock.solve(
        plan.problem, max_open_stacks=5, effort=math.inf, **cap
    ),
    "tradeoff": lambda plan, **cap: cutstock.tradeoff(plan.problem, effort=math.inf, **cap),
    "reduce_patterns": lambda plan, **cap: cutstock.reduce_patterns(plan, effort=math.inf, **cap),
    "same_output": lambda plan, **cap: cutstock.reduce_patterns(
        plan, same_output=True, effort=math.inf, **cap
    ),
}


def import_seconds(module: str) -> float:
    """The time of one import in a new interpreter."""
    code = f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def imports(store: Store) -> str:
    """`import cutstock` beside `import numpy`, in turn, nine times each."""

    def measure() -> Row:
        pairs = [(import_seconds("cutstock"), import_seconds("numpy")) for _ in range(9)]
        ours, numpy = map(statistics.median, zip(*pairs, strict=True))
        return {"cutstock": ours, "numpy": numpy}

    row = store.get(measure, part="imports")
    times = [1000 * row["cutstock"], 1000 * row["numpy"], row["cutstock"] / row["numpy"]]
    return table(["", "cutstock, ms", "numpy, ms", "Ratio"], [["Median import", *times]])


def memory(store: Store) -> str:
    """What the process holds during 2,000 solves of different problems."""

    def measure() -> Row:
        process, samples = psutil.Process(), []
        for done in range(1, 2_001):
            (problem,) = cutgen.instances((1, 7, 9, 13, 15)[done % 5], count=1, seed=done)
            cutstock.solve(problem.without_surplus() if done % 2 else problem, effort=0.05)
            if done in (200, 500, 1_000, 1_500, 2_000):
                gc.collect()
                held = [process.memory_info().rss / 1e6, len(gc.get_objects()), process.num_fds()]
                samples.append([done, *held, process.num_threads()])
        return {"samples": samples}

    header = ["Solves", "Resident MB", "Python objects", "Open files", "Threads"]
    return table(header, store.get(measure, part="memory")["samples"])


def _overrun(entry: str, plan: CuttingPlan, limit: float) -> Row:
    """The processor time after the limit has passed, which a busy machine does not stretch."""
    at_limit: list[float] = []
    timer = threading.Timer(limit, lambda: at_limit.append(time.process_time()))
    has_plan = True
    timer.start()
    try:
        ENTRY_POINTS[entry](plan, time_limit=limit)
    except SolverError:
        has_plan = False
    timer.cancel()
    return {"over": time.process_time() - at_limit[0] if at_limit else 0, "has_plan": has_plan}


def limits(store: Store, caps: list[float]) -> str:
    """The seconds by which each entry point passes each limit; * marks a call with no plan."""
    rows = []
    for name, build in PROBLEMS.items():
        plan, cells = one_length_a_pattern(build()), []
        for entry in ENTRY_POINTS:
            calls = [
                store.get(partial(_overrun, entry, plan, cap), problem=name, entry=entry, limit=cap)
                for cap in caps
            ]
            shown = (f"{max(0, at['over']):.2f}{'' if at['has_plan'] else '*'}" for at in calls)
            cells.append(" / ".join(shown))
        rows.append([name, *cells])
    return table(["Problem", *ENTRY_POINTS], rows)


def _interrupt_delay(entry: str, plan: CuttingPlan, after: float) -> Row:
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    start = time.perf_counter()
    timer.start()
    try:
        ENTRY_POINTS[entry](plan, time_limit=after + 10)
    except KeyboardInterrupt:
        return {"delay": time.perf_counter() - start - after}
    finally:
        timer.cancel()
    # The call either ended before the signal, or swallowed it.
    return {"delay": None if time.perf_counter() - start < after else math.inf}


def interrupts(store: Store) -> str:
    """The seconds from Ctrl-C, 0.7 s into a call, to its `KeyboardInterrupt`."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    rows = []
    for entry in "arc_flow", "solve", "reduce_patterns":
        delays = []
        for name, build in PROBLEMS.items():
            measure = partial(_interrupt_delay, entry, one_length_a_pattern(build()), 0.7)
            delay = store.get(measure, part="interrupts", problem=name, entry=entry)["delay"]
            delays += [] if delay is None else [delay]
        rows.append([entry, len(delays), statistics.median(delays), max(delays)])
    return table(["Call", "Interrupted", "Median", "Worst"], rows)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument(
        "--only", nargs="+", choices=["imports", "memory", "limits", "interrupts"]
    )
    arguments.add_argument("--limits", type=float, nargs="+", default=[0.01, 3.0])
    options = arguments.parse_args()
    store = Store(options.out / "guest.jsonl")
    parts = {
        "imports": imports,
        "memory": memory,
        "limits": partial(limits, caps=options.limits),
        "interrupts": interrupts,
    }
    cutstock.warm_up()
    for name in options.only or parts:
        print(f"{name}\n\n{parts[name](store)}", flush=True)


if __name__ == "__main__":
    main()
