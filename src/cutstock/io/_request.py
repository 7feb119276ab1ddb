"""The two things that a problem is made of: what the caller gives, and what a file holds."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from cutstock._model import (
    InvalidProblemError,
    Inventory,
    Item,
    Length,
    LengthLike,
    Machine,
    Notation,
    Problem,
    Stock,
    to_length,
)
from cutstock._model.limits import MAX_COUNT
from cutstock._model.numbers import brief_repr, to_share
from cutstock._model.units import convert
from cutstock.io._errors import Option, ReadError, invalid
from cutstock.io._options import Settings, surplus_rule
from cutstock.io._reading import Reading
from cutstock.io._roll_checks import Winding
from cutstock.io._sources.measures import Measure, length_in, unit_named
from cutstock.io._tables.names import Material

OneStock: TypeAlias = Stock | LengthLike | Mapping[str, Any]
"""A `Stock`, a mapping of its arguments, or a length. Text such as `"6 m"` may carry a unit."""

StockArgument: TypeAlias = Inventory | OneStock | Iterable[OneStock] | None
"""The stock for a reader: one or several for every material, an inventory, or the file's own."""

MachineArgument: TypeAlias = Machine | Mapping[str, Any] | None
"""A `Machine`, which replaces the file's, or a mapping of the arguments to change."""

Keywords: TypeAlias = dict[str, Any]
"""The arguments of a stock or a machine. A length that still has its unit is a `Measure`."""

MACHINE_LENGTHS = [field.name for field in attrs.fields(Machine) if field.metadata["is_length"]]
_SEVERAL_LENGTHS = re.compile(
    r"""[1-9][0-9]+,[1-9][0-9]{3,}\D* | [1-9][0-9]{3,},[1-9][0-9]{2}\D*  # 6000,4000 and 6000,900
    | (?![0-9]{1,3}(?:,[0-9]{3})+\b)(?:[0-9][^,]*,){2,}[^,]*  # 8,10,12
    | [^,]*[^0-9,],\s?[0-9][^,]* | [^,]+,\s[0-9][^,]*  # 6m,4m and 60, 40
    """,
    re.VERBOSE,
)


@attrs.frozen(kw_only=True, eq=False)
class OrderDraft:
    """What a file says about one material. It may lack a stock.

    Attributes:
        items: Gives the items from the longest stock's length, which orders by weight need.
        longest: The longest piece.
        object_weight: That of a full object, if the order is by weight and so depends on the stock.
        windings: The length and the core of its rolls, as far as the file gives them.
        stored: The problem, if the file holds a whole one.
    """

    items: Callable[[Length], Sequence[Item]]
    longest: Length
    stocks: Sequence[Keywords] = ()
    machine: Keywords = attrs.Factory(dict)
    material: Material = attrs.Factory(Material)
    unit: str = ""
    notation: Notation = "decimal"
    stores_surplus: bool = False
    object_weight: Measure | None = None
    windings: Sequence[Winding] = ()
    stored: Problem | None = None


def draft_of(problem: Problem, *, stores_surplus: bool = False) -> OrderDraft:
    """A whole problem, open to the caller's changes."""
    name = problem.material or problem.label
    return OrderDraft(
        items=lambda _: problem.items,
        longest=max((item.length for item in problem.items), default=0),
        stocks=[attrs.asdict(stock, recurse=False) for stock in problem.lots],
        machine=attrs.asdict(problem.machine, recurse=False),
        material=Material(name, problem.label, name),
        unit=problem.unit,
        notation=problem.notation,
        stores_surplus=stores_surplus,
        stored=problem,
    )


@attrs.frozen
class OrderFile:
    """What a file or some rows hold: a draft for each material, and how they were read.

    The reading has no problems yet, but any stock that they list. `kerf_warnings` gives what there
    is to say about cutting them with a kerf, in a unit.
    """

    drafts: Sequence[OrderDraft]
    reading: Reading = attrs.field(default=Reading(problems=()))
    path: str | None = None
    kerf_warnings: Callable[[Length, str], Sequence[str]] = lambda kerf, unit: ()


def _given_number(text: str, name: str, settings: Settings) -> Length | Measure | str:
    """Text from the caller, in which a point is a decimal point unless `decimal` says not."""
    if name == "length" and _SEVERAL_LENGTHS.fullmatch(text.strip()):
        raise InvalidProblemError(
            f"stock {brief_repr(text)} looks like several lengths; give each as a stock of its "
            "own, or if it is one, write it with a decimal point",
            field="stock",
            value=text,
        )
    if not (measure := length_in(text)):
        return text  # The constructor will say what is wrong with it.
    if measure.is_ambiguous and "," in text and not settings.decimal:
        raise InvalidProblemError(
            f"{name} {brief_repr(text)} may be {brief_repr(measure.with_point)} or "
            f"{brief_repr(measure.with_comma)}; write it without the comma"
            + (", and give each of several as a stock of its own" if name == "length" else ""),
            field=name,
            value=text,
        )
    number = measure.value(settings.decimal or ".")
    if not measure.unit:
        return number
    return Measure(number, number, measure.unit) if name in ("length", *MACHINE_LENGTHS) else text


def _given_fields(kind: type[Stock | Machine], given: object, settings: Settings) -> Keywords:
    owner = kind.__name__.lower()
    if isinstance(given, Stock | Machine) and isinstance(given, kind):
        return attrs.asdict(given, recurse=False)
    if not isinstance(given, Mapping):
        if kind is Machine:
            raise invalid("machine", "must be a Machine or a mapping", given)
        given = {"length": given}
    names = attrs.fields_dict(kind)
    fields: Keywords = {"length": None} if kind is Stock else {}
    for name, value in given.items():
        if name not in names:
            known = ", ".join(names)
            fault = f"{owner} has no field {brief_repr(name)}; it has {known}"
            raise InvalidProblemError(fault, field=owner, value=name)
        fields[name] = value
        if isinstance(value, str) and name != "label":
            fields[name] = _given_number(value, name, settings)
    # Built once now, so that a bad argument is not blamed on the file.
    bare: Keywords = {name: x.value() if type(x) is Measure else x for name, x in fields.items()}
    kind(**bare)
    return fields


def converted(fields: Keywords, unit: str, owner: str) -> Keywords:
    """The keywords, with lengths that are all bare numbers in a unit."""
    result = dict(fields)
    for name, value in fields.items():
        if isinstance(value, Measure):
            if not (target := unit_named(unit)):
                fault = f"the {owner}'s {name} is in {value.unit}, but the lengths"
                if unit:
                    raise ReadError(f"{fault} are in {brief_repr(unit)}; give it as a bare number")
                raise ReadError(f"{fault} have no unit; name theirs with ", Option("unit"))
            result[name] = convert(value.value(), value.unit, target)
    return result


def lengths_of(inventory: Inventory, materials: Iterable[str]) -> list[Keywords]:
    """The lengths of some materials' stock, in the inventory's unit if that can be converted."""
    unit = unit_named(inventory.unit)
    lengths = (lot.length for name in materials for lot in inventory.get(name, ()))
    return [{"length": Measure(each, each, unit) if unit else each} for each in lengths]


def longest_of(stocks: Sequence[Keywords], unit: str) -> Length | None:
    """The longest of some stocks, if it can be told in a unit."""
    if not unit and any(isinstance(stock["length"], Measure) for stock in stocks):
        return None
    lengths = (to_length(converted(stock, unit, "stock")["length"]) for stock in stocks)
    return max(lengths, default=None)


class Request(Settings):
    """All that a caller says, checked before any file is opened."""

    def __init__(
        self,
        options: Mapping[str, object],
        stock: StockArgument = None,
        machine: MachineArgument = None,
        offcut_value: LengthLike | None = None,
        surplus: int | str | None = None,
        surplus_value: LengthLike = 0,
        *,
        keep_columns: bool = False,
    ) -> None:
        self.surplus = surplus_rule(surplus)
        super().__init__(options)
        self.inventory = stock if isinstance(stock, Inventory) else None
        is_one = isinstance(stock, str | bytes | Mapping) or not isinstance(stock, Iterable)
        given: Any = [stock] if is_one else stock
        is_listed = stock is not None and self.inventory is None
        self.stocks = [_given_fields(Stock, each, self) for each in given] if is_listed else []
        self.machine = {} if machine is None else _given_fields(Machine, machine, self)
        self.offcut_value = None if offcut_value is None else to_share(offcut_value, "offcut_value")
        self.surplus_value = to_share(surplus_value, "surplus_value")
        self.keep_columns = keep_columns

    @property
    def has_stock(self) -> bool:
        return bool(self.stocks) or self.inventory is not None

    @property
    def units(self) -> set[str]:
        """The units in which the caller speaks."""
        lengths = (stock["length"] for stock in self.stocks)
        units = {length.unit for length in lengths if isinstance(length, Measure)}
        return {*units, self.unit, self.inventory.unit if self.inventory else ""} - {""}

    def longest_stock(self, unit: str) -> Length | None:
        """The longest stock that the caller gives, if it can be told in a unit."""
        rack = self.inventory
        return longest_of(self.stocks if rack is None else lengths_of(rack, rack), unit)

    def for_stock(self) -> "Request":
        """The options that hold for a table of stock as they do for the orders."""
        return Request({"unit": self.unit, "decimal": self.decimal})

    def with_surplus(self, problem: Problem, *, is_stored: bool) -> Problem:
        """The problem under the rule for surplus, or else with the limits that its file stores.

        A filler keeps the limit that its file gives it, unless no surplus is allowed at all.
        """
        rule, value = self.surplus, self.surplus_value

        def changed(item: Item) -> Item:
            limit = item.max_surplus if is_stored else 0
            if rule and not (item.surplus_value and not item.demand and rule(MAX_COUNT) != 0):
                limit = rule(item.demand)
            share = 0 if limit is None else item.surplus_value or (value if limit else 0)
            if (limit, share) == (item.max_surplus, item.surplus_value):
                return item
            return attrs.evolve(item, max_surplus=limit, surplus_value=share)

        return attrs.evolve(problem, items=list(map(changed, problem.items)))
