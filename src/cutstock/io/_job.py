"""`read_job`: several cut lists and a rack, as problems that can all be cut."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import NamedTuple, Unpack, final

import attrs

from cutstock._model import (
    CutstockError,
    FileFormatError,
    InvalidProblemError,
    Inventory,
    LengthLike,
    Problem,
    Stock,
)
from cutstock._model.inventory import check_sharing, material_key
from cutstock.io._errors import Option, OptionError, ReadError, invalid, within
from cutstock.io._opening import FilePath, name_of, read_source, read_stock, real_path
from cutstock.io._options import ReadOptions
from cutstock.io._problems import Maker, MaterialOrder, in_unit, joined_by_material, shared_count
from cutstock.io._reading import Reading, log
from cutstock.io._request import (
    MachineArgument,
    OrderDraft,
    OrderFile,
    Request,
    StockArgument,
    converted,
)
from cutstock.io._roll_checks import Winding
from cutstock.io._sources.measures import Measure
from cutstock.io._tables.names import Material, names_in
from cutstock.io._tables.racks import joined_inventories


@final
@attrs.frozen(kw_only=True)
class Job:
    """All that `read_job` found to cut.

    Attributes:
        problems: One for each material in each file; with an inventory, one for each material.
        files: For each problem, the name of its file; `None` where several files are joined.
        inventory: The rack that all the problems are cut from, if there is one.
        unstocked: The orders whose material the inventory lacks, each with a stand-in for its
            stock. `write_uncut` takes them, and a sheet lists them as not cut.
        warnings: Those about the job as a whole. Each file's own are in its `Reading`.

    Examples:
        >>> from io import BytesIO
        >>> from cutstock.io import read_job
        >>> job = read_job([BytesIO(b"Length,Qty\\n1200,14\\n")], stock=6000)
        >>> job.problems[0].demand, job.inventory
        (LengthMap({1200: 14}), None)
    """

    problems: tuple[Problem, ...]
    files: tuple[str | None, ...]
    inventory: Inventory | None = None
    unstocked: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()


def read_job(
    paths: Iterable[FilePath],
    *,
    stock: StockArgument = None,
    inventory: FilePath | None = None,
    one_inventory: bool = False,
    machine: MachineArgument = None,
    surplus: int | str | None = None,
    surplus_value: LengthLike = 0,
    offcut_value: LengthLike | None = None,
    on_read: Callable[[str, Reading], object] | None = None,
    on_error: Callable[[CutstockError], object] | None = None,
    **options: Unpack[ReadOptions],
) -> Job:
    """The problems in several cut lists, read as the command reads them.

    With an inventory, the lines of one material from all the files are one problem, so that no bar
    is promised twice, and each line has the tag `file`. Unlike `read_problems`, it allows no
    surplus unless it is asked to, keeps other columns as tags, and plans feet and inches in inches.

    Args:
        paths: The cut lists: files or binary streams.
        stock: As for `read_problems`. Beside `inventory`, it serves each material that has no
            unlimited stock of its own.
        inventory: The file of a rack. Of the options, only `unit` and `decimal` hold for it.
        one_inventory: Whether the job must have an inventory, for `Inventory.after`. If none is
            given, it is made of the stock.
        machine: As for `read_problem`.
        surplus: The pieces allowed above each line's demand: `"any"`, a number, or a percentage
            such as `"5%"`, rounded down. By default the file's own limits, or else none.
        surplus_value: As for `Item`, on each line that has a limit on its surplus.
        offcut_value: As for `read_problem`.
        on_read: Receives the name and the `Reading` of each file, in place of the log. Of the
            rack it gets one for each table, and last one that holds only the inventory.
        on_error: Receives the error of each cut list that cannot be read, and of each material
            that has no stock; the rest is then still read. By default the first is raised.
        **options: What settles a doubt about the cut lists; see `ReadOptions`.

    Raises:
        FileFormatError: A file cannot be read, or orders of one material cannot be cut together.
        InvalidProblemError: An argument makes no sense, or the files cannot share one inventory.

    Examples:
        >>> from pathlib import Path
        >>> from cutstock import solve_many
        >>> from cutstock.io import read_job
        >>> _ = Path("gate.csv").write_text("Material,Length,Qty\\nOak,1200,2\\nAsh,900,4\\n")
        >>> _ = Path("bench.csv").write_text("Material,Length,Qty\\nOak,1500,1\\n")
        >>> _ = Path("rack.csv").write_text("Material,Length,Qty\\nOak,4000,3\\nAsh,4000,\\n")
        >>> job = read_job(["gate.csv", "bench.csv"], inventory="rack.csv")
        >>> [(problem.material, dict(problem.demand)) for problem in job.problems]
        [('Oak', {1500: 1, 1200: 2}), ('Ash', {900: 4})]
        >>> job.inventory.after(solve_many(job.problems, workers=1))["Oak"]
        (Stock(4000, cost=4000, available=2),)
    """
    if not isinstance(paths, Iterable) or isinstance(paths, str | bytes) or hasattr(paths, "read"):
        raise invalid("paths", "must be a list of files", paths)
    for name, callback in ("on_read", on_read), ("on_error", on_error):
        if callback is not None and not callable(callback):
            raise invalid(name, "must be callable", callback)
    files = list(paths)
    request = Request(
        options, stock, machine, offcut_value, surplus, surplus_value, keep_columns=True
    )
    if inventory is not None or request.inventory is not None:
        named = list(filter(None, map(real_path, files)))
        if len(set(named)) < len(named):
            raise InvalidProblemError("a cut list is given twice, and would be cut twice")
    reader = _JobReader(request, on_read or (lambda _, reading: log(reading)), on_error)
    if inventory is not None:
        reader.read_inventory(inventory)
    reader.read_cut_lists(files)
    orders, several = reader.orders, len(files) > 1
    if (rack := reader.only_inventory(several, is_needed=one_inventory)) is None:
        problems = tuple(_named_after_file(each) if several else each.problem for each in orders)
        warning = shared_count(problems) if request.stocks else None
        names = tuple(order.file for order in orders)
        return Job(problems=problems, files=names, warnings=(warning,) if warning else ())
    problems = _by_material(orders, several)
    return Job(
        problems=problems,
        files=tuple(None if several else orders[0].file for _ in problems),
        inventory=rack,
        unstocked=_by_material(reader.unstocked, several),
    )


class _SourcedOrder(NamedTuple):
    """The problem of one material in one file. `is_stored` says that the file is our JSON."""

    file: str | None
    problem: Problem
    is_stored: bool = False
    windings: Sequence[Winding] = ()

    @property
    def file_name(self) -> str:
        return PurePath(self.file or "").name


@attrs.define
class _JobReader:
    """Reads a rack, if there is one, and then the cut lists.

    Attributes:
        orders: Those that have stock.
        unstocked: Those whose material the inventory lacks, with a stand-in for a stock.
    """

    _request: Request
    _on_read: Callable[[str, Reading], object]
    _on_error: Callable[[CutstockError], object] | None
    orders: list[_SourcedOrder] = attrs.Factory(list)
    unstocked: list[_SourcedOrder] = attrs.Factory(list)
    _own_racks: list[Inventory] = attrs.Factory(list)
    _rack_path: Path | None = None
    _rack_tables: Sequence[Reading] = ()
    _has_bare_stock: bool = False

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
        for reading in (*self._rack_tables, Reading(problems=(), inventory=rack)):
            self._on_read(name or "", reading)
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
                    self.unstocked.append(_SourcedOrder(file, stand_in))
                continue
            problem = self._finished(draft, problems[-1])
            is_stored = draft.stores_surplus and draft.stored is not None
            orders.append(_SourcedOrder(file, problem, is_stored, draft.windings))
        reading = maker.reading(problems)
        self._on_read(file or "", reading)
        self.orders += orders
        self._own_racks += [] if reading.inventory is None else [reading.inventory]

    def _finished(self, draft: OrderDraft, problem: Problem) -> Problem:
        """The problem with its surplus limits, and in inches if it came in feet and inches."""
        if draft.notation == "feet" and problem.unit == "ft" and not self._request.unit:
            problem = attrs.evolve(in_unit(problem, "in"), notation="feet")
        return self._request.with_surplus(problem, is_stored=draft.stores_surplus)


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


def _named_after_file(order: _SourcedOrder) -> Problem:
    """Without the file's name in its label, the plans of several files cannot be told apart."""
    label = order.problem.label
    if order.is_stored and label:
        return order.problem
    return attrs.evolve(order.problem, label=": ".join(filter(None, [order.file_name, label])))


def _by_material(orders: Iterable[_SourcedOrder], several: bool) -> tuple[Problem, ...]:
    parts = []
    for order in orders:
        problem, file = order.problem, order.file or "a cut list"
        name = f"{file} ({problem.label})" if problem.label else file
        if several:
            tag = {"file": order.file_name}
            items = [attrs.evolve(item, tags={**tag, **item.tags}) for item in problem.items]
            problem = attrs.evolve(problem, items=items, label=problem.material)
        parts.append(MaterialOrder(material_key(problem.material), name, problem, order.windings))
    return tuple(joined_by_material(parts))
