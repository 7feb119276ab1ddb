"""Which of several columns holds the length that is cut."""

from cutstock._model import Length
from cutstock.io._errors import Option
from cutstock.io._tables.headings import FIRST, LAST_RESORT, SURE, Role
from cutstock.io._tables.roles.column import TableColumn, numeric
from cutstock.io._tables.roles.columns import Columns, best_for
from cutstock.io._words import Word

_LONGEST_BAR_METRES = 30
_NARROWEST_SHARE = 200
"""No strip is slit from a roll that is this many times as wide."""
_FAR_NARROWER = 4
"""A stock that goes this many times into every width is no width at all, but a length."""
_CLOSE = 5
"""Two measures of one piece differ by at most one part in so many."""


def is_longer_than_bars(column: TableColumn) -> bool:
    """Whether all the lengths in a column can only be those of rolls."""
    metres = filter(None, column.sizes("m")) if column.unit else ()
    return min(metres, default=0) > _LONGEST_BAR_METRES


def _beside(column: TableColumn, length: TableColumn) -> list[tuple[Length | None, Length]]:
    """What a column has beside each length of the sample, and that length, in one unit."""
    both = zip(column.sizes(length.unit), length.sizes(length.unit), strict=True)
    return [(other, own) for other, own in both if own]


def allowances_in(column: TableColumn, length: TableColumn) -> list[Length]:
    """By how much a column exceeds the lengths, if it follows them closely; otherwise nothing."""
    pairs = _beside(column, length)
    gaps = [other - own for other, own in pairs if other and -own <= (other - own) * _CLOSE <= own]
    is_one_size = len({other for other, _ in pairs}) == 1 < len({own for _, own in pairs})
    return gaps if len(gaps) == len(pairs) and not is_one_size else []


def _best_headed(columns: Columns) -> list[TableColumn]:
    stocks = columns.headed(Role.STOCK)
    of_stock = [col for col in stocks if col.ranks.get(Role.LENGTH) == LAST_RESORT]
    headed = [column for column in columns.headed(Role.LENGTH) if column not in of_stock]
    filled = [column for column in headed if column.cells]
    best = [col for col in columns.suited(Role.LENGTH, lambda col: col.is_numeric) if col in filled]
    best = best or best_for(Role.LENGTH, numeric(filled))
    for word in Word.LENGTH, Word.SLIT:
        best = [column for column in best if column.heading.has(word)] or best
    if columns.is_stock:
        # What is left of a bar counts, and a width beside it is no length.
        named = [column for column in best if column.heading.has(Word.LENGTH)]
        best = [*named, *of_stock] if of_stock else best or numeric(stocks)
    return best or best_for(Role.LENGTH, headed)[:1]


def _slit_width(columns: Columns, length: TableColumn) -> TableColumn | None:
    """The column of widths, if they are what is cut, and the length is that of a roll."""
    widths = [col for col in columns.headed(Role.LENGTH) if col.heading.has(Word.WIDTH)]
    widths = best_for(Role.LENGTH, numeric(widths))
    widths = [col for col in widths if col.heading.has(Word.SLIT)] or widths
    if not widths or length in widths:
        return None
    width, unit, length_unit = widths[0], widths[0].unit, length.unit
    across = list(filter(None, width.sizes(unit))) or [0]
    stock = columns.request.longest_stock(unit)
    if stock and stock > max(across) * _NARROWEST_SHARE:
        return None
    is_cut = length.ranks[Role.LENGTH] == FIRST
    if stock and stock < max(across) and is_cut:
        return None
    amounts = [col.heading for col in columns.headed(Role.QUANTITY)]
    is_slit = length.heading.has(Word.RUN) or width.heading.has(Word.SLIT)
    is_wound = is_slit or any(each.has(Word.ROLLS) for each in amounts)
    if not is_wound and not is_longer_than_bars(length):
        return None
    along = max(filter(None, length.sizes(length_unit)), default=0)
    fits = along <= (columns.request.longest_stock(length_unit) or 0)
    if stock and stock * _FAR_NARROWER <= min(across) and fits and not is_slit:
        return None
    by_weight = not amounts and bool(columns.headed(Role.WEIGHT))
    if fits and (is_cut or not (is_wound or by_weight)):
        raise columns.tie(Role.LENGTH, [width, length])
    return width


def _raw_length(columns: Columns, length: TableColumn) -> TableColumn | None:
    """The column of lengths before finishing. The same heading may also mean the stock."""
    raws = [col for col in columns.headed(Role.RAW_LENGTH) if col != length and col.cells]
    # A heading as bare as `Cut` or `Blank` needs its numbers to bear it out.
    sure = [col for col in raws if col.ranks[Role.RAW_LENGTH] == SURE]
    raws = sure or [col for col in raws if min(allowances_in(col, length), default=-1) >= 0]
    if not raws or columns.is_stock:
        return None
    if not (pairs := [(raw, own) for raw, own in _beside(raws[0], length) if raw]):
        return None
    rough, finished = map(set, zip(*pairs, strict=True))
    allowances = [raw - finished for raw, finished in pairs]
    stock = columns.request.longest_stock(length.unit)
    is_fixed = len(rough) == 1 < len(finished) or rough == {stock}
    if not is_fixed and 0 <= 2 * min(allowances) <= 2 * max(allowances) <= max(finished):
        return raws[0]
    if not is_fixed and min(rough) < max(finished):
        raise columns.tie(Role.LENGTH, [raws[0], length])
    raws[0].heading = raws[0].heading._replace(ranks={Role.STOCK: FIRST})
    return None


def choose_length(columns: Columns) -> None:
    """Give the role of length to a column, by the headings."""
    if Role.LENGTH in columns.roles:
        return
    if not (best := _best_headed(columns)):
        of_stock = [col for col in columns.headed(Role.STOCK) if col.heading.has(Word.STOCK)]
        raise columns.refusal(
            f"none of the headings {columns.header} is known to mean length",
            ", and it may be a list of stock" if of_stock else "",
            "; name the column with ",
            Option("length_column"),
            ", or if these are no headings, say ",
            Option("header", 0),
        )
    if len(best) > 1:
        raise columns.tie(Role.LENGTH, best)
    other = _slit_width(columns, best[0])
    other = _raw_length(columns, best[0]) if other is None else other
    columns.give(Role.LENGTH, best if other is None else [other])
