"""A table to the items of each material."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, partial
from operator import attrgetter

import attrs

from cutstock._model import InvalidProblemError, Item, Length
from cutstock._model.tags import NO_TAGS
from cutstock.io._errors import located
from cutstock.io._reading import first_of
from cutstock.io._request import Keywords, OrderDraft, OrderFile, Request
from cutstock.io._sources.grid import Table
from cutstock.io._sources.measures import Measure
from cutstock.io._tables.finding.sheets import names_stock_list
from cutstock.io._tables.headings import Role
from cutstock.io._tables.names import Material
from cutstock.io._tables.racks import stock_beside_orders
from cutstock.io._tables.rows.amounts import BEYOND_A_QUANTITY, SURPLUS_LIMITS, Amounts
from cutstock.io._tables.rows.lines import Lines, few, lines_in
from cutstock.io._tables.rows.mitres import mitre_warnings
from cutstock.io._tables.rows.rolls import windings_of
from cutstock.io._words import Word, mentions

_MOST_JOINED_TEXTS = 5
_ALIKE = attrgetter("length", "label", "demand", "max_surplus", "surplus_value")


def _stated(lines: Lines) -> tuple[list[Keywords], Keywords]:
    """The stocks and the kerf that the file states and the caller does not."""
    request, table = lines.columns.request, lines.table
    stocks: list[Keywords] = []
    machine: Keywords = {}
    notes = []
    for row, name, measure in lines.facts:
        is_replaced = request.has_stock if name == "stock" else name in request.machine
        number = lines.value(measure)
        is_in_doubt = (measure.is_ambiguous and not lines.mark) or (name == "stock" and not number)
        if is_replaced or is_in_doubt:
            reason = "another is given" if is_replaced else "its number is in doubt"
            notes.append(f"{table.place(row)}: the {name} in {row} is not used, since {reason}")
            continue
        unit = measure.unit or lines.column_unit or lines.unit
        length = Measure(number, number, unit) if unit else number
        if name == "stock":
            stocks.append({"length": length})
        else:
            machine[name] = length
        notes.append(f"{table.place(row)}: the {name} is taken from {row}")
    lines.columns.notes += few(notes)
    return stocks, machine


def _sum(pieces: Sequence[Item]) -> Item:
    """Items that differ only in their tags, as one."""
    texts: dict[str, dict[str, None]] = defaultdict(dict)
    for each in dict.fromkeys(piece.tags for piece in pieces):
        for name, text in each.items():
            texts[name][text] = None
    tags = {name: first_of(list(own), _MOST_JOINED_TEXTS) for name, own in texts.items()}
    first, count = pieces[0], len(pieces)
    limit = first.max_surplus and first.max_surplus * count
    return attrs.evolve(first, demand=first.demand * count, max_surplus=limit, tags=tags)


def _joined(pieces: Sequence[Item]) -> list[Item]:
    """Rows of one piece each, as one item for each length and label."""
    groups = defaultdict(list)
    for piece in pieces:
        groups[_ALIKE(piece)].append(piece)
    return [_sum(group) if len(group) > 1 else group[0] for group in groups.values()]


class _Items:
    """The maker of a table's items. An order by weight needs the length of its stock."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        keeps = lines.columns.request.keep_columns
        self.tags = lines.tags if keeps else [NO_TAGS] * len(lines.rows)
        self.amounts = Amounts(lines) if lines.columns.of(*BEYOND_A_QUANTITY) else None

    def __call__(self, places: Sequence[int], stock: Length) -> list[Item]:
        if self.amounts or self.lines.columns.request.material is not None:
            items = self._made(places, stock)
        else:
            items = list(map(self._all.__getitem__, places))
        return _joined(items) if self.lines.columns.amount is None else items

    @cached_property
    def _all(self) -> list[Item]:
        """Row by row is quicker than material by material."""
        return self._made(range(len(self.lines.rows)), 0)

    def _made(self, places: Sequence[int], stock: Length) -> list[Item]:
        lines, columns, items = self.lines, self.lines.columns, []
        sizes, labels, counts, tags = lines.sizes, lines.labels, lines.counts, self.tags
        try:
            for at in places:
                size, label = sizes[at], labels[at]
                demand, limit, value = (
                    self.amounts.of(lines.rows[at], Fraction(stock) / size)
                    if self.amounts
                    else (counts[at] or 0, None, 0)
                )
                item = Item(
                    size, demand, label=label, max_surplus=limit, surplus_value=value, tags=tags[at]
                )
                items.append(item)
        except InvalidProblemError as error:
            row = lines.rows[at]
            column = {"length": columns.length, "demand": columns.amount}.get(error.field or "")
            where = {"line": row.number or None, "column": None if column is None else column + 1}
            raise located(lines.table.place(row), error, **where) from None
        return items


def _notice_stock_list(lines: Lines, name: str) -> None:
    columns = lines.columns
    titles = [row.filled[0] for row in columns.above if len(row.filled) == 1]
    is_named = any(map(names_stock_list, [lines.table.sheet or "", name, *titles]))
    labels = columns.of(Role.LABEL)
    has_remnants = labels and labels[0].mostly(lambda cell: Word.REMNANT in mentions(cell))
    stock = columns.request.longest_stock(lines.unit)
    is_priced_bar = bool(columns.headed(Role.COST)) and stock in set(lines.sizes)
    if lines.rows and (is_named or has_remnants or is_priced_bar):
        columns.warnings.append("it looks like a list of stock, but is read as an order")


def _object_weight(lines: Lines) -> Measure | None:
    """The weight that turns an order by weight into pieces, with its unit as far as it is known."""
    column, full = lines.columns.one(Role.WEIGHT), lines.columns.request.object_weight
    if column is None or full is None:
        return None
    units = (each.unit for each in lines.amounts if each)
    return full.or_in(column.heading.weight_unit or next(filter(None, units), ""))


def _remark(lines: Lines) -> None:
    columns = lines.columns
    if not lines.rows:
        columns.notes.append("it has headings, but no orders")
    elif columns.request.object_weight and not columns.of(Role.WEIGHT):
        columns.notes.append("the weight of an object is not used, since no order is by weight")
    for column in columns.of(Role.TOLERANCE):
        texts = "".join([column.title, *column.cells])
        if not set(texts) & set("±+-") and not column.heading.has(Word.OVER, Word.UNDER):
            columns.notes.append(
                f"{column.name} has no sign, so it is taken to allow more than is "
                "ordered; write ±5% where less will do too"
            )


def orders_in(table: Table, request: Request, name: str = "") -> OrderFile:
    """One draft for each material in a table, in the order in which they first come.

    `name` is the file's, without its extension. It may show that the file is a list of stock.
    """
    lines = lines_in(table, request)
    _remark(lines)
    _notice_stock_list(lines, name)
    stocks, machine = _stated(lines)
    places = defaultdict(list)
    for at, identity in enumerate(map(id, lines.materials)):
        places[identity].append(at)
    items, notation = _Items(lines), lines.notation
    drafts = [
        OrderDraft(
            items=partial(items, own),
            longest=max(map(lines.sizes.__getitem__, own), default=0),
            stocks=stocks,
            machine=machine,
            material=lines.materials[own[0]] if own else Material(),
            unit=lines.unit,
            notation=notation,
            stores_surplus=bool(lines.columns.of(*SURPLUS_LIMITS)),
            object_weight=_object_weight(lines),
            windings=list(windings_of(lines.columns, lines.rows, own)),
        )
        for own in list(places.values()) or [[]]
    ]
    inventory = None if stocks else stock_beside_orders(lines)
    mitres = partial(mitre_warnings, lines.columns, lines.rows)
    reading = attrs.evolve(lines.account(), inventory=inventory)
    return OrderFile(drafts, reading, kerf_warnings=mitres)
