"""Solves the integer program on standard input with SCIP in OR-Tools, and prints its values."""

import json
import math
import sys
import time

from ortools.linear_solver import pywraplp

request = json.load(sys.stdin)
solver = pywraplp.Solver.CreateSolver("SCIP")
variables = [solver.IntVar(0, math.inf, "") for _ in request["costs"]]
for variable, cost in zip(variables, request["costs"], strict=True):
    solver.Objective().SetCoefficient(variable, cost)
for terms, least, most in request["rows"]:
    row = solver.Constraint(
        -math.inf if least is None else least, math.inf if most is None else most
    )
    for at, coefficient in terms:
        row.SetCoefficient(variables[at], coefficient)

solver.SetTimeLimit(round(1000 * request["seconds"]))
start = time.perf_counter()
status = solver.Solve()
reply = {"seconds": time.perf_counter() - start, "proved": status == solver.OPTIMAL}
if status in (solver.OPTIMAL, solver.FEASIBLE):
    reply["values"] = [(at, round(each.solution_value())) for at, each in enumerate(variables)]
print(json.dumps(reply))
