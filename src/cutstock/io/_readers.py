"""Reading problems, stock and plans from a file, or from rows and data frames."""

from typing import Unpack

from cutstock._model import (
    CuttingPlan,
    Frontier,
    Inventory,
    LengthLike,
    Merge,
    Problem,
    RunOrder,
    Solution,
)
from cutstock._report.wording import plan_of, uncut_of
from cutstock.io._errors import ReadError, within
from cutstock.io._opening import FilePath, read_source, read_stock, read_stored, stored_values
from cutstock.io._options import ReadOptions
from cutstock.io._problems import only_material, only_problem, reading_of, under_rules
from cutstock.io._reading import Reading, log
from cutstock.io._request import MachineArgument, OrderFile, Request, StockArgument
from cutstock.io._sources.frames import Rows, table_in_rows
from cutstock.io._stored.document import describe
from cutstock.io._tables.orders import orders_in
from cutstock.io._tables.racks import inventory_in


def read_problem(
    path: FilePath,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    offcut_value: LengthLike | None = None,
    keep_columns: bool = False,
    **options: Unpack[ReadOptions],
) -> Problem:
    """The problem in a file of one material.

    It reads tables in text, xlsx, ods and xls, stored JSON, and the BPPLIB, fibre and PRX formats.
    What is left out or inferred is logged at level INFO under `cutstock.io`.

    Args:
        path: The file, or a binary stream. Its format is told from what it holds.
        stock: A length such as `6000` or `"6 m"`, a `Stock`, a mapping of a stock's arguments,
            several of these, or an `Inventory`. It replaces any stock that the file names. A bare
            number is in the problem's unit.
        machine: A `Machine`, which replaces the file's; or a mapping of a machine's arguments,
            such as `{"kerf": "3 mm"}`, which changes only those.
        offcut_value: As for `Problem`; by default the stored one, or 0.
        keep_columns: Whether the columns that have no role become each item's `tags`, and the
            problem names its `material`. With an inventory it always names it.
        **options: What settles a doubt about the file; see `ReadOptions`.

    Returns:
        The problem, in the file's unit and notation.

    Raises:
        FileFormatError: The file cannot be opened or read, is ambiguous, or holds several
            materials. The message gives the line, the cause, and any option that settles it.
        InvalidProblemError: An argument makes no sense, or the inventory lacks the material.

    Examples:
        >>> from io import BytesIO
        >>> from cutstock.io import read_problem
        >>> upload = BytesIO("Teil;Länge (m);Stück\\nTräger;2,4;6\\n".encode("cp1252"))
        >>> problem = read_problem(upload, stock="6 m", machine={"kerf": "3 mm"}, unit="mm")
        >>> problem.items, problem.stocks
        ((Item(2400, 6, label='Träger'),), (Stock(6000),))
    """
    request = Request(options, stock, machine, offcut_value=offcut_value, keep_columns=keep_columns)
    source = read_source(path, request)
    return only_problem(reading_of(source, request), "read_problems", source.path)


def read_problems(
    path: FilePath,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    offcut_value: LengthLike | None = None,
    keep_columns: bool = False,
    **options: Unpack[ReadOptions],
) -> list[Problem]:
    """The problems in a file, one for each material.

    Args:
        path: The file, or a binary stream.
        stock: As for `read_problem`. An `Inventory` gives each material its own stock; anything
            else is given whole to each. Without it, a workbook's sheet of stock or a column of
            stock lengths is the inventory.
        machine: As for `read_problem`.
        offcut_value: As for `read_problem`.
        keep_columns: As for `read_problem`.
        **options: What settles a doubt about the file; see `ReadOptions`.

    Returns:
        The problems in the order of the file, each labelled with its material's name.

    Raises:
        FileFormatError: The file cannot be opened or read, or is ambiguous.
        InvalidProblemError: An argument makes no sense, the inventory lacks a material, or
            several would share a counted stock that has none.

    Examples:
        >>> from io import BytesIO
        >>> from cutstock import Inventory
        >>> from cutstock.io import read_problems
        >>> upload = BytesIO(b"Profile,Length,Qty\\nRHS 40x40,1500,6\\nFlat 30x5,900,4\\n")
        >>> rack = Inventory({"RHS 40x40": 6000, "Flat 30x5": 4000})
        >>> [(each.material, each.stocks) for each in read_problems(upload, stock=rack)]
        [('RHS 40x40', (Stock(6000),)), ('Flat 30x5', (Stock(4000),))]
    """
    request = Request(options, stock, machine, offcut_value=offcut_value, keep_columns=keep_columns)
    return list(reading_of(read_source(path, request), request).problems)


def explain_file(
    path: FilePath,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    offcut_value: LengthLike | None = None,
    keep_columns: bool = False,
    **options: Unpack[ReadOptions],
) -> Reading:
    """The problems in a file, with an account of how it was read, to show before they are cut.

    Args:
        path: The file, or a binary stream.
        stock: As for `read_problems`.
        machine: As for `read_problem`.
        offcut_value: As for `read_problem`.
        keep_columns: As for `read_problem`.
        **options: What settles a doubt about the file; see `ReadOptions`.

    Returns:
        What `read_problems` gives, the role of each column, the totals, and any notes.

    Raises:
        FileFormatError: As for `read_problems`.
        InvalidProblemError: As for `read_problems`.

    Examples:
        >>> from io import BytesIO
        >>> from cutstock.io import explain_file
        >>> upload = BytesIO(b"Length,Qty\\n1200,14\\n850,9\\nTotal,23\\n")
        >>> reading = explain_file(upload, stock=6000)
        >>> [column.role for column in reading.columns], reading.pieces
        (['length', 'quantity'], 23)
        >>> reading.notes
        ("line 4: 'Total | 23' is left out as a total",)
    """
    request = Request(options, stock, machine, offcut_value=offcut_value, keep_columns=keep_columns)
    return reading_of(read_source(path, request), request)


def read_inventory(path: FilePath, **options: Unpack[ReadOptions]) -> Inventory:
    """The stock in a table, or in a file that `write` made of an inventory.

    The table has a column of lengths, and perhaps of material, quantity, cost and label. An empty
    quantity is no limit. Its other columns become each stock's `tags`. Of a workbook, the sheets
    whose name or headings speak of stock are read; of a cut list, its column of stock lengths.

    Args:
        path: The file, or a binary stream.
        **options: What settles a doubt about the file; see `ReadOptions`.

    Returns:
        The stock by material, in the file's unit unless `unit` is given.

    Raises:
        FileFormatError: The file cannot be opened or read, or is ambiguous.
        InvalidProblemError: An option makes no sense.

    Examples:
        >>> from io import BytesIO
        >>> from cutstock.io import read_inventory
        >>> upload = BytesIO(b"Profile,Length (mm),Qty,Bin\\nIPE200,12000,\\nIPE200,2350,1,A4\\n")
        >>> read_inventory(upload)["ipe 200"]
        (Stock(12000), Stock(2350, available=1, tags={'Bin': 'A4'}))
    """
    request = Request(options)
    return only_material(*read_stock(path, request), request)


def read_plan(path: FilePath, *, machine: MachineArgument = None) -> CuttingPlan:
    """The plan in a file, checked again: a stored plan or solution, or the PRX format.

    Args:
        path: The file, or a binary stream.
        machine: Other rules to hold the plan to, as for `read_problem`. PRX has no field for a
            least run; `{"min_run": 3}` adds one.

    Returns:
        The plan, without the bounds of a solution.

    Raises:
        FileFormatError: The file cannot be opened or read, or does not hold exactly one plan. If
            its plan breaks a rule, the error is an `InvalidPlanError` too.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> from cutstock.io import read_plan, write
        >>> write(solve(Problem([Item(2400, 4)], stock=6000)), "plan.json")
        >>> read_plan("plan.json").object_count
        2
    """
    request = Request({}, machine=machine)
    stored, _, name = read_stored(path)
    with within(name):
        value = stored[0] if isinstance(stored, list) and len(stored) == 1 else stored
        plan = value.plan if isinstance(value, Solution | Merge | RunOrder) else value
        if not isinstance(plan, CuttingPlan):
            raise ReadError(f"it stores {describe(stored)}, and not one plan")
        if machine is None:
            return plan
        return CuttingPlan(under_rules(plan.problem, request), plan.runs)


def read_results(
    path: FilePath, *, machine: MachineArgument = None, surplus: int | str | None = None
) -> list[CuttingPlan | Solution | Frontier | RunOrder]:
    """Every plan or result in a file of stored JSON or PRX, checked again.

    Args:
        path: The file, or a binary stream.
        machine: Other rules to hold the plans to, as for `read_problem`.
        surplus: Other limits on surplus, as for `read_job`. PRX stores none, and so allows none.

    Returns:
        Each value as it was stored. If `machine` or `surplus` change its problem, its bounds no
            longer hold, and only its plans are given.

    Raises:
        FileFormatError: As for `read_plan`, but the file may hold several plans.

    Examples:
        >>> from cutstock import Item, Problem, solve
        >>> from cutstock.io import read_results, write
        >>> write([solve(Problem([Item(2400, 4)], stock=6000))], "plans.json")
        >>> [type(each).__name__ for each in read_results("plans.json", machine={"kerf": 3})]
        ['CuttingPlan']
    """
    request = Request({}, machine=machine, surplus=surplus)
    stored, is_json, name = read_stored(path)
    results: list[CuttingPlan | Solution | Frontier | RunOrder] = []
    with within(name):
        for value in stored_values(stored):
            if not isinstance(value, CuttingPlan | Solution | Frontier | RunOrder):
                raise ReadError(f"it stores {describe(value)}, and no plan")
            points = list(value) if isinstance(value, Frontier) else [value]
            plans = list(map(plan_of, points))
            problem = under_rules(plans[0].problem, request)
            problem = request.with_surplus(problem, is_stored=is_json)
            if problem == plans[0].problem:
                results.append(value)
                continue
            if uncut_of(points[0]):
                lost = f"{name}: the list of what was left uncut is not carried over"
                log(Reading(problems=(), warnings=(lost,)))
            results += [CuttingPlan(problem, plan.runs) for plan in plans]
    return results


def _orders_in_rows(rows: Rows, request: Request) -> OrderFile:
    return orders_in(table_in_rows(rows, request.skip_lines), request)


def problem_from_rows(
    rows: Rows,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    offcut_value: LengthLike | None = None,
    keep_columns: bool = False,
    **options: Unpack[ReadOptions],
) -> Problem:
    """The problem in a table that is already in memory, read as `read_problem` reads a file.

    Args:
        rows: A pandas or polars frame; mappings, named tuples or sequences, one a row; a mapping
            of columns; or a mapping from length to demand. Messages count rows from 1.
        stock: As for `read_problem`.
        machine: As for `read_problem`.
        offcut_value: As for `read_problem`.
        keep_columns: As for `read_problem`.
        **options: What settles a doubt about the rows; see `ReadOptions`.

    Returns:
        The problem, whose items are in the order of the rows.

    Raises:
        FileFormatError: A row cannot be read or is ambiguous, or there are several materials.
        InvalidProblemError: An argument makes no sense.

    Examples:
        >>> from cutstock.io import problem_from_rows
        >>> rows = [{"id": 17, "length": 1200, "qty": 14, "mitre": "45/90"}]
        >>> problem_from_rows(rows, stock=6000, keep_columns=True).items
        (Item(1200, 14, label='17', tags={'mitre': '45/90'}),)
    """
    request = Request(options, stock, machine, offcut_value=offcut_value, keep_columns=keep_columns)
    return only_problem(reading_of(_orders_in_rows(rows, request), request), "problems_from_rows")


def problems_from_rows(
    rows: Rows,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    offcut_value: LengthLike | None = None,
    keep_columns: bool = False,
    **options: Unpack[ReadOptions],
) -> list[Problem]:
    """The problems in a table that is already in memory, one for each material.

    Args:
        rows: As for `problem_from_rows`.
        stock: As for `read_problems`.
        machine: As for `read_problem`.
        offcut_value: As for `read_problem`.
        keep_columns: As for `read_problem`.
        **options: What settles a doubt about the rows; see `ReadOptions`.

    Returns:
        The problems in the order of the rows, each labelled with its material's name.

    Raises:
        FileFormatError: A row cannot be read or is ambiguous.
        InvalidProblemError: An argument makes no sense, or the inventory lacks a material.

    Examples:
        >>> from cutstock.io import problems_from_rows
        >>> rows = {"wood": ["oak", "oak"], "width": [45, 90], "length": [900, 600], "qty": [2, 4]}
        >>> [problem.label for problem in problems_from_rows(rows, stock=3000)]
        ['oak 45', 'oak 90']
    """
    request = Request(options, stock, machine, offcut_value=offcut_value, keep_columns=keep_columns)
    return list(reading_of(_orders_in_rows(rows, request), request).problems)


def explain_rows(
    rows: Rows,
    *,
    stock: StockArgument = None,
    machine: MachineArgument = None,
    offcut_value: LengthLike | None = None,
    keep_columns: bool = False,
    **options: Unpack[ReadOptions],
) -> Reading:
    """The problems in a table that is already in memory, with an account of how it was read.

    Args:
        rows: As for `problem_from_rows`.
        stock: As for `read_problems`.
        machine: As for `read_problem`.
        offcut_value: As for `read_problem`.
        keep_columns: As for `read_problem`.
        **options: What settles a doubt about the rows; see `ReadOptions`.

    Returns:
        What `problems_from_rows` gives, the role of each column, the totals, and any notes.

    Raises:
        FileFormatError: As for `problems_from_rows`.
        InvalidProblemError: As for `problems_from_rows`.

    Examples:
        >>> from cutstock.io import explain_rows
        >>> reading = explain_rows([{"Breite": 1380, "Rollen": 22}], stock=5600)
        >>> {column.heading: column.role for column in reading.columns}
        {'Breite': 'length', 'Rollen': 'quantity'}
    """
    request = Request(options, stock, machine, offcut_value=offcut_value, keep_columns=keep_columns)
    return reading_of(_orders_in_rows(rows, request), request)


def inventory_from_rows(rows: Rows, **options: Unpack[ReadOptions]) -> Inventory:
    """The stock in a table that is already in memory, read as `read_inventory` reads a file.

    Args:
        rows: As for `problem_from_rows`. A quantity of `None` is no limit.
        **options: What settles a doubt about the rows; see `ReadOptions`.

    Returns:
        The stock by material.

    Raises:
        FileFormatError: A row cannot be read or is ambiguous.
        InvalidProblemError: An argument makes no sense.

    Examples:
        >>> from cutstock.io import inventory_from_rows
        >>> rows = [{"material": "oak", "length": 3000, "quantity": 4, "price": 18.5}]
        >>> inventory_from_rows(rows, unit="mm")
        Inventory({'oak': [Stock(3000, cost=18.5, available=4)]}, unit='mm')
    """
    request = Request(options)
    inventory, account = inventory_in(table_in_rows(rows, request.skip_lines), request)
    return only_material(inventory, [account], request)
