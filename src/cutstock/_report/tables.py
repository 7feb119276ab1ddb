"""Plans and results as plain text for a planner."""

from collections.abc import Iterator, Sequence

from cutstock._model import CuttingPlan, Frontier, LengthMap, RunOrder, Solution, printable
from cutstock._model.pattern import losses_of, stretches
from cutstock._model.worth import has_values
from cutstock._report.summary import WORD_COLUMNS, TextTable, summary_tables
from cutstock._report.wording import (
    PLAIN,
    Planned,
    Result,
    Style,
    Words,
    counted,
    counts_objects,
    facts_of,
    gap_of,
    name_of,
    percent,
    plan_of,
    uncut_of,
    waste_share,
)

_Totals = Iterator[tuple[str, str]]


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as lines: numbers to the right, and the last column, which is text, to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]).rstrip() for row in rows]


def table_of(result: Result, style: Style = PLAIN, sequence: RunOrder | None = None) -> str:
    """A plan's runs and its totals, beside any bounds; or one line for each point of a frontier.

    `sequence` is what is known about the sequence of the runs, where `result` does not hold that.
    """
    if isinstance(result, Frontier):
        return _frontier_table(result, style)
    plan = plan_of(result)
    sequence = result if isinstance(result, RunOrder) else sequence
    title = [printable(name), ""] if (name := name_of(plan.problem)) else []
    runs = _run_lines(plan) if plan.runs else ["Nothing to cut."]
    totals = [
        *_aims(result, style),
        *_sequence_totals(sequence),
        *loss_totals(plan),
        *_rests(result),
    ]
    if any(getattr(each, "timed_out", False) for each in (result, sequence)):
        totals.append(("Note", "the time limit cut the search short"))
    lines = [printable(f"{name + ':':<9} {text}") for name, text in totals]
    return "\n".join([*title, *runs, "", *lines])


def text_of(
    results: Sequence[Result], form: str, style: Style, sequence: RunOrder | None = None
) -> str:
    """Results in one of the forms of `io.to_text`."""
    if form in ("line", "brief"):
        return "\n".join(printable(_line(each, style, brief=form == "brief")) for each in results)
    plans = [result for result in results if not isinstance(result, Frontier)]
    parts = []
    if len(plans) > (1 if form == "table" else 0):
        parts += ["\n".join(_lines(table)) for table in summary_tables(plans, style)]
    if form == "table":
        parts += [table_of(result, style, sequence) for result in results]
    return "\n\n".join(parts)


def _line(result: Result, style: Style, *, brief: bool) -> str:
    if isinstance(result, Frontier):
        return f"a frontier of {len(result)}"
    if not brief:
        return ", ".join(facts_of(result, style))
    plan = plan_of(result)
    cost = "" if counts_objects(plan.problem) else f", cost {Words(plan.problem).cost(plan.cost)}"
    return f"{style.objects(plan.object_count)}, {counted(plan.pattern_count, 'pattern')}{cost}"


def _lines(table: TextTable) -> Iterator[str]:
    cells = []
    for column in table.columns:
        texts = [printable(text) for text in (column, *(row[column] for row in table.rows))]
        align, width = str.ljust if column in WORD_COLUMNS else str.rjust, max(map(len, texts))
        cells.append([align(text, width) for text in texts])
    yield table.title
    yield from (f"  {'  '.join(row)}".rstrip() for row in zip(*cells, strict=True))


def _run_lines(plan: CuttingPlan) -> list[str]:
    machine, words = plan.problem.machine, Words(plan.problem, "x")
    # Without kerf and trim, the scrap is all the waste.
    is_shown = True, bool(machine.kerf or machine.trim), machine.min_offcut is not None
    names = [name for name, on in zip(("Waste", "Scrap", "Offcut"), is_shown, strict=True) if on]
    rows = [["Pattern", "Frequency", "Stock", *names, "Pieces"]]
    for number, run in enumerate(plan.runs, 1):
        kerf, offcut, scrap = losses_of(run.pattern, machine)
        losses = {"Waste": kerf + machine.trim + scrap, "Scrap": scrap, "Offcut": offcut}
        rows.append(
            [
                str(number),
                str(run.frequency),
                printable(words.stock(run.pattern.stock)),
                *(words.length(losses[name]) for name in names),
                words.counts(stretches(run)),
            ]
        )
    return columns(rows)


def _against(value: int, bound: int, of_what: str = "") -> str:
    return f"{value}{of_what} ({'optimal' if value == bound else f'lower bound {bound}'})"


def _aims(result: Planned, style: Style) -> _Totals:
    """What is minimised. A bound on objects is shown only where they are."""
    plan = plan_of(result)
    words = Words(plan.problem)
    objects, cost, patterns = str(plan.object_count), words.cost(plan.cost), str(plan.pattern_count)
    if isinstance(result, Solution):
        if counts_objects(plan.problem):
            objects = _against(plan.object_count, result.object_bound)
        cost += f" ({'optimal' if result.cost_optimal else _shortfall(result, words)})"
        patterns = _against(plan.pattern_count, result.pattern_bound)
    yield style.objects_heading, objects
    if has_values(plan.problem):
        uncounted = "the worth of remnants, offcuts and surplus"
        yield "Stock", f"{words.cost(plan.stock_cost)}, without {uncounted}"
    yield "Cost", cost
    yield "Patterns", patterns


def _shortfall(solution: Solution, words: Words) -> str:
    gap = gap_of(solution)
    share = percent(gap) if gap >= 0.0001 else "under 0.01%"
    return f"lower bound {words.cost(solution.cost_bound)}, gap {share}"


def _sequence_totals(sequence: RunOrder | None) -> _Totals:
    if sequence is None:
        return
    stacks = sequence.plan.open_stacks
    if sequence.by == "open_stacks":
        yield "Stacks", _against(stacks, sequence.bound, " open at most")
    else:
        yield "Stacks", f"{stacks} open at most"
        yield "Knives", _against(sequence.plan.knife_moves, sequence.bound, " moves")


def loss_totals(plan: CuttingPlan) -> _Totals:
    """The waste, and the part of it that is scrap."""
    words, machine = Words(plan.problem), plan.problem.machine
    share = f" ({percent(waste_share([plan]))} of the stock)" if plan.runs else ""
    yield "Waste", words.measure(plan.waste) + share
    if machine.kerf or machine.trim:
        yield "Scrap", f"{words.measure(plan.balance.scrap)} of that; the rest is kerf and trim"


def _rests(result: Planned) -> _Totals:
    plan = plan_of(result)
    words = Words(plan.problem, "x")
    yield "Surplus", words.counts(plan.surplus.items()) or "none"
    if plan.problem.machine.min_offcut is not None:
        yield "Offcuts", words.counts(plan.offcuts.items()) or "none"
    if uncut := LengthMap((item.length, item.demand) for item in uncut_of(result)):
        yield "Not cut", words.counts(uncut.items())


def _frontier_table(frontier: Frontier, style: Style) -> str:
    least, words = frontier[0].plan.cost, Words(frontier[0].plan.problem)
    rows = [[style.objects_heading, "Cost", "Extra cost", "Patterns", ""]]
    rows += [
        [
            str(point.plan.object_count),
            words.cost(point.plan.cost),
            words.cost(point.plan.cost - least),
            str(point.plan.pattern_count),
            "optimal" if point.patterns_optimal else f"lower bound {point.pattern_bound}",
        ]
        for point in frontier
    ]
    timed_out = any(point.timed_out for point in frontier)
    note = ["", "The time limit cut the search short."] if timed_out else []
    return "\n".join([*columns(rows), *note])
