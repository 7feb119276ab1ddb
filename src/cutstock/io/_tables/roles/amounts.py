"""Which columns say how much is ordered: a quantity or a weight, and the limits on it."""

import math
import re
from fractions import Fraction
from itertools import pairwise, permutations

from cutstock.io._errors import Option
from cutstock.io._sources.measures import KILOGRAMS, count_in, unit_in, weight_in
from cutstock.io._tables.headings import LAST_RESORT, LIKELY, POSSIBLE, SURE, UNLIKELY, Role
from cutstock.io._tables.roles.columns import Columns
from cutstock.io._words import Word, mentions, plain, says, words_of

_LIKE_COUNTS = {Role.UNIT, Role.ON_HAND, Role.LEAST, Role.MOST, Role.SETS}
_NO_MEASURE = (Word.TOTAL, Word.SUBSTANCE)
_YET_TO_CUT = re.compile(r"(?:to|be|per)[ _]?cut\b")
_MOST_FACTORS = 20
_CHECKED_ROWS = 12
_STEM = 4
_ROUNDING = 0.01
_LIKE_A_QUANTITY = 50
"""Most quantities are below this, and most spacings, angles and codes are not."""


def _holds_counts(columns: Columns, column: int) -> bool:
    return columns.mostly(column, count_in)


def _rises(columns: Columns, column: int) -> bool:
    return all(a < b for a, b in pairwise(filter(None, columns.numbers(column))))


def _is_product(columns: Columns, count: int, each: int, total: int) -> bool:
    """Whether one column is two others multiplied. Metres may stand beside millimetres."""
    numbers = (columns.numbers(column)[:_CHECKED_ROWS] for column in (count, each, total))
    scales = [math.log10(n * a / b) for n, a, b in zip(*numbers, strict=True) if n and a and b]
    return bool(scales) and all(abs(scale - round(scales[0])) < _ROUNDING for scale in scales)


def _is_factor(columns: Columns, column: int) -> bool:
    """Whether some column is this one times another, as a total weight or length is."""
    others = [at for at in range(columns.width) if at != column and columns.is_numeric(at)]
    pairs = permutations(others[:_MOST_FACTORS], 2)
    varies = len(set(columns.numbers(column)[:_CHECKED_ROWS]) - {None, 0}) > 1
    return varies and any(_is_product(columns, column, *pair) for pair in pairs)


def check_total_length(columns: Columns) -> None:
    """A column of total lengths gives away a wrong column of lengths, or missing quantities."""
    length, amount = columns.length, columns.one(Role.QUANTITY)
    is_qualified = columns.ranks(length).get(Role.LENGTH) in (LIKELY, UNLIKELY)  # As `Leg length`.
    is_in_doubt = is_qualified and Role.LENGTH not in columns.request.columns
    for total in filter(columns.is_numeric, columns.headed(Role.OTHER_MEASURE)):
        heading = columns.headings[total]
        if not heading.has(Word.TOTAL) or not (heading.has(Word.LENGTH) or heading.unit):
            continue
        if amount is not None and is_in_doubt and not columns.roles.get(Role.SETS):
            is_alike = heading.unit == columns.headings[length].unit
            if is_alike and not _is_product(columns, amount, length, total):
                raise columns.tie(Role.LENGTH, sorted([length, total]))
        elif columns.amount is None and Role.QUANTITY not in columns.roles:
            pairs = zip(columns.numbers(total), columns.numbers(length), strict=True)
            pieces = {Fraction(whole) / each for whole, each in pairs if whole and each}
            if pieces - {1} and all(count.denominator == 1 for count in pieces):
                raise columns.refusal(
                    f"{columns.name(total)} is that of several pieces, but no column says how "
                    "many; add one, or if each row is one piece, say ",
                    Option("quantity_column", 0),
                )
            if max(pieces, default=1) > 1:
                columns.warnings.append(
                    f"each row is one piece, whatever {columns.name(total)} says"
                )


def _total_quantity(columns: Columns, each: list[int]) -> list[int]:
    """The column of the total, beside one that is shown to hold the quantity for each set."""
    totals = [at for at in columns.free() if Word.TOTAL in mentions(columns.title(at))]
    for total in (at for at in totals if _holds_counts(columns, at)):
        counts = Role.QUANTITY in columns.ranks(total)
        for part in (at for at in each if at != total):
            if counts and Word.EACH in mentions(columns.title(part)):
                return [total]
            factors = set(columns.free()) - {total, part} if counts else columns.headed(Role.SETS)
            for factor in factors:
                rows = zip(*map(columns.numbers, (part, factor, total)), strict=True)
                if all((a or 0) * (b or 0) == (product or 0) for a, b, product in rows):
                    return [total]
    return []


def _sets(columns: Columns, quantities: list[int]) -> list[int]:
    """The columns that count what a heading such as `Qty per frame` is for each of."""
    each = [at for at in quantities if columns.headings[at].has(Word.EACH)]
    stems = {word[:_STEM] for at in each for word in words_of(columns.title(at))[-1:]}
    return [
        at
        for at in columns.headed(Role.QUANTITY)
        if at not in each
        and _holds_counts(columns, at)
        and not stems.isdisjoint(word[:_STEM] for word in words_of(columns.title(at)))
    ]


def stays_within(columns: Columns, part: int, whole: int) -> bool:
    """Whether a column has numbers, and none is above that of another column."""
    pairs = zip(columns.numbers(part), columns.numbers(whole), strict=True)
    return columns.is_numeric(part) and all(a <= b for a, b in pairs if a and b)


def is_yet_to_cut(title: str) -> bool:
    """Whether a heading ends as `Qty to cut` does, whose words are otherwise those of `Qty cut`."""
    return bool(_YET_TO_CUT.search(plain(title)))


def _without_progress(columns: Columns, counts: list[int]) -> list[int]:
    """Beside the quantity that is ordered, `Qty cut` and `Qty produced` are how far the work is."""

    def is_progress(column: int) -> bool:
        title = columns.title(column)
        is_past = words_of(title)[-1:] == ["cut"] and not is_yet_to_cut(title)
        return is_past or columns.headings[column].has(Word.WORKED)

    ordered = [at for at in counts if not is_progress(at) and _holds_counts(columns, at)]
    ordered = [at for at in ordered if columns.ranks(at)[Role.QUANTITY] <= POSSIBLE]
    return [
        column
        for column in counts
        if not is_progress(column)
        or not any(not columns.cells(column) or stays_within(columns, column, at) for at in ordered)
    ]


def _quantities(columns: Columns) -> list[int]:
    def holds_quantities(column: int) -> bool:
        may_number_rows = columns.ranks(column)[Role.QUANTITY] == LAST_RESORT
        may_number_rows = may_number_rows and _rises(columns, column)
        return _holds_counts(columns, column) and not may_number_rows

    headed = columns.headed(Role.QUANTITY)
    suited = [
        at for at in headed if columns.ranks(at)[Role.QUANTITY] < POSSIBLE or holds_quantities(at)
    ]
    if best := columns.best(Role.QUANTITY, _without_progress(columns, suited)):
        return _total_quantity(columns, best) or [
            at for at in best if at not in _sets(columns, best)
        ]
    # A heading such as `No.` means how many where the parts have other names, or sums bear it out.
    numbered = [at for at in columns.free() if columns.ranks(at).get(Role.POSITION) == POSSIBLE]
    names = [at for at in columns.free() if at not in numbered and Role.LABEL in columns.ranks(at)]
    return [
        column
        for column in numbered
        if _holds_counts(columns, column)
        and (
            (min(names, default=column) < column and not _rises(columns, column))
            or _is_factor(columns, column)
        )
    ]


def _choose_sets(columns: Columns) -> None:
    quantity = columns.one(Role.QUANTITY)
    if quantity is None or Role.SETS in columns.roles:
        return
    sets = columns.suited(Role.SETS, lambda column: _holds_counts(columns, column))
    if not (sets := sets or _sets(columns, [quantity])):
        return
    heading = columns.headings[quantity]
    if heading.has(Word.EACH) or Word.EACH in mentions(columns.title(quantity)):
        columns.give(Role.SETS, sets)
    elif Word.TOTAL not in mentions(columns.title(quantity)) and set(columns.cells(sets[0])) - {
        "1"
    }:
        raise columns.refusal(
            f"the quantities in {columns.name(quantity)} may be for each of "
            f"{columns.name(sets[0])}; if they are, say ",
            Option("sets_column", sets[0] + 1),
            ", and if they are the whole, ",
            Option("sets_column", 0),
        )


def weight_units(columns: Columns) -> int | None:
    """The column that gives each quantity a unit of weight, if there is one."""
    for column in columns.headed(Role.UNIT) + columns.roles.get(Role.UNIT, []):
        if columns.find(column, lambda cell: unit_in(says(cell), KILOGRAMS)):
            return column
    return None


def _choose_weight(columns: Columns) -> None:
    if Role.WEIGHT in columns.roles:
        return
    if (quantity := columns.one(Role.QUANTITY)) is not None:
        has_units = any(each and each.unit for each in map(weight_in, columns.cells(quantity)))
        if has_units or columns.headings[quantity].weighs or weight_units(columns) is not None:
            columns.roles[Role.WEIGHT] = columns.roles.pop(Role.QUANTITY)
        return
    least = columns.suited(Role.LEAST, lambda column: False)
    if Role.QUANTITY in columns.roles or any(not columns.headings[at].weighs for at in least):
        return
    weights = columns.suited(Role.WEIGHT, lambda column: False)
    is_slit = columns.headings[columns.length].has(Word.WIDTH)
    is_asked = is_slit or columns.request.object_weight is not None
    weights = [at for at in weights if is_asked or columns.ranks(at)[Role.WEIGHT] < LIKELY]
    columns.give(Role.WEIGHT, [at for at in weights or least * is_asked if columns.cells(at)])


def _choose_limits(columns: Columns) -> None:
    """A least and a most. Beside a quantity, they count only if they lie on either side of it."""
    amount, by_weight = columns.amount, columns.one(Role.WEIGHT) is not None

    def limits(role: Role) -> list[int]:
        def suits(column: int) -> bool:
            is_bare = columns.ranks(column)[role] == POSSIBLE
            has_numbers = columns.is_numeric(column) or columns.mostly(column, weight_in)
            return has_numbers and (is_bare or columns.headings[column].weighs == by_weight)

        return columns.best(role, filter(suits, columns.headed(role)))

    least, most = limits(Role.LEAST), limits(Role.MOST)
    names_least = bool(least) and columns.ranks(least[0])[Role.LEAST] == SURE
    names_most = bool(most) and columns.ranks(most[0])[Role.MOST] == SURE
    if amount is None:
        are_limits = names_least or bool(least and most)
    elif least and most:
        rows = zip(*map(columns.numbers, (least[0], amount, most[0])), strict=True)
        lie_around = all((a or 0) <= (b or a or 0) <= (c or b or 0) for a, b, c in rows)
        are_limits = lie_around or (names_least and names_most)
    else:
        are_limits = names_most
    if are_limits:
        columns.give(Role.LEAST, least)
        columns.give(Role.MOST, most)


def in_per_cent(columns: Columns, column: int) -> bool:
    """Whether a column's heading says that it holds percentages."""
    return "%" in columns.title(column) or columns.headings[column].has(Word.PERCENT)


def choose_amounts(columns: Columns) -> None:
    """Give their roles to the columns that say how much is ordered, by the headings."""
    if columns.one(Role.WEIGHT) is None:
        columns.give(Role.QUANTITY, [] if Role.QUANTITY in columns.roles else _quantities(columns))
    _choose_sets(columns)
    _choose_weight(columns)
    if columns.roles.get(Role.QUANTITY) != [] or columns.amount is not None:
        _choose_limits(columns)
    columns.give(Role.SURPLUS, columns.suited(Role.SURPLUS))
    columns.give(Role.SURPLUS_VALUE, columns.suited(Role.SURPLUS_VALUE))
    columns.give(Role.FILLER, columns.suited(Role.FILLER, columns.says_yes_or_no))
    tolerances = [
        column
        for column in columns.headed(Role.TOLERANCE)
        if in_per_cent(columns, column) or any("%" in cell for cell in columns.cells(column))
    ]
    if tolerances and columns.amount is not None:
        columns.roles[Role.TOLERANCE] = tolerances


def _may_count(columns: Columns, column: int) -> bool:
    heading, ranks = columns.headings[column], columns.ranks(column)
    is_unknown = not ranks or ranks.get(Role.POSITION) == POSSIBLE or heading.only(*_NO_MEASURE)
    is_unknown = is_unknown or heading.has(Word.QUANTITY) or not _LIKE_COUNTS.isdisjoint(ranks)
    is_measure = heading.unit and not heading.has(Word.QUANTITY, Word.COUNTED)
    if not is_unknown or is_measure or columns.counts_up(column):
        return False
    if Role.STOCK in ranks and columns.greatest(column) >= columns.greatest(columns.length):
        return False
    like_counts = columns.mostly(column, lambda cell: count_in(cell.split()[0]))
    return like_counts or (not columns.header and any(map(count_in, columns.cells(column))))


def _likely_quantity(columns: Columns, candidates: list[int]) -> int | None:
    """The one that sums bear out, or the only one if its numbers are small."""
    likely = [column for column in candidates if _is_factor(columns, column)]
    if not likely and len(candidates) == 1 and not columns.headings[candidates[0]].unit:
        numbers = sorted(filter(None, columns.numbers(candidates[0]))) or [0]
        likely = candidates if numbers[len(numbers) // 2] < _LIKE_A_QUANTITY else []
    return likely[0] if len(likely) == 1 else None


def check_no_hidden_quantity(columns: Columns) -> None:
    """Before a table is taken to have no quantities, make sure that no column could hold them."""
    unnamed = columns.free()
    if Role.LABEL not in columns.request.columns:
        unnamed = sorted([*unnamed, *columns.roles.get(Role.LABEL, ())])
    if not (candidates := [column for column in unnamed if _may_count(columns, column)]):
        return
    on_hand = not columns.is_stock and any(Role.ON_HAND in columns.ranks(at) for at in candidates)
    likely = None if on_hand else _likely_quantity(columns, candidates)
    raise columns.refusal(
        "it looks like a list of stock, and not an order: " if on_hand else "",
        f"{columns.names(candidates)} may hold the quantities; ",
        "if it does, say " if candidates == [likely] else "name their column with ",
        Option("quantity_column", None if likely is None else likely + 1),
        ", or if there are no limits, " if columns.is_stock else ", or if each row is one piece, ",
        Option("quantity_column", 0),
        column=candidates[0] if len(candidates) == 1 else None,
    )
