"""Plans and results as plain text for a planner."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cutstock._model.length_map import LengthMap
from cutstock._model.numbers import Length, format_length
from cutstock._model.pattern import describe_counts, losses_of

if TYPE_CHECKING:
    from cutstock._model.plan import CuttingPlan
    from cutstock._model.problem import Stock
    from cutstock._model.results import Frontier, Solution

_INVISIBLE = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def printable(text: str) -> str:
    """A label with its control codes spelled out, so that it cannot act on a terminal."""
    return "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in _INVISIBLE
        or unicodedata.bidirectional(letter) in _REORDERING
        else letter
        for letter in text
    )


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as lines: numbers to the right, and the last column, which is text, to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]).rstrip() for row in rows]


def _stock_name(stock: Stock) -> str:
    return f"{printable(stock.label)} {format_length(stock.length)}".lstrip()


def _run_lines(plan: CuttingPlan) -> list[str]:
    machine = plan.problem.machine
    offcut_column = ["Offcut"] if machine.min_offcut is not None else []
    rows = [["Pattern", "Frequency", "Stock", "Waste", *offcut_column, "Pieces"]]
    for number, run in enumerate(plan.runs, 1):
        losses = losses_of(run.pattern, machine)
        rows.append(
            [
                str(number),
                str(run.frequency),
                _stock_name(run.pattern.stock),
                format_length(losses.kerf + machine.trim + losses.scrap),
                *[format_length(losses.offcut) for _ in offcut_column],
                describe_counts(run.pattern.counts),
            ]
        )
    return columns(rows)


def _loss_totals(plan: CuttingPlan) -> Iterator[tuple[str, str]]:
    share = f" ({float(plan.waste / plan.balance.stock):.2%} of the stock)" if plan.runs else ""
    unit = f" {printable(plan.problem.unit)}".rstrip()
    yield "Waste", f"{format_length(plan.waste)}{unit}{share}"
    yield "Surplus", describe_counts(plan.surplus) or "none"
    if plan.problem.machine.min_offcut is not None:
        yield "Offcuts", describe_counts(plan.offcuts) or "none"


def _page(plan: CuttingPlan, totals: Sequence[tuple[str, str]]) -> str:
    title = [printable(plan.problem.label), ""] if plan.problem.label else []
    runs = _run_lines(plan) if plan.runs else ["Nothing to cut."]
    return "\n".join([*title, *runs, "", *(f"{name + ':':<10}{text}" for name, text in totals)])


def plan_table(plan: CuttingPlan) -> str:
    """The runs of a plan and its totals."""
    totals = [
        ("Objects", str(plan.object_count)),
        ("Cost", format_length(plan.cost)),
        ("Patterns", str(plan.pattern_count)),
    ]
    return _page(plan, [*totals, *_loss_totals(plan)])


def _against(value: Length, bound: Length) -> str:
    verdict = "optimal" if value == bound else f"lower bound {format_length(bound)}"
    return f"{format_length(value)} ({verdict})"


def solution_table(solution: Solution) -> str:
    """The runs of a solution's plan, and its totals beside their bounds."""
    plan = solution.plan
    totals = [
        ("Objects", _against(plan.object_count, solution.object_bound)),
        ("Cost", _against(plan.cost, solution.cost_bound)),
        ("Patterns", _against(plan.pattern_count, solution.pattern_bound)),
        *_loss_totals(plan),
    ]
    if solution.uncut:
        uncut = LengthMap((item.length, item.demand) for item in solution.uncut)
        totals.append(("Not cut", describe_counts(uncut)))
    if solution.timed_out:
        totals.append(("Note", "the time limit cut the search short"))
    return _page(plan, totals)


def frontier_table(frontier: Frontier) -> str:
    """One line for each point of a frontier."""
    least = frontier[0].plan.cost
    rows = [["Objects", "Cost", "Extra cost", "Patterns", ""]]
    rows += [
        [
            str(point.plan.object_count),
            format_length(point.plan.cost),
            format_length(point.plan.cost - least),
            str(point.plan.pattern_count),
            "optimal" if point.patterns_optimal else f"lower bound {point.pattern_bound}",
        ]
        for point in frontier
    ]
    timed_out = any(point.timed_out for point in frontier)
    note = ["", "The time limit cut the search short."] if timed_out else []
    return "\n".join([*columns(rows), *note])
