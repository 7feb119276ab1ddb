"""The script that runs CBC: one line of JSON in, one out. It imports nothing of cutstock."""

import contextlib
import json
import mmap
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

if sys.platform != "win32":
    import resource

OUT_OF_MEMORY = 86
"""The exit status for passing the memory limit."""

_POLL_SECONDS = 0.05


def solve(request: dict[str, Any]) -> dict[str, Any]:
    """The status of the request's integer program, and the values that are not 0."""
    start = time.monotonic()
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.threads = 0, 1
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, 0.5  # costs are whole numbers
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


def _resident_bytes() -> int:
    """The memory in use, or 0 where the system does not tell."""
    with contextlib.suppress(OSError):
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * mmap.PAGESIZE
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 0


def _watch(parent: int, max_bytes: int) -> None:
    """End this process when its parent dies, or when it takes too much memory."""
    direct = os.getppid() == parent  # A launcher may stand in between.

    def on_closed_input() -> None:
        os.read(0, 1)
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
    outlet = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    request = json.loads(sys.stdin.buffer.readline())
    sys.path[:] = request["path"]
    _watch(request["parent"], request["max_bytes"])
    if sys.platform != "win32":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A crash leaves no file.
    try:
        reply = solve(request)
    except Exception as error:
        reply = {"error": repr(error)}
    outlet.write(f"\n{json.dumps(reply)}\n")
    outlet.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
