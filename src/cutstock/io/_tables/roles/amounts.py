"""Which columns say how much is ordered: a quantity or a weight, and the limits on it."""

import math
import re
from fractions import Fraction
from itertools import islice, pairwise, permutations, product

from cutstock.io._errors import Option
from cutstock.io._sources.measures import count_in, weight_in, weight_unit_named
from cutstock.io._tables.headings import LAST_RESORT, LIKELY, POSSIBLE, SURE, UNLIKELY, Role
from cutstock.io._tables.roles.column import TableColumn
from cutstock.io._tables.roles.columns import Columns, best_for, names_of
from cutstock.io._words import Word, mentions, plain, words_of

_LIKE_COUNTS = {Role.UNIT, Role.ON_HAND, Role.LEAST, Role.MOST, Role.SETS}
_NO_MEASURE = (Word.TOTAL, Word.SUBSTANCE)
_YET_TO_CUT = re.compile(r"(?:to|be|per)[ _]?cut\b")
_MOST_FACTORS = 20
_CHECKED_ROWS = 12
_STEM = 4
_ROUNDING = 0.01
_LIKE_A_QUANTITY = 50
"""Most quantities are below this, and most spacings, angles and codes are not."""


def _holds_counts(column: TableColumn) -> bool:
    return column.mostly(count_in)


def _rises(column: TableColumn) -> bool:
    return all(a < b for a, b in pairwise(filter(None, column.numbers)))


def _is_product(count: TableColumn, each: TableColumn, total: TableColumn) -> bool:
    """Whether one column is two others multiplied. Metres may stand beside millimetres."""
    rows = islice(zip(count.numbers, each.numbers, total.numbers, strict=True), _CHECKED_ROWS)
    scales = [math.log10(n * a / b) for n, a, b in rows if n and a and b]
    return bool(scales) and all(abs(scale - round(scales[0])) < _ROUNDING for scale in scales)


def _is_factor(columns: Columns, column: TableColumn) -> bool:
    """Whether some column is this one times another, as a total weight or length is."""
    others = [other for other in columns.all if other != column and other.is_numeric]
    pairs = permutations(others[:_MOST_FACTORS], 2)
    varies = len(set(column.numbers[:_CHECKED_ROWS]) - {None, 0}) > 1
    return varies and any(_is_product(column, *pair) for pair in pairs)


def _total_quantity(columns: Columns, each: list[TableColumn]) -> list[TableColumn]:
    """The column of the total, beside one that is shown to hold the quantity for each set."""
    totals = [column for column in columns.free() if Word.TOTAL in mentions(column.title)]
    for total, part in product(filter(_holds_counts, totals), each):
        if part == total:
            continue
        counts = Role.QUANTITY in total.ranks
        if counts and Word.EACH in mentions(part.title):
            return [total]
        for factor in set(columns.free()) - {total, part} if counts else columns.headed(Role.SETS):
            rows = zip(part.numbers, factor.numbers, total.numbers, strict=True)
            if all((a or 0) * (b or 0) == (whole or 0) for a, b, whole in rows):
                return [total]
    return []


def _sets(columns: Columns, quantities: list[TableColumn]) -> list[TableColumn]:
    """The columns that count what a heading such as `Qty per frame` is for each of."""
    each = [column for column in quantities if column.heading.has(Word.EACH)]
    stems = {word[:_STEM] for column in each for word in words_of(column.title)[-1:]}
    others = [col for col in columns.headed(Role.QUANTITY) if col not in each]
    alike = (col for col in others if any(word[:_STEM] in stems for word in words_of(col.title)))
    return list(filter(_holds_counts, alike))


def is_yet_to_cut(title: str) -> bool:
    """Whether a heading ends as `Qty to cut` does, whose words are otherwise those of `Qty cut`."""
    return bool(_YET_TO_CUT.search(plain(title)))


def _without_progress(counts: list[TableColumn]) -> list[TableColumn]:
    """Beside the quantity that is ordered, `Qty cut` and `Qty produced` are how far the work is."""

    def is_progress(column: TableColumn) -> bool:
        is_past = words_of(column.title)[-1:] == ["cut"] and not is_yet_to_cut(column.title)
        return is_past or column.heading.has(Word.WORKED)

    ordered = [column for column in counts if not is_progress(column) and _holds_counts(column)]
    ordered = [column for column in ordered if column.ranks[Role.QUANTITY] <= POSSIBLE]
    done = (col for col in counts for whole in ordered if not col.cells or col.stays_within(whole))
    return sorted(set(counts).difference(column for column in done if is_progress(column)))


def _holds_quantities(column: TableColumn) -> bool:
    rank = column.ranks[Role.QUANTITY]
    may_number_rows = rank == LAST_RESORT and _rises(column)
    return rank < POSSIBLE or (_holds_counts(column) and not may_number_rows)


def _quantities(columns: Columns) -> list[TableColumn]:
    suited = list(filter(_holds_quantities, columns.headed(Role.QUANTITY)))
    if best := best_for(Role.QUANTITY, _without_progress(suited)):
        return _total_quantity(columns, best) or sorted(set(best) - set(_sets(columns, best)))
    # A heading such as `No.` means how many where the parts have other names, or sums bear it out.
    numbered = [column for column in columns.free() if column.ranks.get(Role.POSITION) == POSSIBLE]
    names = [column for column in columns.headed(Role.LABEL) if column not in numbered]
    after_names = [col for col in numbered if min(names, default=col) < col and not _rises(col)]
    counts = filter(_holds_counts, numbered)
    return [column for column in counts if column in after_names or _is_factor(columns, column)]


def is_for_each_set(quantity: TableColumn) -> bool | None:
    """Whether a heading says that its quantities are for each set, or the whole, if it says."""
    said = mentions(quantity.title)
    if quantity.heading.has(Word.EACH) or Word.EACH in said:
        return True
    return False if Word.TOTAL in said else None


def _choose_sets(columns: Columns) -> None:
    quantity = columns.one(Role.QUANTITY)
    if quantity is None or Role.SETS in columns.roles:
        return
    sets = columns.suited(Role.SETS, _holds_counts) or _sets(columns, [quantity])
    if is_for_each := is_for_each_set(quantity):
        columns.give(Role.SETS, sets)
    elif is_for_each is None and sets and set(sets[0].cells) - {"1"}:
        raise columns.refusal(
            f"the quantities in {quantity.name} may be for each of {sets[0].name}; "
            "if they are, say ",
            Option("sets_column", sets[0] + 1),
            ", and if they are the whole, ",
            Option("sets_column", 0),
        )


def weight_units(columns: Columns) -> TableColumn | None:
    """The column that gives each quantity a unit of weight, if there is one."""
    units = columns.headed(Role.UNIT) + columns.of(Role.UNIT)
    return next((column for column in units if column.find(weight_unit_named)), None)


def _choose_weight(columns: Columns) -> None:
    if Role.WEIGHT in columns.roles:
        return
    if (quantity := columns.one(Role.QUANTITY)) is not None:
        has_units = any(each and each.unit for each in map(weight_in, quantity.cells))
        if has_units or quantity.heading.weighs or weight_units(columns) is not None:
            columns.roles[Role.WEIGHT] = columns.roles.pop(Role.QUANTITY)
        return
    least = columns.suited(Role.LEAST, lambda column: False)
    if Role.QUANTITY in columns.roles or any(not column.heading.weighs for column in least):
        return
    weights = columns.suited(Role.WEIGHT, lambda column: False)
    is_asked = columns.length.heading.has(Word.WIDTH) or columns.request.object_weight is not None
    weights = [column for column in weights if is_asked or column.ranks[Role.WEIGHT] < LIKELY]
    columns.give(Role.WEIGHT, [column for column in weights or least * is_asked if column.cells])


def _limits(columns: Columns, role: Role) -> list[TableColumn]:
    by_weight = bool(columns.of(Role.WEIGHT))
    numeric = (col for col in columns.headed(role) if col.is_numeric or col.mostly(weight_in))
    fit = (col for col in numeric if col.ranks[role] == POSSIBLE or col.heading.weighs == by_weight)
    return best_for(role, fit)


def _choose_limits(columns: Columns) -> None:
    """A least and a most. Beside a quantity, they count only if they lie on either side of it."""
    least, most = _limits(columns, Role.LEAST), _limits(columns, Role.MOST)
    names_least = bool(least) and least[0].ranks[Role.LEAST] == SURE
    names_most = bool(most) and most[0].ranks[Role.MOST] == SURE
    if (amount := columns.amount) is None:
        are_limits = names_least or bool(least and most)
    elif least and most:
        rows = zip(least[0].numbers, amount.numbers, most[0].numbers, strict=True)
        lie_around = all((a or 0) <= (b or a or 0) <= (c or b or 0) for a, b, c in rows)
        are_limits = lie_around or (names_least and names_most)
    else:
        are_limits = names_most
    if are_limits:
        columns.give(Role.LEAST, least)
        columns.give(Role.MOST, most)


def in_per_cent(column: TableColumn, *cells: str) -> bool:
    """Whether a column's heading, or one of some cells in it, says that it holds percentages."""
    return "%" in "".join([column.title, *cells]) or column.heading.has(Word.PERCENT)


def choose_amounts(columns: Columns) -> None:
    """Give their roles to the columns that say how much is ordered, by the headings."""
    if not columns.of(Role.WEIGHT) and Role.QUANTITY not in columns.roles:
        columns.give(Role.QUANTITY, _quantities(columns))
    _choose_sets(columns)
    _choose_weight(columns)
    if columns.roles.get(Role.QUANTITY) != [] or columns.amount is not None:
        _choose_limits(columns)
    columns.give(Role.SURPLUS, columns.suited(Role.SURPLUS))
    columns.give(Role.SURPLUS_VALUE, columns.suited(Role.SURPLUS_VALUE))
    columns.give(Role.FILLER, columns.suited(Role.FILLER, TableColumn.says_yes_or_no))
    tolerances = [col for col in columns.headed(Role.TOLERANCE) if in_per_cent(col, *col.cells)]
    if tolerances and columns.amount is not None:
        columns.roles[Role.TOLERANCE] = tolerances


def _may_count(columns: Columns, column: TableColumn) -> bool:
    heading, ranks = column.heading, column.ranks
    is_unknown = not ranks or ranks.get(Role.POSITION) == POSSIBLE or heading.only(*_NO_MEASURE)
    is_unknown = is_unknown or heading.has(Word.QUANTITY) or not _LIKE_COUNTS.isdisjoint(ranks)
    is_measure = heading.unit and not heading.has(Word.QUANTITY, Word.COUNTED)
    if not is_unknown or is_measure or column.counts_up():
        return False
    if Role.STOCK in ranks and column.greatest() >= columns.length.greatest():
        return False
    like_counts = column.mostly(lambda cell: count_in(cell.split()[0]))
    return like_counts or (not columns.header and any(map(count_in, column.cells)))


def _likely_quantity(columns: Columns, candidates: list[TableColumn]) -> int | None:
    """The one that sums bear out, or the only one if its numbers are small."""
    likely = [column for column in candidates if _is_factor(columns, column)]
    if not likely and len(candidates) == 1 and not candidates[0].heading.unit:
        numbers = sorted(filter(None, candidates[0].numbers)) or [0]
        likely = candidates if numbers[len(numbers) // 2] < _LIKE_A_QUANTITY else []
    return likely[0] if len(likely) == 1 else None


def _check_no_hidden_quantity(columns: Columns) -> None:
    """Before a table is taken to have no quantities, make sure that no column could hold them."""
    unnamed = columns.free() if Role.LABEL in columns.request.columns else columns.free(Role.LABEL)
    if not (candidates := [column for column in unnamed if _may_count(columns, column)]):
        return
    on_hand = not columns.is_stock and any(Role.ON_HAND in column.ranks for column in candidates)
    likely = None if on_hand else _likely_quantity(columns, candidates)
    raise columns.refusal(
        "it looks like a list of stock, and not an order: " if on_hand else "",
        f"{names_of(candidates)} may hold the quantities; ",
        "if it does, say " if candidates == [likely] else "name their column with ",
        Option("quantity_column", None if likely is None else likely + 1),
        ", or if there are no limits, " if columns.is_stock else ", or if each row is one piece, ",
        Option("quantity_column", 0),
        column=candidates[0] if len(candidates) == 1 else None,
    )


def check_amounts(columns: Columns) -> None:
    """Look for missing quantities. A column of total lengths gives away wrong lengths too."""
    if lacks_amounts := columns.amount is None and Role.QUANTITY not in columns.roles:
        _check_no_hidden_quantity(columns)
    length, amount = columns.length, columns.one(Role.QUANTITY)
    is_qualified = length.ranks.get(Role.LENGTH) in (LIKELY, UNLIKELY)  # As `Leg length`.
    is_in_doubt = is_qualified and Role.LENGTH not in columns.request.columns
    for total in columns.headed(Role.OTHER_MEASURE):
        heading = total.heading
        is_total_length = heading.has(Word.TOTAL) and (heading.has(Word.LENGTH) or heading.unit)
        if not (is_total_length and total.is_numeric):
            continue
        if amount is not None and is_in_doubt and not columns.of(Role.SETS):
            if heading.unit == length.heading.unit and not _is_product(amount, length, total):
                raise columns.tie(Role.LENGTH, [length, total])
        elif lacks_amounts:
            pairs = zip(total.numbers, length.numbers, strict=True)
            pieces = {Fraction(whole) / each for whole, each in pairs if whole and each}
            if pieces - {1} and all(count.denominator == 1 for count in pieces):
                raise columns.refusal(
                    f"{total.name} is that of several pieces, but no column says how "
                    "many; add one, or if each row is one piece, say ",
                    Option("quantity_column", 0),
                )
            if max(pieces, default=1) > 1:
                columns.warnings.append(f"each row is one piece, whatever {total.name} says")
