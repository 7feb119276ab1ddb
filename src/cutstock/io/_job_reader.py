"""Reading the files of a job one after another, and finding the inventory that they share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import NamedTuple

import attrs

from cutstock._model import (
    CutstockError,
    FileFormatError,
    InvalidProblemError,
    Inventory,
    Problem,
    Stock,
)
from cutstock._model.inventory import check_sharing
from cutstock.io._errors import Option, OptionError, ReadError
from cutstock.io._opening import FilePath, name_of, read_source, read_stock, real_path
from cutstock.io._problems import Maker, in_unit, log
from cutstock.io._reading import Account, Reading
from cutstock.io._request import OrderDraft, OrderFile, Request, converted, within
from cutstock.io._sources.measures import Measure
from cutstock.io._surplus import SurplusRule, with_surplus
from cutstock.io._tables.names import Material, names_in
from cutstock.io._tables.racks import joined_inventories
from cutstock.io._windings import Winding


class SourcedOrder(NamedTuple):
    """The problem of one material in one file. `is_stored` says that the file is our JSON."""

    file: str | None
    problem: Problem
    is_stored: bool = False
    windings: Sequence[Winding] = ()

    @property
    def file_name(self) -> str:
        return PurePath(self.file or "").name


class JobReader:
    """Reads a rack, if there is one, and then the cut lists.

    Attributes:
        orders: Those that have stock.
        unstocked: Those whose material the inventory lacks, with a stand-in for a stock.
    """

    def __init__(
        self,
        request: Request,
        surplus: SurplusRule | None,
        on_read: Callable[[str, Reading], object] | None,
        on_error: Callable[[CutstockError], object] | None,
    ) -> None:
        self._request, self._surplus, self._on_error = request, surplus, on_error
        self._on_read = on_read or (lambda _, reading: log(reading))
        self.orders: list[SourcedOrder] = []
        self.unstocked: list[SourcedOrder] = []
        self._own_racks: list[Inventory] = []
        self._rack_path: Path | None = None
        self._rack_tables: list[Account] = []
        self._has_bare_stock = False

    def read_inventory(self, path: FilePath) -> None:
        """Read the rack, and add to it any stock that the caller gives."""
        request, name = self._request, name_of(path)
        try:
            rack, self._rack_tables = read_stock(path, request.for_stock())
        except ReadError as error:
            options = {part.name for part in error.args if isinstance(part, Option)}
            if options - {"unit", "decimal"}:
                error.args += (" (but these options hold for cut lists only: mend the inventory)",)
            raise
        for table in self._rack_tables:
            self._on_read(name or "", Reading(problems=(), **table._asdict()))
        self._on_read(name or "", Reading(problems=(), inventory=rack))
        self._rack_path = real_path(path)
        self._has_bare_stock = any(type(each["length"]) is not Measure for each in request.stocks)
        with within(name):
            more = [Stock(**converted(each, rack.unit, "stock")) for each in request.stocks]
        if beside := Inventory({"": more}, unit=rack.unit) if more else request.inventory:
            rack = joined_inventories([rack, beside])
        request.inventory, request.stocks = rack, []

    def read_cut_lists(self, paths: Sequence[FilePath]) -> None:
        """Read the cut lists, and make their problems."""
        request, sources = self._request, []
        for path in paths:
            with self._passing_on_errors():
                sources.append((path, read_source(path, request)))
        drafts = [draft for _, source in sources for draft in source.drafts]
        machines = (draft.machine | request.machine for draft in drafts)
        if request.offcut_value and any(each.get("min_offcut") is None for each in machines):
            needs = Option("offcut_value"), " needs ", Option("min_offcut")
            raise OptionError(*needs, ", the shortest that is kept", field="min_offcut")
        names = None
        if request.inventory is not None:
            names = names_in(request.inventory, (draft.material for draft in drafts))
        for path, source in sources:
            with self._passing_on_errors():
                self._take(path, source, names)

    def only_inventory(self, several_files: bool, *, is_needed: bool) -> Inventory | None:
        """The one inventory that all the problems are cut from, if there is one or must be."""
        rack, problems = self._request.inventory, [order.problem for order in self.orders]
        if rack is None and self._own_racks:
            if several_files and is_needed:
                raise OptionError("the files list their own stock; give one ", Option("inventory"))
            rack = None if several_files else self._own_racks[0]
        elif rack is None and is_needed and problems:
            rack = _inventory_of(problems)
        if rack is not None:
            if not rack.unit and len(units := {problem.unit for problem in problems} - {""}) > 1:
                raise OptionError(
                    f"the cut lists are in {' and '.join(sorted(units))}, and the inventory has no "
                    "unit; name it with ",
                    Option("unit"),
                )
            check_sharing(rack, [problem.material for problem in problems])
        return rack

    @contextmanager
    def _passing_on_errors(self) -> Iterator[None]:
        """One bad file does not keep the others from being read. A bad option does."""
        try:
            yield
        except FileFormatError as error:
            if self._on_error is None:
                raise
            self._on_error(error)

    def _check_against_rack(self, path: FilePath, maker: Maker) -> None:
        name, rack = maker.source.path, self._request.inventory
        for table in self._rack_tables if self._rack_path else ():
            is_same = (self._rack_path, table.sheet) == (real_path(path), maker.account.sheet)
            if is_same and not any(column.role == "stock" for column in table.columns):
                raise InvalidProblemError(f"{name} is given both as the stock and as the order")
        units = {draft.unit or maker.unit for draft in maker.drafts} - {""}
        if self._has_bare_stock and rack is not None and rack.unit and units - {rack.unit}:
            raise OptionError(Option("stock"), f" needs a unit, as {name} and the inventory differ")

    def _take(
        self, path: FilePath, source: OrderFile, names: Mapping[Material, str] | None
    ) -> None:
        maker, file = Maker(source, self._request, names), source.path
        self._check_against_rack(path, maker)
        orders, problems = [], []
        for draft in maker.drafts:
            try:
                problems.append(maker.problem(draft))
            except CutstockError as error:
                if error.field != "material" or self._on_error is None:
                    raise
                self._on_error(error)
                if draft.longest:
                    stand_in = self._finished(draft, maker.unstocked(draft))
                    self.unstocked.append(SourcedOrder(file, stand_in))
                continue
            problem = self._finished(draft, problems[-1])
            is_stored = draft.stores_surplus and draft.stored is not None
            orders.append(SourcedOrder(file, problem, is_stored, draft.windings))
        reading = maker.reading(problems)
        self._on_read(file or "", reading)
        self.orders += orders
        self._own_racks += [] if reading.inventory is None else [reading.inventory]

    def _finished(self, draft: OrderDraft, problem: Problem) -> Problem:
        """The problem with its surplus limits, and in inches if it came in feet and inches."""
        if draft.notation == "feet" and problem.unit == "ft" and not self._request.settings.unit:
            problem = attrs.evolve(in_unit(problem, "in"), notation="feet")
        value = self._request.surplus_value
        return with_surplus(problem, self._surplus, is_stored=draft.stores_surplus, value=value)


def _inventory_of(problems: Sequence[Problem]) -> Inventory:
    """The stock that the caller or the files' own rows gave, as an inventory."""
    unit = problems[0].unit
    stocks = [in_unit(problem, unit).lots for problem in problems]
    if len(set(stocks)) == 1:
        return Inventory({"": stocks[0]}, unit=unit)
    by_material = {problem.material: lots for problem, lots in zip(problems, stocks, strict=True)}
    if any(by_material[p.material] != lots for p, lots in zip(problems, stocks, strict=True)):
        fault = "the files name different stock for one material; give "
        raise OptionError(fault, Option("inventory"))
    return Inventory(by_material, unit=unit)
