"""Making problems of what a file holds and the stock and machine that the caller gives."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from cutstock._model import (
    InvalidProblemError,
    Item,
    Length,
    LengthLike,
    Machine,
    Problem,
    Stock,
    to_length,
)
from cutstock._model.numbers import shown
from cutstock.io._errors import Option, ReadError
from cutstock.io._measures import Measure, convert, length_in, plain, unit_named
from cutstock.io._options import Settings, settings_from

OneStock: TypeAlias = Stock | LengthLike | Mapping[str, Any]
StockArgument: TypeAlias = OneStock | Iterable[OneStock] | None
MachineArgument: TypeAlias = Machine | Mapping[str, Any] | None
Fields: TypeAlias = dict[str, Any]
"""The arguments of a stock or a machine. A length that still has its unit is a `Measure`."""

_LENGTH_FIELDS = ("length", "kerf", "trim", "min_used", "min_offcut")
_NAMED_MATERIALS = 8
_log = logging.getLogger("cutstock.io")


def fields_of(value: Stock | Machine) -> Fields:
    """The arguments that build a value."""
    return attrs.asdict(value, recurse=False)


@attrs.frozen(kw_only=True)
class Draft:
    """What a file says about one material. It may lack a stock."""

    items: Sequence[Item]
    stocks: Sequence[Fields] = ()
    machine: Fields = attrs.Factory(dict)
    label: str = ""
    unit: str = ""
    stores_surplus: bool = False
    notes: Sequence[str] = ()


def draft_of(problem: Problem, *, stores_surplus: bool = False) -> Draft:
    """A whole problem, open to the caller's changes."""
    return Draft(
        items=problem.items,
        stocks=[fields_of(stock) for stock in problem.stocks],
        machine=fields_of(problem.machine),
        label=problem.label,
        unit=problem.unit,
        stores_surplus=stores_surplus,
    )


@attrs.frozen
class Order:
    """A problem that was read, whether its file has surplus limits, and what was set aside."""

    problem: Problem
    stores_surplus: bool
    notes: tuple[str, ...]


def _given_number(text: str, name: str, settings: Settings) -> Length | Measure | str:
    """Text from the caller, in which a point is a decimal point unless `decimal` says not."""
    if not (measure := length_in(text)):
        return text  # The constructor will say what is wrong with it.
    if measure.is_ambiguous and "," in text and not settings.decimal:
        raise InvalidProblemError(
            f"{name} {shown(text)} may be {shown(measure.with_point)} or "
            f"{shown(measure.with_comma)}; write it without the comma"
        )
    number = measure.value(settings.decimal or ".")
    if not measure.unit:
        return number
    return Measure(number, number, measure.unit) if name in _LENGTH_FIELDS else text


def _given_fields(kind: type[Stock | Machine], given: object, settings: Settings) -> Fields:
    owner = kind.__name__.lower()
    if isinstance(given, Stock | Machine) and isinstance(given, kind):
        return fields_of(given)
    if not isinstance(given, Mapping):
        if kind is Machine:
            raise InvalidProblemError(f"machine must be a Machine or a mapping, got {shown(given)}")
        given = {"length": given}
    names = attrs.fields_dict(kind)
    fields: Fields = {"length": None} if kind is Stock else {}
    for name, value in given.items():
        if name not in names:
            known = ", ".join(names)
            raise InvalidProblemError(f"{owner} has no field {shown(name)}; it has {known}")
        fields[name] = value
        if isinstance(value, str) and name != "label":
            fields[name] = _given_number(value, name, settings)
    # Built once now, so that a bad argument is not blamed on the file.
    kind(**{name: _without_unit(value) for name, value in fields.items()})
    return fields


def _without_unit(value: Any) -> Any:
    return value.value() if isinstance(value, Measure) else value


def _converted(fields: Fields, unit: str, owner: str) -> Fields:
    converted = dict(fields)
    for name, value in fields.items():
        if isinstance(value, Measure):
            if not (target := unit_named(unit)):
                fault = f"the {owner}'s {name} is in {value.unit}, but the lengths"
                if unit:
                    raise ReadError(f"{fault} are in {shown(unit)}; give it as a bare number")
                raise ReadError(f"{fault} have no unit; name theirs with ", Option("unit"))
            converted[name] = convert(value.value(), value.unit, target)
    return converted


def _longest(stocks: Sequence[Fields], unit: str) -> Length | None:
    if not unit and any(isinstance(stock["length"], Measure) for stock in stocks):
        return None
    lengths = (to_length(_converted(stock, unit, "stock")["length"]) for stock in stocks)
    return max(lengths, default=None)


def _unit_by_fit(items: Sequence[Item], stocks: Sequence[Fields]) -> str:
    """The unit of bare lengths, if a stock that has a unit leaves no doubt about it.

    Pieces that fill a tenth of the stock in millimetres would not fit in any larger unit. Feet and
    centimetres prove nothing, since the pieces may well be in inches and millimetres.
    """
    lengths = [stock["length"] for stock in stocks]
    if items and lengths and all(isinstance(length, Measure) for length in lengths):
        piece = max(item.length for item in items)
        for unit in ("mm", lengths[0].unit):
            longest = _longest(stocks, unit)
            if unit in ("mm", "m", "in") and longest and piece <= longest < 10 * piece:
                return unit
    return ""


def material_key(name: str) -> str:
    """What is the same in `RHS 40x40` and `rhs 40 X 40`."""
    return plain(name).replace(" x ", "x")


def _materials(labels: Sequence[str]) -> str:
    more = ", ..." if len(labels) > _NAMED_MATERIALS else ""
    return ", ".join(map(shown, labels[:_NAMED_MATERIALS])) + more


def only_problem(orders: Sequence[Order], plural: str) -> Problem:
    """The problem of a file that must hold one; `plural` names the function for several."""
    if len(orders) > 1:
        labels = [order.problem.label for order in orders]
        raise ReadError(
            f"it holds {len(orders)} materials ({_materials(labels)}), which cannot share stock; "
            f"read them all with {plural}, or choose one with ",
            Option("material", labels[0]),
        )
    return orders[0].problem


class Request:
    """All that a caller says, checked before any file is opened."""

    def __init__(
        self, stock: StockArgument, machine: MachineArgument, options: Mapping[str, object]
    ) -> None:
        self.settings = settings = settings_from(options)
        is_one = isinstance(stock, str | bytes | Mapping) or not isinstance(stock, Iterable)
        given: Any = [] if stock is None else [stock] if is_one else stock
        self.stocks = [_given_fields(Stock, each, settings) for each in given]
        self.machine = {} if machine is None else _given_fields(Machine, machine, settings)

    def longest_stock(self, unit: str) -> Length | None:
        """The longest stock that the caller gives, if it can be told in a unit."""
        return _longest(self.stocks, unit)

    def orders(self, drafts: Sequence[Draft]) -> list[Order]:
        """A problem for each material that is wanted."""
        if (wanted := self.settings.material) is not None:
            labels = [draft.label for draft in drafts]
            key = material_key(wanted)
            drafts = [draft for draft in drafts if material_key(draft.label) == key]
            if not drafts:
                found = _materials(labels) if any(labels) else "no named material"
                raise ReadError(f"it has no material {shown(wanted)}; it has {found}")
        unit = self.settings.unit
        notes: tuple[str, ...] = ()
        if not unit and not drafts[0].unit:
            items = [item for draft in drafts for item in draft.items]
            if unit := _unit_by_fit(items, self.stocks or drafts[0].stocks):
                notes = (f"the lengths have no unit; to judge by the stock, they are in {unit}",)
        orders = [self._order(draft, unit, notes) for draft in drafts]
        for note in dict.fromkeys(note for order in orders for note in order.notes):
            _log.info("%s", note)
        return orders

    def _order(self, draft: Draft, unit: str, notes: tuple[str, ...]) -> Order:
        if draft.unit and self.settings.unit not in ("", unit_named(draft.unit)):
            raise ReadError(f"it is stored in {shown(draft.unit)}; leave out ", Option("unit"))
        if not (stocks := self.stocks or draft.stocks):
            raise ReadError("it names no stock length; give one with ", Option("stock"))
        unit = draft.unit or unit
        machine = draft.machine | self.machine
        if not unit and "kerf" not in self.machine and isinstance(machine.get("kerf"), Measure):
            del machine["kerf"]
            notes += ("the file's kerf is not used, since it has a unit and the lengths have none",)
        problem = Problem(
            draft.items,
            [Stock(**_converted(stock, unit, "stock")) for stock in stocks],
            machine=Machine(**_converted(machine, unit, "machine")),
            label=draft.label,
            unit=unit,
        )
        return Order(problem, draft.stores_surplus, (*draft.notes, *notes))
