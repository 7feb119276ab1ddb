"""Time and peak memory as lengths, demands and stock grow. Each run has a process of its own."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from random import Random
from typing import NamedTuple

from benchmarks.harness import Row, Store, parser, table, timed
from cutstock import Item, Problem, minimize_objects, solve, warm_up

MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the units of ru_maxrss


class Shape(NamedTuple):
    lengths: int
    stock: int
    longest: float  # as a share of the stock; the shortest is a hundredth
    mean_demand: int

    def problem(self, seed: int) -> Problem:
        draw = Random(seed)
        span = range(self.stock // 100, int(self.stock * self.longest) + 1)
        lengths = draw.sample(span, self.lengths)
        items = [Item(length, draw.randint(1, 2 * self.mean_demand - 1)) for length in lengths]
        return Problem(items, self.stock)


SHAPES = [
    Shape(lengths, stock, longest, mean_demand)
    for lengths, longest, least_stock in [
        (40, 0.8, 1_000),
        (400, 0.8, 1_000),
        (400, 0.2, 10_000),
        (2_000, 0.8, 10_000),
    ]
    for stock in (least_stock, 10**9)
    for mean_demand in (10, 10**9)
]


def measure(shape: Shape, seed: int, both_steps: bool) -> Row:
    warm_up()
    problem = shape.problem(seed)
    solution, seconds = timed(lambda: (solve if both_steps else minimize_objects)(problem))
    users = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    return {
        "objects": solution.plan.object_count,
        "gap": solution.plan.object_count - solution.object_bound,
        "patterns": solution.plan.pattern_count,
        "timed_out": solution.timed_out,
        "seconds": seconds,
        "megabytes": round(sum(resource.getrusage(each).ru_maxrss for each in users) / MEGABYTE),
    }


def measure_apart(shape: Shape, seed: int, both_steps: bool) -> Row:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(measure, shape, seed, both_steps).result()


def cells(shape: Shape, row: Row) -> list[object]:
    sizes = f"{shape.lengths:,}", f"{shape.stock:,}", str(shape.longest), f"{shape.mean_demand:,}"
    seconds = f"{row['seconds']:.2f}{' (timed out)' * row['timed_out']}"
    return [*sizes, f"{row['objects']:,}", f"{row['gap']:,}", seconds, row["megabytes"]]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--seed", type=int, default=2024)
    arguments.add_argument("--step-1-only", action="store_true")
    options = arguments.parse_args()
    store = Store(options.out / "large.jsonl")

    def result(shape: Shape, *, both_steps: bool) -> Row:
        work = partial(measure_apart, shape, options.seed, both_steps)
        return store.get(work, shape=list(shape), seed=options.seed, both_steps=both_steps)

    warm_up()
    header = ["Lengths", "Stock", "Longest", "Mean demand", "Objects", "Above bound", "s", "MB"]
    starts = {shape: result(shape, both_steps=False) for shape in SHAPES}
    print(table(header, [cells(shape, row) for shape, row in starts.items()]))
    rows = []
    for shape in [] if options.step_1_only else [each for each in SHAPES if each.lengths == 400]:
        row, before = result(shape, both_steps=True), starts[shape]["patterns"]
        saved = round(100 * (1 - row["patterns"] / before))
        rows.append([*cells(shape, row), before, row["patterns"], saved])
    print(table([*header, "Step 1's patterns", "Patterns", "Saved, %"], rows))


if __name__ == "__main__":
    main()
