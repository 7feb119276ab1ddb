"""From the problems of several files to named jobs."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from cutstock._cli.delivery import Named
from cutstock._model import InvalidProblemError, Inventory, Problem
from cutstock._model.inventory import check_sharing, material_key
from cutstock.io._problems import in_unit, joined
from cutstock.io._windings import Winding, check_wound_alike


def jobs_of(path: Path, parts: Sequence[tuple[str, Any]]) -> list[Named]:
    """The values of one file; if there are several, each is known by its label or its number."""
    if len(parts) == 1:
        return [Named(str(path), path.stem, parts[0][1])]
    return [
        Named(f"{path}, {label or number}", f"{path.stem}-{label or number}", value)
        for number, (label, value) in enumerate(parts, 1)
    ]


class FileOrder(NamedTuple):
    """The problem of one material in one file."""

    path: Path
    problem: Problem
    is_stored: bool
    windings: Sequence[Winding]


def rack_of(problems: Sequence[Problem]) -> Inventory:
    """The stock that flags or the files' own rows gave, as an inventory."""
    unit = problems[0].unit
    stocks = [in_unit(problem, unit).lots for problem in problems]
    if len(set(stocks)) == 1:
        return Inventory({"": stocks[0]}, unit=unit)
    by_material = {problem.material: lots for problem, lots in zip(problems, stocks, strict=True)}
    if any(by_material[p.material] != lots for p, lots in zip(problems, stocks, strict=True)):
        raise InvalidProblemError(
            "the files name different stock for one material; give --inventory"
        )
    return Inventory(by_material, unit=unit)


def jobs_by_file(orders: Sequence[FileOrder], several: bool) -> list[Named]:
    """A job for each material in each file."""
    jobs = []
    for path, own in groupby(orders, lambda order: order.path):
        parts = []
        for _, problem, is_stored, _ in own:
            name = problem.label
            if several and not (is_stored and name):  # Else the plans cannot be told apart.
                problem = attrs.evolve(problem, label=f"{path.name}: {name}" if name else path.name)
            parts.append((name, problem))
        jobs += jobs_of(path, parts)
    return jobs


def jobs_by_material(orders: Sequence[FileOrder], paths: Sequence[Path]) -> list[Named]:
    """The lines of one material from all the files as one problem, so no bar is promised twice."""
    groups: dict[str, list[Problem]] = {}
    for path, problem, *_ in orders:
        if len(paths) > 1:
            items = [attrs.evolve(i, tags={"file": path.name, **i.tags}) for i in problem.items]
            problem = attrs.evolve(problem, items=items, label=problem.material)
        groups.setdefault(material_key(problem.material), []).append(problem)
    problems = list(map(joined, groups.values()))
    if len(paths) == 1:
        return jobs_of(paths[0], [(problem.label, problem) for problem in problems])
    return [Named(p.label or "all files", p.label or "plan", p) for p in problems]


def check_joinable(orders: Sequence[FileOrder]) -> None:
    """Refuse orders of one material whose rolls cannot share a set."""
    groups: dict[str, list[tuple[str, Sequence[Winding]]]] = {}
    for path, problem, _, windings in orders:
        name = f"{path} ({problem.label})" if problem.label else str(path)
        groups.setdefault(material_key(problem.material), []).append((name, windings))
    for group in groups.values():
        check_wound_alike(group)


def check_fit(rack: Inventory, problems: Sequence[Problem]) -> None:
    """Refuse problems that cannot all be cut from one rack."""
    if not rack.unit and len(units := {problem.unit for problem in problems} - {""}) > 1:
        raise InvalidProblemError(
            f"the cut lists are in {' and '.join(sorted(units))}, and the inventory has no unit; "
            "name it with --unit"
        )
    check_sharing(rack, [problem.material for problem in problems])
