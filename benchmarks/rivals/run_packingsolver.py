"""Solves the problem on standard input with packingsolver, and prints the runs."""

import json
import sys
import time

from packingsolver import Objective, onedimensional

request = json.load(sys.stdin)
builder = onedimensional.InstanceBuilder()
pattern_cost, pieces = request["pattern_cost"], sum(demand for _, demand in request["items"])
if pattern_cost is not None:
    builder.set_objective(Objective.VariableSizedBinPackingCuttingCost)
elif len(request["stocks"]) > 1:
    builder.set_objective(Objective.VariableSizedBinPacking)
else:
    builder.set_objective(Objective.BinPacking)
for capacity, cost, available in request["stocks"]:
    copies = pieces if available is None else available
    builder.add_bin_type(capacity, cost=cost, pattern_cost=pattern_cost, copies=copies)
for size, demand in request["items"]:
    builder.add_item_type(size, copies=demand)
instance = builder.build()

parameters = onedimensional.OptimizeParameters()
parameters.time_limit = request["seconds"]
parameters.verbosity_level = 0
parameters.linear_programming_solver_name = onedimensional.LinearProgrammingSolver.Highs
start = time.perf_counter()
output = onedimensional.optimize(instance, parameters)
reply = {"seconds": time.perf_counter() - start, "proved": output.is_proven_optimal()}

solution = output.solution
if solution.full():
    bins = map(solution.bin, range(solution.number_of_different_bins()))
    reply["runs"] = [
        (each.bin_type_id, [item.item_type_id for item in each.items], each.copies) for each in bins
    ]
print(json.dumps(reply))
