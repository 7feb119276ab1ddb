"""A job at a glance: what to buy and fetch, what it costs and yields, and what goes back."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cutstock._model import Item, Stock
from cutstock._model.objects import offcut_lots
from cutstock._report.pieces import piece_count
from cutstock._report.wording import View, dotted, money, percent, tags_in_words, waste_share

MATERIAL, LABEL, SOURCES = "Material", "Label", "From patterns"
WORD_COLUMNS = {MATERIAL, LABEL, SOURCES}

_UNCUT, _BUY, _FETCH, _KEEP = "Not cut", "To buy", "To fetch from the rack", "Back on the rack"
_TO_BUY = "Of that, to buy"

_TextRow = dict[str, str]


class TextTable(NamedTuple):
    """Rows of text under a title, for a terminal or a page. All rows have the same keys."""

    title: str
    rows: Sequence[_TextRow]

    def cells(self) -> list[list[str]]:
        """The headings, and then the rows. Empty columns are left out."""
        columns = [column for column in self.rows[0] if any(row[column] for row in self.rows)]
        return [columns, *([row[column] for column in columns] for row in self.rows)]


def described(value: Item | Stock) -> str:
    """A label, and then the tags."""
    return dotted(value.label, tags_in_words(value.tags))


def summary_tables(views: Sequence[View]) -> list[TextTable]:
    """The totals of each material, and then the lists of all."""
    rows, total = [_totals(view.name, [view]) for view in views], _totals("Total", views)
    if total[_TO_BUY] == total["Cost"]:
        for row in *rows, total:
            del row[_TO_BUY]
    title = "Materials"
    if total["Cost"] and not all(view.is_priced for view in views if view.plan.runs):
        title += " (the cost leaves out those without a price)"
    return [TextTable(title, [*rows, total]), *list_tables(views, named=True)]


def list_tables(views: Sequence[View], *, named: bool) -> list[TextTable]:
    """What is not cut, what is bought or fetched, and the offcuts. Empty lists are left out."""
    lists: dict[str, list[_TextRow]] = {title: [] for title in (_UNCUT, _BUY, _FETCH, _KEEP)}
    for view in views:
        for title, row in _listed(view):
            lists[title].append({MATERIAL: view.name if named else "", **row})
    return [TextTable(title, rows) for title, rows in lists.items() if rows]


def _totals(name: str, views: Sequence[View]) -> _TextRow:
    plans = [view.plan for view in views]
    priced = [view.plan for view in views if view.is_priced]
    used = [pair for plan in priced for pair in plan.stock_used.items()]
    bought = [lot.unit_cost * count for lot, count in used if lot.available is None]
    uncut = sum(item.demand for view in views for item in view.uncut)
    return {
        MATERIAL: name,
        views[0].style.objects_heading: str(sum(plan.object_count for plan in plans)),
        "Patterns": str(sum(plan.pattern_count for plan in plans)),
        "Pieces": str(piece_count(plans)),
        "Not cut": str(uncut or ""),
        "Yield": percent(1 - waste_share(plans)) if any(plan.runs for plan in plans) else "",
        "Cost": money(sum(plan.stock_cost for plan in priced)) if priced else "",
        _TO_BUY: money(sum(bought)) if priced else "",
    }


def _listed(view: View) -> Iterator[tuple[str, _TextRow]]:
    def row(noun: str, count: int, value: Item | Stock, cost: str = "") -> _TextRow:
        length = view.measure(value.length)
        return {noun: str(count), "Length": length, "Cost": cost, LABEL: described(value)}

    for item in view.uncut:
        yield _UNCUT, row("Pieces", item.demand, item)
    for lot, count in view.plan.stock_used.items():
        cost = money(lot.unit_cost * count) if view.is_priced else ""
        title = _BUY if lot.available is None else _FETCH
        yield title, row(view.style.objects_heading, count, lot, cost)
    offcuts: Counter[Stock] = Counter()
    for lot in offcut_lots(view.problem, view.plan.runs):
        offcuts[Stock(lot.length, label=lot.label, tags=lot.tags)] += lot.available or 0
    for lot in sorted(offcuts, key=lambda lot: -lot.length):
        yield _KEEP, row("Offcuts", offcuts[lot], lot)
