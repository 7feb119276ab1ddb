"""`read_job`: several cut lists and a rack, as problems that can all be cut."""

from collections.abc import Callable, Iterable
from typing import Unpack, final

import attrs

from cutstock._model import CutstockError, InvalidProblemError, Inventory, LengthLike, Problem
from cutstock._model.inventory import material_key
from cutstock._model.numbers import refusal
from cutstock.io._job_reader import JobReader, SourcedOrder
from cutstock.io._opening import FilePath, real_path
from cutstock.io._options import ReadOptions
from cutstock.io._problems import MaterialOrder, joined_by_material, shared_count
from cutstock.io._reading import Reading
from cutstock.io._request import MachineArgument, Request, StockArgument
from cutstock.io._surplus import surplus_rule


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
        raise refusal(InvalidProblemError, "paths", "must be a list of files", paths)
    for name, callback in ("on_read", on_read), ("on_error", on_error):
        if callback is not None and not callable(callback):
            raise refusal(InvalidProblemError, name, "must be callable", callback)
    files = list(paths)
    rule = surplus_rule(surplus)
    request = Request(
        options, stock, machine, offcut_value, keep_columns=True, surplus_value=surplus_value
    )
    if inventory is not None or request.inventory is not None:
        named = list(filter(None, map(real_path, files)))
        if len(set(named)) < len(named):
            raise InvalidProblemError("a cut list is given twice, and would be cut twice")
    reader = JobReader(request, rule, on_read, on_error)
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


def _named_after_file(order: SourcedOrder) -> Problem:
    """Without the file's name in its label, the plans of several files cannot be told apart."""
    label = order.problem.label
    if order.is_stored and label:
        return order.problem
    return attrs.evolve(order.problem, label=": ".join(filter(None, [order.file_name, label])))


def _by_material(orders: Iterable[SourcedOrder], several: bool) -> tuple[Problem, ...]:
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
