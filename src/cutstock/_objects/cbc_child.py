"""The script that runs CBC: one line of JSON in, one out. It imports nothing of cutstock."""

import contextlib
import json
import os
import sys
import threading
import time
from typing import Any

_ORPHAN_CHECK_SECONDS = 0.2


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


def _limit_resources(max_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        for kind, limit in (resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, max_bytes):
            with contextlib.suppress(ValueError, OSError):  # There is a lower limit already.
                resource.setrlimit(kind, (limit, limit))


def _exit_with_parent(parent: int) -> None:
    def on_closed_input() -> None:
        os.read(0, 1)
        os._exit(1)

    def on_adoption() -> None:  # A fork of the parent can keep the input open.
        while os.getppid() == parent:
            time.sleep(_ORPHAN_CHECK_SECONDS)
        os._exit(1)

    threading.Thread(target=on_closed_input, daemon=True).start()
    if os.getppid() == parent:  # A launcher may stand in between.
        threading.Thread(target=on_adoption, daemon=True).start()


def main() -> None:
    """Answer one request."""
    outlet = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    request = json.loads(sys.stdin.buffer.readline())
    sys.path[:] = request["path"]
    _exit_with_parent(request["parent"])
    _limit_resources(request["max_bytes"])
    try:
        reply = solve(request)
    except Exception as error:
        reply = {"error": repr(error)}
    outlet.write(f"\n{json.dumps(reply)}\n")
    outlet.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
