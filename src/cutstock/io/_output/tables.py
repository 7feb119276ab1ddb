"""The tables that are written: a plan by pattern, the next job's orders, and a rack."""

from collections.abc import Iterator, Sequence
from typing import Any

from cutstock._model import Frontier, Inventory, Length, format_length, to_length
from cutstock._model.units import convert
from cutstock._report.spreadsheet import TableRows
from cutstock._report.wording import Planned, Result, names_of, plan_of, uncut_of
from cutstock.io._errors import invalid
from cutstock.io._output.rows import OutputRow, cut_rows, item_rows, tabulated, with_plain_lengths
from cutstock.io._tables.finding.remarks import is_added_total
from cutstock.io._tables.headings import Role, heading_of
from cutstock.io._tables.own_form import escaped, quoted
from cutstock.io._words import plain

_LARGEST_EXACT = 10**12
_MERE_TAGS = {Role.LABEL, Role.POSITION, Role.HARMLESS}
_CUT_COLUMNS = (
    *("problem", "pattern", "frequency", "stock_length", "stock_label"),
    *("label", "length", "unit", "pieces", "surplus"),
)


def _cut_rows(result: Planned, **about: object) -> Iterator[OutputRow]:
    problem = plan_of(result).problem
    about |= {"problem": problem.label, "unit": problem.unit}
    yield from (OutputRow(row.cells | about, row.tags) for row in cut_rows(plan_of(result)))
    for cells, tags, _ in item_rows(uncut_of(result)):
        left = {"pieces": 0, "surplus": 0, "uncut": cells["demand"]}
        yield OutputRow(cells | about | left, tags)


def cut_table(results: Sequence[Result]) -> tuple[list[str], TableRows]:
    """The same columns for every plan, two more where the rows call for them, and the tags."""
    rows: list[OutputRow] = []
    for result in results:
        if isinstance(result, Frontier):
            rows += (row for at, each in enumerate(result, 1) for row in _cut_rows(each, point=at))
        else:
            rows += _cut_rows(result)
    optional = "point", "uncut"
    more = [column for column in optional if any(column in row.cells for row in rows)]
    return tabulated([*_CUT_COLUMNS, *more], rows, reserved=optional)


def _material(name: str) -> str:
    return quoted(name) if is_added_total(name) else escaped(name)


def _own_heading(tag: str) -> str:
    """A tag's name, with `tag_` before it if the readers would give its column a role."""
    return tag if _tag_heading(tag) == tag else escaped(f"tag_{tag}")


def order_table(results: Sequence[Planned]) -> tuple[list[str], TableRows]:
    """Uncut items under the headings that the readers know for our own."""
    left = [result for result in results if uncut_of(result)]
    units = list(dict.fromkeys(plan_of(result).problem.unit for result in left)) or [""]
    if len(units) > 1 and "" in units:
        raise invalid("value", "must all state a unit, or none, to share a cut list", units)
    length = f"length ({escaped(units[0])})" if units[0] else "length"
    rows = []
    for name, result in zip(names_of(results), results, strict=True):
        problem = plan_of(result).problem
        # Problems with no material are kept apart all the same: they may not share a bar.
        material = _material(problem.material or name)
        for item in uncut_of(result):
            cells = {
                "material": material,
                length: convert(item.length, problem.unit, units[0]),
                "quantity": item.demand,
                "label": escaped(item.label),
                "max_surplus": "any" if item.max_surplus is None else item.max_surplus,
                "surplus_value": item.surplus_value,
            }
            tags = {_own_heading(tag): escaped(text) for tag, text in item.tags.items()}
            rows.append(OutputRow(cells, tags))
    optional = "max_surplus", "surplus_value"
    more = [name for name in optional if any(row.cells[name] not in (0, "any") for row in rows)]
    with_plain_lengths(rows, "surplus_value")
    notations = {plan_of(result).problem.notation for result in left} - {"decimal"}
    if notations and units[0] == "in":  # So that tomorrow's job is printed as today's was.
        for row in rows:
            row.cells[length] = format_length(row.cells[length], min(notations))
    else:
        with_plain_lengths(rows, length)
    return tabulated(["material", length, "quantity", "label", *more], rows, (*optional, "length"))


def _exact(number: Length | None) -> int | float | str | None:
    """A number as a spreadsheet holds it, or as text where it would be rounded."""
    if number is None or (isinstance(number, int) and number < _LARGEST_EXACT):
        return number
    is_float = 1 / _LARGEST_EXACT < number < _LARGEST_EXACT and to_length(float(number)) == number
    return float(number) if is_float else format_length(number)


def _tag_heading(name: str) -> str:
    """A tag's name, in quotation marks if it would be taken for more than that."""
    is_mere = set(heading_of(name).ranks) <= _MERE_TAGS and plain(name) != "label"
    is_plain = is_mere and name[:1].isalpha() and not name.startswith("tag_")
    return escaped(name) if is_plain else quoted(name)


def rack_table(inventory: Inventory) -> tuple[list[str], list[dict[str, Any]]]:
    """The headings and the rows of a table that is read back as exactly this inventory."""
    length = f"length ({escaped(inventory.unit)})" if inventory.unit else "length"
    rows: list[dict[str, Any]] = []
    for name, lots in inventory.items():
        rows += [] if lots else [{"material": _material(name), "quantity": 0}]
        rows += (
            {
                "material": _material(name),
                length: _exact(lot.length),
                "quantity": _exact(lot.available),
                "cost": _exact(lot.cost),
                "label": escaped(lot.label),
                **{_tag_heading(tag): escaped(text) or '""' for tag, text in lot.tags.items()},
            }
            for lot in lots
        )
    headings = ["material", length, "quantity", "cost", "label"]
    return list(dict.fromkeys([*headings, *(name for row in rows for name in row)])), rows
