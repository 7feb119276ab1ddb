"""Plans and results as plain text for a planner."""

from collections.abc import Container, Iterator, Sequence

from cutstock._model import Frontier, LengthMap, Run, RunOrder, Solution, printable
from cutstock._model.pattern import losses_of, stretches
from cutstock._model.worth import has_values
from cutstock._report.summary import WORD_COLUMNS, TextTable, summary_tables
from cutstock._report.wording import PLAIN, Result, Style, View, counted, gap_of, percent, views_of

_Totals = Iterator[tuple[str, str]]


def columns(rows: Sequence[Sequence[str]], words: Container[str] | None = None) -> list[str]:
    """Rows as lines. Numbers go to the right, and the columns headed by `words` to the left.

    By default only the last column holds words.
    """
    aligned = []
    for at, column in enumerate(zip(*rows, strict=True), 1):
        is_words = at == len(rows[0]) if words is None else column[0] in words
        align, width = str.ljust if is_words else str.rjust, max(map(len, column))
        aligned.append([align(cell, width) for cell in column])
    return ["  ".join(row).rstrip() for row in zip(*aligned, strict=True)]


def table_of(result: Result, style: Style = PLAIN, sequence: RunOrder | None = None) -> str:
    """A plan's runs and its totals, beside any bounds; or one line for each point of a frontier.

    `sequence` is what is known about the sequence of the runs, where `result` does not hold that.
    """
    if isinstance(result, Frontier):
        return _frontier_table(result, style)
    view = View(result, style)
    sequence = result if isinstance(result, RunOrder) else sequence
    title = [printable(view.name), ""] if view.name else []
    rows = [_run_row(view, number, run) for number, run in enumerate(view.plan.runs, 1)]
    runs = columns(TextTable("", rows).cells()) if rows else ["Nothing to cut."]
    totals = [*_aims(view), *_sequence_totals(sequence), *view.losses(), *_rests(view)]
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
    views, parts = views_of(results, style), []
    if len(views) > (1 if form == "table" else 0):
        parts += [_titled(table) for table in summary_tables(views)]
    if form == "table":
        parts += [table_of(result, style, sequence) for result in results]
    return "\n\n".join(parts)


def _line(result: Result, style: Style, *, brief: bool) -> str:
    if isinstance(result, Frontier):
        return ", ".join([f"a frontier of {len(result)}", *View(result[0]).not_cut()])
    view = View(result, style)
    if not brief:
        return ", ".join(view.facts())
    plan = view.plan
    cost = "" if view.counts_objects else f", cost {view.cost(plan.cost)}"
    return f"{style.objects(plan.object_count)}, {counted(plan.pattern_count, 'pattern')}{cost}"


def _titled(table: TextTable) -> str:
    rows = [[printable(cell) for cell in row] for row in table.cells()]
    return "\n  ".join([table.title, *columns(rows, WORD_COLUMNS)])


def _run_row(view: View, number: int, run: Run) -> dict[str, str]:
    machine = view.problem.machine
    kerf, offcut, scrap = losses_of(run.pattern, machine)
    return {
        "Pattern": str(number),
        "Frequency": str(run.frequency),
        "Stock": printable(view.stock(run.pattern.stock)),
        "Waste": view.length(kerf + machine.trim + scrap),
        "Scrap": view.length(scrap) if view.has_kerf_or_trim else "",  # Else it is all the waste.
        "Offcut": "" if machine.min_offcut is None else view.length(offcut),
        "Pieces": view.counts(stretches(run)),
    }


def _verdict(value: int, bound: int) -> str:
    return "optimal" if value == bound else f"lower bound {bound}"


def _aims(view: View) -> _Totals:
    """What is minimised. A bound on objects is shown only where they are."""
    result, plan = view.result, view.plan
    objects, cost, patterns = str(plan.object_count), view.cost(plan.cost), str(plan.pattern_count)
    if isinstance(result, Solution):
        if view.counts_objects:
            objects += f" ({_verdict(plan.object_count, result.object_bound)})"
        cost += f" ({'optimal' if result.cost_optimal else _shortfall(result, view)})"
        patterns += f" ({_verdict(plan.pattern_count, result.pattern_bound)})"
    yield view.style.objects_heading, objects
    if has_values(plan.problem):
        uncounted = "the worth of remnants, offcuts and surplus"
        yield "Stock", f"{view.cost(plan.stock_cost)}, without {uncounted}"
    yield "Cost", cost
    yield "Patterns", patterns


def _shortfall(solution: Solution, view: View) -> str:
    gap = gap_of(solution)
    share = percent(gap) if gap >= 0.0001 else "under 0.01%"
    return f"lower bound {view.cost(solution.cost_bound)}, gap {share}"


def _sequence_totals(sequence: RunOrder | None) -> _Totals:
    if sequence is None:
        return
    stacks = sequence.plan.open_stacks
    if sequence.by == "open_stacks":
        yield "Stacks", f"{stacks} open at most ({_verdict(stacks, sequence.bound)})"
    else:
        moves = sequence.plan.knife_moves
        yield "Stacks", f"{stacks} open at most"
        yield "Knives", f"{moves} moves ({_verdict(moves, sequence.bound)})"


def _rests(view: View) -> _Totals:
    yield "Surplus", view.counts(view.plan.surplus.items()) or "none"
    if view.problem.machine.min_offcut is not None:
        yield "Offcuts", view.counts(view.plan.offcuts.items()) or "none"
    if view.uncut:
        yield "Not cut", _uncut(view)


def _uncut(view: View) -> str:
    return view.counts(LengthMap((item.length, item.demand) for item in view.uncut).items())


def _frontier_table(frontier: Frontier, style: Style) -> str:
    first = View(frontier[0])
    rows = [[style.objects_heading, "Cost", "Extra cost", "Patterns", ""]]
    for point in frontier:
        plan = point.plan
        costs = first.cost(plan.cost), first.cost(plan.cost - first.plan.cost)
        verdict = _verdict(plan.pattern_count, point.pattern_bound)
        rows.append([str(plan.object_count), *costs, str(plan.pattern_count), verdict])
    notes = ["", f"Not cut: {_uncut(first)}"] if first.uncut else []
    if any(point.timed_out for point in frontier):
        notes += ["", "The time limit cut the search short."]
    return "\n".join([*columns(rows), *notes])
