"""Other solvers, each run by a Python of its own, with their answers checked as plans.

python3.12 -m venv ps && ps/bin/pip install packingsolver
python3 -m venv or && or/bin/pip install ortools
"""

import json
import math
import subprocess
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from cutstock import CuttingPlan, LengthLike, Machine, Problem
from cutstock._core.budget import Budget
from cutstock._core.clock import Clock
from cutstock._core.instance import Column, Instance
from cutstock._core.order import joined
from cutstock._core.prices import prices_by_size
from cutstock._material.flow import FlowModel
from cutstock._material.graph import reduced_graph
from cutstock._material.orders import Costing, unbatched
from cutstock._model import to_length

_GRACE_SECONDS = 10
_MAX_ARCS = 10**6


class Result(NamedTuple):
    """A rival's plan if it found one, whether it claims a proof, and its seconds by the clock."""

    plan: CuttingPlan | None
    proved: bool
    seconds: float


def packingsolver(
    python: Path | str, problem: Problem, seconds: float, pattern_cost: LengthLike | None = None
) -> Result:
    """packingsolver's plan, in its default mode, which uses several threads and makes no surplus.

    `pattern_cost` is in the units of the plan's cost: lengths, unless the stocks have prices.
    """
    machine = problem.machine
    if machine != Machine(kerf=machine.kerf, trim=machine.trim, min_offcut=machine.min_offcut):
        raise ValueError("of the machine's rules, only kerf and trim are passed to packingsolver")
    instance = Instance(problem)
    shop, counts = instance.shop, [stock.available for stock in problem.stocks]
    setup = None if pattern_cost is None else Fraction(to_length(pattern_cost, zero=True))
    request = {
        "items": list(zip(shop.size.tolist(), shop.demand.tolist(), strict=True)),
        "stocks": list(zip(shop.capacity.tolist(), instance.costs, counts, strict=True)),
        "pattern_cost": None if setup is None else float(setup / instance.cost_unit),
    }
    reply = _ask(python, "run_packingsolver.py", request, seconds)
    if reply.get("runs") is None:
        return Result(None, False, reply["seconds"])
    runs = joined(
        (Column(stock, tuple(sorted(Counter(items).items()))), copies)
        for stock, items, copies in reply["runs"]
    )
    return Result(instance.plan(runs), reply["proved"], reply["seconds"])


def ortools_arc_flow(python: Path | str, problem: Problem, seconds: float) -> Result:
    """The arc-flow model on the whole compressed graph, solved by SCIP in OR-Tools."""
    instance = Instance(problem)
    order = Costing(instance).order
    arcs = reduced_graph(prices_by_size(order), math.inf, _MAX_ARCS, Budget(Clock()))
    if arcs is None:
        raise ValueError("the graph is too large")
    model = FlowModel(order, arcs, 0, None)
    rows = [[list(row.terms.items()), row.least, row.most] for row in model.program.rows]
    reply = _ask(python, "run_ortools.py", {"costs": model.program.costs, "rows": rows}, seconds)
    if reply.get("values") is None:
        return Result(None, False, reply["seconds"])
    runs = unbatched(instance, model.runs(dict(reply["values"])))
    return Result(instance.plan(runs), reply["proved"], reply["seconds"])


def _ask(python: Path | str, script: str, request: dict[str, Any], seconds: float) -> Any:
    try:
        done = subprocess.run(
            [python, "-I", Path(__file__).with_name(script)],
            input=json.dumps(request | {"seconds": seconds}),
            stdout=subprocess.PIPE,
            text=True,
            timeout=seconds + _GRACE_SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        return {"seconds": seconds + _GRACE_SECONDS}
    return json.loads(done.stdout.splitlines()[-1])
