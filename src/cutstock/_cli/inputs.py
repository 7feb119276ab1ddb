"""From files and flags to problems and plans."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import attrs

from cutstock._cli.delivery import Named, with_own_stems
from cutstock._cli.exits import Exit
from cutstock._cli.flags import given
from cutstock._cli.input_flags import MachineFlags, ReadingFlags, StockFlags
from cutstock._cli.jobs import (
    FileOrder,
    check_fit,
    check_joinable,
    jobs_by_file,
    jobs_by_material,
    jobs_of,
    rack_of,
)
from cutstock._cli.running import Inputs
from cutstock._cli.shop import parse_stock, parse_surplus, with_surplus
from cutstock._cli.terminal import complain, say
from cutstock._model import (
    CutstockError,
    CuttingPlan,
    Frontier,
    InvalidProblemError,
    Inventory,
    Problem,
    RunOrder,
    Solution,
    Stock,
)
from cutstock._report.wording import plan_of
from cutstock.io._errors import Option, ReadError
from cutstock.io._opening import read_source, read_stock, read_stored
from cutstock.io._problems import Maker, in_unit, shared_count, under_rules
from cutstock.io._reading import Account, columns_in_words, counted, unit_in_words
from cutstock.io._request import Draft, Request, Source, converted, within
from cutstock.io._sources.measures import Measure
from cutstock.io._stored.document import describe
from cutstock.io._tables.names import Material, names_in
from cutstock.io._tables.racks import joined_inventories

_Given = TypeVar("_Given")
_Made = TypeVar("_Made")

_LIKE_TWO_LENGTHS = re.compile(r"[1-9][0-9]+,[1-9][0-9]")
_OFFCUT_VALUE_ON_A_RACK = "0.8"


def _each(
    inputs: Sequence[_Given], make: Callable[[_Given], _Made], failures: list[Exit]
) -> list[_Made]:
    """One bad file or material does not keep the others from being solved. A bad flag does."""
    made = []
    for each in inputs:
        try:
            made.append(make(each))
        except CutstockError as error:
            if type(error) is InvalidProblemError:
                raise
            failures.append(complain(error))
    return made


class _Reader:
    """The problems in some files, under what the flags say.

    Attributes:
        orders: Those that have stock.
        unstocked: Those whose material the inventory lacks, with a stand-in for a stock.
        racks: The inventories that the files list themselves.
    """

    def __init__(
        self,
        shop: StockFlags,
        rules: MachineFlags,
        reading: ReadingFlags,
        *,
        quiet: bool,
        explain: bool,
    ) -> None:
        self.quiet, self.explain = quiet, explain and not quiet
        stocks = [parse_stock(text) for text in shop.stock or ()]
        if len({"cost" in each for each in stocks}) > 1:
            raise InvalidProblemError("--stock: a cost must be given for every stock or for none")
        for text in (each["length"] for each in stocks if not reading.decimal):
            if _LIKE_TWO_LENGTHS.fullmatch(text):
                say("warning", f"--stock {text} is one length; for two, give --stock twice")
        self.allowance = None if shop.surplus is None else parse_surplus(shop.surplus)
        self.request = Request(
            given(reading),
            stocks,
            given(rules),
            offcut_value=shop.offcut_value,
            surplus_value=shop.surplus_value or 0,
            keep_columns=True,
        )
        self.failures: list[Exit] = []
        self.orders: list[FileOrder] = []
        self.unstocked: list[FileOrder] = []
        self.racks: list[Inventory] = []
        self.stock_tables: list[tuple[Path, Account]] = []
        self.has_bare_stock = False

    def tell(
        self, path: object, read: Sequence[str], notes: Sequence[str], warnings: Sequence[str]
    ) -> None:
        told = {"read": read if self.explain else (), "note": () if self.quiet else notes}
        for kind, lines in (told | {"warning": warnings}).items():
            for line in lines:
                say(kind, f"{path}: {line}")

    def take_inventory(self, path: Path) -> None:
        """Read the inventory. Any --stock serves each material that has no unlimited stock."""
        request = self.request
        try:
            inventory, accounts = read_stock(path, request.for_stock())
        except ReadError as error:
            options = {part.name for part in error.args if isinstance(part, Option)}
            if options - {"unit", "decimal"}:
                error.args += (" (but these flags hold for cut lists only: mend the inventory)",)
            raise
        lots = [lot for each in inventory.values() for lot in each]
        unit = unit_in_words(inventory.unit)
        held = f"{counted(len(lots), 'stock')} of {counted(len(inventory), 'material')}, {unit}"
        for account in accounts:
            read = columns_in_words(account.columns, account.sheet)
            self.tell(path, read, account.notes, account.warnings)
        self.tell(path, [held], [], [])
        self.stock_tables = [(path.resolve(), account) for account in accounts]
        self.has_bare_stock = any(type(each["length"]) is not Measure for each in request.stocks)
        with within(str(path)):
            more = [Stock(**converted(each, inventory.unit, "stock")) for each in request.stocks]
        if more:
            inventory = joined_inventories([inventory, Inventory({"": more}, unit=inventory.unit)])
        request.inventory, request.stocks = inventory, []

    def read(self, paths: Sequence[Path]) -> None:
        """Read the cut lists, and make their problems."""
        request = self.request
        sources = _each(paths, lambda path: read_source(path, request), self.failures)
        drafts = [draft for source in sources for draft in source.drafts]
        machines = (draft.machine | request.machine for draft in drafts)
        if request.offcut_value and any(each.get("min_offcut") is None for each in machines):
            raise InvalidProblemError(
                "--offcut-value needs --min-offcut, the shortest that is kept"
            )
        names = None
        if request.inventory is not None:
            names = names_in(request.inventory, (draft.material for draft in drafts))
        _each(sources, lambda source: self._take(source, names), self.failures)

    def _check_against_inventory(self, path: Path, maker: Maker) -> None:
        own, rack = maker.account, self.request.inventory
        for stock_path, table in self.stock_tables:
            is_beside = any(column.role == "stock" for column in table.columns)
            if (stock_path, table.sheet) == (path.resolve(), own.sheet) and not is_beside:
                raise InvalidProblemError(f"{path} is given both as the stock and as the order")
        units = {draft.unit or maker.unit for draft in maker.drafts} - {""}
        if self.has_bare_stock and rack is not None and rack.unit and units - {rack.unit}:
            raise InvalidProblemError(f"--stock needs a unit, as {path} and the inventory differ")

    def _take(self, source: Source, names: Mapping[Material, str] | None) -> None:
        maker, path = Maker(source, self.request, names), Path(source.path or "")
        self._check_against_inventory(path, maker)
        orders, problems = [], []
        for draft in maker.drafts:
            try:
                problems.append(maker.problem(draft))
                orders.append(self._order(path, draft, problems[-1]))
            except CutstockError as error:
                if error.field != "material":
                    raise
                self.failures.append(complain(error))
                if draft.longest:
                    problem = maker.unstocked(draft)
                    self.unstocked.append(self._order(path, draft, problem))
        reading = maker.reading(problems)
        read = str(attrs.evolve(reading, notes=(), warnings=())).splitlines()
        self.tell(path, read, reading.notes, reading.warnings)
        self.orders += orders
        self.racks += [] if reading.inventory is None else [reading.inventory]

    def _order(self, path: Path, draft: Draft, problem: Problem) -> FileOrder:
        if draft.notation == "feet" and problem.unit == "ft" and not self.request.settings.unit:
            problem = attrs.evolve(in_unit(problem, "in"), notation="feet")
        limits, value = draft.stores_surplus, self.request.surplus_value
        problem = with_surplus(problem, self.allowance, is_stored=limits, value=value)
        return FileOrder(path, problem, limits and draft.stored is not None, draft.windings)

    def rack(self, files: int, *, is_needed: bool) -> Inventory | None:
        """The one inventory that all the problems are cut from, if there is one or must be."""
        if self.request.inventory is not None:
            return self.request.inventory
        if self.racks and files > 1 and is_needed:
            raise InvalidProblemError("the files list their own stock; give one --inventory")
        if self.racks:
            return self.racks[0] if files == 1 else None
        problems = [order.problem for order in self.orders]
        return rack_of(problems) if is_needed and problems else None


def _valuing_offcuts(job: Named) -> Named:
    problem = job.value
    if problem.offcut_value or problem.machine.min_offcut is None:
        return job
    return job._replace(value=attrs.evolve(problem, offcut_value=_OFFCUT_VALUE_ON_A_RACK))


def read_jobs(
    paths: Sequence[Path],
    shop: StockFlags,
    rules: MachineFlags,
    reading: ReadingFlags,
    *,
    quiet: bool,
    explain: bool,
    keeps_rack: bool = False,
) -> Inputs:
    """A problem for each material in each file, or with an inventory, in all of them.

    Args:
        paths: The cut lists.
        shop: The flags for stock and surplus.
        rules: The flags for the machine.
        reading: The flags for reading.
        quiet: Whether to say nothing but warnings.
        explain: Whether to say how each file was read.
        keeps_rack: Whether the inventory is to be written afterwards, so that there must be one.
    """
    reader = _Reader(shop, rules, reading, quiet=quiet, explain=explain)
    if shop.inventory:
        if len({path.resolve() for path in paths}) < len(paths):
            raise InvalidProblemError("a cut list is given twice, and would be cut twice")
        reader.take_inventory(shop.inventory)
    reader.read(paths)
    problems = [order.problem for order in reader.orders]
    if (rack := reader.rack(len(paths), is_needed=keeps_rack)) is not None:
        check_fit(rack, problems)
        check_joinable(reader.orders)
        jobs = jobs_by_material(reader.orders, paths)
    else:
        jobs = jobs_by_file(reader.orders, several=len(paths) > 1)
        if shop.stock and (warning := shared_count(problems)):
            say("warning", warning.replace("an inventory", "--inventory"))
    if keeps_rack and shop.offcut_value is None:
        jobs = list(map(_valuing_offcuts, jobs))
    valued = (item.surplus_value for problem in problems for item in problem.items)
    if reader.request.surplus_value and problems and not any(valued):
        say("warning", "--surplus-value has no effect without a limit, such as --surplus 2")
    named = with_own_stems([*jobs, *jobs_by_material(reader.unstocked, paths)])
    read = [*paths, *filter(None, [shop.inventory])]
    return Inputs(read, named[: len(jobs)], reader.failures, rack, named[len(jobs) :])


def read_plans(
    paths: Sequence[Path], surplus: str | None, rules: MachineFlags, *, as_stored: bool = False
) -> Inputs:
    """The plans in some files, checked under the flags' rules.

    With `as_stored`, a solution or frontier is kept whole, unless the flags change its problem.
    """
    allowance = None if surplus is None else parse_surplus(surplus)
    request = Request({}, machine=given(rules))

    def values_in(path: Path) -> Iterator[CuttingPlan | Solution | Frontier | RunOrder]:
        stored, is_json, name = read_stored(path)
        with within(name):
            if not (values := stored if isinstance(stored, list) else [stored]):
                raise ReadError("it stores an empty list")
            for value in values:
                if not isinstance(value, CuttingPlan | Solution | Frontier | RunOrder):
                    raise ReadError(f"it stores {describe(value)}, and no plan")
                plans = list(map(plan_of, value if isinstance(value, Frontier) else [value]))
                problem = under_rules(plans[0].problem, request)
                problem = with_surplus(problem, allowance, is_stored=is_json)
                if as_stored and problem == plans[0].problem:
                    yield value
                    continue
                if isinstance(value, Solution) and value.uncut:
                    say("warning", f"{path}: the list of what was left uncut is not carried over")
                yield from [CuttingPlan(problem, plan.runs) for plan in plans]

    failures: list[Exit] = []
    named = _each(
        paths, lambda path: jobs_of(path, [("", each) for each in values_in(path)]), failures
    )
    return Inputs(paths, with_own_stems(job for jobs in named for job in jobs), failures)
