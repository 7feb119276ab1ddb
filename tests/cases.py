"""The jobs in `cases.json`, on which other cutting tools went wrong, with the right answers."""

import json
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cutstock import Item, Machine, Problem, Stock


class Case(NamedTuple):
    """A job, its least cost, the objects then cut, and the fewest patterns at that cost."""

    name: str
    problem: Problem
    cost: int | Fraction | None = None  # None if the job cannot be done
    objects: int | None = None
    patterns: int | None = None


def _case(record):
    limit = None if record["surplus"] else 0
    items = [
        Item(length, demand, label="".join(label), max_surplus=limit)
        for length, demand, *label in record["items"]
    ]
    stocks = [Stock(**stock) for stock in record["stocks"]]
    machine = Machine(**record.get("machine", {}))
    problem = Problem(items, stocks, machine=machine, label=record["name"])
    if (answer := record["answer"]) == "infeasible":
        return Case(record["name"], problem)
    cost = Fraction(str(answer["cost"]))
    return Case(record["name"], problem, cost, answer["objects"], answer["patterns"])


_RECORDS = json.loads(Path(__file__).with_name("cases.json").read_text())["cases"]
CASES = {record["name"]: _case(record) for record in _RECORDS}
FEASIBLE = [case for case in CASES.values() if case.cost is not None]
