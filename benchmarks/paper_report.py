"""The tables and the figure of `benchmarks.paper`, ours beside the paper's."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, pstdev

from benchmarks.harness import CLASSES, Row, Store, table
from cutstock import cutgen
from cutstock._paper import METHODS, OBJECTS, PATTERNS

FLEXIBILITIES = range(6)
RULES = {False: "the paper's rule", True: "reusing surplus"}

# Tables 1 and 4 of Poldi, Kobersztajn and Yanasse, by class.
# fmt: off
PAPER_LP = dict(enumerate([
    10.98, 109.74, 21.58, 215.41, 42.48, 424.23, 49.96, 499.34, 93.35,
    931.95, 176.59, 1763.19, 63.23, 632.10, 119.36, 1191.76, 224.56, 2242.30,
], 1))
# fmt: on
PAPER_BY_LENGTH = (1.67, 2.56, 4.26, 4.62, 8.65, 16.27, 5.54, 10.52, 19.85)  # for two classes each
PAPER_SECONDS = {
    1: (0.012, 0.013, 0.014, 0.014, 0.014, 0.015),
    2: (0.075, 0.104, 0.122, 0.117, 0.125, 0.138),
    3: (0.287, 0.358, 0.380, 0.374, 0.398, 0.405),
    4: (1.511, 2.156, 2.565, 2.803, 3.037, 3.136),
    5: (12.698, 14.902, 15.595, 16.020, 16.439, 16.521),
    6: (85.956, 98.324, 104.633, 111.322, 116.337, 118.822),
    7: (0.001, 0.001, 0.001, 0.002, 0.002, 0.002),
    8: (0.001, 0.002, 0.002, 0.003, 0.004, 0.005),
    9: (0.010, 0.016, 0.021, 0.027, 0.029, 0.034),
    10: (0.013, 0.023, 0.032, 0.046, 0.051, 0.060),
    11: (0.206, 0.305, 0.362, 0.470, 0.516, 0.585),
    12: (0.165, 0.292, 0.405, 0.571, 0.664, 0.760),
    13: (0.001, 0.001, 0.002, 0.002, 0.002, 0.003),
    14: (0.001, 0.002, 0.002, 0.003, 0.004, 0.005),
    15: (0.013, 0.021, 0.027, 0.035, 0.038, 0.044),
    16: (0.013, 0.024, 0.034, 0.051, 0.056, 0.065),
    17: (0.281, 0.410, 0.499, 0.677, 0.730, 0.790),
    18: (0.212, 0.365, 0.499, 0.730, 0.852, 0.955),
}


def columns(store: Store, field: str, reuse: bool, **key: object) -> list[Sequence[float]]:
    """For SK and each flexibility, a field's value on every problem that has been reduced."""
    key = {"method": "auto"} | key
    starts = {_problem(row): row[field] for row in store.rows(step="step 1", **key)}
    reduced = store.rows(step="step 2", reuse=reuse, **key)
    return list(zip(*([starts[_problem(row)], *row[field]] for row in reduced), strict=True))


def _problem(row: Row) -> tuple[object, object]:
    return row["group"], row["number"]


def _classes(store: Store) -> list[int]:
    return [group for group in CLASSES if store.rows(step="step 2", reuse=True, group=group)]


def _means(store: Store, field: str, reuse: bool, group: int) -> list[float]:
    return [fmean(column) for column in columns(store, field, reuse, group=group)]


def _beside(ours: Sequence[float], paper: Sequence[float], places: int = 2) -> list[str]:
    return [f"{a:.{places}f} ({b:.{places}f})" for a, b in zip(ours, paper, strict=True)]


def _table_1(store: Store) -> str:
    lines = []
    for group in CLASSES:
        if bounds := store.rows(step="bounds", group=group):
            starts = store.rows(step="step 1", method="auto", group=group)
            problems = cutgen.instances(group, count=len(bounds))
            by_length = fmean(-(-sum(each.demand) // each.stocks[0].length) for each in problems)
            ours = fmean(row["lp"] for row in bounds), by_length
            packing = fmean(row["packing"] for row in bounds)
            paper = PAPER_LP[group], PAPER_BY_LENGTH[(group - 1) // 2]
            proved = f"{sum(row['proved'] for row in starts)} of {len(starts)}"
            milliseconds = round(1000 * fmean(row["seconds"] for row in starts))
            lines.append([group, *_beside(ours, paper), packing, proved, milliseconds])
    header = ["Objects, LP", "Patterns, by length", "Patterns, by packing"]
    return table(["Class", *header, "Proved fewest objects", "Step 1, ms"], lines)


def _against_paper(store: Store, field: str, reuse: bool) -> str:
    paper = OBJECTS if field == "objects" else PATTERNS
    pairs = {group: (_means(store, field, reuse, group), paper[group]) for group in _classes(store)}
    lines = [[group, *_beside(*pair)] for group, pair in pairs.items()]
    sides = zip(*pairs.values(), strict=True)
    if totals := [[sum(column) for column in zip(*side, strict=True)] for side in sides]:
        lines.append(["Sum", *_beside(*totals)])
    return table(["Class", *METHODS], lines)


def _deviations(store: Store, field: str, reuse: bool) -> str:
    lines = [
        [group, *map(pstdev, columns(store, field, reuse, group=group))]
        for group in _classes(store)
    ]
    return table(["Class", *METHODS], lines)


def _table_4(store: Store, reuse: bool) -> str:
    lines = [
        [group, *_beside(_means(store, "seconds", reuse, group)[1:], PAPER_SECONDS[group], 3)]
        for group in _classes(store)
    ]
    return table(["Class", *METHODS[1:]], lines)


def _arc_flow(store: Store) -> str:
    """Totals over the sample, from `"arc_flow"` and in brackets from `"auto"`."""

    def totals(method: str, starts: list[Row]) -> list[float]:
        rows = []
        for start in starts:
            key = {"method": method, "group": start["group"], "number": start["number"]}
            patterns = columns(store, "patterns", False, **key)
            rows.append([*columns(store, "objects", False, **key)[0], *sum(patterns, ())])
        return [sum(column) for column in zip(*rows, strict=True)]

    lines = []
    for group in CLASSES:
        if starts := store.rows(step="step 1", method="arc_flow", group=group):
            finished = sum(row["proved"] and not row["timed_out"] for row in starts)
            cells = _beside(totals("arc_flow", starts), totals("auto", starts), 0)
            seconds = fmean(row["seconds"] for row in starts)
            lines.append([group, f"{finished} of {len(starts)}", seconds, *cells])
    return table(["Class", "Finished", "Seconds", "Objects", *METHODS], lines)


def _reference(store: Store) -> str:
    lines = []
    for group in CLASSES:
        if rows := store.rows(step="reference", group=group):
            mean = {
                field: fmean(row[field] for row in rows) for field in rows[0] if field != "step"
            }
            timings = [
                f"{1000 * mean[field]:.1f} ({mean['python_seconds'] / mean[field]:.0f} times)"
                for field in ("kernel_seconds", "call_seconds")
            ]
            patterns = mean["python_patterns"], mean["patterns"]
            lines.append(
                [group, len(rows), *patterns, round(1000 * mean["python_seconds"]), *timings]
            )
    header = ["Patterns, Python", "Patterns, Kombi", "Python, ms", "Kernels, ms", "Whole call, ms"]
    return table(["Class", "Problems", *header], lines)


def _fibre(store: Store) -> str:
    starts = store.rows(step="step 1", group="fibre")
    lines = [
        [f"{field.capitalize()}, {rule}", *map(sum, columns(store, field, reuse, group="fibre"))]
        for reuse, rule in RULES.items()
        for field in ("objects", "patterns")
    ]
    proved = f"Proved fewest objects: {sum(row['proved'] for row in starts)} of {len(starts)}."
    return f"{table(['Total', *METHODS], lines)}\n{proved}\n"


def _sections(store: Store) -> Iterator[tuple[str, str]]:
    yield "Table 1: lower bounds", _table_1(store)
    for reuse, rule in RULES.items():
        for number, field in (2, "objects"), (3, "patterns"):
            yield f"Table {number}: mean {field}, {rule}", _against_paper(store, field, reuse)
            yield f"Standard deviation of {field}, {rule}", _deviations(store, field, reuse)
        yield f"Table 4: mean CPU seconds, {rule}", _table_4(store, reuse)
    yield "From the arc-flow model (from auto in brackets), the paper's rule", _arc_flow(store)
    yield "Kernels against plain Python", _reference(store)
    if store.rows(step="step 2", group="fibre"):
        yield "Fibre order books", _fibre(store)


def tables(store: Store) -> str:
    """Every table in Markdown, with the paper's figures in brackets."""
    return "\n".join(f"## {title}\n\n{text}" for title, text in _sections(store))


def draw(store: Store, path: Path) -> None:
    """For each class, patterns against objects from T = 0 to 5, in per cent of those at T = 0."""
    import matplotlib
    from matplotlib.figure import Figure

    def per_cent(means: Sequence[float]) -> list[float]:
        return [100 * (mean / means[1] - 1) for mean in means[1:]]

    figure = Figure(figsize=(9, 12), layout="constrained")
    panels = figure.subplots(6, 3).T.flat
    for group in _classes(store):
        panel = panels[group - 1]
        curves = {"the paper": (OBJECTS[group], PATTERNS[group])} | {
            f"cutstock, {rule}": [
                _means(store, each, reuse, group) for each in ("objects", "patterns")
            ]
            for reuse, rule in RULES.items()
        }
        for (label, curve), style in zip(curves.items(), ["ks--", "C0o-", "C1^-"], strict=True):
            panel.plot(*map(per_cent, curve), style, label=label, markersize=4, linewidth=1)
        panel.set_title(f"Class {group}", fontsize="medium")
        panel.locator_params(nbins=4)
        if not figure.legends:
            figure.legend(loc="outside upper center", ncols=len(curves), frameon=False)
    figure.supxlabel("Change in objects from T = 0, %")
    figure.supylabel("Change in patterns from T = 0, %")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "paper"}):
        figure.savefig(path, metadata={"Date": None})
