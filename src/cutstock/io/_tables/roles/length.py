"""Which of several columns holds the length that is cut."""

from cutstock._model import Length
from cutstock._model.units import convert
from cutstock.io._errors import Option
from cutstock.io._sources.measures import length_in
from cutstock.io._tables.headings import FIRST, LAST_RESORT, SURE, Role
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._words import Word

LONGEST_BAR_METRES = 30
_NARROWEST_SHARE = 200
"""No strip is slit from a roll that is this many times as wide."""
_FAR_NARROWER = 4
"""A stock that goes this many times into every width is no width at all, but a length."""
_CLOSE = 5
"""Two measures of one piece differ by at most one part in so many."""


def unit_of(columns: Columns, column: int) -> str:
    """The unit of a column of lengths, as far as it can be told before its rows are read."""
    units = (measure.unit for cell in columns.cells(column) if (measure := length_in(cell)))
    return next(filter(None, units), columns.headings[column].unit or columns.request.unit)


def sizes_in(columns: Columns, column: int, unit: str) -> list[Length | None]:
    """The length in each row of the sample, in a unit."""
    own = unit_of(columns, column)
    measures = (length_in(row.cell(column)) for row in columns.data)
    return [convert(each.value(), each.unit or own, unit) if each else None for each in measures]


def _beside(columns: Columns, column: int, length: int) -> list[tuple[Length | None, Length]]:
    """What a column has beside each length of the sample, and that length, in one unit."""
    unit = unit_of(columns, length)
    both = zip(sizes_in(columns, column, unit), sizes_in(columns, length, unit), strict=True)
    return [(other, own) for other, own in both if own]


def allowances_in(columns: Columns, column: int, length: int) -> list[Length]:
    """By how much a column exceeds the lengths, if it follows them closely; otherwise nothing."""
    pairs = _beside(columns, column, length)
    gaps = [other - own for other, own in pairs if other and -own <= (other - own) * _CLOSE <= own]
    is_one_size = len({other for other, _ in pairs}) == 1 < len({own for _, own in pairs})
    return gaps if len(gaps) == len(pairs) and not is_one_size else []


def _is_of_stock(columns: Columns, column: int) -> bool:
    return Role.STOCK in columns.ranks(column) and columns.ranks(column)[Role.LENGTH] == LAST_RESORT


def _best_headed(columns: Columns) -> list[int]:
    headed = columns.headed(Role.LENGTH)
    of_stock = [column for column in headed if _is_of_stock(columns, column)]
    headed = [column for column in headed if column not in of_stock]
    filled = [column for column in headed if columns.cells(column)]
    best = [at for at in columns.suited(Role.LENGTH, columns.is_numeric) if at in filled]
    best = best or columns.best(Role.LENGTH, filter(columns.is_numeric, filled))
    for word in Word.LENGTH, Word.SLIT:
        best = [column for column in best if columns.headings[column].has(word)] or best
    if columns.is_stock:
        # What is left of a bar counts, and a width beside it is no length.
        named = [column for column in best if columns.headings[column].has(Word.LENGTH)]
        bare = [at for at in columns.headed(Role.STOCK) if columns.is_numeric(at)]
        best = [*named, *of_stock] if of_stock else best or bare
    return best or columns.best(Role.LENGTH, headed)[:1]


def _slit_width(columns: Columns, length: int) -> int | None:
    """The column of widths, if they are what is cut, and the length is that of a roll."""
    widths = [at for at in columns.headed(Role.LENGTH) if columns.headings[at].has(Word.WIDTH)]
    widths = columns.best(Role.LENGTH, filter(columns.is_numeric, widths))
    widths = [at for at in widths if columns.headings[at].has(Word.SLIT)] or widths
    if not widths or length in widths:
        return None
    width, unit, length_unit = widths[0], unit_of(columns, widths[0]), unit_of(columns, length)
    across = list(filter(None, sizes_in(columns, width, unit))) or [0]
    stock = columns.request.longest_stock(unit)
    if stock and stock > max(across) * _NARROWEST_SHARE:
        return None
    is_cut = columns.ranks(length)[Role.LENGTH] == FIRST
    if stock and stock < max(across) and is_cut:
        return None
    metres = list(filter(None, sizes_in(columns, length, "m"))) if length_unit else []
    is_long = min(metres, default=0) > LONGEST_BAR_METRES
    amounts = [columns.headings[at] for at in columns.headed(Role.QUANTITY)]
    is_slit = columns.headings[length].has(Word.RUN) or columns.headings[width].has(Word.SLIT)
    if not (is_wound := is_slit or any(each.has(Word.ROLLS) for each in amounts)) and not is_long:
        return None
    along = max(filter(None, sizes_in(columns, length, length_unit)), default=0)
    fits = along <= (columns.request.longest_stock(length_unit) or 0)
    if stock and stock * _FAR_NARROWER <= min(across) and fits and not is_slit:
        return None
    by_weight = not amounts and bool(columns.headed(Role.WEIGHT))
    if fits and (is_cut or not (is_wound or by_weight)):
        raise columns.tie(Role.LENGTH, sorted([width, length]))
    return width


def _raw_length(columns: Columns, length: int) -> int | None:
    """The column of lengths before finishing. The same heading may also mean the stock."""
    raws = [at for at in columns.headed(Role.RAW_LENGTH) if at != length and columns.cells(at)]
    # A heading as bare as `Cut` or `Blank` needs its numbers to bear it out.
    raws = [at for at in raws if columns.ranks(at)[Role.RAW_LENGTH] == SURE] or [
        at for at in raws if min(allowances_in(columns, at, length), default=-1) >= 0
    ]
    if not raws or columns.is_stock:
        return None
    if not (pairs := [(raw, own) for raw, own in _beside(columns, raws[0], length) if raw]):
        return None
    rough, finished = map(set, zip(*pairs, strict=True))
    allowances = [raw - finished for raw, finished in pairs]
    stock = columns.request.longest_stock(unit_of(columns, length))
    is_fixed = len(rough) == 1 < len(finished) or rough == {stock}
    if not is_fixed and 0 <= 2 * min(allowances) <= 2 * max(allowances) <= max(finished):
        return raws[0]
    if not is_fixed and min(rough) < max(finished):
        raise columns.tie(Role.LENGTH, sorted([raws[0], length]))
    columns.headings[raws[0]] = columns.headings[raws[0]]._replace(ranks={Role.STOCK: FIRST})
    return None


def choose_length(columns: Columns) -> None:
    """Give the role of length to a column, by the headings."""
    if Role.LENGTH in columns.roles:
        return
    if not (best := _best_headed(columns)):
        of_stock = [at for at in columns.headed(Role.STOCK) if columns.headings[at].has(Word.STOCK)]
        raise columns.refusal(
            f"none of the headings {columns.header} is known to mean length",
            ", and it may be a list of stock" if of_stock else "",
            "; name the column with ",
            Option("length_column"),
            ", or if these are no headings, say ",
            Option("header", 0),
        )
    if len(best) > 1:
        raise columns.tie(Role.LENGTH, sorted(best))
    other = _slit_width(columns, best[0])
    other = _raw_length(columns, best[0]) if other is None else other
    columns.give(Role.LENGTH, best if other is None else [other])
