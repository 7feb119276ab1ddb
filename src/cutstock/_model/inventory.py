"""The rack: stock by material, before a job and after it."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cache
from typing import final

import attrs

from cutstock._model.errors import InvalidPlanError, InvalidProblemError
from cutstock._model.numbers import brief_repr, refusal, to_text
from cutstock._model.objects import lots_left, offcut_lots
from cutstock._model.plan import CuttingPlan
from cutstock._model.results import RunOrder, Solution
from cutstock._model.stock import Stock, StockLike, stock_name, to_lots
from cutstock._model.units import convert
from cutstock._model.values import call_repr, set_fields

_SHARED = ""
_MOST_NAMED = 30


def material_key(name: str) -> str:
    """What counts in a material's name: neither case nor spacing."""
    return "".join(name.split()).casefold()


@final
@attrs.frozen(init=False, repr=False, eq=False)
class Inventory(Mapping[str, tuple[Stock, ...]]):
    """A rack of stock: a frozen mapping from a material's name to its stocks.

    Case and spacing in a name do not count. Stock under `""` serves each material that has no
    unlimited stock of its own.

    Args:
        stocks: For each material a length, a `Stock`, or several.
        unit: The unit of the lengths. Where a problem states another, they are converted exactly.

    Raises:
        InvalidProblemError: A name is not text, or a stock makes no sense.

    Examples:
        >>> from cutstock import Inventory, Item, Machine, Problem, Stock, solve
        >>> rack = Inventory({"Flat 40x5": Stock(6000, available=3)})
        >>> problem = Problem(
        ...     [Item(2400, 2)],
        ...     rack.stock_for("flat 40 x 5"),
        ...     machine=Machine(min_offcut=500),
        ...     material="flat 40 x 5",
        ... )
        >>> rack.after([solve(problem)])["Flat 40x5"]
        (Stock(6000, cost=6000, available=2), Stock(1200, cost=0, available=1))
    """

    _stocks: dict[str, tuple[Stock, ...]] = attrs.field(alias="stocks")
    _names: dict[str, str] = attrs.field(init=False)
    unit: str = attrs.field(default="", kw_only=True)

    def __init__(
        self, stocks: Mapping[str, StockLike | Iterable[StockLike]] = {}, *, unit: str = ""
    ) -> None:
        if not isinstance(stocks, Mapping):
            raise refusal(InvalidProblemError, "stocks", "must map materials to stock", stocks)
        names: dict[str, str] = {}
        lots: dict[str, list[Stock]] = defaultdict(list)
        for name, given in stocks.items():
            name = to_text(name, "inventory: material").strip()
            lots[names.setdefault(material_key(name), name)] += to_lots(given)
        joined = {name: to_lots(each) for name, each in lots.items()}
        set_fields(self, _stocks=joined, _names=names, unit=to_text(unit, "inventory: unit"))

    def stock_for(self, material: str, *, unit: str = "") -> tuple[Stock, ...]:
        """The stock that serves a material: its own, and perhaps that under `""`.

        Beside free remnants, stock without a cost is given its length as its cost.

        Args:
            material: The material's name.
            unit: The unit to give the lengths in; by default the inventory's.

        Raises:
            InvalidProblemError: The material has no stock, or the unit cannot be converted.
        """
        lots = [lot for key in self._serving(material) for lot in self.get(key, ())]
        if not lots:
            whose = f"material {brief_repr(material)}" if material else "orders with no material"
            raise InvalidProblemError(
                f"the inventory has no stock for {whose}; it has {_listed(self) or 'none at all'}",
                field="material",
                value=material,
            )
        costs = [lot.cost in (0, lot.length) for lot in lots if lot.cost is not None]
        by_length = bool(costs) and all(costs)
        return tuple(
            attrs.evolve(
                lot,
                length=convert(lot.length, self.unit, unit),
                cost=lot.unit_cost if by_length else lot.cost,
            )
            for lot in lots
        )

    def after(self, plans: Iterable[CuttingPlan | Solution | RunOrder]) -> "Inventory":
        """The rack once some plans are cut: for each material, as `CuttingPlan.stock_left`.

        Offcuts go under their problem's `material`. A material without a plan stays as it is.

        Args:
            plans: Plans or results, whose stock was taken from this inventory.

        Raises:
            InvalidPlanError: Together the plans take more than there is, or stock that is not here.
            InvalidProblemError: Their units cannot be converted to the inventory's.
        """
        cut = _plans_in(plans)
        if not self.unit and len(units := {plan.problem.unit for plan in cut} - {""}) > 1:
            raise InvalidProblemError(
                f"the plans are in {' and '.join(sorted(units))}, and the inventory states no unit",
                field="unit",
            )
        ledger = _Ledger(self)
        offcuts: dict[str, list[Stock]] = defaultdict(list)
        names = dict(self._names)
        for plan in cut:
            problem, key = plan.problem, material_key(plan.problem.material)
            names.setdefault(key, problem.material)
            for stock, count in plan.stock_used.items():
                ledger.take(problem.material, self._in_own_unit(stock, problem.unit), count)
            for offcut in offcut_lots(problem, plan.runs):
                offcuts[key].append(self._in_own_unit(offcut, problem.unit))
        left = {}
        for key, name in names.items():
            lots = self.get(key, ())
            if ledger.taken[key] or offcuts[key]:
                lots = (*lots_left(lots, ledger.taken[key]), *offcuts[key])
            if lots:
                left[name] = lots
        return Inventory(left, unit=self.unit)

    def _serving(self, material: str) -> list[str]:
        key = material_key(to_text(material, "material"))
        has_unlimited = any(lot.available is None for lot in self.get(key, ()))
        return [key] if has_unlimited or key == _SHARED else [key, _SHARED]

    def _in_own_unit(self, stock: Stock, unit: str) -> Stock:
        return attrs.evolve(stock, length=convert(stock.length, unit, self.unit))

    def __getitem__(self, material: str) -> tuple[Stock, ...]:
        if isinstance(material, str) and (key := material_key(material)) in self._names:
            return self._stocks[self._names[key]]
        raise KeyError(material)

    def __iter__(self) -> Iterator[str]:
        return iter(self._stocks)

    def __len__(self) -> int:
        return len(self._stocks)

    def _content(self) -> frozenset[tuple[str, tuple[Stock, ...]]]:
        return frozenset((key, self._stocks[name]) for key, name in self._names.items())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Inventory):
            return (self.unit, self._content()) == (other.unit, other._content())
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        return call_repr(self, repr({name: list(lots) for name, lots in self.items()}))


class _Ledger:
    """What plans take from each lot of an inventory. Lots are looked up, since a rack has many."""

    def __init__(self, inventory: Inventory) -> None:
        self.taken: dict[str, Counter[Stock]] = defaultdict(Counter)
        self._serving = cache(inventory._serving)
        self._lots: dict[Hashable, list[Stock]] = defaultdict(list)
        for key, name in inventory._names.items():
            for lot in inventory._stocks[name]:
                # `stock_for` may have given a lot its length as its cost.
                for cost in {lot.cost, lot.unit_cost}:
                    self._lots[key, lot.length, cost, lot.label, lot.tags].append(lot)

    def take(self, material: str, stock: Stock, count: int) -> None:
        """Count objects of a plan's stock against the lots that it stands for."""
        alike = [
            (self.taken[key], lot)
            for key in self._serving(material_key(material))
            for lot in self._lots.get((key, stock.length, stock.cost, stock.label, stock.tags), ())
        ]
        wanted = count
        for taken, lot in alike:
            got = wanted if lot.available is None else min(wanted, lot.available - taken[lot])
            taken[lot] += got
            wanted -= got
        if wanted:
            whose = f" of material {brief_repr(material)}" if material else ""
            raise InvalidPlanError(
                f"the plans take {wanted} more of stock {stock_name(stock)}{whose} than the "
                "inventory has"
                if alike
                else f"a plan{whose} cuts {stock!r}, which the inventory does not have",
                field="stock",
                value=stock,
            )


def check_sharing(inventory: Inventory, materials: Iterable[str]) -> None:
    """Refuse counted stock under `""` that several of these materials would each be promised."""
    names = {material_key(name): name for name in materials}
    sharing = [name for name in names.values() if _SHARED in inventory._serving(name)]
    counted = [lot for lot in inventory.get(_SHARED, ()) if lot.available]
    if len(sharing) > 1 and counted:
        raise InvalidProblemError(
            f"stock {stock_name(counted[0])} has a count but no material, and "
            f"{_listed(sharing)} would each take it; name its material",
            field="available",
            value=counted[0],
        )


def _listed(names: Iterable[str]) -> str:
    listed = [brief_repr(name) for name in names]
    more = f" and {len(listed) - _MOST_NAMED} more" if len(listed) > _MOST_NAMED else ""
    return ", ".join(listed[:_MOST_NAMED]) + more


def _plans_in(results: object) -> list[CuttingPlan]:
    plans = []
    for result in results if isinstance(results, Iterable) else [results]:
        plan = result.plan if isinstance(result, Solution | RunOrder) else result
        if not isinstance(plan, CuttingPlan):
            raise refusal(InvalidPlanError, "plans", "must hold plans or solutions", result)
        plans.append(plan)
    return plans
