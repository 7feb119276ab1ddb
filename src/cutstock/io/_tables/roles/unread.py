"""Columns that would have a role if their cells had values, and must not be passed over."""

from cutstock._model.numbers import brief_repr
from cutstock.io._sources.grid import NoValue, ScaledCell
from cutstock.io._tables.headings import LAST_RESORT, SURE, Role
from cutstock.io._tables.roles.amounts import is_for_each_set
from cutstock.io._tables.roles.column import TableColumn
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._words import Word


def unread(name: str, cell: str) -> str:
    """Why a cell has no value, if that is because of a formula or a number format."""
    if isinstance(cell, ScaledCell):
        return f"the {name} is {cell}, and either may be meant (take that number format off)"
    if not cell.startswith("="):
        return ""
    return (
        f"the {name} is a formula, {brief_repr(cell)}, that has no saved result (recalculate the "
        "workbook, with Ctrl+Alt+F9 in Excel or Ctrl+Shift+F9 in LibreOffice, and then save it; "
        "if the result is 0 or nothing, type that in its place)"
    )


def has_no_value(cell: str) -> bool:
    """Whether a workbook's cell gives no value that can be trusted."""
    return isinstance(cell, NoValue | ScaledCell)


def _limiting_roles(columns: Columns, column: TableColumn) -> set[Role]:
    """The roles that bear on an amount, and that a column could get if it had values."""
    heading, amount = column.heading, columns.amount
    roles = {Role.FILLER} if heading.unit else {Role.FILLER, Role.TOLERANCE}
    if amount is None or is_for_each_set(amount) is not False:
        roles.add(Role.SETS)
    if amount is not None and heading.weighs and not columns.of(Role.WEIGHT):
        return roles  # A roll's greatest weight sets no limit on their number.
    # Beside a quantity, a least counts only with a most, and so does a bare `Max` with a least.
    ranks = {role for col in columns.all for role in col.ranks}
    if amount is None or {Role.LEAST, Role.MOST} <= ranks or heading.ranks.get(Role.MOST) == SURE:
        roles |= {Role.LEAST, Role.MOST}
    return roles


def _missed_role(columns: Columns, column: TableColumn) -> Role | None:
    ranks, named = column.ranks, columns.request.columns
    roles = set() if column.heading.has(Word.STATUS) else {Role.SWITCH}
    if columns.amount is None and Role.QUANTITY not in named:
        roles |= {Role.QUANTITY, Role.ON_HAND} if columns.is_stock else {Role.QUANTITY}
    if columns.of(Role.STOCK) and column.heading.has(Word.STOCK, Word.ON_HAND):
        roles.add(Role.ON_HAND)
    if not columns.is_stock:
        roles |= _limiting_roles(columns, column)
        if ranks.get(Role.RAW_LENGTH) == SURE and Role.LENGTH not in named:
            roles.add(Role.RAW_LENGTH)
    missed = (role for role, rank in ranks.items() if role in roles and rank < LAST_RESORT)
    return next((role for role in missed if role not in columns.roles or role is Role.SWITCH), None)


def check_none_unread(columns: Columns) -> None:
    """Refuse a column that is headed as one that counts, but is unused for want of values."""
    for column in columns.free():
        if (role := _missed_role(columns, column)) and column.mostly(has_no_value):
            row = next(row for row in columns.sample.rows if has_no_value(row.cell(column)))
            name, cell = str(Role.QUANTITY if role is Role.ON_HAND else role), row.cell(column)
            fault = unread(name, cell) or f"the {name} is an error, {brief_repr(cell)}"
            raise columns.table.refusal(row, fault, column=column)
