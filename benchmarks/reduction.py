"""Fewer patterns with the same output, for the 60 plans that Constantine Goulimis published.

python -m benchmarks.reduction --data FOLDER                # all, at the default effort
python -m benchmarks.reduction --data FOLDER --best-known   # the eight with a best known count
"""

import time
from functools import partial
from pathlib import Path

from benchmarks.harness import Row, Store, parser, table, timed
from cutstock import Solution, reduce_patterns, warm_up
from cutstock.io import read_plan

# Both are from the set's notes, not from its files.
BEST_KNOWN = {87: 46, 101: 51, 103: 49, 109: 21, 113: 12, 115: 49, 117: 51, 119: 60}
LEAST_RUN = dict.fromkeys(range(96, 101), 3) | dict.fromkeys(range(106, 109), 4)


def measure(path: Path, number: int, effort: float, enough: int) -> Row:
    plan = read_plan(path, machine={"min_run": LEAST_RUN.get(number, 1)})

    def has_enough(solution: Solution) -> bool:
        return solution.plan.pattern_count <= enough

    options = {"effort": effort, "time_limit": None, "on_progress": has_enough if enough else None}
    solution, seconds = timed(
        lambda: reduce_patterns(plan, same_output=True, **options), time.process_time
    )
    result = solution.plan
    if (result.produced, result.object_count) != (plan.produced, plan.object_count):
        raise SystemExit(f"the output of {path.name} changed")
    return {"before": plan.pattern_count, "after": result.pattern_count, "seconds": seconds}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--effort", type=float, default=1.0)
    arguments.add_argument(
        "--best-known", action="store_true", help="only those eight, each until it meets its count"
    )
    options = arguments.parse_args()
    paths = sorted((options.data / "reduction").glob("*.PRX")) if options.data else []
    if not paths:
        arguments.error("--data must be a folder with the plans in its subfolder reduction")
    warm_up()
    store, lines = Store(options.out / "reduction.jsonl"), []
    for path in paths:
        number = int(path.stem.rpartition("_")[2])
        enough = BEST_KNOWN.get(number, 0) if options.best_known else 0
        if enough or not options.best_known:
            work = partial(measure, path, number, options.effort, enough)
            row = store.get(work, plan=number, effort=options.effort, enough=enough)
            known = BEST_KNOWN.get(number, "")
            lines.append([number, row["before"], row["after"], row["seconds"], known])
    lines.append(["Sum", *(sum(line[at] for line in lines) for at in (1, 2, 3)), ""])
    print(table(["Plan", "Before", "After", "Seconds", "Best known"], lines))


if __name__ == "__main__":
    main()
