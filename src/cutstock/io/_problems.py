"""Making problems of what files hold and the stock and machine that the caller gives."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from cutstock._model import Inventory, Length, Machine, Problem, Stock, format_length, stock_name
from cutstock._model.inventory import check_sharing
from cutstock._model.numbers import brief_repr
from cutstock._model.units import MILLIMETRES, convert
from cutstock.io._errors import Option, ReadError, within
from cutstock.io._reading import LOGGER, Reading, first_of, log, with_notes, with_warnings
from cutstock.io._request import (
    MACHINE_LENGTHS,
    Keywords,
    OrderDraft,
    OrderFile,
    Request,
    converted,
    draft_of,
    lengths_of,
    longest_of,
)
from cutstock.io._roll_checks import Winding, check_own_weights, check_wound_alike
from cutstock.io._sources.measures import Measure, unit_named
from cutstock.io._tables.names import Material, material_key, names_in

_NAMED_MATERIALS = 8
_SMALLER_UNIT = {"cm": "mm", "dm": "mm", "m": "mm", "in": "mm", "ft": "in", "yd": "in"}


def _materials(labels: Sequence[str]) -> str:
    return first_of(list(map(brief_repr, labels)), _NAMED_MATERIALS)


def _unit_by_fit(piece: Length, notation: str, stocks: Sequence[Keywords]) -> str:
    """The unit of the longest bare piece, if a stock that has a unit leaves no doubt about it.

    Pieces that fill a tenth of the stock in millimetres would not fit in any larger unit. Feet and
    centimetres prove nothing, since the pieces may well be in inches and millimetres.
    """
    lengths = [stock["length"] for stock in stocks]
    if not piece or not lengths or not all(isinstance(length, Measure) for length in lengths):
        return ""
    for unit in ("mm", lengths[0].unit):
        longest = longest_of(stocks, unit)
        if unit in ("mm", "m", "in") and longest and piece <= longest < 10 * piece:
            return unit
    feet = longest_of(stocks, "ft") or 0
    are_no_feet = piece > feet or notation == "fraction"
    return "in" if lengths[0].unit == "ft" and are_no_feet and piece <= 12 * feet else ""


def _wanted_drafts(source: OrderFile, request: Request) -> Sequence[OrderDraft]:
    """The drafts of the material that the caller names, or all."""
    if (wanted := request.material) is None:
        return source.drafts
    key = material_key(wanted)
    for field in "name", "label", "kind":
        if found := [d for d in source.drafts if material_key(getattr(d.material, field)) == key]:
            return found
    labels = [draft.material.label for draft in source.drafts]
    with within(source.path):
        held = _materials(labels) if any(labels) else "no named material"
        raise ReadError(f"it has no material {brief_repr(wanted)}; it has {held}")


class Maker:
    """The maker of one file's problems.

    Attributes:
        drafts: Those that are wanted.
        inventory: The caller's or else the file's, if the stock comes from one.
        names: The name of each material in the inventory.
    """

    def __init__(
        self, source: OrderFile, request: Request, names: Mapping[Material, str] | None = None
    ) -> None:
        self.source, self.request = source, request
        self.account = source.reading
        self.drafts = _wanted_drafts(source, request)
        self.inventory = self.account.inventory if request.inventory is None else request.inventory
        self.names: Mapping[Material, str] = {}
        stocks = request.stocks or self.drafts[0].stocks
        with within(source.path):
            if self.inventory is not None:
                everything = (draft.material for draft in source.drafts)
                self.names = names or names_in(self.inventory, everything)
                own = [self.names[draft.material] for draft in self.drafts]
                check_sharing(self.inventory, own)
                stocks = lengths_of(self.inventory, {*own, ""})
            self.unit = request.unit or self._unit_by(stocks)

    def _note(self, note: str) -> None:
        self.account = with_notes(self.account, note)

    def _unit_by(self, stocks: Sequence[Keywords]) -> str:
        own, piece = self.drafts[0].unit, max(draft.longest for draft in self.drafts)
        # A bare inventory is in the orders' unit, unless they would fit it in a smaller one too.
        is_bare = self.inventory is not None and not self.inventory.unit
        smaller = _SMALLER_UNIT.get(own) if is_bare else None
        if smaller and 0 < convert(piece, own, smaller) <= (longest_of(stocks, "") or 0):
            raise ReadError(
                f"the lengths are in {own}, but the inventory has no unit, and may be in "
                f"{smaller}; write its unit in its heading, or name it with ",
                Option("unit"),
            )
        if own or not (unit := _unit_by_fit(piece, self.drafts[0].notation, stocks)):
            return ""
        self._note(f"the lengths have no unit; to judge by the stock, they are in {unit}")
        return unit

    def _stocks(self, draft: OrderDraft, unit: str) -> Sequence[Stock]:
        if self.inventory is None:
            if not (stocks := self.request.stocks or draft.stocks):
                raise ReadError("it names no stock length; give one with ", Option("stock"))
            return [Stock(**converted(stock, unit, "stock")) for stock in stocks]
        if not unit and self.inventory.unit in MILLIMETRES and draft.longest:
            raise ReadError(
                f"the inventory is in {self.inventory.unit}, but the lengths have no unit; name "
                "theirs with ",
                Option("unit"),
            )
        name = self.names[draft.material]
        if material_key(name) != material_key(draft.material.name):
            self._note(
                f"{brief_repr(draft.material.name)} is cut from the stock of {brief_repr(name)}"
            )
        if not draft.longest and not name and "" not in self.inventory:
            if not self.inventory:
                return []
            name = next(iter(self.inventory))  # An empty order still needs some stock.
        return self.inventory.stock_for(name, unit=unit)

    def problem(self, draft: OrderDraft, stocks: Sequence[Stock] = ()) -> Problem:
        """The problem of one material, from its own stock unless another is given."""
        request, stored = self.request, draft.stored
        with within(self.source.path):
            if draft.unit and request.unit not in ("", unit_named(draft.unit)):
                fault = f"it is stored in {brief_repr(draft.unit)}; leave out "
                raise ReadError(fault, Option("unit"))
            unit = draft.unit or self.unit
            stocks = stocks or self._stocks(draft, unit)
            rules = draft.machine | request.machine
            if not unit and "kerf" not in request.machine and type(rules.get("kerf")) is Measure:
                del rules["kerf"]
                self._note(
                    "the file's kerf is not used, since it has a unit and the lengths have none"
                )
            machine = Machine(**converted(rules, unit, "machine"))
            # An order by weight is for so many objects of the stock that is bought.
            bought = [stock for stock in stocks if stock.available is None] or stocks
            full_length = max((stock.length for stock in bought), default=0)
            with within(None, self.account.sheet):
                if draft.object_weight and draft.longest:
                    check_own_weights(stocks, draft.object_weight, full_length)
                items = draft.items(full_length)
            named = draft.material.name if request.keep_columns and not stored else ""
            value = stored.offcut_value if stored else 0
            lacks_inches = draft.notation == "feet" and unit != "in"
            return Problem(
                items,
                stocks,
                machine=machine,
                label=draft.material.label,
                unit=unit,
                offcut_value=value if request.offcut_value is None else request.offcut_value,
                material=self.names.get(draft.material, stored.material if stored else named),
                notation="fraction" if lacks_inches else draft.notation,
            )

    def unstocked(self, draft: OrderDraft) -> Problem:
        """The problem of a material that the inventory lacks, with a stand-in for its stock."""
        length = draft.longest
        if draft.object_weight and (rack := self.inventory) is not None:
            length = longest_of(lengths_of(rack, rack), draft.unit or self.unit) or length
            self.account = with_warnings(
                self.account,
                f"the weights of {brief_repr(draft.material.name)} are turned into pieces as if a "
                f"full object were {format_length(length)}, the longest stock on the rack",
            )
        return self.problem(draft, [Stock(length)])

    def _unit_warnings(self, problems: Sequence[Problem]) -> list[str]:
        """A stock of 6000 for lengths in metres: the whole order is lost on one object."""
        if self.request.units or not self.request.stocks or not problems:
            return []
        unit, stock = problems[0].unit, min(stock.length for stock in problems[0].stocks)
        lengths = [pair for problem in problems for pair in problem.demand.items()]
        if not (smaller := _SMALLER_UNIT.get(unit)) or not lengths:
            return []
        fits = convert(max(lengths)[0], unit, smaller) <= stock
        if not fits or sum(length * count for length, count in lengths) > stock:
            return []
        said = format_length(stock)
        return [
            f"the stock is taken to be {said} {unit}; if it is not, write it as {said}{smaller}"
        ]

    def reading(self, problems: Sequence[Problem]) -> Reading:
        """The account of the file, once its problems are made."""
        kerf = max((problem.machine.kerf for problem in problems), default=0)
        mitres = self.source.kerf_warnings(kerf, problems[0].unit) if kerf else []
        account = with_warnings(self.account, *mitres, *self._unit_warnings(problems))
        inventory = account.inventory if self.request.inventory is None else None
        return attrs.evolve(account, problems=tuple(problems), inventory=inventory)


def shared_count(problems: Sequence[Problem]) -> str | None:
    """A warning, if problems that were all given the same stock may each take what is counted."""
    counted = [stock for stock in problems[0].stocks if stock.available] if problems[1:] else []
    if not counted:
        return None
    return (
        f"the count on stock {stock_name(counted[0])} is given whole to each of {len(problems)} "
        "problems, so together they may take more than there is; an inventory gives each "
        "material its own"
    )


def in_unit(problem: Problem, unit: str) -> Problem:
    """The same problem with its lengths in another unit."""

    def changed(value: Any, *fields: str) -> Any:
        lengths = ((name, length) for name in fields if (length := getattr(value, name)))
        return attrs.evolve(value, **{n: convert(x, problem.unit, unit) for n, x in lengths})

    if unit == problem.unit:
        return problem
    return attrs.evolve(
        problem,
        items=[changed(item, "length") for item in problem.items],
        stock=[changed(lot, "length") for lot in problem.lots],
        machine=changed(problem.machine, *MACHINE_LENGTHS),
        unit=unit,
    )


class MaterialOrder(NamedTuple):
    """An order that is joined with those of the same `material`. `name` is for messages."""

    material: str
    name: str
    problem: Problem
    windings: Sequence[Winding]


def joined_by_material(orders: Iterable[MaterialOrder]) -> list[Problem]:
    """One problem for each material, unless its rolls cannot share a set or its machines differ."""
    groups: dict[str, list[MaterialOrder]] = {}
    for order in orders:
        groups.setdefault(order.material, []).append(order)
    for group in groups.values():
        check_wound_alike((order.name, order.windings) for order in group)
    return [_joined([order.problem for order in group]) for group in groups.values()]


def _joined(problems: Sequence[Problem]) -> Problem:
    """Problems of one material and one stock as one, in the unit of the first."""
    first = problems[0]
    if len(problems) == 1:
        return first
    others = [in_unit(problem, first.unit or problem.unit) for problem in problems]
    if any(problem.machine != first.machine for problem in others):
        name = brief_repr(first.material)
        raise ReadError(f"the orders for {name} differ in their machine; give one")
    return attrs.evolve(first, items=[item for problem in others for item in problem.items])


def reading_of(source: OrderFile, request: Request) -> Reading:
    """A problem for each material that is wanted, and the account of them."""
    maker = Maker(source, request)
    problems = list(map(maker.problem, maker.drafts))
    if maker.inventory is not None:
        with within(source.path):
            problems = joined_by_material(
                MaterialOrder(each.material, brief_repr(draft.material.name), each, draft.windings)
                for draft, each in zip(maker.drafts, problems, strict=True)
            )
    reading = maker.reading(problems)
    log(reading)
    if request.stocks and (warning := shared_count(problems)):
        LOGGER.info("%s", warning)
        reading = with_warnings(reading, warning)
    return reading


def under_rules(problem: Problem, request: Request) -> Problem:
    """A stored problem with the caller's changes to its machine."""
    draft = draft_of(problem)
    return Maker(OrderFile([draft]), request).problem(draft)


def only_material(inventory: Inventory, tables: Iterable[Reading], request: Request) -> Inventory:
    """The stock that serves the material that the caller names, or all. Its tables are logged."""
    for table in tables:
        log(table)
    if (wanted := request.material) is None:
        return inventory
    return Inventory({wanted: inventory.stock_for(wanted)}, unit=inventory.unit)


def only_problem(reading: Reading, plural: str, path: str | None = None) -> Problem:
    """The problem of a file that must hold one; `plural` names the function for several."""
    if len(reading.problems) > 1:
        labels = [problem.label for problem in reading.problems]
        with within(path):
            raise ReadError(
                f"it holds {len(labels)} materials ({_materials(labels)}), which cannot share "
                f"stock; read them all with {plural}, or choose one with ",
                Option("material", labels[0]),
            )
    return reading.problems[0]
