"""The throughput of `solve_many` against a loop of `solve`. It needs two idle cores.

Each batch starts its own workers, and that time is counted.
"""

import time

from benchmarks.harness import CLASSES, parser, table, timed
from cutstock import Problem, cutgen, solve, solve_many, warm_up
from cutstock._planning.batch_pool import usable_cores

SEED = 7


def problems_of(count: int) -> list[Problem]:
    """So many problems of each class, the classes in turn."""
    by_class = [cutgen.instances(number, count=count, seed=SEED) for number in CLASSES]
    return [problem for one_each in zip(*by_class, strict=True) for problem in one_each]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--count", type=int, default=5, help="problems of each class")
    arguments.add_argument("--effort", type=float, default=1.0)
    options = arguments.parse_args()
    problems = problems_of(options.count)
    warm_up()
    start = time.process_time()
    alone, loop = timed(lambda: [solve(problem, effort=options.effort) for problem in problems])
    loop_cpu = time.process_time() - start
    together, batch = timed(lambda: solve_many(problems, effort=options.effort))
    if together != alone:
        raise SystemExit("solve_many gave other results than solve")
    rows = [
        ["A loop of `solve`", loop, len(problems) / loop, 1.0],
        ["`solve_many`", batch, len(problems) / batch, loop / batch],
    ]
    print(f"{len(problems)} problems, {usable_cores()} cores, equal results.")
    print(f"The loop had {loop_cpu / loop:.0%} of a core; under 97%, the machine was not idle.\n")
    print(table(["Method", "Seconds", "Problems a second", "Throughput"], rows))


if __name__ == "__main__":
    main()
