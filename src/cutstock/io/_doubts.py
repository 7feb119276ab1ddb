"""Columns that have no role but might matter: refusing the table, or noting them."""

import re
from collections.abc import Iterator, Sequence

from cutstock.io._columns import Columns
from cutstock.io._errors import Option
from cutstock.io._headings import POSSIBLE, Role, heading_of
from cutstock.io._measures import count_in, is_number, unit_named

_FRACTION = re.compile(r"[0-9]+/[0-9]+")


def check_no_hidden_quantity(columns: Columns) -> None:
    """Before each row is taken for one piece, make sure that no column could say otherwise."""
    for column in [*columns.free(), *columns.roles.get(Role.LABEL, ())]:
        ranks = columns.ranks(column)
        is_unknown = not ranks or ranks.get(Role.POSITION) == POSSIBLE or Role.UNIT in ranks
        is_given = column not in columns.free() and Role.LABEL in columns.request.settings.columns
        if is_given or not is_unknown or columns.counts_up(column):
            continue
        like_counts = columns.mostly(column, lambda cell: count_in(cell.split()[0]))
        if like_counts or (not columns.header and any(map(count_in, columns.cells(column)))):
            raise columns.refusal(
                f"{columns.name(column)} may hold the quantities; say ",
                Option("quantity_column", column + 1),
                ", or if each row is one piece, ",
                Option("quantity_column", 0),
            )


def check_no_hidden_material(columns: Columns) -> None:
    for column in columns.free():
        if columns.names_profiles(column):
            raise columns.refusal(
                f"{columns.name(column)} may name different materials; say ",
                Option("material_column", column + 1),
                ", or if all may share stock, ",
                Option("material_column", 0),
            )


def check_length_is_whole(columns: Columns, length: int) -> None:
    """Refuse feet with their inches, or a number with its fraction, in the next column."""
    after = length + 1
    if not columns.header or after not in columns.free() or not columns.cells(after):
        return
    heading = columns.header.cell(after)
    start = columns.table.rows.index(columns.header)
    units = [
        [heading_of(row.cell(column)).unit for column in (length, after)]
        for row in columns.table.rows[start : start + 2]
    ]
    has_fractions = not heading and columns.mostly(after, _FRACTION.fullmatch)
    if has_fractions or (["ft", "in"] in units and (not heading or unit_named(heading))):
        raise columns.refusal(
            f"the lengths seem to go on in column {after + 1}; write each in one cell"
        )


def check_runs_down(columns: Columns) -> None:
    roles = {role for row in columns.data[:5] for role in heading_of(row.filled[0]).ranks}
    if {Role.LENGTH, Role.QUANTITY} <= roles:
        raise columns.refusal("the table runs across; give each order a row of its own")


def doubts(columns: Columns, sections: Sequence[int]) -> Iterator[str]:
    """Notes on the columns that are ignored, though they might matter."""
    texts = [] if columns.roles.get(Role.MATERIAL) else range(columns.width)
    for column in range(columns.width):
        varies = column in sections and len(set(columns.cells(column))) > 1
        if varies or (column in texts and columns.names_profiles(column)):
            yield f"{columns.name(column)} varies, but is not taken to name different materials"
    header = columns.header
    for column in columns.free():
        is_unnamed = header and not header.cell(column) and not columns.counts_up(column)
        if is_unnamed and columns.mostly(column, is_number):
            yield f"{columns.name(column)} has numbers and no heading, and is ignored"
