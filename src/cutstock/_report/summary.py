"""A job at a glance: what to buy and fetch, what it costs and yields, and what goes back."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cutstock._model import Item, Stock
from cutstock._model.objects import offcut_lots
from cutstock._report.pieces import piece_count
from cutstock._report.wording import (
    Planned,
    Style,
    Words,
    is_priced,
    money,
    names_of,
    percent,
    plan_of,
    tags_in_words,
    uncut_of,
    waste_share,
)

MATERIAL, LABEL, SOURCES = "Material", "Label", "From patterns"
WORD_COLUMNS = {MATERIAL, LABEL, SOURCES}

_UNCUT, _BUY, _FETCH, _KEEP = "Not cut", "To buy", "To fetch from the rack", "Back on the rack"
_TO_BUY = "Of that, to buy"

_TextRow = dict[str, str]


class TextTable(NamedTuple):
    """Rows of text under a title, for a terminal or a page. All rows have the same keys."""

    title: str
    rows: Sequence[_TextRow]

    @property
    def columns(self) -> list[str]:
        """Those that are not empty."""
        return [column for column in self.rows[0] if any(row[column] for row in self.rows)]


def described(value: Item | Stock) -> str:
    """A label, and then the tags."""
    return " · ".join(filter(None, [value.label, tags_in_words(value.tags)]))


def summary_tables(results: Sequence[Planned], style: Style) -> list[TextTable]:
    """The totals of each material, and then the lists of all."""
    plans, names = list(map(plan_of, results)), names_of(results)
    rows = [_totals(name, [result], style) for name, result in zip(names, results, strict=True)]
    total = _totals("Total", results, style)
    if total[_TO_BUY] == total["Cost"]:
        for row in *rows, total:
            del row[_TO_BUY]
    title = "Materials"
    if total["Cost"] and not all(is_priced(plan.problem) for plan in plans if plan.runs):
        title += " (the cost leaves out those without a price)"
    return [TextTable(title, [*rows, total]), *list_tables(results, names, style)]


def list_tables(results: Sequence[Planned], names: Sequence[str], style: Style) -> list[TextTable]:
    """What is not cut, what is bought or fetched, and the offcuts. Empty lists are left out."""
    lists: dict[str, list[_TextRow]] = {title: [] for title in (_UNCUT, _BUY, _FETCH, _KEEP)}
    for name, result in zip(names, results, strict=True):
        for title, row in _listed(result, style):
            lists[title].append({MATERIAL: name, **row})
    return [TextTable(title, rows) for title, rows in lists.items() if rows]


def _totals(name: str, results: Sequence[Planned], style: Style) -> _TextRow:
    plans = list(map(plan_of, results))
    priced = [plan for plan in plans if is_priced(plan.problem)]
    used = [pair for plan in priced for pair in plan.stock_used.items()]
    bought = [lot.unit_cost * count for lot, count in used if lot.available is None]
    uncut = sum(item.demand for result in results for item in uncut_of(result))
    return {
        MATERIAL: name,
        style.objects_heading: str(sum(plan.object_count for plan in plans)),
        "Patterns": str(sum(plan.pattern_count for plan in plans)),
        "Pieces": str(piece_count(plans)),
        "Not cut": str(uncut or ""),
        "Yield": percent(1 - waste_share(plans)) if any(plan.runs for plan in plans) else "",
        "Cost": money(sum(plan.stock_cost for plan in priced)) if priced else "",
        _TO_BUY: money(sum(bought)) if priced else "",
    }


def _listed(result: Planned, style: Style) -> Iterator[tuple[str, _TextRow]]:
    plan = plan_of(result)
    words = Words(plan.problem)

    def row(noun: str, count: int, value: Item | Stock, cost: str = "") -> _TextRow:
        length = words.measure(value.length)
        return {noun: str(count), "Length": length, "Cost": cost, LABEL: described(value)}

    for item in uncut_of(result):
        yield _UNCUT, row("Pieces", item.demand, item)
    priced = is_priced(plan.problem)
    for lot, count in plan.stock_used.items():
        cost = money(lot.unit_cost * count) if priced else ""
        title = _BUY if lot.available is None else _FETCH
        yield title, row(style.objects_heading, count, lot, cost)
    offcuts: Counter[Stock] = Counter()
    for lot in offcut_lots(plan.problem, plan.runs):
        offcuts[Stock(lot.length, label=lot.label, tags=lot.tags)] += lot.available or 0
    for lot in sorted(offcuts, key=lambda lot: -lot.length):
        yield _KEEP, row("Offcuts", offcuts[lot], lot)
