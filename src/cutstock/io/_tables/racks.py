"""A table to an inventory."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

import attrs

from cutstock._model import Inventory, Length, Stock
from cutstock._model.units import convert
from cutstock.io._errors import Option, ReadError, at
from cutstock.io._reading import Reading
from cutstock.io._request import Request
from cutstock.io._sources.grid import Blank, Row, Table
from cutstock.io._sources.measures import count_in, length_in, price_in
from cutstock.io._tables.headings import LIKELY, SURE, Role, heading_of
from cutstock.io._tables.roles.column import is_unlimited
from cutstock.io._tables.rows.lines import Lines, lines_in
from cutstock.io._words import Word, mentioning


def _cost(lines: Lines, row: Row, length: Length) -> Length | None:
    """The cost of one object, from a price that may be for a metre or a foot."""
    price = lines.number(row, Role.COST, price_in, "a price such as 42.50")
    if not price or not (per := lines.columns.roles[Role.COST][0].heading.unit):
        return price.value() if price else None
    if not lines.unit:
        fault = f"the prices are for one {per}, but the lengths have no unit; name theirs with "
        raise lines.columns.refusal(fault, Option("unit"))
    return price.value() * convert(length, lines.unit, per)


def _inventory(lines: Lines, stocks: Iterable[tuple[Row, str, Stock]]) -> Inventory:
    by_material: dict[str, list[Stock]] = defaultdict(list)
    for row, name, stock in stocks:
        own = by_material[name]
        if own and (own[0].cost is None) != (stock.cost is None) and not lines.columns.form:
            raise lines.table.refusal(
                row,
                "a cost is given for some stock of this material, but not for all; write 0 for "
                "what is free, such as a remnant",
                column=lines.columns.one(Role.COST),
            )
        own.append(stock)
    return Inventory(by_material, unit=lines.unit)


def _cell_name(column: int, row: int) -> str:
    """As a spreadsheet has it: B3."""
    letters = ""
    while column >= 0:
        column, letters = column // 26 - 1, chr(ord("A") + column % 26) + letters
    return f"{letters}{row}"


def _check_truly_empty(table: Table, rows: Sequence[Row], column: int | None) -> None:
    """Only a count that is truly empty means no limit, and not one that merely looks so."""
    if column is None:
        return
    empty = [row for row in rows if not row.cell(column)]
    empty = [row for row in empty if not (row.text(column) and is_unlimited(row.text(column)))]
    blank = (row.number for row in empty if type(row.cell(column)) is Blank)
    faults = dict.fromkeys(blank, "a formula that gives nothing")
    numbers = [row.number for row in empty]
    for left, right, top, bottom in table.spans:
        first = bisect_left(numbers, top)
        if left <= column <= right and first < len(numbers) and numbers[first] <= bottom:
            faults[numbers[first]] = f"merged with {_cell_name(left, top)}"
    for row in (row for row in empty if row.number in faults):
        raise table.refusal(
            row,
            f"the quantity, cell {_cell_name(column, row.number)}, is {faults[row.number]}; give "
            "this stock a count of its own, or for no limit, an empty cell or the word 'unlimited'",
            column=column,
        )


def stock_beside_orders(lines: Lines) -> Inventory | None:
    """The stock in a cut list's own column. Rows that repeat a stock speak of the same one."""
    if (column := lines.columns.one(Role.STOCK)) is None:
        return None
    unit = column.heading.unit
    found: dict[tuple[str, Length], tuple[Row, str, Stock]] = {}
    for row, material in zip(lines.rows, lines.materials, strict=True):
        if not (measure := lines.number(row, Role.STOCK, length_in, "a length")):
            continue
        if (measure.unit or unit) and not lines.unit:
            fault = "the stock has a unit, but the lengths have none; name theirs with "
            raise lines.table.refusal(row, fault, Option("unit"), column=column)
        length = convert(measure.value(), measure.unit or unit or lines.column_unit, lines.unit)
        count = lines.number(row, Role.ON_HAND, count_in, "a whole number")
        with at(lines.table.place(row), line=row.number or None, column=column + 1):
            cost = _cost(lines, row, length)
            stock = Stock(length, cost=cost, available=count and int(count.value()))
        first, _, twin = found.setdefault((material.name, length), (row, material.name, stock))
        if twin != stock and stock != Stock(length):
            fault = f"it gives the stock another count or cost than {lines.table.place(first)} does"
            raise lines.table.refusal(row, fault, column=column)
    firsts = [row for row, _, _ in found.values()]
    _check_truly_empty(lines.table, firsts, lines.columns.one(Role.ON_HAND))
    return _inventory(lines, found.values()) if found else None


def _remark_on_counts(lines: Lines, names: Sequence[str]) -> None:
    columns = lines.columns
    if "" in names and any(names):
        columns.notes.append("the stock with no material serves each that has no unlimited stock")
    for column in columns.headed(Role.COST):
        columns.notes.append(f"{column.name} is not taken for the cost of one object")
    if columns.amount is None and lines.rows:
        texts = {*lines.labels, lines.table.sheet or "", columns.length.title}
        repeats = len(set(zip(names, lines.sizes, strict=True))) < len(names)
        is_by_bar = repeats or mentioning(texts, {Word.REMNANT}) or any(lines.tags)
        (columns.warnings if is_by_bar else columns.notes).append(
            "it has no column of quantities, so there is no limit on any length"
        )


def _lists_orders_too(table: Table, request: Request) -> bool:
    """Whether a table is a cut list with a column of stock lengths."""
    for row in table.rows[:20]:
        ranks = [heading_of(cell).ranks for cell in row.cells]
        has_stock = any(each.get(Role.STOCK) == SURE for each in ranks)
        if has_stock and any(each.get(Role.LENGTH, LIKELY + 1) <= LIKELY for each in ranks):
            return Role.LENGTH not in request.columns
    return False


def inventory_in(table: Table, request: Request) -> tuple[Inventory, Reading]:
    """The stock in a table."""
    if _lists_orders_too(table, request) or request.columns.get(Role.STOCK):
        lines = lines_in(table, request)
        if not (inventory := stock_beside_orders(lines)):
            raise ReadError("its column of stock lengths is empty")
        lines.columns.notes.append("it is taken for a cut list, and only its stock is read")
        return inventory, lines.account()
    lines = lines_in(table, request, is_stock=True)
    columns = lines.columns
    names = [material.name for material in lines.materials]
    _check_truly_empty(table, lines.rows, columns.amount)
    _remark_on_counts(lines, names)
    stocks = []
    for row, name, size, count, label, tags in zip(
        lines.rows, names, lines.sizes, lines.counts, lines.labels, lines.tags, strict=True
    ):
        count = None if columns.amount is None else count
        cost = _cost(lines, row, size)
        with at(table.place(row), line=row.number or None):
            stock = Stock(size, cost=cost, available=count, label=label, tags=tags)
        stocks.append((row, name, stock))
    inventory = _inventory(lines, stocks)
    if columns.form == "rack":
        listed = (columns.text(r.cell(0)) for r in columns.below if r.cell(2) == "0")
        inventory = Inventory(dict.fromkeys(listed, ()) | dict(inventory), unit=inventory.unit)
    return inventory, lines.account()


def joined_inventories(inventories: Sequence[Inventory]) -> Inventory:
    """Several as one, in the unit of the first."""
    unit = inventories[0].unit
    if any(bool(each.unit) != bool(unit) for each in inventories):
        fault = "some of its stock has a unit and some has none; name it with "
        raise ReadError(fault, Option("unit"))
    stocks: dict[str, list[Stock]] = defaultdict(list)
    for inventory in inventories:
        for name, lots in inventory.items():
            stocks[name] += (
                attrs.evolve(lot, length=convert(lot.length, inventory.unit, unit)) for lot in lots
            )
    return Inventory(stocks, unit=unit)
