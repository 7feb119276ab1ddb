"""What a price on setups buys on the 18 CUTGEN1 classes, beside published trade-offs.

python -m benchmarks.setups paper       # within the objects of the paper's column T = 5
python -m benchmarks.setups umetani --data FOLDER   # within those of Umetani and others, 2006
"""

import csv
from functools import partial
from pathlib import Path

from benchmarks.harness import CLASSES, Row, Store, parser, table
from benchmarks.patterns import mean
from cutstock import Problem, _paper, cutgen, solve, warm_up

# For each class, a setup cost at which `solve` spends somewhat fewer objects than the other method.
# One object costs 1,000. They were read off `tradeoff` on another seed, and corrected after a run.
SETUP_COSTS = {
    "paper": {
        1: 12100, 2: 12100, 3: 20000, 4: 8100, 5: 20000, 6: 7100, 7: 4100, 8: 1100, 9: 3100,
        10: 1600, 11: 3100, 12: 450, 13: 3100, 14: 1600, 15: 2100, 16: 1100, 17: 2100, 18: 900,
    },
    "umetani": {
        1: 1100, 2: 1600, 3: 1600, 4: 2100, 5: 900, 6: 3100, 7: 1100, 8: 3100, 9: 900,
        10: 4100, 11: 900, 12: 4100, 15: 1100, 16: 5100, 17: 1100, 18: 6100,
    },
}  # fmt: skip


def measure(problem: Problem, setup_cost: int, effort: float) -> Row:
    plan = solve(problem, setup_cost=setup_cost, effort=effort).plan
    return {"objects": plan.object_count, "patterns": plan.pattern_count}


def umetani(data: Path) -> dict[int, tuple[float, float]]:
    with (data / "published.csv").open(newline="") as file:
        return {
            int(row["class"]): (float(row["umetani06_objects"]), float(row["umetani06"]))
            for row in csv.DictReader(file)
        }


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("other", choices=list(SETUP_COSTS))
    arguments.add_argument("--classes", type=int, nargs="+", default=list(CLASSES))
    arguments.add_argument("--effort", type=float, default=1 / 8)
    options = arguments.parse_args()
    if options.other == "paper":
        theirs = {each: (_paper.OBJECTS[each][-1], _paper.PATTERNS[each][-1]) for each in CLASSES}
    elif options.data:
        theirs = umetani(options.data)
    else:
        arguments.error("umetani needs --data")
    warm_up()
    store, costs, lines = Store(options.out / "setups.jsonl"), SETUP_COSTS[options.other], []
    for number in filter(costs.__contains__, options.classes):
        key = {"cls": number, "setup_cost": costs[number], "effort": options.effort}
        rows = [
            store.get(partial(measure, problem, costs[number], options.effort), at=at, **key)
            for at, problem in enumerate(cutgen.instances(number))
        ]
        objects, patterns = theirs[number]
        ours = mean(rows, "objects"), mean(rows, "patterns")
        lines.append([number, costs[number], ours[0], objects, ours[1], patterns])
    lines.append(["Sum", "", *(sum(line[at] for line in lines) for at in range(2, 6))])
    print(table(["Class", "Setup cost", "Objects", "Theirs", "Patterns", "Theirs"], lines))


if __name__ == "__main__":
    main()
