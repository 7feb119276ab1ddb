"""The script that runs CBC, or HiGHS: a line of JSON in, one out. It needs nothing of cutstock."""

import contextlib
import json
import math
import mmap
import os
import sys
import threading
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

if sys.platform != "win32":
    import resource

OUT_OF_MEMORY = 86
"""The exit status for passing the memory limit."""

_POLL_SECONDS = 0.05


def solve(request: dict[str, Any]) -> dict[str, Any]:
    """The status of the request's integer program, and the values that are not 0."""
    return solve_with_cbc(request) if find_spec("mip") else solve_with_highs(request)


def solve_with_cbc(request: dict[str, Any]) -> dict[str, Any]:
    """`solve`, where mip is installed."""
    start = time.monotonic()
    import mip
    from mip.cbc import cbc_set_parameter

    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.threads = 0, 1
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, 0.5  # costs are whole numbers
    # Where bounds tighten for many rounds, CBC takes that for a proof that there is no solution.
    cbc_set_parameter(model.solver, "boundPropLevel", "off")
    variables = [model.add_var(obj=float(cost), var_type=mip.INTEGER) for cost in request["costs"]]
    for indices, coefficients, least, most in request["rows"]:
        terms = [variables[at] for at in indices], [float(each) for each in coefficients]
        for sense, limit in [("=", least)] if least == most else [(">", least), ("<", most)]:
            if limit is not None:
                model.add_constr(mip.LinExpr(*terms, -float(limit), sense))
    limits = {"max_nodes": request["max_nodes"]} if request["max_nodes"] else {}
    if request["seconds"] is not None:
        limits["max_seconds"] = max(0.1, request["seconds"] - (time.monotonic() - start))
    result = model.optimize(**limits).name
    late = request["seconds"] is not None and time.monotonic() - start > 0.95 * request["seconds"]
    stopped = "time" if late or not request["max_nodes"] else "nodes"
    statuses = {
        "OPTIMAL": "optimal",
        # CBC also says this when the time limit interrupts its preprocessing.
        "INFEASIBLE": "time" if late else "infeasible",
        "FEASIBLE": stopped,
        "NO_SOLUTION_FOUND": stopped,
    }
    values = None
    if result in ("OPTIMAL", "FEASIBLE"):
        values = [(at, value) for at, each in enumerate(variables) if (value := each.x)]
    return {"status": statuses.get(result, result), "values": values}


def solve_with_highs(
    request: dict[str, Any], cancelled: threading.Event | None = None
) -> dict[str, Any]:
    """`solve`, where CBC cannot be had. It needs a thread that has not run HiGHS."""
    import highspy

    highs, costs = highspy.Highs(), request["costs"]
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.5}
    options["mip_heuristic_run_root_reduced_cost"] = False  # It does not heed the time limit.
    limits = {"mip_max_nodes": request["max_nodes"], "time_limit": request["seconds"]}
    for name, value in (options | {name: most for name, most in limits.items() if most}).items():
        highs.setOptionValue(name, value)
    count = len(costs)
    # On whole numbers with no upper bound, HiGHS can work for a minute without a look at the clock.
    enough = [*map(float, request["enough"] or [math.inf] * count)]
    statuses = [
        highs.addCols(count, [*map(float, costs)], [0] * count, enough, 0, [], [], []),
        highs.changeColsIntegrality(count, range(count), [highspy.HighsVarType.kInteger] * count),
    ]
    for indices, coefficients, least, most in request["rows"]:
        limits_of_row = -math.inf if least is None else least, math.inf if most is None else most
        terms = len(indices), indices, [*map(float, coefficients)]
        statuses.append(highs.addRow(*limits_of_row, *terms))
    if highspy.HighsStatus.kError in statuses:
        raise ValueError("HiGHS refused a part of the model")
    if cancelled:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(cancelled.is_set()))
    highs.run()
    result, solution = highs.getModelStatus().name, highs.getSolution()
    names = {
        "kOptimal": "optimal",
        "kInfeasible": "infeasible",
        "kSolutionLimit": "nodes",
        "kTimeLimit": "time",
        "kInterrupt": "time",
    }
    values = None
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        values = [(at, value) for at, value in enumerate(solution.col_value) if value]
    return {"status": names.get(result, result), "values": values}


def reply_of(solver: Callable[..., dict[str, Any]], *arguments: Any) -> bytes:
    """A solver's reply as a line, also if it fails."""
    try:
        reply = solver(*arguments)
    except Exception as error:
        reply = {"error": repr(error)}
    return f"\n{json.dumps(reply)}\n".encode()


def _resident_bytes() -> int:
    """The memory in use, or 0 where the system does not tell."""
    with contextlib.suppress(OSError):
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * mmap.PAGESIZE
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 0


def _watch(inlet: int, parent: int, max_bytes: int) -> None:
    """End this process when its parent dies, or when it takes too much memory."""
    direct = os.getppid() == parent  # A launcher may stand in between.

    def on_closed_input() -> None:
        os.read(inlet, 1)
        os._exit(1)

    def poll() -> None:
        # A fork of the parent can keep the input open. And a limit set with the system would
        # count what CBC's libraries reserve and never use.
        while not direct or os.getppid() == parent:
            if _resident_bytes() > max_bytes:
                os._exit(OUT_OF_MEMORY)
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    for target in on_closed_input, poll:
        threading.Thread(target=target, daemon=True).start()


def main() -> None:
    """Answer one request."""
    # The pipes are moved out of the way. Solvers print, and on Windows a library that looks at
    # standard input as it loads, as libgfortran does, would wait behind the thread that reads it.
    inlet, outlet = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in 0, 1:
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    request = json.loads(inlet.readline())
    sys.path[:] = request["path"]
    _watch(inlet.fileno(), request["parent"], request["max_bytes"])
    if sys.platform != "win32":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A crash leaves no file.
    outlet.write(reply_of(solve, request))
    outlet.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
