"""Tables whose cells are set apart by spaces, which may also stand inside a cell."""

import re
from collections.abc import Iterator
from itertools import groupby

from cutstock._model.numbers import brief_repr
from cutstock.io._errors import Option, line_error
from cutstock.io._limits import MAX_COLUMNS
from cutstock.io._options import Settings
from cutstock.io._sources.grid import ReadSoFar, Row, trimmed
from cutstock.io._sources.measures import is_number, length_in, unit_named
from cutstock.io._tables.finding.header import heading_count, holds_data, is_header
from cutstock.io._tables.finding.remarks import fact_in, is_remark, speaks_of_total
from cutstock.io._tables.headings import Role, heading_of
from cutstock.io._words import plain

_GAP = re.compile(r"\s{2,}|\t")
_TIMES = ("x", "@", "*")


def _continues(number: str, word: str) -> bool:
    """Whether a word belongs to the number before it, as a unit or a fraction does."""
    before, own = length_in(number), length_in(word)
    if not before or plain(word) in _TIMES or not is_number(f"{number} {word}"):
        return False
    return not own or "/" in plain(word) or (bool(own.unit) and bool(before.unit))


def _words(line: str) -> list[str]:
    words: list[str] = []
    for word in line.split(maxsplit=MAX_COLUMNS):
        is_bracketed_unit = word[0] in "([" and bool(unit_named(word))
        if words and not word.isdecimal() and (is_bracketed_unit or _continues(words[-1], word)):
            words[-1] += " " + word
        else:
            words.append(word)
    return [word for word in words if plain(word) not in _TIMES]


def _phrases(words: list[str]) -> list[str]:
    """Numbers on their own, and the words between them joined."""
    return [
        cell
        for numbers, run in groupby(words, key=lambda word: is_number(word) or word[0].isdigit())
        for cell in (run if numbers else [" ".join(run)])
    ]


def _under_header(line: Row, header: Row) -> list[str]:
    """The cells of a line, one for each heading. With fewer, they could be in the wrong columns."""
    width = len(header.cells)
    words = _words(line.cells[0])
    spread = _GAP.split(line.cells[0])
    for cells in (spread, words, _phrases(words)):
        if len(cells) == width and (cells is spread or any(map(is_number, cells))):
            return cells
    if not any(map(is_number, words)) or is_remark(line) or any(map(speaks_of_total, words[:2])):
        return list(line.cells)
    last = heading_of(header.cells[-1]).ranks
    if Role.LABEL in last and len(words) >= width - 1:
        return [*words[: width - 1], " ".join(words[width - 1 :])]
    raise line_error(
        line.number,
        f"{brief_repr(line.cells[0])} does not have one value for each of the "
        f"{width} headings; save the table with commas or tabs, or leave it out with ",
        Option("skip_lines", [line.number]),
    )


def _as_header(line: Row, settings: Settings) -> Row | None:
    for cells in (_GAP.split(line.cells[0], MAX_COLUMNS), _words(line.cells[0])):
        row = Row(line.number, cells)
        if settings.header is None:
            # A line of nothing but headings may begin as a remark does, with `Project`.
            is_all = 2 < len(cells) == heading_count(row, settings)
            if is_header(row, settings) and (is_all or not is_remark(line)):
                return row
        elif line.number == settings.header and len(cells) > 1:
            return row
    return None


def spaced_rows(text: str, settings: Settings) -> Iterator[Row]:
    """The rows of a table that is typed or printed with spaces."""
    # Whole lines are rows of one cell, and too many are refused before any is split.
    whole, budget, skipped = ReadSoFar(), ReadSoFar(), settings.skip_lines
    numbered = enumerate(text.split("\n"), 1)
    lines = [whole.row(at, [trimmed(line)]) for at, line in numbered if at not in skipped]
    header = None
    has_data = False
    for line in filter(None, lines):
        if found := _as_header(line, settings):
            cells = found.cells
            header = header if has_data else found
        elif fact_in(line):
            cells = line.cells
        elif header:
            cells = _under_header(line, header)
        else:
            cells = _phrases(_words(line.cells[0]))
            if is_remark(line) and sum(map(is_number, cells)) < 2:
                cells = line.cells
        if row := budget.row(line.number, list(map(trimmed, cells))):
            has_data = has_data or (header is not None and holds_data(row))
            yield row
