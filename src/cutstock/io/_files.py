"""Reading problems and plans from files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from cutstock._model import CuttingPlan, Problem
from cutstock.io._benchmarks import is_fiber, is_prx, parse_bpplib, parse_fiber, parse_prx
from cutstock.io._errors import at


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """The problem in a BPPLIB, fibre or PRX file."""
    text = Path(path).read_text(encoding="utf-8")
    with at(os.fspath(path)):
        if is_prx(text):
            return parse_prx(text).problem
        return parse_fiber(text) if is_fiber(text) else parse_bpplib(text)


def read_plan(
    path: str | os.PathLike[str], *, machine: Mapping[str, Any] | None = None
) -> CuttingPlan:
    """The plan in a PRX file, checked under the file's rules and those in `machine`."""
    with at(os.fspath(path)):
        plan = parse_prx(Path(path).read_text(encoding="utf-8"))
        rules = attrs.evolve(plan.problem.machine, **(machine or {}))
        return CuttingPlan(attrs.evolve(plan.problem, machine=rules), plan.runs)
