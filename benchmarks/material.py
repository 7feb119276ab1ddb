"""Step 1 on CUTGEN1: against the paper's model as printed, and what the shop's rules cost."""

import time
from fractions import Fraction
from functools import partial
from statistics import geometric_mean

import attrs

from benchmarks.harness import CLASSES, Row, Store, parser, table, timed
from cutstock import Item, Machine, Problem, Stock, cutgen, minimize_objects, warm_up
from cutstock._core.clock import Clock
from cutstock._core.instance import Instance
from cutstock._material.cbc import solve_program
from cutstock._material.flow import FlowModel
from cutstock._material.graph import SINK, Arc
from cutstock._material.orders import Costing

BASELINE_PROBLEMS, BASELINE_SECONDS = 3, 20
FORM_PROBLEMS, REPEATS = 10, 3


def auto(problem: Problem) -> Row:
    solution, seconds = timed(lambda: minimize_objects(problem))
    return {"objects": solution.plan.object_count, "proved": solution.cost_optimal, "s": seconds}


def unreduced(problem: Problem) -> Row:
    """A node for every position, and an arc from it for every length and for a unit of waste."""
    order, stock = Costing(Instance(problem)).order, int(problem.stocks[0].length)
    arcs = [Arc(at, at + 1) for at in range(stock)] + [Arc(stock, SINK, stock=0, cost=1)]
    for item, length in enumerate(map(int, problem.demand)):
        arcs += [Arc(at, at + length, ((item, 1),)) for at in range(stock - length + 1)]
    program = FlowModel(order, sorted(arcs), 0, None).program
    answer, seconds = timed(lambda: solve_program(program, Clock(BASELINE_SECONDS)))
    objects = sum(program.costs[at] * value for at, value in (answer.values or {}).items())
    return {"objects": objects or None, "proved": answer.complete, "s": seconds}


def against_baseline(store: Store, classes: list[int]) -> str:
    # Starting CBC's process is our overhead, not the baseline's, so it is taken off.
    trivial = partial(unreduced, Problem([Item(1, 1)], 1))
    startup = min(store.get(trivial, method="startup", run=run)["s"] for run in range(3))
    rows, ratios = [], []
    for number in classes:
        ours, theirs, proved = [], [], 0
        for at, problem in enumerate(cutgen.instances(number, count=BASELINE_PROBLEMS)):
            new = store.get(partial(auto, problem), method="auto", number=number, at=at)
            old = store.get(partial(unreduced, problem), method="unreduced", number=number, at=at)
            if not new["proved"] or (old["proved"] and old["objects"] != new["objects"]):
                raise SystemExit(f"the methods disagree: {new} and {old}")
            ours.append(new["s"])
            theirs.append(max(old["s"] - startup, new["s"]))
            proved += old["proved"]
        ratios.append(geometric_mean(theirs) / geometric_mean(ours))
        times = 1000 * geometric_mean(ours), geometric_mean(theirs)
        rows.append([number, *times, f"{proved} of {BASELINE_PROBLEMS}", round(ratios[-1])])
    rows.append(["All", "", "", "", round(geometric_mean(ratios))])
    return table(["Class", "auto, ms", "Unreduced, s", "Unreduced proved", "Ratio"], rows)


def as_given(problem: Problem) -> Problem:
    return Problem(problem.items, problem.stocks)


def with_idle_rules(problem: Problem) -> Problem:
    """The same problem under limits that no good plan comes near."""
    items = [attrs.evolve(item, max_surplus=10**6) for item in problem.items]
    stock = Stock(problem.stocks[0].length, cost=7, available=10**6)
    return Problem(items, stock, machine=Machine(max_pieces=500, max_distinct=100, min_offcut=300))


def in_metres(problem: Problem) -> Problem:
    items = [Item(Fraction(item.length, 1000), item.demand) for item in problem.items]
    return Problem(items, Fraction(problem.stocks[0].length, 1000))


def time_forms() -> Row:
    """CPU seconds for each form of the same problems. The forms take turns, and the best counts."""
    forms = {"Plain": as_given, "Rules that do not bind": with_idle_rules, "Metres": in_metres}
    totals = dict.fromkeys(forms, 0.0)
    for problem in (each for at in CLASSES for each in cutgen.instances(at, count=FORM_PROBLEMS)):
        seconds: dict[str, list[float]] = {name: [] for name in forms}
        for name in [*forms] * REPEATS:
            work = partial(minimize_objects, forms[name](problem))
            seconds[name].append(timed(work, time.process_time)[1])
        totals = {name: total + min(seconds[name]) for name, total in totals.items()}
    return totals


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--classes", type=int, nargs="*", default=list(CLASSES))
    options = arguments.parse_args()
    store = Store(options.out / "material.jsonl")
    warm_up()
    minimize_objects(cutgen.instances(18, count=1, seed=1)[0])
    forms = store.get(lambda: {"seconds": time_forms()}, method="forms")["seconds"]
    count = FORM_PROBLEMS * len(CLASSES)
    rows = [[name, 1000 * total / count, total / forms["Plain"]] for name, total in forms.items()]
    print(table(["Form", "Mean ms", "Against plain"], rows))
    if options.classes:
        print(against_baseline(store, options.classes))


if __name__ == "__main__":
    main()
