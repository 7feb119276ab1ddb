"""What is ordered, what it is cut from, and the shop's rules."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TypeAlias, cast, final

import attrs

from cutstock._model.errors import InvalidProblemError
from cutstock._model.length_map import LengthMap
from cutstock._model.limits import MAX_DEMAND
from cutstock._model.numbers import (
    Length,
    LengthLike,
    format_length,
    length_repr,
    shown,
    to_count,
    to_length,
    to_text,
)
from cutstock._model.values import call_repr, one_of, set_fields, tuple_of


def _optional_count(value: object, name: str, least: int = 0) -> int | None:
    return None if value is None else to_count(value, name, least=least)


def _owner(kind: str, label: str, length: object) -> str:
    if label:
        return f"{kind} {label!r}" if len(label) < 50 else f"{kind} {shown(label)}"
    return f"{kind} of length {shown(length)}"


@final
@attrs.frozen(init=False, repr=False)
class Item:
    """An order line: so many pieces of one length.

    Attributes:
        length: The length of a piece.
        demand: The pieces ordered. An item of demand 0 is allowed and plays no part.
        label: Any text that identifies the line.
        max_surplus: The pieces allowed above demand; `None` is no limit.
    """

    length: Length
    demand: int
    label: str = attrs.field(default="", kw_only=True)
    max_surplus: int | None = attrs.field(default=None, kw_only=True)

    def __init__(
        self, length: LengthLike, demand: int, *, label: str = "", max_surplus: int | None = None
    ) -> None:
        if type(label) is not str:
            label = to_text(label, f"{_owner('item', '', length)}: label")
        owner = _owner("item", label, length)
        set_fields(
            self,
            length=to_length(length, f"{owner}: length"),
            demand=to_count(demand, f"{owner}: demand", most=MAX_DEMAND),
            label=label,
            max_surplus=_optional_count(max_surplus, f"{owner}: max_surplus"),
        )

    def __repr__(self) -> str:
        return call_repr(self, length_repr(self.length), str(self.demand))


@final
@attrs.frozen(init=False, repr=False)
class Stock:
    """A kind of material: bars or rolls of one length.

    Attributes:
        length: The length of one object.
        cost: The cost of one object, or `None` to count material by its length.
        available: The objects on hand; `None` is unlimited.
        label: Any text that identifies the stock.
    """

    length: Length
    cost: Length | None = attrs.field(default=None, kw_only=True)
    available: int | None = attrs.field(default=None, kw_only=True)
    label: str = attrs.field(default="", kw_only=True)

    def __init__(
        self,
        length: LengthLike,
        *,
        cost: LengthLike | None = None,
        available: int | None = None,
        label: str = "",
    ) -> None:
        label = to_text(label, f"{_owner('stock', '', length)}: label")
        owner = _owner("stock", label, length)
        set_fields(
            self,
            length=to_length(length, f"{owner}: length"),
            cost=None if cost is None else to_length(cost, f"{owner}: cost", zero=True),
            available=_optional_count(available, f"{owner}: available"),
            label=label,
        )

    @property
    def unit_cost(self) -> Length:
        """The cost of one object, or else its length."""
        return self.length if self.cost is None else self.cost

    def __repr__(self) -> str:
        return call_repr(self, length_repr(self.length))


@final
@attrs.frozen(init=False, repr=False, kw_only=True)
class Machine:
    """The shop's rules.

    For `n` pieces let `rest = stock.length - trim - sum(lengths) - (n - 1) * kerf`. They fit when
    `rest >= 0`. The last cut takes `min(kerf, rest)`, and what then remains is an offcut or scrap.

    Attributes:
        kerf: The length that one cut destroys.
        trim: All that an object loses at its ends.
        max_pieces: The most pieces in a pattern.
        max_distinct: The most different lengths in a pattern.
        min_used: The least total length of the pieces in a pattern.
        min_run: The least frequency of a pattern.
        run_multiple: Every frequency is a multiple of this.
        min_offcut: The shortest remainder worth keeping; with `None`, all are scrap.
    """

    kerf: Length = 0
    trim: Length = 0
    max_pieces: int | None = None
    max_distinct: int | None = None
    min_used: Length = 0
    min_run: int = 1
    run_multiple: int = 1
    min_offcut: Length | None = None

    def __init__(
        self,
        *,
        kerf: LengthLike = 0,
        trim: LengthLike = 0,
        max_pieces: int | None = None,
        max_distinct: int | None = None,
        min_used: LengthLike = 0,
        min_run: int = 1,
        run_multiple: int = 1,
        min_offcut: LengthLike | None = None,
    ) -> None:
        if min_offcut is not None:
            min_offcut = to_length(min_offcut, "machine: min_offcut", zero=True)
        set_fields(
            self,
            kerf=to_length(kerf, "machine: kerf", zero=True),
            trim=to_length(trim, "machine: trim", zero=True),
            max_pieces=_optional_count(max_pieces, "machine: max_pieces", least=1),
            max_distinct=_optional_count(max_distinct, "machine: max_distinct", least=1),
            min_used=to_length(min_used, "machine: min_used", zero=True),
            min_run=to_count(min_run, "machine: min_run", least=1, most=MAX_DEMAND),
            run_multiple=to_count(run_multiple, "machine: run_multiple", least=1, most=MAX_DEMAND),
            min_offcut=min_offcut,
        )

    def __repr__(self) -> str:
        return call_repr(self)


StockLike: TypeAlias = Stock | LengthLike
"""A stock, or just its length."""


def to_stock(value: StockLike) -> Stock:
    """A stock from a stock or its length."""
    return value if isinstance(value, Stock) else Stock(value)


def stock_identity(stock: Stock) -> tuple[Length, Length | None, str]:
    """What makes two stocks the same material, however many are on hand."""
    return stock.length, stock.cost, stock.label


def _joined_stocks(given: StockLike | Iterable[StockLike]) -> tuple[Stock, ...]:
    if isinstance(given, Mapping):
        raise InvalidProblemError(
            f"stock must be a length, a Stock or several, got the mapping {shown(given)}; "
            "give counts on hand as in Stock(6000, available=3)"
        )
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    joined: dict[object, Stock] = {}
    for stock in map(to_stock, cast(Iterable[StockLike], given if several else [given])):
        if twin := joined.get(stock_identity(stock)):
            counts = twin.available, stock.available
            stock = attrs.evolve(stock, available=None if None in counts else sum(counts))  # type: ignore[arg-type]
        joined[stock_identity(stock)] = stock
    stocks = tuple(joined.values())
    if not stocks:
        raise InvalidProblemError("stock must name at least one length, got none")
    unpriced = [stock for stock in stocks if stock.cost is None]
    if 0 < len(unpriced) < len(stocks):
        raise InvalidProblemError(
            f"cost must be given for every stock or for none, but {unpriced[0]!r} has no cost"
        )
    return stocks


@final
@attrs.frozen(init=False, repr=False)
class Problem:
    """An order, the stock to cut it from, and the machine that cuts it.

    `stock` is a length, a `Stock`, or several. Stocks equal in length, cost and label are joined,
    adding what is available. Items may repeat a length: their demands add up, and so do their
    surplus limits.

    Attributes:
        items: The order lines, as given.
        stocks: The kinds of material.
        machine: The shop's rules.
        label: Any text that identifies the problem.
        unit: The unit of the lengths, for display only.
    """

    items: tuple[Item, ...]
    stocks: tuple[Stock, ...] = attrs.field(alias="stock")
    machine: Machine = attrs.field(default=Machine(), kw_only=True)
    label: str = attrs.field(default="", kw_only=True)
    unit: str = attrs.field(default="", kw_only=True)

    def __init__(
        self,
        items: Iterable[Item],
        stock: StockLike | Iterable[StockLike],
        *,
        machine: Machine = Machine(),
        label: str = "",
        unit: str = "",
    ) -> None:
        set_fields(
            self,
            items=tuple_of(Item, items, "items", InvalidProblemError),
            stocks=_joined_stocks(stock),
            machine=one_of(Machine, machine, "machine", InvalidProblemError),
            label=to_text(label, "problem: label"),
            unit=to_text(unit, "problem: unit"),
        )
        for length, demand in self.demand.items():
            if demand > MAX_DEMAND:
                name = f"the total demand of length {format_length(length)}"
                to_count(demand, name, most=MAX_DEMAND)

    @property
    def demand(self) -> LengthMap:
        """The pieces ordered, by length."""
        return self._demand

    def surplus_limit(self, length: LengthLike) -> int | None:
        """The pieces of a length allowed above its demand, over all items; `None` is no limit."""
        return self._surplus_limits.get(to_length(length), 0)

    def cost_of(self, stock: Stock) -> Length:
        """What one object counts as: its unit cost, or its length if every cost is 0."""
        return stock.length if self._all_free else stock.unit_cost

    def without_surplus(self) -> "Problem":
        """The same problem, with no piece allowed above demand."""
        return attrs.evolve(self, items=[attrs.evolve(item, max_surplus=0) for item in self.items])

    @cached_property
    def _demand(self) -> LengthMap:
        return LengthMap((item.length, item.demand) for item in self.items)

    @cached_property
    def _surplus_limits(self) -> dict[Length, int | None]:
        limits: dict[Length, int | None] = {}
        for item in self.items:
            if item.demand:
                so_far, more = limits.get(item.length, 0), item.max_surplus
                limits[item.length] = None if so_far is None or more is None else so_far + more
        return limits

    @cached_property
    def _all_free(self) -> bool:
        return all(stock.cost == 0 for stock in self.stocks)

    def __repr__(self) -> str:
        return call_repr(self, repr(list(self.items)), repr(list(self.stocks)))
