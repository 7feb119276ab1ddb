"""This cutstock beside another release: cost, patterns and processor time on the same jobs.

python -m benchmarks.release OTHER_PYTHON

`OTHER_PYTHON` has the other release installed. The two take turns at going first.
"""

import json
import subprocess
import sys
from fractions import Fraction
from functools import partial

from benchmarks import shop_jobs
from benchmarks.harness import CLASSES, Row, Store, parser, table
from cutstock import Problem, cutgen
from cutstock.io import dumps

# It uses only what every release has.
_SOLVER = """
import json, os, sys
import cutstock, cutstock.io
cutstock.warm_up()
for line in sys.stdin:
    stored, effort = json.loads(line)
    problem, began = cutstock.io.loads(stored), sum(os.times()[:4])
    plan = cutstock.solve(problem, effort=effort, time_limit=None).plan
    print(json.dumps([str(plan.cost), plan.pattern_count, sum(os.times()[:4]) - began]), flush=True)
"""


def measure(solvers: "list[subprocess.Popen[str]]", job: Problem, effort: float, turn: int) -> Row:
    row = {}
    for name, solver in list(zip(("ours", "other"), solvers, strict=True))[:: (-1) ** turn]:
        assert solver.stdin is not None
        assert solver.stdout is not None
        print(json.dumps([dumps(job), effort]), file=solver.stdin, flush=True)
        row[name] = json.loads(solver.stdout.readline())
    return row


def line(name: str, rows: list[Row]) -> list[object]:
    gaps = [Fraction(row["ours"][0]) - Fraction(row["other"][0]) for row in rows]
    patterns, seconds = (
        [sum(row[side][at] for row in rows) for side in ("ours", "other")] for at in (1, 2)
    )
    costs = sum(gap > 0 for gap in gaps), sum(gap < 0 for gap in gaps)
    return [name, len(rows), *costs, *patterns, *seconds, seconds[0] / seconds[1]]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("python", help="a Python that has the other release")
    arguments.add_argument("--jobs", type=int, default=4, help="of each trade")
    arguments.add_argument("--count", type=int, default=10, help="problems of each CUTGEN1 class")
    arguments.add_argument("--seed", type=int, default=1, help="of the trades' jobs")
    arguments.add_argument("--effort", type=float, default=1.0)
    options = arguments.parse_args()
    store, pipe = Store(options.out / "release.jsonl"), subprocess.PIPE
    solvers = [
        subprocess.Popen([python, "-P", "-c", _SOLVER], stdin=pipe, stdout=pipe, text=True)
        for python in (sys.executable, options.python)
    ]
    jobs = [job for number in CLASSES for job in cutgen.instances(number, count=options.count)]
    jobs += shop_jobs.problems(options.seed, options.jobs)
    families: dict[str, list[Row]] = {}
    for turn, job in enumerate(jobs):
        key = {"job": job.label, "seed": options.seed, "effort": options.effort}
        row = store.get(partial(measure, solvers, job, options.effort, turn), **key)
        families.setdefault(job.label.replace("_", " ").split()[0], []).append(row)
    for solver in solvers:
        solver.communicate()
    families["All"] = [row for rows in families.values() for row in rows]
    header = ["Jobs", "Count", "Dearer", "Cheaper", "Patterns", "Other's", "Seconds", "Other's"]
    print(table([*header, "Ratio"], [line(name, rows) for name, rows in families.items()]))


if __name__ == "__main__":
    main()
