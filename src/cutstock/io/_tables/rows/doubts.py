"""What an unused column may mean for the order, where that is too unsure to act on."""

from collections.abc import Iterator, Sequence

from cutstock.io._sources.grid import Row, texts_in
from cutstock.io._sources.measures import count_in, weight_in
from cutstock.io._tables.headings import FIRST, Role, heading_of
from cutstock.io._tables.roles.amounts import is_yet_to_cut
from cutstock.io._tables.roles.column import TableColumn, truth_in
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._tables.roles.length import allowances_in
from cutstock.io._tables.roles.unread import has_no_value
from cutstock.io._words import Word, mentioning, says

_AMOUNTS = (Word.QUANTITY, Word.WEIGHT, Word.COUNTED, Word.ROLLS)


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
    if columns.amount is None and not column.ranks and column.mostly(has_no_value):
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
