"""Columns that got no role, but may bear on the order: some are refused, and some warned of."""

from collections.abc import Iterator, Sequence

from cutstock._model.numbers import brief_repr
from cutstock.io._sources.grid import NoValue, Row, ScaledCell, texts_in, unread
from cutstock.io._sources.measures import count_in, weight_in
from cutstock.io._tables.headings import FIRST, LAST_RESORT, SURE, Role, heading_of
from cutstock.io._tables.roles.amounts import is_for_each_set, is_yet_to_cut
from cutstock.io._tables.roles.column import TableColumn, truth_in
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.roles.length import allowances_in
from cutstock.io._words import Word, mentioning, says

_AMOUNTS = (Word.QUANTITY, Word.WEIGHT, Word.COUNTED, Word.ROLLS)


def _has_no_value(cell: str) -> bool:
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
        if (role := _missed_role(columns, column)) and column.mostly(_has_no_value):
            row = next(row for row in columns.sample.rows if _has_no_value(row.cell(column)))
            name, cell = str(Role.QUANTITY if role is Role.ON_HAND else role), row.cell(column)
            fault = unread(name, cell) or f"the {name} is an error, {brief_repr(cell)}"
            raise columns.table.refusal(row, fault, column=column)


def _says_some(cell: str) -> bool:
    count = count_in(cell) or weight_in(cell)
    return bool(count.value()) if count else truth_in(cell) is not False and cell not in ("", "-")


def _counts_progress(columns: Columns, rows: Sequence[Row], column: TableColumn) -> bool:
    """Whether a column such as `Already cut` or `Produced` has a part of some row's amount."""
    heading = heading_of(column.title)
    is_other = heading.has(Word.LENGTH, Word.WIDTH, Word.ASIDE, Word.MEASURE, Word.KIND, Word.COST)
    if is_other or not heading.has(Word.WORKED, Word.CUT, Word.DONE):
        return False
    if not any(map(_says_some, set(texts_in(rows, column)))):
        return False
    is_past = heading.has(Word.WORKED) and not heading.has(Word.OF_SECTION, Word.HARMLESS)
    if is_past and heading.only(Word.WORKED, Word.DONE, Word.CUT, *_AMOUNTS):
        return True
    is_number = not heading.terms[-1].isdisjoint((Word.NUMBER, Word.CODE, Word.HARMLESS))
    is_number &= not column.title.lower().endswith("to date")
    if column.says_yes_or_no() and not column.is_numeric:
        return heading.has(Word.WORKED)
    if columns.amount is None or (is_number and not heading.has(Word.WORKED)):
        return False
    is_count = heading.has(Word.QUANTITY) and column.is_numeric
    return is_count or column.stays_within(columns.amount)


def _may_say_done(columns: Columns, rows: Sequence[Row], column: TableColumn) -> bool:
    """A tick under `Cut` may be a wish or a fact, so nothing is left out for it."""
    heading = column.heading
    if heading.has(Word.STATUS):
        cells = set(texts_in(rows, column))
        is_cut = any(Word.CUT in says(cell) for cell in cells)
        return is_cut or bool(mentioning(cells, {Word.DONE, Word.WORKED}))
    is_denial = heading.has(Word.NO) and heading.has(Word.CUT, Word.ENABLED)
    may_switch = is_denial or heading.only(Word.CUT, Word.COUNTED, Word.YES, Word.NO)
    is_ticked = may_switch and column.says_yes_or_no()
    is_counted = heading.has(Word.DONE) and heading.only(Word.DONE, Word.QUANTITY)
    if (is_ticked or is_counted) and len(set(texts_in(rows, column))) > 1:
        return True
    return _counts_progress(columns, rows, column)


def _may_be_whole_order(columns: Columns, column: TableColumn) -> bool:
    """As `Ordered` may, where the quantities are taken from `Cut qty`."""
    amount = columns.one(Role.QUANTITY)
    if amount is None or Role.QUANTITY in columns.request.columns:
        return False
    is_cut = amount.heading.has(Word.CUT) and not is_yet_to_cut(amount.title)
    if not is_cut or Role.QUANTITY not in column.ranks:
        return False
    return amount.stays_within(column) and not column.stays_within(amount)


def _may_be_raw_length(columns: Columns, column: TableColumn) -> bool:
    ranks, of_length = column.ranks, columns.length.ranks
    is_settled = Role.LENGTH in columns.request.columns or Role.RAW_LENGTH in of_length
    if is_settled or of_length.get(Role.LENGTH) == FIRST or (ranks and Role.LENGTH not in ranks):
        return False
    allowances = allowances_in(column, columns.length)
    return any(allowances) and min(allowances) >= 0


def doubts_about(columns: Columns, rows: Sequence[Row], column: TableColumn) -> Iterator[str]:
    """The warnings about a column that has no role."""
    name, heading = column.name, column.heading
    if _may_say_done(columns, rows, column):
        yield f"{name} may say what is done or held back, but every row counts in full"
    if columns.amount is None and not column.ranks and column.mostly(_has_no_value):
        yield f"{name} has no values that can be read, but may hold the quantities"
    if columns.is_stock:
        return
    if columns.amount is not None and _may_be_whole_order(columns, column):
        yield f"{name} is more than {columns.amount.name}, which is taken for what to cut"
    if columns.of(Role.WEIGHT) and heading.weighs and heading.has(Word.STOCK):
        yield f"{name} is not used: every full object is taken to have the one weight that is given"
    if _may_be_raw_length(columns, column):
        yield f"{name} is a little more than {columns.length.name}, which is what is cut"
    elif heading.has(Word.EXTRA) and column.greatest():
        yield f"{name} may add to the lengths or quantities, but is not added"
